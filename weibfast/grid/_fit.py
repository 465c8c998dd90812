"""From a cube of winds to the fits of its cells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from .._fitting.arrays import as_real
from .._fitting.diagnosis import checked_batch
from .._fitting.directions import sector_options
from .._fitting.keys import find_groups
from .._model.options import FitOptions, Options
from .._model.validation import validate
from .._results.fits import Fits
from .._results.rows import FitRows
from .._support.arguments import choose, whole_number
from .._support.array_types import Floats, Indices
from .._support.calendar import SEASONS, in_own_calendar, period_labels
from .._support.cf_values import true_values
from .._support.compass import checked_offset, sector_centres
from .._support.extras import require
from .._support.threads import worker_count
from .._support.warning import warn
from ._blocks import Job
from ._chunks import fit_chunked, fit_whole
from ._dataset import as_dataset
from ._energy import Energy
from ._guards import warn_of_means
from ._layout import as_cube
from ._north import AXES
from ._speed import wind_in
from ._winds import NEEDS_COMPONENTS, Wind, speed_of, zero_of

if TYPE_CHECKING:
    import xarray
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

Grouping = Literal["year", "month", "season", "hour", "sector"]
Strategy = Literal["auto", "whole", "passes"]

DEFAULT_SECTORS = 12  # Sectors of 30 degrees are the custom in wind resource assessment.
MOST_SECTORS = 360  # That is one for each degree.


def keys_of(by: str | Sequence[str] | None) -> list[str]:
    """Returns the user's keys as a list, once they have been checked."""
    if not by:
        return []
    given = by if isinstance(by, list | tuple) else [by]
    keys = [choose("by", key, get_args(Grouping)) for key in given]
    if len(set(keys)) < len(keys):
        raise ValueError(f"by names a key twice, in {', '.join(keys)}; give each once")
    return keys


def _periods(speed: Any, dim: str, by: str) -> tuple[Indices, Any]:
    """Returns the number of each time's period, and the periods' labels."""
    if not hasattr(speed[dim], "dt") or speed[dim].isnull().any():
        raise ValueError(f"fits by {by} need a date for every step along {dim!r}; assign it a time coordinate")
    times = in_own_calendar(speed[dim].to_index())
    groups = find_groups(period_labels(by, times).astype(np.int64), len(times))
    labels = groups.keys["group"]
    if by == "season":
        labels = np.array(SEASONS)[labels]
    return groups.spread(np.arange(len(groups))), labels


def fit(
    data: xarray.DataArray | xarray.Dataset,
    dist: str = "weibull",
    *,
    dim: str | None = None,
    by: Grouping | Sequence[Grouping] | None = None,
    sectors: int = 12,
    sector_offset: float = 0.0,
    power_curve: tuple[ArrayLike, ArrayLike] | None = None,
    air_density: float = 1.225,
    correct_density: bool = False,
    strategy: Strategy = "auto",
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> xarray.Dataset:
    """Fits every cell of a cube along its time dimension.

    Parameters
    ----------
    data : xarray.DataArray or Dataset
        Speeds, or a Dataset with one speed variable or one pair of u and v components.
    dim : str, optional
        The dimension to fit along; by default the cube's time.
    by : "year", "month", "season", "hour" or "sector", or a list of those, optional
        Fits each period or each of `sectors` directions apart, along a new first dimension for each key. Sectors need
        u and v, or a speed and a direction.
    sector_offset : float
        The direction at the centre of sector 0. With 15, the first of 12 sectors starts at north.
    power_curve : (speeds, power), optional
        Adds capacity_factor, annual_energy and the power_density at `air_density`.
    correct_density : bool
        Corrects the power curve for `air_density`, as `wind.annual_energy` does. Otherwise it is used as it is given.
    strategy : "auto", "whole" or "passes"
        For Dask input. "whole" brings each cell's record together. "passes" keeps only sums of each chunk, so its
        memory does not grow with the record; "auto" takes it for likelihood and moment fits of long records.
    workers : int
        Threads, for input in memory. Dask input runs on Dask's current scheduler or client.

    Returns
    -------
    xarray.Dataset
        The parameters, se_<parameter>, loglik, aic, bic, n, n_calm, n_missing, status and doubts, which holds
        the flags of `Fit.doubts` as CF describes them. It is lazy if the input is, and then only `doubts` warns.
        With `recording="auto"` it also has each cell's resolution and calm, and with `errors="serial"` its
        n_effective and df. Sectors add their frequency, and each cell's calm_share and power_density.
        `Dataset["shape"]` is the shape parameter. The other options are those of `weibfast.fit`.
    """
    keys = keys_of(by)
    energy = Energy.of(air_density, power_curve, correct_density)
    by_sector = "sector" in keys
    settings = sector_options(dist, options) if by_sector else validate(dist, options)
    wind = wind_of(data, dim, directed=by_sector)
    table = fit_cells(wind, settings, keys, sectors, sector_offset, strategy, workers)
    if not table.chunks:
        checked_batch(labelled_fits(table, settings))
    return as_dataset(table, wind, settings, energy)


def wind_of(data: Any, dim: str | None, directed: bool) -> Wind:
    """Returns the wind in a DataArray or Dataset: its components if `directed`, and else its speed."""
    xr = require("xarray", "grid")
    if not isinstance(data, xr.DataArray | xr.Dataset):
        raise TypeError(f"grid.fit takes an xarray DataArray or Dataset, not {type(data).__name__}; see fit_many")
    if isinstance(data, xr.Dataset):
        cubes, dim = wind_in(data, dim, directed)
    elif directed:
        raise ValueError(NEEDS_COMPONENTS)
    else:
        speed, dim = as_cube(true_values(data), dim)
        cubes = (speed,)
    first = cubes[0]
    if dim in first.indexes and first[dim].dtype.kind == "M" and not first.indexes[dim].dropna().is_unique:
        warn(f"some times along {dim!r} repeat, and count each time; drop_duplicates({dim!r}) leaves one of each")
    if first.attrs.get(AXES) == "grid" and directed:
        warn(
            "these components seem to lie along the grid's axes, and the angle of those is not known, so sector 0 is "
            "the grid's north; rotate them for true north"
        )
    if len(cubes) == 2 and not directed:
        cubes = (speed_of(*cubes),)
    return Wind(cubes, dim)


def labelled_fits(table: Any, settings: Options) -> Fits:
    """Returns a computed result of `fit_cells` as a batch whose keys are its coordinates, for warnings to name."""
    rows = table.values if table.ndim > 1 else table.values[None]
    labels = np.meshgrid(*(table[dim].values for dim in table.dims[:-1]), indexing="ij", copy=False)
    return Fits(settings, rows.view(), dict(zip(table.dims[:-1], labels, strict=True)))


def _check_request(wind: Wind, settings: Options, keys: list[str], sectors: int, offset: float, strategy: str) -> None:
    """Refuses choices that do not go together, or do not suit this cube."""
    if choose("strategy", strategy, get_args(Strategy)) == "passes" and not settings.bounded_in_memory:
        raise ValueError(
            "strategy 'passes' serves likelihood and moment fits of speeds, with no fitted threshold and no serial "
            "errors; use 'whole' here"
        )
    if wind.is_lazy and settings.nan_policy == "raise":
        raise ValueError("a lazy fit cannot refuse missing values; look at n_missing instead of setting nan_policy")
    if whole_number("sectors", sectors, 1) > MOST_SECTORS or (sectors != DEFAULT_SECTORS and "sector" not in keys):
        raise ValueError(f"sectors is a number from 1 to {MOST_SECTORS}, and has no effect unless by is 'sector'")
    if checked_offset(offset) and "sector" not in keys:
        raise ValueError("sector_offset has no effect unless by is 'sector'")
    for key in keys:
        if key in wind.cubes[0].dims and key != wind.dim:
            raise ValueError(f"the cube has a dimension {key!r} of its own; rename it first")


def _direction_coordinate(wind: Wind, sectors: int, offset: float) -> tuple[str, Floats, dict[str, str]]:
    """Returns the sectors' centres. CF's wind_from_direction is from true north, so it is claimed only for that."""
    if wind.cubes[0].attrs.get(AXES) == "grid":
        about = {"long_name": "centre of the sector, clockwise from the grid's y axis", "units": "degree"}
    else:
        about = {"long_name": "centre of the sector", "standard_name": "wind_from_direction", "units": "degree"}
    return "sector", sector_centres(sectors, offset), about


def _with_coordinates(rows: Any, wind: Wind, cell_dims: list[str], labels: dict[str, Any], offset: float) -> Any:
    """Returns the rows as a DataArray, with the labels of any periods or sectors and the coordinates of the cells."""
    table = require("xarray", "grid").DataArray(rows, labels, (*cell_dims, *labels, "field"))
    if "sector" in labels:
        table = table.assign_coords(direction=_direction_coordinate(wind, len(labels["sector"]), offset))
    coordinates = wind.cubes[0].coords
    of_cells = {name: each for name, each in coordinates.items() if wind.dim not in each.dims and name not in labels}
    return table.assign_coords(of_cells)


def _along_keys(rows: Floats, places: Indices, sizes: tuple[int, ...], empty_row: Floats) -> Floats:
    """Returns the rows with an axis for each key in place of that of the parts. `places` are the parts' flat indices.

    A combination of keys that has no times, such as a month before the record starts, gets an empty fit.
    """
    *cells, n_parts, width = rows.shape
    n_places = math.prod(sizes)
    if n_parts < n_places:
        spread = np.empty((*cells, n_places, width))
        spread[...] = empty_row
        spread[..., places, :] = rows
        rows = spread
    return rows.reshape(*cells, *sizes, width)


def fit_cells(
    wind: Wind, settings: Options, keys: list[str], sectors: int, offset: float, strategy: str, workers: int
) -> Any:
    """Returns a DataArray of the fits' rows. Its axes are the keys, the cells, and the rows' fields."""
    _check_request(wind, settings, keys, sectors, offset, strategy)
    threads = worker_count(workers)
    first = wind.cubes[0]
    cell_dims = [name for name in first.dims if name != wind.dim]
    arrays = [cube.transpose(*cell_dims, wind.dim).data for cube in wind.cubes]
    as_real(np.empty(0, arrays[0].dtype), "data")  # An empty array checks the type without computing the cube.
    if settings.of_speeds:
        warn_of_means(first, wind.dim)

    # A period is a combination of the calendar's keys. Only those that have times are fitted.
    labels = {}
    combinations = np.zeros(first.sizes[wind.dim], np.intp)
    for key in keys:
        if key != "sector":
            numbers, labels[key] = _periods(first, wind.dim, key)
            combinations = combinations * len(labels[key]) + numbers
    places, periods = np.unique(combinations, return_inverse=True)
    if not labels:
        places = np.zeros(1, np.intp)  # The whole record is a period even if it has no times.

    if "sector" in keys:
        labels["sector"] = np.arange(sectors)
        job = Job(
            replace(settings, scrutiny="sector"), len(places), threads, sectors, zero_of(*wind.cubes), float(offset)
        )
        places = np.add.outer(places * sectors, labels["sector"]).ravel()
    else:
        job = Job(settings, len(places), threads)
    sizes = tuple(len(each) for each in labels.values())
    empty_row = FitRows.blank(settings.family, (), "empty").array
    along_keys = partial(_along_keys, places=places, sizes=sizes, empty_row=empty_row)
    if wind.is_lazy:
        parts = fit_chunked(arrays, periods, replace(job, workers=1), strategy.lower())
        rows = require("dask.array", "grid").apply_gufunc(
            along_keys,
            f"(part,field)->({','.join([*labels, 'field'])})",
            parts,
            output_sizes=dict(zip(labels, sizes, strict=True)),
            meta=np.empty((0,) * (len(cell_dims) + len(sizes) + 1)),
        )
    else:
        rows = along_keys(fit_whole(*arrays, periods=periods, job=job))
    return _with_coordinates(rows, wind, cell_dims, labels, offset).transpose(*keys, ...)
