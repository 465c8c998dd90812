"""Prints windkit's seconds a value from time series to Weibull climate. It runs in the wake models' environment."""

import time

import numpy as np
import pandas as pd
import windkit

CELLS, HOURS = 200, 8760
rng = np.random.default_rng(0)
places = windkit.spatial.create_point(np.arange(CELLS), np.zeros(CELLS), np.full(CELLS, 100), 32632)
series = windkit.create_tswc(places, pd.date_range("2021", periods=HOURS, freq="h"), not_empty=False)
u, v = rng.normal(2, 5, (2, *series["wind_speed"].shape))
times = []
for _ in range(3):
    begun = time.perf_counter()
    series["wind_speed"].values, series["wind_direction"].values = np.hypot(u, v), np.degrees(np.arctan2(-u, -v)) % 360
    windkit.weibull_fit(windkit.bwc_from_tswc(series, n_wsbins=40))
    times.append(time.perf_counter() - begun)
print(min(times) / u.size)
