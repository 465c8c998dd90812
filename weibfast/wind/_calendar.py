"""How much of each month or year a record covers."""

from calendar import month_name
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._fitting.alignment import aligned
from .._fitting.arrays import as_floats
from .._fitting.entry_points import check_speeds
from .._support.array_types import Floats, Indices

Times = NDArray[np.datetime64]


def as_times(time: Any) -> Times:
    """By the clock as written."""
    clock = getattr(time, "dt", time)
    if getattr(clock, "tz", None) is not None:
        time = clock.tz_localize(None)
    elif getattr(getattr(time, "dtype", None), "time_zone", None):
        time = clock.replace_time_zone(None)
    values = np.asarray(time)
    try:
        if values.ndim != 1 or values.dtype.kind not in "MOU":
            raise ValueError
        if values.dtype == object:
            values = np.array([each.replace(tzinfo=None) if getattr(each, "tzinfo", None) else each for each in values])
        return values.astype("M8[s]")
    except (ValueError, TypeError):
        raise TypeError(
            "time must be one series of dates of the standard calendar, such as datetime64; convert it first"
        ) from None


def timed_speeds(speed: Any, time: Any) -> tuple[Floats, Times]:
    speeds, times = as_floats(speed, "speed"), as_times(aligned(speed, time, "time"))
    if len(speeds) != len(times):
        raise ValueError(f"there are {len(times)} times for {len(speeds)} speeds; give one for each")
    check_speeds(speeds)
    return speeds, times


@dataclass(frozen=True)
class Periods:
    starts: Times  # the first month of each period that has a value, in order
    coverage: Floats
    codes: Indices  # each row's period, or -1 if it has no time or no value

    @property
    def times_seen(self) -> Floats:
        """Of months: how many times over the record holds each calendar month."""
        return np.bincount(self.starts.astype(np.int64) % 12, self.coverage, 12).astype(np.float64)


def periods_of(times: Times, has_value: Any, months: int = 1, first_month: int = 1) -> Periods:
    """Each value covers the record's usual step, or the time until the next."""
    used = has_value & ~np.isnat(times)
    moments, places = np.unique(times[used], return_inverse=True)
    if len(moments) < 2:
        raise ValueError("the record has values at fewer than two times")
    gaps = np.diff(moments).astype(np.float64)
    step = float(np.median(gaps))
    spans = np.minimum(np.append(gaps, step), step)

    def period_of(when: Times) -> Any:
        return (when.astype("M8[M]").astype(np.int64) - first_month + 1) // months

    numbers = period_of(moments)
    # Where a time marks the end of its hour, a lone midnight belongs to the period that it closes.
    is_last = np.append(numbers[1:] != numbers[:-1], True)
    closes = (
        is_last & (period_of(moments - np.timedelta64(1, "s")) != numbers) & np.append(False, gaps <= min(step, 43200))
    )
    kept, codes = np.unique(numbers - closes, return_inverse=True)
    starts = (kept * months + first_month - 1).astype("M8[M]")
    lengths = ((starts + months).astype("M8[s]") - starts.astype("M8[s]")).astype(np.float64)
    rows = np.full(len(times), -1)
    rows[used] = codes[places]
    return Periods(starts, np.minimum(np.bincount(codes, spans) / lengths, 1), rows)


def listing(labels: Any, coverage: Floats, most: int = 8) -> str:
    named = [f"{label} ({np.floor(100 * share):.0f}%)" for label, share in zip(labels, coverage, strict=True)]
    return ", ".join(named[:most]) + f" and {len(named) - most} more" * (len(named) > most)


def month_names(months: Any) -> str:
    *others, last = (month_name[month + 1] for month in np.flatnonzero(months).tolist())
    return f"{', '.join(others)} and {last}" if others else last


def part_of_a_year(seen: Floats) -> str:
    """A sentence if some calendar month is all but absent from `Periods.times_seen`."""
    if not np.any(absent := seen < 0.1):
        return ""
    covered = month_names(seen == seen.max() if absent.all() else ~absent) if absent.sum() >= 7 else ""
    which = f"covers only {covered}" if covered else f"lacks {month_names(absent)}"
    return f"The record {which}, so it does not stand for a whole year."
