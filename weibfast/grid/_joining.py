"""Joining one variable from several files, once they are known to hold the same thing."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._support.extras import require
from .._support.units import recognise
from .._support.warning import warn
from ._comparing import differing_attribute, differing_coordinate, same
from ._winds import as_unit_of, unit_of

LONGER_STEP = 1.4  # A rule of thumb: months differ in length by less than this factor, and time steps by more.
# The cubes have been compared already, so xarray is told to take all but their values from the first.
AS_FIRST = {"coords": "minimal", "compat": "override", "join": "override", "combine_attrs": "override"}


@dataclass(frozen=True)
class FileCube:
    """One file's part of a variable. It prints as the file's name."""

    path: str
    cube: Any

    def __str__(self) -> str:
        return os.path.basename(self.path)


def _conformed(part: FileCube, first: FileCube, dim: str) -> FileCube:
    """Returns a part in the first part's unit and order of cells. It must have the same dimensions and level."""
    cube = part.cube
    reference = first.cube
    both = f"{first} and {part}"
    if set(cube.dims) != set(reference.dims):
        raise ValueError(f"{both} differ in their dimensions, {reference.dims} and {cube.dims}; fit them apart")
    attribute = differing_attribute(cube, reference)
    if attribute:
        raise ValueError(f"{both} differ in their {attribute}; fit them apart")
    given = unit_of(cube)
    wanted = unit_of(reference)
    converted = as_unit_of(cube.transpose(*reference.dims), reference, both)
    if bool(given) != bool(wanted):
        warn(f"only one of {both} states its unit, {given or wanted}; the other is taken to be in the same")
    elif recognise(given) != recognise(wanted):
        warn(f"{part} is in {given}, and was converted to the {wanted} of {first}")
    # Some files list an axis, such as the latitude, in the opposite order.
    for name in set(reference.indexes) & set(cube.indexes) - {dim}:
        wanted_labels = reference.indexes[name]
        if not same(cube.indexes[name], wanted_labels) and same(cube.indexes[name][::-1], wanted_labels):
            converted = converted.isel({name: slice(None, None, -1)})
    return replace(part, cube=converted)


def _one_calendar(parts: Sequence[FileCube], dim: str) -> list[FileCube]:
    """Returns the parts with dates of one kind.

    NumPy's dates end in 2262, so the files of one run may come with those or with cftime's.
    """
    indexes = [part.cube.indexes.get(dim) for part in parts]
    lacks_dates = [index is None or index.dtype.kind in "iuf" for index in indexes]
    if any(lacks_dates) and not all(lacks_dates):
        raise ValueError(f"only some of the files have dates along {dim!r}; give each a time coordinate")
    calendars = {getattr(index, "calendar", "standard") for index in indexes}
    if len({name.replace("proleptic_gregorian", "standard") for name in calendars}) > 1:
        raise ValueError(f"the files have different calendars, {' and '.join(sorted(calendars))}; fit them apart")
    if len({type(index) for index in indexes}) == 1 or not any(hasattr(index, "calendar") for index in indexes):
        return list(parts)
    same = {"calendar": "proleptic_gregorian", "dim": dim, "use_cftime": True}
    return [replace(part, cube=part.cube.convert_calendar(**same)) for part in parts]


def _usual_step(index: Any) -> Any:
    """Returns the median time step."""
    return np.sort(np.diff(index.values))[(len(index) - 1) // 2]


def _refuse_repeats(times: Any, parts: Sequence[FileCube], dim: str) -> None:
    """Refuses joined times that repeat, and names the files that hold the first such time."""
    if times.is_unique:
        return
    repeated = times[times.duplicated()][0]
    holders = [str(part) for part in parts if repeated in part.cube.indexes[dim]]
    what = f"{holders[0]} repeats times" if len(holders) == 1 else f"{holders[0]} and {holders[1]} overlap in time"
    raise ValueError(f"{what}, first at {repeated}, so some would count twice; leave out the repeated ones")


def _warn_of_mixed_steps(parts: Sequence[FileCube], dim: str) -> None:
    steps = {str(part): _usual_step(part.cube.indexes[dim]) for part in parts if part.cube.sizes[dim] > 2}
    if not steps:
        return
    coarse = max(steps, key=lambda name: steps[name])
    fine = min(steps, key=lambda name: steps[name])
    if steps[coarse] > LONGER_STEP * steps[fine]:
        warn(f"{coarse} has a longer time step than {fine}, so its period counts for less; resample to one step")


def _join_in_time(parts: Sequence[FileCube], dim: str) -> Any:
    """Returns one cube from parts that have the same cells. If they have times, the parts are put in their order."""
    xr = require("xarray", "grid")
    if dim not in parts[0].cube.indexes:
        return xr.concat([part.cube for part in parts], dim, **AS_FIRST)
    parts = sorted(parts, key=lambda part: part.cube.indexes[dim][0])
    cube = xr.concat([part.cube for part in parts], dim, **AS_FIRST) if len(parts) > 1 else parts[0].cube
    times = cube.indexes[dim]
    _refuse_repeats(times, parts, dim)
    _warn_of_mixed_steps(parts, dim)
    return cube if times.is_monotonic_increasing or len(parts) == 1 else cube.sortby(dim)


def _join_tiles(tiles: Sequence[Sequence[FileCube]], dim: str) -> Any:
    """Returns one cube from tiles that have the same times, and cover a grid without gaps or overlaps."""
    xr = require("xarray", "grid")
    first = tiles[0][0]
    second = tiles[1][0]
    name = differing_coordinate(first.cube, second.cube, dim)
    cubes = [_join_in_time(parts, dim) for parts in tiles]
    refusal = ValueError(
        f"{first} and {second} differ in {name}, and the files are not the tiles of one grid with one set of times; "
        "fit each place apart"
    )
    if dim not in first.cube.indexes or not all(cube.indexes[dim].equals(cubes[0].indexes[dim]) for cube in cubes):
        raise refusal
    try:
        datasets = [cube.to_dataset(name="wind") for cube in cubes]
        whole = xr.combine_by_coords(
            datasets, coords="minimal", compat="equals", join="exact", combine_attrs="override"
        )
    except ValueError:
        raise refusal from None
    has_each_cell = whole["wind"].size == sum(cube.size for cube in cubes)
    if not has_each_cell or not all(index.is_unique for index in whole.indexes.values()):
        raise refusal
    return whole["wind"].rename(first.cube.name).assign_attrs(first.cube.attrs)


def join(parts: Sequence[FileCube], dim: str) -> Any:
    """Returns the parts as one cube, joined along time, and side by side where they are tiles."""
    first, *others = parts
    conformed = [first, *(_conformed(part, first, dim) for part in others)]
    tiles: list[list[FileCube]] = []
    for part in _one_calendar(conformed, dim):
        tile = next((tile for tile in tiles if not differing_coordinate(part.cube, tile[0].cube, dim)), None)
        if tile:
            tile.append(part)
        else:
            tiles.append([part])
    cube = _join_in_time(tiles[0], dim) if len(tiles) == 1 else _join_tiles(tiles, dim)
    if "zero_width" in cube.attrs:
        cube = cube.assign_attrs(zero_width=max(part.cube.attrs["zero_width"] for part in parts))
    return cube
