"""Reading the compressed chunks of an HDF5 data set on many threads at once.

The HDF5 library lets one thread in at a time, and inflates with zlib. So h5py is asked only where each chunk lies, and
the bytes are then read from the file and decoded by imagecodecs. Any other layout is left to the library.
"""

import math
import os
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._core.batch_tasks import unshuffled
from .._support.extras import require

Bytes = NDArray[np.uint8]

# These are the numbers under which the HDF Group has registered the filters.
DEFLATE = 1
SHUFFLE = 2
FLETCHER32 = 3
ZSTANDARD = 32015
KNOWN_FILTERS = {DEFLATE, SHUFFLE, FLETCHER32, ZSTANDARD}
CHECKSUM_BYTES = 4
# The index has one of these for each chunk. `skipped` has a bit set for each filter that the writer did not apply.
ENTRY = np.dtype([("offset", np.int64), ("size", np.int64), ("skipped", np.uint32)])
UNWRITTEN = -1  # This is the offset of a chunk that is not in the file.


@cache
def _codecs() -> Any:
    """Returns imagecodecs. A file may have a chunk for every hour, and importing for each would take a tenth longer."""
    return require("imagecodecs", "grid")


def _without_checksum(stored: Bytes) -> Bytes:
    content = stored[:-CHECKSUM_BYTES]
    expected = int.from_bytes(stored[-CHECKSUM_BYTES:].tobytes(), "little")
    if _codecs().h5checksum_fletcher32(content) != expected:
        raise ValueError("its checksum does not match")
    return content


def _overlaps(region: slice, size: int) -> list[tuple[int, slice, slice]]:
    """Returns each chunk that a region touches along one axis: its number, and the shared items' places in both."""
    found = []
    for number in range(region.start // size, math.ceil(region.stop / size)):
        origin = number * size
        first = max(origin, region.start)
        stop = min(origin + size, region.stop)
        found.append((number, slice(first - origin, stop - origin), slice(first - region.start, stop - region.start)))
    return found


@dataclass(frozen=True, eq=False)
class Hdf5Chunks:
    """A chunked data set, which gives its values as they are stored."""

    path: str
    file_size: int
    shape: tuple[int, ...]
    stored_type: np.dtype[Any]
    chunk_shape: tuple[int, ...]
    filters: tuple[int, ...]  # They are in the order in which the writer applied them.
    fill_value: Any  # It is None if the writer turned filling off.
    index: NDArray[Any]  # It has an ENTRY for each chunk, and an axis for each of the data's.

    def _decoded(self, stored: Bytes, skipped: int) -> NDArray[Any]:
        """Returns a chunk's values. One at the edge of the data is stored at full size too."""
        codecs = _codecs()
        size = math.prod(self.chunk_shape) * self.stored_type.itemsize
        for place, code in reversed(list(enumerate(self.filters))):
            if skipped & (1 << place):
                continue
            if code == FLETCHER32:
                stored = _without_checksum(stored)
            elif code == SHUFFLE:
                stored = unshuffled(stored, self.stored_type.itemsize)
            else:
                inflate = codecs.deflate_decode if code == DEFLATE else codecs.zstd_decode
                stored = np.frombuffer(inflate(stored, out=np.empty(size + CHECKSUM_BYTES, np.uint8)), np.uint8)
        if len(stored) != size:
            raise ValueError(f"a chunk has {len(stored):,} bytes where {size:,} belong")
        return stored.view(self.stored_type).reshape(self.chunk_shape)

    def _chunk(self, file: BinaryIO, place: tuple[int, ...]) -> NDArray[Any]:
        offset, size, skipped = self.index[place].item()
        if offset == UNWRITTEN and self.fill_value is None:  # netCDF4 would return whatever its memory held.
            raise ValueError("a part was never written, and there is no fill value to mark it")
        if offset == UNWRITTEN:
            return np.broadcast_to(self.fill_value, self.chunk_shape)
        file.seek(offset)
        return self._decoded(np.frombuffer(file.read(size), np.uint8), skipped)

    def read(self, region: tuple[slice, ...]) -> NDArray[Any]:
        """Returns the values in a region of adjacent items, in the machine's byte order."""
        values = np.empty([each.stop - each.start for each in region], self.stored_type.newbyteorder("="))
        along_axes = map(_overlaps, region, self.chunk_shape)
        with open(self.path, "rb") as file:
            if os.fstat(file.fileno()).st_size != self.file_size:
                raise ValueError("it has changed since it was opened")
            for overlaps in product(*along_axes):
                place, in_chunk, in_region = zip(*overlaps, strict=True)
                values[in_region] = self._chunk(file, place)[in_chunk]
        return values


def _has_known_layout(file: Any, name: str, shape: tuple[int, ...]) -> bool:
    """Returns whether the variable is a chunked data set of plain numbers, all of which lies in this file."""
    h5py = require("h5py", "grid")
    # NetCDF stores a variable under the second name if a dimension has taken its own.
    if not isinstance(file.get(name, getlink=True), h5py.HardLink) or f"_nc4_non_coord_{name}" in file:
        return False
    stored = file[name]
    # A variable may be shorter than its unlimited dimension, and NetCDF then pads it.
    if not isinstance(stored, h5py.Dataset) or stored.shape != shape or not stored.chunks:
        return False
    is_plain_number = stored.dtype.kind in "iuf" and stored.id.get_type().equal(h5py.h5t.py_create(stored.dtype))
    # Releases of HDF5 differ in the places that they report for chunks after a user block, and for those of a data
    # set that grows along any axis but the first.
    has_sure_places = not file.userblock_size and None not in stored.maxshape[1:]
    return is_plain_number and has_sure_places and hasattr(stored.id, "chunk_iter")


def _index_of(stored: Any) -> NDArray[Any]:
    counts = [math.ceil(length / size) for length, size in zip(stored.shape, stored.chunks, strict=True)]
    index = np.zeros(counts, ENTRY)
    index["offset"] = UNWRITTEN
    found: list[Any] = []
    stored.id.chunk_iter(found.append)
    if found:
        places = np.array([chunk.chunk_offset for chunk in found]) // stored.chunks
        index[tuple(places.T)] = [(chunk.byte_offset, chunk.size, chunk.filter_mask) for chunk in found]
    return index


def _may_have_raw_edges(stored: Any, index: NDArray[Any]) -> bool:
    """Returns whether chunks at the edge may be unfiltered. A writer can ask for that, and the index does not say."""
    raw_size = math.prod(stored.chunks) * stored.dtype.itemsize
    is_raw = (index["size"] == raw_size) & (index["skipped"] == 0)
    ragged_axes = np.flatnonzero(np.remainder(stored.shape, stored.chunks))
    return any(is_raw.take(-1, axis).any() for axis in ragged_axes)


def _chunks_in(file: Any, path: str, name: str) -> Hdf5Chunks | None:
    h5d = require("h5py", "grid").h5d
    stored = file[name]
    creation = stored.id.get_create_plist()
    filters = tuple(creation.get_filter(place)[0] for place in range(creation.get_nfilters()))
    if not set(filters) <= KNOWN_FILTERS:
        return None
    index = _index_of(stored)
    has_fill = creation.fill_value_defined() != h5d.FILL_VALUE_UNDEFINED
    is_filled = has_fill and creation.get_fill_time() != h5d.FILL_TIME_NEVER
    if filters and _may_have_raw_edges(stored, index):
        return None
    fill_value = stored.fillvalue if is_filled else None
    return Hdf5Chunks(
        path, os.path.getsize(path), stored.shape, stored.dtype, stored.chunks, filters, fill_value, index
    )


def find_chunks(path: str, name: str, shape: tuple[int, ...]) -> Hdf5Chunks | None:
    """Returns the chunks of a variable, or None if it is not stored in a way that they can serve."""
    require("imagecodecs", "grid")
    try:
        with require("h5py", "grid").File(path, "r") as file:
            return _chunks_in(file, path, name) if _has_known_layout(file, name, shape) else None
    except (OSError, RuntimeError, TypeError):  # The library that opened the file can still try to read it.
        return None
