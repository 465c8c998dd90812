"""Explaining a fit that failed: which value caused it, and the way out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.data_rules import DataRules
from .._model.options import Options
from .._results.attributes import options_of, rows_of
from .._results.fits import Fit, Fits, warn_of_doubts
from .._results.rows import FitRows
from .._support.errors import FitError
from .._support.warning import warn

# Files use a few codes for missing values, such as -9, -99 and -999. More distinct negative values than this are data.
MOST_CODES = 4
HIGHEST_CODE = -9
# Beyond this span of both values and weights, the core's sums leave the range of doubles.
MOST_DECADES = 30


def first_of(bad: NDArray[np.bool_], values: NDArray[Any], what: str, noun: str = "value", offset: int = 0) -> str:
    """Returns a phrase such as "2 values are negative; the first is -999 at position 10"."""
    count = int(bad.sum())
    position = int(bad.argmax())
    counted = f"1 {noun} is {what}:" if count == 1 else f"{count:,} {noun}s are {what}; the first is"
    return f"{counted} {float(values[position]):.10g} at position {offset + position}"


def _fault_of_weights(weights: NDArray[Any], present: Any, rules: DataRules, offset: int) -> str | None:
    unusable = present & ~(np.isfinite(weights) & (weights >= 0))
    if unusable.any():
        found = first_of(unusable, weights, "negative, missing or infinite", "weight", offset)
        return f"{found}. Weights count repeats."
    fractional = present & (weights != np.floor(weights))
    if isinstance(rules, Options) and rules.estimator.needs_whole_weights and fractional.any():
        return (
            f"{first_of(fractional, weights, 'fractional', 'weight', offset)}. Method {rules.method!r} ranks the "
            "values, which needs whole counts; 'mle', 'mme' and 'mge' take any weights."
        )
    return None


def _fault_of_range(x: NDArray[Any], present: Any, rules: DataRules, offset: int) -> str | None:
    bad = present & (np.isinf(x) | ((x < 0) & rules.of_speeds))
    if not bad.any():
        return None
    if not rules.of_speeds:
        found = first_of(bad, x, "infinite", offset=offset)
        return f"{found}. Replace such values with NaN to have them left out and counted."
    found = first_of(bad, x, "negative or infinite", offset=offset)
    if len(np.unique(x[bad & np.isfinite(x)])) > MOST_CODES:
        return (
            f"{found}. If they are real, raise them to 0 to count as calms, "
            "or fit 'norm', 'logis', 'gumbel' or 'gev' without calm. Replace only missing-value codes with NaN."
        )
    is_code = x[bad.argmax()] <= HIGHEST_CODE
    hint = "It looks like a missing-value code: replace it" if is_code else "Replace each such value"
    return f"{found}. {hint} with NaN to have it left out and counted."


def _fault_of_threshold(x: NDArray[Any], present: Any, rules: DataRules, offset: int) -> str | None:
    name = "the threshold"
    limit: float | None = rules.known_threshold
    if isinstance(rules, Options) and rules.threshold_bounds:
        name = "the threshold's lower bound"
        limit = rules.threshold_bounds[0]
    if not limit:
        return None
    too_low = present & ((x > rules.calm_edge) | rules.censors) & (x <= limit)
    where = f"at or below {name} {limit:g}"
    found = first_of(too_low, x, where, offset=offset) if too_low.any() else f"Some data lie {where}"
    return f"{found}. Lower it, or raise calm."


def why_invalid(x: NDArray[Any], weights: NDArray[Any] | None, rules: DataRules, offset: int = 0) -> str:
    """Returns the reason that the core called a series invalid. `offset` is the position of x in a longer series."""
    x = np.asarray(x, np.float64)
    present = ~np.isnan(x)
    if weights is not None:
        if fault := _fault_of_weights(weights, present, rules, offset):
            return fault
        present &= weights > 0
    if fault := _fault_of_range(x, present, rules, offset):
        return fault
    kept = present & (x > max(rules.calm_edge, 0))
    if weights is not None and kept.any():
        decades = min(np.ptp(np.log10(x[kept])), np.ptp(np.log10(weights[kept])))
        if decades > MOST_DECADES:
            return (
                f"Both the values and their weights span over {MOST_DECADES} decades. Set the negligible weights to 0."
            )
    if fault := _fault_of_threshold(x, present, rules, offset):
        return fault
    if isinstance(rules, Options) and rules.dist == "gpd" and "loc" in dict(rules.fixed or ()):
        return "Some values lie below the fixed loc. Fit only the values above it, or lower it."
    if isinstance(rules, Options) and rules.estimator.needs_empty_classes:
        most = "10 million" if rules.method == "graphical" else "100,000"
        return f"The values span over {most} classes. Raise bin_width, or remove the far values."
    return "The weights add up to over 2**32 ranks, too many for a rank regression. Use method 'mle' or 'mge'."


def _why_degenerate(fit: Fit) -> str:
    options = options_of(fit)
    if options.method in ("empirical", "lysen") and fit.n <= 1:
        return "the weights add up to 1 or less, but this rule divides by n - 1; give counts as weights"
    if options.method == "qme":
        return "the matched quantiles are equal: too few distinct values; choose probs further apart"
    if options.source != "values" or fit.recording.resolution > 0 or "bin_width" in options.estimator.options:
        return (
            "the values fall in too few distinct classes or intervals to fix the parameters; "
            "use narrower classes, or fewer parameters"
        )
    return (
        f"too few distinct values among {fit.n:g} to estimate {', '.join(options.estimated)}; "
        "check for a stuck sensor, or fit the one-parameter 'rayleigh'"
    )


def refuse_missing(count: float) -> FitError:
    return FitError(
        f"{count:g} value(s) are missing (NaN or masked), and nan_policy is 'raise'; "
        "use nan_policy='omit' to have them left out and counted",
        "invalid",
    )


def refuse_empty(rules: DataRules, n_calm: float, n_missing: float) -> FitError:
    if not rules.of_speeds:
        return FitError(f"there is no usable value: {n_missing:g} are missing; check the data", "empty")
    return FitError(
        f"there is no usable value: {n_missing:g} are missing and {n_calm:g} are calm "
        f"(at or below {rules.calm:g}); check the data, or lower the calm limit",
        "empty",
    )


def failure_of(fit: Fit, x: NDArray[Any], weights: NDArray[Any] | None) -> FitError | None:
    """Returns the error that `weibfast.fit` raises for this result of these data, if there is one."""
    options = options_of(fit)
    if options.nan_policy == "raise" and fit.n_missing:
        return refuse_missing(fit.n_missing)
    match fit.status:
        case "invalid":
            return FitError(why_invalid(x, weights, options), "invalid")
        case "degenerate":
            return FitError(_why_degenerate(fit), "degenerate")
        case "empty":
            return refuse_empty(options, fit.n_calm, fit.n_missing)
    return None


def status_text(fit: Fit) -> str:
    return f"{fit.status}: {options_of(fit).family.meaning(fit.status)}"


def checked(fit: Fit, x: NDArray[Any], weights: NDArray[Any] | None) -> Fit:
    """Returns a single fit, after raising if it holds no estimate and warning if it should not be trusted."""
    if failure := failure_of(fit, x, weights):
        raise failure
    if fit.status != "ok":
        warn(status_text(fit))
    warn_of_doubts(fit)
    return fit


def refusing_missing(fits: Fits) -> Fits:
    """Returns the batch with no estimate, and the status "invalid", for each series that has missing values."""
    rows = rows_of(fits).copy()
    refused = FitRows.blank(rows.family, rows.shape, "invalid")
    refused.n_missing = rows.n_missing
    has_missing = rows.n_missing > 0
    rows[has_missing] = refused[has_missing]
    return Fits(options_of(fits), rows.array, fits.keys)


def checked_batch(fits: Fits) -> Fits:
    """Returns a batch, after warning of its doubts. A series that failed shows only in its status."""
    if options_of(fits).nan_policy == "raise" and fits.n_missing.any():
        raise refuse_missing(fits.n_missing.sum())
    warn_of_doubts(fits)
    return fits
