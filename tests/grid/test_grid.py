"""Grids in memory and on Dask's threads."""

import json

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import weibfast as wf
from weibfast._cli import main
from weibfast.grid import _chunks

from ..samples import FAMILIES

pytestmark = [
    # netCDF4's wheels are built against an older NumPy, which NumPy itself declares harmless.
    pytest.mark.filterwarnings("ignore:numpy.ndarray size changed"),
    # One cell of the cube holds a value of 1,000 on purpose.
    pytest.mark.filterwarnings("ignore::weibfast.doubts.OutliersWarning"),
]


def cube(steps=1500, dtype="f4"):
    rng = np.random.default_rng(0)
    speed = (rng.uniform(3, 9, (4, 5)) * rng.weibull(rng.uniform(1.2, 6, (4, 5)), (steps, 4, 5))).astype(dtype)
    speed[:, 0, 0], speed[:, 0, 1], speed[700, 0, 2], speed[::7, 1, 0], speed[:900, 1, 1] = np.nan, 4, -1, 0, np.nan
    speed[5, 1, 2] = 1000
    coordinates = {
        "time": pd.date_range("2001-01-01", periods=steps, freq="7h"),
        "lat": [53, 52, 51, 50],
        "lon": range(5),
    }
    return xr.DataArray(speed, coordinates, name="speed", attrs={"units": "m/s"})


def assert_same(result, expected):
    assert_array_equal(result["status"], expected["status"])
    usable = expected["status"] != "invalid"
    xr.testing.assert_allclose(
        *(each.drop_vars("status").where(usable) for each in (result, expected)), rtol=1e-9, atol=0
    )


def test_each_cell_is_a_fit():
    speed = cube()
    result, fits = wf.grid.fit(speed, "gamma"), wf.fit_many(speed, "gamma", axis=0)
    for name, column in list(fits.to_dict().items())[2:]:
        if name not in ("objective", "iterations", "doubts"):
            assert_array_equal(result[name].values.ravel(), column)
    assert list(result["status"].values[0, :4]) == ["empty", "degenerate", "invalid", "ok"]
    assert (result["rate"].units, result["shape"].units, list(result["lat"])) == ("1/(m/s)", "1", [53, 52, 51, 50])
    assert wf.grid.fit(speed[:, 2, 2])["scale"] == wf.fit(speed[:, 2, 2]).params["scale"]


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("method", ["mle", "mme"])
def test_summaries_of_pieces_equal_the_fit_in_memory(dist, method):
    lazy = wf.grid.fit(cube().chunk(time=130, lat=3), dist, method=method, strategy="passes")
    assert lazy["loglik"].chunks
    assert_same(lazy.compute(), wf.grid.fit(cube(), dist, method=method))


@pytest.mark.parametrize("strategy", ["whole", "passes"])
@pytest.mark.parametrize(("by", "label"), [("month", 2), ("season", "JJA"), ("hour", 7)])
@pytest.mark.filterwarnings("ignore:in . of 20 series")  # the cell whose zeros are no low winds
def test_periods(strategy, by, label):
    speed, options = cube(), {"calm": 0.5, "calm_policy": "censor"}
    result = wf.grid.fit(speed.chunk(time=400), by=by, strategy=strategy, **options).compute()
    assert result["scale"].dims == (by, "lat", "lon")
    found, expected = (
        result.sel({by: label}, drop=True),
        wf.grid.fit(speed[getattr(speed.time.dt, by) == label], **options),
    )
    if strategy == "passes":  # Sums cannot show that the stated calm limit is too low.
        found["doubts"][1, 0] = expected["doubts"][1, 0]
    assert_same(found, expected)


@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
def test_pieces_with_ranges_far_apart_join_without_loss():
    rng = np.random.default_rng(0)
    pieces = [scale * rng.weibull(shape, 300) for shape, scale in [(2, 8), (60, 0.2), (1, 30), (3000, 5)] * 40]
    speed = np.concatenate([*pieces, np.full(300, 4.0), np.full(300, np.nan)])
    found = wf.grid.fit(xr.DataArray(speed, dims="time").chunk(time=300), strategy="passes").compute()
    shape, _, scale = stats.weibull_min.fit(speed[:-300], floc=0)
    assert_allclose([found["shape"], found["scale"]], [shape, scale], rtol=1e-4)
    assert_allclose(found["shape"], wf.grid.fit(xr.DataArray(speed, dims="time"))["shape"], rtol=1e-11)


def test_each_chunk_is_read_once():
    reads = []

    def read(block, block_id=None):
        reads.append(block_id[0])
        return block

    speed = cube().chunk(time=300)
    logged = speed.copy(data=speed.data.map_blocks(read, meta=np.empty((0, 0, 0), "f4")))
    wf.grid.fit(logged, strategy="passes").compute(scheduler="sync")
    assert sorted(reads) == [0, 1, 2, 3, 4]


def test_nothing_is_computed_until_asked_and_rank_methods_work():
    def refuse(*arguments, **options):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        lazy = wf.grid.fit(cube().chunk(time=400), method="mge")
        wf.grid.fit(cube().chunk(time=400), strategy="passes")
    assert_same(lazy.compute(), wf.grid.fit(cube(), method="mge"))
    with pytest.raises(ValueError, match="use 'whole'"):
        wf.grid.fit(cube(), method="mge", strategy="passes")


def test_a_range_too_wide_for_the_passes_is_flagged():
    speed = cube(dtype="f8")
    speed[3, 3, 3] = 1e-100
    cell = wf.grid.fit(speed.chunk(time=400), strategy="passes").compute().isel(lat=3, lon=3)
    assert cell["status"] == "not_converged"
    assert np.isnan(cell["shape"])


@pytest.fixture
def reanalysis(tmp_path):
    """Packed components in two files, and the speeds that they hold."""
    east = cube().clip(0, 40).assign_attrs(units="m s**-1")
    wind = xr.Dataset({"u100": east, "v100": -east.roll(time=9)}).rename(time="valid_time")
    wind["v100"].attrs["units"] = "m s**-1"
    packing = dict.fromkeys(wind, {"dtype": "int16", "scale_factor": 0.002, "add_offset": 1.0, "_FillValue": -32767})  # noqa: RUF024
    for name, part in ("b", slice(600)), ("a", slice(600, None)):
        wind.isel(valid_time=part).to_netcdf(tmp_path / f"era5_{name}.nc", encoding=packing)
    stored = xr.concat([xr.load_dataset(tmp_path / f"era5_{name}.nc") for name in "ba"], "valid_time")
    return tmp_path, np.hypot(stored["u100"], stored["v100"])


def test_the_command_joins_packed_files(reanalysis, capsys):
    folder, speed = reanalysis
    assert (
        main(
            [
                "grid",
                str(folder / "era5_*.nc"),
                "--by",
                "season",
                "-o",
                str(folder / "out.nc"),
                "--map",
                str(folder / "map.png"),
            ]
        )
        == 0
    )
    result = xr.load_dataset(folder / "out.nc")
    assert_same(result, wf.grid.fit(speed, by="season"))
    assert (list(result["season"]), result["scale"].units) == (["DJF", "MAM", "JJA", "SON"], "m s**-1")
    assert (folder / "map.png").read_bytes().startswith(b"\x89PNG")
    assert main(["grid", str(folder / "era5_*.nc"), "-o", str(folder / "era5_a.nc")]) == 2
    assert main(["grid", *[str(folder / "era5_a.nc")] * 2]) == 1
    assert "overlap" in capsys.readouterr().err


def test_undecoded_input_is_unpacked(reanalysis):
    path = reanalysis[0] / "era5_a.nc"
    raw, decoded = xr.load_dataset(path, mask_and_scale=False), xr.load_dataset(path)
    assert_same(wf.grid.fit(raw), wf.grid.fit(decoded))
    assert_same(wf.grid.fit(raw["u100"]), wf.grid.fit(decoded["u100"]))


def test_zarr(tmp_path):
    cube().chunk(time=500).to_dataset().to_zarr(tmp_path / "cube.zarr", zarr_format=2)
    assert_same(wf.grid.fit(wf.grid.open_speed(tmp_path / "cube.zarr")).compute(), wf.grid.fit(cube()))


def test_real_era5(real_files, capsys):
    arguments = ["grid", str(real_files / "era5_1997-1999.nc"), "--format", "json"]
    assert main(arguments) == 1
    assert "--u u10 --v v10 or --u u100 --v v100" in capsys.readouterr().err
    assert main([*arguments, "--u", "u100", "--v", "v100"]) == 0
    row = json.loads(capsys.readouterr().out)[0]
    assert_allclose(
        [row[name] for name in ("latitude", "longitude", "shape", "scale")],
        [55.75, 7.75, 2.3087663, 11.2194144],
        atol=1e-7,
    )


def table():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"site": rng.choice(["b", "a", "narrow", "bad", None], 60_000), "mast": np.arange(60_000) // 59_000}
    )
    speed = np.where(frame["site"] == "narrow", 100 + rng.random(60_000), 7 * rng.weibull(2, 60_000))
    speed[np.argmax(frame["site"] == "bad")] = -1
    return frame.assign(speed=speed, count=rng.integers(1, 3, 60_000))


def assert_same_groups(result, expected):
    ok = expected.status == "ok"
    assert {name: list(labels) for name, labels in result.keys.items()} == {
        n: list(v) for n, v in expected.keys.items()
    }
    assert list(result.status) == list(expected.status)
    for name in "loglik", "n", "cov":
        assert_allclose(getattr(result[ok], name), getattr(expected[ok], name), rtol=1e-9)


@pytest.mark.parametrize("method", ["mle", "lsm"])
def test_fit_groups_on_a_dask_frame(method):
    frame = table()
    result, expected = (
        wf.fit_groups(each["speed"], each[["site", "mast"]], weights=each["count"], method=method)
        for each in (dd.from_pandas(frame, npartitions=9), frame)
    )
    assert_same_groups(result, expected)


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("lon", "time", "lat"), ("lat", "lon", "time")])
def test_whole_records_are_fitted_a_slab_at_a_time(monkeypatch, order):
    speed = cube().transpose(*order).copy(deep=True)
    sizes = []
    fit_whole = _chunks.fit_whole

    def noting_sizes(*winds, **arguments):
        sizes.append(winds[0].size)
        return fit_whole(*winds, **arguments)

    monkeypatch.setattr(_chunks, "SLAB_BYTES", speed.nbytes // 3)
    monkeypatch.setattr(_chunks, "fit_whole", noting_sizes)
    found = wf.grid.fit(speed.chunk(time=130), strategy="whole").compute(scheduler="sync")
    assert len(sizes) == 3
    assert sum(sizes) == speed.size
    xr.testing.assert_identical(found, wf.grid.fit(speed.chunk(-1), strategy="whole").compute())
