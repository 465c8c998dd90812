"""The exponential, logistic, log-logistic, Gumbel, generalised gamma and mixture; L-moments and spacings."""

import mpmath as mp
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import integrate, stats

import weibfast as wf
from weibfast import plot, wind
from weibfast._cli import main

from .. import twins
from ..samples import DISTANCES, FAMILIES, FURTHER_FAMILIES, B, values

RNG = np.random.default_rng(0)
X = np.append(8 * RNG.weibull(3, 500), 3 * RNG.weibull(2.2, 300))[RNG.permutation(800)]
NEW = ["exp", "logis", "llogis", "gumbel", "gengamma", "weibull_mixture"]
each_new = pytest.mark.parametrize("dist", NEW)
MIXTURE = {"weight": 0.3, "shape1": 2.5, "scale1": 3, "shape2": 4, "scale2": 9}


def assert_information(fit, objective, free=None):
    free = free or list(fit.params)
    hessian, places = (
        twins.assert_minimum(fit, objective, free, tolerance=1e-6),
        [list(fit.params).index(n) for n in free],
    )
    assert_allclose(fit.cov[np.ix_(places, places)], np.linalg.inv(hessian), rtol=1e-3, atol=1e-7)


@pytest.mark.parametrize(
    ("dist", "options"),
    [
        *((dist, {}) for dist in NEW),
        ("logis", {"fixed": {"location": 4}}),
        ("gumbel", {"fixed": {"scale": 2}}),
        ("llogis", {"threshold": "fit"}),
        *(("gengamma", {"fixed": fixed}) for fixed in ({"Q": -0.5}, {"sigma": 0.4}, {"mu": 1.5})),
        *(("weibull_mixture", {"fixed": {name: value}}) for name, value in MIXTURE.items()),
        ("weibull_mixture", {"threshold": "fit"}),
    ],
    ids=str,
)
def test_likelihood_and_information(dist, options):
    fit, fixed = wf.fit(X, dist, **options), options.get("fixed", {})
    assert_allclose(fit.loglik, twins.law(dist, fit.params).logpdf(X).sum(), rtol=1e-12)
    assert_information(fit, lambda law: -law.logpdf(X).sum(), [name for name in fit.params if name not in fixed])
    assert all(fit.params[name] == value for name, value in fixed.items())


@each_new
@pytest.mark.parametrize("policy", ["censor", "truncate"])
@pytest.mark.parametrize("step", [None, 0.5])
@pytest.mark.filterwarnings("ignore:there are far more calms")
def test_rounded_censored_and_truncated(dist, policy, step):
    x, half = X if step is None else np.round(X / step) * step, (step or 0) / 2
    fit, limit = wf.fit(x, dist, calm=1, calm_policy=policy, resolution=step), 1 + half
    seen = x[x > 1]

    def deviance(law):
        rest = np.sum(x <= 1) * law.logcdf(limit) if policy == "censor" else -len(seen) * law.logsf(limit)
        return -twins.interval_loglik(law, seen - half, seen + half) - rest

    assert_allclose(-fit.loglik, deviance(twins.law(dist, fit.params)), rtol=1e-11)
    assert_information(fit, deviance)


@each_new
@pytest.mark.parametrize("distance", DISTANCES)
def test_distances(dist, distance):
    fit = wf.fit(X[:300], dist, method="mge", distance=distance)

    def objective(point):
        return twins.distance(distance, twins.law(dist, dict(zip(fit.params, point, strict=True))), X[:300])

    assert_allclose(fit.objective, objective(values(fit)), rtol=1e-9)
    moved = values(fit) * (1 + 1e-4 * np.random.default_rng(0).normal(size=(30, len(fit.params))))
    assert fit.objective <= min(map(objective, moved)) + 1e-12


@pytest.mark.parametrize("dist", [*FAMILIES, *FURTHER_FAMILIES])
def test_l_moments_are_matched(dist):
    x = X.round(1) + 0.1
    fit = wf.fit(x, dist, method="lmom")
    count = len(fit.params)
    assert_allclose(twins.law_l_moments(twins.law(dist, fit.params))[:count], twins.l_moments(x)[:count], rtol=1e-8)


def test_l_moments_with_a_fixed_shape():
    held = wf.fit(X, "gev", method="lmom", fixed={"shape": 0})
    assert_allclose(values(held)[:2], values(wf.fit(X, "gumbel", method="lmom")), rtol=1e-13)
    shape, scale = values(wf.fit(X, method="lmom"))
    assert_allclose(values(wf.fit(X, "gengamma", method="lmom", fixed={"Q": 1})), [np.log(scale), 1 / shape, 1])


@pytest.mark.parametrize("dist", [*FAMILIES, *FURTHER_FAMILIES, "weibull_mixture"])
@pytest.mark.parametrize("x", [X, X.round(1) + 0.1], ids=["untied", "tied"])
def test_spacings(dist, x):
    fit = wf.fit(x, dist, method="mse")
    assert_allclose(-fit.objective, twins.mean_log_spacing(twins.law(dist, fit.params), x), rtol=1e-10)
    twins.assert_minimum(fit, lambda law: -twins.mean_log_spacing(law, x), tolerance=1e-5)


def test_spacings_are_right_on_ties_and_find_a_threshold_where_the_likelihood_cannot(rng):
    assert_allclose(values(wf.fit((8 * rng.weibull(2.07, 20_000)).round(1), method="mse")), [2.07, 8], rtol=0.015)
    assert_allclose(
        values(wf.fit(3 + 2 * rng.weibull(0.7, 2000), method="mse", threshold="fit")), [0.7, 2, 3], rtol=0.08
    )


@pytest.mark.parametrize("q", [-3, -0.4, -0.04, -0.03, -5e-3, 0.01, 0.0316, 0.0317, 0.09, 0.11, 1, 4])
def test_the_generalised_gamma_keeps_its_digits(q):
    law, p = wf.Fit.from_params("gengamma", mu=1.5, sigma=0.1, Q=q), np.array([1e-30, 1e-6, 0.2, 0.5, 0.9, 1 - 1e-9])
    x = law.ppf(p)
    with mp.workdps(70):
        a, power = mp.mpf(q) ** -2, q / mp.mpf(0.1)
        z = [a * mp.exp(power * (mp.log(each) - 1.5)) for each in x]
        above = [mp.gammainc(a, each, mp.inf, regularized=True) for each in z]
        pdf = [abs(power) / v * mp.exp(a * mp.log(each) - each - mp.loggamma(a)) for v, each in zip(x, z, strict=True)]
        tails = np.array([[1 - each, each] for each in above], float).T[:: 1 if q > 0 else -1]
        m1, m2 = (mp.exp(1.5 * r - r / power * mp.log(a) + mp.loggamma(a + r / power) - mp.loggamma(a)) for r in (1, 2))
        moments = [float(m1), float(mp.sqrt(m2 - m1**2))]
    assert_allclose([law.cdf(x), law.sf(x), law.pdf(x), p, 1 - p], [*tails, np.array(pdf, float), *tails], rtol=2e-11)
    assert_allclose([law.mean(), law.std()], moments, rtol=1e-11)


@pytest.mark.parametrize("q", [0, 1e-300, -1e-13])
def test_at_q_of_zero_it_is_the_lognormal(q):
    law, x = wf.Fit.from_params("gengamma", mu=1.5, sigma=0.6, Q=q), np.array([0, 0.01, 3, 8, 900])
    exact = stats.lognorm(0.6, scale=np.exp(1.5))
    for each in law, law.to_scipy():
        assert_allclose([each.pdf(x), each.cdf(x), each.sf(x)], [exact.pdf(x), exact.cdf(x), exact.sf(x)], rtol=1e-9)
        assert_allclose(
            [each.mean(), each.std(), each.ppf(0.3)], [exact.mean(), exact.std(), exact.ppf(0.3)], rtol=1e-11
        )


@pytest.mark.parametrize("options", [{}, {"resolution": 0.05}, {"method": "mge"}], ids=str)
def test_fits_are_smooth_through_q_of_zero(options):
    """Symmetric logs give Q = 0, and the information there is the limit of that beside it."""
    scores = stats.norm.ppf((np.arange(400) + 0.5) / 400)
    fits = [wf.fit(np.exp(2 + 0.5 * (scores - q * scores**2 / 6)), "gengamma", **options) for q in (-0.05, 0, 0.05)]
    assert_allclose([fit.params["Q"] for fit in fits], [-0.05, 0, 0.05], atol=2e-3)
    assert_allclose(fits[1].se["Q"], (fits[0].se["Q"] + fits[2].se["Q"]) / 2, rtol=5e-3)


def test_the_nested_families_are_tested_against_the_generalised_gamma(rng):
    x = rng.gamma(3, 2, 2000)
    ranking = wf.compare(x, "all")
    assert {fit.n for fit in ranking.fits} == {2000}
    assert len(ranking.fits) + len(ranking.unranked) == 16  # The Wakeby has no likelihood.
    tests = {row["dist"]: row for row in ranking.nested}
    for dist, df in ("weibull", 1), ("gamma", 1), ("lnorm", 1), ("rayleigh", 2), ("exp", 2):
        statistic = 2 * (wf.fit(x, "gengamma").loglik - wf.fit(x, dist).loglik)
        assert_allclose(tests[dist]["pvalue"], stats.chi2.sf(statistic, df))
        assert (tests[dist]["pvalue"] > 0.05) == (dist == "gamma")
    assert not len(wf.compare(x).nested)


def test_likelihoods_without_a_maximum_say_why():
    with pytest.warns(wf.FitWarning, match="shape runs to -1"):
        assert wf.fit(10 - np.linspace(0, 2, 30) ** 3, "gev").status == "unbounded"
    with pytest.warns(wf.FitWarning, match="Q runs to infinity"):
        assert wf.fit(10 - np.linspace(0, 2, 30) ** 3, "gengamma").status == "unbounded"


@pytest.mark.parametrize(
    ("dist", "params"),
    [
        ("exp", {"rate": 0.2}),
        ("logis", {"location": 5, "scale": 2}),
        ("llogis", {"shape": 5, "scale": 6}),
        ("gumbel", {"loc": 5, "scale": 2}),
        ("gengamma", {"mu": 2, "sigma": 0.4, "Q": -0.3}),
        ("weibull_mixture", MIXTURE),
        ("weibull_mixture", {**MIXTURE, "shape1": 1, "shape2": 12}),
    ],
)
def test_laws_draws_and_energy(dist, params):
    fit, law, x = wf.Fit.from_params(dist, **params), twins.law(dist, params), np.linspace(1e-4, 60, 600_000)
    some = x[::9000]
    assert_allclose([fit.pdf(some), fit.cdf(some)], [law.pdf(some), law.cdf(some)], 1e-11, 1e-300)
    p = np.array([1e-12, 0.01, 0.3, 0.7, 0.999])
    assert_allclose(law.cdf(fit.ppf(p)), p, rtol=1e-11)
    assert_allclose([fit.mean(), fit.std() ** 2], [law.moment(1), law.moment(2) - law.moment(1) ** 2], rtol=1e-9)
    assert_allclose(wind.power_density(fit), 0.6125 * integrate.quad(lambda v: v**3 * law.pdf(v), 0, np.inf)[0], 1e-7)
    assert_allclose(wind.capacity_factor(fit, [0, 12], [0, 1]), integrate.quad(lambda v: v / 12 * law.pdf(v), 0, 12)[0])
    peaks = [x[(x**power * law.pdf(x)).argmax()] for power in (0, 3)]
    assert_allclose([wind.most_probable_speed(fit), wind.max_energy_speed(fit)], peaks, atol=2e-4)
    assert stats.kstest(fit.rvs(5000, rng=0), law.cdf).pvalue > 0.01


def test_draws_of_a_batch_and_moments_that_do_not_exist():
    draws = wf.fit_many([B, np.multiply(B, 1000)]).rvs((3, 500), rng=0)
    assert draws.shape == (2, 3, 500)
    assert_allclose(draws.mean(axis=(1, 2)), np.mean(B) * np.array([1, 1000]), rtol=0.05)
    assert isinstance(wf.fit(B).rvs(), float)
    assert wind.power_density(wf.Fit.from_params("llogis", shape=2.5, scale=5)) == np.inf
    assert wf.Fit.from_params("gengamma", mu=0, sigma=1, Q=-1).std() == np.inf


@each_new
@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed", "ignore:the fit is rejected only")
def test_each_works_everywhere(dist, tmp_path, capsys):
    from matplotlib.figure import Figure

    fit, rows = wf.fit(X, dist, errors="serial"), np.array([X, 2 * X])
    assert_allclose(list(fit.se.values()), list(wf.fit(X, dist).se.values()), rtol=0.6)
    fit = wf.fit(X, dist)
    assert wf.fit_many(rows, dist)[0] == wf.fit_groups(rows.ravel(), np.repeat([0, 1], 800), dist)[0] == fit
    grid = wf.grid.fit(xr.DataArray(rows, dims=("cell", "time")).chunk(time=300), dist)
    assert_allclose([grid[name][0] for name in fit.params], values(fit))
    assert_allclose(
        values(wf.fit(X, dist, weights=np.arange(800) % 3)), values(wf.fit(np.repeat(X, np.arange(800) % 3), dist))
    )
    judged = wf.gof(fit, X, n_boot=39, rng=0)
    assert_allclose(judged.ad, twins.distance("AD", twins.law(dist, fit.params), X), rtol=1e-9)
    assert (judged.pvalues["ad"] > 0.05) == (dist == "weibull_mixture")
    for ends in wf.bootstrap(fit, X, n_boot=399, rng=0).confint(), wf.confint(fit, X):
        for name, error in fit.se.items():
            assert_allclose(ends[name], fit.confint()[name], atol=1.2 * error)
    fit.save(tmp_path / "fit.json")
    assert wf.load(tmp_path / "fit.json") == fit
    for draw in plot.histogram, plot.cdf, plot.qq, plot.pp, plot.weibull_probability:
        assert draw(fit, X, ax=Figure().subplots()).lines
    np.savetxt(tmp_path / "x.txt", X)
    assert main(["fit", str(tmp_path / "x.txt"), "--dist", dist, "--format", "csv"]) == 0
    assert repr(float(values(fit)[0]))[:10] in capsys.readouterr().out


@pytest.mark.parametrize(
    ("dist", "options", "message"),
    [
        ("weibull_mixture", {"method": "lmom"}, "choose from mle, mge, mse"),
        ("gengamma", {"method": "qme"}, "choose from mle, mge, lmom, mse"),
        ("weibull_mixture", {"fixed": {"weight": 1}}, "below 1"),
        ("weibull_mixture", {"fixed": {"scale1": 9, "scale2": 3}}, "lower scale"),
        ("gumbel", {"method": "lmom", "fixed": {"loc": 1}}, "must be free"),
    ],
)
def test_what_has_no_meaning_is_refused(dist, options, message):
    with pytest.raises(ValueError, match=message):
        wf.fit(B, dist, **options)
