import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weibfast as wf
from weibfast import wind

from .weather import YEAR, scores, weibull, windy_in_winter


def record(rng, years):
    times = pd.date_range("2001", periods=years * YEAR, freq="h")
    return pd.Series(weibull(scores(rng, len(times)), 2, 8), times)


SPEED = record(np.random.default_rng(3), 2)


@pytest.mark.parametrize("hours", [None, 12, 120])
def test_peaks_against_a_moving_maximum(hours):
    storms = wind.extremes(SPEED, sample="storms", separation=hours).storms
    highest = SPEED.rolling(2 * (hours or 48) - 1, center=True, min_periods=1).max()
    assert_allclose(storms["speed"], SPEED[highest == SPEED])
    assert np.diff(storms["time"]).min() >= np.timedelta64(hours or 48, "h")


def test_the_levels_against_scipy():
    found = wind.extremes(SPEED, sample="storms", threshold=16)
    excesses = found.peaks - 16
    assert found.rate == pytest.approx(len(excesses) / 2, rel=0.01)
    rarity = -np.log(1 - 1 / 50) / found.rate
    assert found.return_level(50) == pytest.approx(stats.expon.isf(rarity, 16, excesses.mean()))
    pareto = wind.extremes(SPEED, dist="gpd", sample="storms", threshold=16)
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert pareto.return_level(50) == pytest.approx(stats.genpareto.isf(rarity, shape, 16, scale), rel=1e-3)
    for each in found, pareto:
        low, high = each.confint(50)
        assert low < each.return_level(50) < high


def test_the_picture_of_thresholds():
    found = wind.extremes(SPEED, sample="storms")
    table = found.by_threshold()
    row = table[len(table) // 2]
    assert row["level"] == wind.extremes(SPEED, sample="storms", threshold=row["threshold"]).return_level(50)
    ax = found.plot_thresholds(unit="m/s")
    assert_allclose(ax.lines[0].get_ydata(), table["level"])
    assert_allclose(found.plot().lines[1].get_ydata(), np.sort(found.peaks)[::-1])


def test_refusals_and_warnings():
    with pytest.raises(wf.FitError, match="a year of values"):
        wind.extremes(SPEED[:3000], sample="storms")
    with pytest.raises(wf.FitError, match="storms exceed the threshold"):
        wind.extremes(SPEED, sample="storms", threshold=40)
    with pytest.raises(wf.FitError, match="sample='storms'"):
        wind.extremes(SPEED)
    with pytest.raises(ValueError, match="no effect on annual maxima"):
        wind.extremes(SPEED, separation=24)
    with pytest.warns(wf.FitWarning) as raised:
        wind.extremes(SPEED, dist="gpd", sample="storms")
    assert any("too few to fix the shape" in str(each.message) for each in raised)


@pytest.mark.simulation
def test_the_interval_covers_the_50_year_wind(rng):
    maxima = [weibull(scores(rng, YEAR).max(), 2, 8) for _ in range(20_000)]
    truth = np.quantile(maxima, 1 - 1 / 50)
    found = [wind.extremes(record(rng, 2), sample="storms") for _ in range(300)]
    low, high = np.transpose([each.confint(50) for each in found])
    assert np.mean((low < truth) & (truth < high)) > 0.88
    assert np.mean([each.return_level(50) for each in found]) == pytest.approx(truth, rel=0.08)


def test_a_record_with_two_summers_and_one_winter_is_warned_of():
    seasonal = windy_in_winter(SPEED)
    wind.extremes(seasonal, sample="storms")
    with pytest.warns(wf.FitWarning, match="quiet seasons, so the levels are too low"):
        wind.extremes(seasonal.loc["2001-04":"2002-09"], sample="storms")
