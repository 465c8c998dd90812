"""Calms, missing values, bad values and containers, for every estimator."""

import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import weibfast as wf

from ..samples import MODEL_IDS, MODELS, B, values

every_model = pytest.mark.parametrize(("dist", "options"), MODELS, ids=MODEL_IDS)


def test_the_reference_sample():
    assert_allclose(values(wf.fit(B)), [2.21632287, 6.68388655], atol=5e-9)
    gamma = wf.fit(B, "gamma")
    assert_allclose(gamma.params["shape"], 3.99947859, atol=5e-9)
    assert_allclose(gamma.se["shape"], 1.719236, atol=5e-7)


@every_model
def test_calms_and_missing_values_are_counted_and_left_out(dist, options):
    fit = wf.fit([0, np.nan, *B, -0.0, 0.4, np.nan, np.nan, 0.5], dist, calm=0.5, **options)
    assert (fit.n, fit.n_calm, fit.n_missing) == (10, 4, 3)
    assert fit.params == wf.fit(B, dist, **options).params


@every_model
def test_bad_samples_raise_with_their_status(dist, options):
    for x, status in ([], "empty"), ([0, np.nan], "empty"), ([*B, -999], "invalid"), ([np.inf, *B], "invalid"):
        with pytest.raises(wf.FitError) as caught:
            wf.fit(x, dist, **options)
        assert caught.value.status == status
    stuck = wf.fit_many([[4.0] * 6, [4.0] * 5 + [np.nextafter(4, 5)]], dist, **options)
    assert list(stuck.status) == ["ok" if dist == "rayleigh" else "degenerate"] * 2


@every_model
def test_a_replaced_zero_is_fitted_with_a_warning(dist, options):
    with pytest.warns(wf.FitWarning, match=r"1e-12.*calm=1e-12"):
        fit = wf.fit([*B, 1e-12], dist, **options)
    assert (fit.n, fit.status) == (11, "ok")


def test_a_replaced_zero_in_the_weibull(rng):
    with pytest.warns(wf.FitWarning) as caught:
        assert_allclose(wf.fit([*B, 1e-12]).params["shape"], 0.36, atol=0.005)
    assert caught[0].filename == __file__
    with pytest.warns(wf.FitWarning, match="in 1 of 2 series"):
        wf.fit_many([[*B, 1e-12], [*B, 1]])
    assert np.all(wf.fit_many(rng.weibull(0.3, (300, 200))).status == "ok")  # tiny values that belong give no warning


@pytest.mark.parametrize("n", [1, 7, 8, 9, 513, 1030, 40_000])
def test_one_odd_value_is_seen_at_any_position(n, rng):
    x = 1 + rng.random(n + 2)
    for position in {0, 1, n // 2, n, n + 1}:
        rows = np.tile(x, (5, 1))
        rows[:, position] = [0, np.nan, -1, np.inf, -np.inf]
        fits = wf.fit_many(rows)
        assert list(fits.status) == ["ok", "ok", "invalid", "invalid", "invalid"]
        assert (list(fits.n_calm), list(fits.n_missing)) == ([1, 0, 0, 0, 0], [0, 1, 0, 0, 0])
        assert fits[0].params == fits[1].params == wf.fit(np.delete(x, position)).params


def test_errors_name_the_value_and_the_way_out():
    with pytest.raises(wf.FitError, match=r"2 values .* -999 at position 10.*missing-value code") as caught:
        wf.fit([*B, -999, -999])
    assert isinstance(caught.value, ValueError)
    assert pickle.loads(pickle.dumps(caught.value)).status == "invalid"
    with pytest.raises(
        wf.FitError, match=r"2 values are at or below the threshold 2.9; the first is 1.8 at position 0"
    ):
        wf.fit(B, threshold=2.9)
    for weight in -1, np.nan, np.inf:
        with pytest.raises(wf.FitError, match=r"1 weight .* at position 9"):
            wf.fit(B, weights=[1] * 9 + [weight])
    with pytest.raises(wf.FitError, match="whole counts"):
        wf.fit(B, method="lsm", weights=[0.5] * 10)
    for function in wf.fit, wf.fit_many:
        with pytest.raises(wf.FitError, match=r"1 value.*nan_policy"):
            function([*B, np.nan], nan_policy="raise")


def test_weights_count_calms_and_missing_values_too():
    fit = wf.fit([*B, 0, np.nan, -999], weights=[0.5] * 10 + [2.5, 3, 0])
    assert (fit.n, fit.n_calm, fit.n_missing) == (5, 2.5, 3)


WHOLE = [2, 3, 5, 8, 13, 21]
GAPPY = [2, 3, None, 5, 8, 13, 21]


def unaligned():
    array = np.zeros(len(WHOLE), [("pad", "u1"), ("speed", "f8")])
    array["speed"] = WHOLE
    return array["speed"]


@pytest.mark.parametrize(
    "x",
    [
        *(np.array(WHOLE, dtype) for dtype in ("u1", ">i2", "i8", "f2", "f4", ">f4", ">f8", np.longdouble)),
        tuple(WHOLE),
        [Decimal(value) for value in WHOLE],
        np.repeat(np.array(WHOLE[::-1], float), 3)[::-3],
        np.array(WHOLE)[:, None],
        unaligned(),
        GAPPY,
        np.ma.masked_equal([2, 3, -999, 5, 8, 13, 21], -999),
        pd.Series(GAPPY, dtype="Int64"),
        pd.Series(GAPPY, dtype="float64[pyarrow]"),
        pd.Series([*WHOLE, pd.NA], dtype=object),
        pl.Series(GAPPY),
        pa.array(GAPPY),
        pa.chunked_array([GAPPY[:3], GAPPY[3:]]),
        xr.DataArray(WHOLE),
    ],
)
def test_every_container(x):
    fit = wf.fit(x)
    assert fit.params == wf.fit(np.array(WHOLE, float)).params
    assert fit.n_missing == len(x) - len(WHOLE)


@pytest.mark.parametrize(
    "x", [["1", "2"], [1, "M", None], [1j, 2], [True, False], 3.0, None, np.array([1, 2], "m8[s]")]
)
def test_what_is_not_numbers_is_refused(x):
    with pytest.raises(TypeError, match="x "):
        wf.fit(x)


def test_shapes_that_do_not_match_are_refused():
    with pytest.raises(ValueError, match="fit_many"):
        wf.fit(np.ones((3, 3)))
    with pytest.raises(ValueError, match="2 weights for 10 values"):
        wf.fit(B, weights=[1, 2])


@every_model
def test_input_is_never_written_to(dist, options):
    x, weights = np.array([*B[::-1], 0, np.nan]), np.arange(12.0)
    x.flags.writeable = weights.flags.writeable = False
    wf.fit(x, dist, threshold=0.1, **options)
    wf.fit(x[:10], dist, weights=weights[:10], **options)
    wf.fit(x[:10], dist, **options)
    np.testing.assert_array_equal(x, [*B[::-1], 0, np.nan])
    np.testing.assert_array_equal(weights, np.arange(12))


def test_a_float32_value_equal_to_calm_is_a_calm():
    x = np.array([0.3, 0.31, *B], "f4")
    assert wf.fit(x, calm=0.3).n_calm == wf.fit_groups(x, [0] * 12, calm=0.3).n_calm == 1
