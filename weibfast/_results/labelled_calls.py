"""Calling a function of fits on a DataArray, with the two paired by their labels."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._support.array_labels import Labels, in_order_of
from .._support.array_types import Floats
from .._support.extras import require
from .._support.warning import warn

# The labels of a fit or a batch, if it has any, and numbers for each member along the last axis of an array.
Members = tuple[Labels | None, Floats]


def _fits_by_position(x: Any, shape: tuple[int, ...]) -> bool:
    """Returns whether a batch of this shape broadcasts against x without making it larger."""
    trailing = x.shape[x.ndim - len(shape) :]
    return len(shape) <= x.ndim and all(size in (1, length) for size, length in zip(shape, trailing, strict=True))


def _beside(x: Any, members: Members, field: str) -> Any:
    """Returns the members' numbers as a DataArray that x can meet, or None if their axes cannot be named."""
    labels, numbers = members
    shape = numbers.shape[:-1]
    if labels:
        is_unrelated = not set(labels.dims) & set(x.dims)
        if not (is_unrelated and x.shape[-len(shape) :] == shape):
            return in_order_of(x, labels.attach(numbers, field), "the batch of fits")
        warn(
            f"the fits have the dimensions {labels.dims} and the values have {x.dims}, so they were paired by "
            "position; rename them to match, or pass the values as a plain array"
        )
    if not _fits_by_position(x, shape):
        return None
    dims = x.dims[x.ndim - len(shape) :]
    array = require("xarray", "grid").DataArray(numbers, dims=(*dims, field))
    return array.squeeze([dim for dim, size in zip(dims, shape, strict=True) if size == 1])


def call_by_label(function: Callable[..., Any], x: Any, batches: Sequence[Members]) -> Any:
    """Returns function(x, *numbers of each batch) for a DataArray x. It has the labels of both, and is lazy if x is."""
    xr = require("xarray", "grid")
    fields = [f"field {place}" for place in range(len(batches))]
    arrays = [_beside(x, members, field) for members, field in zip(batches, fields, strict=True)]
    if any(array is None for array in arrays):
        return function(x, *(numbers for _, numbers in batches))
    found = xr.apply_ufunc(
        function,
        x.variable,
        *(array.variable for array in arrays),
        input_core_dims=[[], *([field] for field in fields)],
        dask="parallelized",
        output_dtypes=[np.float64],
        keep_attrs=False,
    )
    result = xr.DataArray(found, x.coords)
    for array in arrays:
        result = result.assign_coords(
            {name: each.variable for name, each in array.coords.items() if name not in result.coords}
        )
    return result
