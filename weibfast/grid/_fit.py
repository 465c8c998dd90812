"""From a DataArray of speeds to a Dataset of fits."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.codes import STATUSES
from .._fitting.arrays import as_real
from .._fitting.cf_values import true_values
from .._fitting.entry_points import checked_batch
from .._model.options import FitOptions, Options
from .._model.validation import validate
from .._results.attributes import records_of
from .._results.fits import Fits
from .._support.arguments import choose
from .._support.array_types import Floats, Indices
from .._support.errors import warn
from .._support.extras import require
from .._support.periods import SEASONS, season_index
from .._support.threads import worker_count
from .._support.version import VERSION
from ._chunks import Job, fit_chunked, fit_whole
from ._layout import as_cube
from ._speed import speed_in

if TYPE_CHECKING:
    from typing_extensions import Unpack

PERIODS = ("year", "month", "season", "hour")
COUNTS = {"n": "values in the fit", "n_calm": "calms", "n_missing": "missing values"}
RECORDING = {"resolution": "rounding step", "calm": "calm limit"}
SERIAL = {"n_effective": "effective sample size", "df": "degrees of freedom of the standard errors"}
CRITERIA = {"loglik": "log-likelihood", "aic": "Akaike information criterion", "bic": "Bayesian information criterion"}


def _periods(speed: Any, dim: str, by: str | None) -> tuple[Indices, Any]:
    """Each time's group, and the groups' labels."""
    if by is None:
        return np.zeros(speed.sizes[dim], np.intp), [None]
    if not hasattr(speed[dim], "dt") or speed[dim].isnull().any():
        raise ValueError(f"fits by {by} need a date for every step along {dim!r}; assign it a time coordinate")
    values = getattr(speed[dim].dt, "month" if by == "season" else by).values
    labels, codes = np.unique(season_index(values) if by == "season" else values, return_inverse=True)
    return codes, np.array(SEASONS)[labels] if by == "season" else labels


def _variable(records: Floats, options: Options, name: str) -> Any:
    fits = Fits(options, records[None])
    if name in RECORDING or name in options.slots:
        return np.array((getattr(fits.recording, name) if name in RECORDING else fits.params[name])[0])
    return np.array(
        (fits.se[name[3:]] if name.startswith("se_") else getattr(fits, name))[0], None if name != "status" else "U13"
    )


def _attributes(options: Options, unit: str | None) -> dict[str, dict[str, str]]:
    attributes = {}
    for name in options.slots:
        power = options.family.parameter(name).unit_power
        units = "1" if power == 0 else unit and (f"1/({unit})" if power < 0 else unit)
        title = f"{options.family.title} {name}"
        for variable, long_name in (name, title), (f"se_{name}", f"standard error of the {title}"):
            attributes[variable] = {"long_name": long_name, **({"units": units} if units else {})}
    attributes |= {
        name: {"long_name": text} for name, text in {**CRITERIA, **COUNTS, **(SERIAL if options.errors else {})}.items()
    }
    if options.recording:
        attributes |= {
            name: {"long_name": text, **({"units": unit} if unit else {})} for name, text in RECORDING.items()
        }
    return {**attributes, "status": {"long_name": "status of the fit", "comment": f"one of {', '.join(STATUSES)}"}}


def fit(
    data: Any,
    dist: str = "weibull",
    *,
    dim: str | None = None,
    by: str | None = None,
    strategy: str = "auto",
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> Any:
    """Fits every cell of a cube along its time dimension.

    Parameters
    ----------
    data : xarray.DataArray or Dataset
        Speeds, or a Dataset with one speed variable or one pair of u and v components.
    dim : str, optional
        The dimension to fit along; by default the cube's time.
    by : "year", "month", "season" or "hour", optional
        Fits each period apart, along a new first dimension.
    strategy : "auto", "whole" or "passes"
        For Dask input. "whole" brings each cell's record together. "passes" reads the chunks twice and needs memory
        that does not grow with the record; "auto" takes it for likelihood and moment fits of long records.
    workers : int
        Threads, for input in memory. Dask input runs on Dask's current scheduler or client.

    Returns
    -------
    xarray.Dataset
        The parameters, se_<parameter>, loglik, aic, bic, n, n_calm, n_missing and status. It is lazy if the input is.
        With `recording="auto"` it also has each cell's resolution and calm, and with `errors="serial"` its
        n_effective and df.
        `Dataset["shape"]` is the shape parameter. The other options are those of `weibfast.fit`.
    """
    settings = validate(dist, options)
    speed, dim = _speed_and_time(data, dim)
    records = fit_records(speed, dim, settings, by, strategy, workers)
    return as_dataset(records, speed, settings)


def _speed_and_time(data: Any, dim: str | None) -> tuple[Any, str]:
    xr = require("xarray", "grid")
    if not isinstance(data, xr.DataArray | xr.Dataset):
        raise TypeError(f"grid.fit takes an xarray DataArray or Dataset, not {type(data).__name__}; see fit_many")
    speed, dim = speed_in(data, dim) if isinstance(data, xr.Dataset) else as_cube(true_values(data), dim)
    if dim in speed.indexes and speed[dim].dtype.kind == "M" and not speed.indexes[dim].dropna().is_unique:
        warn(f"some times along {dim!r} repeat, and count each time; drop_duplicates({dim!r}) leaves one of each")
    return speed, dim


def fit_records(speed: Any, dim: str, settings: Options, by: str | None, strategy: str, workers: int) -> Any:
    """A DataArray of the cells, then any periods, then the fields of their records."""
    xr, by = require("xarray", "grid"), by and choose("by", by, PERIODS)
    if choose("strategy", strategy, ("auto", "whole", "passes")) == "passes" and not settings.bounded_in_memory:
        raise ValueError(
            "strategy 'passes' serves likelihood and moment fits of speeds, with no fitted threshold and no serial "
            "errors; use 'whole' here"
        )
    if speed.chunks and settings.nan_policy == "raise":
        raise ValueError("a lazy fit cannot refuse missing values; look at n_missing instead of setting nan_policy")
    codes, labels = _periods(speed, dim, by)
    cells = [name for name in speed.dims if name != dim]
    array = speed.transpose(*cells, dim).data[None]  # the extra axis lets a single series be a grid too
    job = Job(settings, len(labels), worker_count(workers))
    as_real(np.empty(0, array.dtype), "data")
    if speed.chunks:
        records = fit_chunked(array, codes, job, strategy.lower())[0]
    else:
        records = records_of(checked_batch(settings, fit_whole(array, codes, job)))[0]

    table = xr.DataArray(records, dims=(*cells, by or "period", "field"))
    table = table.assign_coords({by: labels}).transpose(by, ...) if by else table.isel(period=0)
    return table.assign_coords(
        {name: each for name, each in speed.coords.items() if dim not in each.dims and name != by}
    )


def _plain_coordinate(coordinate: Any) -> Any:
    """CF allows a coordinate no missing values, and its bounds do not come along with a DataArray."""
    plain = coordinate.variable.copy()
    plain.attrs = {name: value for name, value in plain.attrs.items() if name != "bounds"}
    plain.encoding = {"_FillValue": None} if plain.dtype.kind == "f" else {}
    return plain


def as_dataset(records: Any, speed: Any, settings: Options) -> Any:
    xr, example = require("xarray", "grid"), np.zeros((1, records.shape[-1]))
    mapping = speed.attrs.get("grid_mapping", speed.encoding.get("grid_mapping"))
    variables = {}
    for name, attributes in _attributes(settings, speed.attrs.get("units")).items():
        variables[name] = xr.apply_ufunc(
            _variable,
            records.variable,
            kwargs={"options": settings, "name": name},
            input_core_dims=[["field"]],
            dask="parallelized",
            output_dtypes=[_variable(example, settings, name).dtype],
        )
        variables[name].attrs = attributes
        variables[name].encoding = {"grid_mapping": mapping} if mapping in records.coords else {}
    about = {"dist": settings.dist, "method": settings.method, "options": json.dumps(settings.given())}
    about |= {"source": f"weibfast {VERSION}", "Conventions": "CF-1.11", "title": f"{settings.label} fits"}
    return xr.Dataset(variables, {name: _plain_coordinate(each) for name, each in records.coords.items()}, about)
