"""The samples that R and weibfast both fit. None is random, so recorded results never go stale."""

import os
from functools import cache
from pathlib import Path

import numpy as np
from scipy import stats

from tests.samples import airport, maiduguri


def shared_file(name):
    """A file under the folder that WEIBFAST_SHARED names, or None."""
    path = Path(os.environ.get("WEIBFAST_SHARED", ""), name)
    return path if os.environ.get("WEIBFAST_SHARED") and path.exists() else None


def _like_the_thesis(n):
    """The thesis's best model at evenly scattered probabilities, cut at its largest speed and rounded as it was."""
    law = stats.gamma(2.07, 0.12, 1 / 1.12)
    return law.ppf(_scattered(n) * law.cdf(5.35)).round(2)


def _scattered(n):
    return np.arange(1, n + 1) * (5**0.5 - 1) / 2 % 1


def _untied(law, n):
    """The last bits of NumPy's powers depend on the processor, so they are rounded away."""
    return law.ppf(_scattered(n)).round(9)


def _two_winds():
    """A breeze and a gale, without ties."""
    return np.append(_untied(stats.weibull_min(2.2, 0, 3), 130), _untied(stats.weibull_min(4, 0, 11), 220))


def _buoy():
    path = shared_file("files/ndbc_tplm2h2020.txt")
    return path and np.loadtxt(path, usecols=6)[:2500]


@cache
def sample(name):
    """Positive speeds, because a zero stops R; None for a provider's file that is not at hand."""
    if name.startswith("maiduguri"):
        return maiduguri(int(name.removeprefix("maiduguri")))
    makers = {
        "jfk": lambda: airport("JFK"),
        "buoy": _buoy,
        "two_winds": _two_winds,
        "untied": lambda: _untied(stats.gengamma(1.6, 1.5, 0, 5), 150),
        "heavy": lambda: _untied(stats.burr12(2.5, 1.5, 0, 6), 200),
        "pareto": lambda: _untied(stats.lomax(4, 0, 12), 200),
        "thesis": lambda: _like_the_thesis(63_778),
        "thesis_part": lambda: _like_the_thesis(2000),
    }
    x = makers[name]()
    return None if x is None else x[x > 0]
