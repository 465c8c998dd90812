"""The whole job from a large CSV file or an uncompressed cube."""

from functools import partial

import xarray as xr

import weibfast as wf

from .cases import OURS, case
from .peers import scipy_weibull
from .workloads import cube_file, python, station_file

POLARS_PROCESS = "a process that only reads the columns with polars"


def command(keys, columns):
    path = station_file(10)
    flags = [part for key in keys for part in ("--by", key)]
    return {
        OURS: (partial(python, "-m", "weibfast", "fit", path, *flags), 1),
        POLARS_PROCESS: (partial(python, "-c", f"import polars; polars.read_csv({str(path)!r}, columns={columns})"), 1),
    }


case("The command on a CSV file of 10 million rows, by station", POLARS_PROCESS, table="files")(
    partial(command, ["station"], ["station", "speed"])
)
case("The same by station and month", POLARS_PROCESS, table="files")(
    partial(command, ["station", "month"], ["station", "time", "speed"])
)


def grid(strategy):
    def peer():
        with xr.open_dataarray(cube_file()) as cube:
            xr.apply_ufunc(lambda x: scipy_weibull(x)[0], cube[:, :2, :20], input_core_dims=[["time"]], vectorize=True)

    return {
        OURS: (lambda: wf.grid.fit(wf.grid.open_speed(cube_file()), strategy=strategy).compute(), 10_000),
        "apply_ufunc over SciPy": (peer, 40),
    }


for name in "passes", "whole":
    case(f"One cell of a 350 MB uncompressed cube, strategy {name}", "apply_ufunc over SciPy", table="files")(
        partial(grid, name)
    )
