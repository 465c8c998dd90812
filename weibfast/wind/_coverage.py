"""Speeds with their times, and sentences about the part of the year that they cover."""

from calendar import month_name
from typing import Any

import numpy as np

from .._fitting.alignment import aligned
from .._fitting.arrays import as_floats
from .._fitting.value_checks import check_values
from .._support.array_types import Floats
from .._support.calendar import Times, as_times, in_own_calendar, whole_percent

ALL_BUT_ABSENT = 0.1  # A calendar month counts as absent if the record holds less than this share of one.


def timed_speeds(speed: Any, time: Any, will_screen: bool = False, any_calendar: bool = False) -> tuple[Floats, Times]:
    """Returns speeds with a time for each. They are checked, unless screening is to take out the invalid ones."""
    speeds = as_floats(speed, "speed")
    time = aligned(speed, time, "time")
    times = in_own_calendar(time) if any_calendar else as_times(time)
    if len(speeds) != len(times):
        raise ValueError(f"there are {len(times)} times for {len(speeds)} speeds; give one for each")
    if not will_screen:
        check_values(speeds)
    return speeds, times


def list_periods(labels: Any, coverage: Floats, most: int = 8) -> str:
    """Returns the first few periods, each with its coverage in per cent."""
    named = [f"{label} ({whole_percent(share)}%)" for label, share in zip(labels, coverage, strict=True)]
    rest = f" and {len(named) - most} more" if len(named) > most else ""
    return ", ".join(named[:most]) + rest


def month_names(is_named: Any) -> str:
    """Returns the flagged months in words, as in "May, June and July"."""
    *others, last = (month_name[month + 1] for month in np.flatnonzero(is_named).tolist())
    return f"{', '.join(others)} and {last}" if others else last


def part_of_a_year(times_seen: Floats) -> str:
    """Returns a sentence if some calendar month is absent from the record, and else an empty string."""
    absent = times_seen < ALL_BUT_ABSENT
    if not absent.any():
        return ""
    if absent.all():
        which = f"covers only {month_names(times_seen == times_seen.max())}"
    elif absent.sum() > 6:
        which = f"covers only {month_names(~absent)}"
    else:
        which = f"lacks {month_names(absent)}"
    return f"The record {which}, so it does not stand for a whole year."
