"""How the command's time grows with the number of columns and of groups: `python -m benchmarks.scaling`.

The times are CPU times within this process, so they leave out the imports and depend little on other work.
"""

import os
import time
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

import weibfast as wf
from weibfast._cli import main

from .workloads import folder

ROWS_OF_WIDE_FILE = 50
VALUES_IN_GROUP = 100


def cpu_seconds(call):
    """Returns the lesser CPU time of two calls."""
    times = []
    for _ in range(2):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def fit_command(frame, *flags):
    """Returns the CPU time that the command takes to read the frame from CSV, fit it and write CSV."""
    source = Path(folder().name, "scaling.csv")
    frame.write_csv(source)

    def call():
        with open(os.devnull, "w") as notices, redirect_stderr(notices):
            assert main(["fit", str(source), *flags, "-o", str(source.with_name("fits.csv"))]) == 0

    return cpu_seconds(call)


def speeds(shape):
    return (8 * np.random.default_rng(0).weibull(2, shape)).round(2)


def many_columns():
    times = []
    for count in 500, 5000:
        frame = pl.DataFrame(speeds((ROWS_OF_WIDE_FILE, count)), [f"ws_{i}" for i in range(count)], orient="row")
        times.append(fit_command(frame, "--all-columns"))
    what = f"CPU time of `--all-columns` on 500 and 5,000 columns of {ROWS_OF_WIDE_FILE} rows"
    yield what, "{:.1f} and {:.1f} s".format(*times)


def many_groups():
    for count in 5000, 50_000:
        stations = pl.Series([f"S{i}" for i in range(count)]).gather(np.tile(np.arange(count), VALUES_IN_GROUP))
        frame = pl.DataFrame({"station": stations, "speed": speeds(len(stations))})
        command = fit_command(frame, "--by", "station")
        library = cpu_seconds(partial(wf.fit_groups, frame["speed"], frame["station"]))
        what = f"CPU time of the command on {count:,} interleaved groups of {VALUES_IN_GROUP}, from CSV to CSV"
        yield what, f"{command:.2f} s: {command / library:.0f} times `fit_groups` in memory"


if __name__ == "__main__":
    for row in *many_columns(), *many_groups():
        print(f"| {' | '.join(row)} |")
