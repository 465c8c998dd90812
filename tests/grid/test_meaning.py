"""What a cube's metadata say about its values: limits, fills, axes, heights and periods."""

import os
import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf
from weibfast._cli import main
from weibfast._support.warning import collected_warnings
from weibfast.grid import open_speed, open_wind

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
SPEEDS = 1 + 7 * np.random.default_rng(4).weibull(2, 200)
HOURS = pd.date_range("2019-12-28", periods=200, freq="h")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stored(values, **attributes):
    with netCDF4.Dataset("a.nc", "w") as file:
        file.createDimension("time", len(values))
        variable = file.createVariable("ws", values.dtype, ("time",))
        variable.set_auto_maskandscale(False)
        variable.setncatts(attributes)
        variable[:] = values
    return "a.nc"


def series(times=HOURS, **attributes):
    return xr.DataArray(SPEEDS[: len(times)], {"time": times}, name="ws", attrs=attributes)


def test_limits_do_not_outlive_the_values_that_they_describe():
    speed = xr.load_dataset(stored(SPEEDS, valid_range=[0.0, 25.0]))["ws"]
    with xr.set_options(keep_attrs=True):
        doubled = 2 * speed
        aloft = wf.wind.at_height(speed, 10, 160, alpha=0.25)
    assert doubled.max() > 25
    for values in doubled, doubled.chunk():
        with pytest.warns(wf.FitWarning, match="valid range of ws is not applied"):
            assert wf.grid.fit(values)["n"] == 200
    with collected_warnings():
        assert wf.fit(aloft).params == pytest.approx(wf.fit(2 * SPEEDS).params)


@pytest.mark.parametrize(
    ("values", "attributes", "expected"),
    [
        (np.uint8([10, 129, 250, 251]).view("i1"), {"_Unsigned": "true", "valid_max": np.int8(-6)}, [1, 12.9, 25]),
        (np.int16([-990, -900, -750, -749]), {"add_offset": 100.0, "valid_max": np.int16(-750)}, [1, 10, 25]),
        (np.float32([-990, -900, -750, -749]), {"add_offset": 100.0, "valid_max": np.float32(-750)}, [1, 10, 25]),
    ],
)
def test_limits_in_stored_units(values, attributes, expected):
    assert_allclose(open_speed(stored(values, scale_factor=0.1, **attributes)), [*expected, np.nan], rtol=1e-5)


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
def test_default_fill_of_each_integer_type(kind):
    values = np.array([4, netCDF4.default_fillvals[kind], 9], kind)
    assert_allclose(open_speed(stored(values, scale_factor=0.5)), [2, np.nan, 4.5])


def wrf(**more):
    """A wind towards the north-east, on a grid whose x axis is turned anticlockwise by 0, 45 and -45 degrees."""
    dims = ("Time", "south_north", "west_east")
    turn = np.broadcast_to(np.radians([0, 45, -45]), (200, 1, 3))
    speed = SPEEDS[:, None, None]
    variables = {"U10": speed * [0.5**0.5, 1, 0], "V10": speed * [0.5**0.5, 0, 1]}
    variables |= {"COSALPHA": np.cos(turn), "SINALPHA": np.sin(turn), **more}
    return xr.Dataset({name: (dims, values) for name, values in variables.items()}, attrs={"MAP_PROJ": 1})


def test_wrf_is_turned_to_true_north():
    wrf().to_netcdf("wrf.nc")
    for data in wrf(), open_wind("wrf.nc"):
        fits = wf.grid.fit(data, by="sector", sectors=8)
        assert_array_equal(fits["n"].sel(sector=5), [[200, 200, 200]])
        assert fits["direction"].attrs["standard_name"] == "wind_from_direction"


def test_unknown_angle_is_not_called_true_north():
    wrf().drop_vars(["COSALPHA", "SINALPHA"]).to_netcdf("wrf.nc")
    with pytest.warns(wf.FitWarning, match="true north"):
        assert "standard_name" not in wf.grid.fit(open_wind("wrf.nc"), by="sector")["direction"].attrs


def test_map_factors_are_no_wind():
    ones = np.ones((200, 1, 3))
    wrf(MAPFAC_UX=ones, MAPFAC_UY=ones).to_netcdf("wrf.nc")
    assert open_speed("wrf.nc").name == "speed of U10 and V10"


def write_grib(path, keys, times):
    """Writes a wind of 5 m/s along the y axis, for each date and step."""
    import eccodes

    with open(path, "wb") as file:
        for date, step in times:
            for name, value in ("10u", 0.0), ("10v", 5.0):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
                for key, each in {**keys, "shortName": name, "dataDate": date, "dataTime": 0, "step": step}.items():
                    eccodes.codes_set(message, key, each)
                eccodes.codes_set_values(message, np.full(9, value))
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)
    return path


def corner(latitude, longitude):
    return {"latitudeOfFirstGridPointInDegrees": latitude, "longitudeOfFirstGridPointInDegrees": longitude}


PLANE = {"Nx": 3, "Ny": 3, "DxInMetres": 1000, "DyInMetres": 1000, "jScansPositively": 1}
DEGREES = {
    "Ni": 3,
    "Nj": 3,
    "jScansPositively": 1,
    **corner(5, 20),
    "latitudeOfLastGridPointInDegrees": 5.2,
    "longitudeOfLastGridPointInDegrees": 20.2,
    "iDirectionIncrementInDegrees": 0.1,
    "jDirectionIncrementInDegrees": 0.1,
}


def lambert(first, second):
    parallels = {"Latin1InDegrees": first, "Latin2InDegrees": second, "LaDInDegrees": first}
    return {"gridType": "lambert", **PLANE, **corner(first, 340), "LoVInDegrees": 10, **parallels}


PROJECTIONS = {
    "tangent cone": lambert(38.5, 38.5),
    "secant cone": lambert(30, 60),
    "southern cone": lambert(-30, -60),
    "polar": {
        "gridType": "polar_stereographic",
        **PLANE,
        **corner(60, 200),
        "LaDInDegrees": 60,
        "orientationOfTheGridInDegrees": 250,
    },
    "rotated pole": {
        "gridType": "rotated_ll",
        **DEGREES,
        "latitudeOfSouthernPoleInDegrees": -40,
        "longitudeOfSouthernPoleInDegrees": 10,
    },
    "upright": DEGREES,
}


@pytest.mark.parametrize("keys", PROJECTIONS.values(), ids=PROJECTIONS)
def test_grib_wind_along_the_y_axis_points_to_the_next_row(keys):
    # The flags say that both increments are given (32 and 16), and that the components lie along the grid (8).
    wind = open_wind(write_grib("a.grib", {**keys, "resolutionAndComponentFlags": 56}, [(20200101, 0), (20200102, 0)]))
    latitude, longitude = (each.values[:, 1] for each in xr.broadcast(wind["latitude"], wind["longitude"]))
    east = (longitude[2] - longitude[0]) * np.cos(np.radians(latitude[1]))
    north = latitude[2] - latitude[0]
    expected = 5 * np.array([east, north]) / np.hypot(east, north)
    assert_allclose([wind["u"][0, 1, 1], wind["v"][0, 1, 1]], expected, atol=0.01)
    assert_array_equal(wf.grid.fit(wind, by="sector", sectors=1)["n"], 2)  # It is neither doubted nor lost.


def test_grib_files_that_share_a_start_join_and_get_no_index():
    write_grib("1.grib", DEGREES, [(20200130, 24), (20200131, 12)])
    write_grib("2.grib", DEGREES, [(20200131, 24), (20200201, 12)])
    speed = open_speed("*")
    assert_array_equal(speed["valid_time"], pd.date_range("2020-01-31", periods=4, freq="12h"))
    assert_array_equal(speed, 5)
    assert sorted(os.listdir()) == ["1.grib", "2.grib"]


@pytest.mark.parametrize("name", ["height", "lat"])
def test_components_of_two_places_are_refused(name):
    series().rename("uas").assign_coords({name: 10.0}).to_netcdf("u.nc")
    series().rename("vas").assign_coords({name: 50.0}).to_netcdf("v.nc")
    with pytest.raises(ValueError, match=f"differ in their {name}"):
        open_speed("*.nc")


def test_components_named_for_two_heights_are_doubted():
    xr.Dataset({"u10": series(), "v100": series()}).to_netcdf("a.nc")
    with pytest.warns(wf.FitWarning, match="different heights"):
        open_speed("a.nc", u="u10", v="v100")


@pytest.mark.parametrize(("method", "in_2019"), [("mean (interval: 10 min)", 97), ("point", 96)])
def test_a_mean_belongs_to_the_period_of_its_bounds(method, in_2019):
    data = series(cell_methods=f"time: {method}").to_dataset()
    data["limits"] = ("time", "side"), np.column_stack([HOURS - pd.Timedelta(hours=1), HOURS])
    data["time"].attrs["bounds"] = "limits"
    data.to_netcdf("a.nc", encoding={"time": {"units": "hours since 2019-01-01"}})
    for each in data, open_speed("a.nc"):
        assert_array_equal(wf.grid.fit(each, by="year")["n"], [in_2019, 200 - in_2019])


@pytest.mark.parametrize(
    ("step", "attributes", "words"),
    [
        ("MS", {}, "probably monthly means"),
        ("MS", {"GRIB_stepType": "avgua"}, "are monthly means"),
        ("D", {"cell_methods": "time: area: mean"}, "are daily means"),
    ],
)
def test_long_means_are_pointed_out(step, attributes, words):
    component = series(pd.date_range("2001", periods=60, freq=step), **attributes)
    with pytest.warns(wf.FitWarning, match=words):
        wf.grid.fit(xr.Dataset({"u": component, "v": component}))


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%Y/%m/%d_%H:%M"])
def test_times_as_text(form):
    series(HOURS.strftime(form).to_numpy(str)).to_netcdf("a.nc")
    assert_array_equal(open_speed("a.nc")["time"], HOURS)


def test_text_that_is_no_date_serves_only_a_fit_of_all_times():
    series([f"step {number}" for number in range(200)]).to_netcdf("a.nc")
    assert main(["grid", "a.nc", "-o", "fits.nc"]) == 0
    with pytest.raises(ValueError, match="need a date"):
        wf.grid.fit(open_speed("a.nc"), by="month")


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("root", [("a.zarr", "."), (".", "a.zarr")])
def test_zipped_zarr(version, root):
    pytest.importorskip("zarr", minversion=str(version))
    series().to_dataset().to_zarr("a.zarr", zarr_format=version, consolidated=False)
    assert_array_equal(open_speed(shutil.make_archive("packed", "zip", *root)), SPEEDS)
