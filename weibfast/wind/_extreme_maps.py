"""Extreme winds in every cell of a cube."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._fitting.arrays import as_native
from .._fitting.entry_points import fit_many
from .._results.attributes import options_of, rows_of
from .._results.doubts import about_some, warn_of
from .._results.fits import Fits
from .._support.array_labels import Labels, in_order_of, is_data_array
from .._support.array_types import Floats, Indices
from .._support.calendar import Periods, in_own_calendar, periods_of
from .._support.cf_values import true_values
from .._support.warning import collected_warnings, warn
from ._annual_maxima import DEAD_SHARE, FEWEST_YEARS, OUTLIER_RATIO, check_length, dead_values, doubt_of_maxima, pass_on
from ._coverage import list_periods
from ._extremes import Extremes, yearly_probabilities

YEAR_FIGURES = ("maximum", "live", "dead")
BLOCK_LIMIT = "32 MiB"  # A rule of thumb. Screening needs several times the memory of the values.


@dataclass(frozen=True, eq=False, repr=False)
class ExtremeMaps:
    """The distribution of the year's highest speed in each cell. Its figures are DataArrays."""

    fit: Fits
    maxima: Any
    """The maxima by cell and year, with NaN for a year that was left out."""
    n_screened: Any
    """The number of values in each cell that `screen=True` left out."""

    def _by_period(self, probabilities: Floats, period: ArrayLike, levels: Floats) -> Any:
        """Returns levels, whose first axis is that of the flattened periods, with their labels."""
        cells = self.maxima.isel(year=0, drop=True)
        found = cells.expand_dims(period=np.ravel(period)).copy(data=levels).rename("return_level")
        found.attrs["long_name"] = "speed that a year's maximum exceeds once in the period, in years"
        return found if probabilities.ndim else found.isel(period=0)

    def return_level(self, period: ArrayLike) -> Any:
        """Returns the map of the speed that is exceeded once in `period` years. Several periods add a dimension."""
        probabilities = yearly_probabilities(period, int(self.fit.n.max()))
        along_first_axis = probabilities.reshape(-1, *[1] * len(self.fit.shape))
        return self._by_period(probabilities, period, self.fit.ppf(along_first_axis))

    def confint(self, period: ArrayLike, level: float = 0.95) -> tuple[Any, Any]:
        """Returns maps of the ends of `Extremes.confint`. A GEV needs a search in each cell, which is slow."""
        probabilities = yearly_probabilities(period)
        ends = np.full((2, probabilities.size, *self.fit.shape), np.nan)
        maxima = self.maxima.values
        in_scale_units: dict[int, Floats] = {}  # A Gumbel's interval depends only on the number of years.
        for cell in zip(*np.nonzero(np.asarray(self.fit.status) == "ok"), strict=True):
            own = self.fit[cell]
            loc = own.params["loc"]
            scale = own.params["scale"]
            if own.dist != "gumbel" or own.n not in in_scale_units:
                is_kept = ~np.isnan(maxima[cell])
                one = Extremes(own, self.maxima["year"].values[is_kept], maxima[cell][is_kept], {})
                in_scale_units[own.n] = (np.array(one.confint(np.ravel(period), level)) - loc) / scale
            ends[(..., *cell)] = loc + scale * in_scale_units[own.n]
        return self._by_period(probabilities, period, ends[0]), self._by_period(probabilities, period, ends[1])

    def __repr__(self) -> str:
        return (
            f"Annual maxima of up to {self.maxima.sizes['year']} years. Use return_level(50) for a map.\n{self.fit!r}"
        )


def _year_figures(block: NDArray[Any], screen: bool) -> Floats:
    """Returns each cell's YEAR_FIGURES: its maximum, and the numbers of its values that are live and that are dead."""
    speeds = as_native(block)
    is_dead = dead_values(speeds, screen)
    live = np.where(is_dead, np.nan, speeds) if screen else speeds
    maxima = np.fmax.reduce(live, axis=-1).astype(np.float64)
    # A negative speed is invalid, and an infinite maximum gives its cell that status.
    maxima = np.where(np.fmin.reduce(live, axis=-1) < 0, np.inf, maxima)
    n_dead = is_dead.sum(axis=-1)
    return np.stack([maxima, (~np.isnan(speeds)).sum(axis=-1) - n_dead, n_dead], axis=-1)


def _figures_by_year(speed: Any, dim: str, periods: Periods, screen: bool) -> Floats:
    """Returns YEAR_FIGURES along the first axis, for each cell and year. A lazy cube is read a year at a time."""
    cube = speed.transpose(..., dim).data
    years = []
    for year in range(len(periods.starts)):
        rows = np.flatnonzero(periods.codes == year)
        are_adjacent = rows[-1] - rows[0] == len(rows) - 1
        values = cube[..., rows[0] : rows[-1] + 1] if are_adjacent else cube[..., rows]
        if speed.chunks:
            sizes = (*["auto"] * (values.ndim - 1), -1)
            values = values.rechunk(sizes, block_size_limit=BLOCK_LIMIT)
            chunks = (*values.chunks[:-1], len(YEAR_FIGURES))
            years.append(values.map_blocks(_year_figures, screen, chunks=chunks, meta=np.empty((0,) * values.ndim)))
        else:
            years.append(_year_figures(values, screen))
    return np.moveaxis(np.asarray(np.stack(years, axis=-2)), -1, 0)


def _warn_of_outliers(maxima: Floats, years: Indices, keys: dict[str, NDArray[Any]]) -> None:
    """Warns of cells with a maximum that is far too high. Only those with a leap between two maxima need a look."""
    affected = np.zeros(maxima.shape[:-1], bool)
    first: dict[str, str] = {}
    ordered = np.sort(maxima, axis=-1)
    has_leap = np.any(ordered[..., 1:] > OUTLIER_RATIO * ordered[..., :-1], axis=-1)
    for cell in zip(*np.nonzero(has_leap), strict=True):
        is_kept = np.isfinite(maxima[cell])
        found = doubt_of_maxima(maxima[cell][is_kept], years[is_kept])
        affected[cell] = bool(found)
        first = first or found
    warn_of({code: about_some(text, affected, keys) for code, text in first.items()})


def _kept_maxima(maxima: Floats, coverage: Floats, family: str, min_coverage: float, keys: dict[str, Any]) -> Floats:
    """Returns the maxima with NaN for the years that do not count, and warns of cells that lack years of their own."""
    # The median of each cell's maxima, from those that it has.
    counts = np.count_nonzero(~np.isnan(maxima), axis=-1)[..., None]
    middles = np.concatenate([np.maximum(counts - 1, 0) // 2, counts // 2], axis=-1)
    median = np.take_along_axis(np.sort(maxima, axis=-1), middles, axis=-1).mean(axis=-1, keepdims=True)
    is_kept = (coverage >= min_coverage) & (maxima >= DEAD_SHARE * median)
    n_years = is_kept.sum(axis=-1)
    lacks_years = (n_years < n_years.max()) & (counts[..., 0] > 0)
    if lacks_years.any():
        text = (
            "years with gaps or a stuck sensor were left out. Such a cell is still fitted if it keeps at least "
            f"{FEWEST_YEARS[family]} years"
        )
        warn(about_some(text, lacks_years, keys))
    return np.where(is_kept & (n_years >= FEWEST_YEARS[family])[..., None], maxima, np.nan)


def of_cube(
    speed: Any, time: Any, family: str, method: str, min_coverage: float, first_month: int, screen: bool
) -> ExtremeMaps:
    """Does what `extremes` does for a DataArray of several dimensions, with arguments that have been checked."""
    if not is_data_array(time) or time.ndim != 1 or time.dims[0] not in speed.dims:
        raise ValueError("for a cube, time is the name of its coordinate of times, or that coordinate itself")
    (dim,) = time.dims
    times = in_own_calendar(in_order_of(speed, time, "time"))
    periods = periods_of(times, True, 12, first_month)
    labels = Labels.of(speed, tuple(each for each in speed.dims if each != dim), on_results=True)
    maxima, n_live, n_dead = _figures_by_year(true_values(speed), dim, periods, screen)
    coverage = periods.coverage * n_live / np.bincount(periods.codes[periods.codes >= 0])
    keys = labels.keys(maxima.shape[:-1])

    best_coverage = coverage.reshape(-1, coverage.shape[-1]).max(axis=0)
    is_complete = best_coverage >= min_coverage
    incomplete = list_periods(periods.years[~is_complete], best_coverage[~is_complete])
    check_length(family, int(is_complete.sum()), incomplete, min_coverage)
    maxima = _kept_maxima(maxima, coverage, family, min_coverage, keys)
    _warn_of_outliers(maxima, periods.years, keys)
    with collected_warnings() as raised:
        fits = fit_many(maxima, family, method=method)
    pass_on(raised)
    units = {"units": speed.attrs["units"]} if "units" in speed.attrs else {}
    return ExtremeMaps(
        Fits(options_of(fits), rows_of(fits).array, labels=labels),
        labels.attach(maxima, "year").assign_coords(year=periods.years).assign_attrs(units),
        labels.attach(n_dead.sum(axis=-1).astype(np.int64) if screen else np.zeros(fits.shape, np.int64)),
    )
