"""Pairing weights, keys and directions with their values by label, where both sides have labels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.arguments import whole_number
from .._support.array_labels import Labels, in_order_of, is_data_array, label_places, within_dimensions_of
from .._support.array_likes import library_of
from .arrays import as_series

LABELLED = ("pandas", "xarray")


def _index(values: Any, axis: int = 0) -> Any:
    """Returns the pandas index along an axis, or None if there are no labels."""
    if library_of(values) == "xarray":
        if hasattr(values, "variable") and values.ndim:
            return values.indexes.get(values.dims[axis])
        return None
    return values.axes[axis] if hasattr(values, "iloc") else None


def _take(values: Any, places: Any, axis: int) -> Any:
    """Returns the values at these positions along an axis, or all of them as they are if `places` is None."""
    if places is None:
        return values
    if library_of(values) == "xarray":
        return values.isel({values.dims[axis]: places})
    return values.take(places, axis=axis)


def _by_dimension(x: Any, other: Any, name: str) -> Any:
    """Returns the DataArray `other` in the order of the DataArray x, and broadcast to its shape."""
    other = within_dimensions_of(x, other, name)
    return other.variable.set_dims(dict(x.sizes)).transpose(*x.dims).values if x.ndim > 1 else other


def aligned(x: Any, other: Any, name: str, axis: int | None = None) -> Any:
    """Returns `other` in the order of x's labels, or as it is unless both have labels.

    With an `axis`, x is a batch, and a single series of `other` lies along that axis.
    """
    if library_of(other) not in LABELLED or library_of(x) not in LABELLED or not hasattr(other, "ndim"):
        return other
    if library_of(x) == library_of(other) == "xarray" and (x.ndim > 1 or x.dims == other.dims):
        is_series = axis is not None and other.ndim == 1 and other.dims[0] not in x.dims
        if not is_series:
            return _by_dimension(x, other, name)
    if axis is not None and x.ndim == other.ndim == 2:
        # Two tables are aligned by their columns here, and by their rows below.
        columns = label_places(_index(x, 1), _index(other, 1), name)
        other = _take(other, columns, 1)
        axis = 0
    rows = label_places(_index(x, axis or 0), _index(other), name)
    return _take(other, rows, 0)


def axis_number(x: Any, axis: Any, ndim: int) -> int:
    """Returns the number of an axis, given as a number or as the name of a dimension or a data frame's axis."""
    if not isinstance(axis, str):
        if whole_number("axis", axis, -ndim) >= ndim:
            raise np.exceptions.AxisError(axis, ndim)
        return int(axis)
    if library_of(x) == "xarray":
        names = {dim: place for place, dim in enumerate(x.dims)}
    elif hasattr(x, "iloc"):
        names = {}
        for place, index in enumerate(x.axes):
            names[index.name] = place
            names[("index", "columns")[place]] = place
    else:
        raise TypeError(f"axis is {axis!r}, but x has no named dimensions; give the axis as a whole number")
    if axis not in names:
        raise ValueError(f"x has no dimension {axis!r}; choose from {', '.join(str(name) for name in names if name)}")
    return names[axis]


def batch_labels(x: Any, axis: int | str) -> Labels | None:
    """Returns the labels of the series that lie along an axis of a DataArray, or None for any other array."""
    if not is_data_array(x) or x.ndim < 2:
        return None
    along = x.dims[axis_number(x, axis, x.ndim)]
    return Labels.of(x, tuple(dim for dim in x.dims if dim != along), on_results=False)


def as_labelled_batch(x: Any, axis: int | str, labels: Labels | None, shape: tuple[int, ...]) -> tuple[Any, int | str]:
    """Returns the data with their series in the order of a batch's labels, and the axis that the series lie along."""
    if not (labels and is_data_array(x) and set(labels.dims) < set(x.dims) and x.ndim == len(shape) + 1):
        return x, axis
    ordered = in_order_of(labels.attach(np.broadcast_to(0, shape)), x, "x")
    return ordered.transpose(*labels.dims, ...), -1


def with_weights(x: Any, weights: Any) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """Returns one series, and its weights in the same order."""
    values = as_series(x)
    if weights is None:
        return values, None
    counts = as_series(aligned(x, weights, "weights"), "weights")
    if len(counts) != len(values):
        raise ValueError(f"there are {len(counts)} weights for {len(values)} values; give one weight for each value")
    return values, counts
