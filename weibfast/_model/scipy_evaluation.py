"""Answering the core's questions about a SciPy distribution. `_core/families/in_python.pyx` asks them.

The core's `law` holds the inverse of the scale and then the further coordinates, which are the shapes or their logs.
It asks about s, a value less the location, and SciPy's standard form is evaluated at v = s / scale.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from .._support.array_types import Floats

# Central differences with this step give slopes to about 1e-9, and second derivatives to about 1e-7.
STEP = 1e-4
# Nearer than this to an end of the support, the steps shrink no further, or they would be lost in rounding.
CLOSEST_TO_END = 1e-9
MOST_VALUES_FOR_START = 10_000  # SciPy's own fit of more values would be slow, and no better as a start.
QUARTILES = (0.25, 0.5, 0.75)
TRIAL_SHAPES = (-2.5, -0.5, -0.1, 0.1, 0.5, 1.0, 3.0)  # Most distributions take some of these.
Logs = Callable[..., Floats]  # It is the log of SciPy's density or of one of its tails.


def _pairs(count: int) -> Iterator[tuple[int, int]]:
    """Yields the pairs of coordinates, in the core's order of second derivatives."""
    return ((a, b) for a in range(count) for b in range(a + 1))


@cache
def _stencil(count: int) -> Floats:
    """Returns the directions of the steps up: along each coordinate, and then along each pair of different ones."""
    units = np.eye(count)
    return np.array([*units, *(units[a] + units[b] for a, b in _pairs(count) if a != b)])


def _representative(values: Floats, weights: Floats) -> Floats:
    """Returns unweighted values with about the same distribution, and with the same smallest and largest."""
    order = np.argsort(values)
    shares = np.cumsum(weights[order]) / weights.sum()
    count = min(max(round(weights.sum()), len(values)), MOST_VALUES_FOR_START)
    chosen = values[order][np.searchsorted(shares, (np.arange(count) + 0.5) / count)]
    chosen[[0, -1]] = values.min(), values.max()
    return chosen


class ScipyEvaluation:
    def __init__(self, distribution: Any, are_positive: Sequence[bool]) -> None:
        self.distribution = distribution
        self.are_positive = are_positive  # The coordinate of such a shape is its log.

    def _shapes(self, further: Sequence[Any]) -> list[Any]:
        return [np.exp(each) if is_log else each for each, is_log in zip(further, self.are_positive, strict=False)]

    def _evaluate(self, function: Logs, law: Sequence[Any], s: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = function(law[0] * s, *self._shapes(law[1:]))
            return logs + np.log(law[0]) if function == self.distribution.logpdf else logs

    def _steps(self, law: Floats, s: Floats) -> Floats:
        """Returns the step in each coordinate for each value. Near an end of the support, the first two shrink."""
        v = law[0] * s
        with np.errstate(all="ignore"):
            low, high = self.distribution.support(*self._shapes(law[1:].tolist()))
            room = np.maximum(np.minimum(abs(v - low), abs(high - v)), CLOSEST_TO_END)
            steps = np.full((2 + len(self.are_positive), len(s)), STEP)
            steps[0] *= np.minimum(room, 1 + abs(v)) / law[0]
            steps[1] *= np.minimum(room / abs(v), 1)
        return steps

    def _jets(self, function: Logs, law: Floats, s: Floats) -> Floats:
        """Returns the function's values, and below them its first and second derivatives by central differences."""
        steps = self._steps(law, s)
        count = len(steps)
        directions = np.concatenate([np.zeros((1, count)), _stencil(count), -_stencil(count)])
        location, log_shape, *further = np.moveaxis(directions[..., None] * steps, 1, 0)
        moved = [law[0] * np.exp(log_shape), *(own + change for own, change in zip(law[1:], further, strict=False))]
        found = self._evaluate(function, moved, s - location)
        centre = found[0]
        up, down = np.split(found[1:], 2)
        with np.errstate(all="ignore"):
            slopes = (up - down)[:count] / (2 * steps)
            bends = up + down - 2 * centre
            of_pairs = iter(bends[count:])
            curves = [
                (bends[a] if a == b else (next(of_pairs) - bends[a] - bends[b]) / 2) / (steps[a] * steps[b])
                for a, b in _pairs(count)
            ]
        derivatives = np.concatenate([slopes, curves])
        # A step can still cross an end of the support, where the function has no derivative.
        return np.vstack([centre, np.where(np.isfinite(derivatives), derivatives, 0)])

    def log_density(self, law: Floats, s: Floats) -> Floats:
        return self._evaluate(self.distribution.logpdf, law.tolist(), s)

    def log_lower(self, law: Floats, s: Floats) -> Floats:
        return self._evaluate(self.distribution.logcdf, law.tolist(), s)

    def log_upper(self, law: Floats, s: Floats) -> Floats:
        return self._evaluate(self.distribution.logsf, law.tolist(), s)

    def log_density_jets(self, law: Floats, s: Floats) -> Floats:
        return self._jets(self.distribution.logpdf, law, s)

    def log_lower_jets(self, law: Floats, s: Floats) -> Floats:
        return self._jets(self.distribution.logcdf, law, s)

    def log_upper_jets(self, law: Floats, s: Floats) -> Floats:
        return self._jets(self.distribution.logsf, law, s)

    def quantiles(self, law: Floats, probabilities: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.distribution.ppf(probabilities, *self._shapes(law[1:].tolist())) / law[0]

    def moments(self, law: Floats) -> Floats:
        """Returns the mean of s, and its second and third central moments."""
        with np.errstate(all="ignore"):
            shapes = self._shapes(law[1:].tolist())
            mean, variance, skewness = self.distribution.stats(*shapes, scale=1 / law[0], moments="mvs")
            return np.array([mean, variance, skewness * variance**1.5])

    def _log_likelihood(self, parameters: Floats, values: Floats) -> float:
        total = self.distribution.logpdf(values, *parameters).sum()
        return total if np.isfinite(total) else -np.inf

    def _through_quartiles(self, shapes: Floats, loc: float, scale: float, values: Floats) -> Floats:
        """Returns the parameters with any loc and scale that are NaN set from the median and the quartiles."""
        low, middle, high = self.distribution.ppf(QUARTILES, *shapes)
        first, median, third = np.quantile(values, QUARTILES)
        if np.isnan(scale):
            scale = (third - first) / (high - low) if np.isnan(loc) or not middle else abs((median - loc) / middle)
        return np.array([*shapes, median - scale * middle if np.isnan(loc) else loc, scale])

    def _rough_guess(self, given: Floats, values: Floats) -> Floats:
        """Returns the likeliest of a few distributions that have the given parameters and about the right quartiles."""
        choices = [TRIAL_SHAPES if np.isnan(shape) else [shape] for shape in given[:-2]]
        trials = [
            self._through_quartiles(np.array(shapes), given[-2], given[-1], values) for shapes in product(*choices)
        ]
        return max(trials, key=lambda parameters: self._log_likelihood(parameters, values))

    def start(self, given: Floats, values: Floats, weights: Floats) -> Floats:
        """Returns the best that SciPy's `fit` finds, or NaN. `given` holds the fixed parameters and then the starts.

        It runs from its own start, which takes no account of the data for most distributions, and from a rough guess.
        """
        fixed, starts = np.split(given, 2)
        holding = [*(f"f{place}" for place in range(len(self.are_positive))), "floc", "fscale"]
        held = {name: value for name, value in zip(holding, fixed, strict=True) if not np.isnan(value)}
        if len(held) == len(holding):
            return fixed
        sample = _representative(values, weights)
        with np.errstate(all="ignore"):
            guess = self._rough_guess(np.where(np.isnan(fixed), starts, fixed), sample)
            found = [guess]
            for shapes, keywords in ((), {}), (guess[:-2], {"loc": guess[-2], "scale": guess[-1]}):
                with suppress(ValueError, RuntimeError):  # SciPy raises these when its fit fails.
                    found.append(np.array(self.distribution.fit(sample, *shapes, **keywords, **held)))
            best = max(found, key=lambda parameters: self._log_likelihood(parameters, sample))
        return best if np.isfinite(best).all() else np.full(len(best), np.nan)
