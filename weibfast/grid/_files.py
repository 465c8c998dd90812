"""Opening NetCDF and Zarr cubes, and finding their wind."""

import glob
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.atomic_files import FilePath
from .._support.column_names import component_pairs, names_speed
from .._support.extras import require

TIME_NAMES = ("time", "valid_time")
CHUNK_BYTES = 32 << 20


def time_dimension(data: Any, dim: str | None) -> str:
    dated = [name for name in data.dims if name in data.coords and data[name].dtype.kind == "M"]
    candidates = [dim] if dim else [name for name in TIME_NAMES if name in data.dims] or dated
    if len(candidates) != 1 or candidates[0] not in data.dims:
        what = f"there is no dimension {dim!r}" if dim else "it is not clear which dimension is time"
        raise ValueError(f"{what}; give dim (--dim) as one of {', '.join(map(str, data.dims))}")
    return candidates[0]


def _magnitude(u: Any, v: Any) -> Any:
    """numpy.hypot's guard against overflow costs more than the fit, and no wind needs it."""
    squares = np.square(u, dtype=np.result_type(u, v, np.float32))
    squares += np.square(v, dtype=squares.dtype)
    return np.sqrt(squares, out=squares)


def speed_in(dataset: Any, variable: str | None = None, u: str | None = None, v: str | None = None) -> Any:
    names = list(map(str, dataset.data_vars))
    if (u is None) != (v is None) or (variable and u):
        raise ValueError("give either variable (--variable), or both u and v (--u, --v)")
    if not (variable or u):
        speeds = [name for name in names if names_speed(f"{name} {dataset[name].attrs.get('standard_name', '')}")]
        unnamed = len(names) == 1 and names[0].startswith("__xarray")  # a saved DataArray
        speeds = names if unnamed else speeds
        pairs = [(names[a], names[b]) for a, b in component_pairs(names)]
        if len(speeds) + len(pairs) != 1:
            found = [f"--variable {name}" for name in speeds] + [f"--u {a} --v {b}" for a, b in pairs]
            choices = " or ".join(found) or f"--variable, or --u and --v, from {', '.join(names)}"
            raise ValueError(f"it is not clear which wind to fit; choose {choices}")
        variable, (u, v) = speeds[0] if speeds else None, pairs[0] if pairs else (None, None)
    for name in variable, u, v:
        if name and name not in names:
            raise ValueError(f"there is no variable {name!r}; the variables are {', '.join(names)}")
    if variable:
        return dataset[variable]
    xr = require("xarray", "grid")
    east, north = (xr.decode_cf(dataset[[u, v]])[name] for name in (u, v))
    if east.dims != north.dims or east.attrs.get("units") != north.attrs.get("units"):
        raise ValueError(f"{u} and {v} differ in their dimensions or units; bring them to one grid and unit first")
    dtype = np.result_type(east.dtype, north.dtype, np.float32)
    speed = xr.apply_ufunc(_magnitude, east, north, dask="parallelized", output_dtypes=[dtype], keep_attrs=False)
    return speed.rename(f"speed of {u} and {v}").assign_attrs(
        {key: east.attrs[key] for key in {"units"} & set(east.attrs)}
    )


def expand(paths: FilePath | Sequence[FilePath]) -> list[str]:
    """With patterns replaced by their matches."""
    files = []
    for path in map(str, [paths] if isinstance(paths, str | os.PathLike) else paths):
        if not (matches := [path] if os.path.exists(path) else sorted(glob.glob(path))):
            raise FileNotFoundError(f"there is no file {path}")
        files += [os.path.abspath(match) for match in matches]
    return files


def _open(path: str, dim: str | None) -> Any:
    """Chunks are whole multiples of the stored ones along time, so that no stored chunk is decompressed twice."""
    try:
        dataset = require("xarray", "grid").open_dataset(path, engine="zarr" if os.path.isdir(path) else "netcdf4")
    except OSError as error:
        raise ValueError(f"{path} is not a readable NetCDF file or Zarr store ({error.strerror or error})") from None
    dim = time_dimension(dataset, dim)
    largest = max(dataset.data_vars.values(), key=lambda variable: variable.size, default=None)
    if largest is None:
        raise ValueError(f"{path} holds no variable")
    chunks = {**largest.sizes, dim: 1, **largest.encoding.get("preferred_chunks", {})}
    stored = int(np.prod(list(chunks.values()))) * largest.dtype.itemsize
    return dataset.chunk({**chunks, dim: chunks[dim] * max(CHUNK_BYTES // max(stored, 1), 1)})


def open_speed(
    paths: FilePath | Sequence[FilePath],
    *,
    variable: str | None = None,
    u: str | None = None,
    v: str | None = None,
    dim: str | None = None,
) -> Any:
    """A lazy DataArray of the speed in NetCDF files or Zarr stores, unpacked and joined along time.

    Paths may be patterns. Name the `variable`, or the components `u` and `v`, unless the files hold just one wind.
    Files may also hold u and v apart.
    """
    xr = require("xarray", "grid")
    datasets = [_open(path, dim) for path in expand(paths)]
    if len(datasets) == 1:
        return speed_in(datasets[0], variable, u, v)
    dims = [time_dimension(dataset, dim) for dataset in datasets]
    datasets = [
        dataset.rename({name: dims[0]}) if name != dims[0] else dataset
        for dataset, name in zip(datasets, dims, strict=True)
    ]
    rules = {"data_vars": "minimal", "coords": "minimal", "compat": "override", "join": "exact"}
    by_variables: dict[frozenset[str], list[Any]] = {}
    for dataset in datasets:
        by_variables.setdefault(frozenset(dataset.data_vars), []).append(dataset)
    try:
        joined = [
            xr.concat(sorted(parts, key=lambda d: d[dims[0]].values[0]), dims[0], **rules)
            for parts in by_variables.values()
        ]
        whole = xr.merge(joined, compat="override", join="exact")
    except ValueError as error:
        raise ValueError(f"the files do not share one grid and set of times ({error})") from None
    if dims[0] in whole.indexes and not whole.indexes[dims[0]].is_unique:
        raise ValueError("the files overlap in time, so some hours would count twice; leave out the repeated ones")
    return speed_in(whole, variable, u, v)
