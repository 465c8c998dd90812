"""Putting a status into words: which value caused it, and the way out."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.codes import DOUBT_FLAGS, STATUSES
from .._model.options import Options
from .._model.record_layout import DOUBTS, N_CALM, N_MISSING, RESOLUTION, STATUS, STRAY, N
from .._results.display import printable
from .._support.array_types import Floats
from .._support.errors import SHORT_RECORD, FitError, warn

FEW_VALUES = "too few for a fit to rely on; use wider groups, or leave it out"


def first_of(bad: NDArray[np.bool_], values: NDArray[Any], what: str, noun: str = "value", offset: int = 0) -> str:
    """As in "2 values are negative; the first is -999 at position 10"."""
    count, position = int(bad.sum()), int(bad.argmax())
    counted = f"1 {noun} is {what}:" if count == 1 else f"{count:,} {noun}s are {what}; the first is"
    return f"{counted} {float(values[position]):.10g} at position {offset + position}"


def why_invalid(x: NDArray[Any], weights: NDArray[Any] | None, options: Options, offset: int = 0) -> str:
    """`offset` is the position of x within a longer series."""
    first_bad = partial(first_of, offset=offset)
    x = np.asarray(x, np.float64)
    present = ~np.isnan(x)
    if weights is not None:
        if (bad := present & ~(np.isfinite(weights) & (weights >= 0))).any():
            return first_bad(bad, weights, "negative, missing or infinite", "weight") + ". Weights count repeats."
        if options.estimator.needs_whole_weights and (bad := present & (weights != np.floor(weights))).any():
            return (
                f"{first_bad(bad, weights, 'fractional', 'weight')}. Method {options.method!r} ranks the values, "
                "which needs whole counts; 'mle', 'mme' and 'mge' take any weights."
            )
        present &= weights > 0
    if not options.of_speeds and (bad := present & np.isinf(x)).any():
        return f"{first_bad(bad, x, 'infinite')}. Replace such values with NaN to have them left out and counted."
    if options.of_speeds and (bad := present & ((x < 0) | np.isinf(x))).any():
        if len(np.unique(x[bad & np.isfinite(x)])) > 4:
            return (
                f"{first_bad(bad, x, 'negative or infinite')}. If they are real, raise them to 0 to count as calms, "
                "or fit 'norm', 'logis', 'gumbel' or 'gev' without calm. Replace only missing-value codes with NaN."
            )
        first = float(x[bad.argmax()])
        hint = "It looks like a missing-value code: replace it" if first <= -9 else "Replace such values"
        return f"{first_bad(bad, x, 'negative or infinite')}. {hint} with NaN to have it left out and counted."
    kept = present & (x > max(options.calm_edge, 0))
    if weights is not None and kept.any() and min(np.ptp(np.log10(each[kept])) for each in (x, weights)) > 30:
        return "Both the values and their weights span over 30 decades. Set the negligible weights to 0."
    fitted = isinstance(options.threshold, str)
    limit = (options.threshold_bounds or (None, None))[0] if fitted else float(options.threshold)
    if limit:
        used = present & ((x > options.calm_edge) | options.censors)
        name = "the threshold's lower bound" if fitted else "the threshold"
        where = first_bad(bad, x, f"at or below {name} {limit:g}") if (bad := used & (x <= limit)).any() else None
        return f"{where or f'Some data lie at or below {name} {limit:g}'}. Lower it, or raise calm."
    if options.method == "graphical":
        return "The values span over 10 million classes. Raise bin_width, or remove the far values."
    return "The weights add up to over 2**32 ranks, too many for a rank regression. Use method 'mle' or 'mge'."


def _why_degenerate(record: Sequence[float], options: Options) -> str:
    if options.method in ("empirical", "lysen") and record[N] <= 1:
        return "the weights add up to 1 or less, but this rule divides by n - 1; give counts as weights"
    if options.method == "qme":
        return "the matched quantiles are equal: too few distinct values; choose probs further apart"
    if options.source != "values" or record[RESOLUTION] > 0 or "bin_width" in options.estimator.options:
        return (
            "the values fall in too few distinct classes or intervals to fix the parameters; "
            "use narrower classes, or fewer parameters"
        )
    return (
        f"too few distinct values among {record[N]:g} to estimate {', '.join(options.estimated)}; "
        "check for a stuck sensor, or fit the one-parameter 'rayleigh'"
    )


def stray_warning(value: float) -> str:
    return (
        f"the smallest value, {value:g}, lies far below all others (or several up to it do) and drags the fit. "
        f"If it stands for a zero, pass calm={float(value)!r} or more to count it as a calm"
    )


def refuse_missing(count: float) -> FitError:
    return FitError(
        f"{count:g} value(s) are missing (NaN or masked), and nan_policy is 'raise'; "
        "use nan_policy='omit' to have them left out and counted",
        "invalid",
    )


def refuse_failure(record: Sequence[float], x: NDArray[Any], weights: NDArray[Any] | None, options: Options) -> None:
    """Raises if a single fit's record holds no estimate."""
    status = STATUSES[int(record[STATUS])]
    if record[N_MISSING] and options.nan_policy == "raise":
        raise refuse_missing(record[N_MISSING])
    if status == "invalid":
        raise FitError(why_invalid(x, weights, options), status)
    if status == "degenerate":
        raise FitError(_why_degenerate(record, options), status)
    if status == "empty" and not options.of_speeds:
        raise FitError(f"there is no usable value: {record[N_MISSING]:g} are missing; check the data", status)
    if status == "empty":
        raise FitError(
            f"there is no usable value: {record[N_MISSING]:g} are missing and {record[N_CALM]:g} are calm "
            f"(at or below {options.calm:g}); check the data and calm",
            status,
        )


RECORDING_DOUBTS = {
    "mixed_steps": "the rounding step changes within the record, so all of it is fitted at the coarser step",
    "uneven_steps": (
        "the values are heavily tied but unevenly spaced, so their rounding is not allowed for; "
        "if the step changes within the record, fit its parts apart"
    ),
    "low_limit": (
        "no values lie just above the calm limit, so the true limit is higher and the fit is biased; "
        "leave calm out and pass recording='auto' (--recording auto) to find it"
    ),
    "surplus_calms": (
        "there are far more calms than this law can have below their limit, and they drag the fit; "
        "if they are a separate state or stand for gaps, use calm_policy='truncate' (--calm-policy truncate)"
    ),
    "short_record": SHORT_RECORD,
    "zeros_as_data": (
        "the zeros look like calms, but for this family they are data and drag the fit; "
        "pass calm=0 (--calm 0) to have their limit found"
    ),
    "beyond_end": "the fitted law ends short of one of the values, and so calls it impossible; use 'mle' or 'mse'",
}


def recording_doubts(flags: Floats) -> list[tuple[int, str]]:
    """Each doubt that a batch has, with the number of its fits that have it."""
    if not np.count_nonzero(flags):
        return []
    counts = {name: np.count_nonzero(flags.astype(np.int64) & flag) for name, flag in DOUBT_FLAGS.items()}
    return [(int(count), RECORDING_DOUBTS[name]) for name, count in counts.items() if count]


def warn_of_doubts(record: Sequence[float], options: Options) -> None:
    if (status := STATUSES[int(record[STATUS])]) != "ok":
        warn(f"{status}: {options.family.meaning(status)}")
    if record[STRAY]:
        warn(stray_warning(record[STRAY]))
    for _, doubt in recording_doubts(np.array(record[DOUBTS])):
        warn(doubt)


def warn_of_batch(strays: Floats, doubts: Floats) -> None:
    if len(found := strays[strays != 0]):
        warn(f"in {len(found):,} of {strays.size:,} series, {stray_warning(found.max())}")
    for count, doubt in recording_doubts(doubts):
        warn(f"in {count:,} of {strays.size:,} series, {doubt}")


def has_very_few(counts: Any, usual: float) -> Any:
    """Under five values, or under ten where other groups show that more were to be expected."""
    return (counts > 0) & ((counts < 5) | (counts < min(10, usual / 5)))


def warn_of_few(records: Floats, keys: Mapping[str, Any]) -> None:
    counts = np.where(records[..., STATUS] == 0, records[..., N], 0)
    if counts.any() and (few := has_very_few(counts, counts.max())).any():
        first = int(few.argmax())
        label = ", ".join(f"{name} {printable(labels[first])}" for name, labels in keys.items())
        which = (
            f"{label} has"
            if few.sum() == 1
            else f"{few.sum():,} of {few.size:,} groups have very few values; {label} has"
        )
        warn(f"{which} only {counts[first]:g} values, {FEW_VALUES}")
