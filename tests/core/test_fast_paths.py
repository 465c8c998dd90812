"""The quicker ways to the plain Weibull fit: short series, long series, float32, and groups that are in order."""

import warnings

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf
from weibfast._core.batch import Worker
from weibfast._fitting import batches
from weibfast._fitting.keys import find_groups

from .. import twins
from ..samples import airport_knots, values

GENERAL = {"solver": "newton_profile"}
LONG = 2**17 + 77


def assert_same(found, expected, tolerance=1e-11):
    for name in "n", "n_calm", "n_missing", "status":
        assert_array_equal(getattr(found, name), getattr(expected, name))
    assert_allclose(values(found), values(expected), rtol=tolerance)
    assert_allclose(found.cov, expected.cov, rtol=100 * tolerance)
    assert_allclose(found.loglik, expected.loglik, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("n", [1, 2, 7, 24, 48, 49])
@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
def test_short_series_whatever_their_neighbours(n, rng):
    rows = rng.weibull(10 ** rng.uniform(-0.7, 2, (203, 1)), (203, n)) * 10 ** rng.uniform(-300, 300, (203, 1))
    spoiled = rng.random(rows.shape) < 0.03
    rows[spoiled] = rng.choice([0, 0, np.nan, np.nan, -1, np.inf, 1e-310], spoiled.sum())
    fits = wf.fit_many(rows)
    assert_same(fits, wf.fit_many(rows, **GENERAL))
    assert list(fits) == [wf.fit_many(row)[0] for row in rows] == list(wf.fit_many(rows.T.copy(), axis=0, workers=2))
    for row, fit in zip(rows[fits.status == "ok"], fits[fits.status == "ok"], strict=True):
        if np.nanmin(row) > 1e-300:
            assert_allclose(values(fit), twins.weibull_mle(row[row > 0]), rtol=1e-11)


@pytest.mark.parametrize(
    "kind", ["clean", "recorded", "drifting", "far value", "strided float32", "narrow", "first gaps"]
)
def test_a_long_series(kind, rng):
    x = 8 * rng.weibull(2, LONG)
    x = {
        "clean": x,
        "recorded": np.where(rng.random(LONG) < 0.01, np.nan, airport_knots(x)),
        "drifting": x * np.geomspace(1, 50, LONG),
        "far value": np.append(x, 1e200),
        "strided float32": np.repeat(x.astype("f4"), 2)[::-2],
        "narrow": 1000 + x / 1000,
        "first gaps": np.append(np.full(5000, np.nan), x),
    }[kind]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if kind == "far value" else "error")
        assert_same(fit := wf.fit(x), wf.fit(x, **GENERAL))
        assert wf.fit_many(x.astype(float))[0] == fit
    assert_allclose(values(fit), twins.weibull_mle(x[x > 0]), rtol=1e-10)


@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
@pytest.mark.parametrize("shape", [0.6, 1.2, 2, 7.5, 12])
@pytest.mark.parametrize("kind", ["exact", "rounded", "code", "fill", "stuck", "last gap", "huge", "subnormal"])
def test_a_year_in_bins_keeps_every_digit_and_doubt(shape, kind, rng):
    """Only the narrower instruction sets fit in bins, and `test_other_instruction_sets` runs this with those."""
    x = 8 * rng.weibull(shape, 8767)
    x = {
        "exact": x,
        "rounded": np.ceil(x),
        "code": np.append(x, 999),
        "fill": np.append(x, 8 * 2.0**32),
        "stuck": np.append(x, np.full(300, 3.3)),
        "last gap": np.append(x, np.nan),
        "huge": x * 1e290,
        "subnormal": x * 1e-309,
    }[kind]
    fit, general = wf.fit(x), wf.fit(x, **GENERAL)
    assert_same(fit, general, 1e-12)
    assert fit.doubts == general.doubts
    if kind in ("exact", "rounded"):
        assert_allclose(values(fit), twins.weibull_mle(x), rtol=1e-12)


@pytest.mark.parametrize("n", [20, 8760, LONG])
def test_on_clean_data_the_recording_changes_no_digit(n, rng):
    x = 8 * rng.weibull(2, n)
    assert wf.fit(x, recording="auto").params == wf.fit(x).params
    assert wf.fit(np.append(x, 0), recording="auto").n == n + 1


def test_a_long_series_is_checked_as_any_other(rng):
    x = 8 * rng.weibull(2, LONG)
    x[-3] = 1e-9
    with pytest.warns(wf.FitWarning, match="far below"):
        wf.fit(x)
    for bad in -1, np.inf:
        x[-3] = bad
        with pytest.raises(wf.FitError, match=f"position {LONG - 3}"):
            wf.fit(x)


@pytest.mark.parametrize("n", [49, 1000, 16384, 16385])
def test_float32_gives_the_digits_of_its_doubles(n, rng):
    cube = (8 * rng.weibull(2, (n, 37))).astype("f4")
    cube[3, 5], cube[0, 6], cube[-1, 7] = np.nan, 0, -1
    assert list(wf.fit_many(cube, axis=0)) == list(wf.fit_many(cube.T.astype(float, order="C")))


@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
@given(
    shape=st.floats(0.5, 30),
    power=st.floats(-14, 14),
    n=st.integers(49, 3000),
    levels=st.sampled_from([3, 20, 10**9]),
    first=st.sampled_from([1, 1, 0.02, 30, 0, np.nan, -1]),
    seed=st.integers(0, 99),
)
@example(shape=3.375, power=3.375, n=49, levels=20, first=0.02, seed=50)
def test_single_precision_keeps_to_its_tolerance(shape, power, n, levels, first, seed):
    rows = np.ceil(np.random.default_rng(seed).weibull(shape, (40, n)) * levels) / levels
    rows[:, 0] *= first
    rows = (rows * 10**power).astype("f4")
    found, expected = wf.fit_many(rows, tol=1e-6), wf.fit_many(rows, **GENERAL)
    assert_array_equal(found.status, expected.status)
    assert_allclose(values(found), values(expected), rtol=1e-6)
    assert_allclose(found.cov, expected.cov, rtol=1e-4)


@pytest.mark.parametrize("labels", [[3, 1, 2], ["b", "c", "a"], [5, 6, 5], [2.5, np.nan, 1.0]], ids=str)
def test_groups_that_lie_together(labels, rng):
    keys = {"key": np.repeat(labels, [40, 700, 60]), "half": np.arange(800) // 400}
    x, weights, shuffled = rng.weibull(2, 1600).astype("f4")[::2], rng.integers(1, 4, 800), rng.permutation(800)
    found = wf.fit_groups(x, keys, weights=weights)
    expected = wf.fit_groups(
        x[shuffled], {name: key[shuffled] for name, key in keys.items()}, weights=weights[shuffled]
    )
    assert_same(found, expected)
    np.testing.assert_equal(dict(found.keys), dict(expected.keys))
    assert_allclose(wf.gof(found, x, keys=keys, weights=weights).ks, wf.gof(expected, x, keys=keys, weights=weights).ks)


@pytest.mark.parametrize(
    ("length", "dtype", "options"),
    [(24, "f8", {}), (24, "f4", {}), (LONG, "f8", {}), (LONG, "f4", {}), (744, "f4", {}), (744, "f4", {"tol": 1e-6})],
)
def test_the_fast_paths_are_taken_and_only_when_they_serve(length, dtype, options, rng, monkeypatch):
    worker = Worker()
    monkeypatch.setattr(batches, "Worker", lambda stop: worker)
    rows = (8 * rng.weibull(2, (9, length))).astype(dtype)
    general = wf.fit_many(rows, **GENERAL)
    assert worker.fast_fits == 0
    fast = wf.fit_many(rows, **options)
    assert worker.fast_fits == len(rows)
    assert_allclose(values(fast), values(general), rtol=options.get("tol", 1e-11))


def test_years_are_fitted_in_bins_where_logs_are_slow(rng, monkeypatch):
    worker = Worker()
    monkeypatch.setattr(batches, "Worker", lambda stop: worker)
    wf.fit_many(8 * rng.weibull(2, (9, 8760)))
    assert worker.fast_fits == (0 if wf.build_info()["simd"] == "avx512" else 9)


def test_groups_that_lie_together_are_not_copied():
    keys, x = np.repeat([3, 1, 2], 100), np.arange(300.0)
    assert find_groups(keys, len(x)).arrange(x) is x
