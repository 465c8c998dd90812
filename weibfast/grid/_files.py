"""Opening NetCDF, Zarr and GRIB files, and zip archives of them."""

import atexit
import glob
import os
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Sequence
from typing import Any

from .._support.atomic_files import FilePath
from .._support.extras import require

MOST_RATIO = 1000  # of an archive's unpacked size to its own; masked cubes pack well
CUBE_STARTS = (b"CDF", b"\x89HDF", b"GRIB")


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


def _unzipped(path: str) -> list[str]:
    """The cubes in an archive, copied to a temporary folder that lasts as long as the process: they are read lazily."""
    folder, found = tempfile.mkdtemp(prefix="weibfast-"), []
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > min(max(MOST_RATIO * os.path.getsize(path), 1 << 24), shutil.disk_usage(folder).free):
                raise ValueError(f"{path} is a zip archive that unpacks to {size:,} bytes; unpack it first")
            for place, member in enumerate(archive.infolist()):
                with archive.open(member) as packed:
                    if packed.peek(4).startswith(CUBE_STARTS):  # type: ignore[attr-defined]
                        found.append(os.path.join(folder, f"{place}-{os.path.basename(member.filename)}"))
                        with open(found[-1], "wb") as file:
                            shutil.copyfileobj(packed, file)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise ValueError(f"{path} is a damaged or encrypted zip archive ({error}); fetch it again") from None
    if not found:
        raise ValueError(f"{path} is a zip archive with no NetCDF or GRIB file in it; unpack it first")
    return found


def _grib(path: str) -> list[Any]:
    try:
        cfgrib = require("cfgrib", "grib")
    except (ImportError, RuntimeError) as error:
        raise ImportError(f"{path} is a GRIB file, and {error}") from None
    try:
        datasets = cfgrib.open_datasets(path, indexpath="", errors="raise")
    except Exception as error:  # ecCodes has errors of its own, with no common base in Python's
        raise ValueError(f"{path} is a damaged GRIB file ({error}); fetch it again") from None
    if not datasets:
        raise ValueError(f"{path} is a GRIB file with no field that can be read; fetch it again")
    return datasets


def _netcdf(path: str) -> Any:
    xr, engine = require("xarray", "grid"), "zarr" if os.path.isdir(path) else "netcdf4"
    try:
        try:
            return xr.open_dataset(path, engine=engine, decode_timedelta=False)
        except ValueError:  # times such as "months since", which only fits by period need
            return xr.open_dataset(path, engine=engine, decode_times=False, decode_timedelta=False)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ValueError(
            f"{path} is not a readable NetCDF file or Zarr store ({reason}); for a table, use `weibfast fit`"
        ) from None


def open_datasets(path: str) -> list[Any]:
    """The kind of file is found from its content, because downloads are often misnamed."""
    start = b"store"
    if not os.path.isdir(path):
        with open(path, "rb") as file:
            start = file.read(4)
    if not start:
        raise ValueError(f"{path} is empty, as a failed download is; fetch it again, or leave it out")
    if start.startswith(b"PK"):
        return [dataset for member in _unzipped(path) for dataset in open_datasets(member)]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unable to decode time axis|.*default value for compat")
        return _grib(path) if start == b"GRIB" else [_netcdf(path)]
