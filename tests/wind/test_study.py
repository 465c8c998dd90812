"""Sector climates, heights and seasons."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import weibfast as wf
from weibfast import wind
from weibfast.io import FrequencyTable

from ..samples import FAMILIES, FURTHER_FAMILIES, airport_knots

CURVE = [3, 5, 9, 12, 25], [10, 300, 1500, 2000, 2000]
RNG = np.random.default_rng(0)
DIRECTION = RNG.uniform(0, 360, 20_000)
SPEED = (6 + DIRECTION / 100) * RNG.weibull(2, 20_000)
HOURS = pd.date_range("2020-11-01", "2021-12-31 23:00", freq="h")


def energy_of(frequencies, shapes, scales):
    def mean_power(shape, scale):
        law = stats.weibull_min(shape, 0, scale)
        return integrate.quad(lambda v: np.interp(v, *CURVE) * law.pdf(v), 3, 25, points=CURVE[0])[0]

    return 8760 * np.dot(frequencies, list(map(mean_power, shapes, scales)))


def test_a_climate_from_parameters():
    sectors = wind.Sectors.from_params([20, 0, 50, 30], [2, np.nan, 2.5, 1.8], [7, np.nan, 9, 6], calm=0.1)
    expected = energy_of([0.18, 0.45, 0.27], [2, 2.5, 1.8], [7, 9, 6])
    assert wind.annual_energy(sectors, *CURVE) == pytest.approx(expected)
    assert wind.capacity_factor(sectors, *CURVE) == pytest.approx(expected / 8760 / 2000)
    cubes = stats.weibull_min([2, 2.5, 1.8], 0, [7, 9, 6]).moment(3)
    assert wind.power_density(sectors) == pytest.approx(0.6125 * cubes @ [0.18, 0.45, 0.27])
    heights = np.reshape([bar.get_height() for bar in wind.rose(sectors, edges=[5]).patches], (2, 4))
    plt.close()
    assert_allclose(heights.sum(axis=0), [18, 0, 45, 27])
    assert heights[1, 0] == pytest.approx(18 * np.exp(-((5 / 7) ** 2)))
    with pytest.raises(ValueError, match=r"add up to 0\.8"):
        wind.Sectors.from_params([0.4, 0.4], 2, 8)


@pytest.mark.parametrize("options", [{}, {"recording": "auto"}], ids=str)
def test_weights_count_as_repeats(options):
    x, weights = airport_knots(SPEED), np.arange(len(SPEED)) % 3
    found = wind.by_sector(x, DIRECTION, weights=weights, **options)
    expected = wind.by_sector(x.repeat(weights), DIRECTION.repeat(weights), **options)
    assert_allclose([*found.frequencies, found.calm], [*expected.frequencies, expected.calm])
    assert_allclose(found.fits.params["shape"], expected.fits.params["shape"], rtol=1e-9)


def test_the_energy_of_a_record_and_of_its_table_is_the_measured_one():
    x = airport_knots(SPEED)
    assert wind.power_density(wind.by_sector(x, DIRECTION, recording="auto")) == pytest.approx(
        wind.power_density(x), 0.01
    )
    sectors = wind.Sectors.from_tab(FrequencyTable.from_series(SPEED, DIRECTION, height=50))
    assert (sectors.height, sectors.fits.method) == (50, "wasp")
    assert wind.power_density(sectors) == pytest.approx(wind.power_density(SPEED), rel=0.01)


def test_a_sector_without_a_fit_is_named():
    with pytest.warns(wf.FitWarning, match="sector 1 has no fit"):
        found = wind.power_density(wind.by_sector([*SPEED, 5], [*DIRECTION * 0, 180], sectors=2))
    assert found == pytest.approx(wind.power_density(wf.fit(SPEED)))


def test_a_climate_saves_and_loads(tmp_path):
    sectors = wind.at_height(wind.by_sector(airport_knots(SPEED), DIRECTION, recording="auto"), 10, 80, alpha=0.2)
    sectors.save(tmp_path / "a.json")
    loaded = wf.load(tmp_path / "a.json")
    assert (list(loaded.fits), repr(loaded), loaded.height) == (list(sectors.fits), repr(sectors), 80)
    assert wind.power_density(loaded) == wind.power_density(sectors)


def folded(sectors, **options):
    lines = [line.partition("data:")[2] for line in sectors.to_windio(**options).splitlines() if "data:" in line]
    frequencies, scales, shapes = map(json.loads, lines)
    assert sum(frequencies) == pytest.approx(1)
    return frequencies, shapes, scales


def test_calms_are_folded_in_so_that_the_energy_is_kept():
    sectors = wind.by_sector(airport_knots(SPEED), DIRECTION, recording="auto")
    assert energy_of(*folded(sectors)) == pytest.approx(wind.annual_energy(sectors, *CURVE), rel=0.003)
    assert energy_of(*folded(sectors, unit="knots")) == pytest.approx(
        wind.annual_energy(sectors, *CURVE, unit="knots"), 0.01
    )
    assert folded(wind.Sectors.from_params([0.5, 0.5], [2, 3], 8)) == ([0.5, 0.5], [2, 3], [8, 8])
    still = wind.Sectors.from_params([0.5, 0.5, 0], [2, 3, 0], [5, 9, 0], calm=0.4)
    with pytest.warns(wf.FitWarning, match="pass power_curve"):
        folded(still)
    assert energy_of(*folded(still, power_curve=CURVE)) == pytest.approx(wind.annual_energy(still, *CURVE), rel=1e-6)


def test_shear_takes_concurrent_values():
    speeds = {height: SPEED * (height / 40) ** 0.23 for height in (40, 60, 80)}
    speeds[80][SPEED > 9] = np.nan
    assert wind.shear(speeds) == pytest.approx(0.23)
    assert wind.roughness_length({height: SPEED * np.log(height / 0.05) for height in (10, 50)}) == pytest.approx(0.05)
    shuffled = pd.Series(speeds[80]).sample(frac=1, random_state=0)
    assert wind.shear({40: pd.Series(SPEED), 80: shuffled}) == pytest.approx(0.23)
    with pytest.warns(wf.FitWarning, match="one unit"):
        wind.shear({40: SPEED, 80: 1.94 * SPEED})


@pytest.mark.parametrize("dist", [*FAMILIES, *FURTHER_FAMILIES, "weibull_mixture"])
def test_a_fit_at_height_is_the_fit_of_the_speeds_there(dist):
    x, factor = np.append(SPEED[:900], SPEED[900:1800] * 3 + 4).round(1), np.log(800) / np.log(100)
    options = {"calm_policy": "truncate"}
    found = wind.at_height(wf.fit(x, dist, calm=0.55, resolution=0.1, **options), 10, 80, roughness=0.1)
    expected = wf.fit(x * factor, dist, calm=0.55 * factor, resolution=0.1 * factor, **options)
    assert found.options == pytest.approx(expected.options)
    assert_allclose(list(found.params.values()), list(expected.params.values()), rtol=1e-7)
    assert_allclose(found.cov, expected.cov, rtol=1e-5)
    assert wind.annual_energy(found, *CURVE) == pytest.approx(wind.annual_energy(expected, *CURVE))


def test_the_power_law_for_each_member():
    fits = wf.fit_many(SPEED.reshape(2, -1) + 1, threshold="fit")
    raised = wind.at_height(fits, 10, 100, alpha=[0.1, 0.3])
    assert_allclose(raised.ppf(0.7), fits.ppf(0.7) * 10 ** np.array([0.1, 0.3]))


@pytest.mark.parametrize(("unit", "size"), [("m/s", 1), ("km/h", 3.6)])
def test_justus_and_mikhail(unit, size):
    fit, below = wf.fit(SPEED * size), 1 - 0.088 * np.log(2)
    found, (shape, scale) = wind.at_height(fit, 20, 90, rule="justus", unit=unit), fit.params.values()
    expected = shape * below / (1 - 0.088 * np.log(9)), scale * 4.5 ** ((0.37 - 0.088 * np.log(scale / size)) / below)
    assert_allclose(list(found.params.values()), expected)
    assert_allclose(found.cov, wf.fit(size * SPEED * 4.5 ** ((0.37 - 0.088 * np.log(SPEED)) / below)).cov)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "none is assumed"),
        ({"alpha": 0.1, "roughness": 1}, "exactly one"),
        ({"alpha": 7}, "1/7"),
        ({"roughness": 20}, "below both"),
    ],
)
def test_no_exponent_is_assumed(options, message):
    with pytest.raises(ValueError, match=message):
        wind.at_height(wf.fit(SPEED), 10, 80, **options)


@pytest.mark.parametrize(
    "time", [HOURS, HOURS.tz_localize("Etc/GMT+9").to_series(), HOURS.values, list(HOURS)], ids=type
)
def test_seasonal_weights_give_the_mean_of_monthly_means(time):
    speed = pd.Series(SPEED[: len(HOURS)] + HOURS.month, HOURS)
    speed["2021-03-01":"2021-03-04"] = speed["2020-12-10":"2020-12-31"] = np.nan
    with pytest.warns(wf.FitWarning, match=r"no weight: 2020-12 \(29%\)$"):
        weights = wind.seasonal_weights(time, speed.values)
    kept = speed.drop(speed["2020-12":"2020-12"].index)
    expected = np.average(
        kept.groupby(kept.index.month).mean(), weights=[31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    )
    assert np.nansum(weights * speed) / kept.count() == pytest.approx(expected)


def test_an_absent_month_is_refused():
    with pytest.raises(ValueError, match=r"no September, October .* take in 2021-09"):
        wind.seasonal_weights(HOURS[HOURS < "2021-09-10"])
    with pytest.raises(TypeError, match="dates"):
        wind.seasonal_weights(np.arange(9000))


def test_a_typical_year_whose_hours_end_at_midnight(real_files):
    assert_allclose(wind.seasonal_weights(wf.io.read(real_files / "tmy3_723170TYA.CSV").time), 1, rtol=0.01)
