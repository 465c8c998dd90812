"""Power density and annual energy."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._fitting.alignment import aligned
from .._fitting.arrays import as_floats
from .._fitting.keys import find_groups
from .._fitting.value_checks import check_values
from .._results.attributes import Fitted, evaluate, plain, seen_law, windy_share, with_labels
from .._results.datasets import fits_if_dataset
from .._results.fits import Fit, Fits, with_plain_figures
from .._results.seen_law import SeenLaw
from .._support import units
from .._support.arguments import number
from .._support.array_labels import is_data_array
from .._support.array_types import Floats
from .._support.cf_values import true_values
from .._support.warning import warn
from ._air import corrected_curve, plausible, power_at
from ._cells import cells_of, matched_to
from ._curves import Curve, checked_curve
from ._sectors import Sectors, shares_with_fits

HOURS = 8760  # Annual energy is by convention that of 365 days.
KWH_PER_MWH = 1000
IMPLAUSIBLE_DENSITY = 100  # As a rule of thumb, a larger density of air is in g/m3 rather than kg/m3.
Climate = Fit | Fits | Sectors


def as_speeds(speed: Any, wanted: str) -> Any:
    """Returns the speeds in a form that can be multiplied, with any labels that they have."""
    if not hasattr(speed, "__mul__") or hasattr(speed, "data_vars"):
        raise TypeError(f"{wanted}, not a {type(speed).__name__}; pass its speeds, or one of its variables")
    if is_data_array(speed):
        return true_values(speed)  # Once they are scaled, fill values and invalid ones can no longer be recognised.
    return np.asarray(speed, np.float64) if isinstance(speed, list | tuple) else speed


def convert(speed: ArrayLike, unit: str, to_unit: str = "m/s") -> Any:
    """Converts speeds between "m/s", "km/h", "knots", "mph", "ft/s", "cm/s" and "0.1 m/s"."""
    if is_data_array(speed):
        values = true_values(speed)
        return units.convert(values, unit, to_unit).assign_attrs(values.attrs, units=units.unit_named(to_unit))
    if not hasattr(speed, "data_vars"):
        speed = as_speeds(speed, "convert takes speeds")
    return units.convert(speed, unit, to_unit)


def _over_time(fit: Climate, mean: Callable[[SeenLaw], Floats]) -> Any:
    """Returns the mean over all of the time, of something that is 0 in a calm."""
    fit = fits_if_dataset(fit)
    if isinstance(fit, Sectors):
        shares = shares_with_fits(fit)
        used = shares > 0
        return float(shares[used] @ mean(seen_law(fit.fits[used])))
    if not isinstance(fit, Fitted):
        raise TypeError(f"this takes a Fit, Fits or Sectors, not {type(fit).__name__}")
    return with_labels(fit, plain(windy_share(fit) * mean(seen_law(fit))))


def power_in(cube: Any, air_density: float, unit: str) -> Any:
    """Returns the power density in W/m^2 of a mean cubed speed, which is half the air density times that cube."""
    if number("air_density", air_density, 0) > IMPLAUSIBLE_DENSITY:
        warn(f"a density of {air_density:g} kg/m3 is not that of air, which is about 1.2; check its unit")
    return 0.5 * air_density * convert(1.0, unit) ** 3 * cube


def _checked_speeds(speed: Any) -> Floats:
    speeds = as_floats(speed)
    check_values(np.where(speeds == 0, 1, speeds))  # A record of nothing but calms is valid here.
    return speeds


def _densities_of_members(fits: Fits, air_density: Any) -> Floats:
    """Returns a density for each member of a batch."""
    densities = matched_to(cells_of(fits, air_density), air_density, "air_density")
    return np.broadcast_to(plausible("air_density", densities), fits.shape)


def power_density(fit: Climate | ArrayLike, *, air_density: ArrayLike = 1.225, unit: str = "m/s") -> Any:
    """Returns the mean power density in W/m^2, for an air density in kg/m^3.

    A batch or a map of fits may have a density for each fit. Given speeds for `fit`, it returns the measured power
    density.
    """
    fit = fits_if_dataset(fit)
    if isinstance(fit, Fits) and np.ndim(air_density):
        return power_density(fit, air_density=1, unit=unit) * _densities_of_members(fit, air_density)
    air_density = number("air_density", air_density, 0)
    if isinstance(fit, Fit | Fits | Sectors):
        return power_in(_over_time(fit, SeenLaw.mean_cube), air_density, unit)
    return power_in(float(np.nanmean(_checked_speeds(fit) ** 3)), air_density, unit)


def _peak(fit: Fit | Fits, power: int) -> Any:
    """Returns the speed at which speed to this power times the density is greatest."""
    fit = fits_if_dataset(fit)
    if not isinstance(fit, Fitted):
        raise TypeError(f"this takes a Fit or Fits, not {type(fit).__name__}")
    return plain(np.maximum(evaluate(fit, "peak", power), 0))


def most_probable_speed(fit: Fit | Fits) -> Any:
    """Returns the mode of the fitted distribution, in the fit's unit."""
    return _peak(fit, 0)


def max_energy_speed(fit: Fit | Fits) -> Any:
    """Returns the speed that carries the most energy, where speed cubed times the density peaks, in the fit's unit."""
    return _peak(fit, 3)


def _densities_for(speed: Any, speeds: Floats, air_density: Any) -> Floats:
    """Returns a density for each speed. The mean stands in for any that is missing, with a warning."""
    densities = as_floats(aligned(speed, air_density, "air_density"), "air_density")
    if len(densities) != len(speeds):
        raise ValueError(f"there are {len(densities)} densities for {len(speeds)} speeds; give one, or one for each")
    is_missing = np.isnan(densities) & ~np.isnan(speeds)
    if np.isnan(densities).all():
        raise ValueError("every air_density is missing; give one number instead")
    if is_missing.any():
        warn(f"{is_missing.sum():,} speeds have no air density, so they get the mean of the others")
    return np.where(is_missing, np.nanmean(densities), densities)


def _mean_power_by_density(fits: Fits, curve: Curve, densities: Floats, unit: str, speed_up: float) -> Any:
    """Returns each member's mean power at its own density. The members that share a density share a curve."""
    members = with_plain_figures(fits)
    groups = find_groups(densities.ravel(), densities.size)
    found = np.full(densities.size, np.nan)
    for density, places in zip(groups.keys["group"], groups.positions(), strict=True):
        if not np.isnan(density):
            sharing = members[np.unravel_index(places, fits.shape)]
            found[places] = mean_power(sharing, curve, density, unit, speed_up)
    return with_labels(fits, found.reshape(fits.shape))


def mean_power(fit: Climate | ArrayLike, curve: Curve, air_density: Any, unit: str, speed_up: float = 1.0) -> Any:
    """Returns the turbine's mean power, with every speed multiplied by `speed_up`."""
    fit = fits_if_dataset(fit)
    if air_density is not None and not np.ndim(air_density):
        air_density = number("air_density", air_density, 0)
    if not isinstance(fit, Fit | Fits | Sectors):
        speeds = convert(_checked_speeds(fit), unit) * speed_up
        densities = _densities_for(fit, speeds, air_density) if np.ndim(air_density) else air_density
        return float(power_at(speeds, curve, densities)[~np.isnan(speeds)].mean())
    if isinstance(fit, Fits) and np.ndim(air_density):
        return _mean_power_by_density(fit, curve, _densities_of_members(fit, air_density), unit, speed_up)
    if np.ndim(air_density):
        raise ValueError("a fit has no times, so it takes one air_density; give the mean, or pass the speeds instead")
    speeds, power = corrected_curve(curve, air_density)
    return _over_time(fit, lambda seen: seen.mean_of_curve(convert(speeds / speed_up, "m/s", unit), power))


def annual_energy(
    fit: Climate | ArrayLike,
    speeds: ArrayLike,
    power: ArrayLike,
    *,
    air_density: ArrayLike | None = None,
    unit: str = "m/s",
) -> Any:
    """Returns the gross energy of 8,760 hours, in the curve's power unit times hours: kWh for kW.

    The curve's `speeds` are in m/s. Power is linear between them, and 0 below the first and above the last.
    `fit` may also be a series of speeds. With `air_density`, in kg/m^3, the curve is corrected as for a pitch-regulated
    turbine. A series may have a density for each speed, and a batch or a map may have one for each fit.
    """
    return HOURS * mean_power(fit, checked_curve(speeds, power), air_density, unit)


def capacity_factor(
    fit: Climate | ArrayLike,
    speeds: ArrayLike,
    power: ArrayLike,
    *,
    rated: float | None = None,
    air_density: ArrayLike | None = None,
    unit: str = "m/s",
) -> Any:
    """Returns the mean power over the `rated` power, which is the curve's highest by default.

    The other arguments are those of `annual_energy`.
    """
    curve = checked_curve(speeds, power)
    mean = mean_power(fit, curve, air_density, unit)
    return mean / number("rated", np.max(curve[1]) if rated is None else rated, 0)
