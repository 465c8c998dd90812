"""Where a grid's fits came from: the variable, its height, the period and the history."""

import re
from collections.abc import Sequence
from typing import Any

from .._support.cf_values import SOURCE_HEIGHT
from .._support.version import VERSION
from ._layout import is_dated

# A cube carries these attributes, and its height, from its files to its fits.
VARIABLE = "source_variable"
HISTORY = "history"

HEIGHT_COORDINATES = ("height", "heightAboveGround")
METRES = ("m", "meter", "meters", "metre", "metres")
# This finds the height in "windspeed_100m", "U50M" and "10 metre U wind component", and nothing in "10 m/s" or "10min".
STATED_HEIGHT = re.compile(r"(\d+(?:\.\d+)?)[ _-]?(?:m|met(?:er|re)s?)(?![a-z/]| s)", re.IGNORECASE)
# A bare number may be a pressure level, so it is trusted only in the names that ERA5 and WRF use.
CUSTOMARY_NAME = re.compile(r"(?:u|v|si)(10|100)", re.IGNORECASE)


def _height(variable: Any) -> float | None:
    """Returns the variable's height in metres, or None if nothing states it."""
    for name in HEIGHT_COORDINATES:
        level = variable.coords.get(name)
        if level is not None and level.size == 1 and level.dtype.kind in "iuf":
            return float(level.values.item()) if level.attrs.get("units", "m") in METRES else None
    name = str(variable.name)
    found = STATED_HEIGHT.search(f"{name}; {variable.attrs.get('long_name', '')}") or CUSTOMARY_NAME.fullmatch(name)
    return float(found.group(1)) if found else None


def origin_of(variable: Any, dataset: Any = None) -> dict[str, Any]:
    """Returns the attributes that say where a variable came from. Any that it has already are kept."""
    history = None if dataset is None else dataset.attrs.get(HISTORY)
    found = {VARIABLE: variable.name and str(variable.name), SOURCE_HEIGHT: _height(variable), HISTORY: history}
    found |= {name: variable.attrs[name] for name in found if name in variable.attrs}
    return {name: value for name, value in found.items() if value is not None}


def origin_of_pair(first: Any, second: Any) -> dict[str, Any]:
    """Returns the origin of a wind that two variables give together."""
    origins = [origin_of(first), origin_of(second)]
    found = dict(origins[0])
    names = dict.fromkeys(each[VARIABLE] for each in origins if VARIABLE in each)
    if names:
        found[VARIABLE] = " and ".join(names)
    if origins[1].get(SOURCE_HEIGHT, found.get(SOURCE_HEIGHT)) != found.get(SOURCE_HEIGHT):
        found.pop(SOURCE_HEIGHT, None)
    return found


def provenance(cubes: Sequence[Any], dim: str, work: str) -> dict[str, Any]:
    """Returns the global attributes of the fits. The history has no date, so that a run can be repeated exactly."""
    found = origin_of_pair(cubes[0], cubes[-1])
    if dim in cubes[0].indexes and is_dated(cubes[0][dim]):
        times = cubes[0].indexes[dim].dropna()
        if len(times):
            found["time_coverage_start"] = times.min().isoformat()
            found["time_coverage_end"] = times.max().isoformat()
    step = f"weibfast {VERSION}: {work} of {found.get(VARIABLE, 'the speeds')}"
    found[HISTORY] = f"{found[HISTORY]}\n{step}" if HISTORY in found else step
    return found
