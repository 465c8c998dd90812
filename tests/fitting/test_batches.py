"""fit_many and fit_groups."""

import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import weibfast as wf

from ..samples import ROOT, B, run_python


@pytest.mark.parametrize("dtype", ["f8", "f4", ">f8", "i2"])
@pytest.mark.parametrize("axis", [0, 1, 2, -1])
def test_any_axis_dtype_and_stride(dtype, axis, rng):
    cube = (1 + 50 * rng.weibull(2, (21, 9, 37))).astype(dtype)
    for view in cube, cube[::-2, 1:, 3:], np.asfortranarray(cube), np.ma.masked_greater(cube, 110):
        fits = wf.fit_many(view, axis=axis, workers=2)
        rows = np.moveaxis(view, axis, -1)
        assert fits.shape == fits.status.shape == fits.cov.shape[:-2] == rows.shape[:-1]
        assert all(fits[index] == wf.fit(rows[index].copy()) for index in np.ndindex(fits.shape))


def test_weights_along_the_axis_or_for_each_value(rng):
    x, weights = rng.weibull(2, (40, 20)), rng.random((40, 20)).astype("f4")
    assert wf.fit_many(x, axis=0, weights=weights)[3] == wf.fit(x[:, 3], weights=weights[:, 3])
    assert wf.fit_many(x, axis=0, weights=weights[:, 0])[3] == wf.fit(x[:, 3], weights=weights[:, 0])
    with pytest.raises(ValueError, match=r"give \(40, 20\) like x, or \(40,\)"):
        wf.fit_many(x, axis=0, weights=np.ones(20))


def test_one_bad_series_never_stops_a_batch():
    fits = wf.fit_many([B, [np.nan] * 10, [4.0] * 10, [*B[:9], -999], B])
    assert list(fits.status) == ["ok", "empty", "degenerate", "invalid", "ok"]
    assert_array_equal(np.isnan(fits.params["shape"]), fits.status != "ok")
    assert_array_equal(np.isnan(fits.aic), fits.status != "ok")
    assert list(fits.n_missing) == [0, 10, 0, 0, 0]


def test_empty_axes():
    assert len(wf.fit_many(np.empty((0, 5)))) == len(wf.fit_groups([], [])) == 0
    assert len(wf.fit_groups([], {"a": [], "b": []}).to_polars()) == 0
    assert list(wf.fit_many(np.empty((2, 0))).status) == ["empty"] * 2


def test_results_are_bit_identical_for_any_workers(rng):
    x = rng.weibull(2, (300, 1001)).astype("f4")
    for axis in 0, 1:
        one = wf.fit_many(x, axis=axis).to_pandas()
        for workers in 2, 7, -1:
            assert wf.fit_many(x, axis=axis, workers=workers).to_pandas().equals(one)


NAMES = ["b", "a", None, "c"]


@pytest.mark.parametrize(
    ("labels", "wrap", "expected"),
    [
        ([5, -3, 7, 0], np.array, [-3, 0, 5, 7]),
        ([2**40, -(2**62), 7, 0], np.array, [-(2**62), 0, 7, 2**40]),
        ([2**64 - 1, 2**64 - 2], lambda k: np.array(k, "u8"), [2**64 - 2, 2**64 - 1]),
        ([127, -128], lambda k: np.array(k, "i1"), [-128, 127]),
        ([True, False], np.array, [False, True]),
        (["b", "a", "ü"], np.array, ["a", "b", "ü"]),
        (["1", 1, None], list, [1, "1", None]),
        (NAMES, list, ["a", "b", "c", None]),
        (NAMES, pd.Series, ["a", "b", "c", None]),
        (NAMES, lambda k: pd.Categorical(k, ["z", "c", "b", "a"]), ["a", "b", "c", None]),
        (NAMES, pl.Series, ["a", "b", "c", None]),
        (NAMES, lambda k: pl.Series(k, dtype=pl.Enum(["z", "c", "b", "a"])), ["c", "b", "a", None]),
        (NAMES, pa.array, ["a", "b", "c", None]),
        ([3, None, 1], lambda k: pd.Series(k, dtype="Int64"), [1, 3, None]),
        ([3, None, 1], pl.Series, [1, 3, None]),
        ([3, None, 1], lambda k: np.ma.masked_equal([v or 0 for v in k], 0), [1, 3, None]),
        ([2.5, None, -1.0], lambda k: np.array(k, float), [-1.0, 2.5, None]),
        ([2.5, None, -1.0], pd.Series, [-1.0, 2.5, None]),
    ],
)
def test_keys_of_every_kind(labels, wrap, expected, rng):
    x, rows = rng.weibull(2, 200), [labels[i] for i in rng.integers(0, len(labels), 200)]
    fits = wf.fit_groups(x, wrap(rows))
    assert [None if label != label else label for label in fits.keys["group"].tolist()] == expected
    assert list(fits) == [wf.fit(x[[row == label for row in rows]]) for label in expected]


@pytest.mark.parametrize("wrap", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_several_keys(wrap, rng):
    columns = {"station": rng.choice(["y", "x"], 900), "month": rng.integers(1, 4, 900), "n": rng.choice([9.5, 1], 900)}
    x = rng.weibull(2, 900)
    fits = wf.fit_groups(x, wrap(columns))
    groups = pd.Series(x).groupby(list(columns.values()))
    assert list(zip(*fits.keys.values(), strict=True)) == [key for key, _ in groups]
    assert list(fits) == [wf.fit(group) for _, group in groups]
    assert fits.to_polars().columns[:3] == list(fits.to_pandas())[:3] == ["station", "month", "key_n"]


def test_dates_as_keys():
    days = np.array(["2013-02-01", "NaT", "2013-01-01"] * 5, "datetime64[ms]")
    for keys in days, pd.Series(days), pl.Series(days):
        assert_array_equal(wf.fit_groups(np.arange(1, 16), keys).keys["group"], np.sort(days[:3]))


def test_keys_of_the_wrong_length():
    with pytest.raises(ValueError, match="'month' has 2 labels for 10 values"):
        wf.fit_groups(B, {"month": [1, 2]})


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_stops_a_batch_of_hours(workers):
    script = f"""
import numpy as np, signal, weibfast as wf
signal.signal(signal.SIGINT, signal.default_int_handler)
x = np.broadcast_to(np.linspace(1, 9, 10**6), (10**6, 10**6))
print(flush=True)
wf.fit_many(x, workers={workers})"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=-1, stderr=-1, text=True, cwd=ROOT) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_running_out_of_memory_is_an_error_that_names_the_way_out():
    script = "import numpy as np, weibfast as wf; wf.fit_many(np.broadcast_to(1.0, (1, 2**57)), method='lsm')"
    assert "MemoryError: no memory" in run_python("-c", script, check=False).stderr
