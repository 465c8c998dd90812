"""Each year's highest speed, and whether the year is complete enough for it to count."""

import numpy as np
from numpy.typing import NDArray

from .._core.codes import FINDINGS
from .._fitting.damage import damage_sentences, findings_in, is_left_out
from .._support.array_types import Floats, Indices
from .._support.calendar import Periods
from .._support.errors import FitError, FitWarning
from .._support.warning import warn

# These are rules of thumb.
FEWEST_YEARS = {"gumbel": 3, "gev": 5}  # A shorter record is refused.
ENOUGH_YEARS = {"gumbel": 10, "gev": 30}  # A shorter record brings a warning.
OUTLIER_GAP = 12  # A maximum this many standard deviations above the next is suspect,
OUTLIER_RATIO = 1.5  # if it is also this many times the next.
DEAD_SHARE = 0.25  # A year whose maximum is under this share of the median maximum had a dead sensor.


def dead_values(speeds: NDArray[np.floating], screen: bool) -> NDArray[np.bool_]:
    """Returns which values say nothing of the wind: those of a stuck sensor, and with `screen` all that is damaged."""
    findings = findings_in(speeds)
    return is_left_out(findings) if screen else findings == FINDINGS["in_run"]


def doubts_of_record(speeds: Floats) -> dict[str, str]:
    """Returns the doubts about a record that concern its highest speeds."""
    found = damage_sentences(speeds)
    doubts = {code: found[code] for code in ("outliers", "saturated") if code in found}
    if "saturated" in doubts:
        doubts["saturated"] = "many values lie at a ceiling, so the maxima are too low; use another sensor's record"
    return doubts


def doubt_of_maxima(maxima: Floats, years: Indices) -> dict[str, str]:
    """Returns a doubt if some maxima are far too high. Several are tried together, so that none hides another.

    The highest m of a Gumbel sample lie about 1/m of its scale above the next.
    """
    order = np.argsort(maxima)
    for count in range(len(maxima) // 2, 0, -1):
        rest = maxima[order[:-count]]
        lowest = maxima[order[-count]]
        if lowest - rest[-1] > max(OUTLIER_GAP * np.std(rest) / np.sqrt(count), (OUTLIER_RATIO - 1) * rest[-1]):
            named = ", ".join(map(str, np.sort(years[order[-count:]])))
            which = (
                f"maximum of {named}, {lowest:g}, lies" if count == 1 else f"maxima of {named}, from {lowest:g} up, lie"
            )
            return {
                "outliers": f"the {which} far above all others, which drives the return levels; replace any "
                "missing-value code or fault with NaN, or pass screen=True"
            }
    return {}


def annual_maxima(speeds: Floats, periods: Periods) -> Floats:
    maxima = np.zeros(len(periods.starts))
    used = (periods.codes >= 0) & ~np.isnan(speeds)
    np.maximum.at(maxima, periods.codes[used], speeds[used])
    return maxima


def live_coverage(periods: Periods, is_dead: NDArray[np.bool_], maxima: Floats) -> Floats:
    """Returns each year's coverage without the time for which the sensor was dead or stuck."""
    dated = periods.codes >= 0
    dead_share = np.bincount(periods.codes[dated], is_dead[dated]) / np.bincount(periods.codes[dated])
    return np.where(maxima < DEAD_SHARE * np.median(maxima), 0, periods.coverage * (1 - dead_share))


def check_length(dist: str, count: int, incomplete: str, min_coverage: float) -> None:
    """Refuses a record with too few complete years, and warns of a short one and of the years left out."""
    if count < FEWEST_YEARS[dist]:
        way_out = f", or lower min_coverage to take in {incomplete}" if incomplete else ""
        raise FitError(
            f"the record is too short: {dist} needs {FEWEST_YEARS[dist]} complete years, and it has {count}; "
            f"use a longer one{way_out}, or for one series sample='storms'",
            "degenerate",
        )
    if incomplete:
        warn(f"years with under {min_coverage:.0%} of their values are left out: {incomplete}")
    enough = ENOUGH_YEARS[dist]
    if count < enough:
        way_out = "use the Gumbel" if dist == "gev" else "use a longer one if you can"
        warn(f"a record of {count} years is too short for reliable extremes, which need {enough}; {way_out}")


def pass_on(raised: list[FitWarning]) -> None:
    """Issues the warnings of a fit to maxima, apart from those that have been said in terms of years."""
    for warning in raised:
        if warning.code not in ("too_few", "outliers"):
            warn(str(warning), type(warning))
