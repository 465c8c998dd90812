"""Every estimator against its twin."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special

import weibfast as wf

from .. import twins
from ..samples import CLASS_METHODS, FAMILIES, MODEL_IDS, MODELS, B, airport, maiduguri, values

SAMPLES = {
    "B": np.array(B),
    "november": maiduguri(11),
    "knots": airport("JFK")[airport("JFK") > 0],
    "smooth": np.random.default_rng(1).gamma(1.3, 3, 3000),
}
every_sample = pytest.mark.parametrize("x", SAMPLES.values(), ids=SAMPLES)
HELD = [
    ("weibull", {"shape": 1.7}),
    ("weibull", {"scale": 6.0}),
    ("gamma", {"shape": 3.0}),
    ("gamma", {"rate": 0.5}),
    ("lnorm", {"meanlog": 1.5}),
    ("lnorm", {"sdlog": 0.7}),
]


@every_sample
@pytest.mark.parametrize(("dist", "fixed"), [*((dist, {}) for dist in FAMILIES), *HELD])
def test_likelihood_and_its_covariance(x, dist, fixed):
    fit = wf.fit(x, dist, fixed=fixed)
    free = [name for name in fit.params if name not in fixed]
    hessian = twins.assert_minimum(fit, lambda law: -law.logpdf(x).sum(), free, tolerance=1e-9)
    is_free = [name in free for name in fit.params]
    assert_allclose(fit.cov[np.ix_(is_free, is_free)], np.linalg.inv(hessian), rtol=1e-6, atol=1e-9)
    assert all(fit.params[name] == value and np.isnan(fit.se[name]) for name, value in fixed.items())
    assert_allclose([fit.aic, fit.bic], len(free) * np.array([2, np.log(len(x))]) - 2 * fit.loglik)
    assert fit.objective == -fit.loglik


@pytest.mark.parametrize(("dist", "options"), MODELS, ids=MODEL_IDS)
def test_log_likelihood_is_evaluated_at_the_estimate(dist, options):
    for x in SAMPLES.values():
        fit = wf.fit(x, dist, **options)
        assert_allclose(fit.loglik, twins.law(dist, fit.params).logpdf(x).sum(), rtol=1e-12)
        assert np.isnan(fit.cov).all() == (fit.method not in ("mle", "mme", "energy_pattern"))


@pytest.mark.filterwarnings("ignore:the smallest value")
@pytest.mark.parametrize("shape", [0.02, 0.5, 11, 13, 60, 1e4, 1e12])
def test_gamma_likelihood_at_any_shape(shape, rng):
    x = rng.gamma(shape, 1e5, 40)
    fit = wf.fit(x, "gamma")
    a, rate = twins.gamma_mle(x)
    assert_allclose(values(fit), [a, rate], rtol=1e-10)
    with mp.workdps(60):
        assert_allclose(fit.se["shape"], float(mp.sqrt(a / (40 * (a * mp.psi(1, a) - 1)))), rtol=1e-9)


@every_sample
def test_closed_forms(x):
    mean, variance, logs = x.mean(), x.var(), np.log(x)
    sdlog = np.sqrt(np.log1p(variance / mean**2))
    for dist, method, expected in [
        ("lnorm", "mle", [logs.mean(), logs.std()]),
        ("lnorm", "mme", [np.log(mean) - sdlog**2 / 2, sdlog]),
        ("gamma", "mme", [mean**2 / variance, mean / variance]),
        ("rayleigh", "mle", [np.sqrt(np.mean(x**2))]),
        ("rayleigh", "mme", [2 * mean / np.sqrt(np.pi)]),
    ]:
        assert_allclose(values(wf.fit(x, dist, method=method)), expected, rtol=1e-12)


@every_sample
@pytest.mark.parametrize("method", ["mme", "energy_pattern", "empirical", "lysen", "power_density"])
def test_weibull_moment_methods(x, method):
    assert_allclose(values(wf.fit(x, method=method)), twins.weibull_rule(x, method), rtol=1e-11)


@pytest.mark.filterwarnings("ignore:the smallest value")
@pytest.mark.parametrize("shape", [0.2, 0.7, 1, 2, 8, 100])
@pytest.mark.parametrize("solver", ["wegstein", "newton"])
def test_moment_solvers_converge_where_the_printed_program_fails(shape, solver, rng):
    for n in 26, 26, 26, 8760:
        x = 3 * rng.weibull(shape, n)
        for start in None, 0.01, 500:
            fit = wf.fit(x, method="mme", solver=solver, start=start)
            assert_allclose(values(fit), twins.weibull_rule(x, "mme"), rtol=1e-10)


def test_weibull_moment_errors_are_the_delta_method():
    fit = wf.fit(B, method="mme")
    (k, c), n = values(fit), len(B)
    g1, g2, g3, g4 = (twins.g(j, k) for j in (1, 2, 3, 4))
    d, h = 2 * (special.psi(1 + 1 / k) - special.psi(1 + 2 / k)) / k**2, special.psi(1 + 1 / k) / k**2
    var_k = (g4 / g2**2 - 4 * g3 / (g1 * g2) + 4 * g2 / g1**2 - 1) / (n * d**2)
    var_c = (g2 / g1**2 - 1) / n + h**2 * var_k + 2 * h * (g3 / (g1 * g2) - 2 * g2 / g1**2 + 1) / (n * d)
    assert_allclose(list(fit.se.values()), np.sqrt([var_k, c**2 * var_c]), rtol=1e-10)


@pytest.mark.parametrize(
    ("dist", "params", "options"),
    [
        ("weibull", {"shape": 2.5, "scale": 7}, {"method": "energy_pattern"}),
        ("weibull", {"shape": 2.5, "scale": 7}, {"method": "mme"}),
        ("rayleigh", {"scale": 7}, {"method": "mme"}),
        ("gamma", {"shape": 4, "rate": 0.5}, {"method": "mme"}),
        ("gamma", {"shape": 4, "rate": 0.5}, {"method": "mme", "fixed": {"rate": 0.5}}),
        ("lnorm", {"meanlog": 1, "sdlog": 0.3}, {"method": "mme"}),
    ],
)
def test_moment_covariance_matches_simulation(dist, params, options, rng):
    fits = wf.fit_many(twins.law(dist, params).rvs((3000, 1000), rng), dist, **options)
    claimed, seen = fits.cov.mean(axis=0), np.atleast_2d(np.cov(list(fits.params.values())))
    free = ~np.isnan(claimed)
    assert free.any()
    assert np.all(np.abs(claimed - seen)[free] < 0.1 * np.sqrt(np.outer(np.diag(seen), np.diag(seen)))[free])


@pytest.mark.parametrize(("dist", "fixed"), HELD)
def test_one_free_parameter_matches_one_moment_or_quantile(dist, fixed):
    fit = wf.fit(B, dist, method="qme", probs=0.9, fixed=fixed)
    assert_allclose(twins.law(dist, fit.params).ppf(0.9), np.quantile(B, 0.9), rtol=1e-11)
    if fixed != {"scale": 6.0}:
        assert_allclose(twins.law(dist, wf.fit(B, dist, method="mme", fixed=fixed).params).mean(), np.mean(B), 1e-11)


def test_a_moment_that_cannot_be_matched_is_flagged():
    with pytest.warns(wf.FitWarning, match="not_converged"):
        wf.fit(B, "lnorm", method="mme", fixed={"meanlog": 5})


@every_sample
@pytest.mark.parametrize("dist", FAMILIES)
def test_quantile_matching(x, dist):
    for probs in [(0.5,), (0.8,)] if dist == "rayleigh" else [(0.25, 0.75), (0.03, 0.6)]:
        fit = wf.fit(x, dist, method="qme", probs=probs)
        assert_allclose(twins.law(dist, fit.params).ppf(probs), np.quantile(x, probs), rtol=1e-11)


@every_sample
@pytest.mark.parametrize("positions", ["mean", "median", "hazen"])
@pytest.mark.parametrize("method", ["lsm", "wlsm"])
def test_rank_regression(x, positions, method):
    options, weighted = {"method": method, "positions": positions}, method == "wlsm"
    assert_allclose(values(wf.fit(x, **options)), twins.rank_regression(x, weighted, positions), rtol=1e-11)
    assert_allclose(
        values(wf.fit(x, "rayleigh", **options)), twins.rank_regression(x, weighted, positions, 2)[1], 1e-11
    )


def test_rank_regression_through_a_fixed_scale():
    u, y = np.log(np.divide(B, 6)), np.log(-np.log1p(-np.arange(1, 11) / 11))
    assert_allclose(wf.fit(B, method="lsm", fixed={"scale": 6}).params["shape"], u @ y / (u @ u))


def test_rank_regression_over_millions_of_ranks():
    counts = np.arange(1, 11) * 40_001
    assert_allclose(values(wf.fit(B, method="wlsm", weights=counts)), twins.rank_regression(np.repeat(B, counts), True))


@every_sample
@pytest.mark.parametrize("method", CLASS_METHODS)
@pytest.mark.parametrize("width", [None, 0.25])
def test_methods_on_classes(x, method, width):
    edges = np.arange(0, x.max() + 2, width or 1)
    counts = np.histogram(x, edges)[0]
    expected = twins.on_classes(edges, counts, method)
    assert_allclose(values(wf.fit(x, method=method, bin_width=width)), expected, rtol=1e-10)
    assert_allclose(values(wf.fit_binned(edges, counts, method=method)), expected, rtol=1e-10)


def test_a_decimal_value_on_an_edge_opens_its_class():
    x = np.array([0.3, 0.6, 0.7, 1.2, 1.9])
    on_edges, inside = (wf.fit(data, method="modified_mle", bin_width=0.1) for data in (x, x + 0.05))
    assert on_edges.params == inside.params


def test_wasp_keeps_censored_calms_in_the_first_class():
    x = airport("JFK")
    edges = np.arange(50)
    fit = wf.fit(x, method="wasp", calm_policy="censor")
    assert_allclose(values(fit), twins.on_classes(edges, np.histogram(x, edges)[0], "wasp"), rtol=1e-10)
    assert (fit.n, fit.n_calm) == (len(x), np.sum(x == 0))


def test_wasp_reference_point():
    """A table built to have the moments and the share for which WAsP's answer is known."""
    m1, m3, share = 7.136986301369864, 668.0133561643836, 0.46340464127103276
    edges = np.array([0, 4, m1, 11, 20])
    centres = (edges[1:] + edges[:-1]) / 2
    counts = optimize.nnls(np.array([np.ones(4), centres, centres**3, [0, 0, 1, 1]]), np.array([1, m1, m3, share]))[0]
    assert_allclose(values(wf.fit_binned(edges, counts, method="wasp")), [2.1035395, 8.0854228], atol=5e-7)
