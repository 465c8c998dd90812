"""The main job and its neighbours, and the run of every case."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import weibfast as wf
from r_parity.samples import shared_file

from . import cubes, files, models, recorded, shapes  # noqa: F401, for their cases
from .cases import CASES, OURS, batch, case, loop
from .peers import numpy_newton, r, rfast, scipy_weibull
from .workloads import YEAR, years

NEWTON = "NumPy Newton"
RFAST = "Rfast"
READ = "one read (numpy.sum)"


@case("An hourly year, in a batch of 2,000", NEWTON, RFAST, "SciPy", "fitdistrplus", READ, table="plain")
def _():
    return {
        OURS: batch(years()),
        NEWTON: loop(numpy_newton, years()[:300]),
        RFAST: (rfast(years()[:300]), 300),
        "SciPy": loop(scipy_weibull, years()[:5]),
        "fitdistrplus": (r("fitdist(x, 'weibull')", years()[0]), 1),
        READ: (years().sum, 2000),
    }


@case("The same on two workers", "one worker", table="plain")
def _():
    return {OURS: batch(years(), workers=2), "one worker": batch(years())}


@case("The same by Wegstein", NEWTON, table="plain")
def _():
    return {OURS: batch(years(), solver="wegstein"), NEWTON: loop(numpy_newton, years()[:300])}


def fit_years():
    wf.fit_many(years())


def forced(name):
    if name not in wf.build_info()["simd_available"]:
        pytest.skip(f"this processor has no {name}")
    with patch.dict(os.environ, WEIBFAST_SIMD=name):
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        pool.submit(fit_years).result()
    return {
        OURS: (lambda: pool.submit(fit_years).result(), 2000),
        NEWTON: loop(numpy_newton, years()[:300]),
        READ: (years().sum, 2000),
    }


case("The same with the AVX2 loops", NEWTON, READ, table="plain")(partial(forced, "avx2"))
case("The same with the baseline loops", NEWTON, READ, table="plain")(partial(forced, "baseline"))


@case("The same as float32, time first", NEWTON, table="plain")
def _():
    cube = np.ascontiguousarray(years().T, "f4")
    return {OURS: (partial(wf.fit_many, cube, axis=0), 2000), NEWTON: loop(numpy_newton, cube.T[:300])}


@case("Real mast records", NEWTON, table="plain")
def _():
    if not (path := shared_file("files/campbell_toa5_demo_data.csv")):
        pytest.skip("WEIBFAST_SHARED does not name a folder with the providers' files")
    rows = np.lib.stride_tricks.sliding_window_view(wf.io.read(path, "Spd80mN").speed, YEAR)[::5].copy()
    return {OURS: batch(rows), NEWTON: loop(numpy_newton, rows[:300])}


@case("A series of 30, in a batch of 100,000", "vectorised NumPy Newton", table="plain")
def _():
    rows = years().ravel()[:3_000_000].reshape(-1, 30)
    return {OURS: batch(rows), "vectorised NumPy Newton": (partial(numpy_newton, rows), len(rows))}


@case("One call on 100 values", "SciPy", table="plain")
def _():
    return {OURS: loop(wf.fit, years()[:, :100]), "SciPy": loop(scipy_weibull, years()[:20, :100])}


@case("10 million rows in 1,200 groups", "pandas with NumPy Newton", table="plain")
def _():
    frame = pd.DataFrame({"key": np.random.default_rng(0).integers(0, 1200, 10**7), "speed": years().ravel()[: 10**7]})
    return {
        OURS: (lambda: wf.fit_groups(frame["speed"], frame["key"]), 1),
        "pandas with NumPy Newton": (lambda: frame.groupby("key")["speed"].apply(lambda s: numpy_newton(s.values)), 1),
    }


def through_scipys_interface(name, rows, **held):
    ours, theirs = (partial(getattr(module, name).fit, **held) for module in (wf.stats, stats))
    return {OURS: loop(ours, rows()), "SciPy": loop(theirs, rows()[:5])}


case("`weibfast.stats`, a year with `floc=0`", "SciPy")(
    partial(through_scipys_interface, "weibull_min", lambda: years()[:20], floc=0)
)
case("The same with a free location", "SciPy")(
    partial(through_scipys_interface, "weibull_min", lambda: years()[:20] + 1)
)
case("The same, a GEV on 40 maxima", "SciPy")(
    partial(through_scipys_interface, "genextreme", lambda: np.random.default_rng(0).gumbel(20, 3, (20, 40)))
)


@case("Every method with every measure, on a month", "one fit by SciPy")
def _():
    months = years()[:50].round(1).reshape(-1, YEAR // 12)
    keys = np.arange(months.size) // months.shape[1]
    return {
        OURS: (partial(wf.compare_groups, months.ravel(), keys, "weibull", "all", by="rmse"), len(months)),
        "one fit by SciPy": loop(scipy_weibull, months[:10]),
    }


@case("Kappa by L-moments, on a year to 0.1", "NumPy's sort")
def _():
    rows = years()[:500].round(1)
    return {OURS: batch(rows, "kappa", method="lmom"), "NumPy's sort": loop(np.sort, rows)}


def family(dist, law):
    return {OURS: batch(years(), dist), "SciPy": loop(partial(law.fit, floc=0), years()[:200])}


def shifted(dist, law):
    rows = years()[:100] + 0.5
    return {OURS: batch(rows, dist, threshold="fit"), "SciPy": loop(law.fit, rows[:3])}


def right_tail(dist, digits):
    x = (0.12 + np.random.default_rng(0).gamma(2.07, 1 / 1.12, 63_778)).round(digits)
    peer = r(f"fitdist(x, '{dist}', 'mge', gof = 'ADR')", x)
    return {OURS: (partial(wf.fit, x, dist, method="mge", distance="ADR"), 1), "fitdistrplus": (peer, 1)}


def by_moments(method):
    return {OURS: batch(years(), method=method), "our likelihood fit": batch(years())}


def by_ranks(method):
    return {OURS: batch(years()[:500], method=method), "NumPy's sort": loop(np.sort, years()[:500])}


for name, law in ("gamma", stats.gamma), ("lnorm", stats.lognorm):
    case(f"Likelihood, {name}", "SciPy")(partial(family, name, law))
for name, law in ("weibull", stats.weibull_min), ("gamma", stats.gamma):
    case(f"Three parameters, {name}", "SciPy")(partial(shifted, name, law))
for name in "weibull", "gamma", "lnorm":
    case(f"ADR on 63,778 values to 0.01, {name}", "fitdistrplus")(partial(right_tail, name, 2))
    case(f"ADR on 63,778 values unrounded, {name}", "fitdistrplus")(partial(right_tail, name, 15))
for name in "mme", "empirical", "energy_pattern":
    case(f"Method {name}", "our likelihood fit")(partial(by_moments, name))
for name in "lsm", "wlsm":
    case(f"Method {name}", "NumPy's sort")(partial(by_ranks, name))


@case("Bootstrap p-values on a year", "SciPy's goodness_of_fit")
def _():
    x = years()[0]
    peer = partial(stats.goodness_of_fit, stats.weibull_min, x, known_params={"loc": 0}, n_mc_samples=49)
    return {OURS: (partial(wf.gof, wf.fit(x), x, n_boot=199, rng=0), 199), "SciPy's goodness_of_fit": (peer, 49)}


@case("Parametric bootstrap on a year", "bootdist")
def _():
    x = years()[0]
    peer = r("bootdist(fitdist(x, 'weibull'), niter = 30)", x)
    return {OURS: (partial(wf.bootstrap, wf.fit(x), x, n_boot=999, rng=0), 999), "bootdist": (peer, 31)}


@pytest.mark.parametrize(("table", "title", "who", "make"), CASES)
def test_speed(benchmark, table, title, who, make):
    call, count = make()[who]
    if call is None:
        pytest.skip(f"{who} is not installed")
    benchmark.group = title
    benchmark.extra_info.update(who=who, count=count, table=table)
    benchmark(call)
