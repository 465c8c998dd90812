"""The further families, L-moments and serial errors."""

from functools import cache, partial

import numpy as np
from lmoments3 import distr
from scipy import stats

import weibfast as wf

from .cases import OURS, batch, case, loop
from .recorded import PLAIN, SORT, in_plain_fits
from .workloads import years


@cache
def two_winds():
    rows = years()[:20].copy()
    rows[:, ::3] *= 0.4
    return rows


@cache
def maxima():
    return np.random.default_rng(0).gumbel(20, 3, (5000, 40))


in_plain_fits("Serial errors", lambda: years()[:300], errors="serial")


@case("Weibull mixture on a year", PLAIN)
def _():
    return {OURS: batch(two_winds(), "weibull_mixture"), PLAIN: batch(two_winds())}


@case("Generalised gamma on a year", "SciPy")
def _():
    return {OURS: batch(two_winds(), "gengamma"), "SciPy": loop(partial(stats.gengamma.fit, floc=0), two_winds()[:2])}


@case("GEV on 40 maxima", "SciPy")
def _():
    return {OURS: batch(maxima(), "gev"), "SciPy": loop(stats.genextreme.fit, maxima()[:10])}


@case("The same by L-moments", SORT, "lmoments3")
def _():
    return {
        OURS: batch(maxima(), "gev", method="lmom"),
        SORT: (partial(np.sort, maxima()), len(maxima())),
        "lmoments3": loop(distr.gev.lmom_fit, maxima()[:200]),
    }


@case("Annual energy of a batch", PLAIN)
def _():
    speeds, fits = np.arange(3, 25.5, 0.5), wf.fit_many(years())
    power = np.minimum(speeds**3 - 27, 12**3)
    return {OURS: (partial(wf.wind.annual_energy, fits, speeds, power), len(fits)), PLAIN: batch(years())}
