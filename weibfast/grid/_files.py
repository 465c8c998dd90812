"""Opening NetCDF, Zarr, GRIB and WIND Toolkit files, and zip archives of them."""

import glob
import os
import shutil
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from .._support.atomic_files import FilePath, lasting_folder
from .._support.extras import require
from ._layout import IS_STORED
from ._north import GRIB_PROJECTION_KEYS

MOST_RATIO = 1000  # A rule of thumb for an archive's unpacked size over its own. Masked cubes pack well.
SMALL_ARCHIVE_BYTES = 1 << 24  # A rule of thumb: this much is unpacked whatever the ratio.
HDF5_START = b"\x89HDF"
CUBE_STARTS = (b"CDF", HDF5_START, b"GRIB")
ZARR_MARKERS = (".zgroup", "zarr.json")  # The root of a store has the first in version 2, and the second in version 3.


def expand(paths: FilePath | Sequence[FilePath]) -> list[str]:
    """With patterns replaced by their matches."""
    files = []
    for path in map(str, [paths] if isinstance(paths, str | os.PathLike) else paths):
        if not (matches := [path] if os.path.exists(path) else sorted(glob.glob(path))):
            raise FileNotFoundError(f"there is no file {path}")
        files += [os.path.abspath(match) for match in matches]
    if not files:
        raise ValueError("paths is empty; name at least one file")
    return files


def _unpack_stores(archive: zipfile.ZipFile, folder: str) -> list[str]:
    """Unpacks the archive if it holds Zarr stores, and returns their folders."""
    if not any(os.path.basename(name) in ZARR_MARKERS for name in archive.namelist()):
        return []
    archive.extractall(folder)
    stores = []
    for parent, children, files in os.walk(folder):
        if any(marker in files for marker in ZARR_MARKERS):
            stores.append(parent)
            children.clear()  # The folders within a store are its arrays.
    return sorted(stores)


def _unpack_files(archive: zipfile.ZipFile, folder: str) -> list[str]:
    """Unpacks the NetCDF and GRIB files of an archive, and returns their paths."""
    found = []
    for place, member in enumerate(archive.infolist()):
        with archive.open(member) as packed:
            if packed.peek(4).startswith(CUBE_STARTS):  # type: ignore[attr-defined]
                found.append(os.path.join(folder, f"{place}-{os.path.basename(member.filename)}"))
                with open(found[-1], "wb") as file:
                    shutil.copyfileobj(packed, file)
    return found


def _unzipped(path: str) -> list[str]:
    """Returns the cubes of an archive. They are read lazily, so their folder lasts as long as the process."""
    folder = lasting_folder()
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            plausible_size = max(MOST_RATIO * os.path.getsize(path), SMALL_ARCHIVE_BYTES)
            if size > min(plausible_size, shutil.disk_usage(folder).free):
                raise ValueError(f"{path} is a zip archive that unpacks to {size:,} bytes; unpack it first")
            found = _unpack_stores(archive, folder)
            if not found:
                found = _unpack_files(archive, folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise ValueError(f"{path} is a damaged or encrypted zip archive ({error}); fetch it again") from None
    if not found:
        raise ValueError(f"{path} is a zip archive with no NetCDF or GRIB file or Zarr store in it; unpack it first")
    return found


def _grib_time(date: int, clock: int) -> np.datetime64:
    """Returns the time that GRIB writes as the numbers YYYYMMDD and HHMM."""
    return np.datetime64(datetime.strptime(f"{date:08}{clock:04}", "%Y%m%d%H%M"), "m")


def _stored_fields(stream: Any) -> set[tuple[int, np.datetime64, np.datetime64]]:
    """Returns the parameter, the start and the valid time of each message of a GRIB file."""
    fields = set()
    for _, message in stream.items():
        start = _grib_time(message["dataDate"], message["dataTime"])
        valid = _grib_time(message["validityDate"], message["validityTime"])
        fields.add((message["paramId"], start, valid))
    return fields


def _has_table_of_steps(dataset: Any) -> bool:
    return "valid_time" in dataset.coords and dataset["valid_time"].dims == ("time", "step")


def _with_padding_marked(dataset: Any, fields: set[tuple[int, np.datetime64, np.datetime64]]) -> Any:
    """Returns the Dataset of one parameter, with a coordinate that says which steps of each start the file holds.

    cfgrib pads the table of starts and steps with NaN. In ERA5-Land the padding has the times of the next file.
    """
    (variable,) = dataset.data_vars.values()
    parameter = variable.attrs["GRIB_paramId"]
    starts = dataset["time"].values.astype("M8[m]")
    valid_times = dataset["valid_time"].values.astype("M8[m]")
    is_stored = np.empty(valid_times.shape, bool)
    for (row, column), valid in np.ndenumerate(valid_times):
        is_stored[row, column] = (parameter, starts[row], valid) in fields
    return dataset.assign_coords({IS_STORED: (("time", "step"), is_stored)})


def _grib(path: str) -> list[Any]:
    """Returns a Dataset for each parameter and kind of level in a GRIB file."""
    try:
        cfgrib = require("cfgrib", "grib")
        store = require("cfgrib.xarray_store", "grib")
    except (ImportError, RuntimeError) as error:
        raise ImportError(f"{path} is a GRIB file, and {error}") from None
    # Without an empty indexpath, cfgrib writes a pickle beside the file, and loads any that it finds there.
    settings = {"indexpath": "", "errors": "raise", "read_keys": GRIB_PROJECTION_KEYS}
    try:
        datasets = store.open_variable_datasets(path, backend_kwargs=settings, decode_timedelta=False)
        if any(map(_has_table_of_steps, datasets)):
            fields = _stored_fields(cfgrib.FileStream(path, errors="raise"))
            datasets = [_with_padding_marked(each, fields) if _has_table_of_steps(each) else each for each in datasets]
    except MemoryError:
        raise
    except Exception as error:  # The errors of ecCodes have no narrower base among Python's.
        raise ValueError(f"{path} is a damaged GRIB file ({error}); fetch it again") from None
    if not datasets:
        raise ValueError(f"{path} is a GRIB file with no field that can be read; fetch it again")
    return datasets


def _netcdf_or_zarr(path: str) -> Any:
    """Returns the Dataset, with NumPy's dates if they will do, else with cftime's, else with its times as numbers."""
    xr = require("xarray", "grid")
    settings = {"engine": "zarr", "consolidated": False} if os.path.isdir(path) else {"engine": "netcdf4"}
    open_dataset = partial(xr.open_dataset, path, decode_timedelta=False, cache=False, **settings)
    try:
        # Each kind of date is asked for by name, because xarray warns when it falls back on cftime's by itself.
        for use_cftime in False, True:
            with suppress(ValueError, OverflowError):
                return open_dataset(decode_times=xr.coders.CFDatetimeCoder(use_cftime=use_cftime))
        return open_dataset(decode_times=False)  # Times such as "months since" are needed only for fits by period.
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ValueError(
            f"{path} is not a readable NetCDF file or Zarr store ({reason}); for a table, use `weibfast fit`"
        ) from None


def _in_file(path: str, start: bytes) -> list[Any]:
    """Returns the Datasets in a file that begins with these bytes, and is no archive."""
    if start == b"GRIB":
        return _grib(path)
    if start == HDF5_START:
        require("xarray", "grid")
        from ._wind_toolkit import open_wind_toolkit

        toolkit = open_wind_toolkit(path)
        if toolkit is not None:
            return [toolkit]
    return [_netcdf_or_zarr(path)]


def open_datasets(path: str) -> list[Any]:
    """Returns the Datasets in a file. Its kind is found from its content, because downloads are often misnamed.

    Each variable's encoding names the file that holds it, as its "source".
    """
    if os.path.isdir(path):
        datasets = [_netcdf_or_zarr(path)]
    else:
        with open(path, "rb") as file:
            start = file.read(4)
        if not start:
            raise ValueError(f"{path} is empty, as a failed download is; fetch it again, or leave it out")
        if start.startswith(b"PK"):
            return [dataset for member in _unzipped(path) for dataset in open_datasets(member)]
        datasets = _in_file(path, start)
    for dataset in datasets:
        for variable in dataset.variables.values():
            variable.encoding["source"] = path
        dataset.close()  # An open file holds about a megabyte, and xarray opens it again if it is needed.
    return datasets
