"""Fitting data that are known only to a class or an interval."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._model.options import FitOptions, Options
from .._model.validation import validate
from .._results.fits import Fit
from .._support.array_types import Floats
from .._support.errors import FitError
from .arrays import as_floats, as_weights
from .diagnosis import first_of, refuse_failure, warn_of_doubts

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _refuse(bad: Any, values: Floats, what: str, noun: str, advice: str) -> None:
    if bad.any():
        raise FitError(f"{first_of(bad, values, what, noun)}. {advice}", "invalid")


def _fit(options: Options, left: Floats, right: Floats, weights: Floats, keep_empty: bool = False) -> Fit:
    """Exact values, calms and missing rows go to the core as points, where the data rules deal with them."""
    is_point = (left == right) | (right <= options.calm_edge) | np.isnan(right)
    kept = ~is_point & ((weights > 0) | keep_empty)
    points, point_weights = right[is_point], weights[is_point]
    record = options.plan.fit(points, point_weights, np.array([left[kept], right[kept], weights[kept]], order="C"))
    refuse_failure(record, right, weights, options)
    warn_of_doubts(record)
    return Fit(options, record)


def fit_binned(edges: Any, counts: Any, dist: str = "weibull", **options: Unpack[FitOptions]) -> Fit:
    """Fits a frequency table: `counts[i]` values lie between `edges[i]` and `edges[i + 1]`.

    Classes may be unequal, the last edge may be infinite, and counts may be fractional. "mle" maximises the
    likelihood of the classes; "graphical" and "wasp" use their edges; other methods take the midpoints.
    Classes that end at or below `calm` are calms. Standard errors take the counts for numbers of observations.
    """
    settings = validate(dist, options, "classes")
    edges, counts = as_floats(edges, "edges"), as_floats(counts, "counts")
    if len(edges) != len(counts) + 1:
        raise ValueError(f"{len(counts)} counts need {len(counts) + 1} edges, not {len(edges)}")
    lowest = 0 if settings.of_speeds else -np.inf
    _refuse(~(edges >= lowest), edges, "negative or missing", "edge", "Speed classes start at 0 or above.")
    rising = np.append(True, edges[1:] > edges[:-1])
    _refuse(~rising, edges, "not above the one before", "edge", "Give the edges in rising order.")
    _refuse(~(np.isfinite(counts) & (counts >= 0)), counts, "negative, missing or infinite", "count", "Use 0 for none.")
    if settings.estimator.needs_whole_weights:
        _refuse(counts % 1 != 0, counts, "fractional", "count", f"Method {settings.method!r} needs whole counts.")
    if settings.method not in ("mle", "graphical") and counts[np.isinf(edges[1:] - edges[:-1])].any():
        open_end = "last" if np.isinf(edges[-1]) and counts[-1] else "first"
        raise ValueError(
            f"method {settings.method!r} needs a midpoint for every class, but the {open_end} is open; "
            "give it both edges, or use method 'mle' or 'graphical'"
        )
    if settings.method != "mle" and (settings.censors or settings.threshold == "fit"):
        raise ValueError("on a frequency table only method 'mle' can censor calms or fit a threshold")
    return _fit(settings, edges[:-1], edges[1:], counts, keep_empty=settings.method == "graphical")


def fit_intervals(
    left: Any, right: Any, dist: str = "weibull", *, weights: Any = None, **options: Unpack[FitOptions]
) -> Fit:
    """Fits censored data by maximum likelihood, as R's fitdistcens does.

    Each value lies between `left` and `right`, and is exact where they are equal. A `left` of NaN or 0 censors on
    the left, and a `right` of NaN or infinity on the right. A row with neither end is missing.
    For a family on the whole line, 0 is an end like any other.
    """
    settings = validate(dist, options, "intervals")
    if settings.method != "mle":
        raise ValueError(f"method {settings.method!r} does not exist for censored data; only 'mle' does")
    left, right = as_floats(left, "left"), as_floats(right, "right")
    if len(left) != len(right):
        raise ValueError(f"left has {len(left)} values and right has {len(right)}; give both ends of every interval")
    given = as_weights(weights, len(left))
    counts = np.ones(len(left)) if given is None else np.asarray(given, np.float64)
    _refuse(
        ~(np.isfinite(counts) & (counts >= 0)), counts, "negative, missing or infinite", "weight", "Use 0 for none."
    )
    open_left, open_right = np.isnan(left) | (left == -np.inf), np.isnan(right) | (right == np.inf)
    advice = "Use NaN for an open end."
    lowest = 0 if settings.of_speeds else -np.finfo(float).max
    _refuse(~open_left & ((left < lowest) | np.isinf(left)), left, "negative or infinite", "left end", advice)
    _refuse(right < lowest, right, "negative", "right end", advice)
    _refuse(left > right, left, "above the right end", "left end", "Swap the ends.")
    right = np.where(open_right, np.where(open_left, np.nan, np.inf), right)
    return _fit(settings, np.where(open_left, -np.inf, left), right, counts)
