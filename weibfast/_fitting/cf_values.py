"""The values that a CF variable stands for: unpacked, with fill and invalid values missing, and zeros exact."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

UNDECODED = frozenset({"scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned"})
VALIDITY = ("valid_range", "valid_min", "valid_max")
# What the NetCDF library leaves in cells that were never written. Bytes have none, by its conventions.
DEFAULT_FILLS = {"f4": 9.969209968386869e36, "f8": 9.969209968386869e36, "i2": -32767, "u2": 65535, "i4": -2147483647}


def _packing(variable: Any) -> tuple[float, float]:
    return float(variable.encoding.get("scale_factor", 1)), float(variable.encoding.get("add_offset", 0))


def _stored_type(variable: Any) -> np.dtype[Any]:
    return np.dtype(variable.encoding.get("dtype", variable.dtype))


def zero_width(variable: Any) -> float:
    """A zero that was packed with an offset comes back within half a step of 0."""
    scale, offset = _packing(variable)
    return 0.501 * abs(scale) if offset and _stored_type(variable).kind in "iu" else 0.0


def _valid_range(variable: Any) -> tuple[float, float]:
    """Limits of the stored type are in packed units."""
    (scale, offset), stored, attributes = _packing(variable), _stored_type(variable), variable.attrs
    ends = np.ravel(attributes.get("valid_range", ()))
    given = ends if len(ends) == 2 else [attributes.get("valid_min"), attributes.get("valid_max")]
    limits = [-np.inf, np.inf]
    for side, end in enumerate(map(np.asarray, given)):
        if end.size == 1 and end.dtype.kind in "iuf":
            is_packed = stored.kind in "iu" and end.dtype.kind in "iu"
            sign = 2 * side - 1
            value = (
                (end.item() + sign / 2) * scale + offset
                if is_packed
                else end.item() * (1 + sign * np.sign(end.item()) * 1e-6)
            )
            limits[side if scale > 0 or not is_packed else 1 - side] = value
    return limits[0], limits[1]


def _default_fill(variable: Any) -> tuple[float, float] | None:
    """Its unpacked value, and how near a value must be."""
    fill = DEFAULT_FILLS.get(_stored_type(variable).str[1:])
    if fill is None or "dtype" not in variable.encoding or variable.encoding.get("_FillValue") is not None:
        return None
    scale, offset = _packing(variable)
    return fill * scale + offset, max(0.4, 1e-6 * abs(fill)) * abs(scale)


def _cleaned(block: NDArray[Any], limits: tuple[float, float], fill: tuple[float, float] | None, zero: float) -> Any:
    block = np.asarray(block, np.result_type(block, np.float32))
    if not block.size:
        return block
    low, high = (float(extreme.reduce(block, axis=None)) for extreme in (np.fmin, np.fmax))
    if low < limits[0] - zero or high > limits[1]:
        block = np.where((block < limits[0] - zero) | (block > limits[1]), np.nan, block)
    if fill and low - fill[1] <= fill[0] <= high + fill[1]:
        block = np.where(np.abs(block - fill[0]) <= fill[1], np.nan, block)
    return np.where(np.abs(block) <= zero, 0, block) if zero and low <= zero else block


def decoded(variable: Any) -> Any:
    import xarray as xr

    if not UNDECODED & set(variable.attrs):
        return variable
    bare = xr.decode_cf(xr.Dataset({"values": variable.variable}), decode_times=False, decode_timedelta=False)["values"]
    result = variable.copy(data=bare.data)
    result.attrs, result.encoding = bare.attrs, bare.encoding
    return result


def true_values(variable: Any, exact_zeros: bool = True) -> Any:
    """Of an xarray DataArray, lazily if it is lazy. One that needs nothing is returned as it is."""
    if variable.dtype.kind not in "iuf":
        return variable
    variable = decoded(variable)
    rules = _valid_range(variable), _default_fill(variable), zero_width(variable) * exact_zeros
    if rules == ((-np.inf, np.inf), None, 0):
        return variable
    dtype = np.result_type(variable.dtype, np.float32)
    data = (
        variable.data.map_blocks(_cleaned, *rules, dtype=dtype) if variable.chunks else _cleaned(variable.data, *rules)
    )
    result = variable.copy(data=data)
    result.attrs = {name: value for name, value in variable.attrs.items() if name not in VALIDITY}
    result.encoding = {name: value for name, value in variable.encoding.items() if name == "grid_mapping"}
    return result
