"""The further families and maximum spacing, beside fitdistrplus with the laws of evd and actuar."""

import numpy as np
from numpy.testing import assert_allclose

import weibfast as wf
from tests import twins
from tests.samples import FAMILIES, FURTHER_FAMILIES, values

from .comparison import DEFAULT, EXACT, TIGHT, Comparison
from .fits import censored_ends, law_at


def assert_same_estimate(fit, theirs):
    """Parameters that may lie near 0 are judged on a scale of 1."""
    free_of_sign = [name in ("Q", "mu") or (fit.dist, name) == ("gev", "shape") for name in fit.params]
    assert_allclose((values(fit) - theirs) / np.where(free_of_sign, 1, theirs), 0, atol=TIGHT)


def _check_likelihood(fit, answer, loglik):
    assert_same_estimate(fit, answer["tight"])
    assert_allclose([fit.loglik, fit.aic], answer["loglik"] + answer["aic"], rtol=EXACT)
    assert fit.loglik >= loglik(law_at(fit, answer["loose"])) - EXACT
    assert_allclose(list(fit.se.values()), answer["tight_se"], rtol=DEFAULT)


def likelihood(sample, dist):
    def check(answer, x):
        _check_likelihood(wf.fit(x, dist), answer, lambda law: law.logpdf(x).sum())

    code = f"with_errors(estimates(x, '{dist}'), function(...) fitdist(x, '{dist}', ...))"
    return Comparison(f"{dist}-mle", sample, lambda r, x: r(code, x=x), check)


def censored(sample, dist):
    def ends(x):
        left, right = censored_ends(x)
        return np.where(left > 0, left, -np.inf), right

    def ask(r, x):
        left, right = ends(x)
        refit = f"function(...) fitdistcens(open_ended(left, right), '{dist}', ...)"
        return r(f"with_errors(censored_estimates(left, right, '{dist}'), {refit})", left=left, right=right)

    def check(answer, x):
        _check_likelihood(wf.fit_intervals(*ends(x), dist), answer, lambda law: twins.interval_loglik(law, *ends(x)))

    return Comparison(f"{dist}-censored", sample, ask, check)


def distance(sample, dist, name):
    def check(answer, x):
        fit = wf.fit(x, dist, method="mge", distance=name)
        assert_same_estimate(fit, answer["tight"])
        assert_allclose(fit.objective, answer["tight_objective"], rtol=EXACT)
        assert fit.objective <= answer["loose_objective"][0] * (1 + EXACT)

    code = f"distance_estimates(x, '{dist}', '{name}')"
    return Comparison(f"{dist}-{name}", sample, lambda r, x: r(code, x=x), check)


def spacings(sample, dist):
    def check(answer, x):
        assert_same_estimate(wf.fit(x, dist, method="mse"), answer["tight"])

    return Comparison(f"{dist}-mse", sample, lambda r, x: r(f"estimates(x, '{dist}', method = 'mse')", x=x), check)


def extremes(sample, dist):
    held = ", shape = 0" * (dist == "gumbel")
    code = f"with(evd::fgev(x{held}, control = list(reltol = 1e-15)), list(p = estimate, se = std.err, d = deviance))"

    def check(answer, x):
        fit = wf.fit(x, dist)
        assert_allclose([*values(fit), *fit.se.values()], answer["p"] + answer["se"], rtol=DEFAULT)
        assert 0 <= answer["d"][0] + 2 * fit.loglik + EXACT < TIGHT

    return Comparison(f"{dist}-fgev", sample, lambda r, x: r(code, x=x), check)


def l_moments(sample, dist):
    """R takes the sample's L-moments from its pairs and triples, and the law's from its own quantile function."""

    def ask(r, x):
        law = ", ".join(f"{name} = {value!r}" for name, value in wf.fit(x, dist, method="lmom").params.items())
        return r(f"list(sample = sample_l_moments(x), law = law_l_moments(function(p) q{dist}(p, {law})))", x=x)

    def check(answer, x):
        fit = wf.fit(x, dist, method="lmom")
        count = len(fit.params)
        assert_allclose(answer["law"][:count], answer["sample"][:count], rtol=TIGHT)
        assert_allclose(twins.law_l_moments(law_at(fit, values(fit)))[:count], answer["sample"][:count], rtol=TIGHT)

    return Comparison(f"{dist}-lmom", sample, ask, check)


# The month's 27 values leave the generalised gamma's Q almost free.
MODELS = [
    *((s, dist) for s in ("maiduguri11", "untied") for dist in FURTHER_FAMILIES if dist != "gengamma"),
    *((s, "gengamma") for s in ("jfk", "untied")),
    ("two_winds", "weibull_mixture"),
    ("untied", "nakagami"),
    ("heavy", "burr"),
]
COMPARISONS = [
    *(make(s, dist) for s, dist in MODELS for make in (likelihood, censored)),
    *(distance(s, dist, name) for s, dist in MODELS for name in ("AD", "CvM")),
    *(spacings("untied", dist) for dist in FAMILIES + FURTHER_FAMILIES),
    spacings("two_winds", "weibull_mixture"),
    *(extremes(s, dist) for s in ("maiduguri11", "untied") for dist in ("gumbel", "gev")),
    *(l_moments("maiduguri11", dist) for dist in FAMILIES + FURTHER_FAMILIES if dist != "gengamma"),
]
