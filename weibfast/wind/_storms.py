"""Extreme winds from the peaks of independent storms, for which a year or two is enough."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._fitting.entry_points import fit
from .._results.attributes import plain
from .._results.doubts import warn_of
from .._results.fits import Fit
from .._results.table import Table
from .._support.array_types import Floats, Indices
from .._support.calendar import periods_of, seconds_of
from .._support.errors import FitError
from .._support.warning import collected_warnings, warn
from ._annual_maxima import dead_values, doubts_of_record, pass_on
from ._balance import seasonal_bias
from ._coverage import part_of_a_year, timed_speeds
from ._extremes import USUAL_PERIODS, yearly_probabilities
from ._storm_intervals import excess_at, excess_interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HOUR = 3600  # in seconds
TAILS = ("exp", "gpd")
# These are rules of thumb. docs/yield.md gives the bias and the coverage that follow from them.
# More peaks lower the variance, but weak storms bias the tail. So their number grows only as the root of the years.
PEAKS_IN_FIRST_YEAR = 12
FEWEST_PEAKS = 8
ENOUGH_FOR_SHAPE = 50
FARTHEST = 100  # A return period of more than this many times the record's length brings a warning.
SEASONAL_BIAS = 0.02  # A warning comes if uneven seasons move the mean speed by more.
THRESHOLDS_TRIED = 20
MOST_PEAKS_TRIED = 5  # times the default number


def storm_peaks(speeds: Floats, seconds: NDArray[np.int64], separation: float) -> Indices:
    """Returns the places of the speeds that are the highest within `separation` seconds on either side.

    The times must rise and no speed be missing. Of equal speeds the first counts.
    """
    # Such a speed is the highest of its own stretch of that length, so only those need a closer look.
    stretches = (seconds - seconds[0]) // separation
    firsts = np.flatnonzero(np.diff(stretches, prepend=-1))
    candidates = [first + part.argmax() for first, part in zip(firsts, np.split(speeds, firsts[1:]), strict=True)]
    starts = np.searchsorted(seconds, seconds[candidates] - separation, "right")
    ends = np.searchsorted(seconds, seconds[candidates] + separation, "left")
    windows = zip(candidates, starts, ends, strict=True)
    return np.array([place for place, start, end in windows if start + speeds[start:end].argmax() == place])


def _threshold_below(peaks: Floats, count: int) -> float:
    """Returns the speed halfway between the `count` highest peaks, with any that tie with them, and the rest."""
    lowest_kept = np.sort(peaks)[-min(count, len(peaks) - 1)]
    lower = peaks[peaks < lowest_kept]
    return float(lowest_kept + lower.max()) / 2 if len(lower) else float(lowest_kept)


def _default_count(years: float) -> int:
    return round(PEAKS_IN_FIRST_YEAR * np.sqrt(years))


@dataclass(frozen=True, eq=False, repr=False)
class Storms:
    """The tail of the distribution of storm peaks. Levels are of speeds like the record's, such as hourly means."""

    fit: Fit
    """The distribution of the peaks above the threshold."""
    threshold: float
    storms: Table
    """The `time` and the `speed` of the peak of every storm, also of those below the threshold."""
    n_years: float
    """The time for which the record has sound values, in years."""
    n_screened: int = 0

    @property
    def peaks(self) -> Floats:
        """The peaks above the threshold, in the order of time."""
        return self.storms["speed"][self.storms["speed"] > self.threshold]

    @property
    def rate(self) -> float:
        """The number of those in a year."""
        return len(self.peaks) / self.n_years

    def _storms_per_exceedance(self, probabilities: Floats) -> Floats:
        """Returns in how many storms one exceeds the level that a year's maximum stays below with each probability."""
        return np.asarray(self.rate / -np.log(probabilities))

    def _levels(self, probabilities: Floats) -> Any:
        params = self.fit.params
        shape, scale = (params["shape"], params["scale"]) if self.fit.dist == "gpd" else (0.0, 1 / params["rate"])
        return plain(self.threshold + excess_at(self._storms_per_exceedance(probabilities), shape, scale))

    def return_level(self, period: ArrayLike) -> Any:
        """Returns the speed that a year's maximum exceeds once in `period` years on average."""
        return self._levels(yearly_probabilities(period, self.n_years, FARTHEST))

    def confint(self, period: ArrayLike, level: float = 0.95) -> tuple[Any, Any]:
        """Returns the likelihood interval (low, high) of `return_level(period)`. Its upper end may be infinite."""
        storms = self._storms_per_exceedance(yearly_probabilities(period))
        low, high = excess_interval(self.peaks - self.threshold, self.fit.dist == "gpd", storms, level)
        return plain(self.threshold + low), plain(self.threshold + high)

    def by_threshold(self, period: float = 50) -> Table:
        """Returns the return `level` with its interval from `low` to `high`, for other thresholds and their `peaks`."""
        speeds = self.storms["speed"]
        most = max(MOST_PEAKS_TRIED * _default_count(self.n_years), len(self.peaks))
        counts = np.geomspace(FEWEST_PEAKS, most, THRESHOLDS_TRIED).round().astype(int)
        rows = []
        for threshold in sorted({self.threshold, *(_threshold_below(speeds, count) for count in counts)}):
            with collected_warnings(), suppress(FitError):
                other = replace(self, fit=_tail(speeds, threshold, self.fit.dist, self.fit.method), threshold=threshold)
                low, high = other.confint(period)
                level = other.return_level(period) if other.fit.status == "ok" else np.nan
                rows.append(
                    {"threshold": threshold, "peaks": len(other.peaks), "level": level, "low": low, "high": high}
                )
        return Table.from_rows(rows, f"The {period:g}-year level by threshold")

    def plot_thresholds(self, period: float = 50, *, unit: str | None = None, ax: Axes | None = None) -> Axes:
        """Draws `by_threshold`. A threshold is high enough where the level has stopped drifting. Returns the axes."""
        from ..plot._wind import draw_thresholds

        return draw_thresholds(self.by_threshold(period), self.threshold, period, unit, ax)

    def plot(self, *, unit: str | None = None, ax: Axes | None = None) -> Axes:
        """Draws the return levels with their 95% band, and the peaks. Returns the axes."""
        from ..plot._wind import draw_return_levels, gringorten

        periods = 1 + np.geomspace(0.03, max(100, 2 * self.n_years), 40)
        levels = self._levels(yearly_probabilities(periods))
        observed = -1 / np.expm1(-self.rate * gringorten(len(self.peaks)))
        points = observed, np.sort(self.peaks)[::-1], "storm peaks"
        return draw_return_levels(self.fit, periods, levels, self.confint(periods), points, unit, ax)

    def __repr__(self) -> str:
        low, high = self.confint(USUAL_PERIODS)
        levels = self._levels(yearly_probabilities(USUAL_PERIODS))
        sample = f"{len(self.peaks)} storms above {self.threshold:.4g} in {self.n_years:.1f} years"
        title = f"Return levels by {self.fit.dist} ({self.fit.method}), from {sample}"
        return repr(Table({"years": USUAL_PERIODS, "level": levels, "2.5%": low, "97.5%": high}, title))


def _tail(speeds: Floats, threshold: float, dist: str, method: str) -> Fit:
    """Returns the fit of the peaks above the threshold."""
    peaks = speeds[speeds > threshold]
    if len(peaks) < FEWEST_PEAKS:
        raise FitError(
            f"only {len(peaks)} storms exceed the threshold of {threshold:g}, and {FEWEST_PEAKS} are needed; "
            "lower it, or shorten the separation",
            "degenerate",
        )
    if dist == "gpd":
        return fit(peaks, "gpd", method=method, fixed={"loc": threshold})
    return fit(peaks, "exp", method=method, threshold=threshold)


def _warn_of_seasons(speeds: Floats, times: NDArray[Any]) -> None:
    if times.dtype == object:  # Seasons are balanced only in the standard calendar.
        return
    bias = seasonal_bias(speeds, times)
    if abs(bias) > SEASONAL_BIAS:
        kind, effect = ("windy", "high") if bias > 0 else ("quiet", "low")
        warn(
            f"the record has more than its share of the {kind} seasons, so the levels are too {effect}. These "
            "are the return levels, such as the 50-year wind; use whole years"
        )


def of_storms(
    speed: ArrayLike,
    time: ArrayLike,
    dist: str,
    method: str,
    min_coverage: float,
    screen: bool,
    separation: float,
    threshold: float | None,
) -> Storms:
    """Does what `extremes` does with `sample="storms"`, for arguments that have been checked."""
    speeds, times = timed_speeds(speed, time, screen, any_calendar=True)
    is_dead = dead_values(speeds, screen)
    doubts = doubts_of_record(np.where(is_dead, np.nan, speeds) if screen else speeds)
    if is_dead.any() and not screen:
        doubts["stuck"] = f"the sensor was stuck or dead for {is_dead.sum():,} values, and that time counts as missing"
    warn_of(doubts)
    months = periods_of(times, ~np.isnan(speeds) & ~is_dead)
    if months.years_of_values < min_coverage:
        raise FitError(
            f"the record is too short: storms come by season, so they need a year of values, and it has "
            f"{months.years_of_values:.2f}; use a longer one, or lower min_coverage",
            "degenerate",
        )
    if lacking := part_of_a_year(months.times_seen):
        warn(f"{lacking[0].lower()}{lacking[1:-1]}")
    _warn_of_seasons(np.where(is_dead, np.nan, speeds), times)
    used = np.flatnonzero(months.codes >= 0)
    used = used[np.argsort(seconds_of(times[used]), kind="stable")]
    places = used[storm_peaks(speeds[used], seconds_of(times[used]), separation * HOUR)]
    peaks = speeds[places]
    if threshold is None:
        threshold = _threshold_below(peaks, _default_count(months.years_of_values))
    with collected_warnings() as raised:
        tail = _tail(peaks, threshold, dist, method)
    pass_on(raised)
    if dist == "gpd" and tail.n < ENOUGH_FOR_SHAPE:
        warn(
            f"{tail.n} storms are too few to fix the shape of the tail, which needs {ENOUGH_FOR_SHAPE}; use dist='exp'"
        )
    storms = Table({"time": times[places], "speed": peaks})
    return Storms(tail, threshold, storms, months.years_of_values, int(is_dead.sum()) if screen else 0)
