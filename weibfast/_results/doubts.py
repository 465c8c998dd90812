"""The one place where the core's flags become codes, sentences and warnings."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import doubts as warning_classes
from .._core.codes import DOUBT_FLAGS
from .._support.errors import FitWarning
from .._support.warning import warn
from .display import printable
from .rows import FitRows

MOST_NAMED = 3  # A batch's warning names this many of its series.
CLASSES: dict[str, type[FitWarning]] = {
    each.code: each for each in (getattr(warning_classes, name) for name in warning_classes.__all__)
}
SHORT_RECORD = (
    "the record is too short to tell how its values depend on each other, so its intervals may be too narrow and its "
    "p-values too small; use a longer one"
)


def _too_few(row: FitRows) -> str:
    values = "is only 1 value" if row.n == 1 else f"are only {row.n:g} values"
    return f"there {values}, too few for a fit to rely on; use a longer record or wider groups"


def _tiny_values(row: FitRows) -> str:
    return (
        f"the smallest values, up to {row.stray:g}, lie far below all others and distort the fit. "
        f"If they stand for zeros, pass calm={float(row.stray)!r} or more to count them as calms"
    )


def _outliers(row: FitRows) -> str:
    return (
        f"the largest values, from {row.outlier:g} up, lie far above all others and distort the fit. If they are "
        "missing-value codes or faults, replace them with NaN, or pass screen=True (--screen) to leave them out"
    )


def _stuck(row: FitRows) -> str:
    if row.stuck_run:
        found = f"the record is stuck at {row.stuck_value:g} for {row.stuck_run:,.0f} values in a row, as when a sensor"
        found += " is dead or frozen"
    else:
        found = f"the value {row.stuck_value:g} is far commoner than its neighbours. Such a heap comes from filled gaps"
        found += " or a stuck sensor"
    return f"{found}; pass screen=True (--screen) to leave those values out, and see weibfast.screen for their times"


def _saturated(row: FitRows) -> str:
    return (
        f"many values lie at a ceiling of {row.saturation:g}, as when a sensor saturates, so the strongest winds are "
        "missing; pass screen=True (--screen) with method 'mle' to censor them, which takes each to be at least that"
    )


def _surplus_calms(row: FitRows) -> str:
    found = f"there are far more calms ({row.n_calm:,.0f}) than this distribution can have below their limit"
    if row.recording.calms_apart:
        return (
            f"{found}, so they are counted apart. The fit is truncated: it uses only the speeds above that limit. "
            "Energy figures keep the observed share of calms. Check for a stalled cup, gaps "
            "written as 0, or values rounded down"
        )
    if np.isnan(row.recording.limit):
        return (
            "there are far more calms than the other values explain. They are left out of the fit, but count as no "
            "wind in energy figures; if the zeros stand for gaps, replace them with NaN or pass screen=True (--screen)"
        )
    return (
        f"{found}, and they distort the fit; if they come from a stalled cup or stand for gaps, use "
        "calm_policy='truncate' (--calm-policy truncate)"
    )


def _low_limit(row: FitRows) -> str:
    return (
        f"no values lie just above the calm limit of {row.recording.limit:.4g}, so the true limit is higher and the "
        "fit is biased; leave calm out and pass recording='auto' (--recording auto) to find it"
    )


def _mixed_steps(row: FitRows) -> str:
    return (
        "the rounding step changes within the record, so all of it is fitted at the coarser step of "
        f"{row.recording.resolution:.4g}; fit its parts apart to use the finer one"
    )


# For each code, in the order in which doubts are listed: the sentence, or a function that makes it from one row.
SENTENCES: dict[str, str | Callable[[FitRows], str]] = {
    "too_few": _too_few,
    "outliers": _outliers,
    "tiny_values": _tiny_values,
    "stuck": _stuck,
    "saturated": _saturated,
    "surplus_calms": _surplus_calms,
    "low_limit": _low_limit,
    "zeros_as_data": (
        "the zeros look like calms, but this distribution takes them for true speeds, which distorts the fit; "
        "pass calm=0 (--calm 0) to have their limit found"
    ),
    "mixed_steps": _mixed_steps,
    "uneven_steps": (
        "the values look rounded but are unevenly spaced, so their rounding is not allowed for; "
        "if the step changes within the record, fit its parts apart"
    ),
    "short_record": SHORT_RECORD,
    "beyond_end": (
        "the fitted distribution ends short of one of the values, and so calls it impossible; "
        "use method 'mle' or 'mse' if this family has them, or else another family"
    ),
    "autocorrelated": (
        "successive values are correlated, so the standard errors and p-values are too small, although that does not "
        "bias the estimates; use errors='serial' if the method has it, a bootstrap of kind 'block', "
        "or gof with serial=True"
    ),
}
# A grid's Dataset keeps the flags of these doubts, but not the values that their sentences quote.
WITHOUT_FIGURES = {
    "outliers": "some values lie far above all others and distort the fit",
    "tiny_values": "some values lie far below all others and distort the fit",
    "stuck": "the record is stuck at one value, or has a heap at one",
    "saturated": "many values lie at a ceiling, so the strongest winds are missing",
}
FLAGS = {code: DOUBT_FLAGS[code] for code in SENTENCES}
# This doubt concerns only intervals and p-values, so it is issued as a warning only when one is asked for.
QUIET = "autocorrelated"
QUIET_FLAGS = (0.0, float(FLAGS[QUIET]))


def codes_in(flags: float) -> list[str]:
    return [code for code, flag in FLAGS.items() if int(flags) & flag]


def flags_of(codes: Iterable[str]) -> int:
    return sum(FLAGS[code] for code in codes)


def code_texts(rows: FitRows) -> NDArray[np.str_]:
    """Returns each fit's codes, separated by spaces."""
    distinct, places = np.unique(rows.doubts, return_inverse=True)
    return np.array([" ".join(codes_in(flags)) for flags in distinct], str)[places].reshape(rows.shape)


def sentence(code: str, row: FitRows) -> str:
    if code in WITHOUT_FIGURES and np.isnan(row.outlier):
        return f"{WITHOUT_FIGURES[code]}; fit this record by itself for the figures, or pass screen=True (--screen)"
    made_by = SENTENCES[code]
    return made_by if isinstance(made_by, str) else made_by(row)


def masks(rows: FitRows) -> dict[str, NDArray[np.bool_]]:
    """Returns which fits of a batch have each doubt, for the doubts that occur."""
    places = np.nonzero(rows.doubts != 0)  # Most fits have none, so the rows are read only this once.
    flags = rows.doubts[places].astype(np.int64)
    found = {}
    for code in codes_in(np.bitwise_or.reduce(flags)):
        found[code] = np.zeros(rows.shape, bool)
        found[code][places] = flags & FLAGS[code]
    return found


def _series_name(keys: Mapping[str, NDArray[Any]], place: tuple[int, ...]) -> str:
    if not keys:
        return f"series {place[0] if len(place) == 1 else place}"
    labels = {name: column[place] for name, column in keys.items()}
    return ", ".join(printable(f"{name} {'missing' if label is None else label}") for name, label in labels.items())


def about_some(text: str, affected: NDArray[np.bool_], keys: Mapping[str, NDArray[Any]]) -> str:
    """Returns a sentence that holds for some series of a batch, with their number and the first few of their names."""
    places = np.flatnonzero(affected)
    first_few = (np.unravel_index(place, affected.shape) for place in places[:MOST_NAMED])
    names = [_series_name(keys, tuple(map(int, place))) for place in first_few]
    if len(places) > MOST_NAMED:
        names.append(f"and {len(places) - MOST_NAMED:,} more")
    figures = ". Any figures are those of the first" if len(places) > 1 else ""
    return f"in {len(places):,} of {affected.size:,} series, {text}. This concerns {'; '.join(names)}{figures}"


def sentences(rows: FitRows, keys: Mapping[str, NDArray[Any]] | None = None) -> dict[str, str]:
    """Returns a sentence for each doubt of one fit, or for each that occurs in a batch."""
    if not rows.shape:
        return {code: sentence(code, rows) for code in codes_in(float(rows.doubts))}
    found = {}
    for code, affected in masks(rows).items():
        first = rows[np.unravel_index(affected.argmax(), rows.shape)]
        found[code] = about_some(sentence(code, first), affected, keys or {})
    return found


def to_be_warned_of(doubts: Mapping[str, str]) -> dict[str, str]:
    return {code: text for code, text in doubts.items() if code != QUIET}


def warn_of(doubts: Mapping[str, str]) -> None:
    """Issues one warning for each doubt about the estimates, in its own class."""
    for code, text in to_be_warned_of(doubts).items():
        warn(text, CLASSES[code])


def warn_of_autocorrelation(rows: FitRows) -> None:
    """Warns, on behalf of an interval or a p-value that takes the values for independent, if they are not."""
    text = sentences(rows).get(QUIET)
    if text:
        warn(text, CLASSES[QUIET])
