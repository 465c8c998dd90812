"""How a record's hours depend on each other."""

import numpy as np

from .._support.array_types import Floats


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
