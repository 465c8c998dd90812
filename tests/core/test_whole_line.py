"""The families that live on the whole line, and a third parameter."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import weibfast as wf
from weibfast import wind

from .. import twins
from ..samples import DISTANCES, B, values

both = pytest.mark.parametrize("dist", ["norm", "gev"])
X = stats.genextreme.rvs(-0.1, -1, 3, size=400, random_state=np.random.RandomState(0))
SHAPES = [-0.6, -0.2, -1e-3, -1e-9, 0, 1e-14, 1e-5, 0.04, 0.3]


def gev(shape, loc=2):
    return wf.Fit.from_params("gev", loc=loc, scale=3, shape=shape)


def test_the_normal_has_its_closed_form():
    fit = wf.fit([*X, 0, np.nan], "norm")
    x = np.append(X, 0)
    assert_allclose(values(fit), [x.mean(), x.std()], rtol=1e-13)
    assert_allclose(list(fit.se.values()), x.std() / np.sqrt([401, 802]), rtol=1e-13)
    assert_allclose(fit.loglik, stats.norm.logpdf(x, x.mean(), x.std()).sum(), rtol=1e-13)
    assert (fit.n, fit.n_calm, fit.n_missing) == (401, 0, 1)
    assert_allclose(values(wf.fit(x, "norm", method="mme")), values(fit), rtol=1e-13)
    assert_allclose(wf.fit(x, "norm", method="qme").ppf([0.25, 0.75]), np.quantile(x, [0.25, 0.75]), rtol=1e-11)


@pytest.mark.parametrize(
    ("dist", "fixed"),
    [
        *(("norm", fixed) for fixed in ({}, {"mean": -2}, {"sd": 2})),
        *(("gev", fixed) for fixed in ({}, {"shape": 0}, {"shape": 0.4}, {"shape": -0.3}, {"loc": 0}, {"scale": 4})),
        ("gev", {"shape": 0.4, "scale": 1}),
        ("gev", {"loc": 0, "scale": 4}),
    ],
    ids=str,
)
def test_likelihood_and_information(dist, fixed):
    fit = wf.fit(X, dist, fixed=fixed)
    free = [name for name in fit.params if name not in fixed]
    assert_allclose(fit.loglik, twins.law(dist, fit.params).logpdf(X).sum(), rtol=1e-12)
    hessian = twins.assert_minimum(fit, lambda law: -law.logpdf(X).sum(), free, step=1e-4)
    places = [list(fit.params).index(name) for name in free]
    assert_allclose(fit.cov[np.ix_(places, places)], np.linalg.inv(hessian), rtol=2e-4, atol=1e-7)
    assert all(np.isnan(fit.se[name]) and fit.params[name] == value for name, value in fixed.items())


@both
@pytest.mark.parametrize("distance", DISTANCES)
def test_distances(dist, distance):
    fit = wf.fit(X, dist, method="mge", distance=distance)

    def objective(point):
        return twins.distance(distance, twins.law(dist, dict(zip(fit.params, point, strict=True))), X)

    assert_allclose(fit.objective, objective(values(fit)), rtol=1e-10)
    assert fit.objective <= optimize.minimize(objective, values(fit), method="Nelder-Mead").fun + 1e-10


@both
@pytest.mark.parametrize("step", [1, 1e-4])
def test_rounded_values(dist, step):
    x = np.round(X / step) * step
    fit = wf.fit(x, dist, resolution=step)
    assert_allclose(fit.loglik, twins.interval_loglik(fit.to_scipy(), x - step / 2, x + step / 2), rtol=1e-10)
    assert_allclose(values(wf.fit_intervals(x - step / 2, x + step / 2, dist)), values(fit), rtol=1e-9)
    if step == 1:
        twins.assert_minimum(fit, lambda law: -twins.interval_loglik(law, x - 0.5, x + 0.5))


@both
def test_calms_exist_only_if_asked_for(dist):
    x = np.maximum(X + 2, 0)
    assert wf.fit_many(x, dist)[0].n == len(x)
    dropped, censored = wf.fit(x, dist, calm=0), wf.fit(x, dist, calm=0, calm_policy="censor")
    assert (dropped.n, dropped.options) == (np.sum(x > 0), {"calm": 0})
    twins.assert_minimum(censored, lambda law: -twins.interval_loglik(law, np.where(x > 0, x, -np.inf), x))
    with pytest.raises(wf.FitError, match="-999"):
        wf.fit([*x, -999], dist, calm=0)
    assert {fit.n for fit in wf.compare(x, ["weibull", dist], calm_policy="truncate").fits} == {dropped.n}


@both
@pytest.mark.parametrize("method", ["mle", "mge"])
@pytest.mark.parametrize(("factor", "shift"), [(1e-300, 0), (1e300, 0), (1, 2.0**30), (2.0**-20, -7)])
def test_equivariance_weights_and_batches(dist, method, factor, shift):
    x, counts = np.round(X * 64) / 64, np.arange(400) % 3
    plain = wf.fit(np.repeat(x, counts), dist, method=method)
    (moved,) = wf.fit_many([factor * x + shift], dist, method=method, weights=counts)
    assert_allclose(values(moved)[:2], values(plain)[:2] * factor + [shift, 0], rtol=1e-9)
    assert_allclose(values(moved)[2:], values(plain)[2:], rtol=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_gev_functions_keep_their_digits_through_shape_zero(shape):
    law, p = gev(shape), [1e-200, 1e-9, 0.2, 0.5, 0.99, 1 - 1e-7]
    with mp.workdps(90):
        xi = mp.mpf(shape or 1e-25)
        x = [float(2 + 3 * ((-mp.log(q)) ** -xi - 1) / xi) for q in p]
        z = [(1 + xi * (mp.mpf(value) - 2) / 3) ** (-1 / xi) for value in x]
        exact = [[mp.exp(-each), -mp.expm1(-each), each ** (1 + xi) * mp.exp(-each) / 3] for each in z]
        g1, g2 = mp.gamma(1 - xi), mp.gamma(1 - 2 * xi)
        moments = [float(2 + 3 * (g1 - 1) / xi), float(3 * mp.sqrt(g2 - g1**2) / abs(xi))]
    assert_allclose(law.ppf(p), x, rtol=1e-13)
    assert_allclose(np.transpose([law.cdf(x), law.sf(x), law.pdf(x)]), np.array(exact, float), rtol=1e-11)
    assert_allclose([law.mean(), law.std()], moments, rtol=1e-12)


def test_beyond_the_ends():
    x = [-np.inf, -1e300, -9, np.nan, 13, 1e300, np.inf]
    for law in gev(0.3), gev(-0.3), wf.Fit.from_params("norm", mean=1, sd=2):
        with np.errstate(all="ignore"):
            for name, at in ("cdf", x), ("sf", x), ("pdf", x[1:-1]), ("ppf", [-1, 0, 1, 2]):
                assert_allclose(getattr(law, name)(at), getattr(law.to_scipy(), name)(at), rtol=1e-12)
    assert gev(0.6).std() == gev(1).mean() == wind.power_density(gev(0.4)) == np.inf


@pytest.mark.parametrize(
    "law", [gev(0.1), gev(0), gev(-0.3, 9), wf.Fit.from_params("norm", mean=4, sd=3)], ids=range(4)
)
def test_energy_figures_count_only_speeds_above_zero(law):
    frozen, speeds = law.to_scipy(), np.linspace(0, 40, 400_001)
    cube = integrate.quad(lambda v: v**3 * frozen.pdf(v), 0, frozen.support()[1], epsrel=1e-11)[0]
    assert_allclose(wind.power_density(law), 0.6125 * cube, rtol=1e-7)
    assert_allclose(wind.most_probable_speed(law), speeds[frozen.pdf(speeds).argmax()], atol=1e-4)
    assert_allclose(wind.max_energy_speed(law), speeds[(speeds**3 * frozen.pdf(speeds)).argmax()], atol=1e-4)


@both
def test_inference_and_saving(dist, tmp_path):
    fit = wf.fit(X, dist)
    judged, law = wf.gof(fit, X, n_boot=39, rng=0), fit.to_scipy()
    assert_allclose([judged.ks, judged.cvm, judged.ad], [twins.distance(name, law, X) for name in ("KS", "CvM", "AD")])
    assert_allclose(judged.cells["expected"], 400 * np.diff(law.cdf(judged.cells["upper"]), prepend=0))
    assert_allclose(judged.power_error, law.moment(3) / np.mean(X**3) - 1, rtol=1e-6)
    assert (judged.pvalues["ad"] > 0.05) == (dist == "gev")
    assert_allclose(list(wf.bootstrap(fit, X, rng=0).se.values()), list(fit.se.values()), rtol=0.15)
    fit.save(tmp_path / "fit.json")
    assert wf.load(tmp_path / "fit.json") == fit


def test_a_gev_likelihood_without_a_maximum_is_flagged():
    with pytest.warns(wf.FitWarning):
        assert wf.fit(10 - np.linspace(0, 2, 30) ** 3, "gev").status != "ok"


@pytest.mark.parametrize(
    ("dist", "options", "message"),
    [
        ("gev", {"method": "mme"}, "choose from mle, mge"),
        ("norm", {"threshold": "fit"}, "location of its own"),
        ("norm", {"calm_policy": "censor"}, "unless calm is given"),
        ("gev", {"fixed": {"scale": -1}}, "above 0"),
    ],
)
def test_what_has_no_meaning_is_refused(dist, options, message):
    with pytest.raises(ValueError, match=message):
        wf.fit(B, dist, **options)


@pytest.mark.parametrize("step", [1, 1e-9])
def test_calms_that_pass_for_data_warn(step, rng):
    x = step * np.round(rng.gumbel(5, 2.5, 20_000) / step)
    assert wf.fit(x, "gumbel", recording="auto").status == "ok"
    x[x < 2.5] = 0
    with pytest.warns(wf.FitWarning, match="pass calm=0"):
        wf.fit(x, "gumbel", recording="auto")
    assert_allclose(values(wf.fit(x, "gumbel", recording="auto", calm=0)), [5, 2.5], rtol=0.015)


def test_real_negative_values_are_not_sent_to_nan():
    with pytest.raises(wf.FitError, match="raise them to 0"):
        wf.fit(X, "norm", calm=1, calm_policy="censor")


def test_a_gev_that_ends_below_a_value(rng):
    x = 30 * np.random.default_rng(0).weibull(6, 25)
    with pytest.warns(wf.FitWarning, match="ends short"):
        fit = wf.fit(x, "gev", method="lmom")
    with pytest.warns(wf.FitWarning, match="ends short"):
        as_bad = np.isinf(wf.fit_many(fit.rvs((4000, 25), rng=rng), "gev", method="lmom").loglik).mean()
    assert fit.ppf(1) < x.max()
    assert wf.gof(fit, x, n_boot=1999, rng=0).pvalues["ad"] == pytest.approx(as_bad, abs=0.035)
