"""Quantile mapping, the usual correction of a model's bias."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._model.options import Options
from .._results.attributes import labels_of, options_of, plain, rows_of
from .._results.datasets import fits_if_dataset
from .._results.fits import Fit, Fits
from .._results.labelled_calls import call_by_label
from .._support.array_labels import broadcastable_to, is_data_array
from .._support.array_likes import to_floats
from .._support.array_types import Floats
from .._support.cf_values import true_values

# Where the log of the upper tail is nearer to 0 than this, it is about to underflow, so the lower tail is used.
TINY_LOG = 1e-290


def _between_weibulls(x: Floats, source: Floats, target: Floats) -> Floats:
    """Returns A2 (x / A1)^(k1 / k2), with each speed measured from its distribution's threshold."""
    shape1, scale1, threshold1 = np.moveaxis(source, -1, 0)
    shape2, scale2, threshold2 = np.moveaxis(target, -1, 0)
    with np.errstate(over="ignore"):
        return threshold2 + scale2 * (np.maximum(x - threshold1, 0) / scale1) ** (shape1 / shape2)


def through_tails(models: tuple[Options, Options], x: Floats, source: Floats, target: Floats) -> Floats:
    """Returns the target's quantiles. The probabilities pass as logs, which keep their digits in either tail."""
    from_family, to_family = (options.family for options in models)
    log_sf = from_family.evaluate("log_sf", source, x)
    mapped = to_family.evaluate("at_log_sf", target, log_sf)
    is_far_down = log_sf > -TINY_LOG
    if is_far_down.any():
        from_below = to_family.evaluate("at_log_cdf", target, from_family.evaluate("log_cdf", source, x))
        mapped = np.where(is_far_down, from_below, mapped)
    return mapped


def _mapped(models: tuple[Options, Options], x: Any, source: Floats, target: Floats, calm_edge: Floats) -> Floats:
    values = to_floats(x)
    if all(options.dist in ("weibull", "rayleigh") for options in models):
        mapped = _between_weibulls(values, source, target)
    else:
        mapped = through_tails(models, values, source, target)
    return np.where(values <= calm_edge[..., 0], values, mapped)


def _calm_edges(fit: Fit | Fits) -> Floats:
    """Returns, along a last axis of its own, the speed up to which each fit took values for calms."""
    return np.asarray(rows_of(fit).recording.calm_edge(options_of(fit)))[..., None]


def _checked(fit: Any, name: str, x: Any) -> Fit | Fits:
    fit = fits_if_dataset(fit)
    if not isinstance(fit, Fit | Fits):
        raise TypeError(f"{name} must be a Fit, Fits or the result of grid.fit, not a {type(fit).__name__}")
    labels = labels_of(fit)
    absent = [dim for dim in labels.dims if dim not in x.dims] if labels and is_data_array(x) else []
    if absent:
        raise ValueError(
            f"{name} has a fit for each {absent[0]}, which is no dimension of x; rename that, or map one part at a "
            f"time, with {name}.sel({absent[0]}=...)"
        )
    return fit


def quantile_map(x: ArrayLike, source: Fit | Fits, target: Fit | Fits) -> Any:
    """Returns for each value of x the one that has the same probability under `target` as it has under `source`.

    This is `target.ppf(source.cdf(x))`, but it stays exact far into the tails. Calms, as `source` defines them, and
    missing values are left as they are. Other values are NaN where either fit failed. A DataArray is paired with maps
    of fits by label and keeps its labels, and the result is lazy if it is.
    """
    source = _checked(source, "source", x)
    target = _checked(target, "target", x)
    function = partial(_mapped, (options_of(source), options_of(target)))
    source_labels = labels_of(source)
    target_labels = labels_of(target)
    source_estimates = rows_of(source).estimates
    target_estimates = rows_of(target).estimates
    if is_data_array(x):
        batches = [
            (source_labels, source_estimates),
            (target_labels, target_estimates),
            (source_labels, _calm_edges(source)),
        ]
        return call_by_label(function, true_values(x), batches)
    if source_labels and target_labels:  # A plain array lies in the order of the source.
        target_estimates = broadcastable_to(
            source_labels.attach(np.empty((*source_estimates.shape[:-1], target_estimates.shape[-1])), "field"),
            target_labels.attach(target_estimates, "field"),
            "target",
        )
    return plain(function(x, source_estimates, target_estimates, _calm_edges(source)))
