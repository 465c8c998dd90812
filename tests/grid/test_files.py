"""Cubes as providers write them: finding the wind, joining files, and what is written back."""

import json
import zipfile
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf
from weibfast._cli import main
from weibfast.grid import open_speed

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
SPEEDS = 8 * np.random.default_rng(0).weibull(2, (96, 2, 4))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cube(**attributes):
    where = {"time": pd.date_range("2020-01-01", periods=96, freq="h"), "lat": [51.1, 50.1], "lon": [1.0, 2, 3, 4]}
    return xr.DataArray(SPEEDS.copy(), where, name="ws", attrs={"units": "m s-1", **attributes})


def components(u="u10", v="v10"):
    return xr.Dataset({u: cube().copy(data=0.6 * SPEEDS), v: cube().copy(data=-0.8 * SPEEDS)})


def save(*parts):
    for place, part in enumerate(parts):
        part.to_netcdf(f"{place}.nc")
    return "*.nc"


def halves(whole):
    return whole.isel(time=slice(48)), whole.isel(time=slice(48, None))


def with_expver(part):
    final = xr.DataArray(np.arange(48) < 30, dims="time")
    return xr.concat([part.where(final), part.where(~final)], pd.Index([1, 5], name="expver")).transpose("time", ...)


def as_new_era5(part):
    return part.rename(time="valid_time").assign_coords(number=0, expver=("valid_time", ["0001"] * 48))


LAYOUTS = {
    "one file for each step": lambda: [cube().isel(time=place) for place in range(96)],
    "tiles in two periods": lambda: [
        half.isel(lon=part) for half in halves(cube()) for part in (slice(2), slice(2, 4))
    ],
    "u and v apart": lambda: [half[name] for half in halves(components()) for name in half],
    "expver": lambda: [halves(components())[0], with_expver(halves(components())[1])],
    "old and new ERA5": lambda: [halves(components())[0], as_new_era5(halves(components())[1])],
    "an unrelated variable": lambda: [halves(components())[0], halves(components().assign(t2m=cube()))[1]],
    "single precision": lambda: [halves(cube())[0], halves(cube())[1].assign_coords(lat=np.float32([51.1, 50.1]))],
    "rows in another order": lambda: [halves(cube())[0], halves(cube())[1].sortby("lat").transpose("lon", ...)],
    "alternate hours": lambda: [cube()[::2], cube()[1::2]],
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_files_join_into_the_cube_that_they_came_from(layout):
    speed = open_speed(save(*layout()))
    assert_allclose(speed.transpose("time", "lat", "lon"), SPEEDS, rtol=1e-14)
    assert_array_equal(speed["time"], cube()["time"])


def test_units_are_converted_with_a_warning():
    first, second = halves(cube())
    with pytest.warns(wf.FitWarning, match="1.nc is in knots, and was converted"):
        assert_allclose(open_speed(save(first, (second * 3600 / 1852).assign_attrs(units="knots"))), SPEEDS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda a, b: (a.assign_coords(height=10), b.assign_coords(height=100)), "differ in height"),
        (lambda a, b: (a.assign_attrs(height=10), b.assign_attrs(height=100)), "differ in their height"),
        (lambda a, b: (a.isel(lat=0, lon=0), b.isel(lat=1, lon=0)), "differ in lat"),
        (lambda a, b: (a, b.assign_coords(lon=[1.0, 2, 3, 5])), "differ in lon"),
        (lambda a, b: (a.isel(lon=[0, 1, 2]), a.isel(lon=[2, 3])), "not the tiles of one grid"),
        (lambda a, b: (a, b.assign_attrs(units="K")), "differ in their units"),
        (lambda a, b: (a, b.rename("wind_speed")), "not clear which wind"),
        (lambda a, b: (a, a), "0.nc and 1.nc overlap"),
        (lambda a, b: (xr.concat([a, a], "time"),), "0.nc repeats times"),
        (lambda a, b: (a.convert_calendar("noleap"), b), "different calendars"),
    ],
)
def test_files_that_do_not_belong_together_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        open_speed(save(*change(*halves(cube()))))


def test_empty_files():
    paths = save(cube(), cube()[:0].drop_encoding())
    with pytest.warns(wf.FitWarning, match="no values of ws in 1.nc"):
        assert_allclose(open_speed(paths), SPEEDS)
    Path("2.nc").touch()
    with pytest.raises(ValueError, match=r"2\.nc is empty"):
        open_speed(paths)


def test_dates_on_both_sides_of_2262():
    days = (
        xr.date_range(year, periods=96, calendar="proleptic_gregorian", use_cftime=True) for year in ("2250", "2280")
    )
    fits = wf.grid.fit(open_speed(save(*(cube().assign_coords(time=each) for each in days))), by="year").compute()
    assert (list(fits["year"]), fits["n"].min()) == ([2250, 2280], 96)


@pytest.mark.parametrize("standard", [("eastward_wind", "northward_wind"), ("x_wind", "y_wind")])
def test_the_wind_is_found_by_its_standard_name(standard):
    data = components("ULML", "VLML").assign(
        speed=cube(standard_name="upward_air_velocity"),
        sfcWindmax=cube(standard_name="wind_speed"),
        u=cube(standard_name="eastward_sea_water_velocity"),
        v=cube(standard_name="northward_sea_water_velocity"),
    )
    data["ULML"].attrs |= {"standard_name": standard[0], "units": "m/s"}
    data["VLML"].attrs["standard_name"] = standard[1]
    assert_allclose(open_speed(save(data)), SPEEDS)
    assert_allclose(wf.grid.fit(data)["scale"], wf.grid.fit(cube())["scale"])


def test_wrf():
    dims, hours = ("Time", "south_north", "west_east"), cube().indexes["time"]
    data = xr.Dataset(
        {"U10": (dims, 0.6 * SPEEDS), "V10": (dims, 0.8 * SPEEDS), "XLAT": (dims, np.full(SPEEDS.shape, 50.0))}
    )
    data["U"], data["V"] = (("Time", "x_stag"), np.ones((96, 5))), (("Time", "y_stag"), np.ones((96, 3)))
    data["Times"] = "Time", np.array(hours.strftime("%Y-%m-%d_%H:%M:%S"), "S19")
    fits = wf.grid.fit(open_speed(save(data.isel(Time=slice(48)), data.isel(Time=slice(48, 96)))), by="hour")
    assert_allclose(fits["scale"], wf.grid.fit(cube(), by="hour")["scale"])
    assert fits["XLAT"].dims == dims[1:]


@pytest.mark.parametrize(
    ("kind", "attributes", "stored"),
    [
        ("f4", {}, None),
        ("i2", {"scale_factor": 0.01}, None),
        ("f4", {"valid_range": np.float32([0, 75])}, 500),
        ("i2", {"scale_factor": 0.01, "valid_max": np.int16(7500)}, 80),
    ],
)
def test_default_fills_and_invalid_values_are_missing(kind, attributes, stored):
    with netCDF4.Dataset("a.nc", "w") as file:
        file.createDimension("time", 96)
        variable = file.createVariable("ws", kind, ("time",))
        variable.setncatts(attributes)
        variable[3:] = SPEEDS[3:, 0, 0]
        if stored:
            variable[:3] = stored
    expected = wf.fit(SPEEDS[3:, 0, 0]).params["scale"]
    for speed in open_speed("a.nc"), xr.load_dataset("a.nc")["ws"], xr.load_dataset("a.nc", decode_cf=False)["ws"]:
        assert wf.grid.fit(speed)["n_missing"] == wf.fit(speed).n_missing == 3
        assert_allclose(wf.fit(speed).params["scale"], expected, rtol=1e-3)


@pytest.mark.parametrize("offset", [12.3456, 12.3458])
@pytest.mark.parametrize("wind", [lambda: cube().to_dataset(), components])
def test_packed_zeros_are_calms(offset, wind):
    data = wind()
    for name in data:
        data[name][:10] = 0
    packing = {"dtype": "i2", "_FillValue": -32768, "scale_factor": 0.0011, "add_offset": offset}
    data.to_netcdf("a.nc", encoding=dict.fromkeys(data, packing))
    assert (wf.grid.fit(open_speed("a.nc"))["n_calm"] == 10).all()


def test_a_zip_download_under_any_name():
    save(components(), cube().rename("tp"))
    with zipfile.ZipFile("download", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("0.nc"), archive.write("1.nc"), archive.writestr("licence.txt", "text")
    assert_allclose(open_speed("download"), SPEEDS)


def test_grib():
    import eccodes

    with open("a.grib", "wb") as file:
        for hour in range(12):
            for name, share in ("10u", 0.6), ("10v", 0.8):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
                grid = {
                    "Ni": 4,
                    "Nj": 2,
                    "latitudeOfLastGridPointInDegrees": 58,
                    "longitudeOfLastGridPointInDegrees": 6,
                }
                when = {"dataDate": 20200101, "dataTime": 600 * (hour // 6), "step": hour % 6}
                eccodes.codes_set_key_vals(message, {"shortName": name, **grid, **when, "bitsPerValue": 24})
                eccodes.codes_set_values(message, share * SPEEDS[hour].ravel())
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)
    speed = open_speed("a.grib")
    assert_allclose(speed, SPEEDS[:12], atol=1e-5)
    assert_array_equal(speed["valid_time"], cube()["time"][:12])
    Path("a.grib").write_bytes(b"GRIB\0\0\x70\x01" + bytes(100) + b"7777")
    with pytest.raises(ValueError, match="GRIB"):
        open_speed("a.grib")


@pytest.mark.parametrize("strategy", ["whole", "passes"])
def test_the_command_has_the_guards_of_fit(strategy, capsys):
    speed = cube().drop_isel(time=[5, 6])
    speed[0, 0, :3] = [1e-12, 999, -99]
    command = ["grid", save(speed), "--format", "json", "-q", "--strategy", strategy]
    assert main(command) == 1
    errors = capsys.readouterr().err
    assert all(
        part in errors
        for part in ("smallest values, up to 1e-12", "implausible speed: 999", "negative speed: -99", "gaps (1)")
    )
    assert main([*command, "--na", "-99", "--max-speed", "75", "--calm", "1e-9"]) == 0
    out, errors = capsys.readouterr()
    assert "speed" not in errors
    assert [row["n_missing"] for row in json.loads(out)[:4]] == [0, 1, 1, 0]


@pytest.mark.parametrize("name", ["out.nc", "out.zarr"])
def test_the_output_keeps_its_georeference(name):
    data = cube(grid_mapping="crs").to_dataset().assign(crs=((), 0, {"grid_mapping_name": "latitude_longitude"}))
    data["lat"].attrs["bounds"] = "lat_bnds"
    data["lat_bnds"] = ("lat", "ends"), [[51.6, 50.6], [50.6, 49.6]]
    data.to_netcdf("in.nc")
    assert [main(["grid", "in.nc", "-o", name]) for _ in range(2)] == [0, 0]
    assert Path(name).is_dir() == name.endswith("zarr")
    result = xr.load_dataset(name, decode_cf=False)
    assert result[result["scale"].attrs["grid_mapping"]].attrs["grid_mapping_name"] == "latitude_longitude"
    assert not {"bounds", "_FillValue"} & set(result["lat"].attrs) or name.endswith("zarr")
    assert result.attrs["Conventions"].startswith("CF-")
    assert_allclose(result["scale"], wf.grid.fit(cube())["scale"])


def test_stations_keep_their_names(capsys):
    data = xr.Dataset({"ws": (("time", "station"), SPEEDS[:, 0, :2]), "lat": ("station", [51.0, 52.0])})
    data["label"] = "station", np.array(["De Bilt", "Texel"], "S"), {"cf_role": "timeseries_id"}
    assert main(["grid", save(data), "--format", "json"]) == 0
    assert [(row["label"], row["lat"]) for row in json.loads(capsys.readouterr().out)] == [
        ("De Bilt", 51),
        ("Texel", 52),
    ]


def test_a_map_of_a_cube_with_one_height():
    assert main(["grid", save(cube().expand_dims(height=[10.0], axis=1)), "--map", "map.png"]) == 0
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
