"""Finding the wind among a cube's variables, and its speed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support import column_names as names
from .._support.cf_values import decoded, true_values, zero_width
from .._support.extras import require
from .._support.units import convert, recognise
from .._support.warning import warn
from ._comparing import differing_attribute, differing_coordinate
from ._north import EARTH_PAIR, GRID_PAIRS
from ._origin import origin_of_pair

NEEDS_COMPONENTS = (
    "sectors need a Dataset with the wind's components u and v (--u, --v), or with one speed and one direction "
    "(--variable, --direction), such as open_wind gives"
)
STANDARD_PAIRS = (EARTH_PAIR, *GRID_PAIRS)
# A speed keeps these attributes of its components.
SHARED_ATTRIBUTES = ("units", "grid_mapping", "cell_methods", "GRIB_stepType")


@dataclass(frozen=True)
class Wind:
    """The cubes to be fitted."""

    cubes: tuple[Any, ...]  # The speed alone, or the components u and v.
    dim: str  # The time dimension.

    @property
    def is_lazy(self) -> bool:
        return any(cube.chunks for cube in self.cubes)


def _standard_name(variable: Any) -> str:
    """Returns the variable's CF standard name, or "" if it has none."""
    name = str(variable.attrs.get("standard_name", "")).strip()
    return "" if name == "unknown" else name


def _is_speed(name: str, variable: Any) -> bool:
    """Returns whether a variable is a mean wind speed, judged by its standard name or else its other names."""
    # What is in brackets is a comment, such as "(interval: 10 min)", and names no method.
    cell_methods = re.sub(r"\(.*?\)", "", str(variable.attrs.get("cell_methods", ""))).replace("minute", "")
    if names.is_other_statistic(name) or re.search(r"max|min|dev|var", cell_methods):
        return False
    standard = _standard_name(variable)
    if standard:
        return names.describes_speed(standard) and not names.is_other_statistic(standard) and "_of_" not in standard
    long_name = str(variable.attrs.get("long_name", ""))
    if names.describes_another(long_name):
        return False
    certainty = names.names_speed(name)
    if certainty == names.PLAINLY or names.describes_speed(long_name):
        return True
    # A name that only hints at a speed counts unless the unit contradicts it.
    return bool(certainty and recognise(str(variable.attrs.get("units") or "m/s")))


def _differ_in_one_letter(a: str, b: str) -> bool:
    return len(a) == len(b) and sum(x != y for x, y in zip(a, b, strict=True)) == 1


def _component_pairs(variables: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Returns the names of each pair of variables that could be a wind's u and v."""
    listed = list(variables)
    standard = {name: _standard_name(variable) for name, variable in variables.items()}

    def may_be_wind(name: str) -> bool:
        if standard[name]:
            return "wind" in standard[name].lower()
        return not name.upper().startswith("MAPFAC")  # WRF's map factors are named for the grids of u and v.

    def has_other_unit(name: str) -> bool:
        return "units" in variables[name].attrs and not recognise(unit_of(variables[name]))

    by_name = [(listed[u], listed[v]) for u, v in names.component_pairs(listed)]
    found = [(u, v) for u, v in by_name if may_be_wind(u) and may_be_wind(v)]
    for east, north in STANDARD_PAIRS:
        us = [name for name in listed if standard[name] == east]
        vs = [name for name in listed if standard[name] == north]
        if len(us) == len(vs) == 1:
            found.append((us[0], vs[0]))
        else:
            found += [(u, v) for u in us for v in vs if _differ_in_one_letter(u, v)]
    found = [pair for pair in dict.fromkeys(found) if not any(map(names.is_other_statistic, pair))]
    # Stresses and fluxes have components too. A unit that is no known speed counts only if there is nothing else.
    found = [pair for pair in found if not any(map(has_other_unit, pair))] or found
    # Staggered components, as in WRF, are on two grids. They are offered only if there are no others.
    on_one_grid = [(u, v) for u, v in found if set(variables[u].dims) == set(variables[v].dims)]
    return on_one_grid or found


def choose_wind(
    variables: Mapping[str, Any], variable: str | None, u: str | None, v: str | None, directed: bool = False
) -> tuple[str, ...]:
    """Returns the name of a speed, or those of two components. If `directed`, only components will do."""
    if (u is None) != (v is None) or (variable and u):
        raise ValueError("give either variable (--variable), or both u and v (--u, --v)")
    given = tuple(name for name in (variable, u, v) if name)
    if given:
        absent = [name for name in given if name not in variables]
        if absent:
            raise ValueError(f"there is no variable {absent[0]!r}; the variables are {', '.join(variables)}")
        return given
    numeric = {name: each for name, each in variables.items() if each.dtype.kind in "iuf" and each.ndim}
    if directed and not _component_pairs(numeric):
        raise ValueError(NEEDS_COMPONENTS)
    if len(variables) == 1 and next(iter(variables)).startswith("__xarray"):  # This is a saved DataArray with no name.
        return tuple(variables)
    found: list[tuple[str, ...]] = []
    if not directed:
        found += [(name,) for name, each in numeric.items() if _is_speed(name, each)]
    found += _component_pairs(numeric)
    if len(found) != 1:
        flags = [f"--variable {wind[0]}" if len(wind) == 1 else f"--u {wind[0]} --v {wind[1]}" for wind in found]
        choices = " or ".join(flags) or f"--variable, or --u and --v, from {', '.join(variables)}"
        raise ValueError(f"it is not clear which wind to fit; choose {choices} (in Python, give those to open_speed)")
    return found[0]


def _is_direction(name: str, variable: Any) -> bool:
    """Returns whether a variable is a wind direction, judged by its standard name or else its other names."""
    standard = _standard_name(variable)
    if standard:
        return standard in ("wind_from_direction", "wind_to_direction")
    long_name = str(variable.attrs.get("long_name", ""))
    if names.describes_another(long_name) or names.is_other_statistic(name):
        return False
    return names.names_direction(name) == names.PLAINLY or names.describes_direction(long_name)


def choose_speed_and_direction(
    variables: Mapping[str, Any], speed: str | None = None, direction: str | None = None
) -> tuple[str, str] | None:
    """Returns the names of a speed and its direction, or None if neither is named and there are components."""
    numeric = {name: each for name, each in variables.items() if each.dtype.kind in "iuf" and each.ndim}
    if not (speed or direction) and _component_pairs(numeric):
        return None
    for name in speed, direction:
        if name and name not in variables:
            raise ValueError(f"there is no variable {name!r}; the variables are {', '.join(variables)}")
    speeds = [speed] if speed else [name for name, each in numeric.items() if _is_speed(name, each)]
    directions = [direction] if direction else [name for name, each in numeric.items() if _is_direction(name, each)]
    if len(speeds) == 1 and len(directions) > 1:  # The vane at the speed's height has the same numbers in its name.
        directions = [name for name in directions if re.findall(r"\d+", name) == re.findall(r"\d+", speeds[0])]
    if len(speeds) != 1 or len(directions) != 1:
        raise ValueError(f"{NEEDS_COMPONENTS}; the variables are {', '.join(variables)}")
    return speeds[0], directions[0]


def unit_of(variable: Any) -> str:
    """Returns the variable's unit as the file spells it, or "" if it states none."""
    return str(variable.attrs.get("units", ""))


def as_unit_of(variable: Any, reference: Any, name: str) -> Any:
    """Returns the variable in the unit of the reference. `name` stands for the two of them in a refusal."""
    given = unit_of(variable)
    wanted = unit_of(reference)
    if given == wanted or not (given and wanted):
        return variable
    unit = recognise(given)
    to_unit = recognise(wanted)
    if not (unit and to_unit):
        raise ValueError(f"{name} differ in their units, {wanted!r} and {given!r}; bring them to one unit first")
    return convert(variable, unit, to_unit).assign_attrs(variable.attrs, units=wanted)


def magnitude(u: Any, v: Any, calm: float) -> Any:
    """Returns sqrt(u^2 + v^2), with speeds up to `calm` set to 0.

    numpy.hypot's guard against overflow costs more than the fit, and no wind needs it.
    """
    squares = np.square(u, dtype=np.result_type(u, v, np.float32))
    squares += np.square(v, dtype=squares.dtype)
    if calm:
        squares[squares <= calm**2] = 0
    return np.sqrt(squares, out=squares)


def component(variable: Any) -> Any:
    """Returns a component's true values. Its attribute `zero_width` says how far packing may have moved a zero."""
    variable = decoded(variable)
    values = true_values(variable, exact_zeros=False)
    return values.assign_attrs(zero_width=variable.attrs.get("zero_width", zero_width(variable)))


def _named_for_two_heights(u: str, v: str) -> bool:
    """Returns whether two names are those of components but for their numbers, as u10 and v100 are."""
    numbers = [re.findall(r"\d+", name) for name in (u, v)]
    letters = [re.sub(r"\d+", " ", name) for name in (u, v)]
    return all(numbers) and numbers[0] != numbers[1] and bool(names.component_pairs(letters))


def aligned(first: Any, second: Any) -> tuple[Any, Any]:
    """Returns two cubes with one order of dimensions. They must share their times and places."""
    both = f"{first.name} and {second.name}"
    same_sizes = dict(first.sizes) == dict(second.sizes)
    if not same_sizes or not all(index.equals(second.indexes.get(dim)) for dim, index in first.indexes.items()):
        raise ValueError(f"{both} differ in their grids or times; bring them to one grid and set of times first")
    second = second.transpose(*first.dims)
    difference = differing_coordinate(first, second) or differing_attribute(first, second)
    if difference:
        raise ValueError(f"{both} differ in their {difference}, so they are not one wind; give the two of one place")
    return first, second


def matched(east: Any, north: Any) -> tuple[Any, Any]:
    """Returns two results of `component`, aligned and in one unit."""
    both = f"{east.name} and {north.name}"
    east, north = aligned(east, north)
    if _named_for_two_heights(str(east.name), str(north.name)):
        warn(f"{both} seem by their names to be at different heights, and if so they are not one wind")
    return east, as_unit_of(north, east, both)


def zero_of(east: Any, north: Any) -> float:
    """Returns the highest speed that packing the components may have made of a calm."""
    return float(np.hypot(east.attrs["zero_width"], north.attrs["zero_width"]))


def speed_of(east: Any, north: Any) -> Any:
    """Returns the speed, from the two results of `matched`."""
    xr = require("xarray", "grid")
    both = f"{east.name} and {north.name}"
    dtype = np.result_type(east.dtype, north.dtype, np.float32)
    options = {
        "kwargs": {"calm": zero_of(east, north)},
        "dask": "parallelized",
        "output_dtypes": [dtype],
        "keep_attrs": False,
    }
    speed = xr.apply_ufunc(magnitude, east.variable, north.variable, **options)
    attributes = {key: east.attrs[key] for key in SHARED_ATTRIBUTES if key in east.attrs}
    attributes |= origin_of_pair(east, north)
    return xr.DataArray(speed, east.coords, name=f"speed of {both}", attrs=attributes)
