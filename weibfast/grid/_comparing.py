"""Whether two cubes describe the same places and level."""

from typing import Any

import numpy as np

from ._north import AXES

LEVEL_ATTRIBUTES = ("height", "level", "GRIB_level", "GRIB_typeOfLevel")
RELATIVE_TOLERANCE = 3e-7  # This is a few roundings in single precision, whose epsilon is 1.2e-7.
ABSOLUTE_TOLERANCE = 1e-9  # A rule of thumb for a coordinate that should be 0.


def same(a: Any, b: Any) -> bool:
    """Returns whether two arrays are equal. Floats need only agree to single precision, which one file may have."""
    a = np.asarray(a)
    b = np.asarray(b)
    if np.array_equal(a, b):
        return True
    if a.shape != b.shape or not (a.dtype.kind in "iuf" and b.dtype.kind in "iuf"):
        return False
    tolerance = RELATIVE_TOLERANCE if "f" in (a.dtype.kind, b.dtype.kind) else 0
    return bool(np.allclose(a, b, rtol=tolerance, atol=ABSOLUTE_TOLERANCE, equal_nan=True))


def differing_attribute(a: Any, b: Any) -> str | None:
    """Returns the name of an attribute that puts two cubes at different levels or along different axes, or None."""
    for name in (*LEVEL_ATTRIBUTES, AXES):
        if name in a.attrs and name in b.attrs and not same(a.attrs[name], b.attrs[name]):
            return name
    return None


def differing_coordinate(a: Any, b: Any, dim: str | None = None) -> str | None:
    """Returns the name of a coordinate or dimension, other than `dim`, in which two cubes differ, or None."""
    shared = (set(a.coords) & set(b.coords)) - {dim, a.attrs.get("grid_mapping")}
    for name in sorted(shared, key=lambda name: name not in a.dims):  # Dimensions come first.
        if not same(a.coords.variables[name], b.coords.variables[name]):
            return name
    for name in a.dims:
        if name != dim and a.sizes[name] != b.sizes[name]:
            return name
    return None
