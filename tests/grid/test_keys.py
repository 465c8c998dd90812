"""Fits by several keys at once."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf
from weibfast._cli import main

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
TIMES = pd.date_range("2019-11-01", "2020-04-30 23:00", freq="h")
U, V = np.random.default_rng(6).normal(1, 5, (2, len(TIMES), 2))
WIND = xr.Dataset({"u": (("time", "x"), U), "v": (("time", "x"), V)}, {"time": TIMES})
SPEED = np.hypot(U, V)
QUADRANT = (np.degrees(np.arctan2(-U, -V)) + 45) % 360 // 90


@pytest.mark.parametrize("strategy", [None, "whole", "passes"])
@pytest.mark.parametrize("keys", [["year", "month", "sector"], ["sector", "month", "year"]])
def test_each_combination_has_the_fit_of_its_own_values(strategy, keys):
    data = WIND.chunk(time=500, x=1) if strategy else WIND
    fits = wf.grid.fit(data, by=keys, sectors=4, strategy=strategy or "auto").compute()
    assert fits["scale"].dims == (*keys, "x")
    for year, month in (2019, 12), (2020, 3):
        in_month = (TIMES.year == year) & (TIMES.month == month)
        values = SPEED[in_month & (QUADRANT[:, 1] == 3), 1]
        found = fits.sel(year=year, month=month, sector=3, x=1)
        assert_allclose(found["scale"], wf.fit(values).params["scale"], rtol=1e-7)
        assert_allclose(found["frequency"], len(values) / in_month.sum())
    assert_array_equal(fits["status"].sel(year=2019, month=3), "empty")
    assert_array_equal(fits["n"].sum(keys), len(TIMES))


def test_the_command_keeps_every_key_and_disclaims_the_density(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    WIND.to_netcdf("a.nc")
    (tmp_path / "curve.csv").write_text("speed,power\n3,0\n12,2000\n25,2000\n")
    energy = ["--power-curve", "curve.csv", "--air-density", "1.1"]
    assert main(["grid", "a.nc", "--by", "season", "--by", "hour", *energy, "-o", "fits.nc"]) == 0
    assert "not adjusted" in capsys.readouterr().err
    fits = xr.load_dataset("fits.nc")
    assert_array_equal(fits["n"].sel(season="DJF"), np.full((24, 2), 31 + 31 + 29))
    assert "not adjusted" in fits["annual_energy"].attrs["comment"]
    assert main(["grid", "a.nc", "--by", "hour", "--by", "hour"]) == 2


@pytest.mark.parametrize("kind", ["f4", "f8"])
@pytest.mark.parametrize("options", [{}, {"recording": "auto"}, {"calm": 1.0}])
@pytest.mark.parametrize("strategy", ["whole", "passes"])
def test_sectors_from_a_rounded_speed_and_direction(tmp_path, kind, options, strategy):
    rng = np.random.default_rng(7)
    speed = np.round(7 * rng.weibull(2, len(TIMES)), 1).astype(kind)
    direction = 5.0 * rng.integers(1, 73, len(TIMES))  # One in six lies on the edge of a sector.
    direction[speed == 0] = np.nan
    xr.Dataset({"ws": ("time", speed), "wd": ("time", direction)}, {"time": TIMES}).to_netcdf(tmp_path / "a.nc")
    fits = wf.grid.fit(wf.grid.open_wind(tmp_path / "a.nc"), by="sector", strategy=strategy, **options).compute()
    expected = wf.wind.by_sector(speed, direction, **options)
    assert_array_equal(fits["n"], expected.fits.n)
    assert_allclose(fits["shape"], expected.fits.params["shape"], rtol=1e-6)
    assert fits["n_missing"] == 0


def test_a_grid_corrects_the_curve_as_a_single_fit_does():
    curve = [3, 12, 25], [0, 2000, 2000]
    fits = wf.grid.fit(WIND, power_curve=curve, air_density=1.05, correct_density=True)
    single = wf.fit(SPEED[:, 0])
    assert_allclose(fits["annual_energy"][0], wf.wind.annual_energy(single, *curve, air_density=1.05))
    assert_allclose(fits["capacity_factor"][0], wf.wind.capacity_factor(single, *curve, air_density=1.05))
    assert "corrected to an air density of 1.05" in fits["annual_energy"].attrs["comment"]
    with pytest.raises(ValueError, match="without a power_curve"):
        wf.grid.fit(WIND, correct_density=True)
