"""Programs, files and extensions that were made with release 1.0 go on working."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import weibfast as wf

from ..samples import J_SHAPED, LEFT_SKEWED, B, run_python
from . import program
from .record import FOLDER, contents

# Release 1.0 gave censored calms power in the law but none in the sample.
CORRECTED = r"/gof \w+ censored \w+/power_error:"


def recorded(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def differences(old, new, tolerance, place=""):
    """A later release may add fields, but not lose, reorder or change any."""
    if isinstance(old, dict):
        if [name for name in new if name in old] != list(old):
            yield f"{place}: the fields {list(old)} became {list(new)}"
        for name in old.keys() & new.keys():
            yield from differences(old[name], new[name], tolerance, f"{place}/{name}")
    elif isinstance(old, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, tolerance, f"{place}/{index}")
    elif new != (pytest.approx(old, tolerance, tolerance / 100, nan_ok=True) if isinstance(old, float) else old):
        yield f"{place}: {old} became {new}"


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize("part", program.PARTS)
def test_results_and_their_fields(part):
    found = differences(recorded(part), program.results(part), 1e-8)
    assert [difference for difference in found if not re.match(CORRECTED, difference)] == []


@pytest.mark.parametrize(("name", "expected"), recorded("saved").items(), ids=list(recorded("saved")))
def test_saved_fits_open_whole_and_save_again(name, expected, tmp_path):
    loaded = wf.load(FOLDER / "saved" / f"{name}.json")
    loaded.save(tmp_path / "again.json")
    for each in loaded, wf.load(tmp_path / "again.json"):
        assert list(differences(expected, contents(each), 1e-13)) == []


CALLS = [
    ([*B, 0, np.nan], None, "weibull", {}),
    (B, list(range(10)), "lnorm", {}),
    (B, None, "rayleigh", {"threshold": 1}),
    (B, None, "gamma", {"threshold": "fit", "method": "mge"}),
    ([0, 0], None, "weibull", {}),
    ([3, 3], None, "weibull", {}),
    ([3, -1], None, "weibull", {}),
    (J_SHAPED, None, "weibull", {"threshold": "fit"}),
    (LEFT_SKEWED, None, "gamma", {"threshold": "fit"}),
    (B, None, "weibull", {"max_iter": 1, "start": 30}),
]
BUILD = """from Cython.Build import cythonize
from setuptools import setup
setup(ext_modules=cythonize("consumer.pyx", include_path=["headers"], language_level=3), packages=[])"""
CALL = """import json, numpy, consumer
floats = lambda values: values and numpy.array(values, float)
print(json.dumps([consumer.fit(floats(x), floats(w), *rest) for x, w, *rest in json.loads({!r})]))"""


@pytest.mark.parametrize("header", [FOLDER, Path(wf.get_include(), "weibfast")], ids=["as built then", "built anew"])
def test_a_cython_consumer(header, tmp_path):
    (package := tmp_path / "headers" / "weibfast").mkdir(parents=True)
    (package / "__init__.py").touch()
    shutil.copy(header / "capi.pxd", package)
    shutil.copy(Path(__file__).with_name("consumer.pyx"), tmp_path)
    run_python("-c", BUILD, "build_ext", "--inplace", cwd=tmp_path, CFLAGS="-O0")
    results = json.loads(run_python("-c", CALL.format(json.dumps(CALLS)), cwd=tmp_path))
    assert len({result["status"] for result in results}) == 7
    for result, (x, weights, dist, options) in zip(results, CALLS, strict=True):
        fit = wf.fit_many([x], dist, weights=weights, **options)[0]
        padded = {name: [*getattr(fit, name).values(), np.nan, np.nan][:3] for name in ("params", "se")}
        np.testing.assert_equal(result, {name: padded.get(name) or getattr(fit, name) for name in result})


def test_a_cython_consumer_of_doubts(tmp_path):
    shutil.copy(Path(__file__).with_name("doubtful.pyx"), tmp_path / "consumer.pyx")
    build = BUILD.replace('"headers"', repr(wf.get_include()))
    run_python("-c", build, "build_ext", "--inplace", cwd=tmp_path, CFLAGS="-O0")
    call = f"import numpy, consumer; print([consumer.codes(numpy.array(x)) for x in {[B, B[:5], [*B, 1e-12]]}])"
    assert run_python("-c", call, cwd=tmp_path).strip() == str(
        [[[False, False]] * 2, [[True, False]] * 2, [[False, True]] * 2]
    )
