"""The rows of distributions whose parameters were given, not fitted."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._model.families import family_named
from .._model.family import Family
from .._model.options import Options
from .._model.validation import check_parameter_names, given_law
from .._support.array_labels import Labels, broadcastable_to, is_data_array
from .._support.array_likes import to_floats
from .._support.array_types import Floats
from .._support.cf_values import true_values
from .._support.extras import require
from .._support.units import warn_unless_si
from .rows import FitRows


def ordered_components(values: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the same distribution's parameters, with a mixture's lower scale first."""
    if "scale1" not in values:
        return dict(values)
    swapped = {f"{name}{i}": values[f"{name}{3 - i}"] for name in ("shape", "scale") for i in (1, 2)}
    swapped["weight"] = 1 - values["weight"]
    swaps = values["scale1"] > values["scale2"]
    return {name: np.where(swaps, swapped.get(name, value), value) for name, value in values.items()}


def _check_range(family: Family, name: str, values: Floats) -> None:
    parameter = family.parameter(name)
    is_outside = (values <= parameter.low) | (values >= parameter.high)
    if is_outside.any():
        raise ValueError(
            f"{name} must lie between {parameter.low:g} and {parameter.high:g}, but {is_outside.sum():,} of its values "
            f"do not, such as {values[is_outside][0]:g}; replace any missing-value code with NaN"
        )


def _check_maps(maps: Sequence[Any]) -> None:
    """Refuses two maps that name their axes differently, which would pair every cell with every other."""
    widest = max(maps, key=lambda each: each.ndim)
    for each in maps:
        if each.ndim > 1 and not set(each.dims) <= set(widest.dims):
            raise ValueError(f"the parameters have the dimensions {widest.dims} and {each.dims}; rename them to match")
    for unit in {str(each.attrs.get("units")) for each in maps}:
        warn_unless_si(unit, "these parameters are")


def parameter_maps(dist: str, params: Mapping[str, Any], threshold: Any) -> tuple[dict[str, Floats], Labels | None]:
    """Returns the user's arrays of parameters, checked and in one shape, and the labels of any DataArrays."""
    family = family_named(dist)
    check_parameter_names("from_params", params, family)
    given = {name: true_values(each) if is_data_array(each) else each for name, each in params.items()}
    given["threshold"] = threshold
    labelled = [each for each in given.values() if is_data_array(each) and each.ndim]
    labels = None
    if labelled:
        _check_maps(labelled)
        # Each dimension takes its order from the first array that has it.
        sizes = {dim: size for each in labelled for dim, size in each.sizes.items()}
        coords = {name: coord.variable for each in labelled[::-1] for name, coord in each.coords.items()}
        whole = require("xarray", "grid").DataArray(np.broadcast_to(0, tuple(sizes.values())), coords, tuple(sizes))
        given = {name: broadcastable_to(whole, each, name) for name, each in given.items()}
        labels = Labels.of(whole, whole.dims, on_results=True)
    arrays = {name: np.atleast_1d(to_floats(each)) for name, each in given.items()}
    try:
        shape = whole.shape if labelled else np.broadcast_shapes(*(each.shape for each in arrays.values()))
        arrays = {name: np.broadcast_to(each, shape) for name, each in arrays.items()}
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(each)}" for name, each in params.items())
        raise ValueError(f"the parameters have the shapes {shapes}; give one number or one array of each") from None
    for name, values in arrays.items():
        _check_range(family, name, values)
    return arrays, labels


def given_rows(dist: str, values: Mapping[str, Any]) -> tuple[Options, FitRows]:
    """Returns the options and rows for checked parameters and a threshold. Where one is NaN, the row is "empty"."""
    family = family_named(dist)
    if not set(family.slots) <= set(values):
        raise ValueError(f"{family.name} needs {' and '.join(family.slots)}")
    if family.condition and np.any(family.is_impossible(values)):
        raise ValueError(f"for {family.name}, {family.condition[1]}")
    thresholds = np.asarray(values["threshold"])
    rows = FitRows.blank(family, thresholds.shape)
    ordered = {**family.held, **ordered_components(values)}
    for place, name in enumerate([*(parameter.name for parameter in family.parameters), "threshold"]):
        rows.estimates[..., place] = ordered[name]
    if rows.shape:
        rows[np.isnan(rows.estimates).any(axis=-1)] = FitRows.blank(family, status="empty")
    # The options need only say whether there is a threshold, because each row holds its own.
    stated = thresholds[np.nan_to_num(thresholds) != 0]
    return given_law(family.name, float(stated[0]) if stated.size else 0.0), rows
