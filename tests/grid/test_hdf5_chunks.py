"""The direct reader of HDF5 chunks, against the NetCDF library on every layout that it accepts."""

import itertools
import sys

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf
from weibfast.grid import _reading
from weibfast.grid._hdf5_chunks import find_chunks

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
SHAPE = (50, 7, 9)
DIMS = ("time", "lat", "lon")


def speeds():
    return 8 * np.random.default_rng(0).weibull(2, SHAPE)


def write(path, dtype="f4", written=slice(None), attributes=(), unlimited=("time",), **storage):
    with netCDF4.Dataset(path, "w") as file:
        for dim, size in zip(DIMS, SHAPE, strict=True):
            file.createDimension(dim, None if dim in unlimited else size)
            file.createVariable(dim, "i4", (dim,))[:] = np.arange(size)
        variable = file.createVariable("wind_speed", dtype, DIMS, **{"chunksizes": (16, 4, 5), **storage})
        variable.setncatts(dict(attributes))
        variable[written] = speeds()[written]
        variable[-1] = speeds()[-1]
    return str(path)


def assert_as_library(path, monkeypatch, is_direct=True):
    chunks = find_chunks(path, "wind_speed", SHAPE)
    assert (chunks is not None) == is_direct
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        stored = file["wind_speed"][:]
    if chunks:
        assert_array_equal(chunks.read(tuple(slice(0, size) for size in SHAPE)), stored)
    found = wf.grid.open_speed(path)
    monkeypatch.setattr(_reading, "find_chunks", lambda *arguments: None)
    expected = wf.grid.open_speed(path).compute()
    assert found.dtype == expected.dtype
    xr.testing.assert_identical(found.compute(), expected)
    for part in np.s_[3:40:7, 5, ::-2], np.s_[49], np.s_[20:20], np.s_[[30, 2], :, 8]:
        assert_array_equal(found[part], expected[part])


@pytest.mark.parametrize(("dtype", "endian"), [("<f4", "little"), (">f4", "big"), (">f8", "big"), ("u1", "native")])
@pytest.mark.parametrize(("zlib", "shuffle", "fletcher32"), list(itertools.product([False, True], repeat=3)))
def test_filters_types_and_byte_orders(tmp_path, monkeypatch, dtype, endian, zlib, shuffle, fletcher32):
    path = write(tmp_path / "a.nc", dtype, endian=endian, zlib=zlib, shuffle=shuffle, fletcher32=fletcher32)
    assert_as_library(path, monkeypatch)


@pytest.mark.filterwarnings("ignore:variable .* has multiple fill values")
@pytest.mark.parametrize("fill_value", [None, -999])
@pytest.mark.parametrize(
    ("dtype", "attributes"),
    [
        ("f4", {}),
        ("f4", {"missing_value": np.float32(-1)}),
        ("i2", {"scale_factor": 0.001, "add_offset": 20.0}),
        ("i2", {"scale_factor": np.float32(0.01), "valid_max": np.int16(1500)}),
        ("i2", {"scale_factor": 0.0005, "_Unsigned": "true"}),
    ],
)
def test_packing_fill_values_and_unwritten_chunks(tmp_path, monkeypatch, dtype, attributes, fill_value):
    path = write(tmp_path / "a.nc", dtype, slice(10), attributes, zlib=True, fill_value=fill_value)
    assert wf.grid.open_speed(path)[10:49].isnull().all()
    assert_as_library(path, monkeypatch)


def test_a_checksum_after_the_compression_and_a_chunk_that_skipped_it(tmp_path, monkeypatch):
    path = str(tmp_path / "a.h5")
    with h5py.File(path, "w", libver="latest") as file:
        storage = {"chunks": (16, 4, 5), "compression": "gzip", "shuffle": True, "fletcher32": True}
        stored = file.create_dataset("wind_speed", data=speeds(), maxshape=(None, 7, 9), **storage)
        stored.id.write_direct_chunk((16, 0, 0), np.full((16, 4, 5), 3.5).tobytes(), filter_mask=0b111)
        for axis, dim in enumerate(DIMS):
            file.create_dataset(dim, data=np.arange(SHAPE[axis])).make_scale(dim)
            stored.dims[axis].attach_scale(file[dim])
    assert wf.grid.open_speed(path)[20, 0, 0] == 3.5
    assert_as_library(path, monkeypatch)


def test_zstandard(tmp_path, monkeypatch):
    with netCDF4.Dataset(tmp_path / "probe.nc", "w") as file:
        if not file.has_zstd_filter():
            pytest.skip("this NetCDF library cannot write Zstandard")
    assert_as_library(write(tmp_path / "a.nc", compression="zstd"), monkeypatch)


@pytest.mark.parametrize(
    "storage",
    [{"unlimited": ("lon",), "zlib": True}, {"unlimited": (), "chunksizes": None, "contiguous": True}],
    ids=["growing along the last axis", "contiguous"],
)
def test_other_layouts_are_left_to_the_library(tmp_path, monkeypatch, storage):
    assert_as_library(write(tmp_path / "a.nc", **storage), monkeypatch, is_direct=False)


def test_unknown_filters_are_left_to_the_library(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("scaled", data=speeds(), scaleoffset=2)
    assert find_chunks(str(tmp_path / "a.h5"), "scaled", SHAPE) is None


def test_an_unwritten_chunk_without_a_fill_value_is_not_made_up(tmp_path):
    lazy = wf.grid.open_speed(write(tmp_path / "a.nc", written=slice(16), fill_value=False, zlib=True))
    with pytest.raises(OSError, match=r"a\.nc is damaged.*never written"):
        lazy.compute()


@pytest.mark.parametrize("storage", [{"zlib": True}, {"fletcher32": True}, {"zlib": True, "unlimited": ("lon",)}])
def test_a_damaged_chunk_names_its_file(tmp_path, storage):
    path = write(tmp_path / "broken.nc", **storage)
    with h5py.File(path) as file:
        chunk = file["wind_speed"].id.get_chunk_info(1)
    with open(path, "r+b") as file:
        file.seek(chunk.byte_offset + chunk.size // 2)
        file.write(b"damage")
    with pytest.raises(OSError, match=r"broken\.nc is damaged"):
        wf.grid.fit(wf.grid.open_speed(path)).compute()


def test_a_damaged_zarr_chunk_names_its_store(tmp_path):
    xr.DataArray(speeds(), dims=DIMS, name="wind_speed").to_dataset().to_zarr(tmp_path / "broken.zarr", zarr_format=2)
    (tmp_path / "broken.zarr" / "wind_speed" / "0.0.0").write_bytes(b"damage")
    with pytest.raises(OSError, match=r"broken\.zarr is damaged"):
        wf.grid.open_speed(tmp_path / "broken.zarr").compute()


def test_a_file_that_was_replaced_is_not_misread(tmp_path):
    lazy = wf.grid.open_speed(write(tmp_path / "a.nc", zlib=True))
    write(tmp_path / "a.nc")
    with pytest.raises(OSError, match="changed since it was opened"):
        lazy.compute()


def test_without_the_codecs_the_library_reads_and_says_so(tmp_path, monkeypatch):
    path = write(tmp_path / "a.nc", zlib=True)
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    with pytest.warns(wf.FitWarning, match="more slowly.*imagecodecs"):
        assert_allclose(wf.grid.open_speed(path), speeds(), rtol=1e-7)
