"""Estimates beside those of fitdistrplus."""

import numpy as np
from numpy.testing import assert_allclose

import weibfast as wf
from tests import twins
from tests.samples import DISTANCES, FAMILIES, values

from .comparison import DEFAULT, EXACT, TIGHT, Comparison

SAMPLES = ["maiduguri11", "maiduguri4", "jfk", "buoy", "thesis_part"]


def law_at(fit, estimate, names=None):
    return twins.law(fit.dist, {**fit.params, **dict(zip(names or fit.params, estimate, strict=True))})


def _check_likelihood(fit, answer, loglik, names=None):
    ours, errors = ([mapping[name] for name in names or fit.params] for mapping in (fit.params, fit.se))
    assert_allclose(ours, answer["tight"], rtol=TIGHT)
    assert_allclose([fit.loglik, fit.aic], answer["loglik"] + answer["aic"], rtol=EXACT)
    assert fit.loglik >= loglik(law_at(fit, answer["loose"], names)) - EXACT
    if "threshold" not in fit.params:
        assert_allclose(ours, answer["loose"], rtol=DEFAULT)
        assert_allclose(errors, answer["se"], rtol=DEFAULT)


def likelihood(sample, dist, fixed=None):
    held = "".join(f", fix.arg = list({name} = {value})" for name, value in (fixed or {}).items())

    def check(answer, x):
        fit = wf.fit(x, dist, fixed=fixed)
        free = [name for name in fit.params if name not in (fixed or {})]
        _check_likelihood(fit, answer, lambda law: law.logpdf(x).sum(), free)
        assert_allclose(fit.bic, answer["bic"], rtol=EXACT)

    name = "-".join([dist, "mle", *(fixed or {})])
    return Comparison(name, sample, lambda r, x: r(f"estimates(x, '{dist}'{held})", x=x), check)


def shifted_likelihood(sample, dist):
    def check(answer, x):
        _check_likelihood(wf.fit(x, dist, threshold="fit"), answer, lambda law: law.logpdf(x).sum())

    return Comparison(f"{dist}3-mle", sample, lambda r, x: r(f"estimates(x, '{dist}3')", x=x), check)


def censored_ends(x):
    """Every third value exact and the others in whole classes, censored below and above."""
    exact, low, high = np.arange(len(x)) % 3 == 0, *np.quantile(x, [0.15, 0.85])
    left, right = np.where(exact, x, np.floor(x)), np.where(exact, x, np.floor(x) + 1)
    return np.where(x < low, 0, np.minimum(left, high)), np.where(x > high, np.inf, np.maximum(right, low))


def censored(sample, dist):
    def ask(r, x):
        left, right = censored_ends(x)
        return r(f"censored_estimates(left, right, '{dist}')", left=left, right=right)

    def check(answer, x):
        _check_likelihood(
            wf.fit_intervals(*censored_ends(x), dist), answer, lambda law: twins.interval_loglik(law, *censored_ends(x))
        )

    return Comparison(f"{dist}-censored", sample, ask, check)


def moments(sample, dist):
    closed = dist in ("gamma", "lnorm")
    orders = "1" if dist == "rayleigh" else "1:2"
    code = f"estimates(x, '{dist}', method = 'mme', order = {orders}, memp = raw_moment)"
    if closed:
        code = f"with(fitdist(x, '{dist}', 'mme'), list(tight = estimate, loglik = loglik))"

    def check(answer, x):
        fit = wf.fit(x, dist, method="mme")
        assert_allclose([*values(fit), fit.loglik], answer["tight"] + answer["loglik"], rtol=EXACT if closed else TIGHT)

    return Comparison(f"{dist}-mme", sample, lambda r, x: r(code, x=x), check)


def quantiles(sample, dist):
    probs = (0.6,) if dist == "rayleigh" else (0.2, 0.7)
    code = f"estimates(x, '{dist}', method = 'qme', probs = probs)"

    def check(answer, x):
        assert_allclose(values(wf.fit(x, dist, method="qme", probs=probs)), answer["tight"], rtol=TIGHT)

    return Comparison(f"{dist}-qme", sample, lambda r, x: r(code, x=x, probs=probs), check)


def distance(sample, dist, name, shifted=False):
    r_name = dist + "3" * shifted

    def check(answer, x):
        fit = wf.fit(x, dist, method="mge", distance=name, threshold="fit" if shifted else 0)
        # Where 1 - F rounds away R's objective is off, so R's estimates are judged by the exact formula.
        for estimate in "loose", "tight":
            assert fit.objective <= twins.distance(name, law_at(fit, answer[estimate]), x) * (1 + EXACT)
        if name != "KS":
            assert_allclose(values(fit), answer["tight"], rtol=TIGHT)
            assert_allclose(fit.objective, answer["tight_objective"], rtol=EXACT)

    code = f"distance_estimates(x, '{r_name}', '{name}')"
    return Comparison(f"{r_name}-{name}", sample, lambda r, x: r(code, x=x), check)


COMPARISONS = [
    *(make(s, dist) for s in SAMPLES for dist in FAMILIES for make in (likelihood, moments, quantiles, censored)),
    *(distance(s, dist, name) for s in SAMPLES for dist in FAMILIES for name in DISTANCES),
    *(likelihood("thesis", dist) for dist in FAMILIES),
    *(distance("thesis", dist, "ADR") for dist in FAMILIES),
    likelihood("maiduguri11", "weibull", {"shape": 2.5}),
    likelihood("maiduguri11", "weibull", {"scale": 3}),
    likelihood("maiduguri11", "gamma", {"rate": 2}),
    likelihood("maiduguri11", "lnorm", {"meanlog": 1}),
    *(shifted_likelihood("maiduguri11", dist) for dist in FAMILIES),
    *(distance("maiduguri11", dist, "AD", shifted=True) for dist in FAMILIES),
]
