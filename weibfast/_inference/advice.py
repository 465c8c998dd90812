"""Advice on options: what in a record's first values would bias the fit that was asked for."""

import numpy as np

from .._fitting.recordings import find_recording
from .._model.options import Options
from .._support.array_types import Floats
from .._support.notices import Notice
from .dependence import lag_one
from .rounding import SAME_STEP

FIRST_VALUES = 20_000  # This many show how a record was made.
FEWEST_WINDS = 50
# These are rules of thumb. Each marks about where the plain Weibull shape is off by a per cent or more.
COARSE_STEP = 0.06  # This is a share of the range that holds the middle 68% of the speeds.
MANY_CALMS = 0.03
MANY_AT_A_FLOOR = 0.005  # Calms that read as a positive floor stay in a plain fit, so fewer of them matter.
COARSE_FOR_CLASSES = 0.2  # This is a share of the class width.
CORRELATED = 0.3


def recording_remedy(options: Options) -> str:
    """Returns the advice to fit as recorded, with a change of method if this one does not take that option."""
    if "recording" not in options.estimator.options:
        return "fit with method='mle' and recording='auto' (--method mle --recording auto)"
    if options.recording:
        return "pass calm_policy='censor' or 'truncate' (--calm-policy)"
    return "pass recording='auto' (--recording auto)"


def advice(values: Floats, options: Options, allows_for_correlation: bool) -> list[Notice]:
    """Returns notices on rounding, calms and autocorrelation, each of its own kind."""
    values = values[:FIRST_VALUES]
    usable = values[np.isfinite(values) & (values >= 0)]
    windy = usable[usable > options.calm_edge]
    if len(windy) < FEWEST_WINDS or not options.of_speeds or windy.max() > 1e100:
        return []
    found = _about_recording(usable, windy, options)
    correlation = 0.0 if allows_for_correlation else lag_one(values)
    if correlation > max(CORRELATED, 3 / len(windy) ** 0.5):
        text = f"Successive speeds are autocorrelated ({correlation:.2f}), so the standard errors are too small"
        remedy = (
            "--errors serial or --bootstrap block" if "errors" in options.estimator.options else "--bootstrap block"
        )
        found.append(Notice(f"{text}; {remedy} allows for that.", kind="correlation"))
    return found


def about_classes(values: Floats, width: float) -> list[Notice]:
    """Returns a warning if the speeds are rounded so coarsely that classes of this width distort them."""
    values = values[:FIRST_VALUES]
    usable = values[np.isfinite(values) & (values >= 0)]
    if np.count_nonzero(usable) < FEWEST_WINDS:
        return []
    recording = find_recording(usable)
    step = recording.resolution
    if recording.offset != 0 or not step > COARSE_FOR_CLASSES * width:
        return []
    text = f"speeds are rounded to {step:.4g}, which biases the methods and measures that use classes {width:g} wide"
    if step > (1 + SAME_STEP) * width:
        text += ", and leaves some classes empty. Pass a --bin-width of several such steps, or a --to-unit that suits"
    else:
        text += ". A fit with --method mle and --recording auto has no such bias"
    return [Notice(f"{text}.", is_warning=True, kind="classes")]


def _about_recording(usable: Floats, windy: Floats, options: Options) -> list[Notice]:
    recording = find_recording(usable)
    step = recording.resolution
    if "bin_width" in options.estimator.options and (found := about_classes(usable, options.bin_width or 1)):
        return found
    faults = []
    if step > COARSE_STEP * np.ptp(np.quantile(windy, [0.16, 0.84])) and not options.as_recorded:
        faults.append(f"speeds are rounded to {step:.6g}")
    calms = float(np.mean(usable <= np.nanmax([recording.calm, options.calm_edge])))
    has_floor = recording.calm >= windy.min()
    if options.calm_policy == "drop" and calms > (MANY_AT_A_FLOOR if has_floor else MANY_CALMS):
        faults.append(f"{calms:.0%} are calms")
    if not faults:
        return []
    remedy = "--recording auto" if options.method == "mle" else "--method mle with --recording auto"
    return [Notice(f"The fit is biased because {' and '.join(faults)}; {remedy} allows for that.", kind="recording")]
