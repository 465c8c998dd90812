"""Simulated hourly wind, for which the truth is known."""

import numpy as np
import pandas as pd
from scipy import signal, special

CURVE = [3, 6, 9, 12, 25], [0, 400, 1400, 2000, 2000]
YEAR = 8766  # in hours


def scores(rng, size, persistence=0.95):
    """Returns standard normal values that are autocorrelated."""
    shocks = rng.normal(size=size) * np.sqrt(1 - persistence**2)
    return signal.lfilter([1], [1, -persistence], shocks, zi=[persistence * rng.normal()])[0]


def weibull(normal, shape, scale):
    return scale * (-special.log_ndtr(-normal)) ** (1 / shape)


def windy_in_winter(frame):
    """Returns the record with speeds that are a quarter higher in January, and a quarter lower in July."""
    return frame.mul(1 + 0.25 * np.cos(2 * np.pi * frame.index.day_of_year.to_numpy() / 365.25), axis=0)


def site_and_reference(rng, years=10, correlation=0.93):
    """Returns two data frames with windy and quiet years. The site is sheltered from the east, and its wind veers."""
    times = pd.date_range("2001", f"{2001 + years}", freq="h", inclusive="left")
    weather = scores(rng, len(times))
    local = correlation * weather + np.sqrt(1 - correlation**2) * scores(rng, len(times), 0.7)
    windiness = rng.normal(1, 0.05, years)[times.year - 2001]
    direction = (250 + 80 * scores(rng, len(times))) % 360
    shelter = np.where((direction >= 45) & (direction < 135), 0.8, 1)
    site = {"speed": shelter * windiness * weibull(local, 2, 8.5), "direction": (direction + 20) % 360}
    reference = {"speed": windiness * weibull(weather, 2.2, 7), "direction": direction}
    return pd.DataFrame(site, times), pd.DataFrame(reference, times)
