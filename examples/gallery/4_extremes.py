"""The 50-year wind

Return levels from 25 years of made-up daily speeds.
"""

import matplotlib.pyplot as plt
import numpy as np

import weibfast as wf

days = np.arange("2000-01-01", "2025-01-01", dtype="M8[D]")
speed = 9 * np.random.default_rng(1).weibull(2, len(days))
wf.wind.extremes(speed, days).plot(unit="m/s", ax=plt.subplots(figsize=(7, 3.6), layout="constrained")[1])
