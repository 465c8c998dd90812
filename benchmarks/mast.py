"""The whole run from a logger's file to the page of P50 and P90: `python -m benchmarks.mast`."""

import time
from pathlib import Path

import numpy as np
import polars as pl
from scipy import signal, special

from .workloads import YEAR, folder, peak_megabytes

HEIGHTS = 80, 60, 40
MAST_YEARS = 10
REFERENCE_YEARS = 20
STEPS_IN_HOUR = 6


def write_files(place):
    """Writes a mast of 27 channels, an hourly reference that ends with it, and a power curve."""
    rng = np.random.default_rng(0)
    hours = np.datetime64("2000-01-01T00:00:00", "ms") + np.arange(REFERENCE_YEARS * YEAR).astype("m8[h]")
    weather, turning = signal.lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], rng.normal(size=(2, len(hours))))
    speed = 8 * np.sqrt(-special.log_ndtr(-weather))
    direction = 250 + 80 * turning
    reference = {"time": hours, "speed": speed.round(3), "direction": (direction % 360).round(1)}
    pl.DataFrame(reference).write_csv(place / "era5.csv", datetime_format="%Y-%m-%d %H:%M:%S")

    count = MAST_YEARS * YEAR * STEPS_IN_HOUR
    local = np.repeat(speed, STEPS_IN_HOUR)[-count:] * rng.lognormal(0, 0.2, count)
    mast = {"time": hours[-MAST_YEARS * YEAR] + (10 * np.arange(count)).astype("m8[m]")}
    for height in HEIGHTS:
        for side in "NS":
            mean = local * (height / HEIGHTS[0]) ** 0.2 * rng.lognormal(0, 0.01, count)
            for statistic, factor in ("", 1), ("Std", 0.1), ("Max", 1.3), ("Min", 0.7):
                mast[f"Spd{height}m{side}{statistic}"] = (factor * mean).round(3)
        vane = np.repeat(direction, STEPS_IN_HOUR)[-count:] + rng.normal(0, 8, count)
        mast[f"Dir{height - 2}m"] = (vane % 360).round(1)
    pl.DataFrame(mast).write_csv(place / "mast.csv", datetime_format="%Y-%m-%d %H:%M:%S")
    (place / "turbine.csv").write_text("speed,kW\n3,0\n8,1400\n12,3000\n25,3000\n")


def mast_to_page():
    place = Path(folder().name)
    write_files(place)
    flags = "mast.csv --unit m/s --screen --reference era5.csv --to-height 100 --power-curve turbine.csv -o site.html"
    code = f"import os; os.chdir({str(place)!r}); from weibfast._cli import main; "
    code += f"assert main({['climate', '-q', *flags.split()]}) == 0"
    runs = []
    for _ in range(3):
        start = time.perf_counter()
        peak = peak_megabytes(code)
        runs.append((time.perf_counter() - start, peak))
    seconds, peaks = zip(*runs, strict=True)
    size = (place / "mast.csv").stat().st_size / 1e6
    title = f"`climate` from ten years of ten-minute values ({size:.0f} MB) and a reference to the page of P90"
    yield title, f"{min(seconds):.1f} s and {max(peaks):.0f} MB"


if __name__ == "__main__":
    for row in mast_to_page():
        print(f"| {' | '.join(row)} |")
