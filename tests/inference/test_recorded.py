"""Ranking, goodness of fit, the bootstrap and pictures for rounded, censored, truncated, binned and interval data."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import weibfast as wf
from weibfast import plot, wind
from weibfast._inference.classes import turnbull

from .. import twins
from ..samples import KNOT, airport_knots, values

EDGES = np.append(np.arange(0, 20.0, 1.5), np.inf)


def binned(x):
    return wf.Binned(EDGES, np.histogram(x, EDGES)[0])


def inspected(x):
    """Each value is bracketed by two inspections of its own, or a third of them seen exactly."""
    rng = np.random.default_rng(int(x[0] * 1e9))
    first, second = np.sort(rng.uniform(1, 14, (2, len(x))), axis=0)
    left = np.select([x < first, x < second], [np.nan, first], second)
    right, exact = np.select([x < first, x < second], [first, second], np.nan), rng.random(len(x)) < 1 / 3
    return wf.Intervals(np.where(exact, x, left), np.where(exact, x, right))


KINDS = {
    "rounded": (airport_knots, {"recording": "auto"}),
    "rounded twice": (lambda x: (airport_knots(x) * KNOT).round(1), {"recording": "auto"}),
    "floor": (lambda x: np.maximum(x, 2), {"recording": "auto"}),
    "truncated": (lambda x: x, {"calm": 4, "calm_policy": "truncate"}),
    "rounded and truncated": (airport_knots, {"calm": 2.5, "resolution": 1, "calm_policy": "truncate"}),
    "binned": (binned, {}),
    "binned and truncated": (binned, {"calm": 3, "calm_policy": "truncate"}),
    "intervals": (inspected, {}),
}
every_kind = pytest.mark.parametrize("kind", KINDS)


def fitted(kind, x, dist="weibull"):
    data, options = KINDS[kind][0](x), KINDS[kind][1]
    if isinstance(data, wf.Binned):
        return wf.fit_binned(data.edges, data.counts, dist, **options), data
    if isinstance(data, wf.Intervals):
        return wf.fit_intervals(data.left, data.right, dist), data
    return wf.fit(data, dist, **options), data


@every_kind
@pytest.mark.filterwarnings("ignore:there are far more calms")
def test_the_true_family_wins_and_passes(kind, rng):
    x = 8 * rng.weibull(2.4, 6000)
    (fit, data), wrong = fitted(kind, x), fitted(kind, x, "lnorm")[0]
    for by in "aic", "ad":
        assert wf.compare(data, by=by, **KINDS[kind][1]).best == fit
    judged = wf.gof(fit, data, n_boot=39, rng=0)
    assert judged.ad < 1.5
    assert judged.pvalues["ad"] > 0.05 >= wf.gof(wrong, data, n_boot=39, rng=0).pvalues["ad"]
    assert not abs(judged.power_error) > 0.03


@every_kind
@pytest.mark.simulation
def test_the_five_percent_test_rejects_five_percent(kind, rng):
    found = [wf.gof(*fitted(kind, x), n_boot=19, rng=rng).pvalues for x in 8 * rng.weibull(2, (400, 300))]
    for name in ("ks", "cvm", "ad") if kind == "intervals" else found[0]:
        assert 0.018 < np.mean([each[name] <= 0.05 for each in found]) < 0.088, name  # three standard errors


@every_kind
@pytest.mark.parametrize("how", ["parametric", "resample"])
def test_bootstrap_agrees_with_the_information(kind, how, rng):
    fit, data = fitted(kind, 8 * rng.weibull(2, 1500))
    boot = wf.bootstrap(fit, data, kind=how, n_boot=400, rng=0)
    assert_allclose(list(boot.se.values()), list(fit.se.values()), rtol=0.15)
    assert_allclose([each.mean() for each in boot.replicates.params.values()], values(fit), rtol=0.008)
    low, high = boot.apply(wind.power_density).confint(0.5)
    assert low < wind.power_density(fit) < high


@every_kind
def test_pictures_put_a_true_fit_on_the_data(kind, rng):
    fit, data = fitted(kind, 8 * rng.weibull(2, 20_000))
    assert_allclose(*plot.pp(fit, data).lines[0].get_data(), atol=0.015)
    fitted_quantiles, seen = plot.qq(fit, data).lines[0].get_data()
    assert np.median(np.abs(fitted_quantiles / seen - 1)) < 0.01
    ax = plot.histogram(fit, data)
    bars = np.array([(bar.get_center()[0], bar.get_height()) for bar in ax.patches if bar.get_height()])[1:]
    assert np.median(np.abs(np.interp(bars[:, 0], *ax.lines[0].get_data()) / bars[:, 1] - 1)) < 0.15
    assert plot.cdf(fit, data).lines
    assert plot.weibull_probability(fit, data).lines
    plt.close("all")


def test_class_distances_are_those_of_the_interpolated_distribution_function(rng):
    x = airport_knots(7.8 * rng.weibull(2.1, 2000))
    fit, edges = wf.fit(x, recording="auto"), np.append(0, np.arange(2.5, x.max() + 1))
    u, shares = np.append(fit.cdf(edges), 1), [*(np.mean(x < edge) for edge in edges), 1]
    at = np.linspace(0, 1, 400_001)[1:-1]
    gaps = np.interp(at, u, shares) - at
    for judged in wf.gof(fit, x), wf.gof(fit, wf.Binned(edges, np.diff(shares[:-1]) * 2000)):
        assert_allclose(
            [judged.ks, judged.cvm], [np.abs(shares - u).max(), 2000 * integrate.trapezoid(gaps**2, at)], rtol=1e-4
        )
        assert_allclose(judged.ad, 2000 * integrate.trapezoid(gaps**2 / (at * (1 - at)), at), rtol=0.05)


def test_distances_of_a_truncated_fit_are_those_of_the_conditional_law(rng):
    x = 8 * rng.weibull(2, 500)
    fit = wf.fit(x, calm=5, calm_policy="truncate")
    law = stats.truncweibull_min(fit.params["shape"], 5 / fit.params["scale"], 50, scale=fit.params["scale"])
    judged = wf.gof(fit, x)
    assert_allclose(
        [judged.ks, judged.cvm, judged.ad], [twins.distance(each, law, x[x > 5]) for each in ("KS", "CvM", "AD")]
    )


def test_a_binned_fit_has_its_own_chi_square_cells(rng, tmp_path):
    x = 8 * rng.weibull(2, 20_000)
    table = binned(x)
    wf.fit_binned(EDGES, table.counts).save(tmp_path / "fit.json")
    fit = wf.load(tmp_path / "fit.json")
    expected = stats.chisquare(table.counts, 20_000 * np.diff(fit.to_scipy().cdf(EDGES))).statistic
    for judged in wf.gof(fit, table), wf.gof(fit, EDGES[:-1] + 0.75, weights=table.counts), wf.gof(fit, x):
        assert_allclose([judged.chisq, judged.chisq_df], [expected, len(table.counts) - 3])
    assert_allclose(judged.ks, stats.kstest(x, fit.cdf).statistic)
    sparse = wf.Binned(np.arange(40), np.histogram(x[:300], np.arange(40))[0])
    assert wf.gof(wf.fit_binned(sparse.edges, sparse.counts), sparse).cells["expected"].min() >= 5


def test_turnbull_is_kaplan_meier_on_right_censored_data(rng):
    x, ends = rng.weibull(2, 60), rng.uniform(0, 2, 60)
    seen = np.minimum(x, ends)
    knots, shares = turnbull((seen, np.where(x < ends, x, np.inf), np.ones(60)))
    expected = stats.ecdf(stats.CensoredData.right_censored(seen, x >= ends)).cdf.evaluate(x[x < ends])
    assert_allclose(shares[np.searchsorted(knots, x[x < ends]) + 1], expected, atol=2e-3)


def test_compare_warns_when_the_recording_would_change_the_winner(rng):
    x = 7.8 * rng.weibull(1.8, 8760)
    with pytest.warns(wf.FitWarning, match="best family is weibull, not .*recording='auto'"):
        assert wf.compare(airport_knots(x)).best.dist != "weibull"
    assert wf.compare(x.round(2)).best.dist == "weibull"


@pytest.mark.parametrize("n_boot", [0, 39])
def test_gof_warns_when_only_the_recording_is_at_fault(n_boot, rng):
    x, other = airport_knots(7.8 * rng.weibull(2, 8760)), airport_knots(rng.lognormal(2, 0.5, 8760))
    with pytest.warns(wf.FitWarning, match="only because of rounding or calms"):
        wf.gof(wf.fit(x), x, n_boot=n_boot, rng=0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wf.gof(wf.fit_many([x, other]), [x, other], n_boot=n_boot, rng=0)
    assert [str(warning.message)[:11] for warning in caught] == ["1 of 2 fits"]


def test_gof_and_bootstrap_can_find_the_recording_themselves(rng):
    x, keys = airport_knots(7.8 * rng.weibull(2, 3000)), np.arange(3000) % 50
    plain, recorded = wf.fit(x), wf.fit(x, recording="auto")
    assert wf.gof(plain, x, recording="auto").to_dict() == wf.gof(recorded, x).to_dict()
    assert wf.bootstrap(plain, x, recording="auto", n_boot=9, rng=0).se == wf.bootstrap(recorded, x, n_boot=9, rng=0).se
    found = wf.gof(wf.fit_groups(x, keys), x, keys=keys, recording="auto").ad
    assert_allclose(found, wf.gof(wf.fit_groups(x, keys, recording="auto"), x, keys=keys).ad)
    truth = wf.Fit.from_params(shape=2, scale=7.8)
    assert wf.gof(truth, x, recording="auto", n_boot=39, rng=0).pvalues["ad"] > 0.05


def test_the_weibull_wins_at_jfk(real_files):
    x = wf.io.read(real_files / "iem_asos_jfk.txt").speed
    assert wf.compare(x, recording="auto").best.dist == "weibull"


@pytest.mark.parametrize("stray", [1.5, 2.5])
def test_a_threshold_inside_the_class_of_a_value_off_the_step_can_be_judged(stray):
    x, weights = [4, stray], [1000, 1]
    fit = wf.fit(x, "rayleigh", weights=weights, threshold="fit", recording="auto")
    assert 2 < fit.params["threshold"] < 2.5
    assert wf.gof(fit, x, weights=weights).n == 1001


@pytest.mark.parametrize(("dist", "edges"), [("norm", [0, 2, 4, 6, 8, 11, np.inf]), ("weibull", [1, 3, 5, 7, 9, 11])])
def test_replicates_of_a_table_may_fall_outside_it(dist, edges):
    table = wf.Binned(edges, [1265, 1573, 2161, 2161, 2073, 766][: len(edges) - 1])
    fit = wf.fit_binned(table.edges, table.counts, dist)
    for name, (low, high) in wf.bootstrap(fit, table, rng=0).confint().items():
        assert abs((low + high) / 2 - fit.params[name]) < 0.4 * fit.se[name]


def test_a_table_of_speeds_has_all_below_0_in_its_first_class():
    edges = np.array([0, 2, 4, 6, 8, 11, np.inf])
    table = wf.Binned(edges, np.round(1e4 * np.diff(stats.norm(6, 3.5).cdf(edges[1:]), prepend=0)))
    best = wf.compare(table, ["weibull", "gamma", "norm"]).best
    assert_allclose(values(best), [6, 3.5], rtol=1e-3)
    assert wf.gof(best, table, n_boot=99, rng=0).pvalues["chisq"] > 0.9
    assert plot.histogram(best, table).get_xlim()[0] > -20
    plt.close("all")
