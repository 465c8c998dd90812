"""From a mast's columns to a wind farm's annual energy in PyWake. It needs `pip install py_wake`.

Usage: python mast_to_energy.py FILE, for a file with the columns of brightwind's demonstration mast.
"""

import sys

import numpy as np
from py_wake.examples.data.hornsrev1 import V80
from py_wake.literature.noj import Jensen_1983

from weibfast import io, wind

columns = {40: "Spd40mN", 60: "Spd60mN", 80: "Spd80mN"}
mast = io.read(sys.argv[1], list(columns.values()), direction="Dir78mS", unit="m/s")
speeds = {height: mast.speeds[name] for height, name in columns.items()}

try:
    weights = wind.seasonal_weights(mast.time, speeds[80])
except ValueError as error:
    weights = None
    print(f"The seasons stay as they are: {error}")

alpha = wind.shear(speeds, min_speed=3, weights=weights)
measured = wind.by_sector(speeds[80], mast.direction, recording="auto", weights=weights, height=80)
turbine = V80()
sectors = wind.at_height(measured, 80, turbine.hub_height(), alpha=alpha)
print(f"Shear exponent {alpha:.3f}", sectors, sep="\n")

steps = np.arange(3, 25.01, 0.25)
alone = wind.annual_energy(sectors, steps, turbine.power(steps)) / 1e9
farm = Jensen_1983(sectors.to_pywake(), turbine)([0, 400, 800, 0, 400, 800], [0, 0, 0, 560, 560, 560])
gross, net = (float(farm.aep(with_wake_loss=wakes).sum()) for wakes in (False, True))
print(f"One turbine: {alone:.2f} GWh a year. Six: {gross:.2f} GWh, or {net:.2f} GWh after their wakes")
