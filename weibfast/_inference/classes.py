"""Goodness of fit and replicates for data known only to a class or an interval."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.objectives import distances_along
from .._fitting.alignment import aligned
from .._fitting.arrays import as_floats
from .._fitting.censored import Binned, Bounds, Intervals, bounds_in_fit, bounds_of, fit_bounds, source_of
from .._fitting.value_checks import check_values
from .._model.data_rules import DataRules
from .._results.attributes import options_of, seen_law
from .._results.fits import Fit
from .._results.seen_law import SeenLaw
from .._results.table import Table
from .._support.array_types import Floats, Indices, Seed
from .._support.errors import FitError
from .replicates import sample_size

FEWEST_EXPECTED = 5  # This is the usual rule of thumb for a chi-square cell.
# The rest are rules of thumb too.
POINT_MASS = 1e-10  # An interval with less probability than this is taken for a point.
NO_VARIANCE = 1e-20  # Class shares that vary less are equal but for rounding error.
TURNBULL_ITERATIONS = 2000
TURNBULL_TOLERANCE = 1e-7  # The iteration ends when no mass changes by this much.
TINY_MASS = 1e-300  # This prevents a division by 0.


def as_table(fit: Fit, x: Any, weights: Any) -> tuple[Binned, bool]:
    """Returns the values counted into the fit's own classes, and whether they say more than those counts do."""
    options = options_of(fit)
    edges = np.array(options.edges)
    values = as_floats(x)
    weights = aligned(x, weights, "weights")
    check_values(values, weights, DataRules(calm=min(options.calm, 0)))
    counts = np.ones(len(values)) if weights is None else as_floats(weights, "weights")
    used = ~np.isnan(values) & (counts > 0)
    places = np.clip(np.searchsorted(edges, values[used], "right") - 1, 0, len(edges) - 2)
    table = Binned(edges, np.bincount(places, counts[used], len(edges) - 1))
    return table, len(np.unique(values[used])) > int(np.count_nonzero(table.counts))


def class_masses(distribution: SeenLaw, upper_edges: Floats) -> Floats:
    """Returns the probability of each class. The first and the last take all that lies beyond them."""
    return -np.diff(distribution.sf(upper_edges[:-1]), prepend=1, append=0)


def _with_open_ends(bounds: Bounds, fit: Fit) -> Bounds:
    """Adds empty classes for what the distribution puts below and above the table."""
    left, right, weights = bounds
    distribution = seen_law(fit)
    if left[0] > options_of(fit).calm_edge and distribution.cdf(left[0]) > 0:
        right = np.append(left[0], right)
        left = np.append(-np.inf, left)
        weights = np.append(0, weights)
    if distribution.sf(right[-1]) > 0:
        left = np.append(left, right[-1])
        right = np.append(right, np.inf)
        weights = np.append(weights, 0)
    return left, right, weights


def table_sampler(
    fit: Fit, data: Binned | Intervals, parametric: bool, beyond: bool = False
) -> Callable[[np.random.Generator], Bounds]:
    """Returns a function that draws new counts, from the fit (which needs classes) or from the data's own counts.

    With `beyond`, draws outside the table get classes of their own; in its end classes they would bias a refit.
    """
    options = options_of(fit)
    bounds = bounds_of(data, options)
    if parametric and beyond and options.method == "mle":
        bounds = _with_open_ends(bounds, fit)
    left, right, weights = bounds
    drawn = ~np.isnan(right)
    if parametric and not options.censors:
        drawn &= right > options.calm_edge  # The fit says nothing of the calms, so their counts stay.
    total = weights[drawn].sum()
    n = sample_size(total)
    shares = class_masses(seen_law(fit), right[drawn]) if parametric else weights[drawn] / total

    def sampler(rng: np.random.Generator) -> Bounds:
        counts = weights.copy()
        counts[drawn] = rng.multinomial(n, shares)
        return left, right, counts

    return sampler


def _gaps(distribution: SeenLaw, bounds: Bounds, knots: Floats) -> Floats:
    """Returns the sample's distribution function less the fitted one, just below and at each knot.

    An interval's weight is spread within it as the fit spreads it. If the fit is true, that leaves no bias, whatever
    decided the intervals.
    """
    left, right, weights = bounds
    cdf = distribution.cdf(knots)
    shares = weights / weights.sum()
    first = np.searchsorted(knots, left)
    last = np.searchsorted(knots, right)
    mass = cdf[last] - cdf[first]
    is_wide = mass > POINT_MASS
    # Against the fitted probability, the sample's function rises linearly over an interval and jumps at a point.
    slopes = np.where(is_wide, shares / np.where(is_wide, mass, 1), 0)
    density = np.cumsum(np.bincount(first, slopes, len(cdf)) - np.bincount(last, slopes, len(cdf)))
    jumps = np.bincount(last, np.where(is_wide, 0, shares), len(cdf))
    gaps = np.cumsum(np.append(0, density[:-1] * np.diff(cdf)) + jumps) - cdf
    return np.column_stack([gaps - jumps, gaps]).ravel()


def _cell_starts(expected: Floats) -> Indices:
    """Returns each chi-square cell's first class, joining neighbours until every cell expects enough."""
    starts = [0]
    held = 0.0
    for place, count in enumerate(expected):
        held += count
        if held >= FEWEST_EXPECTED and expected[place + 1 :].sum() >= FEWEST_EXPECTED:
            starts.append(place + 1)
            held = 0.0
    return np.array(starts, np.intp)


class TableJudge:
    """The statistics of a fit beside a table, and beside its replicates."""

    def __init__(self, fit: Fit, data: Binned | Intervals) -> None:
        self.fit = fit
        self.data = data
        self.options = options_of(fit)
        self.bounds = bounds_in_fit(bounds_of(data, self.options), self.options)
        left, right, weights = self.bounds
        self.n = float(weights.sum())
        if not self.n > 0:
            raise FitError("there is no usable row; check the data, or lower the calm limit", "empty")
        self.knots = np.unique(np.concatenate([left, right]))
        self.distribution = seen_law(fit)
        self.has_classes = isinstance(data, Binned)
        self.gaps = _gaps(self.distribution, self.bounds, self.knots)
        self.starts = _cell_starts(self.n * class_masses(self.distribution, right)) if self.has_classes else None

    def _distances(self, distribution: SeenLaw, gaps: Floats) -> dict[str, float]:
        # Each knot has two gaps, one just below it and one at it.
        log_cdf = np.repeat(distribution.log_cdf(self.knots), 2)
        log_sf = np.repeat(distribution.log_sf(self.knots), 2)
        ks, cvm, ad = distances_along(log_cdf, log_sf, gaps)
        return {"ks": ks, "cvm": self.n * cvm, "ad": self.n * ad}

    def _counts(self, distribution: SeenLaw, bounds: Bounds) -> tuple[Floats, Floats]:
        """Returns the observed and the expected count of each chi-square cell."""
        assert self.starts is not None
        _, right, observed = bounds
        expected = observed.sum() * class_masses(distribution, right)
        return np.add.reduceat(observed, self.starts), np.add.reduceat(expected, self.starts)

    def _tested(self, distribution: SeenLaw, bounds: Bounds, gaps: Floats) -> dict[str, float]:
        """Returns the statistics that have p-values."""
        if not self.has_classes:
            return {**self._distances(distribution, gaps), "chisq": np.nan, "lr": np.nan}
        observed, expected = self._counts(distribution, bounds)
        seen = observed > 0
        with np.errstate(divide="ignore", invalid="ignore"):
            chisq = np.nansum((observed - expected) ** 2 / expected)
            ratio = 2 * observed[seen] @ np.log(observed[seen] / expected[seen])
        return {**self._distances(distribution, gaps), "chisq": float(chisq), "lr": float(ratio)}

    def _frequency_statistics(self) -> dict[str, float]:
        """Returns the statistics that compare the classes' relative frequencies, which intervals do not have."""
        if not self.has_classes:
            return dict.fromkeys(("rmse", "rrmse", "mae", "mape", "r2", "power_error"), np.nan)
        left, right, counts = self.bounds
        shares = counts / self.n
        residuals = np.abs(shares - class_masses(self.distribution, right))
        mean_square = np.mean(residuals**2)
        variance = shares.var()
        occupied = shares > 0
        midpoints = (np.maximum(left, 0) + right)[occupied] / 2
        mean_cube = shares[occupied] @ np.maximum(midpoints, 0) ** 3
        return {
            "rmse": float(np.sqrt(mean_square)),
            "rrmse": float(np.sqrt(mean_square) / shares.mean()),
            "mae": float(residuals.mean()),
            "mape": float(100 * np.mean(residuals[occupied] / shares[occupied])),
            "r2": float(1 - mean_square / variance) if variance > NO_VARIANCE else np.nan,
            "power_error": float(self.distribution.mean_cube() / mean_cube - 1) if 0 < mean_cube < np.inf else np.nan,
        }

    def cells(self) -> Table | None:
        """Returns the chi-square cells, or None for intervals."""
        if self.starts is None:
            return None
        _, right, _ = self.bounds
        upper = np.append(right[self.starts[1:] - 1], np.inf)
        observed, expected = self._counts(self.distribution, self.bounds)
        return Table({"upper": upper, "observed": observed, "expected": expected})

    def statistics(self) -> dict[str, float]:
        """Returns all the statistics of the data."""
        return {**self._tested(self.distribution, self.bounds, self.gaps), **self._frequency_statistics()}

    def replicates(self, count: int, rng: Seed) -> list[dict[str, float]]:
        """Returns the statistics of each replicate that could be refitted.

        Classes are drawn from the fit. What decided other intervals is unknown, so they are resampled, and the data's
        own gaps are subtracted from each replicate's (Babu and Rao's correction).
        """
        if self.options.source not in (source_of(self.data), "parameters"):
            raise ValueError("p-values refit the model, so they need the data in the form that it was fitted to")
        sampler = table_sampler(self.fit, self.data, parametric=self.has_classes)
        generator = np.random.default_rng(rng)
        found = []
        for _ in range(count):
            bounds = sampler(generator)
            refit = Fit(self.options, fit_bounds(self.options, bounds)) if self.options.estimated else self.fit
            if refit.status not in ("ok", "boundary", "unbounded"):
                continue
            distribution = seen_law(refit)
            used = bounds_in_fit(bounds, self.options)
            gaps = _gaps(distribution, used, self.knots)
            if self.has_classes:
                found.append(self._tested(distribution, used, gaps))
            else:
                found.append(self._tested(self.distribution, used, gaps - self.gaps))
        return found


def turnbull(bounds: Bounds) -> tuple[Floats, Floats]:
    """Returns Turnbull's nonparametric distribution function: the knots, each twice, and its values there."""
    left, right, weights = bounds
    knots = np.unique(np.concatenate([left, right]))
    # Cell 2j is knot j itself, and cell 2j + 1 the stretch above it.
    n_cells = 2 * len(knots) - 1
    left_cell = 2 * np.searchsorted(knots, left)
    right_cell = 2 * np.searchsorted(knots, right)
    is_exact = left_cell == right_cell
    used = weights > 0
    first = np.where(is_exact, left_cell, left_cell + 1)[used]  # An interval is open on the left.
    stop = right_cell[used] + 1
    shares = weights[used] / weights.sum()

    # Every stretch starts with some mass, and a knot only if a value lies exactly there.
    has_exact_value = np.bincount(right_cell[is_exact & used], minlength=n_cells) > 0
    masses = np.where(np.arange(n_cells) % 2, 1.0, has_exact_value)
    for _ in range(TURNBULL_ITERATIONS):
        # Each interval divides its share among its cells in proportion to their masses.
        below = np.append(0, np.cumsum(masses))
        claims = shares / np.maximum(below[stop] - below[first], TINY_MASS)
        growth = np.cumsum(np.bincount(first, claims, n_cells + 1) - np.bincount(stop, claims, n_cells + 1))[:-1]
        before = masses
        masses = masses * np.maximum(growth, 0)
        if np.abs(masses - before).max() < TURNBULL_TOLERANCE:
            break
    return np.repeat(knots, 2), np.append(0, np.cumsum(masses))
