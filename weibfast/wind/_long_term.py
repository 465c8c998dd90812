"""Measure-correlate-predict: a short record at a site, extended over the span of a long reference."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._results import display
from .._results.table import Table
from .._support.arguments import choose, number, whole_number
from .._support.array_types import Floats
from .._support.calendar import Times, periods_of
from .._support.compass import sector_centres, sector_index
from .._support.units import warn_unless_si
from .._support.warning import warn
from ._balance import seasonal_bias
from ._coverage import part_of_a_year
from ._relations import Lines, McpMethod, correlation, cross_validated_error, mean_veers
from ._timed import TimedRecord, time_zone_of, unit_of

HOUR = 3600  # in seconds
DAY = 24 * HOUR
# These are rules of thumb.
FEWEST_CONCURRENT = 24
WEAK_CORRELATION = 0.8
NEARLY_A_YEAR = 360 * DAY
LEAST_COVERAGE = 0.75  # of a year, by the concurrent values
LONGEST_SHIFT = 14 * HOUR  # No time zone lies further from UTC.
SHIFT_GAIN = 0.05  # A shift is reported if it removes this share of the variance that the reference leaves unexplained.
LOST_TO_AVERAGING = 0.03  # A warning comes if the common step lowers the site's mean cube by more.
SEASONAL_BIAS = 0.005  # A larger bias of the mean speed moves the energy by about 1% or more.
COMPLETE_YEAR = 0.9  # A year counts if it has this share of its values.
FEWEST_YEARS = 3  # Fewer say nothing about the spread between years.
MOST_PERIODS = 50_000_000  # More than this point to a wrong date.


@dataclass(frozen=True, eq=False, repr=False)
class LongTerm:
    """A site's wind as predicted over the whole span of a reference."""

    speed: Any
    """The predicted speeds, with NaN where the reference has a gap. For a pandas reference it is a series."""
    time: Times
    """The start of each period of the common step. Where both records have a time zone, it is in UTC."""
    direction: Any
    """The reference's directions, turned by each sector's mean veer if the site has a vane too; or None."""
    correlation: float
    """That of the concurrent speeds."""
    coverage: float
    """The share of the concurrent period in which both records have a value."""
    concurrent: Table
    """The `time`, and the `site`'s and the `reference`'s speed, for the periods that both have."""
    sectors: Table
    """Each sector's line, with its `centre`, count `n`, `correlation`, `slope` and `intercept`. The last is for all."""
    uncertainty: float
    """The standard error of the predicted mean speed as a share of it, by cross-validation."""
    annual_means: Table
    """The predicted `mean` of each complete year, with its `start`."""
    method: str

    @property
    def mean(self) -> float:
        """The long-term mean speed."""
        return float(np.nanmean(self.speed))

    @property
    def concurrent_mean(self) -> float:
        """The site's measured mean speed in the concurrent period."""
        return float(self.concurrent["site"].mean())

    @property
    def interannual(self) -> float | None:
        """The standard deviation of the annual means as a share of their mean, or None under three complete years."""
        means = self.annual_means["mean"]
        return float(means.std(ddof=1) / means.mean()) if len(means) >= FEWEST_YEARS else None

    def __repr__(self) -> str:
        first, last = self.concurrent["time"][[0, -1]].astype("M8[D]")
        spread = "" if self.interannual is None else f", whose means vary by {self.interannual:.1%}"
        lines = [
            f"Long-term mean speed {self.mean:.4g}, with a standard error of {self.uncertainty:.1%}, by {self.method}",
            f"The reference has {len(self.annual_means)} complete years{spread}",
            f"Concurrent from {first} to {last}, with {self.coverage:.0%} coverage",
            f"The correlation there is {self.correlation:.3f}, and the site's mean is {self.concurrent_mean:.4g}",
        ]
        return "\n".join(map(display.wrapped, lines))


def _span_text(record: TimedRecord) -> str:
    first, last = record.seconds[~np.isnan(record.speed)][[0, -1]].astype("M8[s]").astype("M8[D]")
    return f"from {first} to {last}"


def _warn_of_shift(site: Floats, reference: Floats, step: int) -> None:
    """Warns if the records agree clearly better with one clock moved."""
    stride = max(HOUR // step, 1)
    most = LONGEST_SHIFT // (stride * step)
    has_site = np.flatnonzero(~np.isnan(site))
    margin = np.full(most * stride, np.nan)
    padded = np.concatenate([margin, reference, margin])
    lags = stride * np.arange(-most, most + 1)
    found = np.nan_to_num([correlation(site[has_site], padded[has_site + len(margin) - lag]) for lag in lags])
    best = found.argmax()
    unshifted = found[most]
    if found[best] > 0 and 1 - found[best] ** 2 < (1 - SHIFT_GAIN) * (1 - unshifted**2):
        hours = lags[best] * step / HOUR
        warn(
            f"the clocks seem shifted: adding {hours:g} hours to the reference's times raises the correlation from "
            f"{unshifted:.3f} to {found[best]:.3f}. If both files state their UTC offsets, read them with utc=True "
            f"(--utc). Otherwise check the time zones, or pass shift={hours:g} (--reference-shift)"
        )


def _warn_of_overlap(times: Times, step: int, linear: float) -> None:
    span = (times[-1] - times[0]).astype(np.int64) + step
    held = len(times) * step
    if span < NEARLY_A_YEAR or held < LEAST_COVERAGE * NEARLY_A_YEAR:
        warn(
            f"the records overlap for only {held / DAY:.0f} days, which is under a year, so the seasons can bias the "
            "correction by more than its uncertainty shows; measure for longer"
        )
    elif lacking := part_of_a_year(periods_of(times, np.True_).times_seen):
        warn(f"in the concurrent period, {lacking[0].lower()}{lacking[1:-1]}")
    if not linear >= WEAK_CORRELATION:
        warn(f"the correlation is weak, at {linear:.2f}, so the correction is unsure; try a nearer reference")


def _warn_of_averaging(site: TimedRecord, averaged: TimedRecord, step: int) -> None:
    """Warns if the means over the common step have lost much of the site's energy."""
    periods = (site.seconds - averaged.seconds[0]) // step
    inside = (periods >= 0) & (periods < len(averaged.speed)) & ~np.isnan(site.speed)
    means = averaged.speed[periods[inside]]
    loss = 1 - np.nansum(means**3) / np.sum(site.speed[inside][~np.isnan(means)] ** 3)
    if loss > LOST_TO_AVERAGING:
        warn(
            f"means over {step / HOUR:g} hours have {loss:.0%} less power density than the site's own values, and so "
            "has the prediction; use an hourly reference for energy figures"
        )


def _warn_of_seasons(speed: Floats, times: Times) -> None:
    bias = seasonal_bias(speed, times)
    if abs(bias) > SEASONAL_BIAS:
        warn(
            f"the reference holds some seasons more often than others, which moves the long-term mean speed by "
            f"{bias:+.1%}; cut it to whole years without long gaps"
        )


def _annual_means(speed: Floats, times: Times) -> Table:
    """Returns the complete years. They begin in the record's first month, or in January if that gives more."""
    first_month = int(times[0].astype("M8[M]").astype(np.int64) % 12) + 1
    choices = [periods_of(times, ~np.isnan(speed), 12, month) for month in dict.fromkeys((first_month, 1))]
    years = max(choices, key=lambda each: np.count_nonzero(each.coverage >= COMPLETE_YEAR))
    used = years.codes >= 0
    means = np.bincount(years.codes[used], speed[used]) / np.bincount(years.codes[used])
    is_complete = years.coverage >= COMPLETE_YEAR
    return Table({"start": years.starts[is_complete], "mean": means[is_complete]})


def _like(reference: Any, values: Floats | None, times: Times, in_utc: bool) -> Any:
    """Returns the values as a series with a time index if the reference is pandas's, and else as they are."""
    if values is None or not hasattr(reference, "iloc"):
        return values
    import pandas as pd

    index = pd.DatetimeIndex(times).as_unit(getattr(reference.index, "unit", "s"))
    return pd.Series(values, index.tz_localize("UTC").tz_convert(time_zone_of(reference)) if in_utc else index)


def long_term(
    site: Any,
    reference: Any,
    *,
    site_direction: ArrayLike | None = None,
    reference_direction: ArrayLike | None = None,
    sectors: int = 12,
    method: McpMethod = "variance_ratio",
    shift: float = 0.0,
    screen: bool = False,
) -> LongTerm:
    """Predicts a site's speeds over the whole span of a reference, such as a reanalysis.

    Both are averaged to the longer of their steps. A line is fitted to the concurrent speeds in each sector of the
    reference's direction, or in all together if it has none. The two need not have the same unit or height.

    Parameters
    ----------
    site, reference
        A pandas series with a time index, a data frame with the columns "speed" and perhaps "direction", a DataArray,
        the result of `io.read`, or a pair (speed, time).
    method : "variance_ratio" or "regression"
        The default keeps the variance of the site's speeds. Regression shrinks it, and so understates the energy.
    shift : float
        The hours to add to the reference's times, so that both records have the same clock.
    screen : bool
        Leaves out the damage that `weibfast.screen` finds in either record.
    """
    chosen: Any = choose("method", method, get_args(McpMethod))
    n_sectors = whole_number("sectors", sectors, 1)
    in_utc = time_zone_of(site) is not None and time_zone_of(reference) is not None
    measured = TimedRecord.of(site, site_direction, "site", screen, in_utc)
    guide = TimedRecord.of(reference, reference_direction, "reference", screen, in_utc)
    guide = guide.shifted(round(HOUR * number("shift", shift)))

    coarser = max(guide, measured, key=lambda record: record.step)
    step = coarser.step
    origin = int(guide.seconds[0] - (guide.seconds[0] - coarser.usual_start) % step)
    count = int(guide.seconds[-1] - origin) // step + 1
    if count > MOST_PERIODS:
        raise ValueError(f"the reference runs {_span_text(guide)}, which is too long for its step; check its dates")
    here, there = (record.averaged(origin, step, count) for record in (measured, guide))
    both = ~np.isnan(here.speed + there.speed)
    if both.sum() < FEWEST_CONCURRENT:
        raise ValueError(
            f"the records do not overlap enough: they share {both.sum()} values. The site runs {_span_text(measured)}, "
            f"and the reference {_span_text(guide)}; use a reference that covers the site's period, hour by hour"
        )
    linear = correlation(here.speed, there.speed)
    if np.isnan(linear):
        raise ValueError("one of the records does not vary in the concurrent period; check for a stuck sensor")
    times = there.seconds.astype("M8[s]")
    _warn_of_overlap(times[both], step, linear)
    _warn_of_shift(here.speed, there.speed, step)
    _warn_of_averaging(measured, here, step)

    n_sectors = 0 if there.direction is None else n_sectors
    numbers = np.zeros(count, np.intp)
    direction = there.direction
    if direction is not None:
        numbers = np.nan_to_num(sector_index(direction, n_sectors), nan=n_sectors).astype(np.intp)
        if here.direction is not None:
            veers = mean_veers(here.direction[both], direction[both], numbers[both], n_sectors)
            direction = (direction + veers[numbers]) % 360
    pairs = here.speed[both], there.speed[both], numbers[both]
    lines = Lines.of(*pairs, n_sectors, chosen)
    speed = lines.predict(there.speed, numbers)
    _warn_of_seasons(speed, times)
    warn_unless_si(unit_of(site), "the site's speeds and their prediction are")
    by_sector = {"centre": np.append(sector_centres(n_sectors), np.nan), "n": lines.counts}
    by_sector |= {"correlation": lines.correlations, "slope": lines.slopes, "intercept": lines.intercepts}
    return LongTerm(
        speed=_like(reference, speed, times, in_utc),
        time=times,
        direction=_like(reference, direction, times, in_utc),
        correlation=linear,
        coverage=float(both.sum() / (np.ptp(np.flatnonzero(both)) + 1)),
        concurrent=Table({"time": times[both], "site": pairs[0], "reference": pairs[1]}),
        sectors=Table(by_sector),
        uncertainty=cross_validated_error(*pairs, n_sectors, chosen),
        annual_means=_annual_means(speed, times),
        method=chosen,
    )
