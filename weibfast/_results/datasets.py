"""Reading the Dataset that `grid.fit` gives back into a batch of fits."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.codes import STATUSES
from .._model.options import Options
from .._model.validation import validate
from .._support.array_labels import Labels
from .._support.array_likes import library_of
from .._support.units import warn_unless_si
from .fits import Fits, result_of
from .rows import FitRows

SOURCE_UNITS = "source_units"  # This attribute holds the unit of the speeds that were fitted.
# These variables have the names of the rows' fields. Those that a Dataset lacks stay blank.
FIELDS = ("loglik", "n", "n_calm", "n_missing", "n_screened", "n_effective", "df", "doubts")
# A Dataset by sector has these for each cell as a whole, so they belong to no one sector's fit.
OF_THE_CELL = ("n_calm", "n_missing", "n_screened")
# For each variable that describes the recording, its field in `RecordingDetails`.
RECORDING_VARIABLES = {
    "resolution": "resolution",
    "calm": "calm",
    "rounding_offset": "offset",
    "calms_below": "limit",
    "calms_apart": "calms_apart",
}


def correlation_names(options: Options) -> dict[str, tuple[int, int]]:
    """Returns the name of each correlation's variable, and the places of its two parameters among the estimates."""
    slots = options.slots
    return {f"cor_{b}_{a}": (slots[a], slots[b]) for a in slots for b in slots if slots[b] < slots[a]}


def _options_in(dataset: Any) -> Options:
    if not hasattr(dataset, "data_vars") or not {"dist", "options"} <= set(dataset.attrs):
        raise TypeError(
            "this takes the Dataset that grid.fit gives, with its attributes; for other maps, use Fits.from_params"
        )
    options = validate(dataset.attrs["dist"], json.loads(dataset.attrs["options"]))
    absent = [name for name in (*options.slots, "status", "n", "n_calm") if name not in dataset]
    if absent:
        raise ValueError(f"the Dataset lacks {', '.join(absent)}; keep all its variables, or use Fits.from_params")
    return options


def _set_recording(rows: FitRows, options: Options, variables: dict[str, Any]) -> None:
    found = {"resolution": options.resolution or np.nan, "calm": options.calm if options.calm > 0 else np.nan}
    found |= {field: variables[name] for name, field in RECORDING_VARIABLES.items() if name in variables}
    if "limit" not in found and options.calm_policy != "drop":
        # Release 1.1 did not write the limit. It lies half a rounding step above the last step that is a calm.
        with np.errstate(invalid="ignore"):
            last_calm_step = np.floor(np.nan_to_num(found["calm"]) / found["resolution"] + 1e-9)
        found["limit"] = np.fmax(found["calm"], (last_calm_step + 0.5) * found["resolution"])
    found["calms_apart"] = np.nan_to_num(found.get("calms_apart", 0))
    rows.recording = replace(rows.recording, **found)


def to_fits(dataset: Any) -> Any:
    """Returns the result of `grid.fit` as `Fits`, whose figures are DataArrays. A lazy result is computed.

    The fits then go into `gof`, `quantile_map` and the functions of `wind`. Those of a sector describe only the time
    with wind from that sector, so weight their figures by the Dataset's `frequency`.
    """
    options = _options_in(dataset)
    warn_unless_si(dataset.attrs.get(SOURCE_UNITS), "these fits are of speeds")
    dataset = dataset.compute()
    status = dataset["status"]
    wanted = [name for name in dataset.data_vars if "frequency" not in dataset or name not in OF_THE_CELL]
    variables = {
        name: dataset[name].transpose(*status.dims).values
        for name in wanted
        if set(dataset[name].dims) == set(status.dims)
    }
    rows = FitRows.blank(options.family, status.shape, "empty")
    for place, parameter in enumerate(options.family.parameters):
        rows.estimates[..., place] = variables.get(parameter.name, options.family.held.get(parameter.name))
    rows.threshold[...] = variables.get("threshold", 0)
    for name, place in options.slots.items():
        rows.standard_errors[..., place] = variables.get(f"se_{name}", np.nan)
    for name, places in correlation_names(options).items():
        rows.correlation(*places)[...] = variables.get(name, np.nan)
    for name in set(FIELDS) & set(variables):
        # Masking a Dataset with where() leaves NaN in the counts and flags too.
        is_count = name in ("n", "doubts", *OF_THE_CELL)
        setattr(rows, name, np.nan_to_num(variables[name]) if is_count else variables[name])
    for name in STATUSES:
        rows.set_status(name, where=variables["status"] == name)
    rows.forget_figures_of_doubts()
    _set_recording(rows, options, variables)
    if not rows.shape:
        return result_of(options, rows)
    return Fits(options, rows.array, labels=Labels.of(dataset, status.dims, on_results=True))


def fits_if_dataset(given: Any) -> Any:
    """Returns the fits of a result of `grid.fit`, and anything else as it is."""
    is_dataset = library_of(given) == "xarray" and hasattr(given, "data_vars")
    return to_fits(given) if is_dataset and "dist" in given.attrs else given
