"""Classes, intervals, censored calms and rounding."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import weibfast as wf

from .. import twins
from ..samples import FAMILIES, KNOT, B, values

COUNTS = [30, 45, 28, 12, 4, 1]


def assert_interval_optimum(fit, left, right, weights=1, step=1e-3):
    hessian = twins.assert_minimum(fit, lambda law: -twins.interval_loglik(law, left, right, weights), step=step)
    assert_allclose(fit.cov, np.linalg.inv(hessian), rtol=1e-4, atol=1e-9)
    assert_allclose(fit.loglik, twins.interval_loglik(twins.law(fit.dist, fit.params), left, right, weights), 1e-11)


def test_reference_table():
    fit = wf.fit_binned(np.arange(7), COUNTS)
    assert_allclose(values(fit), [1.745161, 2.036083], atol=5e-7)
    assert fit.n == 120


@pytest.mark.parametrize("dist", FAMILIES)
def test_unequal_open_and_fractional_classes(dist):
    edges, counts = np.array([0, 0.5, 2, 3, 4.5, 5, 8, np.inf]), np.array([3.5, 20, 0, 31.25, 9, 14, 2.5])
    assert_interval_optimum(wf.fit_binned(edges, counts, dist), edges[:-1], edges[1:], counts)


@pytest.mark.parametrize("dist", FAMILIES)
def test_every_kind_of_censoring(dist):
    left = np.array([np.nan, 0, 2, 3.5, 4, 5, 6, 9, 7.0, 5.5, np.nan, 0])
    right = np.array([1.5, 3, 2, 3.5, 7, np.nan, np.inf, 12, 7.001, 5.5, np.nan, 0])
    fit = wf.fit_intervals(left, right, dist, weights=np.arange(1, 13))
    assert (fit.n, fit.n_missing, fit.n_calm) == (55, 11, 12)
    ends = np.nan_to_num(left[:10]), np.where(np.isnan(right), np.inf, right)[:10]
    assert_interval_optimum(fit, *ends, np.arange(1, 11))


@pytest.mark.parametrize("dist", FAMILIES)
def test_vanishing_intervals_tend_to_exact_values(dist):
    assert_allclose(values(wf.fit(B, dist, resolution=1e-9)), values(wf.fit(B, dist)), rtol=1e-9)
    assert_allclose(wf.fit_intervals(B, B, dist).cov, wf.fit(B, dist).cov, rtol=1e-12)


@pytest.mark.parametrize("dist", FAMILIES)
def test_censored_calms(dist, rng):
    x = 4 * rng.weibull(2, 3000)
    fit = wf.fit(np.where(x < 1, 0, x), dist, calm=1.5, calm_policy="censor")
    assert (fit.n, fit.n_calm) == (3000, np.sum(x <= 1.5))
    assert_interval_optimum(fit, np.where(x <= 1.5, 0, x), np.maximum(x, 1.5))


@pytest.mark.parametrize("calm", [2, 2.5, 2.9])
def test_airport_data_recover_the_law(calm, rng):
    knots = np.round(4 * rng.weibull(2, 200_000) / KNOT)
    x = np.where(knots < 3, 0, knots * KNOT)
    assert_allclose(values(wf.fit(x)), [2.40, 4.35], atol=0.02)
    assert_allclose(values(wf.fit(x, calm=calm * KNOT, calm_policy="censor", resolution=KNOT)), [2, 4], atol=0.015)


def test_a_rounded_zero_stands_for_half_a_step():
    fit = wf.fit(np.arange(6), weights=COUNTS, resolution=1, calm_policy="censor")
    assert_allclose(values(fit), values(wf.fit_binned([0, 0.5, 1.5, 2.5, 3.5, 4.5, 5.5], COUNTS)), rtol=1e-10)
    assert_allclose(values(wf.fit(np.arange(0.5, 6), weights=COUNTS, resolution=1)), [1.745161, 2.036083], atol=5e-7)


@pytest.mark.parametrize("dist", FAMILIES)
def test_fitted_threshold_on_rounded_data(dist, rng):
    x = np.round(3 + rng.gamma(6, 1, 2000))
    assert_interval_optimum(wf.fit(x, dist, resolution=1, threshold="fit"), x - 0.5, x + 0.5, step=3e-4)


def test_fixed_threshold_and_calm_on_classes():
    shifted = wf.fit_binned(np.arange(7) + 2, COUNTS, threshold=2)
    assert_allclose(values(shifted), [1.745161, 2.036083, 2], atol=5e-7)
    fit = wf.fit_binned(np.arange(7), COUNTS, calm=1)
    assert (fit.n, fit.n_calm) == (90, 30)
    assert fit.params == wf.fit_binned(np.arange(1, 7), COUNTS[1:]).params


@pytest.mark.parametrize("method", ["mme", "mge", "lsm", "qme", "empirical"])
def test_other_methods_take_the_midpoints(method):
    edges = np.arange(7)
    fit = wf.fit_binned(edges, COUNTS, method=method)
    assert_allclose(values(fit), values(wf.fit(edges[1:] - 0.5, weights=COUNTS, method=method)), rtol=1e-12)
    assert_allclose(fit.loglik, twins.interval_loglik(fit.to_scipy(), edges[:-1], edges[1:], np.array(COUNTS)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wf.fit_binned([0, 1, 2], [1, 2, 3]), "3 counts need 4 edges"),
        (lambda: wf.fit_binned([0, 2, 1, 3], [1, 2, 3]), "rising order"),
        (lambda: wf.fit_binned([0, 1, 2, 3], [1, -2, 3]), "-2 at position 1"),
        (lambda: wf.fit_binned([0, 1, 2, 3], [0, 0, 0]), "no usable value"),
        (lambda: wf.fit_binned([0, 1, 2, 3], [0, 5, 3]), "too few distinct classes"),
        (lambda: wf.fit_binned([0, 1, 2, np.inf], [1, 2, 3], method="wasp"), "the last is open"),
        (lambda: wf.fit_binned([0, 1, 2, 3], [1, 2, 3], threshold=1.5), "threshold 1.5"),
        (lambda: wf.fit_binned([0, 1, 2, 3], [1, 2, 3], resolution=1), "their own edges"),
        (lambda: wf.fit_intervals([1, 5], [2, 4]), "Swap"),
        (lambda: wf.fit_intervals([1, -999], [2, 4]), "-999"),
        (lambda: wf.fit_intervals([1, 2, 3], [np.nan] * 3, "rayleigh"), "too few"),
        (lambda: wf.fit_intervals([1, 3], [2, 4], method="mme"), "only 'mle'"),
    ],
)
def test_bad_tables_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_intervals_far_down_the_lower_tail():
    left, right = np.array([1e-200, 1e-90, 3, 5, 6]), np.array([1e-199, 2e-90, 5, 6, 9])
    fit = wf.fit_intervals(left, right, weights=[1, 1, 1e4, 1e4, 1e4])
    shape, scale = fit.params.values()
    below = shape * np.log(right[:2] / scale) + np.log1p(-((left[:2] / right[:2]) ** shape))
    assert_allclose(
        fit.loglik, below.sum() + twins.interval_loglik(fit.to_scipy(), left[2:], right[2:], 1e4), rtol=1e-12
    )
