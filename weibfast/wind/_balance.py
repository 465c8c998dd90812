"""How evenly a record holds the calendar months, and what balancing them would change."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._support.array_types import Floats
from .._support.calendar import Times, periods_of, whole_percent
from .._support.warning import collected_warnings
from ._coverage import list_periods, part_of_a_year
from ._seasons import MIN_COVERAGE, seasonal_weights

UNEVEN = 1.25  # A rule of thumb: a month stands out if it appears this factor more or less often than the median one.


@dataclass(frozen=True)
class SeasonalCorrection:
    """The relative changes that `seasonal_weights` makes to a record's measured figures."""

    mean: float
    power_density: float
    min_coverage: float
    left_out: str  # The months that have too few values to get a weight, in words.


def uneven_months(times_seen: Floats) -> tuple[NDArray[np.bool_], float]:
    """Returns which calendar months appear unusually often or seldom, and how often the others appear."""
    median = np.median(times_seen)
    is_uneven = (times_seen > UNEVEN * median) | (times_seen < median / UNEVEN)
    usual = median if is_uneven.all() else np.median(times_seen[~is_uneven])
    return is_uneven, float(usual)


def seasonal_correction(speed: Floats, times: Times) -> SeasonalCorrection:
    """Returns what balancing the seasons changes, in a record that has values in every calendar month.

    The limit on a month's coverage is the default of `seasonal_weights`. Where that would leave a calendar month out
    altogether, it is the highest whole percentage that does not.
    """
    periods = periods_of(times, ~np.isnan(speed))
    best_of_each_month = [periods.coverage[periods.months == month].max() for month in range(12)]
    min_coverage = min(MIN_COVERAGE, whole_percent(min(best_of_each_month)) / 100)
    with collected_warnings():  # The result names the months that these would.
        weights = seasonal_weights(times, speed, min_coverage=min_coverage)
    used = weights > 0

    def change_in_moment(order: int) -> float:
        return float(np.average(speed[used] ** order, weights=weights[used]) / np.nanmean(speed**order) - 1)

    is_left_out = periods.coverage < min_coverage
    left_out = list_periods(periods.starts[is_left_out], periods.coverage[is_left_out])
    return SeasonalCorrection(change_in_moment(1), change_in_moment(3), min_coverage, left_out)


def seasonal_bias(speed: Floats, times: Times) -> float:
    """Returns the share by which a record's mean speed exceeds that with the seasons balanced.

    It is 0 if a calendar month is absent, because nothing is then known of that month.
    """
    if part_of_a_year(periods_of(times, ~np.isnan(speed)).times_seen):
        return 0.0
    return 1 / (1 + seasonal_correction(speed, times).mean) - 1
