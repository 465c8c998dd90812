"""The likelihood interval of a return level from storm peaks.

The interval holds the level of every rate, scale and shape whose likelihood is close enough to the best. So it allows
for the uncertain number of storms as well as for their uncertain strength.
"""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from .._support.arguments import number
from .._support.array_types import Floats

# These grids are rules of thumb. Above the last shape a tail is too heavy for winds, and the interval is left open.
SHAPES = np.linspace(-0.995, 1.505, 126)
RATE_SCORES = np.linspace(0, 1, 9)  # These are shares of the normal score that the interval allows.
BISECTIONS = 30
SCALE_RANGE = 1e4  # Every scale that matters lies within this factor of the mean excess.


def _log_likelihoods(excesses: Floats, shapes: Floats, scales: Floats) -> Floats:
    """Returns that of the generalised Pareto for each shape and scale, or of the exponential at a shape of 0."""
    reduced = excesses / scales[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log1p(np.maximum(shapes[..., None] * reduced, -1)).sum(axis=-1)
        hazards = np.where(shapes == 0, reduced.sum(axis=-1), logs / shapes)
        return -len(excesses) * np.log(scales) - (1 + shapes) * hazards


def _bisect(is_below: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Returns the scales at which a test that holds for small ones stops holding."""
    for _ in range(BISECTIONS):
        middle = np.sqrt(low * high)
        below = is_below(middle)
        low = np.where(below, middle, low)
        high = np.where(below, high, middle)
    return np.sqrt(low * high)


def excess_at(storms: Floats, shapes: Floats | float, scales: Floats | float) -> Floats:
    """Returns the excess over the threshold that one in so many storms has."""
    logs = np.log(storms)
    with np.errstate(divide="ignore", invalid="ignore"):
        return scales * np.where(np.equal(shapes, 0), logs, np.expm1(shapes * logs) / shapes)


def excess_interval(excesses: Floats, has_shape: bool, storms: Floats, level: float) -> tuple[Floats, Floats]:
    """Returns the interval of the excess that one in each of these numbers of storms has."""
    count = len(excesses)
    score = NormalDist().inv_cdf((1 + number("level", level, 0, 1)) / 2)
    shapes = (SHAPES if has_shape else np.zeros(1))[:, None]
    # A negative shape puts an end at scale / -shape, which must lie above the largest excess.
    smallest = np.maximum(-shapes * excesses.max(), excesses.mean() / SCALE_RANGE)
    largest = np.full_like(smallest, excesses.mean() * SCALE_RANGE)

    def likelihood_rises(scales: Floats) -> Floats:
        return (1 + shapes) * np.mean(excesses / (scales[..., None] + shapes[..., None] * excesses), axis=-1) > 1

    best_scales = _bisect(likelihood_rises, smallest, largest)
    best = _log_likelihoods(excesses, shapes, best_scales)
    ends = []
    for sign in -1, 1:
        rate_factors = np.exp(sign * score * RATE_SCORES / np.sqrt(count))
        lost_to_rate = count * (rate_factors - 1 - np.log(rate_factors))
        least = best.max() - score**2 / 2 + lost_to_rate
        bracket = (smallest, best_scales) if sign < 0 else (best_scales, largest)
        scales = _bisect(
            lambda tried, least=least, sign=sign: (_log_likelihoods(excesses, shapes, tried) > least) == (sign > 0),  # type: ignore[misc]
            *(np.broadcast_to(end, (len(shapes), len(least))) for end in bracket),
        )
        found = excess_at(storms[..., None, None] * rate_factors, shapes, scales)
        ends.append(sign * np.where(best > least, sign * found, -np.inf).max(axis=(-2, -1)))
    is_open = has_shape and best[-1, 0] > best.max() - score**2 / 2
    return ends[0], np.full_like(ends[1], np.inf) if is_open else ends[1]
