import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import weibfast as wf
from weibfast import wind

CURVE = [3, 6, 9, 12, 25], [0, 400, 1400, 2000, 2000]
# A turbine that is derated in storms, and whose table runs on past its cut-out.
DERATED = [3, 12, 22, 26, 26.01, 30], [20, 2000, 2000, 900, 0, 0]


def power(speed, density, curve, cut_out):
    read_at = min(speed * (density / 1.225) ** (1 / 3), cut_out) if speed <= cut_out else speed
    return np.interp(read_at, *curve, left=0, right=0)


def test_the_standard_atmosphere():
    assert wind.air_density(15, 1013.25) == pytest.approx(1.225, abs=1e-4)
    # These are from the table of the International Standard Atmosphere.
    assert_allclose(wind.air_density(elevation=[0, 1000, 2000, 3000]), [1.2250, 1.1116, 1.0065, 0.9091], atol=1e-4)
    assert wind.air_density(30, elevation=1000) == pytest.approx(1.1116 * 281.65 / 303.15, abs=1e-4)


def test_moist_air_by_its_virtual_temperature():
    vapour = 0.8 * 42.47  # The steam tables give 42.47 hPa at 30 degrees.
    virtual = 303.15 / (1 - 0.378 * vapour / 1000)
    assert wind.air_density(30, 1000, 80) == pytest.approx(1e5 / 287.05 / virtual, rel=1e-4)
    assert wind.air_density(30, 1000, 0.8) == wind.air_density(30, 1000, 80)


def test_series_keep_their_index_and_gaps():
    celsius = pd.Series([0, np.nan, 20], index=list("abc"))
    found = wind.air_density(celsius, pd.Series([900.0, 950, 1000], index=list("abc")))
    assert list(found.index) == list("abc")
    assert_allclose(found, [9e4 / 287.05 / 273.15, np.nan, 1e5 / 287.05 / 293.15])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((288, 1013), "kelvins"), ((15, 101325), "pascals"), (([15, -999], 1000), "NaN"), ((15,), "a pressure")],
)
def test_other_units_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        wind.air_density(*arguments)


@pytest.mark.parametrize(("curve", "cut_out"), [(CURVE, 25), (DERATED, 26)])
@pytest.mark.parametrize("density", [0.9, 1.225, 1.35])
def test_the_corrected_energy_against_quadrature(curve, cut_out, density):
    kinks = [*curve[0], *np.divide(curve[0], (density / 1.225) ** (1 / 3)), cut_out / (density / 1.225) ** (1 / 3)]
    pdf = stats.weibull_min(1.8, scale=13).pdf
    mean = integrate.quad(lambda v: power(v, density, curve, cut_out) * pdf(v), 0, 40, points=kinks, limit=200)[0]
    fit = wf.Fit.from_params(shape=1.8, scale=13)
    assert wind.annual_energy(fit, *curve, air_density=density) == pytest.approx(8760 * mean, rel=1e-8)
    assert wind.capacity_factor(fit, *curve, air_density=density) == pytest.approx(mean / 2000, rel=1e-8)


def test_a_density_for_each_speed(rng):
    speed = np.append(12 * rng.weibull(2, 500), [0, np.nan])
    density = rng.uniform(1, 1.3, len(speed))
    mean = np.mean([power(v, rho, CURVE, 25) for v, rho in zip(speed[:-1], density, strict=False)])
    assert wind.annual_energy(speed, *CURVE, air_density=density) == pytest.approx(8760 * mean)
    assert wind.capacity_factor(3.6 * speed, *CURVE, air_density=density, unit="km/h") == pytest.approx(mean / 2000)
    density[0] = np.nan
    with pytest.warns(wf.FitWarning, match="1 speeds have no air density"):
        wind.annual_energy(speed, *CURVE, air_density=density)
    with pytest.raises(ValueError, match="one for each"):
        wind.annual_energy(speed, *CURVE, air_density=density[1:])
    with pytest.raises(ValueError, match="one air_density"):
        wind.annual_energy(wf.fit(speed), *CURVE, air_density=density)
