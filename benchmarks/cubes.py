"""Compressed NetCDF files like ERA5's, fitted beside netCDF4 only reading them: `python -m benchmarks.cubes`."""

from functools import cache, partial
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr
from scipy import signal

import weibfast as wf

from .cases import OURS, case
from .workloads import folder, peak_megabytes

ROWS = 60
COLUMNS = 80
HOURS_IN_FILE = 730
FILES_IN_YEAR = 12
CHUNKS = {"tiles": (336, ROWS // 2, COLUMNS // 2), "maps": (1, ROWS, COLUMNS)}
READ = "netCDF4, only reading the files"


@cache
def month_of_winds():
    """Returns u and v that persist in time, with a reanalysis's ten binary places, so that they compress like one."""
    noise = np.random.default_rng(0).standard_normal((2, HOURS_IN_FILE, ROWS, COLUMNS))
    winds = 2 + signal.lfilter([2], [1, -0.9], noise, axis=1)
    return (np.round(winds * 1024) / 1024).astype("f4")


@cache
def monthly_file(layout, number):
    hours = np.datetime64("2001", "ns") + (number * HOURS_IN_FILE + np.arange(HOURS_IN_FILE)).astype("m8[h]")
    coords = {"time": hours, "latitude": np.arange(ROWS), "longitude": np.arange(COLUMNS)}
    winds = {name: (tuple(coords), each) for name, each in zip(("u100", "v100"), month_of_winds(), strict=True)}
    storage = {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": CHUNKS[layout]}
    path = str(Path(folder().name, f"{layout}_{number:03}.nc"))
    xr.Dataset(winds, coords).to_netcdf(path, encoding=dict.fromkeys(winds, storage))
    return path


def files(layout, years=1):
    return [monthly_file(layout, number) for number in range(years * FILES_IN_YEAR)]


def read(paths):
    for path in paths:
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            for name in "u100", "v100":
                file[name][:]


def beside_a_read(layout, opener=wf.grid.open_speed, **options):
    paths = files(layout)
    return {OURS: (lambda: wf.grid.fit(opener(paths), **options).compute(), 1), READ: (partial(read, paths), 1)}


case("A year of compressed NetCDF u and v on 4,800 cells, in tiles", READ, table="files")(
    partial(beside_a_read, "tiles")
)
case("The same with one map in each chunk", READ, table="files")(partial(beside_a_read, "maps"))
case("The tiles in bounded memory", READ, table="files")(partial(beside_a_read, "tiles", strategy="passes"))
case("The tiles by sector", READ, table="files")(partial(beside_a_read, "tiles", wf.grid.open_wind, by="sector"))


def cube_memory():
    jobs = [("in tiles", "tiles", None), ("with one map in each chunk", "maps", None), ("by sector", "tiles", "sector")]
    for title, layout, by in jobs:
        opener = "open_wind" if by else "open_speed"
        peaks = [
            peak_megabytes(f"from weibfast.grid import *; fit({opener}({files(layout, years)}), by={by!r}).compute()")
            for years in (1, 10)
        ]
        yield (
            f"Peak memory for 1 and 10 years of compressed u and v, {title}",
            "{:.0f} and {:.0f} MB".format(*peaks),
        )


if __name__ == "__main__":
    for row in cube_memory():
        print(f"| {' | '.join(row)} |")
