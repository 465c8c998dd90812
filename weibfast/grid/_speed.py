"""From files or a Dataset to one lazy cube of speeds."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arguments import number
from .._support.atomic_files import FilePath
from .._support.cf_values import true_values
from .._support.extras import require
from .._support.warning import warn
from ._files import expand, open_datasets
from ._joining import FileCube, join
from ._layout import as_cube, with_places
from ._north import to_true_north, with_axes
from ._origin import origin_of
from ._polar import components_of
from ._reading import lazy_variable
from ._winds import choose_speed_and_direction, choose_wind, component, matched, speed_of

if TYPE_CHECKING:
    import xarray

CODE_TOLERANCE = 1e-6  # This is relative, and matches a missing-value code that was stored in single precision.


def _without_codes(block: Any, codes: Sequence[float], highest: float) -> Any:
    """Returns the block with NaN for the missing-value codes, and for values above `highest`."""
    block = np.asarray(block, np.result_type(block, np.float32))
    bad = block > highest
    for code in codes:
        bad |= np.abs(block - code) <= CODE_TOLERANCE * abs(code)
    return np.where(bad, np.nan, block) if bad.any() else block


def _masked(cube: Any, codes: Sequence[float] = (), highest: float | None = None) -> Any:
    """Returns a lazy cube with `_without_codes` applied to each chunk."""
    if not codes and highest is None:
        return cube
    dtype = np.result_type(cube.dtype, np.float32)
    return cube.copy(data=cube.data.map_blocks(_without_codes, tuple(codes), highest or np.inf, dtype=dtype))


def _unpacked(variable: Any, is_component: bool) -> Any:
    return component(variable) if is_component else true_values(variable)


def _described(dataset: Any, name: str, directed: bool) -> Any:
    """Returns a variable with what the rest of its Dataset says of it. Its axes matter only if it is `directed`."""
    variable = with_places(dataset, name)
    variable = variable.assign_attrs(origin_of(variable, dataset))
    return with_axes(dataset, variable) if directed else variable


def wind_in(dataset: Any, dim: str | None, directed: bool) -> tuple[tuple[Any, ...], str]:
    """Returns the speed or the two components of a Dataset with one wind, and its time dimension."""
    variables = {str(name): each for name, each in dataset.data_vars.items()}
    polar = choose_speed_and_direction(variables) if directed else None
    if polar:
        speed, time_dim = as_cube(true_values(_described(dataset, polar[0], directed=False)), dim)
        direction, _ = as_cube(true_values(_described(dataset, polar[1], directed=False)), dim)
        return components_of(speed, direction), time_dim
    names = choose_wind(variables, None, None, None, directed)
    are_components = len(names) == 2
    found = [as_cube(_unpacked(_described(dataset, name, directed), are_components), dim) for name in names]
    cubes, dims = zip(*found, strict=True)
    if are_components:
        cubes = to_true_north(*matched(*cubes))
    return cubes, dims[0]


def _warn_of_unused(files: Sequence[str], used: set[str], names: Sequence[str]) -> None:
    unused = [os.path.basename(path) for path in files if path not in used]
    if unused:
        others = f" and {len(unused) - 1} more" if len(unused) > 1 else ""
        warn(f"there are no values of {' or '.join(names)} in {unused[0]}{others}, left out for that reason")


def _open(
    paths: FilePath | Sequence[FilePath],
    named: tuple[str | None, str | None, str | None],
    dim: str | None,
    na: float | Sequence[float],
    directed: bool,
    direction: str | None = None,
) -> Sequence[Any]:
    """Returns the speed or the two components, each joined from all the files. `named` is (variable, u, v)."""
    codes = [number("na", code) for code in np.ravel(na).tolist()]
    files = expand(paths)
    opened = [(path, dataset) for path in files for dataset in open_datasets(path)]
    # In reverse, so that the first file with a variable is the one that describes it.
    variables = {str(name): each for _, dataset in reversed(opened) for name, each in dataset.data_vars.items()}
    if not variables:
        raise ValueError(f"{files[0]} holds no variable")
    variable, u, v = named
    if direction and (u or v):
        raise ValueError("give either a direction (--direction), or both u and v (--u, --v)")
    polar = choose_speed_and_direction(variables, variable, direction) if directed and not (u or v) else None
    names = polar or choose_wind(variables, *named, directed)
    are_components = len(names) == 2 and not polar
    cubes = []
    used = set()
    time_dim = None  # The first file names the time dimension. Later ones may call it otherwise, and are renamed.
    for name in names:
        parts = []
        for path, dataset in opened:
            if name not in dataset.data_vars or not dataset[name].size:
                continue
            has_dim = dim in dataset[name].coords or dim in dataset[name].dims
            wanted_dim = dim if has_dim or not time_dim else None
            lazy = lazy_variable(_described(dataset, name, directed and are_components), wanted_dim)
            cube, own_dim = as_cube(_unpacked(lazy, are_components), wanted_dim)
            if not time_dim:
                time_dim = own_dim
            elif own_dim != time_dim:
                cube = cube.rename({own_dim: time_dim})
            parts.append(FileCube(path, _masked(cube, codes)))
            used.add(path)
        if not parts or not time_dim:
            raise ValueError(f"{name} has no values in any of the files; fetch them again")
        cubes.append(join(parts, time_dim))
    _warn_of_unused(files, used, names)
    for _, dataset in opened:
        dataset.close()  # Reading its coordinates may have opened it again.
    if polar:
        return components_of(*cubes)
    return to_true_north(*matched(*cubes)) if are_components else cubes


def open_speed(
    paths: FilePath | Sequence[FilePath],
    *,
    variable: str | None = None,
    u: str | None = None,
    v: str | None = None,
    dim: str | None = None,
    na: float | Sequence[float] = (),
    max_speed: float | None = None,
) -> xarray.DataArray:
    """Returns a lazy DataArray of the speed in NetCDF, Zarr, GRIB or zip files, unpacked and joined.

    Paths may be patterns. Name the `variable`, or the components `u` and `v`, unless the files hold just one wind.
    Files may hold different times, different tiles, or u and v apart. Values that equal a code in `na`, and speeds
    above `max_speed`, are missing.
    """
    highest = None if max_speed is None else number("max_speed", max_speed, 0)
    cubes = _open(paths, (variable, u, v), dim, na, directed=False)
    speed = cubes[0] if len(cubes) == 1 else speed_of(*cubes)
    return _masked(speed, highest=highest)


def open_wind(
    paths: FilePath | Sequence[FilePath],
    *,
    u: str | None = None,
    v: str | None = None,
    variable: str | None = None,
    direction: str | None = None,
    dim: str | None = None,
    na: float | Sequence[float] = (),
    max_speed: float | None = None,
) -> xarray.Dataset:
    """Returns a lazy Dataset of the wind's components `u` and `v`, for fits by sector.

    Components along a projected grid are turned to true north where the files say how. Files may instead hold a speed
    (`variable`) and a `direction` in degrees. The other arguments are as for `open_speed`.
    """
    east, north = _open(paths, (variable, u, v), dim, na, directed=True, direction=direction)
    if max_speed is not None:
        # A speed is missing if either component is, so only u is masked.
        is_kept = speed_of(east, north).variable <= number("max_speed", max_speed, 0)
        east = east.where(is_kept).assign_attrs(east.attrs)
    return require("xarray", "grid").Dataset({"u": east, "v": north.variable})
