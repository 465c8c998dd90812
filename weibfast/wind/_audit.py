"""The steps from a measured record to the net energy, and how much each one moves it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._results.table import Table
from .._support.array_types import Floats
from .._support.warning import collected_warnings
from ._air import density_note, power_at
from ._curves import Curve
from ._energy import HOURS, KWH_PER_MWH, mean_power, power_density, power_in
from ._sectors import Sectors
from ._yield import Yield

# A curve whose power equals the speed has the mean speed as its mean power. No wind reaches its end.
SPEED_ITSELF: Curve = np.array([0.0, 1000.0]), np.array([0.0, 1000.0])


@dataclass(frozen=True)
class Stage:
    """The site's speeds in m/s after one step of the work."""

    name: str
    remark: str  # These sentences say what was done, so that a reader can check it.
    speed: Floats
    weights: Floats | None = None

    def mean_of(self, values: Floats) -> float:
        """Returns the mean of a quantity over the times that have a speed."""
        used = ~np.isnan(self.speed)
        return float(np.average(values[used], weights=None if self.weights is None else self.weights[used]))


def audit(
    stages: Sequence[Stage], climate: Sectors, air_density: float, curve: Curve | None, found: Yield | None
) -> Table:
    """Returns each `step` with a `remark`, the `mean_speed` and the `energy` after it, and the relative `change`.

    The energy is in MWh a year for a curve in kW. Without a curve it is the power density in W/m^2.
    """
    rows = []
    for stage in stages:
        if curve:
            energy = HOURS / KWH_PER_MWH * stage.mean_of(power_at(stage.speed, curve, None))
        else:
            energy = power_in(stage.mean_of(stage.speed**3), air_density, "m/s")
        rows.append((stage.name, stage.remark, stage.mean_of(stage.speed), energy))
    with collected_warnings():  # The climate's own figures have raised these already.
        mean_speed = mean_power(climate, SPEED_ITSELF, None, "m/s")
        if curve:
            energy = HOURS / KWH_PER_MWH * mean_power(climate, curve, None, "m/s")
        else:
            energy = power_density(climate, air_density=air_density)
    remark = "A fitted distribution for each direction sector takes the place of the speeds themselves."
    rows.append(("Fitted by sector", remark, mean_speed, energy))
    if found:
        energy = found.gross / KWH_PER_MWH
        if found.air_density is not None:
            rows.append(("Air density", density_note(found.air_density), np.nan, energy))
        for name, loss in found.losses.items():
            energy *= 1 - loss
            rows.append((f"Loss: {name}", "", np.nan, energy))
    steps, remarks, mean_speeds, energies = zip(*rows, strict=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        changes = np.append(np.nan, np.divide(energies[1:], energies[:-1]) - 1)
    return Table({"step": steps, "remark": remarks, "mean_speed": mean_speeds, "energy": energies, "change": changes})
