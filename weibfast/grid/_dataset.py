"""From the fits of a cube's cells to a Dataset that follows CF."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._core.codes import STATUSES
from .._model.options import Options
from .._results.attributes import rows_of
from .._results.datasets import RECORDING_VARIABLES, SOURCE_UNITS, correlation_names
from .._results.doubts import FLAGS
from .._results.fits import Fits
from .._results.rows import FitRows
from .._support.array_types import Floats
from .._support.extras import require
from .._support.version import VERSION
from ._energy import Energy, climate_variables, described
from ._layout import grid_mapping
from ._origin import provenance
from ._winds import Wind

COUNTS = {"n": "values in the fit", "n_calm": "calms", "n_missing": "missing values"}
RECORDING = {"resolution": "rounding step", "calm": "calm limit"}
SERIAL = {"n_effective": "effective sample size", "df": "degrees of freedom of the standard errors"}
CRITERIA = {"loglik": "log-likelihood", "aic": "Akaike information criterion", "bic": "Bayesian information criterion"}


def _variable(rows: Floats, options: Options, name: str) -> Any:
    """Returns the values of one of the Dataset's variables, from the rows of the fits."""
    fits = Fits(options, rows[None])
    if name == "doubts":
        return FitRows(options.family, rows).doubts.astype(np.int32)
    if name == "status":
        return np.array(fits.status[0], "U13")  # Every chunk needs the same type, and "not_converged" has 13 letters.
    if name in options.slots:
        return np.array(fits.params[name][0])
    if name.startswith("se_"):
        return np.array(fits.se[name.removeprefix("se_")][0])
    if name in RECORDING_VARIABLES:
        return np.array(getattr(rows_of(fits).recording, RECORDING_VARIABLES[name])[0])
    if name.startswith("cor_"):
        return np.array(rows_of(fits).correlation(*correlation_names(options)[name])[0])
    return np.array(getattr(fits, name)[0])


def _parameter_unit(power: float, unit: str | None) -> str | None:
    """Returns the CF unit of a parameter that scales as this power of the speed, or None if that is unknown."""
    if power == 0:
        return "1"
    if not unit:
        return None
    if power == 2:
        return f"({unit})^2"
    return f"1/({unit})" if power < 0 else unit


def details(options: Options, unit: str | None) -> dict[str, dict[str, Any]]:
    """Returns the CF attributes of the variables that `to_fits` needs, and that a printed table leaves out."""
    found = {name: described("correlation of two estimates", "1") for name in correlation_names(options)}
    if options.calm_policy != "drop":
        found["calms_below"] = described("speed that the true speeds of the calms lie below", unit)
    if options.recording:
        found["rounding_offset"] = described("what rounded values are, beyond a whole number of steps", unit)
        found["calms_apart"] = described("1 where the calms were too many to censor, and the fit is truncated")
    return found


def _attributes(options: Options, unit: str | None) -> dict[str, dict[str, Any]]:
    """Returns the CF attributes of each variable that describes a fit, in the Dataset's order."""
    attributes: dict[str, dict[str, Any]] = {}
    for name in options.slots:
        units = _parameter_unit(options.family.parameter(name).unit_power, unit)
        title = f"{options.family.title} {options.family.parameter_title(name)}"
        attributes[name] = described(title, units)
        attributes[f"se_{name}"] = described(f"standard error of the {title}", units)
    attributes |= {name: described(title) for name, title in (CRITERIA | COUNTS).items()}
    if options.screen:
        attributes["n_screened"] = described("values that screening left out")
    if options.errors:
        attributes |= {name: described(title) for name, title in SERIAL.items()}
    if options.recording:
        attributes |= {name: described(title, unit) for name, title in RECORDING.items()}
    attributes |= details(options, unit)
    attributes["status"] = {"long_name": "status of the fit", "comment": f"one of {', '.join(STATUSES)}"}
    attributes["doubts"] = {
        "long_name": "reasons not to trust the fit",
        "flag_masks": np.array(list(FLAGS.values()), np.int32),
        "flag_meanings": " ".join(FLAGS),
    }
    return attributes


def _plain_coordinate(coordinate: Any) -> Any:
    """Returns a coordinate without a fill value, which CF forbids, and without bounds, which a DataArray loses."""
    plain = coordinate.variable.copy()
    plain.attrs = {name: value for name, value in plain.attrs.items() if name != "bounds"}
    plain.encoding = {"_FillValue": None} if plain.dtype.kind == "f" else {}
    return plain


def as_dataset(table: Any, wind: Wind, settings: Options, energy: Energy) -> Any:
    """Returns the Dataset for a result of `fit_cells`. It is lazy if the table is."""
    xr = require("xarray", "grid")
    speed = wind.cubes[0]
    by_sector = "sector" in table.dims and "sector" not in speed.dims
    mapping = grid_mapping(speed)
    unit = speed.attrs.get("units")
    variables = {}

    def add(
        name: str, function: Callable[[Floats], Any], attributes: dict[str, str], taken: list[str], kept: list[str]
    ) -> None:
        """Adds the variable that `function` computes. It reads along the `taken` dimensions, and keeps the `kept`."""
        # Dask must know the type beforehand, so the function is tried on empty fits.
        example = FitRows.blank(settings.family, tuple(table.sizes[dim] for dim in taken[:-1]), "empty").array
        found = xr.apply_ufunc(
            function,
            table.variable,
            input_core_dims=[taken],
            output_core_dims=[kept],
            dask="parallelized",
            output_dtypes=[np.asarray(function(example)).dtype],
        )
        variables[name] = found.transpose(*(dim for dim in table.dims if dim in found.dims))
        variables[name].attrs = attributes
        variables[name].encoding = {"grid_mapping": mapping} if mapping in table.coords else {}

    for name, attributes in _attributes(settings, unit).items():
        add(name, partial(_variable, options=settings, name=name), attributes, ["field"], [])
    of_cell = ["sector", "field"] if by_sector else ["field"]
    for name, (function, attributes) in climate_variables(settings, unit, energy, by_sector).items():
        kept = ["sector"] if name == "frequency" else []
        add(name, function, attributes, of_cell, kept)
    coordinates = {name: _plain_coordinate(each) for name, each in table.coords.items()}
    keys = [str(dim) for dim in table.dims[:-1] if dim == wind.dim or dim not in speed.dims]
    work = f"{settings.label} fits by {' and '.join(keys)}" if keys else f"{settings.label} fits"
    about = {
        "dist": settings.dist,
        "method": settings.method,
        "options": json.dumps(settings.given()),
        "source": f"weibfast {VERSION}",
        "Conventions": "CF-1.11",
        "title": f"{settings.label} fits",
        **provenance(wind.cubes, wind.dim, work),
    }
    if unit:
        about[SOURCE_UNITS] = unit
    return xr.Dataset(variables, coordinates, about)
