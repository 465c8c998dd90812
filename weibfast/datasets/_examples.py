"""The files that the manual's examples read. The mast and its reference are simulated."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._support.array_types import Floats

# The reference is hourly. The mast has ten-minute values for the reference's last year.
FIRST_DAY = np.datetime64("2014-01-01")
MAST_FIRST_DAY = np.datetime64("2023-01-01")
END = np.datetime64("2024-01-01")
STEPS_IN_HOUR = 6
MAST_HEIGHTS = 80, 60, 40  # in metres
SHEAR = 0.18
DEAD_VALUES = slice(6000, 7500)  # The top anemometer reads 0 for these ten days.
# The wind's two components vary about a mean from the south-west. All of these are in m/s.
MEAN_WIND = 2.2 + 1.6j
WEATHER_SD = 4.6
LOCAL_SD = 1.2
GUST_SD = 0.5
PERSISTENCE = 0.97  # This is the correlation of one hour with the next.
SPEED_UP = 1.12  # of the site over the reference
YEAR_SD = 0.04  # This is the spread of the years' mean speeds, as a share.
POWER_CURVE = "speed (m/s),power (kW)\n3,0\n4,120\n6,560\n8,1400\n10,2500\n12,3000\n25,3000\n"


def _weather(rng: np.random.Generator, hours: int) -> NDArray[np.complex128]:
    """Returns eastward plus i times northward values that each have a variance of 1, and change slowly."""
    from scipy.signal import lfilter

    east, north = lfilter([np.sqrt(1 - PERSISTENCE**2)], [1, -PERSISTENCE], rng.normal(size=(2, hours)))
    return east + 1j * north


def _direction(wind: NDArray[np.complex128]) -> Floats:
    """Returns whence the wind blows, in whole degrees from north."""
    return np.degrees(np.arctan2(-wind.real, -wind.imag)).round() % 360


def example_texts(airports: Path) -> dict[str, str]:
    """Returns the text of each file by its name."""
    import polars as pl

    rng = np.random.default_rng(1)
    hours = np.arange(FIRST_DAY, END, np.timedelta64(1, "h")).astype("M8[ms]")
    years = (hours.astype("M8[Y]") - FIRST_DAY.astype("M8[Y]")).astype(int)
    windiness = rng.normal(1, YEAR_SD, years[-1] + 1)[years]
    wind = windiness * (MEAN_WIND + WEATHER_SD * _weather(rng, len(hours)))
    reference = {"time": hours, "speed (m/s)": np.abs(wind).round(2), "direction": _direction(wind)}

    hourly = wind[hours >= MAST_FIRST_DAY]
    local = np.repeat(SPEED_UP * hourly + LOCAL_SD * _weather(rng, len(hourly)), STEPS_IN_HOUR)
    local += GUST_SD * (rng.normal(size=len(local)) + 1j * rng.normal(size=len(local)))
    top = MAST_HEIGHTS[0]
    speeds = {f"Spd{height}m (m/s)": (np.abs(local) * (height / top) ** SHEAR).round(2) for height in MAST_HEIGHTS}
    speeds[f"Spd{top}m (m/s)"][DEAD_VALUES] = 0
    times = np.arange(MAST_FIRST_DAY, END, np.timedelta64(60 // STEPS_IN_HOUR, "m")).astype("M8[ms]")
    mast = {"time": times, **speeds, "Dir78m": _direction(local)}

    tables = {"mast.csv": mast, "reference.csv": reference}
    texts = {name: pl.DataFrame(table).write_csv(datetime_format="%Y-%m-%d %H:%M") for name, table in tables.items()}
    return {"winds.csv": airports.read_text(encoding="ascii"), **texts, "turbine.csv": POWER_CURVE}
