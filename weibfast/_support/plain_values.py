"""Values as strict JSON holds them, which is without NaN, infinities or NumPy's types."""

import math
from collections.abc import Mapping
from types import NoneType
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Returns a value that JSON can hold. NaN and the infinities become None."""
    if isinstance(value, np.datetime64):  # At a resolution of nanoseconds, `item` would give a number.
        value = value.astype("M8[us]") if np.datetime_data(value.dtype)[0] == "ns" else value
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return str(value)


def plain_column(values: list[Any]) -> list[Any]:
    """Returns `plain` of each value. Most columns are plain already, which is much quicker to see as a whole."""
    types = set(map(type, values))
    if types <= {str, int, bool, NoneType}:
        return values
    if types == {float} and all(map(math.isfinite, values)):
        return values
    return list(map(plain, values))


def _plain_array(values: Any) -> Any:
    array = np.asarray(values)
    if array.ndim > 1:
        return [_plain_array(row) for row in array]
    return plain_column(list(array) if array.dtype.kind == "M" else array.tolist())


def plain_record(record: Mapping[str, Any]) -> dict[str, Any]:
    """Returns a record that `json.dumps(..., allow_nan=False)` accepts. Its arrays become lists."""
    return {name: _plain_array(value) if getattr(value, "ndim", 0) else plain(value) for name, value in record.items()}
