"""xarray's labels: keeping them beside a plain array, and pairing two arrays by them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .array_likes import library_of
from .extras import require
from .warning import warn

Coordinate = tuple[tuple[Hashable, ...], NDArray[Any], dict[str, Any]]  # Its dimensions, values and attributes.


def is_data_array(values: Any) -> bool:
    return library_of(values) == "xarray" and hasattr(values, "variable")


def _is_numbering(index: Any) -> bool:
    """Returns whether the index is pandas' default of 0, 1, 2 and so on, which says nothing but the position."""
    return type(index).__name__ == "RangeIndex" and index.start == 0 and index.step == 1


def label_places(wanted: Any, given: Any, name: str) -> Any:
    """Returns the position of each wanted label among those given, or None to pair them by position."""
    if wanted is None or given is None or wanted.equals(given):
        return None
    way_out = "give both the same index, or pass the values as a plain array to pair them by position"
    only_one_has_integers = (wanted.dtype.kind in "iu") != (given.dtype.kind in "iu")
    if len(wanted) == len(given) and only_one_has_integers and (_is_numbering(wanted) or _is_numbering(given)):
        warn(f"the values and their {name} have different kinds of label, and were paired by position; {way_out}")
        return None
    if not given.is_unique:
        raise ValueError(
            f"the labels of {name} repeat and differ from the values', so they cannot be aligned; {way_out}"
        )
    if wanted.dtype.kind == given.dtype.kind == "f" and wanted.dtype != given.dtype:
        # One file may hold the same latitudes in single precision, and another in double.
        wanted = wanted.astype(np.float32)
        given = given.astype(np.float32)
    places = given.get_indexer(wanted) if given.nlevels == wanted.nlevels else np.full(len(wanted), -1)
    if (places < 0).any():
        (label,) = wanted[[places.argmin()]].tolist()
        along = f" along {wanted.name}" if wanted.name else ""
        raise ValueError(f"{name} has nothing for the value labelled {label!r}{along}; {way_out}")
    return places


def in_order_of(x: Any, other: Any, name: str) -> Any:
    """Returns the DataArray `other` with the labels of the DataArray x, along each dimension that they share."""
    for dim in set(other.dims) & set(x.dims):
        places = label_places(x.indexes.get(dim), other.indexes.get(dim), name)
        if places is not None:
            other = other.isel({dim: places})
        if other.sizes[dim] != x.sizes[dim]:
            raise ValueError(
                f"{name} has the sizes {dict(other.sizes)} and the values have {dict(x.sizes)}; give one each"
            )
    return other


def within_dimensions_of(x: Any, other: Any, name: str) -> Any:
    """Does what `in_order_of` does, and refuses a dimension that x lacks."""
    if not set(other.dims) <= set(x.dims):
        raise ValueError(
            f"{name} has the dimensions {other.dims} and the values have {x.dims}; "
            f"rename them to match, or pass {name} as a plain array"
        )
    return in_order_of(x, other, name)


def broadcastable_to(x: Any, other: Any, name: str) -> Any:
    """Returns `other` as an array that broadcasts against x by position. Only two DataArrays need any change."""
    if not (is_data_array(x) and is_data_array(other)):
        return other
    other = within_dimensions_of(x, other, name)
    return other.variable.set_dims(x.dims).transpose(*x.dims).values


@dataclass(frozen=True, eq=False)
class Labels:
    """The names of a batch's axes, and its coordinates. They are plain arrays, so holding them needs no xarray."""

    dims: tuple[Hashable, ...]
    coords: Mapping[Hashable, Coordinate]
    on_results: bool
    """Whether the batch's own figures are given as DataArrays. Otherwise the labels only serve for pairing."""

    @staticmethod
    def of(array: Any, dims: tuple[Hashable, ...], on_results: bool) -> "Labels":
        """Returns a DataArray's or Dataset's labels along these dimensions. Pairing needs only the indexes."""
        coords = {
            name: (each.dims, np.asarray(each.values), dict(each.attrs))
            for name, each in array.coords.variables.items()
            if set(each.dims) <= set(dims) and (on_results or name in dims)
        }
        return Labels(dims, coords, on_results)

    def attach(self, values: Any, *further_dims: str) -> Any:
        """Returns the values as a DataArray."""
        return require("xarray", "grid").DataArray(values, self.coords, (*self.dims, *further_dims))

    def keys(self, shape: tuple[int, ...]) -> dict[str, NDArray[Any]]:
        """Returns each member's label along each dimension."""
        positions = np.indices(shape, sparse=True)
        found = {}
        for dim, places in zip(self.dims, positions, strict=True):
            found[str(dim)] = np.broadcast_to(self.coords[dim][1][places] if dim in self.coords else places, shape)
        return found

    def after(self, index: Any) -> "Labels | None":
        """Returns the labels of an indexed batch, or None if the index, such as a mask, mixes its dimensions."""
        parts = list(index) if isinstance(index, tuple) else [index]
        for place, part in enumerate(parts):
            if part is Ellipsis:
                parts[place : place + 1] = [slice(None)] * (len(self.dims) - len(parts) + 1)
                break
        is_list = len(parts) == 1 and np.ndim(parts[0]) == 1
        if not is_list and not all(isinstance(part, slice | int | np.integer) for part in parts):
            return None
        by_dim = dict.fromkeys(self.dims, slice(None)) | dict(zip(self.dims, parts, strict=False))
        kept = tuple(dim for dim, part in by_dim.items() if not isinstance(part, int | np.integer))
        coords = {}
        for name, (dims, values, attributes) in self.coords.items():
            chosen = values[(*(by_dim[dim] for dim in dims), ...)]
            coords[name] = (tuple(dim for dim in dims if dim in kept), chosen, attributes)
        return replace(self, dims=kept, coords=coords)
