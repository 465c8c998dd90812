"""One variable as a plain cube: a time dimension with dates, and coordinates that say where each cell is."""

import re
from datetime import datetime, timezone
from typing import Any

import numpy as np

from .._support.extras import require

TIME_NAMES = ("time", "valid_time", "Time")
PLACE_NAMES = re.compile(r"x?lat(itude)?|x?lon(g|gitude)?|station(_?(name|id))?|site(_?(name|id))?", re.IGNORECASE)
# ERA5 and GRIB files have these coordinates. As single values they say nothing about where a cell is.
BOOKKEEPING = ("expver", "step", "surface")
IS_STORED = "is_stored"  # This coordinate of a GRIB file's starts and steps is False where cfgrib padded them.
GRID_NORTH = "grid_north"  # This coordinate is the bearing of the grid's y axis, in radians clockwise from true north.


def is_dated(coordinate: Any) -> bool:
    """Returns whether a coordinate holds NumPy's dates, or cftime's dates of a model's calendar."""
    if coordinate.dtype.kind == "M":
        return True
    return coordinate.dtype == object and coordinate.size > 0 and hasattr(coordinate.values.flat[0], "calendar")


def time_dimension(data: Any, dim: str | None) -> str:
    """Returns `dim` if it is given, or else the one dimension that has a name for time, or else the one with dates."""
    candidates = [dim] if dim else [name for name in TIME_NAMES if name in data.dims]
    if not candidates:
        candidates = [name for name in data.dims if name in data.coords and is_dated(data[name])]
    if len(candidates) != 1 or candidates[0] not in data.dims:
        what = f"there is no dimension {dim!r}" if dim else "it is not clear which dimension is time"
        raise ValueError(f"{what}; give dim (--dim) as one of {', '.join(map(str, data.dims))}")
    return candidates[0]


def grid_mapping(variable: Any) -> str | None:
    """Returns the name of the variable that describes this one's map projection, if there is one."""
    return variable.attrs.get("grid_mapping", variable.encoding.get("grid_mapping"))


def time_method(variable: Any) -> str | None:
    """Returns what CF's cell_methods or GRIB's type of step say was done over time, such as "mean" or "point"."""
    methods = re.sub(r"\(.*?\)", "", str(variable.attrs.get("cell_methods", "")))
    found = re.search(r"time:\s*(?:\w+:\s*)*(\w+)", methods, re.IGNORECASE)  # Several axes may share one method.
    if found:
        return found.group(1).lower()
    return "mean" if str(variable.attrs.get("GRIB_stepType")).startswith("avg") else None


def _middles_of_periods(dataset: Any, variable: Any) -> dict[Any, Any]:
    """Returns the middle of each period, for the times that have CF bounds.

    A mean is often stamped with the end of its period, which can lie in the next hour, month or year.
    """
    if time_method(variable) == "point":
        return {}
    middles = {}
    for name, times in variable.coords.items():
        bounds_name = times.attrs.get("bounds", times.encoding.get("bounds"))
        if bounds_name not in dataset.variables or not is_dated(times):
            continue
        bounds = dataset.variables[bounds_name]
        if is_dated(bounds) and bounds.ndim == times.ndim + 1 and not bounds.isnull().any():
            ends = bounds.transpose(*times.dims, ...).values
            middles[name] = times.dims, ends[..., 0] + (ends[..., -1] - ends[..., 0]) / 2
    return middles


def with_places(dataset: Any, name: str) -> Any:
    """Returns a variable, with the data variables that name its cells or its projection as coordinates.

    Times that have bounds are moved to the middle of those.
    """
    variable = dataset[name]
    special = (grid_mapping(variable), "Times")  # WRF keeps its dates as text in Times.
    wanted = []
    for other, each in dataset.data_vars.items():
        is_label = other in special or "cf_role" in each.attrs or PLACE_NAMES.fullmatch(str(other))
        if is_label and other != name and set(each.dims) <= set(variable.dims):
            wanted.append(other)
    return dataset.set_coords(wanted)[name].assign_coords(_middles_of_periods(dataset, variable))


def _along_valid_time(variable: Any, dim: str | None) -> Any:
    """Returns the variable with one dimension of time, where it had two or none.

    Forecasts have a start and a step, and a file for each step has its time as a single value.
    """
    if "valid_time" in variable.coords and "step" in variable["valid_time"].dims and dim is None:
        dims = variable["valid_time"].dims
        flat = variable.stack(moment=dims, create_index=False).drop_vars(dims, errors="ignore")
        if IS_STORED in flat.coords:
            flat = flat.isel(moment=flat[IS_STORED].values)
        return flat.swap_dims(moment="valid_time").transpose("valid_time", ...)
    names = [dim] if dim else ["valid_time", "time"]
    if any(name in variable.dims for name in (*names, *TIME_NAMES)):
        return variable
    single = next((name for name in names if name in variable.coords and not variable[name].ndim), None)
    return variable.expand_dims(single) if single else variable


def _is_text(coordinate: Any) -> bool:
    return coordinate.dtype.kind in "SUO" and coordinate.size > 0 and isinstance(coordinate.values.flat[0], str | bytes)


def parsed_dates(texts: Any) -> Any:
    """Returns the dates of texts that start with the year, or None if any does not. Those with a zone become UTC."""
    dates = []
    for text in texts.astype(str):
        standard = text.strip().replace("_", "T").replace("/", "-").replace("Z", "+00:00")
        try:
            date = datetime.fromisoformat(standard)
        except ValueError:
            return None
        if date.tzinfo:
            date = date.astimezone(timezone.utc).replace(tzinfo=None)
        dates.append(date)
    return np.array(dates, "M8[us]")


def _dates(variable: Any, dim: str) -> Any:
    """Returns the dimension's dates from another coordinate, or None if its own will do or there are no others.

    In WRF the dimension has no dates, and in a forecast it may have only those of the start.
    """
    along = {name: each for name, each in variable.coords.items() if each.dims == (dim,)}
    if dim in along and _is_text(along[dim]):
        return parsed_dates(along[dim].values)
    if dim in along and "valid_time" not in along:
        return None
    if "Times" in along and _is_text(along["Times"]):
        return parsed_dates(along["Times"].values)
    dated = [name for name in sorted(along, key=lambda name: name != "valid_time") if is_dated(along[name])]
    if not dated or dated[0] == dim:
        return None
    return along[dated[0]].values


def _one_experiment(variable: Any) -> Any:
    """Returns the variable with ERA5's dimension expver merged away.

    ERA5 holds its final and its preliminary hours under two values of expver, each empty where the other is not.
    """
    if "expver" not in variable.dims:
        return variable
    ordered = variable.sortby("expver") if "expver" in variable.coords else variable
    first, *others = (ordered.isel(expver=place, drop=True) for place in range(ordered.sizes["expver"]))
    for other in others:
        first = first.fillna(other).assign_attrs(variable.attrs)
    return first


def _fixed_places(variable: Any, dim: str) -> dict[Any, Any]:
    """Returns one copy of each coordinate of place that is stored for every time, but ends where it began."""
    fixed = {}
    for name, each in variable.coords.items():
        is_place = name == GRID_NORTH or PLACE_NAMES.fullmatch(str(name))
        if name != dim and dim in each.dims and each.size and is_place:
            first = each.variable.isel({dim: 0}).compute()
            last = each.variable.isel({dim: -1}).compute()
            if first.equals(last):
                fixed[name] = first
    return fixed


def as_cube(variable: Any, dim: str | None) -> tuple[Any, str]:
    """Returns the variable as a plain cube, and its time dimension.

    Coordinates of place that repeat at each time are given once. Other coordinates that vary in time are dropped.
    """
    if dim != "expver":
        variable = _one_experiment(variable)
    variable = _along_valid_time(variable, dim)
    dim = time_dimension(variable, dim)
    dates = _dates(variable, dim)
    added = _fixed_places(variable, dim)
    if dates is not None:
        added[dim] = require("xarray", "grid").Variable(dim, dates)
    dropped = []
    for name, each in variable.coords.items():
        is_bookkeeping = not each.ndim and name in (*BOOKKEEPING, *TIME_NAMES)
        if name != dim and (dim in each.dims or is_bookkeeping):
            dropped.append(name)
    if dim in variable.coords and _is_text(variable[dim]):
        dropped.append(dim)  # Text that gave no dates must not be used to put the times in order.
    return variable.drop_vars(dropped).assign_coords(added), dim
