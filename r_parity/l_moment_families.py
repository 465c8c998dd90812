"""The Kappa, the Wakeby, the generalised Pareto and thresholds by L-moments, beside lmom, evd and actuar."""

import warnings

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

import weibfast as wf
from tests.samples import values

from .comparison import DEFAULT, EXACT, TIGHT, Comparison
from .session import evaluate_with_lmom

# lmom stops its iteration for the Kappa once the ratios match to 1e-6, and takes the shapes of the Weibull, Pearson III
# and the lognormal from rational approximations, of which the roughest is good to 5e-5.
APPROXIMATE = 1e-4
SPEEDS = [0.5, 2, 5, 9, 14, 22]
SHARES = [1e-9, 0.01, 0.4, 0.9, 1 - 1e-9]


def as_pearson3(shape, rate, threshold):
    return threshold + shape / rate, shape**0.5 / rate, 2 / shape**0.5


# For each model: lmom's name, our options, lmom's parameters from ours, and the tolerance.
ESTIMATORS = {
    "kappa": ("kap", {}, lambda *ours: ours, APPROXIMATE),
    "wakeby": ("wak", {}, lambda *ours: ours, EXACT),
    "gpd": ("gpa", {}, lambda loc, scale, shape: (loc, scale, -shape), EXACT),
    "weibull": ("wei", {"threshold": "fit"}, lambda shape, scale, threshold: (threshold, scale, shape), APPROXIMATE),
    "gamma": ("pe3", {"threshold": "fit"}, as_pearson3, APPROXIMATE),
    "lnorm": ("ln3", {"threshold": "fit"}, lambda meanlog, sdlog, threshold: (threshold, meanlog, sdlog), APPROXIMATE),
}


def quiet_fit(*arguments, **options):
    """L-moments often put an end of the support among the data, which warns."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wf.FitWarning)
        return wf.fit(*arguments, **options)


def estimate(sample, dist):
    name, options, convert, tolerance = ESTIMATORS[dist]

    def ask(r, x):
        ours = convert(*values(quiet_fit(x, dist, method="lmom", **options)))
        code = (
            f"list(estimate = pel{name}(samlmu(x, 5)), sample = samlmu(x, 5), of_ours = lmr{name}(ours, length(ours)))"
        )
        return evaluate_with_lmom(code, x=x, ours=ours)

    def check(answer, x):
        found = convert(*values(quiet_fit(x, dist, method="lmom", **options)))
        assert_allclose(found, answer["estimate"], rtol=tolerance, atol=tolerance)
        if dist in ("kappa", "weibull"):  # lmom's formulae for these L-moments are exact, unlike its estimates.
            assert_allclose(answer["of_ours"], answer["sample"][: len(found)], rtol=EXACT)

    return Comparison(f"{dist}-pel{name}", sample, ask, check)


def functions(dist, parameters):
    name = ESTIMATORS[dist][0]

    def ask(r, x):
        code = f"list(p = cdf{name}(speeds, para), q = qua{name}(shares, para))"
        return evaluate_with_lmom(code, speeds=SPEEDS, shares=SHARES, para=parameters)

    def check(answer, x):
        # lmom finds the Wakeby's distribution function to 1e-8.
        assert_allclose(getattr(wf.r, f"p{dist}")(SPEEDS, *parameters), answer["p"], rtol=TIGHT)
        assert_allclose(getattr(wf.r, f"q{dist}")(SHARES, *parameters), answer["q"], rtol=TIGHT)

    return Comparison(f"{dist}{parameters}", "untied", ask, check)


def peaks_over_threshold(sample, threshold):
    fitted = f"evd::fpot(x, {threshold}, control = list(reltol = 1e-15))"
    code = f"with({fitted}, list(p = estimate, se = std.err, d = deviance))"

    def check(answer, x):
        fit = wf.fit(x[x > threshold], "gpd", fixed={"loc": threshold})
        assert_allclose([*values(fit)[1:], *list(fit.se.values())[1:]], answer["p"] + answer["se"], rtol=DEFAULT)
        assert 0 <= answer["d"][0] + 2 * fit.loglik + EXACT < TIGHT

    return Comparison("gpd-fpot", sample, lambda r, x: r(code, x=x), check)


def pareto_from_scipy(method, extra, **options):
    """The call of fitdistrplus's vignette, where actuar's Pareto is SciPy's Lomax."""
    fitter = f"function(...) fitdist(x, 'pareto', '{method}', {extra} ...)"

    def check(answer, x):
        fit = wf.r.fitdist(x, stats.lomax, method, start={"c": 5, "scale": 10}, fix_arg={"loc": 0}, **options)
        assert_allclose(np.array(list(fit.estimate.values())), answer["tight"], rtol=APPROXIMATE)

    code = f"both_estimates({fitter}, list(shape = 5, scale = 10))['tight']"
    return Comparison(f"lomax-{method}", "pareto", lambda r, x: r(code, x=x), check)


COMPARISONS = [
    *(estimate(sample, dist) for sample in ("untied", "jfk", "thesis_part") for dist in ESTIMATORS),
    *(functions("kappa", each) for each in [(5, 3, 0.15, 0.3), (5, 3, -0.1, -0.4), (4, 2, 0, 0), (1, 5, 0.1, 1.5)]),
    *(functions("wakeby", each) for each in [(1, 10, 5, 2, 0.1), (0, -2, 0.5, 6, -0.2), (0, 5, 0.1, 0, 0)]),
    peaks_over_threshold("heavy", 5),
    pareto_from_scipy("mle", ""),
    pareto_from_scipy("mme", "order = 1:2, memp = raw_moment,", order=[1, 2]),
    pareto_from_scipy("mge", "gof = 'ADL',", gof="ADL"),
]
