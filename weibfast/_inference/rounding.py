"""How a record was made: the step that it was rounded to, and how its hours depend on each other."""

from dataclasses import dataclass, replace

import numpy as np

from .._support.array_types import Floats

MOST_PLACES = 100_000


@dataclass(frozen=True)
class Grid:
    """Values are offset + step * a whole number, and may be written a little off that.

    Whole knots stored to 0.1 m/s are. `written` holds what the record has at each place from 0, or NaN.
    """

    step: float
    offset: float = 0.0
    written: Floats | None = None

    def places(self, x: Floats) -> Floats:
        return np.rint((x - self.offset) / self.step)

    def nominal(self, x: Floats) -> Floats:
        """Decimal grids give decimal values, or they would fall on the wrong side of `calm` and of breaks."""
        values = self.places(x) * self.step + self.offset
        return values.round(9 - int(np.floor(np.log10(self.step)))) if 1e-9 < self.step < 1e9 else values

    def snap(self, x: Floats) -> Floats:
        if self.written is None:
            return self.nominal(x)
        values = self.written.take(np.clip(self.places(x), -1, len(self.written) - 1).astype(np.intp))
        unseen = np.isnan(values)
        values[unseen] = self.nominal(x[unseen])
        return values


def _as_written(grid: Grid, levels: Floats, counts: Floats) -> Grid:
    """The commonest level wins a place. The last place stays NaN, for all that lie outside the table."""
    order = np.argsort(counts)
    places = grid.places(levels[order])
    inside = (places >= 0) & (places < MOST_PLACES)
    written = np.full(int(places[inside].max(initial=0)) + 2, np.nan)
    written[places[inside].astype(np.intp)] = levels[order][inside]
    return replace(grid, written=written)


def _grid_through(levels: Floats, counts: Floats, guess: float) -> Grid | None:
    """Refines a guessed step on the central levels, and accepts it if nearly all values lie near that grid."""
    share = np.cumsum(counts) / counts.sum()
    central = levels[(share > 0.01) & (share - counts / counts.sum() < 0.99)]
    central = central if len(central) > 2 else levels
    places = np.append(0, np.cumsum(np.rint(np.diff(central) / guess)))
    if not 0 < places[-1] < 1e7:
        return None
    step, first = np.polyfit(places, central, 1)
    places += np.rint(first / step)
    offset = first - step * places[0]
    if abs(offset) < 0.12 * step:
        step, offset = central @ places / (places @ places), 0.0
    grid = Grid(float(f"{step:.7g}"), float(f"{offset:.7g}"))
    # Whole knots that were converted and rounded again to 0.1 m/s lie up to a tenth of a step off.
    near = np.abs(grid.nominal(levels) - levels) <= 0.12 * grid.step
    return _as_written(grid, levels[near], counts[near]) if counts[near].sum() >= 0.97 * counts.sum() else None


def find_grid(x: Floats, weights: Floats | None = None) -> Grid | None:
    """The grid of the positive values, or None if they show no rounding or too few ties for it to matter."""
    used = (x > 0) & (x < 1e100) if weights is None else (x > 0) & (x < 1e100) & (weights > 0)
    if weights is None:
        levels, tally = np.unique(x[used], return_counts=True)
    else:
        levels, places = np.unique(x[used], return_inverse=True)
        tally = np.bincount(places, weights[used])
    starts = np.flatnonzero(np.diff(levels, prepend=0) > 1e-6 * levels)  # float noise makes no new level
    if len(starts) < 3:
        return None
    levels, counts = levels[starts], np.add.reduceat(tally, starts).astype(np.float64)
    if counts.sum() < 1.02 * len(levels) and (weights is None or len(levels) > 500):
        return None
    gaps = np.diff(levels)
    order = np.argsort(gaps)
    busy = np.cumsum(np.minimum(counts[1:], counts[:-1])[order])
    typical = gaps[order][np.searchsorted(busy, busy[-1] / 2)]
    guesses = (typical, gaps.min(), gaps.min() / 2, gaps.min() / 3)
    return next((grid for guess in guesses if (grid := _grid_through(levels, counts, guess))), None)


def _rank_shares(x: Floats) -> Floats:
    """Each value's mean rank as a share, and 1/2 where it is missing. No outlier can dominate these."""
    present = ~np.isnan(x)
    _, places, counts = np.unique(x[present], return_inverse=True, return_counts=True)
    shares = np.full(len(x), 0.5)
    shares[present] = ((np.cumsum(counts) - counts / 2) / max(counts.sum(), 1))[places]
    return shares


def normal_scores(x: Floats) -> Floats:
    from scipy.special import ndtri

    scores = ndtri(_rank_shares(x))
    return scores - scores.mean()


def autocorrelation(scores: Floats, lags: int) -> Floats:
    """Of a centred series, at lags 0 to `lags`; all 0 beyond lag 0 if it is constant."""
    size = 1 << (len(scores) + lags).bit_length()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(scores, size)) ** 2)[: lags + 1]
    return covariance / covariance[0] if covariance[0] > 0 else np.eye(1, lags + 1)[0]


def lag_one(x: Floats) -> float:
    """The rank correlation of successive values."""
    scores = _rank_shares(x) - 0.5
    return float(scores[1:] @ scores[:-1] / (scores @ scores)) if scores.any() else 0.0


def block_length(x: Floats) -> int:
    """For the circular block bootstrap, by Politis and White's rule: b = (3 G^2 n / (2 g^2))^(1/3).

    g and G are the sums of r(k) and |k| r(k) under a flat-top window, twice as wide as the lag at which the
    autocorrelation r has died out.
    """
    n = len(x)
    if n < 12:
        return 1
    quiet_run, longest = 5, min(int(3 * np.sqrt(n)), n // 3)
    r = autocorrelation(normal_scores(x), 2 * longest + quiet_run)
    loud = np.abs(r[1:]) > 2 * np.sqrt(np.log10(n) / n)
    quiet = np.flatnonzero(np.convolve(loud, np.ones(quiet_run), "valid")[:longest] == 0)
    width = 2 * (quiet[0] if len(quiet) else longest)
    lags = np.arange(1, width + 1)
    tapered = np.minimum(1, 2 - 2 * lags / max(width, 1)) * r[lags]
    total, moment = 1 + 2 * tapered.sum(), 2 * lags @ tapered
    return int(np.clip(np.ceil((1.5 * n * (moment / max(total, 0.1)) ** 2) ** (1 / 3)), 1, longest))
