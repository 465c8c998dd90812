"""Every model and entry point on awkward values: the result is right, or carries a status."""

import warnings

import mpmath as mp
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf

from ..samples import EVERY_MODEL, EVERY_MODEL_IDS, FAMILIES, FURTHER_FAMILIES, MODEL_IDS, MODELS, values

pytestmark = pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
SPECIAL = [0, np.nan, 5e-324, 1e-310, 1e-300, 1e-12, 1, 1 + 2e-16, 1 + 1e-9, 2, 3, 4.5, 1e12, 1e300, 1.7e308]
speeds = st.sampled_from(SPECIAL) | st.floats(0.1, 30) | st.floats(0, allow_infinity=False)
samples = st.lists(speeds, max_size=9) | st.builds(
    lambda x, scale: [value * scale for value in x],
    st.lists(st.floats(1, 9), max_size=9),
    st.sampled_from([1e-320, 1e-305, 1e-150, 1e150, 1e307]),
)
weights = st.none() | st.lists(st.sampled_from([0, 1, 2, 1000, 0.5, 1e-9, 1e15, 1e-300, 1e300]), min_size=9, max_size=9)
EXTRAS = [
    {"threshold": "fit"},
    {"threshold": "fit", "method": "mge"},
    {"threshold": "fit", "method": "mge", "distance": "KS"},
    {"threshold": "fit", "resolution": 0.5},
    {"threshold": -1},
    {"resolution": 1},
    {"calm": 1, "calm_policy": "censor"},
]


def exact_loglik(fit, x, w):
    """With the sum of its terms' sizes."""
    p = {name: mp.mpf(value) for name, value in fit.params.items()}
    total = size = 0
    for value, weight in zip(x, w, strict=True):
        if value > 0 and weight:
            y = mp.mpf(value) - p.get("threshold", 0)
            if fit.dist == "gamma":
                term = p["shape"] * mp.log(p["rate"] * y) - p["rate"] * y - mp.loggamma(p["shape"])
            elif fit.dist == "lnorm":
                term = -(((mp.log(y) - p["meanlog"]) / p["sdlog"]) ** 2) / 2 - mp.log(p["sdlog"] * mp.sqrt(2 * mp.pi))
            else:
                v = p.get("shape", 2) * mp.log(y / p["scale"])
                term = mp.log(p.get("shape", 2)) + v - mp.exp(min(v, 1000))
            total, size = total + weight * (term - mp.log(y)), size + weight * (abs(term) + abs(mp.log(y)) + 1)
    return float(total), float(size)


def assert_sound(fit):
    if fit.status == "ok":
        signed = {"meanlog", "threshold", "mean", "loc", "location", "mu", "Q", "shape" * (fit.dist == "gev")}
        assert np.isfinite(values(fit)).all()
        assert all(value > 0 for name, value in fit.params.items() if name not in signed)
        assert not np.isnan(fit.loglik)
        assert not any(error < 0 for error in fit.se.values())
    elif fit.status in ("empty", "degenerate", "invalid"):
        assert np.isnan(values(fit)).all()


def check(x, w, dist, options):
    w = None if w is None else w[: len(x)]
    batch = wf.fit_many(np.array([x], float), dist, weights=w, **options)[0]
    assert_sound(batch)
    try:
        assert wf.fit(x, dist, weights=w, **options) == batch
    except wf.FitError as error:
        status = error.status
    else:
        status = batch.status
    assert status == batch.status
    if len(x):
        assert wf.fit_groups(x, [7] * len(x), dist, weights=w, **options)[0] == batch
    if status != "ok" or {"resolution", "calm"} & set(options):
        return
    assert not wf.gof(batch, x, weights=w).ks > 1
    # Parameters that are subnormal, or that stand for a very narrow law, are too coarse to check against.
    if np.abs(values(batch)).min() > 1e-300 and batch.std() > 1e-4 * batch.mean():
        with mp.workdps(60):
            loglik, size = exact_loglik(batch, x, w or [1] * len(x))
        assert batch.loglik == loglik or abs(batch.loglik - loglik) <= 1e-8 * size


@pytest.mark.parametrize(("dist", "options"), MODELS, ids=MODEL_IDS)
@given(x=samples, w=weights)
def test_every_model(dist, options, x, w):
    check(x, w, dist, options)


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("options", EXTRAS, ids=str)
@given(x=samples, w=weights)
def test_thresholds_and_censoring(dist, options, x, w):
    check(x, w, dist, options)


FURTHER_OPTIONS = [
    *({"method": method} for method in ("mle", "mge", "lmom", "mse")),
    {"method": "mge", "distance": "KS"},
    {"threshold": "fit"},
    {"errors": "serial"},
    {"recording": "auto"},
    {"calm": 1, "calm_policy": "truncate"},
    *EXTRAS[5:],
]


@pytest.mark.parametrize("dist", ["weibull", "gamma", *FURTHER_FAMILIES, "weibull_mixture"])
@given(x=samples, w=weights, flips=st.integers(0, 9), options=st.sampled_from(FURTHER_OPTIONS))
@settings(max_examples=8 * settings().max_examples)
def test_further_families_and_methods(dist, x, w, flips, options):
    whole_line = dist in ("norm", "logis", "gumbel", "gev")
    assume(not (whole_line and "threshold" in options) and (dist, options) != ("weibull_mixture", {"method": "lmom"}))
    x = [-value if i < flips * whole_line else value for i, value in enumerate(x)]
    w = None if w is None else w[: len(x)]
    assert_sound(fit := wf.fit_many(np.array([x], float), dist, weights=w, **options)[0])
    assert fit.status != "ok" or "calm" in options or not wf.gof(fit, x, weights=w).ks > 1


def sound_or_refused(call):
    try:
        fit = call()
    except ValueError:
        return
    assert_sound(fit)


@pytest.mark.parametrize(("dist", "options"), MODELS, ids=MODEL_IDS)
@given(edges=st.lists(speeds | st.just(np.inf), max_size=8, unique=True), counts=weights)
def test_tables(dist, options, edges, counts):
    sound_or_refused(
        lambda: wf.fit_binned(np.sort(edges), (counts or [1] * 9)[: max(len(edges) - 1, 0)], dist, **options)
    )


@pytest.mark.parametrize("dist", FAMILIES)
@given(x=samples, w=weights, data=st.data())
def test_intervals_summaries_and_inference(dist, x, w, data):
    w, other = None if w is None else w[: len(x)], data.draw(st.lists(speeds, min_size=len(x), max_size=len(x)))
    sound_or_refused(lambda: wf.fit_intervals(np.minimum(x, other), np.fmax(x, other), dist, weights=w))
    sound_or_refused(lambda: wf.Accumulator().update(x, weights=w).fit(dist))
    sound_or_refused(lambda: wf.compare(x, dist, ["mle", "mge"], weights=w).best)
    if (fit := wf.fit_many(np.array([x], float), dist)[0]).status == "ok":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # replicates of an extreme law overflow, and then fail
            for kind in "parametric", "resample", "block":
                for replicate in wf.bootstrap(fit, x, kind=kind, n_boot=3, rng=0).replicates:
                    assert_sound(replicate)
            assert not any(p <= 0 or p > 1 for p in wf.gof(fit, x, n_boot=3, rng=0).pvalues.values())


@pytest.mark.parametrize(("dist", "options"), EVERY_MODEL, ids=EVERY_MODEL_IDS)
def test_empty_axes(dist, options):
    assert wf.fit_many(np.empty((0, 3, 4)), dist, **options).loglik.shape == (0, 3)
    assert_array_equal(wf.fit_many(np.empty((2, 0), "f4"), dist, **options).status, ["empty"] * 2)


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("method", ["mle", "mme", "mge"])
@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_the_size_of_weights_does_not_matter(dist, method, factor):
    x, w = [1.5, 2, 4, 7], np.array([1, 3, 2, 0.5])
    assert_allclose(*(values(wf.fit(x, dist, method=method, weights=w * each)) for each in (factor, 1)), rtol=1e-9)


def test_weights_too_far_apart_for_doubles_are_flagged():
    assert wf.fit_many([[1, 4, 2]], weights=[1e300, 1e-300, 1])[0].status == "not_converged"
