"""Rank statistics and distribution functions beside a sort and SciPy, and real records beside the plain fit."""

from functools import cache, partial

import numpy as np
from scipy import stats

import weibfast as wf
from tests.samples import airport

from .cases import OURS, batch, case
from .peers import r
from .workloads import YEAR, years

SORT, PLAIN, CENSORED = "NumPy's sort", "our plain fit", "SciPy's CensoredData"
REAL_RECORDS = "Real airport years, as recorded"
STATED = {"resolution": 1, "calm": 2.5, "calm_policy": "censor"}


def in_sorts(title, make):
    case(title, SORT)(lambda: {OURS: make(years()[:40]), SORT: (partial(np.sort, years()[:40]), 40)})


in_sorts("AD fit, Weibull", partial(batch, method="mge"))
in_sorts("AD fit, gamma", partial(batch, dist="gamma", method="mge"))
in_sorts("KS fit", partial(batch, method="mge", distance="KS"))
in_sorts("Three-parameter AD fit", partial(batch, method="mge", threshold="fit"))
in_sorts("gof, Weibull", lambda rows: (partial(wf.gof, wf.fit_many(rows), rows), len(rows)))
in_sorts("gof, gamma", lambda rows: (partial(wf.gof, wf.fit_many(rows, "gamma"), rows), len(rows)))


def function_calls(name):
    fit = wf.fit(years()[0])
    at = fit.cdf(years()[:40]) if name == "ppf" else years()[:40]
    return {OURS: (partial(getattr(fit, name), at), 40), "SciPy": (partial(getattr(fit.to_scipy(), name), at), 40)}


for function in "pdf", "cdf", "ppf":
    case(f"Weibull {function} of a year", "SciPy")(partial(function_calls, function))


@cache
def knots():
    rows = np.round(1.94 * years()[:300])
    rows[rows < 3] = 0
    rows[np.random.default_rng(0).random(rows.shape) < 0.01] = np.nan
    return rows


def in_plain_fits(title, rows, **options):
    case(title, PLAIN)(lambda: {OURS: batch(rows(), **options), PLAIN: batch(years()[:300])})


def as_intervals(x):
    """The peers' calls for a record of whole knots with calms."""
    data = stats.CensoredData.interval_censored(np.where(x, x - 0.5, 0), np.maximum(x + 0.5, 2.5))
    frame = "data.frame(left = ifelse(x > 0, x - 0.5, NA), right = pmax(x + 0.5, 2.5))"
    return {
        CENSORED: (partial(stats.weibull_min.fit, data, floc=0), 1),
        "fitdistcens": (r(f"fitdistcens({frame}, 'weibull')", x), 1),
    }


@case(REAL_RECORDS, CENSORED, "fitdistcens")
def _():
    """The three airports' own records. The peers are told the rounding, and weibfast finds it."""
    rows = np.array([np.resize(np.round(airport(name) / 1.15078), YEAR) for name in ("JFK", "EWR", "LGA")] * 100)
    return {OURS: batch(rows, recording="auto"), **as_intervals(rows[0])}


in_plain_fits("Whole knots, rounded and censored", knots, **STATED)
in_plain_fits("The same with the recording found", knots, recording="auto")
in_plain_fits("The same, gamma", knots, dist="gamma", **STATED)
in_plain_fits("Whole knots, calms and gaps dropped", knots)
in_plain_fits("Whole knots by AD", knots, method="mge")
in_plain_fits("Rounded to 0.1, censored", lambda: years()[:300].round(1), resolution=0.1, calm_policy="censor")
in_plain_fits("Rounded to 0.01", lambda: years()[:300].round(2), resolution=0.01)
in_plain_fits("Unrounded, censored calms", lambda: years()[:300], calm=1, calm_policy="censor")
in_plain_fits("Screened", lambda: years()[:300], screen=True)
in_plain_fits("WAsP's rule", lambda: years()[:300], method="wasp")
