"""A user's own SciPy distribution, beside the same family in the core."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weibfast as wf

from ..samples import airport_knots

AT_ZERO = {"loc": 0}
NUMERICAL = 1e-6  # The derivatives are central differences.


class HalfLogistic(stats.rv_continuous):
    def _pdf(self, x):
        return stats.halflogistic.pdf(x)

    def _cdf(self, x):
        return np.tanh(x / 2)

    def _ppf(self, q):
        return 2 * np.arctanh(q)


@pytest.fixture
def x(rng):
    return np.append(8 * rng.weibull(2, 300), [0, np.nan])


def assert_same_weibull(theirs, ours):
    assert_allclose([theirs.params["c"], theirs.params["scale"]], list(ours.params.values()), rtol=NUMERICAL)
    assert_allclose([theirs.se["c"], theirs.se["scale"]], list(ours.se.values()), rtol=1e-4)
    assert theirs.aic == pytest.approx(ours.aic, rel=NUMERICAL)
    assert (theirs.n, theirs.n_calm, theirs.n_missing, theirs.status) == (ours.n, ours.n_calm, ours.n_missing, "ok")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "mge"},
        {"method": "mse"},
        {"calm": 2, "calm_policy": "censor"},
        {"calm": 2, "calm_policy": "truncate"},
        {"errors": "serial"},
        {"weights": np.arange(302) % 3},
    ],
    ids=lambda options: "-".join(options),
)
def test_the_same_rules_and_methods(x, options):
    assert_same_weibull(wf.fit(x, stats.weibull_min, fixed=AT_ZERO, **options), wf.fit(x, **options))


def test_records_intervals_and_batches(x, rng):
    knots = airport_knots(12 * rng.weibull(2, 3000))
    assert_same_weibull(
        wf.fit(knots, stats.weibull_min, fixed=AT_ZERO, recording="auto"), wf.fit(knots, recording="auto")
    )
    ends = np.floor(x[:300]), np.floor(x[:300]) + 2
    assert_same_weibull(wf.fit_intervals(*ends, stats.weibull_min, fixed=AT_ZERO), wf.fit_intervals(*ends))
    fits = wf.fit_many([x, -x, 2 * x], stats.weibull_min, fixed=AT_ZERO, workers=2)
    assert fits.status.tolist() == ["ok", "invalid", "ok"]
    assert_same_weibull(fits[2], wf.fit(2 * x))


def test_judging_and_energy(x):
    theirs, ours = wf.fit(x, stats.weibull_min, fixed=AT_ZERO), wf.fit(x)
    assert wf.gof(theirs, x).to_dict() == pytest.approx(wf.gof(ours, x).to_dict(), rel=1e-4)
    assert wf.gof(theirs, x, n_boot=19, rng=0).pvalues["ad"] >= 0.1
    assert wf.wind.power_density(theirs) == pytest.approx(wf.wind.power_density(ours), rel=NUMERICAL)
    drawn = [wf.bootstrap(fit, x, kind="resample", n_boot=20, rng=0).se["scale"] for fit in (theirs, ours)]
    assert drawn[0] == pytest.approx(drawn[1], rel=1e-4)
    assert wf.bootstrap(theirs, x, n_boot=40, rng=0).se["c"] == pytest.approx(ours.se["shape"], rel=0.4)
    ranking = wf.compare(x, ["weibull", stats.weibull_min, stats.norm])
    assert ranking["dist"].tolist() == ["weibull", "scipy.weibull_min", "scipy.norm"]
    assert ranking["loglik"][1] == pytest.approx(wf.fit(x, threshold="fit").loglik, rel=1e-9)


@pytest.mark.parametrize(
    "frozen", [stats.rice(1.5, 0, 4), stats.t(5, -3, 2), stats.kappa4(0.3, 0.15, 5, 3), stats.exponweib(2, 1.5, 0, 5)]
)
def test_the_likelihood_is_never_below_scipys(frozen):
    x = frozen.rvs(200, random_state=1)
    fit = wf.fit(x, frozen.dist, fixed=AT_ZERO if frozen.support()[0] == 0 else None)
    assert fit.status == "ok"
    assert fit.loglik == pytest.approx(fit.to_scipy().logpdf(x).sum(), rel=1e-12)
    assert fit.loglik >= frozen.logpdf(x).sum()


def test_an_optimum_at_the_smallest_value_says_so(rng):
    x = 2 + rng.exponential(3, 100)
    with pytest.warns(wf.FitWarning, match="boundary: an end"):
        assert_allclose(list(wf.fit(x, stats.expon).params.values()), [x.min(), x.mean() - x.min()], rtol=1e-9)


def test_scipys_own_is_saved_by_name_and_a_subclass_is_refused(x, tmp_path):
    fit = wf.fit(x, stats.halflogistic, fixed=AT_ZERO)
    fit.save(tmp_path / "fit.json")
    assert wf.load(tmp_path / "fit.json") == fit == wf.fit(x, fit.dist, **fit.options)
    own = wf.fit(x, HalfLogistic(a=0, name="halflogistic"), fixed=AT_ZERO)
    assert own.params["scale"] == pytest.approx(fit.params["scale"], rel=NUMERICAL)
    assert pickle.loads(pickle.dumps(own)).ppf(0.5) == own.ppf(0.5) == wf.fit(x, own.dist, **own.options).ppf(0.5)
    with pytest.raises(TypeError, match="holds no code"):
        own.save(tmp_path / "own.json")
    assert not (tmp_path / "own.json").exists()


def test_an_exception_in_the_distribution_reaches_the_caller(x):
    class Broken(HalfLogistic):
        def _cdf(self, x):
            raise KeyError("mine")

    fit = wf.fit(x, Broken(a=0, name="broken"), fixed=AT_ZERO)
    for call in (
        lambda: fit.cdf(3),
        lambda: wf.gof(fit, x),
        lambda: wf.fit_many([x, x], fit.dist, method="mge", workers=2),
    ):
        with pytest.raises(KeyError, match="mine"):
            call()


@pytest.mark.parametrize(
    ("dist", "options", "error", "message"),
    [
        (stats.rice(1), {}, TypeError, "without parameters"),
        (stats.poisson, {}, TypeError, "rv_continuous"),
        (stats.gausshyper, {}, ValueError, "at most 3"),
        ("scipy.ttest_ind", {}, ValueError, "no continuous distribution"),
        (stats.rice, {"method": "lmom"}, ValueError, "choose from mle, mge, mse"),
        (stats.rice, {"fixed": {"shape": 1}}, ValueError, "has b, loc, scale"),
    ],
)
def test_refusals(x, dist, options, error, message):
    with pytest.raises(error, match=message):
        wf.fit(x, dist, **options)


@pytest.mark.parametrize("skew", [-0.5, -0.03, 0.5])
def test_a_quantile_that_rounds_to_infinity_leaves_the_power_density_finite(skew):
    given = wf.Fit.from_params(stats.pearson3, skew=skew, loc=10, scale=2)
    cube = stats.pearson3(skew, 10, 2).expect(lambda v: v**3, lb=0, ub=40)
    assert wf.wind.power_density(given) == pytest.approx(0.6125 * cube, rel=1e-6)
