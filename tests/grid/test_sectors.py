import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf
from weibfast import wind
from weibfast._cli import main

CURVE = [3, 12, 25], [0, 2000, 2000]


def cube(rounded=False):
    rng, shape = np.random.default_rng(0), (1500, 2, 3)
    speed, angle = 14 * rng.weibull(2, shape), rng.vonmises(4, 0.7, shape)
    speed = np.where(speed < 2.5, 0, speed.round()) if rounded else speed * (rng.random(shape) > 0.05)
    u, v = -speed * np.sin(angle), -speed * np.cos(angle)
    u[:40, 0, 0] = u[:, 1, 2] = np.nan
    parts = {name: (("time", "lat", "lon"), each, {"units": "knots"}) for name, each in (("u10", u), ("v10", v))}
    return xr.Dataset(parts, {"time": pd.date_range("2020", periods=1500, freq="h"), "lat": [5, 6], "lon": [1, 2, 3]})


@pytest.mark.parametrize("strategy", [None, "whole", "passes"])
@pytest.mark.parametrize("options", [{}, {"calm": 3, "sectors": 7}, {"recording": "auto"}, {"dist": "gamma"}], ids=str)
def test_each_cell_is_its_own_climate(strategy, options):
    data = cube(rounded="recording" in options)
    given = data.chunk(time=400, lon=2) if strategy else data
    found = wf.grid.fit(given, by="sector", power_curve=CURVE, strategy=strategy or "auto", **options)
    assert bool(found.chunks) == bool(strategy)
    found = found.compute()
    for place in {"lat": 0, "lon": 0}, {"lat": 1, "lon": 1}:
        cell, (u, v) = found.isel(place), (data[name].isel(place).values for name in data)
        expected = wind.by_sector(np.hypot(u, v), np.degrees(np.arctan2(-u, -v)) % 360, **options)
        assert_allclose(cell["shape"], expected.fits.params["shape"], rtol=1e-8)
        assert_allclose([*cell["frequency"], cell["calm_share"]], [*expected.frequencies, expected.calm])
        assert_allclose(cell["power_density"], wind.power_density(expected, unit="knots"), rtol=1e-8)
        assert_allclose(cell["capacity_factor"], wind.capacity_factor(expected, *CURVE, unit="knots"), rtol=1e-8)
        assert cell["n_missing"] == np.isnan(u).sum()
    masked = found.isel(lat=1, lon=2)
    assert (set(masked["status"].values), np.isnan(masked["power_density"].item())) == ({"empty"}, True)


@pytest.mark.parametrize("count", [1, 4, 12, 360])
def test_a_direction_on_an_edge_belongs_to_the_next_sector(count):
    u, v = np.array([[0, -1, -1, -1, 0, 1, 1, 1], [-1, -1, 0, 1, 1, 1, 0, -1]], "f4") * np.arange(1, 9, dtype="f4")
    found = wf.grid.fit(xr.Dataset({"u": ("time", u), "v": ("time", v)}), by="sector", sectors=count)
    assert_array_equal(found["n"], np.bincount(wind.sector(np.arange(8) * 45, count).astype(int), minlength=count))


def test_an_infinite_component_spoils_only_its_cell():
    data = cube()
    data["v10"][50, 0, 1] = np.inf
    assert np.isnan(wf.grid.fit(data, by="sector")["power_density"].values).tolist() == [[0, 1, 0], [0, 0, 1]]


def test_speeds_alone_are_refused():
    for data in cube()["u10"], abs(cube()["u10"]).to_dataset(name="wind_speed"):
        with pytest.raises(ValueError, match="components u and v"):
            wf.grid.fit(data, by="sector")


def test_the_command(tmp_path):
    (data := cube()).to_netcdf(tmp_path / "a.nc")
    assert (
        main(["grid", str(tmp_path / "a.nc"), "--by", "sector", "--max-speed", "30", "-o", str(tmp_path / "b.nc")]) == 0
    )
    expected = wf.grid.fit(data.where(np.hypot(data["u10"], data["v10"]) <= 30), by="sector")
    with xr.open_dataset(tmp_path / "b.nc") as found:
        xr.testing.assert_allclose(found.drop_vars("status"), expected.drop_vars("status"))
