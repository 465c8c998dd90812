"""Fuzzes the reader or the saved formats with atheris: `python -m checks.fuzz read|load -max_total_time=120`.

Anything but a ValueError is a fault.
"""

import gzip
import io
import json
import sys
import tempfile
import warnings
from contextlib import ExitStack, suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["weibfast"]):
    import weibfast as wf
    from weibfast._results import saving
    from weibfast.io import WindData, read
    from weibfast.io._inspection import Inspection
    from weibfast.io._request import Request

from tests.fitting.test_accumulator import STORED
from tests.io.test_formats import DOCUMENTS
from tests.io.test_read import FORMS
from tests.wind.test_wind import TAB

OTHER_TABLES = [
    TAB.format(1, 600, 400),
    "YY MM DD hh mm WDIR WSPD GST\n99 12 31 24 00 10 5.5 7\n00 01 01 01 00 999 99.0 7\n",
    "Date;Time;u;v\n01/02/2020;1:00 PM;1,5;-2\n13/02/2020;24:00;3;4\n",
    "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2001" + ",1.5" * 12 + "\n",
    "timestamp,speed\n1600000000,1\n1600003600,2\n",
    "A = wind speed (kt)\nChannel: 1\nUnits: m/s\nYEAR,DOY,HHMM,A,dir\n2001,5,130,Calm,NNO\n2001,6,0,5s,W\nin mph\n",
    "\tHi\tWind\nDate\tSpeed\tSpeed\n1/2/03\t9 mph\t3 km/h\n13/2/03\t2\t1\n",
    "parameter,value,unit,time (hours since 1900-01-01)\nwind_speed,1.5,m/s,5\ntemp,3,C,6\n",
    "地点,平均風速(m/s),風向\n1,2.5,北北東\n".encode("cp932"),
]


def fuzz_read(data):
    for options in {"all_columns": True}, {"by": ["1", "month", "hour", "sector"], "utc": True}:
        with suppress(ValueError):
            found = read(io.BytesIO(data), **options)
            found.time if isinstance(found, WindData) else found.fit_sectors(method="wasp")
    with suppress(ValueError), ExitStack() as closing:
        if not (seen := Inspection(io.BytesIO(data), Request(), closing)).table:
            list(seen.rows()), list(seen.sentences())


def fuzz_load(data):
    """The checksum is renewed where possible, or no mutation would get past it."""
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        saved = json.loads(data)
        data = json.dumps({**saved, "crc32": saving.checksum(saved["content"])}).encode()
    (folder / "saved").write_bytes(data)
    with suppress(ValueError):
        found = wf.load(folder / "saved")
        repr(found.fit() if isinstance(found, wf.Accumulator) else found)


tables = [
    text.encode() if isinstance(text, str) else text for text in (*FORMS.values(), *DOCUMENTS.values(), *OTHER_TABLES)
]
target, seeds = {
    "read": (fuzz_read, [*tables, gzip.compress(tables[-1])]),
    "load": (fuzz_load, [path.read_bytes() for path in STORED.iterdir()]),
}[sys.argv[1]]
warnings.simplefilter("ignore")
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    (folder / "seeds").mkdir()
    for number, seed in enumerate(seeds):
        (folder / "seeds" / str(number)).write_bytes(seed)
    atheris.Setup([sys.argv[0], str(folder / "seeds"), "-timeout=10", *sys.argv[2:]], target)
    atheris.Fuzz()
