"""Three-parameter fits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import weibfast as wf

from .. import twins
from ..samples import FAMILIES, J_SHAPED, LEFT_SKEWED, MODEL_IDS, MODELS, B, airport, values


@pytest.mark.parametrize(("dist", "options"), MODELS, ids=MODEL_IDS)
@pytest.mark.parametrize("threshold", [1.25, -2])
def test_a_fixed_threshold_is_a_shift(dist, options, threshold):
    fit, plain = wf.fit(B, dist, threshold=threshold, **options), wf.fit(np.subtract(B, threshold), dist, **options)
    assert fit.params == {**plain.params, "threshold": threshold}
    assert fit.aic == plain.aic
    assert np.isnan(fit.se["threshold"])


def test_reference_cases():
    fit = wf.fit(B, threshold="fit")
    assert_allclose(values(fit), [1.52193, 4.93300, 1.43259], atol=5e-6)
    assert fit.aic == 6 - 2 * fit.loglik
    for x, dist, status in [
        (LEFT_SKEWED, "weibull", "unbounded"),
        (LEFT_SKEWED, "gamma", "unbounded"),
        (LEFT_SKEWED, "lnorm", "unbounded"),
        (J_SHAPED, "weibull", "boundary"),
        (J_SHAPED, "gamma", "boundary"),
    ]:
        with pytest.warns(wf.FitWarning, match=status):
            fit = wf.fit(x, dist, threshold="fit")
        assert fit.status == status
        assert fit.params["threshold"] < min(x)
        assert np.isnan(fit.cov).all()


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("digits", [1, 9])
def test_likelihood_optimum_and_covariance(dist, digits, rng):
    x = (2 + rng.gamma(6, 1, 4000)).round(digits)
    fit = wf.fit(x, dist, threshold="fit")
    step = min(3e-4, 0.02 * (x.min() - fit.params["threshold"]) / fit.std())
    hessian = twins.assert_minimum(fit, lambda law: -law.logpdf(x).sum(), step=step)
    assert_allclose(fit.cov, np.linalg.inv(hessian), rtol=1e-4)
    assert_allclose(fit.loglik, twins.law(dist, fit.params).logpdf(x).sum(), rtol=1e-12)


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("distance", ["AD", "AD2L"])
def test_distance_optimum(dist, distance, rng):
    x = 2 + rng.gamma(3, 1, 600)
    fit = wf.fit(x, dist, method="mge", distance=distance, threshold="fit")
    twins.assert_minimum(fit, lambda law: twins.distance(distance, law, x), step=1e-4, tolerance=1e-6)
    assert_allclose(fit.objective, twins.distance(distance, twins.law(dist, fit.params), x), rtol=1e-9)


def assert_consistent_with_profile(x, dist, **options):
    """A brute-force profile must show the optimum that was found, or none where none was."""
    fit = wf.fit_many(x, dist, threshold="fit", **options)[0]
    used = x[x > 0]
    gaps = used.std() * np.geomspace(1e-4, 300, 120)
    profile = wf.profile_threshold(x, dist, used.min() - gaps, **options).objective
    dips = profile[1:-1][(profile[1:-1] < profile[:-2] - 1e-9) & (profile[1:-1] < profile[2:] - 1e-9)]
    if fit.method == "mge":
        assert fit.objective <= profile.min() + 1e-7
    elif fit.status == "ok":
        assert fit.objective <= dips.min() + 1e-7
    else:
        assert len(dips) == 0
        assert {"boundary": profile[0] < profile[1], "unbounded": profile[-1] < profile[-2]}[fit.status]


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("distance", [None, "AD", "ADR", "CvM", "KS"])
def test_tied_minima_and_small_samples(dist, distance):
    for x in airport("LGA"), np.array(B):
        assert_consistent_with_profile(x, dist, **({"method": "mge", "distance": distance} if distance else {}))


def test_bounds():
    assert_allclose(values(wf.fit(B, threshold="fit", threshold_bounds=(0, None))), values(wf.fit(B, threshold="fit")))
    for x, bounds, expected in (B, (None, 1.0), 1.0), (LEFT_SKEWED, (0, None), 0), (B, (1.5, 1.6), 1.5):
        with pytest.warns(wf.FitWarning, match="boundary"):
            fit = wf.fit(x, threshold="fit", threshold_bounds=bounds)
        assert fit.params["threshold"] == expected
        assert_allclose(values(fit)[:2], twins.weibull_mle(np.subtract(x, expected)), rtol=1e-10)
    with pytest.raises(wf.FitError, match="lower bound 2"):
        wf.fit(B, threshold="fit", threshold_bounds=(2, None))


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("method", ["mle", "mge"])
def test_a_distant_bound_makes_no_optimum_out_of_rounding_noise(dist, method, rng):
    rows = rng.random((200, 4)) + 1
    free = wf.fit_many(rows, dist, method=method, threshold="fit")
    bounded = wf.fit_many(rows, dist, method=method, threshold="fit", threshold_bounds=(-1e6, None))
    assert list(bounded.status == "ok") == list(free.status == "ok")
    expected = np.where(free.status == "unbounded", -1e6, free.params["threshold"])
    assert_allclose(bounded.params["threshold"], expected)


def test_three_parameters_need_three_values():
    assert wf.fit_many([1, 2, 2, 1], threshold="fit").status == "degenerate"


def test_shift_and_scale_equivariance():
    shape, scale, threshold = values(wf.fit(B, threshold="fit"))
    for factor, shift in (1e-100, 0), (1e100, 0), (1, 1000):
        moved = wf.fit(np.multiply(B, factor) + shift, threshold="fit")
        assert_allclose(values(moved), [shape, scale * factor, threshold * factor + shift], rtol=1e-9)


def test_profile_threshold():
    profile = wf.profile_threshold(B, "gamma", [0, 0.5, 1.5, 1.8])
    assert list(profile.status) == ["ok", "ok", "ok", "invalid"]
    assert list(profile.params["threshold"]) == [0, 0.5, 1.5, 1.8]
    assert profile[2] == wf.fit(B, "gamma", threshold=1.5)
    assert_allclose(values(profile[1])[:2], twins.gamma_mle(np.subtract(B, 0.5)))
