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


def _two_winds():
    """A breeze and a gale, without ties."""
    return np.append(
        stats.weibull_min(2.2, 0, 3).ppf(_scattered(130)), stats.weibull_min(4, 0, 11).ppf(_scattered(220))
    )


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
        "untied": lambda: stats.gengamma(1.6, 1.5, 0, 5).ppf(_scattered(150)),
        "thesis": lambda: _like_the_thesis(63_778),
        "thesis_part": lambda: _like_the_thesis(2000),
    }
    x = makers[name]()
    return None if x is None else x[x > 0]
