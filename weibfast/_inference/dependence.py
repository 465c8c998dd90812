"""How a record's hours depend on each other."""

from dataclasses import dataclass

import numpy as np

from .._support.array_types import Floats

LONGEST_MEMORY = 48  # lags of the autoregression: two days of hours
FEWEST_EFFECTIVE = 9  # independent values, below which a record cannot show its own dependence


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


@dataclass(frozen=True)
class Autoregression:
    """Of a record's normal scores."""

    coefficients: Floats
    impulses: Floats  # the response to one shock, for as long as it lasts, at a total variance of 1
    n: int

    def _variance_of_sum(self, length: int) -> float:
        """Of that many successive scores, over their number."""
        lags = min(length, len(self.impulses))
        r = autocorrelation(self.impulses, lags - 1)
        return float(2 * r @ (1 - np.arange(lags) / length) - 1)

    @property
    def n_effective(self) -> float:
        return self.n / self._variance_of_sum(self.n)

    @property
    def is_too_short(self) -> bool:
        return self.n_effective < FEWEST_EFFECTIVE and len(self.coefficients) > 0

    def block_shortfall(self, length: int) -> float:
        """The true error of a mean over that which blocks give: they cut the dependence, and share one mean."""
        whole = self._variance_of_sum(self.n)
        return float(np.sqrt(whole / max(self._variance_of_sum(length) - length * whole / self.n, whole / 25)))


def _yule_walker(r: Floats, n: int) -> Floats:
    """By Levinson's recursion, at the order that a criterion a little stricter than Akaike's prefers."""
    coefficients = best = np.empty(0)
    noise, least = 1.0, 0.0
    for order in range(1, len(r)):
        last = (r[order] - coefficients @ r[order - 1 : 0 : -1]) / noise
        coefficients, noise = np.append(coefficients - last * coefficients[::-1], last), noise * (1 - last**2)
        if not noise > 1e-9:
            break
        if (criterion := n * np.log(noise) + 3 * order) < least:
            best, least = coefficients, criterion
    return best


def autoregression(x: Floats) -> Autoregression:
    """A short record understates its slowest root by about (1 + 4 root) / n, which is put back."""
    from scipy.signal import lfilter

    present = np.flatnonzero(~np.isnan(x))
    scores = normal_scores(x[present[0] : present[-1] + 1])
    n = len(scores)
    coefficients = _yule_walker(autocorrelation(scores, min(max(n // 50, 1), LONGEST_MEMORY)), n)
    root = float(np.abs(np.roots(np.append(1, -coefficients))).max(initial=0))
    if root > 0:
        corrected = max(min(root + (1 + 4 * root) / n, 1 - 2 / n), root)
        coefficients, root = coefficients * (corrected / root) ** np.arange(1, len(coefficients) + 1), corrected
    impulses = lfilter(
        [1], np.append(1, -coefficients), np.eye(1, int(min(10 / (1 - root), 10 * n)) + len(coefficients))[0]
    )
    return Autoregression(coefficients, impulses / np.linalg.norm(impulses), n)
