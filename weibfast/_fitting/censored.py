"""Data that are known only to a class or an interval, and fits to them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._model.family import Dist
from .._model.options import FitOptions, Options
from .._model.validation import validate
from .._results.fits import Fit
from .._support.array_types import Floats
from .._support.errors import FitError
from .alignment import aligned, with_weights
from .arrays import as_floats
from .diagnosis import checked, first_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

# These are the left ends, right ends and weights. An open end is infinite, and a missing interval ends in NaN.
Bounds = tuple[Floats, Floats, Floats]
CENTRE_SLACK = 1e-6  # As a rule of thumb, rounding leaves a class's edges this far from symmetric about 0.


def _refuse(bad: Any, values: Floats, what: str, noun: str, advice: str) -> None:
    """Raises FitError, naming the first bad value, if there is any."""
    if bad.any():
        raise FitError(f"{first_of(bad, values, what, noun)}. {advice}", "invalid")


def _refuse_bad_counts(counts: Floats, noun: str) -> None:
    is_valid = np.isfinite(counts) & (counts >= 0)
    _refuse(~is_valid, counts, "negative, missing or infinite", noun, "Use 0 for none.")


@dataclass(frozen=True, eq=False)
class Binned:
    """A frequency table, as `fit_binned` takes it, to pass as the data to `compare`, `gof`, `bootstrap` and plots."""

    edges: ArrayLike
    counts: ArrayLike


@dataclass(frozen=True, eq=False)
class Intervals:
    """Censored data, as `fit_intervals` takes them, to pass as the data to `compare`, `gof`, `bootstrap` and plots."""

    left: ArrayLike
    right: ArrayLike
    weights: ArrayLike | None = None


def source_of(data: Any) -> str:
    """Returns the kind of data, as `Options.source` names it."""
    if isinstance(data, Binned):
        return "classes"
    if isinstance(data, Intervals):
        return "intervals"
    return "values"


def class_edges(table: Binned, options: Options) -> Floats:
    """Returns the table's edges. No speed is below 0, so a first class that is centred on 0 or above starts there."""
    edges = as_floats(table.edges, "edges")
    if options.of_speeds and len(edges) > 1 and edges[0] < 0 < edges[1] and -edges[0] <= edges[1] * (1 + CENTRE_SLACK):
        return np.append(0.0, edges[1:])
    return edges


def _class_bounds(table: Binned, options: Options) -> Bounds:
    """Checks a frequency table, and returns its classes as intervals."""
    edges = class_edges(table, options)
    counts = as_floats(table.counts, "counts")
    if len(edges) != len(counts) + 1:
        raise ValueError(f"{len(counts)} counts need {len(counts) + 1} edges, not {len(edges)}")
    lowest = 0 if options.of_speeds else -np.inf
    _refuse(~(edges >= lowest), edges, "negative or missing", "edge", "Speed classes start at 0 or above.")
    rising = np.append(True, edges[1:] > edges[:-1])
    _refuse(~rising, edges, "not above the one before", "edge", "Give the edges in rising order.")
    _refuse_bad_counts(counts, "count")
    # As for intervals, a class that starts at 0 takes the probability that the distribution has below 0.
    opens_at_zero = options.family.whole_line and options.of_speeds and options.method == "mle"
    left = np.where((edges[:-1] == 0) & opens_at_zero, -np.inf, edges[:-1])
    return left, edges[1:], counts


def _interval_bounds(data: Intervals, options: Options) -> Bounds:
    """Checks censored data, and returns them with infinite open ends."""
    left = as_floats(data.left, "left")
    right = as_floats(aligned(data.left, data.right, "right"), "right")
    if len(left) != len(right):
        raise ValueError(f"left has {len(left)} values and right has {len(right)}; give both ends of every interval")
    given = with_weights(data.left, data.weights)[1]
    counts = np.ones(len(left)) if given is None else np.asarray(given, np.float64)
    _refuse_bad_counts(counts, "weight")
    open_left = np.isnan(left) | (left == -np.inf)
    open_right = np.isnan(right) | (right == np.inf)
    advice = "Use NaN for an open end."
    lowest = 0 if options.of_speeds else -np.finfo(float).max
    _refuse(~open_left & ((left < lowest) | np.isinf(left)), left, "negative or infinite", "left end", advice)
    _refuse(right < lowest, right, "negative", "right end", advice)
    _refuse(left > right, left, "above the right end", "left end", "Swap the ends.")
    right = np.where(open_right, np.inf, right)
    right[open_left & open_right] = np.nan  # An interval with neither end is missing.
    # A speed cannot be below 0, so a distribution that reaches there gives that probability to the lowest readings.
    starts_at_zero = (left == 0) & (right > 0) & options.of_speeds
    left = np.where(open_left | starts_at_zero, -np.inf, left)
    return left, right, counts


def bounds_of(data: Binned | Intervals, options: Options) -> Bounds:
    """Checks the data, and returns the ends and weight of each class or interval."""
    return _class_bounds(data, options) if isinstance(data, Binned) else _interval_bounds(data, options)


def bounds_in_fit(bounds: Bounds, options: Options) -> Bounds:
    """Returns the intervals that a fit uses. Censored calms become one first interval, and other calms are dropped."""
    left, right, weights = bounds
    calm = right <= options.calm_edge
    kept = ~calm & ~np.isnan(right)
    if options.censors and calm.any():
        return (
            np.append(-np.inf, left[kept]),
            np.append(options.calm, right[kept]),
            np.append(weights[calm].sum(), weights[kept]),
        )
    return left[kept], right[kept], weights[kept]


def _check_method(options: Options, bounds: Bounds) -> None:
    """Refuses a method that cannot fit these classes or intervals."""
    left, right, counts = bounds
    if options.source == "intervals" and options.method != "mle":
        raise ValueError(f"method {options.method!r} does not exist for censored data; only 'mle' does")
    if options.estimator.needs_whole_weights:
        _refuse(counts % 1 != 0, counts, "fractional", "count", f"Method {options.method!r} needs whole counts.")
    if options.method not in ("mle", "graphical") and counts[np.isinf(right - left)].any():
        open_end = "last" if np.isinf(right[-1]) and counts[-1] else "first"
        raise ValueError(
            f"method {options.method!r} needs a midpoint for every class, but the {open_end} is open; "
            "give it both edges, or use method 'mle' or 'graphical'"
        )
    if options.method != "mle" and (options.censors or options.threshold == "fit"):
        raise ValueError("on a frequency table only method 'mle' can censor calms or fit a threshold")


def fit_bounds(options: Options, bounds: Bounds) -> list[float]:
    """Returns the row of the fit to these intervals.

    Exact values, calms and missing intervals go to the core as points, where the data rules deal with them.
    """
    left, right, weights = bounds
    is_point = (left == right) | (right <= options.calm_edge) | np.isnan(right)
    # An empty class adds nothing to a likelihood, but it is part of a histogram or of the graphical method's line.
    kept = ~is_point & ((weights > 0) | options.estimator.needs_empty_classes)
    intervals = np.array([left[kept], right[kept], weights[kept]], order="C")
    return options.plan.fit(right[is_point], weights[is_point], intervals)


def fit_unchecked(options: Options, data: Binned | Intervals) -> Fit:
    """Returns the fit, whatever its status. A fit to classes keeps their edges."""
    bounds = bounds_of(data, options)
    _check_method(options, bounds)
    row = fit_bounds(options, bounds)
    if isinstance(data, Binned):
        options = replace(options, edges=tuple(class_edges(data, options).tolist()))
    return Fit(options, row)


def checked_fit(options: Options, data: Binned | Intervals) -> Fit:
    """Returns the fit, after the checks of its status that `fit` makes."""
    fit = fit_unchecked(options, data)
    _, right, weights = bounds_of(data, options)
    return checked(fit, right, weights)


def fit_binned(edges: ArrayLike, counts: ArrayLike, dist: Dist = "weibull", **options: Unpack[FitOptions]) -> Fit:
    """Fits a frequency table: `counts[i]` values lie between `edges[i]` and `edges[i + 1]`.

    Classes may be unequal, the last edge may be infinite, and counts may be fractional. "mle" maximises the
    likelihood of the classes; "graphical" and "wasp" use their edges; other methods take the midpoints.
    A first class of speeds that is centred on 0 is taken to start there.
    Classes that end at or below `calm` are calms. Standard errors take the counts for numbers of observations.
    """
    return checked_fit(validate(dist, options, "classes"), Binned(edges, counts))


def fit_intervals(
    left: ArrayLike,
    right: ArrayLike,
    dist: Dist = "weibull",
    *,
    weights: ArrayLike | None = None,
    **options: Unpack[FitOptions],
) -> Fit:
    """Fits censored data by maximum likelihood, as R's fitdistcens does.

    Each value lies between `left` and `right`, and is exact where they are equal. A `left` of NaN or 0 censors on
    the left, and a `right` of NaN or infinity on the right. A row with neither end is missing.
    For a family on the whole line, 0 is an end like any other.
    """
    return checked_fit(validate(dist, options, "intervals"), Intervals(left, right, weights))
