"""Turns anything array-like into arrays that the core can read, without writing to the original."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.batch import is_native
from .._support.array_labels import is_data_array
from .._support.array_likes import library_of, to_numpy
from .._support.array_types import Floats
from .._support.cf_values import true_values


def is_dask(values: Any) -> bool:
    """Returns whether the value is a series of a Dask data frame."""
    return (
        library_of(values) in ("dask", "dask_expr") and hasattr(values, "npartitions") and hasattr(values, "to_frame")
    )


def _from_objects(array: NDArray[Any], name: str) -> Floats:
    """Returns an array of objects as floats, with NaN for None, masked values and pandas' NA."""
    out = np.empty(array.shape)
    for position, value in np.ndenumerate(array):
        try:
            if isinstance(value, str | bytes | complex):
                raise TypeError
            missing = value is None or value is np.ma.masked or type(value).__name__ == "NAType"
            out[position] = np.nan if missing else float(value)
        except OverflowError:  # An integer beyond the range of doubles is refused later, as an infinity is.
            out[position] = np.inf if value > 0 else -np.inf
        except (TypeError, ValueError):
            raise TypeError(
                f"{name} holds {value!r} at position {', '.join(map(str, position))}, which is not a number; "
                "convert it, or replace it with NaN"
            ) from None
    return out


def as_real(values: Any, name: str = "x") -> NDArray[Any]:
    """Returns an array of a real dtype, perhaps masked. It is a view where the input allows."""
    if is_data_array(values):
        values = true_values(values)
    array = to_numpy(values)
    if array.ndim == 0:
        raise TypeError(f"{name} must be an array or a list of numbers, not {type(values).__name__}")
    if array.dtype == object:
        return _from_objects(np.ma.filled(array, np.nan), name)
    allowed_kinds = "fiub" if name == "weights" else "fiu"  # Boolean weights select values.
    if array.dtype.kind not in allowed_kinds:
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}; convert it first")
    return array


def as_native(array: NDArray[Any]) -> NDArray[Any]:
    """Returns the array as float32 or float64 in the machine's byte order, with NaN where it is masked."""
    if is_native(array):
        return array
    is_single = array.dtype.str[1:] == "f4"  # The first character is the byte order.
    with np.errstate(over="ignore"):  # A long double beyond range becomes infinite, and is refused as such.
        native = np.array(np.ma.getdata(array), np.float32 if is_single else np.float64, order="C")
    if np.ma.isMaskedArray(array):
        native[np.ma.getmaskarray(array)] = np.nan
    return native


def as_series(values: Any, name: str = "x") -> NDArray[Any]:
    """Returns one series as a one-dimensional array that the core can read. A single column counts as one."""
    if is_native(values) and values.ndim == 1:
        return values
    array = as_real(values, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(
            f"{name} has shape {array.shape}, but one series is needed; "
            "use fit_many for one fit per series, or ravel it to pool them"
        )
    return as_native(array)


def as_floats(values: Any, name: str = "x") -> Floats:
    """Returns one series as float64."""
    return np.asarray(as_series(values, name), np.float64)
