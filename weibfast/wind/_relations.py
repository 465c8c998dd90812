"""The straight lines that predict a site's speed from a reference's, one for each sector of the reference."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._support.array_types import Floats, Indices

McpMethod = Literal["variance_ratio", "regression"]
# These are rules of thumb.
FEWEST_IN_SECTOR = 100  # With fewer concurrent values, a sector takes the line of all the sectors together.
FOLDS = 12  # The cross-validation leaves out this many stretches in turn, which for a year are about months.


def correlation(x: Floats, y: Floats) -> float:
    """Returns the correlation over the times that both have, or NaN if either does not vary there."""
    both = ~np.isnan(x + y)
    if both.sum() < 2 or not (np.ptp(x[both]) and np.ptp(y[both])):
        return np.nan
    return float(np.corrcoef(x[both], y[both])[0, 1])


@dataclass(frozen=True)
class Lines:
    """A line for each sector, and a last one for all of them together, which also serves times without a sector."""

    slopes: Floats
    intercepts: Floats
    correlations: Floats
    counts: Indices

    @staticmethod
    def of(site: Floats, reference: Floats, sectors: Indices, n_sectors: int, method: McpMethod) -> "Lines":
        """Fits concurrent speeds. A time without a sector has the number `n_sectors`."""
        members = [sectors == number for number in range(n_sectors)] + [np.ones(len(site), bool)]
        counts = np.array([each.sum() for each in members])
        correlations = np.array([correlation(site[each], reference[each]) for each in members])
        lines = []
        for own, count, linear in zip(members, counts, correlations, strict=True):
            has_own_line = count >= FEWEST_IN_SECTOR and not np.isnan(linear)
            used = own if has_own_line else members[-1]
            # The ratio of the standard deviations keeps the variance. Regression shrinks it by the correlation.
            slope = site[used].std() / reference[used].std()
            if method == "regression":
                slope *= linear if has_own_line else correlations[-1]
            lines.append((slope, site[used].mean() - slope * reference[used].mean()))
        slopes, intercepts = np.transpose(lines)
        return Lines(slopes, intercepts, correlations, counts)

    def predict(self, reference: Floats, sectors: Indices) -> Floats:
        """Returns the site's speeds. Where a line falls below 0, the site is calm."""
        return np.maximum(self.intercepts[sectors] + self.slopes[sectors] * reference, 0)


def cross_validated_error(
    site: Floats, reference: Floats, sectors: Indices, n_sectors: int, method: McpMethod
) -> float:
    """Returns the standard error of the predicted mean speed, as a share of it.

    Each stretch of the concurrent period is predicted from the others. The lines rest on all the stretches, so their
    error is about that of one stretch's mean over the root of the number of stretches.
    """
    errors = []
    for stretch in np.array_split(np.arange(len(site)), FOLDS):
        others = np.delete(np.arange(len(site)), stretch)
        with np.errstate(divide="ignore", invalid="ignore"):
            lines = Lines.of(site[others], reference[others], sectors[others], n_sectors, method)
        errors.append(np.mean(lines.predict(reference[stretch], sectors[stretch]) - site[stretch]))
    return float(np.sqrt(np.mean(np.square(errors)) / FOLDS) / site.mean())


def mean_veers(site: Floats, reference: Floats, sectors: Indices, n_sectors: int) -> Floats:
    """Returns by how many degrees the site's direction lies clockwise of the reference's, in the order of `Lines`."""
    turns = np.nan_to_num(np.exp(1j * np.radians(site - reference)))
    by_sector = [turns[sectors == number] for number in range(n_sectors)]
    sums = [each.sum() if np.count_nonzero(each) >= FEWEST_IN_SECTOR else turns.sum() for each in by_sector]
    return np.angle([*sums, turns.sum()], deg=True)
