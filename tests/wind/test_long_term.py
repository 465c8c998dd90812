import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weibfast as wf
from weibfast import wind

from .weather import CURVE, site_and_reference, windy_in_winter

SITE, REFERENCE = site_and_reference(np.random.default_rng(1))
MAST = SITE.loc["2004"]


def test_one_year_gives_the_long_term_energy_within_3_percent():
    truth = wind.annual_energy(SITE.speed, *CURVE)
    raw = []
    for _, year in SITE.groupby(SITE.index.year):
        corrected = wind.long_term(year, REFERENCE)
        assert corrected.correlation > 0.9
        assert wind.annual_energy(corrected.speed, *CURVE) == pytest.approx(truth, rel=0.03)
        raw.append(wind.annual_energy(year.speed, *CURVE) / truth - 1)
    assert np.abs(raw).max() > 0.06


def test_the_lines_against_scipy():
    x = REFERENCE.speed.loc["2004"]
    line = stats.linregress(x, MAST.speed)
    regressed = wind.long_term(MAST.speed, REFERENCE.speed, method="regression")
    assert_allclose(regressed.speed, np.maximum(line.intercept + line.slope * REFERENCE.speed, 0), atol=1e-9)
    assert regressed.correlation == pytest.approx(line.rvalue)
    assert regressed.speed.index.equals(REFERENCE.index)
    kept = wind.long_term(MAST.speed, REFERENCE.speed)
    assert kept.speed.loc["2004"].std() == pytest.approx(MAST.speed.std(), rel=0.005)
    assert wind.power_density(regressed.speed) < 0.97 * wind.power_density(kept.speed)


def test_sectors_find_the_shelter_and_the_veer():
    corrected = wind.long_term(MAST, REFERENCE)
    sectors = (REFERENCE.direction.loc["2004"] + 15) % 360 // 30
    ratios = MAST.speed.groupby(sectors).std() / REFERENCE.speed.loc["2004"].groupby(sectors).std()
    assert_allclose(corrected.sectors["slope"][:12], ratios)
    assert corrected.sectors["slope"][3] < 0.9 * corrected.sectors["slope"][9]
    assert_allclose((corrected.direction - SITE.direction + 180) % 360, 180, atol=1e-6)
    means = corrected.speed.groupby(corrected.speed.index.year).mean()
    assert corrected.interannual == pytest.approx(means.std() / means.mean())


def test_ten_minute_values_are_averaged_and_gaps_counted(rng):
    times = pd.date_range("2004", "2005", freq="10min", inclusive="left")
    fine = MAST.speed.reindex(times, method="ffill") * rng.normal(1, 0.03, len(times))
    fine.loc["2004-03-01":"2004-03-10"] = np.nan
    fine.loc["2004-05-01 00:00":"2004-05-01 00:20"] = np.nan
    hourly = fine.resample("h").mean().where(fine.resample("h").count() >= 5).dropna()
    corrected = wind.long_term(fine, REFERENCE.speed)
    assert_allclose(corrected.concurrent["site"], hourly)
    assert corrected.coverage == pytest.approx(len(hourly) / len(MAST))


def test_every_kind_of_record_gives_one_answer():
    expected = wind.long_term(MAST.speed, REFERENCE.speed).mean
    pairs = [(each.speed.to_numpy(), each.index.to_numpy()) for each in (MAST, REFERENCE)]
    assert wind.long_term(*pairs).mean == pytest.approx(expected)
    assert wind.long_term(MAST.speed.to_xarray(), REFERENCE.speed[::-1]).mean == pytest.approx(expected)
    assert wind.long_term(MAST.speed, 3.6 * REFERENCE.speed).mean == pytest.approx(expected)
    local = MAST.speed.tz_localize("UTC").tz_convert("Etc/GMT+5")
    assert wind.long_term(local, REFERENCE.speed.tz_localize("UTC")).mean == pytest.approx(expected)
    with pytest.raises(TypeError, match="with their times"):
        wind.long_term(MAST.speed.to_numpy(), REFERENCE)


def test_warnings_and_refusals(rng):
    with pytest.warns(wf.FitWarning, match="under a year"):
        wind.long_term(MAST.loc["2004-01":"2004-05"], REFERENCE)
    with pytest.warns(wf.FitWarning, match="correlation is weak"):
        wind.long_term(*site_and_reference(rng, 2, correlation=0.6))
    late = MAST.set_axis(MAST.index + pd.Timedelta(hours=2))
    with pytest.warns(wf.FitWarning, match="adding 2 hours to the reference"):
        wind.long_term(late, REFERENCE)
    assert wind.long_term(late, REFERENCE, shift=2).mean == pytest.approx(wind.long_term(MAST, REFERENCE).mean)
    with pytest.raises(ValueError, match=r"do not overlap.*2004-01-01.*2006-01-01"):
        wind.long_term(MAST, REFERENCE.loc["2006":])


def test_a_reference_with_uneven_seasons_is_warned_of():
    site, reference = windy_in_winter(MAST.speed), windy_in_winter(REFERENCE.speed)
    wind.long_term(site, reference.loc["2003-10":"2005-09"])
    with pytest.warns(wf.FitWarning, match="some seasons more often") as raised:
        corrected = wind.long_term(site, reference.loc["2003-10":"2005-03"])
    by_month = corrected.speed.groupby(corrected.speed.index.month).mean()
    stated = float(re.search(r"by (\S+)%", str(raised[0].message))[1]) / 100
    assert stated == pytest.approx(corrected.mean / by_month.mean() - 1, abs=0.002)
    assert stated > 0.03


def test_a_short_reference_does_not_give_a_narrow_p90_in_silence():
    corrected = wind.long_term(MAST, REFERENCE.loc["2003":"2004"])
    with pytest.warns(wf.FitWarning, match="P90 is too high"):
        wind.assess_yield(corrected, *CURVE)
    assert wind.assess_yield(corrected, *CURVE, interannual=0.05).uncertainty() > 0.05


def test_calendar_years_count_where_more_of_them_are_complete():
    reference = pd.concat([REFERENCE.loc["2003-07":"2003-08"], REFERENCE.loc["2004"]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wf.FitWarning)
        assert wind.long_term(MAST, reference).annual_means["start"].astype(str).tolist() == ["2004-01"]


def test_a_site_in_another_unit_is_warned_of(tmp_path):
    (3.6 * MAST.speed).to_csv(tmp_path / "site.csv", header=["speed (km/h)"], index_label="time")
    with pytest.warns(wf.FitWarning, match="unit='km/h'"):
        wind.long_term(wf.io.read(tmp_path / "site.csv"), REFERENCE)


def test_a_stuck_sensor_is_told_or_screened():
    stuck = MAST.speed.copy()
    stuck.loc["2004-02-01":"2004-02-20"] = 3.21
    with pytest.warns(wf.FitWarning, match="in the site"):
        wind.long_term(stuck, REFERENCE.speed)
    expected = wind.long_term(stuck.where(stuck != 3.21), REFERENCE.speed).mean
    assert wind.long_term(stuck, REFERENCE.speed, screen=True).mean == pytest.approx(expected)


@pytest.mark.simulation
def test_the_uncertainty_covers_the_true_mean(rng):
    scores = []
    for _ in range(100):
        site, reference = site_and_reference(rng, 6)
        corrected = wind.long_term(site.loc["2003"], reference)
        scores.append((corrected.mean / site.speed.mean() - 1) / corrected.uncertainty)
    assert np.mean(np.abs(scores) < 1.96) >= 0.85
    assert 0.6 < np.std(scores) < 1.4
