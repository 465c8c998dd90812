"""The density of air, and what it does to a power curve."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._fitting.alignment import aligned
from .._fitting.arrays import as_real
from .._support.array_likes import to_floats
from .._support.array_types import Floats
from ._curves import Curve

STANDARD_DENSITY = 1.225  # in kg/m3. Power curves are stated for this.
# The gas constants of dry air and of water vapour, in J/(kg K).
DRY_AIR = 287.05
VAPOUR = 461.5
ZERO_CELSIUS = 273.15  # in K
PASCALS_PER_HPA = 100
# These define the standard atmosphere.
SEA_LEVEL_CELSIUS = 15.0
SEA_LEVEL_HPA = 1013.25
LAPSE_RATE = 0.0065  # in K/m
GRAVITY = 9.80665  # in m/s2
# By Magnus's formula, the saturation vapour pressure at t degrees is 6.112 exp(17.62 t / (243.12 + t)) hPa.
MAGNUS_HPA = 6.112
MAGNUS_FACTOR = 17.62
MAGNUS_CELSIUS = 243.12
# No site lies outside these ranges, so a value there is in another unit or is a code. Humidity sensors can overshoot.
PLAUSIBLE = {
    "temperature_celsius": (-90, 70, "subtract 273.15 from kelvins"),
    "pressure_hpa": (300, 1100, "divide pascals by 100, and multiply kilopascals by 10"),
    "relative_humidity": (0, 110, "give it in percent"),
    "elevation": (-500, 9000, "give it in metres above sea level"),
    "air_density": (0.3, 2, "give it in kg/m3"),
}


def plausible(name: str, given: Any) -> Any:
    """Returns the values, with any labels that they have, or raises ValueError if they cannot be in the right unit."""
    low, high, way_out = PLAUSIBLE[name]
    values = to_floats(as_real(given, name) if np.ndim(given) else given)
    is_outside = (values < low) | (values > high)
    if is_outside.any():
        raise ValueError(
            f"{name} must lie from {low:g} to {high:g}, but it holds {values[is_outside][0]:g}; {way_out}, and replace "
            "any missing-value code with NaN"
        )
    return given if hasattr(given, "iloc") or hasattr(given, "dims") else values


def air_density(
    temperature_celsius: ArrayLike | None = None,
    pressure_hpa: ArrayLike | None = None,
    relative_humidity: ArrayLike | None = None,
    *,
    elevation: ArrayLike | None = None,
) -> Any:
    """Returns the density of air in kg/m^3, by the gas law.

    Without a pressure, give the `elevation` in metres above sea level. The standard atmosphere then supplies the
    pressure, and the temperature too if there is none. The humidity is in percent, or a fraction if no value is above
    1. Without it the air is taken to be dry, which makes it up to 2% too dense in the tropics.
    """
    if (pressure_hpa is None) == (elevation is None) or (elevation is None and temperature_celsius is None):
        raise ValueError("give a temperature and a pressure, or else an elevation with or without a temperature")
    if elevation is None:
        celsius = plausible("temperature_celsius", temperature_celsius)
        pressure = plausible("pressure_hpa", aligned(temperature_celsius, pressure_hpa, "pressure_hpa"))
    else:
        standard_celsius = SEA_LEVEL_CELSIUS - LAPSE_RATE * plausible("elevation", elevation)
        cooling = (standard_celsius + ZERO_CELSIUS) / (SEA_LEVEL_CELSIUS + ZERO_CELSIUS)
        pressure = SEA_LEVEL_HPA * cooling ** (GRAVITY / (DRY_AIR * LAPSE_RATE))
        is_measured = temperature_celsius is not None
        celsius = plausible("temperature_celsius", temperature_celsius) if is_measured else standard_celsius
    vapour = 0
    if relative_humidity is not None:
        humidity = plausible("relative_humidity", aligned(celsius, relative_humidity, "relative_humidity"))
        saturation = MAGNUS_HPA * np.exp(MAGNUS_FACTOR * celsius / (MAGNUS_CELSIUS + celsius))
        vapour = saturation * (humidity / 100 if np.any(humidity > 1) else humidity)
    density = PASCALS_PER_HPA * ((pressure - vapour) / DRY_AIR + vapour / VAPOUR) / (celsius + ZERO_CELSIUS)
    return density if np.ndim(density) else float(density)


def _speed_factor(density: Any) -> Any:
    """Returns the factor on a speed that gives the same power in standard air."""
    return (plausible("air_density", density) / STANDARD_DENSITY) ** (1 / 3)


def _cut_out_place(power: Floats) -> int:
    """Returns the place in a curve of the highest speed that gives power."""
    return int(np.flatnonzero(power > 0)[-1]) if np.any(power > 0) else len(power) - 1


def corrected_curve(curve: Curve, density: float | None) -> Curve:
    """Returns the curve of a pitch-regulated turbine in air of this density. It still cuts out at the true speed."""
    if density is None:
        return curve
    speeds, power = curve
    factor = _speed_factor(density)
    last = _cut_out_place(power)
    moved = speeds[: last + 1] / factor
    is_kept = moved < speeds[last]
    at_cut_out = np.interp(speeds[last], moved, power[: last + 1], left=0)
    return (
        np.concatenate([moved[is_kept], [speeds[last]], speeds[last:]]),
        np.concatenate([power[: last + 1][is_kept], [at_cut_out], power[last:]]),
    )


def power_at(speed: Floats, curve: Curve, density: Floats | float | None) -> Floats:
    """Returns the power at each speed, with the curve corrected as by `corrected_curve` for each one's density."""
    speeds, power = curve
    if density is not None:
        cut_out = speeds[_cut_out_place(power)]
        speed = np.where(speed > cut_out, speed, np.minimum(speed * _speed_factor(density), cut_out))
    return np.interp(speed, speeds, power, left=0, right=0)


def density_note(density: float | None) -> str:
    """Returns the sentence that says whether a power curve was corrected, and for which density."""
    if density is None:
        return "The power curve is used as given, and is not adjusted for air density."
    return f"The power curve is corrected to an air density of {density:.4g} kg/m3."
