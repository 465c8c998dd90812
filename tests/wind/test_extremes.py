import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weibfast as wf
from weibfast import wind

DAYS = pd.date_range("1990-06-01", "2020-12-31")
SPEED = pd.Series(8 * np.random.default_rng(0).weibull(2, len(DAYS)), DAYS).mask((DAYS.year == 2000) & (DAYS.month < 4))


def test_return_levels_from_the_complete_years():
    with pytest.warns(wf.FitWarning, match=r"left out: 1990 \(58%\), 2000 \(75%\)"):
        found = wind.extremes(SPEED, SPEED.index)
    maxima = SPEED.groupby(DAYS.year).max().drop([1990, 2000])
    assert (list(found.years), list(found.maxima), list(found.left_out)) == (
        list(maxima.index),
        list(maxima),
        [1990, 2000],
    )
    assert_allclose(found.return_level([10, 50]), stats.gumbel_r(*stats.gumbel_r.fit(maxima)).isf([0.1, 0.02]))
    assert "Left out as incomplete: 1990" in repr(found)
    assert found.confint(50) == tuple(end[1] for end in found.confint([10, 50]))
    assert list(found.plot().lines[1].get_ydata()) == sorted(maxima, reverse=True)
    plt.close()


def test_a_year_may_begin_in_another_month():
    with pytest.warns(wf.FitWarning, match=r"1999 \(75%\), 2020"):
        found = wind.extremes(SPEED, DAYS, first_month=6)
    assert (found.years[0], found.maxima[0]) == (1990, SPEED[:"1991-05"].max())


def test_short_records():
    with pytest.warns(wf.FitWarning, match="4 years is too short"):
        found = wind.extremes(SPEED["2017":], SPEED["2017":].index)
    with pytest.warns(wf.FitWarning, match="too few to say much of a 50-year wind"):
        found.return_level(50)
    with pytest.raises(ValueError, match="years above 1"):
        found.return_level(0.98)
    with pytest.raises(wf.FitError, match="needs 5 complete years, and it has 4"):
        wind.extremes(SPEED["2017":], SPEED["2017":].index, "gev")


@pytest.mark.simulation
@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
@pytest.mark.parametrize(
    ("dist", "method", "years", "runs"),
    [("gumbel", "mle", 10, 600), ("gumbel", "lmom", 10, 600), ("gev", "lmom", 30, 600), ("gev", "mle", 30, 100)],
)
def test_the_interval_of_the_50_year_wind_covers(dist, method, years, runs, rng):
    law, time = stats.genextreme(0.1 * (dist == "gev"), 25, 3), np.arange(years).astype("M8[Y]")
    ends = np.array([wind.extremes(law.rvs(years, rng), time, dist, method=method).confint(50) for _ in range(runs)])
    ends = ends[~np.isnan(ends[:, 0])]
    coverage = np.mean((ends[:, 0] < law.isf(0.02)) & (law.isf(0.02) < ends[:, 1]))
    assert abs(coverage - 0.95) < 3 * np.sqrt(0.05 * 0.95 / runs)
