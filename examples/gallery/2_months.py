"""The seasons

Each month's parameters, with intervals that allow for autocorrelation.
"""

import matplotlib.pyplot as plt

import weibfast as wf

record = wf.io.read(wf.datasets.path("nycflights13"), where={"station": "JFK"}, unit="mph", to_unit="m/s")
months = record.time.astype("M8[M]").astype(int) % 12 + 1
fits = wf.fit_groups(record.speed, {"month": months}, recording="auto", errors="serial")

for name, ax in zip(fits.params, plt.subplots(1, 2, figsize=(9.5, 3.3), layout="constrained")[1], strict=True):
    wf.plot.parameters(fits, name, ax=ax)
