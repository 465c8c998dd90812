"""From a cube to maps

A made-up model run of two periods, at 10 m. The maps show the energy at hub height, the change in the Weibull scale A
with dots where it exceeds its 95% margin, and how far mapping the run onto an atlas moves its mean speed.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import weibfast as wf

places = {"lat": np.arange(50, 56, 0.5), "lon": np.arange(0, 8, 0.5)}
lon, lat = np.meshgrid(places["lon"], places["lat"])
atlas = wf.Fits.from_params(shape=2.1, scale=xr.DataArray(5.5 + 0.4 * (lat - 50), places))


def run(start: str, growth: float | np.ndarray, seed: int) -> xr.DataArray:
    time = xr.date_range(start, periods=3 * 2920, freq="3h", calendar="noleap")
    scale = 0.9 * growth * atlas.params["scale"].values  # The model's winds are 10% too weak.
    speeds = scale * np.random.default_rng(seed).weibull(2.4, (len(time), *lat.shape))
    return xr.DataArray(speeds, {"time": time, **places}).chunk(time=2920)


past_run = run("2001", growth=1, seed=0)
future_run = run("2071", growth=1 + 0.01 * (lon - 3), seed=1)
# Serial standard errors allow for the autocorrelation that a real run has.
past = wf.grid.to_fits(wf.grid.fit(past_run, errors="serial"))
future = wf.grid.to_fits(wf.grid.fit(future_run, errors="serial"))

corrected = wf.grid.to_fits(wf.grid.fit(wf.quantile_map(future_run, past, atlas)))
at_hub = wf.wind.at_height(corrected, 10, 100, alpha=1 / 7)
capacity_factor = wf.wind.capacity_factor(at_hub, [3, 12, 25], [0, 2000, 2000])

change = future.params["scale"] - past.params["scale"]
is_clear = abs(change) > 1.96 * np.hypot(future.se["scale"], past.se["scale"])

correction = (wf.quantile_map(past_run, past, atlas) - past_run).mean("time")

_, axes = plt.subplots(1, 3, figsize=(11, 3.2), layout="constrained")
capacity_factor.plot(ax=axes[0], cbar_kwargs={"label": "Capacity factor at 100 m, corrected"})
change.plot(ax=axes[1], cbar_kwargs={"label": "Change in A (m/s)"})
axes[1].plot(lon[is_clear], lat[is_clear], "k.", markersize=2)
correction.plot(ax=axes[2], cbar_kwargs={"label": "Bias correction of the mean (m/s)"})
