"""What another library marks as missing stays missing, wherever an array is taken."""

import dask.array as da
import netCDF4
import numpy as np
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import weibfast as wf
from weibfast import r, wind

WINDS = np.ceil(8 * np.random.default_rng(0).weibull(2, 600))
IS_MISSING = np.arange(600) % 7 == 0
WITH_NAN = np.where(IS_MISSING, np.nan, WINDS)
MASKED = np.ma.array(np.where(IS_MISSING, 32767, WINDS), mask=IS_MISSING)


@pytest.fixture(params=["netCDF4", "Dask", "Dask in xarray", "Arrow dictionary"])
def given(request):
    if request.param == "netCDF4":
        with netCDF4.Dataset("in memory", "w", diskless=True) as file:
            file.createDimension("time", len(WINDS))
            file.createVariable("speed", "i2", ("time",), fill_value=32767)[:] = MASKED
            yield file["speed"]
    elif request.param == "Arrow dictionary":
        halves = [pa.array(WINDS[half], mask=IS_MISSING[half]) for half in (slice(300), slice(300, None))]
        yield pa.chunked_array(halves).dictionary_encode()
    else:
        lazy = da.from_array(MASKED, chunks=200)
        yield lazy if request.param == "Dask" else xr.DataArray(lazy)


def test_values(given):
    expected = wf.fit(WITH_NAN)
    assert wf.fit(given) == expected
    assert wf.Accumulator().update(given).fit().n_missing == IS_MISSING.sum()
    assert list(wf.fit_many([given, given])) == [expected, expected]
    assert wind.power_density(given) == pytest.approx(0.6125 * np.nanmean(WITH_NAN**3))


def test_points_of_a_distribution(given):
    assert_array_equal(np.isnan(wf.fit(WINDS).cdf(given)), IS_MISSING)
    assert_array_equal(np.isnan(r.pweibull(given, 2, 8)), IS_MISSING)


@pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
def test_keys_and_directions(given):
    assert wf.fit_groups(WINDS + np.arange(600) / 600, given).n[-1] == IS_MISSING.sum()
    assert wind.by_sector(WINDS, given, sectors=1).n_undirected == IS_MISSING.sum()


def test_a_table_of_dictionaries():
    column = pa.chunked_array([pa.array(WINDS, mask=IS_MISSING)] * 2).dictionary_encode()
    assert wf.fit_many(pa.table({"a": column, "b": column}), axis=0).n_missing.tolist() == [2 * IS_MISSING.sum()] * 2


def test_invalid_values_are_masked_before_they_are_scaled(tmp_path):
    speed = xr.DataArray(np.where(IS_MISSING, 120.0, WINDS), dims="time", attrs={"valid_range": [0.0, 100.0]})
    speed.to_netcdf(tmp_path / "speed.nc")
    with xr.open_dataarray(tmp_path / "speed.nc") as stored:
        assert_array_equal(wind.at_height(stored, 10, 40, alpha=0.5), 2 * WITH_NAN)


def test_an_integer_beyond_the_doubles_is_refused_like_infinity():
    with pytest.raises(wf.FitError, match="position 2"):
        wf.fit([1, 2, 10**400])
