"""Extreme winds from annual maxima."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._fitting.arrays import as_floats
from .._fitting.entry_points import fit
from .._inference import profile
from .._inference.bootstrap import bootstrap
from .._inference.estimates import Bootstrap, at_once
from .._results.attributes import plain
from .._results.doubts import warn_of
from .._results.fits import Fit, Fits
from .._results.table import Table
from .._support.array_types import Floats, Indices
from .._support.calendar import periods_of
from .._support.warning import collected_warnings, warn
from ._annual_maxima import (
    annual_maxima,
    check_length,
    dead_values,
    doubt_of_maxima,
    doubts_of_record,
    live_coverage,
    pass_on,
)
from ._coverage import list_periods, timed_speeds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FARTHEST = 10  # As a rule of thumb, a return period of more than this many times the record's length brings a warning.
REPLICATES = 1999  # With one less than 2,000, the ends of the usual intervals fall exactly on replicates.
USUAL_PERIODS = (2, 10, 50)  # The printed table has these return periods, in years.


def yearly_probabilities(period: ArrayLike, n_years: float = np.inf, farthest: float = FARTHEST) -> Floats:
    """Returns the probability that a year's maximum stays below the level of each return period.

    It warns of a period of over `farthest` times a record of `n_years`.
    """
    periods = as_floats(np.ravel(period), "period").reshape(np.shape(period))
    if not np.all((periods > 1) & (periods < np.inf)):
        raise ValueError(f"a return period is a number of years above 1, not {period!r}")
    if periods.max(initial=0) > farthest * n_years:
        warn(f"{n_years:.3g} years are too few to say much of a {periods.max():g}-year wind; see how wide confint is")
    return 1 - 1 / periods


@dataclass(frozen=True, eq=False, repr=False)
class Extremes:
    """A distribution of the year's highest speed.

    Levels are of speeds like the record's: hourly means, if it has those.
    """

    fit: Fit
    years: Indices
    """Those in the fit, each under the calendar year in which it begins."""
    maxima: Floats
    left_out: Mapping[int, float]
    """The incomplete years, with the share of each that the record covers. A stuck sensor covers no time."""
    n_screened: int = 0
    """The number of values that `screen=True` left out."""

    def return_level(self, period: ArrayLike) -> Any:
        """Returns the speed that a year's maximum exceeds once in `period` years on average."""
        return self.fit.ppf(yearly_probabilities(period, len(self.years)))

    @cached_property
    def _replicates(self) -> Bootstrap:
        return bootstrap(self.fit, self.maxima, n_boot=REPLICATES, rng=0)

    def confint(self, period: ArrayLike, level: float = 0.95) -> tuple[Any, Any]:
        """Returns the interval (low, high) of `return_level(period)`.

        A GEV by likelihood has that of the profile likelihood, whose upper end may be infinite. The others are from a
        seeded parametric bootstrap, which for the Gumbel is exact.
        """
        probabilities = yearly_probabilities(period)
        if self.fit.dist == "gev" and self.fit.method == "mle":
            ends = [profile.quantile_interval(self.fit, self.maxima, p, level) for p in probabilities.ravel()]
            low, high = np.reshape(np.transpose(ends), (2, *probabilities.shape))
            return plain(low), plain(high)

        def return_levels(fitted: Fit | Fits) -> Any:
            # The replicates come as one batch, which needs a last axis of its own.
            return fitted.ppf(probabilities if fitted is self.fit else probabilities[..., None])

        return at_once(self._replicates, return_levels).confint(level)

    def plot(self, *, unit: str | None = None, ax: Axes | None = None) -> Axes:
        """Draws the return levels with their 95% band, and the maxima at Gringorten's positions. Returns the axes."""
        from ..plot._wind import draw_return_levels, gringorten

        n_points = 15 if self.fit.dist == "gev" else 60  # Each of a GEV's intervals can need a slow search.
        longest = max(100, 2 * len(self.years))
        periods = 1 + np.geomspace(0.03, longest, n_points)
        levels = self.fit.ppf(yearly_probabilities(periods))
        points = 1 / gringorten(len(self.maxima)), np.sort(self.maxima)[::-1], "annual maxima"
        return draw_return_levels(self.fit, periods, levels, self.confint(periods), points, unit, ax)

    def __repr__(self) -> str:
        levels = self.fit.ppf(yearly_probabilities(USUAL_PERIODS))
        low, high = self.confint(USUAL_PERIODS)
        title = f"Return levels by {self.fit.dist} ({self.fit.method}), from the maxima of {len(self.years)} years"
        table = repr(Table({"years": USUAL_PERIODS, "level": levels, "2.5%": low, "97.5%": high}, title))
        left_out = list_periods(self.left_out, np.array(list(self.left_out.values())), len(self.left_out))
        return f"{table}\nLeft out as incomplete: {left_out}" if left_out else table


def of_annual_maxima(
    speed: ArrayLike, time: ArrayLike, family: str, method: str, min_coverage: float, first_month: int, screen: bool
) -> Extremes:
    """Does what `extremes` does for one series, with arguments that have been checked."""
    speeds, times = timed_speeds(speed, time, screen, any_calendar=True)
    periods = periods_of(times, ~np.isnan(speeds), 12, first_month)
    is_dead = dead_values(speeds, screen)
    if screen:
        speeds = np.where(is_dead, np.nan, speeds)
    years = periods.years
    maxima = annual_maxima(speeds, periods)
    coverage = live_coverage(periods, is_dead, maxima)

    kept = coverage >= min_coverage
    dead_years = years[~kept & (periods.coverage >= min_coverage)]
    if len(dead_years):
        named = ", ".join(map(str, dead_years))
        warn_of({"stuck": f"the sensor was stuck or dead for much of {named}, and that time counts as missing"})
    check_length(family, int(kept.sum()), list_periods(years[~kept], coverage[~kept]), min_coverage)
    warn_of(doubts_of_record(speeds) | doubt_of_maxima(maxima[kept], years[kept]))
    with collected_warnings() as raised:
        fitted = fit(maxima[kept], family, method=method)
    pass_on(raised)
    left_out = dict(zip(years[~kept].tolist(), coverage[~kept].tolist(), strict=True))
    return Extremes(fitted, years[kept], maxima[kept], left_out, int(is_dead.sum()) if screen else 0)
