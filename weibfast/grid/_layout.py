"""One variable as a plain cube: a time dimension with dates, and coordinates that say where each cell is."""

import re
from typing import Any

import numpy as np

from .._support.extras import require

TIME_NAMES = ("time", "valid_time", "Time")
PLACE_NAMES = re.compile(r"x?lat(itude)?|x?lon(g|gitude)?|station(_?(name|id))?|site(_?(name|id))?", re.IGNORECASE)
BOOKKEEPING = ("expver", "step", "surface")


def _is_dated(coordinate: Any) -> bool:
    return coordinate.dtype.kind == "M" or (
        coordinate.dtype == object and coordinate.size > 0 and hasattr(coordinate.values.flat[0], "calendar")
    )


def time_dimension(data: Any, dim: str | None) -> str:
    dated = [name for name in data.dims if name in data.coords and _is_dated(data[name])]
    candidates = [dim] if dim else [name for name in TIME_NAMES if name in data.dims] or dated
    if len(candidates) != 1 or candidates[0] not in data.dims:
        what = f"there is no dimension {dim!r}" if dim else "it is not clear which dimension is time"
        raise ValueError(f"{what}; give dim (--dim) as one of {', '.join(map(str, data.dims))}")
    return candidates[0]


def with_places(dataset: Any, name: str) -> Any:
    """A variable with the data variables that name its cells, or its projection, as coordinates."""
    variable = dataset[name]
    mapping = variable.attrs.get("grid_mapping", variable.encoding.get("grid_mapping"))
    wanted = [
        other
        for other, each in dataset.data_vars.items()
        if other != name
        and set(each.dims) <= set(variable.dims)
        and (other in (mapping, "Times") or "cf_role" in each.attrs or PLACE_NAMES.fullmatch(str(other)))
    ]
    return dataset.set_coords(wanted)[name]


def _along_valid_time(variable: Any, dim: str | None) -> Any:
    """Forecasts have a start and a step, and a file for each step has its time as a single value."""
    if "valid_time" in variable.coords and "step" in variable["valid_time"].dims and dim is None:
        dims = variable["valid_time"].dims
        flat = variable.stack(moment=dims, create_index=False).drop_vars(dims, errors="ignore")
        return flat.swap_dims(moment="valid_time").transpose("valid_time", ...)
    names = [dim] if dim else ["valid_time", "time"]
    if any(name in variable.dims for name in (*names, *TIME_NAMES)):
        return variable
    single = next((name for name in names if name in variable.coords and not variable[name].ndim), None)
    return variable.expand_dims(single) if single else variable


def _dates(variable: Any, dim: str) -> Any:
    """From another coordinate where the dimension has none, as in WRF, or only has a forecast's start."""
    along = {name: each for name, each in variable.coords.items() if each.dims == (dim,)}
    if dim in along and "valid_time" not in along:
        return None
    if "Times" in along and along["Times"].dtype.kind in "SUO":
        return np.char.replace(along["Times"].values.astype(str), "_", "T").astype("M8[ns]")
    dated = [name for name in sorted(along, key=lambda name: name != "valid_time") if _is_dated(along[name])]
    return along[dated[0]].values if dated and dated[0] != dim else None


def _one_experiment(variable: Any) -> Any:
    """ERA5 holds its final and its preliminary hours under two values of expver, each empty where the other is not."""
    if "expver" not in variable.dims:
        return variable
    ordered = variable.sortby("expver") if "expver" in variable.coords else variable
    first, *others = (ordered.isel(expver=place, drop=True) for place in range(ordered.sizes["expver"]))
    for other in others:
        first = first.fillna(other).assign_attrs(variable.attrs)
    return first


def as_cube(variable: Any, dim: str | None) -> tuple[Any, str]:
    """With its time dimension. Coordinates that repeat at each time are given once, and the others dropped."""
    variable = _along_valid_time(variable if dim == "expver" else _one_experiment(variable), dim)
    dim = time_dimension(variable, dim)
    dates = _dates(variable, dim)
    still: dict[Any, Any] = {}
    for name, each in variable.coords.items():
        if name != dim and dim in each.dims and each.size and PLACE_NAMES.fullmatch(str(name)):
            first, last = (each.variable.isel({dim: place}).compute() for place in (0, -1))
            still |= {name: first} if first.equals(last) else {}
    dropped = [
        name
        for name, each in variable.coords.items()
        if name != dim and (dim in each.dims or (not each.ndim and name in (*BOOKKEEPING, *TIME_NAMES)))
    ]
    xr = require("xarray", "grid")
    dated = {} if dates is None else {dim: xr.Variable(dim, dates)}
    return variable.drop_vars(dropped).assign_coords(still | dated), dim
