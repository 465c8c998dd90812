"""From a DataArray of speeds to a Dataset of fits."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.codes import STATUSES
from .._fitting.arrays import as_real
from .._fitting.entry_points import checked_batch
from .._model.options import FitOptions, Options
from .._model.validation import validate
from .._results.attributes import records_of
from .._results.fits import Fits
from .._support.arguments import choose
from .._support.array_types import Floats, Indices
from .._support.extras import require
from .._support.periods import SEASONS, season_index
from .._support.threads import worker_count
from .._support.version import VERSION
from ._chunks import Job, fit_chunked, fit_whole
from ._files import speed_in, time_dimension

if TYPE_CHECKING:
    from typing_extensions import Unpack

PERIODS = ("year", "month", "season", "hour")
COUNTS = {"n": "values in the fit", "n_calm": "calms", "n_missing": "missing values"}
RECORDING = {"resolution": "rounding step", "calm": "calm limit"}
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
    fits = Fits(options, records.view())
    if name in RECORDING:
        return np.array(getattr(fits.recording, name))
    if name in options.slots:
        return fits.params[name].copy()
    return np.array(fits.se[name[3:]] if name.startswith("se_") else getattr(fits, name))


def _attributes(options: Options, unit: str | None) -> dict[str, dict[str, str]]:
    attributes = {}
    for name in options.slots:
        power = options.family.parameter(name).unit_power
        units = "1" if power == 0 else unit and (f"1/({unit})" if power < 0 else unit)
        title = f"{options.family.title} {name}"
        for variable, long_name in (name, title), (f"se_{name}", f"standard error of the {title}"):
            attributes[variable] = {"long_name": long_name, **({"units": units} if units else {})}
    attributes |= {name: {"long_name": text} for name, text in {**CRITERIA, **COUNTS}.items()}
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
        With `recording="auto"` it also has each cell's resolution and calm.
        `Dataset["shape"]` is the shape parameter. The other options are those of `weibfast.fit`.
    """
    xr, settings = require("xarray", "grid"), validate(dist, options)
    if not isinstance(data, xr.DataArray | xr.Dataset):
        raise TypeError(f"grid.fit takes an xarray DataArray or Dataset, not {type(data).__name__}; see fit_many")
    speed = speed_in(data) if isinstance(data, xr.Dataset) else data
    if {"scale_factor", "add_offset", "_FillValue", "missing_value"} & set(speed.attrs):
        speed = xr.decode_cf(speed.to_dataset(name="speed"))["speed"]  # it was opened without unpacking
    dim, by = time_dimension(speed, dim), by and choose("by", by, PERIODS)
    if choose("strategy", strategy, ("auto", "whole", "passes")) == "passes" and not settings.bounded_in_memory:
        raise ValueError(
            "strategy 'passes' serves likelihood and moment fits of speeds, with no fitted threshold; use 'whole' here"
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
    example = np.zeros((1, records.shape[-1]))
    variables = {}
    for name, attributes in _attributes(settings, speed.attrs.get("units")).items():
        variable = xr.apply_ufunc(
            _variable,
            table,
            kwargs={"options": settings, "name": name},
            input_core_dims=[["field"]],
            dask="parallelized",
            output_dtypes=[_variable(example, settings, name).dtype],
        )
        variables[name] = (variable.transpose(by, ...) if by else variable.isel(period=0)).assign_attrs(attributes)
    coordinates = {name: values for name, values in speed.coords.items() if dim not in values.dims and name != by}
    about = {"dist": settings.dist, "method": settings.method, "options": json.dumps(settings.given())}
    return xr.Dataset(variables, coordinates | ({by: labels} if by else {}), {**about, "source": f"weibfast {VERSION}"})
