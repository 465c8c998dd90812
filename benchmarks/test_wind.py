"""Grids by sector beside windkit, which runs in an environment of its own."""

import os
import subprocess
import timeit
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr

import weibfast as wf

from .workloads import YEAR

ROUTE = Path(__file__).with_name("windkit_route.py")


def windkit_seconds(numba):
    hidden = "" if numba else "import sys; sys.modules['numba'] = None; "
    command = [os.environ["WAKE_PYTHON"], "-c", f"{hidden}import runpy; runpy.run_path({str(ROUTE)!r})"]
    return float(subprocess.run(command, capture_output=True, check=True, text=True).stdout.split()[-1])


def test_grid_by_sector(benchmark):
    if not os.environ.get("WAKE_PYTHON"):
        pytest.skip("WAKE_PYTHON does not name a Python that has windkit and Numba")
    u, v = np.random.default_rng(0).normal(2, 5, (2, YEAR, 30, 40)).astype("f4")
    cube = xr.Dataset({name: (("time", "lat", "lon"), each) for name, each in (("u", u), ("v", v))})
    benchmark(wf.grid.fit, cube, by="sector")
    with dask.config.set(scheduler="synchronous"):
        lazy = wf.grid.fit(cube.chunk(time=730), by="sector", strategy="passes")
        in_passes = min(timeit.repeat(lazy.compute, number=1, repeat=3)) / u.size
    ours, plain, compiled = benchmark.stats["min"] / u.size, windkit_seconds(False), windkit_seconds(True)
    benchmark.extra_info["figures"] = [
        [
            f"A grid by sector from u and v, {title}, on one thread",
            f"{1e9 * seconds:.0f} ns a value: {plain / seconds:.0f}x windkit, {compiled / seconds:.0f}x with Numba",
        ]
        for title, seconds in (("in memory", ours), ("in bounded memory over monthly chunks", in_passes))
    ]
