"""One variable of one file as a Dask array, read by the quickest way that serves."""

import math
import os
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.cf_values import UNDECODED, decoded
from .._support.extras import require
from .._support.warning import warn
from ._hdf5_chunks import Hdf5Chunks, find_chunks
from ._layout import TIME_NAMES

CHUNK_BYTES = 32 << 20  # A rule of thumb: each thread holds several chunks at once.
Region = tuple[slice, ...]


@dataclass(frozen=True, eq=False)
class StoredValues:
    """The array that Dask takes its chunks from. An error in reading it names the file."""

    path: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[Region], NDArray[Any]]

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, index: tuple[slice | int, ...]) -> NDArray[Any]:
        # The smallest region of adjacent items is read, and any steps or single places are taken from that.
        region = []
        within: list[slice | int] = []
        for wanted, length in zip(index, self.shape, strict=True):
            places = range(length)[wanted]
            if isinstance(places, int):
                region.append(slice(places, places + 1))
                within.append(0)
            else:
                ends = sorted((places[0], places[-1])) if places else (0, -1)
                region.append(slice(ends[0], ends[1] + 1))
                within.append(slice(None, None, places.step))
        try:
            return self.read(tuple(region))[tuple(within)]
        except MemoryError:
            raise
        except Exception as error:  # Each codec and each file library has errors of its own.
            raise OSError(f"{self.path} is damaged, and its values cannot be read ({error}); fetch it again") from error


def _read_by_library(variable: Any, region: Region) -> NDArray[Any]:
    return variable[region].values


def _chunk_sizes(variable: Any, dim: str | None) -> tuple[int, ...]:
    """Returns chunks that are whole multiples of the stored ones, so that none is decompressed twice."""
    dated = [name for name in variable.dims if name in variable.indexes and variable[name].dtype.kind in "MO"]
    along = next((name for name in (dim, *TIME_NAMES, *dated) if name in variable.dims), None)
    if along is None:
        return variable.shape
    stored = variable.encoding.get("preferred_chunks", {})
    sizes = {name: stored.get(name, 1 if name == along else length) for name, length in variable.sizes.items()}
    stored_bytes = math.prod(sizes.values()) * variable.dtype.itemsize
    sizes[along] *= max(CHUNK_BYTES // max(stored_bytes, 1), 1)
    return tuple(sizes.values())


def _hdf5_chunks(path: str, variable: Any) -> Hdf5Chunks | None:
    """Returns the variable's chunks if they can be read directly."""
    if not variable.encoding.get("chunksizes") or variable.dtype.kind not in "iuf":
        return None
    try:
        return find_chunks(path, variable.name, variable.shape)
    except ModuleNotFoundError as error:
        if variable.encoding.get("zlib"):
            warn(f"compressed files are read more slowly than they could be: {error}")
        return None


def _as_dask(values: StoredValues, sizes: tuple[int, ...]) -> Any:
    name = f"read-{os.path.basename(values.path)}-{uuid.uuid4().hex}"
    meta = np.empty((0,) * values.ndim, values.dtype)
    return require("dask.array", "grid").from_array(values, sizes, name, fancy=False, meta=meta)


def _unpacked(variable: Any, stored: Any) -> Any:
    """Returns the variable with these stored values, decoded by xarray as it would have decoded its own."""
    packing = {name: value for name, value in variable.encoding.items() if name in UNDECODED}
    if all(value is None or np.all(value != value) for value in packing.values()):  # NaN marks itself.
        return variable.copy(deep=False, data=stored)
    raw = require("xarray", "grid").DataArray(stored, dims=variable.dims, attrs=packing)
    return variable.copy(deep=False, data=decoded(raw).data)


def lazy_variable(variable: Any, dim: str | None) -> Any:
    """Returns a variable of a Dataset from `open_datasets`, with its values in a Dask array."""
    path = variable.encoding["source"]
    sizes = _chunk_sizes(variable, dim)
    chunks = _hdf5_chunks(path, variable)
    if chunks:
        values = StoredValues(path, variable.shape, chunks.stored_type.newbyteorder("="), chunks.read)
        return _unpacked(variable, _as_dask(values, sizes))
    values = StoredValues(path, variable.shape, variable.dtype, partial(_read_by_library, variable.variable))
    return variable.copy(deep=False, data=_as_dask(values, sizes))
