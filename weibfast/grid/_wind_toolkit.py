"""NREL's WIND Toolkit files, which are HDF5 but not NetCDF.

`time_index` holds the times as text, `meta` has a row for each site, and the data have the shape (time, site).
"""

import re
from typing import Any

import numpy as np
import xarray as xr
from xarray.core import indexing

from .._support.extras import require
from ._layout import parsed_dates

DIMS = ("time", "site")
PLACE_UNITS = {"latitude": "degrees_north", "longitude": "degrees_east", "elevation": "m"}
STANDARD_NAMES = {"windspeed": "wind_speed", "winddirection": "wind_from_direction"}


class StoredDataSet(xr.backends.BackendArray):
    """A data set that is read when it is indexed, in the form that xarray asks of a file format."""

    def __init__(self, path: str, stored: Any) -> None:
        self.path = path
        self.name = stored.name
        self.shape = stored.shape
        self.dtype = stored.dtype

    def _read(self, region: tuple[Any, ...]) -> Any:
        with require("h5py", "grid").File(self.path, "r") as file:
            return file[self.name][region]

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)


def _times(path: str, texts: Any) -> Any:
    """Returns the dates. Older files write them as YYYYMMDDhhmmss."""
    digits = r"^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$"
    dates = parsed_dates(np.array([re.sub(digits, r"\1-\2-\3 \4:\5:\6", text) for text in texts.astype(str)]))
    if dates is None:
        raise ValueError(f"{path} has a time_index that is not dates, beginning with {texts[0]!r}; fetch it again")
    return dates


def _cf_attributes(name: str, stored: Any) -> dict[str, Any]:
    """Returns the attributes as CF has them. The Toolkit's scale_factor divides, unless there is an add_offset."""
    given = {key: np.ravel(value)[0] for key, value in stored.attrs.items() if np.size(value) == 1}
    attributes: dict[str, Any] = {}
    if "units" in given:
        attributes["units"] = np.asarray(given["units"]).astype(str).item()
    quantity = name.partition("_")[0]
    if quantity in STANDARD_NAMES and re.fullmatch(r"[a-z]+_[\d.]+m", name):
        attributes["standard_name"] = STANDARD_NAMES[quantity]
    factor = float(given.get("scale_factor", 1))
    if given.get("add_offset"):
        attributes |= {"scale_factor": factor, "add_offset": float(given["add_offset"])}
    elif factor != 1:
        attributes["scale_factor"] = 1 / factor
    if "fill_value" in given:
        attributes["_FillValue"] = given["fill_value"]
    return attributes


def _variable(path: str, name: str, stored: Any) -> Any:
    encoding = {}
    if stored.chunks:
        encoding = {"chunksizes": stored.chunks, "preferred_chunks": dict(zip(DIMS, stored.chunks, strict=True))}
    values = indexing.LazilyIndexedArray(StoredDataSet(path, stored))
    return xr.Variable(DIMS, values, _cf_attributes(name, stored), {"dtype": stored.dtype, **encoding})


def open_wind_toolkit(path: str) -> Any:
    """Returns the Dataset of a WIND Toolkit file, or None for any other file."""
    try:
        h5py = require("h5py", "grid")
        file = h5py.File(path, "r")
    except (ModuleNotFoundError, OSError):  # The NetCDF library comes next, and says what is wrong with the file.
        return None
    with file:
        if "time_index" not in file or not getattr(getattr(file.get("meta"), "dtype", None), "names", None):
            return None
        sites = file["meta"]
        coordinates = {"time": _times(path, file["time_index"][:]), "site": np.arange(len(sites))}
        for name, units in PLACE_UNITS.items():
            if name in sites.dtype.names:
                coordinates[name] = ("site", sites.fields(name)[:], {"units": units})
        shape = (len(file["time_index"]), len(sites))
        variables = {
            name: _variable(path, name, each) for name, each in file.items() if getattr(each, "shape", ()) == shape
        }
    return xr.decode_cf(xr.Dataset(variables, coordinates), decode_times=False, decode_timedelta=False)
