"""A year at JFK

Whole knots with 0 for anything under 3, fitted as they were recorded.
"""

import matplotlib.pyplot as plt

import weibfast as wf

record = wf.io.read(wf.datasets.path("nycflights13"), where={"station": "JFK"}, unit="mph", to_unit="m/s")
ranked = wf.compare(record.speed, ["weibull", "gamma"], recording="auto")

figure = plt.figure(figsize=(9.5, 3.3), layout="constrained")
wf.plot.histogram(
    ranked, record.speed, labels=[fit.dist for fit in ranked.fits], unit="m/s", ax=figure.add_subplot(121)
)
sectors = wf.wind.by_sector(record.speed, record.direction, recording="auto")
wf.wind.rose(sectors, unit="m/s", ax=figure.add_subplot(122, projection="polar"))
