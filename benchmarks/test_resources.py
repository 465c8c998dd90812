"""Figures that are not ratios: latency, memory, growth and rates."""

import time

import numpy as np
import psutil
import pytest

import weibfast as wf

from .cubes import cube_memory
from .embedded import from_numba, threads
from .mast import mast_to_page
from .scaling import many_columns, many_groups
from .workloads import YEAR, peak_megabytes, python, station_file, years


def seconds(call, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def latency():
    for n in 100, YEAR:
        rows = list(years()[:, :n].copy())
        times = [1e6 * seconds(lambda row=row: wf.fit(row), 1) for row in rows * 10]
        yield (
            f"`fit` on {n:,} values, median and 99th percentile",
            "{:.1f} and {:.1f} µs".format(*np.percentile(times, [50, 99])),
        )


def start_up():
    script = "import numpy, time; t = time.perf_counter(); import weibfast; print(time.perf_counter() - t)"
    added = min(float(python("-c", script)) for _ in range(7))
    yield "`import weibfast`, beyond NumPy", f"{1000 * added:.0f} ms"
    sample = seconds(lambda: python("-m", "weibfast", "fit", wf.datasets.path("nycflights13"), "--by", "station"), 7)
    yield "The command on the sample", f"{sample:.2f} s"


def memory():
    make = "import numpy as np, weibfast as wf; x = np.random.default_rng(0).random((8760, 20_000), 'f4')\n"
    extra = peak_megabytes(make + "wf.fit_many(x, axis=0, workers=2)") - peak_megabytes(make)
    yield (
        "Extra memory of `fit_many` on a 700 MB cube, two workers, results included",
        f"{extra:.1f} MB",
    )
    x, process = years()[0, :100], psutil.Process()
    before = process.memory_info().rss
    for _ in range(1_000_000):
        wf.fit(x)
    yield "Memory gained over a million calls of `fit`", f"{(process.memory_info().rss - before) / 1000:.0f} kB"


def large_files():
    for millions in 1, 10, 100:
        code = f"from weibfast._cli import main; main(['fit', {str(station_file(millions))!r}, '--by', 'station'])"
        peaks = []
        taken = seconds(lambda code=code, peaks=peaks: peaks.append(peak_megabytes(code)), 1 if millions > 10 else 3)
        figure = f"{taken:.1f} s and {max(peaks):.0f} MB"
        yield f"The command on {millions} million rows, by station", figure


def summaries():
    x = years().ravel()
    rate = 1e9 * seconds(lambda: wf.Accumulator().update(x), 7) / x.size
    size = wf.Accumulator().update(x)._summary.sums.nbytes / 1000
    yield (
        "`Accumulator.update`, and its size after 17 million values",
        f"{rate:.1f} ns a value, {size:.0f} kB",
    )
    design = {"shape": [1.5, 2, 2.5], "n": [30, 100, 500, 1000], "rng": 0}
    taken = [seconds(lambda workers=workers: wf.simulate(**design, workers=workers), 2) for workers in (1, 2)]
    yield (
        "`simulate`, 84 rows of 5,000 replicates, on one and two workers",
        "{:.1f} and {:.1f} s".format(*taken),
    )


@pytest.mark.parametrize(
    "measure",
    [
        latency,
        threads,
        from_numba,
        start_up,
        memory,
        large_files,
        many_columns,
        many_groups,
        summaries,
        cube_memory,
        mast_to_page,
    ],
)
def test_resources(benchmark, measure):
    benchmark.extra_info["table"] = "file figures" if measure in (mast_to_page, large_files, cube_memory) else "figures"
    benchmark.extra_info["figures"] = benchmark.pedantic(lambda: list(measure()), rounds=1)
