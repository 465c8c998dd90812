"""The record in time: its coverage, the balance of its seasons, its daily cycle and its extremes."""

from calendar import month_abbr
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .. import wind
from .._support.array_types import Floats
from .._support.calendar import Periods, periods_of, whole_percent
from .._support.warning import collected_warnings
from ..plot._wind import draw_daily_cycle
from ..wind._balance import SeasonalCorrection, seasonal_correction, uneven_months
from ..wind._coverage import month_names, part_of_a_year
from ..wind._measured import hourly_means
from ..wind._seasons import MIN_COVERAGE
from ._page import picture, table, tag
from ._study import Record, Study, range_text

RETURN_PERIOD = 50  # In years. Turbines are classed by the wind of this return period.
FEWEST_YEARS = 10  # A rule of thumb for the number of annual maxima that a Gumbel fit needs.
FEWEST_HOURS = 3  # Fewer different hours of the day show no cycle.
# Rules of thumb: a record between these lengths, in years, covers the seasons but is short for a long-term climate.
NEARLY_A_YEAR = 0.9
LONG_TERM_YEARS = 5


def _months_of(record: Record) -> Periods | None:
    """Returns the months in which the record has values, or None if it has too few times."""
    if record.time is None:
        return None
    try:
        return periods_of(record.time, ~np.isnan(record.speed))
    except ValueError:
        return None


def _how_often(times_seen: float) -> str:
    """Returns "once", "twice" or a phrase such as "2.5 times"."""
    rounded = round(float(times_seen), 1)
    return {1.0: "once", 2.0: "twice"}.get(rounded, f"{rounded:g} times")


def _uneven_months(times_seen: Floats) -> str:
    """Returns a sentence such as "December appears once and the other months twice.", or "" if no month stands out."""
    is_uneven, usual = uneven_months(times_seen)
    if not is_uneven.any():
        return ""
    phrases = np.array([_how_often(count) for count in times_seen])
    clauses: list[str] = []
    for phrase in dict.fromkeys(phrases[is_uneven]):
        is_named = is_uneven & (phrases == phrase)
        if clauses:
            clauses.append(f"{month_names(is_named)} {phrase}")
        else:
            verb = "appears" if is_named.sum() == 1 else "appear"
            clauses.append(f"{month_names(is_named)} {verb} {phrase}")
    if not is_uneven.all():
        others = "the other month" if np.sum(~is_uneven) == 1 else "the other months"
        if len(set(phrases[~is_uneven])) > 1:
            others += " about"
        clauses.append(f"{others} {_how_often(usual)}")
    *earlier, last = clauses
    return f"{', '.join(earlier)} and {last}." if earlier else f"{last}."


def _how_to_balance(correction: SeasonalCorrection) -> str:
    """Returns sentences on the command that makes this correction, and on the months that it leaves out."""
    command = "weibfast climate --seasonal"
    if correction.min_coverage != MIN_COVERAGE:
        command += f" --min-coverage {correction.min_coverage:g}"
    text = f'Those are changes in the measured figures. "{command}" makes its fits with the same weights.'
    if correction.left_out:
        text += (
            f" Months with under {correction.min_coverage:.0%} of their values get no weight: {correction.left_out}."
        )
    return text


def _coverage_table(periods: Periods) -> str:
    """Returns a table of the data coverage, with a row for each year and a column for each month."""
    years, shares = periods.coverage_by_year()
    columns = {"Year": list(map(str, years))}
    for month, of_month in enumerate(shares, 1):
        columns[month_abbr[month]] = ["-" if np.isnan(share) else f"{whole_percent(share)}%" for share in of_month]
    return table(columns)


def coverage(study: Study) -> Iterator[str]:
    """Yields the data coverage by month, and says if the record is partial, uneven or short."""
    record = study.record
    periods = _months_of(record)
    if record.time is None or periods is None:
        return
    yield tag("h3", "Coverage by month")
    yield _coverage_table(periods)
    yield tag("p", "Each figure is the share of the month's time for which the record has a speed.", "note")
    if partial := part_of_a_year(periods.times_seen):
        yield tag("p", partial)
        study.cautions.append(partial)
    elif uneven := _uneven_months(periods.times_seen):
        correction = seasonal_correction(record.speed, record.time)
        balance = (
            f"{uneven} Weighting the months equally would change the mean by {correction.mean:+.1%} "
            f"and the power density by {correction.power_density:+.1%}."
        )
        yield tag("p", f"{balance} {_how_to_balance(correction)}")
        study.cautions.append(balance)
    years = periods.years_of_values
    if NEARLY_A_YEAR < years < LONG_TERM_YEARS:
        study.cautions.append(f"The record has only {years:.1f} years of values, so the long-term climate may differ.")


def daily_cycle(study: Study) -> Iterator[str]:
    """Yields a picture of the mean speed by hour of the day."""
    record = study.record
    if record.time is None:
        return
    present, means = hourly_means(record.speed, record.time)
    if len(present) < FEWEST_HOURS:
        return

    def draw(figure: Any) -> None:
        draw_daily_cycle(present, means, record.unit, figure.subplots())

    def speed_and_hour(place: np.intp) -> str:
        return f"{study.speed_text(means[place])} at {present[place]:02}:00"

    yield tag("h3", "Daily cycle")
    yield picture("Mean speed by hour", draw, (7, 2.8))
    lowest = speed_and_hour(means.argmin())
    highest = speed_and_hour(means.argmax())
    yield tag("p", f"The mean runs from {lowest} to {highest}, by the file's own clock.", "note")


def extreme_winds(study: Study) -> Iterator[str]:
    """Yields the return level from a Gumbel fit to the annual maxima, if there are enough of them."""
    record = study.record
    if record.time is None or _months_of(record) is None:
        return
    yield tag("h3", f"The {RETURN_PERIOD}-year wind")
    extremes = None
    with collected_warnings(), suppress(ValueError):
        extremes = wind.extremes(record.speed, record.time)
    if extremes is None or len(extremes.years) < FEWEST_YEARS:
        yield tag("p", f"Left out: annual maxima need at least {FEWEST_YEARS} complete years.")
        return
    speed = study.speed_text(extremes.return_level(RETURN_PERIOD))
    level = f"{speed} (95%: {range_text(*extremes.confint(RETURN_PERIOD))})"
    yield tag("p", f"{level}, by a Gumbel fit to the maxima of {len(extremes.years)} years.")
    yield picture("Return levels", lambda figure: extremes.plot(unit=record.unit, ax=figure.subplots()), (7, 3.6))
    note = (
        f"This speed is exceeded once in {RETURN_PERIOD} years on average. It is not a gust, but a mean like the "
        "record's own values, at their height."
    )
    if extremes.left_out:
        note += f" Left out as incomplete: {', '.join(map(str, extremes.left_out))}."
    yield tag("p", note, "note")
    study.findings.append(f"At the record's own height and averaging time, the {RETURN_PERIOD}-year wind is {level}.")
