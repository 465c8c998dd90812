"""The values that a CF variable stands for: unpacked, with fill and invalid values missing, and zeros exact."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .warning import warn

UNDECODED = frozenset({"scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned"})
SOURCE_HEIGHT = "source_height"  # This attribute of our own gives the height of a cube's winds, in metres.
VALIDITY = ("valid_range", "valid_min", "valid_max")
# The NetCDF library leaves these in cells that were never written. They are the NC_FILL constants of netcdf.h.
DEFAULT_FILLS = {
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
    "i1": -127,
    "u1": 255,
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
}
NO_LIMITS = (-np.inf, np.inf)

# Packing rounds a value by up to half a step. The excess, a rule of thumb, allows for rounding in the unpacking.
ZERO_WIDTH_IN_STEPS = 0.501
# A value matches the fill within less than half a step, so that the neighbouring packed values do not.
FILL_WIDTH_IN_STEPS = 0.4
# This relative margin is a rule of thumb. It is about eight times the spacing of float32, which is 1.2e-7 near 1.
FLOAT32_MARGIN = 1e-6


def _packing(variable: Any) -> tuple[float, float]:
    """Returns the scale and offset in `value = stored * scale + offset`."""
    scale = float(variable.encoding.get("scale_factor", 1))
    offset = float(variable.encoding.get("add_offset", 0))
    return scale, offset


def _stored_type(variable: Any) -> np.dtype[Any]:
    return np.dtype(variable.encoding.get("dtype", variable.dtype))


def zero_width(variable: Any) -> float:
    """Returns how far from 0 a zero may come back, which is half a step if it was packed with an offset."""
    scale, offset = _packing(variable)
    if offset and _stored_type(variable).kind in "iu":
        return ZERO_WIDTH_IN_STEPS * abs(scale)
    return 0.0


def _is_as_stored(variable: Any) -> bool:
    """Returns whether the values are still those of a file.

    xarray drops the encoding when it computes new values, but keeps the attributes that described the old ones.
    """
    return "dtype" in variable.encoding


def _with_true_sign(number: float, variable: Any) -> float:
    """Returns a stored integer as the attribute _Unsigned says to read it, for formats that have only one kind."""
    stored = _stored_type(variable)
    unsigned = str(variable.encoding.get("_Unsigned")).lower()
    count = 256**stored.itemsize
    if stored.kind == "i" and unsigned == "true" and number < 0:
        return number + count
    if stored.kind == "u" and unsigned == "false" and number >= count // 2:
        return number - count
    return number


def _valid_range(variable: Any) -> tuple[float, float]:
    """Returns the lowest and highest valid value, unpacked, and widened so that rounding excludes no valid value."""
    scale, offset = _packing(variable)
    stored = _stored_type(variable)
    ends = np.ravel(variable.attrs.get("valid_range", ()))
    given = ends if len(ends) == 2 else [variable.attrs.get("valid_min"), variable.attrs.get("valid_max")]
    limits = list(NO_LIMITS)
    for side, end in enumerate(map(np.asarray, given)):
        if end.size != 1 or end.dtype.kind not in "iuf":
            continue
        limit = end.item()
        outwards = -1 if side == 0 else 1
        # A limit of the stored kind is in packed units, and a negative scale turns the lower limit into the upper.
        unpacked_side = side if scale > 0 else 1 - side
        if stored.kind in "iu" and end.dtype.kind in "iu":
            limits[unpacked_side] = (_with_true_sign(limit, variable) + outwards / 2) * scale + offset
        elif stored.kind == "f":
            margin = FLOAT32_MARGIN * (abs(limit) + abs(offset / scale))
            limits[unpacked_side] = (limit + outwards * margin) * scale + offset
        else:
            limits[side] = limit + outwards * FLOAT32_MARGIN * abs(limit)
    return limits[0], limits[1]


def _warn_of_unused_limits(variable: Any, limits: tuple[float, float]) -> None:
    """Warns that limits are not applied, unless the values are in memory and lie within them anyway."""
    if not variable.chunks and not np.any((variable.data < limits[0]) | (variable.data > limits[1])):
        return
    warn(
        f"the valid range of {variable.name or 'the data'} is not applied, because the values are not as a file stored "
        "them and it may no longer describe them; mask any invalid values with where(), and drop the attribute"
    )


def _default_fill(variable: Any) -> tuple[float, float] | None:
    """Returns NetCDF's default fill value, unpacked, and how near it a value must be. None means it does not apply."""
    stored = _stored_type(variable)
    fill = DEFAULT_FILLS.get(stored.str[1:])
    if fill is None or not _is_as_stored(variable) or variable.encoding.get("_FillValue") is not None:
        return None
    if stored.itemsize == 1 and _with_true_sign(fill, variable) != fill:
        return None  # Read with the other sign, a byte's fill is an ordinary value in the middle of its range.
    fill = _with_true_sign(fill, variable)
    scale, offset = _packing(variable)
    tolerance = max(FILL_WIDTH_IN_STEPS, FLOAT32_MARGIN * abs(fill)) * abs(scale)
    return fill * scale + offset, tolerance


def _cleaned(block: NDArray[Any], limits: tuple[float, float], fill: tuple[float, float] | None, zero: float) -> Any:
    """Returns the block with NaN for invalid and fill values, and 0 for values within `zero` of 0."""
    block = np.asarray(block, np.result_type(block, np.float32))
    if not block.size:
        return block
    # The extremes show which rules can apply, so a clean block is never copied.
    smallest = float(np.fmin.reduce(block, axis=None))
    largest = float(np.fmax.reduce(block, axis=None))
    valid_min, valid_max = limits
    if smallest < valid_min - zero or largest > valid_max:
        block = np.where((block < valid_min - zero) | (block > valid_max), np.nan, block)
    if fill:
        fill_value, tolerance = fill
        if smallest - tolerance <= fill_value <= largest + tolerance:
            block = np.where(np.abs(block - fill_value) <= tolerance, np.nan, block)
    if zero and smallest <= zero:
        block = np.where(np.abs(block) <= zero, 0, block)
    return block


def decoded(variable: Any) -> Any:
    """Returns the DataArray unpacked and masked, if it was opened without xarray's decoding."""
    import xarray as xr

    if not UNDECODED & set(variable.attrs):
        return variable
    bare = xr.decode_cf(xr.Dataset({"values": variable.variable}), decode_times=False, decode_timedelta=False)["values"]
    result = variable.copy(data=bare.data)
    result.attrs = bare.attrs
    result.encoding = bare.encoding
    return result


def _with_values(variable: Any, data: Any) -> Any:
    """Returns the DataArray with these values, and without what described the stored ones."""
    result = variable.copy(data=data)
    result.attrs = {name: value for name, value in variable.attrs.items() if name not in VALIDITY}
    result.encoding = {name: value for name, value in variable.encoding.items() if name == "grid_mapping"}
    return result


def true_values(variable: Any, exact_zeros: bool = True) -> Any:
    """Returns the values that a DataArray stands for, lazily if it is lazy. One that needs nothing is not copied."""
    if variable.dtype.kind not in "iuf":
        return variable
    variable = decoded(variable)
    limits = _valid_range(variable)
    if limits != NO_LIMITS and not _is_as_stored(variable):
        _warn_of_unused_limits(variable, limits)
        return _with_values(variable, variable.data)
    fill = _default_fill(variable)
    zero = zero_width(variable) if exact_zeros else 0.0
    if limits == NO_LIMITS and fill is None and zero == 0:
        return variable
    if variable.chunks:
        dtype = np.result_type(variable.dtype, np.float32)
        data = variable.data.map_blocks(_cleaned, limits, fill, zero, dtype=dtype)
    else:
        data = _cleaned(variable.data, limits, fill, zero)
    return _with_values(variable, data)
