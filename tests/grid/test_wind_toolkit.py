"""Made-up files in the layout of NREL's WIND Toolkit."""

import h5py
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf
from weibfast._cli import main

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


def write(path, year, form="%Y%m%d%H%M%S", heights=(100,), **storage):
    rng = np.random.default_rng(year)
    times = pd.date_range(str(year), periods=2000, freq="h")
    speed = np.round(900 * rng.weibull(2, (2000, 5))).astype("u2")
    direction = rng.integers(0, 36000, speed.shape, dtype="u2")
    speed[7, 1] = 65535
    sites = np.zeros(5, [("latitude", "f4"), ("longitude", "f4"), ("state", "S20"), ("elevation", "i2")])
    sites["latitude"] = 40 + np.arange(5)
    with h5py.File(path, "w") as file:
        file["time_index"] = times.strftime(form).to_numpy().astype("S")
        file["meta"] = sites
        file["coordinates"] = np.zeros((5, 2))
        for height in heights:
            for name, values, units in ("windspeed", speed, "m s-1"), ("winddirection", direction, b"degree"):
                stored = file.create_dataset(f"{name}_{height}m", data=values, **storage)
                stored.attrs.update(scale_factor=100.0, units=units, fill_value=65535)
    return np.where(speed == 65535, np.nan, speed / 100), direction / 100


@pytest.mark.parametrize("storage", [{}, {"chunks": (300, 2)}, {"chunks": (300, 2), "compression": "lzf"}])
@pytest.mark.parametrize("form", ["%Y%m%d%H%M%S", "%Y-%m-%d %H:%M:%S+00:00"])
def test_the_scale_factor_divides_and_years_are_joined(tmp_path, form, storage):
    years = [write(tmp_path / f"wtk_{year}.h5", year, form, **storage)[0] for year in (2012, 2013)]
    speed = wf.grid.open_speed(tmp_path / "wtk_*.h5")
    assert_allclose(speed, np.concatenate(years), rtol=1e-15)
    assert speed["time"][2001] == np.datetime64("2013-01-01T01")
    assert_array_equal(wf.grid.fit(speed)["latitude"], [40, 41, 42, 43, 44])


def test_sectors_equal_those_of_one_site(tmp_path):
    speed, direction = write(tmp_path / "wtk.h5", 2012, chunks=(300, 2))
    found = wf.grid.fit(wf.grid.open_wind(tmp_path / "wtk.h5"), by="sector").compute().isel(site=3)
    expected = wf.wind.by_sector(speed[:, 3], direction[:, 3])
    assert_allclose(found["scale"], expected.fits.params["scale"], rtol=1e-10)
    assert_allclose(found["frequency"], expected.frequencies)


def test_several_heights_are_a_question_and_a_speed_finds_its_own_vane(tmp_path):
    write(tmp_path / "wtk.h5", 2012, heights=(80, 100))
    with pytest.raises(ValueError, match="--variable windspeed_100m or --variable windspeed_80m"):
        wf.grid.open_speed(tmp_path / "wtk.h5")
    about = wf.grid.fit(wf.grid.open_wind(tmp_path / "wtk.h5", variable="windspeed_80m"), by="sector").attrs
    assert about["source_variable"] == "windspeed_80m and winddirection_80m"
    assert about["source_height"] == 80


def test_sites_are_drawn_as_dots_at_their_places(tmp_path):
    write(tmp_path / "wtk.h5", 2012)
    fits = wf.grid.fit(wf.grid.open_speed(tmp_path / "wtk.h5")).compute()
    (dots,) = wf.plot.grid_map(fits, "scale", ax=Figure().subplots()).collections
    assert_array_equal(dots.get_offsets(), np.column_stack([np.zeros(5), 40 + np.arange(5)]))
    assert_array_equal(dots.get_array(), fits["scale"])
    assert main(["grid", str(tmp_path / "wtk.h5"), "--by", "sector", "--map", str(tmp_path / "map.png")]) == 0
