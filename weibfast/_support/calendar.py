"""The one calendar: which year, month, season or hour a time belongs to, and how much of each a record covers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .array_likes import to_numpy
from .array_types import Floats, Indices

Times = NDArray[np.datetime64]
SEASONS = ("DJF", "MAM", "JJA", "SON")
EPOCH_YEAR = 1970
HALF_A_DAY = 43_200  # In seconds. Values at least this frequent may be stamped with the end of their interval.


def as_times(time: Any) -> Times:
    """Returns the times by the clock as written, without their zone."""
    clock = getattr(time, "dt", time)
    if getattr(clock, "tz", None) is not None:
        time = clock.tz_localize(None)
    elif getattr(getattr(time, "dtype", None), "time_zone", None):
        time = clock.replace_time_zone(None)
    values = to_numpy(time)
    try:
        if values.ndim != 1 or values.dtype.kind not in "MOU":
            raise ValueError
        if values.dtype == object:
            values = np.array([each.replace(tzinfo=None) if getattr(each, "tzinfo", None) else each for each in values])
        return np.ma.filled(values.astype("M8[s]"), np.datetime64("NaT", "s"))
    except (ValueError, TypeError):
        raise TypeError(
            "time must be one series of dates of the standard calendar, such as datetime64; convert it first"
        ) from None


def in_own_calendar(time: Any) -> NDArray[Any]:
    """Does what `as_times` does, but leaves the dates of a climate model's calendar as they are."""
    if getattr(time, "dtype", None) == np.dtype(object) and len(time) and hasattr(to_numpy(time)[0], "calendar"):
        return to_numpy(time)
    return as_times(time)


def _month_numbers(times: NDArray[Any]) -> NDArray[np.int64]:
    """Returns the months since January 1970, of datetime64 or of the dates of a climate model's calendar."""
    if times.dtype == object:
        return np.array([12 * (time.year - EPOCH_YEAR) + time.month - 1 for time in times], np.int64)
    return times.astype("M8[M]").astype(np.int64)


def period_labels(name: str, times: NDArray[Any]) -> Floats:
    """Returns the "year", "month" (1 to 12), "season" (a place in SEASONS) or "hour" of each time, or NaN for NaT."""
    if name == "hour" and times.dtype == object:
        return np.array([time.hour for time in times], np.float64)
    if name == "hour":
        labels = times.astype("M8[h]").astype(np.int64) % 24
    else:
        years, months = np.divmod(_month_numbers(times), 12)
        labels = {"year": years + EPOCH_YEAR, "month": months + 1, "season": (months + 1) % 12 // 3}[name]
    return labels.astype(np.float64) if times.dtype == object else np.where(np.isnat(times), np.nan, labels)


def whole_percent(share: float) -> int:
    """Returns the highest whole percentage that a share reaches, so that only a complete period has 100."""
    nearest = round(100 * float(share))
    return nearest if nearest / 100 <= share else nearest - 1


@dataclass(frozen=True)
class Periods:
    """The months or the years in which a record has a value."""

    starts: Times  # The first month of each period, in order.
    coverage: Floats  # The share of each period that the values cover.
    codes: Indices  # Each row's place among the periods, or -1 if it has no time or no value.

    @property
    def years(self) -> Indices:
        """The year in which each period begins."""
        return period_labels("year", self.starts).astype(np.intp)

    @property
    def months(self) -> Indices:
        """The month in which each period begins, counted from 0."""
        return period_labels("month", self.starts).astype(np.intp) - 1

    @property
    def times_seen(self) -> Floats:
        """For periods of a month, how many times over the record holds each calendar month."""
        return np.bincount(self.months, self.coverage, 12).astype(np.float64)

    @property
    def years_of_values(self) -> float:
        """For periods of a month, the time that the values cover, in years."""
        return float(self.coverage.sum() / 12)

    def coverage_by_year(self) -> tuple[Indices, Floats]:
        """Returns the years that have values, and their coverage with a row for each month. NaN marks an empty one."""
        years, places = np.unique(self.years, return_inverse=True)
        shares = np.full((12, len(years)), np.nan)
        shares[self.months, places] = self.coverage
        return years, shares


def seconds_of(times: NDArray[Any]) -> NDArray[np.int64]:
    """Returns the seconds since 1970 began in the times' own calendar."""
    if times.dtype != object or not len(times):
        return times.astype("M8[s]").astype(np.int64)
    epoch = times[0].replace(year=EPOCH_YEAR, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    return (times - epoch).astype("m8[s]").astype(np.int64)


def _month_starts(numbers: Indices, times: NDArray[Any]) -> NDArray[np.int64]:
    """Returns the second at which each of these months since January 1970 begins, in the calendar of the times."""
    if times.dtype != object:
        return seconds_of(numbers.astype("M8[M]"))
    midnight = times[0].replace(day=1, hour=0, minute=0, second=0, microsecond=0)
    starts = [midnight.replace(year=EPOCH_YEAR + number // 12, month=number % 12 + 1) for number in numbers.tolist()]
    return seconds_of(np.array(starts))


def periods_of(times: NDArray[Any], has_value: Any, months: int = 1, first_month: int = 1) -> Periods:
    """Returns the periods of this many months. A value covers the record's usual step, or the time until the next."""
    used = has_value & (np.ones(len(times), bool) if times.dtype == object else ~np.isnat(times))
    moments, firsts, places = np.unique(seconds_of(times[used]), return_index=True, return_inverse=True)
    if len(moments) < 2:
        raise ValueError("the record has values at fewer than two times")
    gaps = np.diff(moments).astype(np.float64)
    step = float(np.median(gaps))
    spans = np.minimum(np.append(gaps, step), step)

    def first_month_of(period: Indices) -> Indices:
        return period * months + first_month - 1

    numbers = (_month_numbers(times[used][firsts]) - first_month + 1) // months
    # A record that stamps each hour with its end finishes at the first midnight of the next period. That one value
    # describes the period before, and does not start a period of its own.
    lasts = np.flatnonzero(np.append(numbers[1:] != numbers[:-1], True))
    is_first_moment = moments[lasts] == _month_starts(first_month_of(numbers[lasts]), times)
    follows_closely = np.append(False, gaps <= min(step, HALF_A_DAY))[lasts]
    numbers[lasts[is_first_moment & follows_closely]] -= 1
    kept, codes = np.unique(numbers, return_inverse=True)
    starts = first_month_of(kept)
    lengths = _month_starts(starts + months, times) - _month_starts(starts, times)
    of_rows = np.full(len(times), -1)
    of_rows[used] = codes[places]
    return Periods(starts.astype("M8[M]"), np.minimum(np.bincount(codes, spans) / lengths, 1), of_rows)
