"""Drawing and fitting replicate samples piece by piece, so that memory holds one piece for each worker."""

from collections.abc import Callable, Iterator

import numpy as np

from .._core.batch import StopFlag
from .._results.attributes import options_of, rows_of, seen_law
from .._results.fits import Fit
from .._support.array_types import Floats, Seed
from .._support.threads import share
from .dependence import Autoregression
from .rounding import RoundingGrid

# A sampler draws that many samples, and returns them with their weights or None.
Sampler = Callable[[np.random.Generator, int], tuple[Floats, Floats | None]]

# A piece holds at most a megabyte of values and this many samples, both rules of thumb. Each piece has its own
# generator, so a change to either would change every seeded result.
PIECE_VALUES = 1 << 17
PIECE_ROWS = 256
WHOLE_TOLERANCE = 1e-6  # Weights that add up to a whole number within this share are taken for counts.


def replicate(count: int, n: int, rng: Seed, workers: int, job: Callable[[np.random.Generator, slice], None]) -> None:
    """Calls `job` on slices that cover `count` rows of n values. A slice's generator depends on the seed alone."""
    entropy = np.random.default_rng(rng).integers(2**63, size=2).tolist()
    rows = min(max(PIECE_VALUES // max(n, 1), 1), PIECE_ROWS)

    def work(firsts: Iterator[int], stop: StopFlag) -> None:
        for first in firsts:
            generator = np.random.Generator(np.random.SFC64([*entropy, first]))
            job(generator, slice(first, min(first + rows, count)))

    share(work, range(0, count, rows), workers)


def sample_size(total: float) -> int:
    """Returns the sum of the weights as a whole number, or raises if it is not one."""
    if abs(total - round(total)) > WHOLE_TOLERANCE * total or total < 1:
        raise ValueError(f"the weights add up to {total:g}, but replicates need a sample size; give counts as weights")
    return round(total)


def _serial_probabilities(model: Autoregression, rng: np.random.Generator, size: tuple[int, int]) -> Floats:
    """Returns uniform values that depend on each other as the model's scores do."""
    from scipy.signal import lfilter
    from scipy.special import ndtr

    warm_up = len(model.impulses)
    shocks = rng.standard_normal((size[0], warm_up + size[1]))
    return ndtr(lfilter(model.impulses[:1], np.append(1, -model.coefficients), shocks)[:, warm_up:])


def parametric(
    fit: Fit, n: int, grid: RoundingGrid | None, dependence: Autoregression | None = None, for_ranking: bool = False
) -> Sampler:
    """Returns a sampler of the fitted distribution as it is seen, rounded to the grid, with the given dependence.

    Rows that are `for_ranking` may come sorted.
    """
    options = options_of(fit)
    row = rows_of(fit)
    may_be_negative = grid or options.family.whole_line or row.threshold < 0
    seen = seen_law(fit)

    def sampler(rng: np.random.Generator, rows: int) -> tuple[Floats, None]:
        if dependence:
            x = seen.ppf(_serial_probabilities(dependence, rng, (rows, n)))
        elif options.truncates:
            x = seen.ppf(rng.random((rows, n)))
        else:
            x = options.family.draws(rng, (rows, n), row.estimates, for_ranking)
        if grid:
            x = grid.snap(x)
        if may_be_negative and options.of_speeds:
            np.maximum(x, 0, out=x)  # An instrument reports no speed below 0.
        return x, None

    return sampler


def resampled(x: Floats, weights: Floats | None) -> Sampler:
    """Returns a sampler that draws with replacement. Weighted values stay in place and get new counts."""
    if weights is None:
        return lambda rng, rows: (x[rng.integers(len(x), size=(rows, len(x)))], None)
    n = sample_size(weights.sum())
    shares = weights / weights.sum()

    def sampler(rng: np.random.Generator, rows: int) -> tuple[Floats, Floats]:
        counts = rng.multinomial(n, shares, rows).astype(np.float64)
        return np.broadcast_to(x, (rows, len(x))), counts

    return sampler


def _circular_blocks(series: Floats, length: int) -> Floats:
    """Returns a view of the block that starts at each value, wrapping round the end."""
    return np.lib.stride_tricks.sliding_window_view(np.append(series, series[: length - 1]), length)


def in_blocks(x: Floats, weights: Floats | None, length: int) -> Sampler:
    """Returns a sampler that joins blocks of successive values, with their calms and gaps in place.

    Blocks wrap round the end, so that every value is equally likely.
    """
    n = len(x)
    n_blocks = (n + length - 1) // length
    value_blocks = _circular_blocks(x, length)
    weight_blocks = None if weights is None else _circular_blocks(weights, length)

    def sampler(rng: np.random.Generator, rows: int) -> tuple[Floats, Floats | None]:
        starts = rng.integers(n, size=(rows, n_blocks))
        values = value_blocks[starts].reshape(rows, -1)[:, :n]
        if weight_blocks is None:
            return values, None
        return values, weight_blocks[starts].reshape(rows, -1)[:, :n]

    return sampler
