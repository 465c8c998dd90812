"""SciPy's `fit`, by the core wherever that can serve."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from .._fitting.arrays import as_native
from .._fitting.censored import Intervals, fit_unchecked
from .._fitting.entry_points import fit_quietly
from .._model.options import Options
from .._results.attributes import rows_of
from .._results.doubts import sentences, warn_of
from .._results.fits import Fit
from .._support.array_likes import to_numpy
from .._support.errors import FAILURES
from .._support.warning import warn
from ._requests import held_values, options_for

Parameters = tuple[float, ...]  # They are in SciPy's order: any shape, loc and scale.

NO_OPTIMUM = {
    "boundary": "the likelihood rises all the way as loc nears the smallest value",
    "unbounded": "the likelihood keeps rising as the parameters run to the end of their range",
}


@dataclass(frozen=True)
class CoreResult:
    fit: Fit
    origin: float  # It was subtracted from the data before they were fitted.
    held: dict[str, float]


def _as_intervals(data: Any) -> Intervals:
    """Returns SciPy's censored data as ours. SciPy has no public way to read them."""
    exact, below, above, between = (getattr(data, name) for name in ("_uncensored", "_left", "_right", "_interval"))
    left = np.concatenate([exact, np.full(len(below), -np.inf), above, between[:, 0]])
    right = np.concatenate([exact, below, np.full(len(above), np.inf), between[:, 1]])
    return Intervals(left, right)


def _origin(options: Options, held: dict[str, float], values: Any) -> float:
    """Returns what to subtract from the data, so that a family of positive values sees them above 0."""
    if options.family.whole_line:
        return 0.0
    if "loc" in held:
        return held["loc"]
    lowest = float(values.min())
    return 0.0 if lowest > 0 else lowest - (float(values.max()) - lowest)


def _fit_censored(name: str, held: dict[str, float], data: Intervals) -> CoreResult:
    options = options_for(name, tuple(held.items()), "intervals")
    ends = np.array([data.left, data.right])
    origin = _origin(options, held, ends[np.isfinite(ends)])
    left, right = ends - origin
    if not options.family.whole_line:
        left = np.maximum(left, 0)  # The part of an interval that lies below loc has no probability.
    return CoreResult(fit_unchecked(options, Intervals(left, right)), origin, held)


def _fit_values(name: str, held: dict[str, float], values: Any) -> CoreResult:
    options = options_for(name, tuple(held.items()), "values")
    origin = _origin(options, held, values)
    shifted = np.subtract(values, origin, dtype=np.float64) if origin else values
    return CoreResult(fit_quietly(options, shifted), origin, held)


def _by_core(original: Any, data: Any, starts: Parameters, keywords: dict[str, Any]) -> CoreResult | None:
    """Returns the core's fit, or None if SciPy must serve. SciPy also says what is wrong with any bad input."""
    try:
        held = held_values(original.shapes, keywords)
        if held is None or len(starts) > original.numargs:
            return None
        if original.name == "expon" and "loc" not in held:  # The optimum is the smallest value itself.
            return None
        if isinstance(data, stats.CensoredData):
            result = _fit_censored(original.name, held, _as_intervals(data))
        elif data.dtype.kind in "fiu":
            result = _fit_values(original.name, held, as_native(data).ravel())
        else:
            return None
    except (ValueError, TypeError, ArithmeticError, AttributeError):
        return None
    # The exponential has its highest density at loc, so values there are data like any others.
    has_left_out_data = original.name == "expon" and result.fit.n_calm
    if result.fit.status in FAILURES or result.fit.n_missing or has_left_out_data:
        return None
    return result


def _parameters(original: Any, result: CoreResult) -> Parameters:
    """Returns the estimates in SciPy's terms. A held value comes back exactly as it was given."""
    rows = rows_of(result.fit)
    *estimates, threshold = rows.estimates.tolist()
    form: Any = rows.family.scipy(*estimates)
    _, shapes, loc, scale = form
    names = [original.shapes] * original.numargs + ["loc", "scale"]
    found = (*shapes, loc + threshold + result.origin, scale)
    return tuple(result.held.get(name, float(value)) for name, value in zip(names, found, strict=True))


def _warn_of_data(result: CoreResult) -> None:
    if result.fit.n_calm:
        warn(
            f"{result.fit.n_calm:,} value(s) equal the held loc of {result.origin:g}, where the likelihood is 0 or "
            "infinite, so they were left out. The fit describes the other values; allow for the share of these apart"
        )
    rows = rows_of(result.fit)
    if rows.doubts:
        if result.origin:  # The figures are those of the shifted data.
            rows.forget_figures_of_doubts()
        warn_of({code: text for code, text in sentences(rows).items() if code != "zeros_as_data"})


def _log_likelihood(original: Any, parameters: Parameters, data: Any) -> float:
    """Returns SciPy's log-likelihood, or minus infinity if that is not a finite number."""
    model = original(*parameters)
    with np.errstate(all="ignore"):
        if isinstance(data, stats.CensoredData):
            intervals = _as_intervals(data)
            left, right = np.array([intervals.left, intervals.right])
            terms = np.where(left == right, model.logpdf(right), np.log(model.sf(left) - model.sf(right)))
        else:
            terms = model.logpdf(data)
    return float(terms.sum()) if np.isfinite(terms.sum()) else -np.inf


class CoreFit:
    """Replaces the `fit` of the SciPy distribution that comes after it among a class's bases."""

    name: str

    def fit(self, data: Any, *args: Any, **kwds: Any) -> Parameters:
        """Returns the estimates of any shape, loc and scale. The arguments are those of `rv_continuous.fit`.

        None for a keyword means that it was not given. Masked values are left out.
        """
        # SciPy's own `fit` would recur for ever on a subclass, so it is called on SciPy's own object.
        original = getattr(stats, self.name)
        keywords = {keyword: value for keyword, value in kwds.items() if value is not None}
        if not isinstance(data, stats.CensoredData):
            data = to_numpy(data)
            data = data.compressed() if isinstance(data, np.ma.MaskedArray) else data
        result = _by_core(original, data, args, keywords)
        if result is None:
            return original.fit(data, *args, **keywords)
        _warn_of_data(result)
        found = _parameters(original, result)
        if result.fit.status == "ok":
            return found
        # Where there is no optimum, each search ends where it gives up. SciPy's is kept if it got further.
        candidates = [found]
        with suppress(ValueError, RuntimeError), np.errstate(all="ignore"):
            candidates.append(original.fit(data, *args, **keywords))
        reason = NO_OPTIMUM.get(result.fit.status, "the search found no optimum")
        warn(
            f"{reason}, so these parameters are only the best that were tried. "
            "Hold a parameter, as with floc=0, or choose another distribution"
        )
        return max(candidates, key=lambda parameters: _log_likelihood(original, parameters, data))
