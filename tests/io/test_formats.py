"""JSON, providers' fixed formats, encodings, and the formats that are named but not read."""

import gzip
import io
import json
import pickle
import tarfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from weibfast.io import ReadError, read

from .test_read import source, zipped

SPEEDS, ANGLES = [5.5, np.nan, 0, 7.25], [200, 40, 310, 180]
TIMES = pd.date_range("2021-01-31 22:00", periods=4, freq="h")
FRAME = pd.DataFrame({"time": TIMES, "wspd": SPEEDS, "wdir": ANGLES, "gust": 9.5})
RECORDS = json.loads(FRAME.to_json(orient="records", date_format="iso"))
COLUMNS = {name: [record[name] for record in RECORDS] for name in FRAME}

DOCUMENTS = {
    **{orient: FRAME.to_json(orient=orient, date_format="iso") for orient in ("records", "columns", "split", "table")},
    **{
        f"{orient}, indexed by time": FRAME.set_index("time").to_json(orient=orient, date_format="iso")
        for orient in ("index", "columns", "split")
    },
    "lines": FRAME.to_json(orient="records", lines=True, date_format="iso"),
    "within details": json.dumps({"meta": {"stations": [{"id": 1}]}, "data": RECORDS}, indent=1),
    "lists": json.dumps({"latitude": 52.5, "hourly": COLUMNS, "daily": {"rain": [1, 2, 3, 4, 5]}}),
    "rows under names": json.dumps([list(FRAME), *(list(record.values()) for record in RECORDS)]),
    "features": json.dumps({"features": [{"geometry": {"coordinates": [1, 2]}, "properties": r} for r in RECORDS]}),
    "nested": json.dumps([{"dt": r["time"], "wind": {"speed": r["wspd"], "deg": r["wdir"]}} for r in RECORDS]),
    "packed": gzip.compress(json.dumps(RECORDS).encode()),
    "utf-16": json.dumps(RECORDS).encode("utf-16"),
}


@pytest.mark.parametrize("content", DOCUMENTS.values(), ids=DOCUMENTS)
def test_json(content):
    data = read(source(content))
    assert_array_equal([data.speed, data.direction], [SPEEDS, ANGLES])
    assert_array_equal(data.time, TIMES)


def test_json_states_its_units():
    assert read(source(json.dumps({"hourly_units": {"wspd": "km/h"}, "hourly": COLUMNS}))).unit == "km/h"
    records = [{"windSpeed": {"unitCode": "wmoUnit:km_h-1", "value": speed}} for speed in (3.6, 7.2)]
    assert_array_equal(read(source(json.dumps(records)), to_unit="m/s").speed, [1, 2])


def test_json_with_several_tables():
    content = json.dumps({"hourly": COLUMNS, "daily": {"wspd": [1.5, 2.5]}})
    assert any("not 'daily'; --sheet" in notice for notice in read(source(content)).notices)
    assert_array_equal(read(source(content), sheet="daily").speed, [1.5, 2.5])


def test_gsod():
    head = "STN--- WBAN   YEARMODA    TEMP       DEWP      SLP        STP       VISIB      WDSP     MXSPD   GUST    MAX"
    row = (
        "999990 99999  2021012{}    37.0  8    26.7  8  1012.0  8  9999.9  0   10.0  8  {:5}  8   17.0  999.9    48.0*"
    )
    data = read(source("\n".join([head, row.format(1, 11.5), head, row.format(2, 999.9), row.format(3, 0.4)])))
    assert_array_equal(data.speed, [11.5, np.nan, 0.4])
    assert (data.unit, data.time[2]) == ("knots", np.datetime64("2021-01-23"))


def test_tmy2():
    rows = [
        f" 710131{hour}".ljust(90, "0") + f"{wind}A7".ljust(52, "9")
        for hour, wind in [(23, "186A7040"), (24, "090A7999")]
    ]
    data = read(source("\n".join([" 99999 EXAMPLE                XX  -5 N 30 00 W  85 00    10", *rows])), by="hour")
    assert_array_equal([data.speed, data.direction, data.keys["hour"]], [[40, np.nan], [186, 90], [23, 0]])
    assert (data.unit, data.time[1]) == ("0.1 m/s", np.datetime64("1971-02-01"))


def test_a_providers_older_names():
    data = read(source("YYYY MM DD hh mm DIR SPD GDR GSP GMN\n2003 01 01 00 00 200 99.0 999 99.0 99\n" * 2))
    assert data.unit == "m/s"
    assert np.isnan(data.speed).all()


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("地点,平均風速(m/s),最大風速(m/s)", "cp932"),
        ("地点,平均風速(m/s),最大風速(m/s)", "euc_jp"),
        ("站点,平均风速,最大风速", "gb18030"),
        ("Станция,Скорость ветра,Порыв", "cp1251"),
        ("Stacja,Prędkość wiatru,Poryw", "cp1250"),
        ("Estação,Velocità,Direção", "cp1252"),
    ],
)
def test_code_pages_are_found(header, encoding):
    data = read(source(f"{header}\n1,2.5,7.5\n1,3.5,8.5\n".encode(encoding)))
    assert list(data.speeds) == [header.split(",")[1]]
    assert any(notice.startswith("Warning") and "--encoding" in notice for notice in data.notices)


def test_labels_in_a_code_page_are_found_by_a_library():
    labels = ["Санкт-Петербург", "Нижний Новгород", "Архангельск"]
    data = read(source("".join(["site,speed\n", *(f"{label},2.5\n" for label in labels)]).encode("cp1251")), by="site")
    assert list(data.keys["site"]) == labels


def tarred():
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("<!DOCTYPE html>\n<p>Error 404</p>\n", "HTML page"),
        ('<?xml version="1.0"?>\n<speed>5</speed>\n', "XML"),
        (tarred(), "tar archive"),
        (pickle.dumps([1.5]), "pickle"),
        (zipped(**{"META-INF/manifest.xml": "", "content.xml": ""}), "OpenDocument"),
        ("METAR KJFK 010024Z 18026G31KT 6SM\n", "METAR"),
        ('{"error": "no such station"}', "no column looks like|no table"),
        (json.dumps(RECORDS)[:-9], "JSON is damaged"),
        ('{"wspd": 1}\n{"wspd": 2}\n{"wspd":\n', "line 3: the JSON is damaged"),
        ("[" * 100_000, "JSON is damaged"),
        ('{"time": [1, 2, 3], "wspd": [1, 2]}', "fewer values"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_format_that_is_not_read_is_named(content, name):
    with pytest.raises(ReadError, match=name):
        read(source(content))


def test_decimal_commas_in_json():
    assert_array_equal(read(source('[{"velmedia": "2,5"}, {"velmedia": "3,1"}]')).speed, [2.5, 3.1])
