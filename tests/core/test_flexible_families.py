"""The Kappa, Wakeby, generalised Pareto, Burr and Nakagami. r_parity compares them with R's packages."""

import mpmath
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import integrate, stats

import weibfast as wf

from .. import twins
from ..samples import values

pytestmark = pytest.mark.filterwarnings("ignore::weibfast.doubts.BeyondEndWarning")
MEMBERS = [
    ("gpd", {"loc": 1, "scale": 2, "shape": 0.1}),
    ("gpd", {"loc": 1, "scale": 6, "shape": -0.3}),
    ("kappa", {"xi": 5, "alpha": 3, "k": 0.15, "h": 0.3}),
    ("kappa", {"xi": 15, "alpha": 2, "k": -0.1, "h": -0.4}),
    ("wakeby", {"xi": 1, "alpha": 10, "beta": 5, "gamma": 2, "delta": 0.1}),
    ("burr", {"shape1": 2, "shape2": 3, "scale": 8}),
    ("nakagami", {"shape": 1.4, "scale": 60}),
]
AT_LIMITS = [
    ("gpd", {"loc": 1, "scale": 2, "shape": 0}),
    ("kappa", {"xi": 5, "alpha": 3, "k": 0, "h": 0}),
    ("kappa", {"xi": 5, "alpha": 3, "k": 2e-5, "h": 1.5}),
    ("wakeby", {"xi": 0, "alpha": -2, "beta": 0.5, "gamma": 6, "delta": -0.2}),
    ("wakeby", {"xi": 0, "alpha": 0, "beta": 0, "gamma": 6, "delta": 0}),
]
CURVE = [3, 12, 25], [0, 2000, 2000]
each_member = pytest.mark.parametrize(("dist", "params"), MEMBERS, ids=str)


def box_cox(base, power):
    return (base**power - 1) / power if power else mpmath.log(base)


def above(dist, params, chance):
    """Returns the value that is exceeded with this chance, from the definition in 400 digits."""
    with mpmath.workdps(400):
        q = mpmath.mpf(chance)
        match dist, *map(mpmath.mpf, params.values()):
            case "gpd", loc, scale, shape:
                return float(loc - scale * box_cox(q, -shape))
            case "kappa", xi, alpha, k, h:
                return float(xi - alpha * box_cox(-box_cox(1 - q, h), k))
            case "wakeby", xi, alpha, beta, gamma, delta:
                return float(xi - alpha * box_cox(q, beta) - gamma * box_cox(q, -delta))
            case "burr", shape1, shape2, scale:
                return float(scale * (q ** (-1 / shape1) - 1) ** (1 / shape2))
    return stats.nakagami.isf(chance, params["shape"], scale=params["scale"] ** 0.5)


def sample(dist, params, n=600):
    return wf.Fit.from_params(dist, **params).rvs(n, rng=4)


@pytest.mark.parametrize(("dist", "params"), MEMBERS + AT_LIMITS, ids=str)
def test_functions_follow_the_definition(dist, params):
    fit = wf.Fit.from_params(dist, **params)
    chances = np.array([1e-7, 0.01, 0.5, 0.9, 0.999])
    x = np.array([above(dist, params, chance) for chance in chances])
    assert_allclose([fit.isf(chances), fit.ppf(1 - chances)], [x, x], rtol=1e-9)
    assert_allclose([fit.sf(x), fit.cdf(x)], [chances, 1 - chances], rtol=1e-10)
    assert fit.isf(1e-200) == pytest.approx(above(dist, params, 1e-200), rel=1e-10)
    assert integrate.quad(fit.pdf, x[3], x[1])[0] == pytest.approx(0.89, rel=1e-10)
    assert (fit.cdf([-np.inf, -1e300, np.inf]).tolist(), fit.pdf(-1e300)) == ([0, 0, 1], 0)
    assert np.isnan([fit.ppf(-0.1), fit.ppf(1.1), fit.cdf(np.nan)]).all()


@pytest.mark.parametrize(("dist", "params"), MEMBERS + AT_LIMITS, ids=str)
def test_moments_and_energy(dist, params):
    fit = wf.Fit.from_params(dist, **params)
    # The mean of a function is its integral over the log-odds, where the trapezoid rule is very exact.
    log_odds = np.arange(-60, 120, 0.002)
    chances = 1 / (1 + np.exp(log_odds))
    x = np.where(log_odds > 0, fit.isf(chances), fit.ppf(1 / (1 + np.exp(-log_odds))))
    weights = 0.002 * chances / (1 + np.exp(-log_odds))
    mean = weights @ x
    assert_allclose([fit.mean(), fit.std()], [mean, np.sqrt(weights @ (x - mean) ** 2)], rtol=1e-7)
    assert wf.wind.power_density(fit) == pytest.approx(1.225 / 2 * weights @ np.maximum(x, 0) ** 3, rel=1e-7)
    power = np.interp(x, *CURVE, left=0, right=0)
    assert wf.wind.annual_energy(fit, *CURVE) == pytest.approx(8760 * weights @ power, rel=1e-3)
    assert wf.wind.most_probable_speed(fit) == pytest.approx(x[fit.pdf(x).argmax()], abs=0.01)


def test_a_kappa_whose_lower_tail_has_no_third_moment_still_has_a_power_density():
    fit = wf.Fit.from_params("kappa", xi=8, alpha=2, k=0.5, h=-0.9)
    expected = 1.225 / 2 * integrate.quad(lambda x: x**3 * stats.kappa4.pdf(x, -0.9, 0.5, 8, 2), 0, 12)[0]
    assert wf.wind.power_density(fit) == pytest.approx(expected, rel=1e-7)


@each_member
def test_l_moments_are_matched(dist, params):
    x = sample(dist, params)
    fit = wf.fit(x, dist, method="lmom")
    count = len(params)
    legendre = [np.polynomial.Legendre.basis(order, [0, 1]) for order in range(count)]
    found = [integrate.quad(lambda p, weight=weight: fit.ppf(p) * weight(p), 0, 1)[0] for weight in legendre]
    assert_allclose(found, twins.sample_l_moments(x, count), rtol=1e-6)


@pytest.mark.parametrize(("dist", "params"), [each for each in MEMBERS if each[0] != "wakeby"], ids=str)
def test_the_likelihood_and_its_errors(dist, params):
    x = sample(dist, params)
    fixed = {"loc": 1} if dist == "gpd" else {}
    fit = wf.fit(x, dist, fixed=fixed)
    free = [name for name in params if name not in fixed]

    def deviance(point):
        return -wf.Fit.from_params(dist, **fixed, **dict(zip(free, point, strict=True))).to_scipy().logpdf(x).sum()

    point = np.array([fit.params[name] for name in free])
    errors = np.array([fit.se[name] for name in free])
    slope, curvature = twins.derivatives(deviance, point, 1e-3 * errors)
    assert fit.loglik == pytest.approx(-deviance(point), rel=1e-11)
    assert_allclose(slope * errors, 0, atol=1e-3)
    assert_allclose(np.sqrt(np.diag(np.linalg.inv(curvature))), errors, rtol=2e-3)


def test_a_free_pareto_location_is_the_smallest_value():
    x = sample(*MEMBERS[0])
    fit = wf.fit(x, "gpd")
    assert_allclose(values(fit), values(wf.fit(x, "gpd", fixed={"loc": x.min()})), rtol=1e-9)
    assert np.isnan(fit.se["loc"])
    assert fit.pdf(x.min()) > 0
    with pytest.raises(wf.FitError, match="below the fixed loc"):
        wf.fit(x, "gpd", fixed={"loc": 2})


def test_pareto_l_moments_above_a_known_threshold():
    x = sample(*MEMBERS[0])
    mean, l_scale = twins.sample_l_moments(x - 1, 2)
    shape = 2 - mean / l_scale
    assert_allclose(values(wf.fit(x, "gpd", method="lmom", fixed={"loc": 1})), [1, mean * (1 - shape), shape])


@each_member
def test_each_works_everywhere(dist, params, tmp_path):
    x = sample(dist, params)
    fit = wf.fit(x, dist)
    assert fit.status == "ok"
    assert wf.fit_many([x, x[::-1]], dist)[0] == fit
    assert wf.gof(fit, x, n_boot=40, rng=0).pvalues["cvm"] > 0.02
    low, high = wf.bootstrap(fit, x, n_boot=100, rng=0).apply(lambda each: each.ppf(0.9)).confint(0.99)
    assert low < above(dist, params, 0.1) < high
    assert_allclose(wf.wind.at_height(fit, 10, 40, alpha=0.5).ppf([0.1, 0.8]), 2 * fit.ppf([0.1, 0.8]), rtol=1e-12)
    assert_allclose(wf.fit(1e6 * x, dist).ppf([0.1, 0.8]), 1e6 * fit.ppf([0.1, 0.8]), rtol=1e-7)
    fit.save(tmp_path / "fit.json")
    assert wf.load(tmp_path / "fit.json") == fit
    assert_allclose(wf.plot.qq(fit, x, ax=Figure().subplots()).lines[0].get_xdata()[300], fit.ppf(0.5), rtol=0.02)
    assert_allclose(getattr(wf.r, f"p{dist}")(x, **fit.params), fit.to_scipy().cdf(x), atol=1e-12)


def test_a_wakeby_from_a_table_is_that_of_its_midpoints():
    edges = np.arange(0.0, 41)
    counts = np.histogram(sample(*MEMBERS[4]), edges)[0]
    expected = wf.fit(np.repeat(edges[1:] - 0.5, counts), "wakeby")
    assert_allclose(values(wf.fit_binned(edges, counts, "wakeby")), values(expected), rtol=1e-9)


def test_outside_the_region_the_status_says_so():
    peaked = stats.t.ppf((np.arange(200) + 0.5) / 200, 2) + 30
    with pytest.warns(wf.FitWarning, match="outside_region: no Kappa"):
        fit = wf.fit(peaked, "kappa", method="lmom")
    assert_allclose(values(fit), [30, twins.sample_l_moments(peaked, 2)[1], 0, -1], atol=1e-12)
    two_heaps = np.append(np.linspace(1, 2, 100), np.linspace(10, 11, 100))
    left_skewed = 50 - stats.expon.ppf((np.arange(200) + 0.5) / 200)
    for x, dist, threshold in [(two_heaps, "wakeby", 0), (left_skewed, "burr", 0), (left_skewed, "gamma", "fit")]:
        assert wf.fit_many([x], dist, method="lmom", threshold=threshold).status.tolist() == ["outside_region"]


def test_every_kappa_is_found_again_from_its_own_l_moments(rng):
    k, h = rng.uniform([-0.3, -0.6], [0.8, 2], (200, 2)).T
    fits = wf.Fits.from_params("kappa", xi=0, alpha=1, k=k, h=h)
    found = wf.fit_many(fits.ppf((np.arange(20_000)[:, None] + 0.5) / 20_000), "kappa", method="lmom", axis=0)
    assert set(found.status) == {"ok"}
    assert_allclose([found.params["k"], found.params["h"]], [k, h], atol=0.03)


@pytest.mark.parametrize("dist", ["weibull", "gamma", "lnorm", "llogis", "nakagami", "rayleigh"])
def test_a_threshold_by_l_moments(dist, rng):
    x = 3 + 6 * rng.weibull(1.8, 200)
    fit = wf.fit(x, dist, method="lmom", threshold="fit")
    count = len(fit.params)
    assert_allclose(twins.law_l_moments(fit.to_scipy())[:count], twins.l_moments(x)[:count], rtol=1e-7)
    assert fit.loglik == pytest.approx(fit.to_scipy().logpdf(x).sum(), rel=1e-10)


def test_a_threshold_above_a_value_is_doubted(rng):
    x = np.append(3 + rng.weibull(1.2, 200), 2.5)
    assert "beyond_end" in wf.fit(x, method="lmom", threshold="fit").doubts
    assert "threshold lies above" in repr(wf.compare(x, "weibull", "lmom", thresholds=[0, "fit"], by="ks"))


def test_a_burr_that_becomes_a_weibull_is_unbounded():
    x = stats.weibull_min.ppf(np.linspace(0.02, 0.98, 200), 2)
    with pytest.warns(wf.FitWarning, match="becomes a Weibull"):
        assert wf.fit(x, "burr").loglik == pytest.approx(wf.fit(x).loglik, abs=1e-3)


def test_refusals():
    with pytest.raises(ValueError, match="alpha \\+ gamma"):
        wf.Fit.from_params("wakeby", xi=0, alpha=-3, beta=1, gamma=2, delta=0)
    with pytest.raises(ValueError, match="choose from lmom"):
        wf.fit(np.arange(1, 20), "wakeby", method="mle")
    with pytest.raises(ValueError, match="leave fixed out"):
        wf.fit(np.arange(1, 20), "kappa", method="lmom", fixed={"h": 0})


@pytest.mark.parametrize("shape", [2, 2.5, 3])
@pytest.mark.parametrize("n", [300, 3000])
def test_a_pareto_maximum_near_the_end_of_the_support_is_not_passed(shape, n, rng):
    for x in 8 * rng.weibull(shape, (5, n)):
        fit = wf.fit(x, "gpd", fixed={"loc": 0})
        assert fit.status == "ok"
        assert fit.loglik >= stats.genpareto.logpdf(x, *stats.genpareto.fit(x, floc=0)).sum() - 1e-8


@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
def test_no_held_h_gives_a_kappa_a_higher_likelihood():
    rows = stats.kappa4.rvs(-3, -0.05, 9, 1.5, size=(30, 300), random_state=0)
    free = wf.fit_many(rows, "kappa")
    is_ok = free.status == "ok"
    assert is_ok.sum() > 20
    for h in -8, -5, -3, -2, -0.5, 0.2:
        held = wf.fit_many(rows, "kappa", fixed={"h": h})
        assert not np.any(is_ok & (held.status == "ok") & (held.loglik > free.loglik + 1e-7))


def test_a_start_is_found_where_the_support_ends_at_the_location():
    x = stats.genpareto.rvs(-0.1, size=300, random_state=0)
    with pytest.warns(wf.FitWarning, match="fit 'gpd'"):
        fit = wf.fit(x, "kappa", fixed={"h": 1})
    assert fit.params["xi"] == pytest.approx(x.min())
    assert np.isfinite(fit.loglik)


@pytest.mark.parametrize("options", [{}, {"n_boot": 19, "rng": 0}])
@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
def test_a_wakeby_is_judged_on_a_record_with_calms_and_rounding(options, rng):
    x = np.round(8 * rng.weibull(2, 3000))
    x[x < 3] = 0
    fit = wf.fit(x, "wakeby", method="lmom", calm=0)
    assert wf.gof(fit, x, **options).ks == pytest.approx(stats.kstest(x[x > 0], fit.cdf).statistic)
