"""Energy figures, sectors and WAsP tables."""

import io
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize

import weibfast as wf
from weibfast import wind
from weibfast.io import FrequencyTable, ReadError, read, read_tab, write_tab

from .. import twins
from ..samples import FAMILIES, B, table

CURVE = [3, 5, 9, 12, 25], [10, 300, 1500, 2000, 2000]


def test_units():
    assert_allclose(
        [wind.convert(1, unit) for unit in ("knots", "mph", "km/h", "ft/s")], [1852 / 3600, 0.44704, 1 / 3.6, 0.3048]
    )
    assert list(wind.convert([37, 3], "0.1 m/s", "m s-1")) == [3.7, 0.3]
    with pytest.raises(ValueError, match="choose from m/s"):
        wind.convert(1, "Beaufort")


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("threshold", [0, 1.2])
def test_energy_figures_match_quadrature(dist, threshold):
    fit = wf.fit([*B, 0, 0], dist, threshold=threshold)
    law, windy = twins.law(dist, fit.params), 10 / 12
    assert_allclose(wind.power_density(fit, air_density=1.1), 0.55 * windy * law.expect(lambda v: v**3), rtol=1e-8)
    mean = windy * integrate.quad(lambda v: np.interp(v, *CURVE) * law.pdf(v), 3, 25, points=CURVE[0])[0]
    assert_allclose(
        [wind.annual_energy(fit, *CURVE), wind.capacity_factor(fit, *CURVE)], [8760 * mean, mean / 2000], 1e-9
    )
    for function, power in (wind.most_probable_speed, 0), (wind.max_energy_speed, 3):
        peak = optimize.minimize_scalar(
            lambda v, p=power: -(v**p) * law.pdf(v), bounds=(1.3, 40), options={"xatol": 1e-9}
        )
        assert_allclose(function(fit), peak.x, rtol=1e-6)


def test_weibull_closed_forms_units_and_batches():
    fit = wf.Fit.from_params(shape=0.8, scale=7)
    assert_allclose([wind.most_probable_speed(fit), wind.max_energy_speed(fit)], [0, 7 * 3.5**1.25])
    rows = np.array([B, np.sqrt(B), np.zeros(10)])
    fits, in_knots = wf.fit_many(rows), wf.fit_many(wind.convert(rows, "m/s", "knots"))
    assert_allclose(wind.power_density(in_knots, unit="knots"), [wind.power_density(fit) for fit in fits])
    assert_allclose(
        wind.annual_energy(in_knots, *CURVE, unit="knots"), [wind.annual_energy(fit, *CURVE) for fit in fits]
    )
    assert_allclose(wind.power_density([0, 2, np.nan]), 0.6125 * 4)


def test_censored_calms_are_in_the_law_already():
    fit = wf.fit([*B, 0, 0], calm=1, calm_policy="censor")
    assert_allclose(wind.power_density(fit), 0.6125 * fit.to_scipy().moment(3))


def jfk():
    data = wf.datasets.nycflights13()
    rows = (data["station"] == "JFK") & ~np.isnan(data["direction"])
    return data["speed"][rows] * 0.44704, data["direction"][rows]


def test_sectors_and_the_rose():
    assert_array_equal(wind.sector([345, 0, 14.99, 15, 344.9, 360, np.nan]), [0, 0, 0, 1, 11, 0, np.nan])
    with pytest.raises(ValueError, match="990 at position 1"):
        wind.sector([10, 990])
    speed, direction = jfk()
    result, west = wind.by_sector(speed, direction), (direction >= 255) & (direction < 285)
    assert result.fits[9] == wf.fit(speed[west])
    assert_allclose(
        [result.frequencies[9], result.calm, result.frequencies.sum()],
        [west.mean(), np.mean(speed == 0), np.mean(speed > 0)],
    )
    ax = wind.rose(speed, direction, unit="m/s")
    assert_allclose(np.sum([bars.datavalues for bars in ax.containers], axis=0), 100 * result.frequencies)
    plt.close("all")


def test_wasp_matches_windkit(tmp_path):
    """windkit 2.2's fits of the file that we write, and of its own table, which it rounds to two decimals."""
    write_tab(FrequencyTable.from_series(*jfk(), title="JFK", height=10), tmp_path / "jfk.tab")
    climate, expected = read(tmp_path / "jfk.tab"), table("windkit_jfk")
    fits = climate.fit_sectors(method="wasp")
    for name, values in {**fits.params, "frequency": climate.frequencies}.items():
        assert_allclose(values, [float(row[name]) for row in expected], rtol=1e-6)
    for name, values in fits.params.items():
        assert_allclose(values, [float(row[f"own_{name}"]) for row in expected], rtol=1e-4)
    assert (climate.title, climate.height) == ("JFK", 10)
    assert np.isnan([*climate.fit().se.values(), climate.fit().aic]).all()


TAB = "site\n55 14 100\n2 {} 0\n25 75\n1 100 0\n2 600 0\n3 300 {}\n4 0 {}\n"


def test_tab_factor_overall_fit_and_faults():
    with pytest.warns(wf.FitWarning, match="factor is 0.5"):
        climate = read_tab(io.StringIO(TAB.format(0.5, 600, 400)))
    assert_allclose(
        list(climate.fit().params.values()), list(wf.fit_binned(range(5), [25, 150, 525, 300]).params.values())
    )
    assert list(climate.fit_sectors().status) == ["ok", "degenerate"]
    with pytest.raises(ReadError, match="line 8"):
        read(io.StringIO(TAB.format(1, 600, "")))


LAWS = [
    ("weibull", {"shape": 0.7, "scale": 5, "threshold": 3.7}),
    ("weibull", {"shape": 3, "scale": 8, "threshold": -5}),
    ("weibull", {"shape": 400, "scale": 7.3}),
    ("gamma", {"shape": 1e5, "rate": 1e4}),
    ("gamma", {"shape": 0.8, "rate": 0.2}),
    ("lnorm", {"meanlog": 2, "sdlog": 1e-3}),
    ("lnorm", {"meanlog": 1, "sdlog": 1.2}),
    ("norm", {"mean": 2, "sd": 4}),
    ("gev", {"loc": 7, "scale": 3, "shape": -0.6}),
]


def mean_of(function, law, above):
    """By SciPy's quadrature over the probabilities, for the speeds above a limit."""
    cuts = np.unique(np.clip([0, 1e-9, 1e-4, *law.sf([25, 12, 3]), 1], 0, law.sf(above)))
    return sum(integrate.quad(lambda p: function(law.isf(p)), *ends, epsrel=1e-10)[0] for ends in pairwise(cuts))


def curve(speed):
    return np.interp(speed, [3, 12, 25], [100, 2000, 2000], left=0, right=0)


@pytest.mark.parametrize(("dist", "params"), LAWS)
def test_figures_of_any_law_agree_with_quadrature(dist, params):
    fit = wf.Fit.from_params(dist, **params)
    energy = wind.annual_energy(fit, [3, 12, 25], [100, 2000, 2000])
    assert_allclose(energy, 8760 * mean_of(curve, fit.to_scipy(), 0), rtol=1e-8)
    assert_allclose(wind.power_density(fit), 0.6125 * mean_of(lambda v: v**3, fit.to_scipy(), 0), rtol=1e-7)


@pytest.mark.parametrize("policy", ["drop", "censor", "truncate"])
@pytest.mark.parametrize("threshold", [0, -2])
def test_figures_under_each_calm_policy(policy, threshold, rng):
    x = 7 * rng.weibull(2, 3000)
    fit = wf.fit(x, calm=4, calm_policy=policy, threshold=threshold)
    law, windy = fit.to_scipy(), np.mean(x > 4)
    share, above = {"drop": (windy, 0), "censor": (1, 0), "truncate": (windy / law.sf(4), 4)}[policy]
    energy = wind.annual_energy(fit, [3, 12, 25], [100, 2000, 2000])
    assert_allclose(energy, 8760 * share * mean_of(curve, law, above), rtol=1e-8)
    cube = share * mean_of(lambda v: v**3, law, 4 if policy == "censor" else above)
    assert_allclose(wf.gof(fit, x).power_error + 1, cube / np.mean(np.where(x > 4, x, 0) ** 3), rtol=1e-7)
