"""compare, describe, drop_outliers and simulate."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import weibfast as wf

from .. import twins
from ..samples import J_SHAPED, B, airport, table


@pytest.mark.parametrize("by", ["aic", "bic", "ad", "ks"])
@pytest.mark.filterwarnings("ignore:allowing for the recording")
def test_compare_ranks_and_shows_differences(by):
    x = airport("JFK")
    result = wf.compare(x, ["weibull", "gamma"], ["mle", "mge", "mge:KS"], by=by)
    laws = [twins.law(fit.dist, fit.params) for fit in result.fits]
    penalty = {"aic": 4, "bic": 2 * np.log(np.sum(x > 0))}.get(by)
    scores = [
        penalty - 2 * law.logpdf(x[x > 0]).sum() if penalty else twins.distance(by.upper(), law, x[x > 0])
        for law in laws
    ]
    assert_allclose(result[by], np.sort(scores))
    assert_allclose(result["delta"], np.subtract(scores, min(scores)), atol=1e-7)
    assert len(result) == len(result.to_pandas()) == len(result.to_polars()) == 6
    assert result[0]["method"] == result.best.method == ("mle" if penalty else "mge")


def test_compare_never_ranks_a_boundary_fit():
    result = wf.compare(J_SHAPED, ["weibull", "gamma"], thresholds=[0, "fit"])
    assert [fit.status for fit in result.unranked] == ["boundary"] * 2
    assert min(fit.aic for fit in result.unranked) < result.best.aic
    assert all("threshold" not in fit.params for fit in result.fits)
    assert "Not ranked: gamma mle 3p (boundary" in repr(result)


def test_compare_routes_options_and_lists_what_does_not_exist():
    result = wf.compare(B, ["weibull", "gamma"], ["mge", "lysen"], distance="ADR", calm=2)
    assert sorted(result["model"]) == ["gamma mge ADR", "weibull lysen", "weibull mge ADR"]
    assert list(result.skipped) == ["gamma lysen"]
    assert {fit.n for fit in result.fits} == {9}
    with pytest.raises(ValueError, match="different data"):
        wf.compare(B, "weibull", ["mle", {"calm": 3}], workers=2)
    for options, message in ({"distance": "ADR"}, "no effect"), ({"by": "r3"}, "choose"), ({"calm": 20}, "no usable"):
        with pytest.raises(ValueError, match=message):
            wf.compare(B, **options)


def test_describe(rng):
    x = np.append(rng.gamma(4, 1, 500), [0, np.nan])
    result = wf.describe(x, n_boot=500, rng=0)
    used = x[:-1]
    expected = used.std(ddof=1), stats.skew(used, bias=False), stats.kurtosis(used, fisher=False, bias=False)
    assert_allclose([result.sd, result.skewness, result.kurtosis], expected)
    assert (result.n, result.n_calm, result.n_missing, wf.describe(x, calm=0).n) == (501, 1, 1, 500)
    cloud = stats.skew(rng.choice(used, (500, 501)), axis=1, bias=False)
    assert stats.ks_2samp(result.boot_skewness, cloud).pvalue > 0.01
    assert_allclose(wf.describe(x * 1e200).kurtosis, result.kurtosis)
    assert np.isnan(wf.describe([0.1] * 7).skewness)


def test_drop_outliers_is_one_pass_of_the_quartile_rule():
    result = wf.drop_outliers([1, 5, 6, np.nan, 7, 8, 9, 10, 11, 16, 40])
    assert (result.low, result.high) == (6.25 - 1.5 * 4.5, 10.75 + 1.5 * 4.5)
    assert_array_equal(result.removed, [40])
    assert (result.n_removed, wf.fit(result).n, wf.fit(result).n_missing) == (1, 9, 1)
    assert "Removed 1 of 11" in repr(result)


NAMES = {"MLM": "mle", "MOM": "mme", "EM": "empirical", "EML": "lysen", "PDM": "power_density"}


@pytest.mark.parametrize("scale", [1, 7.5])
@pytest.mark.simulation
def test_simulate_reproduces_pobocikova(scale):
    result = wf.simulate(shape=[1.5, 2, 2.5], scale=scale, n=[30, 100, 500, 1000], replicates=5000, rng=0, workers=2)
    ours = {(row["true_shape"], row["n"], row["method"]): row for row in result}
    published = table("pobocikova")
    assert len(published) == len(ours) == 84
    for row in published:
        mine = ours[float(row["true_shape"]), int(row["n"]), NAMES.get(row["method"], row["method"].lower())]
        assert mine["n_failed"] == 0
        for name, unit in ("shape", 1), ("scale", scale):
            variance, rmse = float(row[f"var_{name}"]), float(row[f"rmse_{name}"])
            # Monte Carlo errors of both studies together, for a kurtosis of up to 4.5; 5e-6 is the table's rounding.
            mean_error, square_error = np.sqrt(2 * variance / 5000), np.sqrt(2 * 3.5 / 5000)
            errors = {
                "mean": mean_error,
                "bias": mean_error,
                "var": variance * square_error,
                "rmse": rmse * square_error / 2,
            }
            for what, error in errors.items():
                value = mine[f"{what}_{name}"] / unit ** (1 + (what == "var"))
                assert abs(value - float(row[f"{what}_{name}"])) < 3.5 * error + 5e-6, (row, what, name)


def test_simulate_counts_failures_and_ignores_workers():
    one, two = (wf.simulate(n=3, methods=["graphical", "mge:ADR"], replicates=600, rng=3, workers=w) for w in (1, 2))
    assert list(one["method"]) == ["graphical", "mge:ADR"]
    assert one["n_failed"][0] > 500
    assert_array_equal(one["rmse_shape"], two["rmse_shape"])
