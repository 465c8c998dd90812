"""Wind energy figures from fits.

Functions take a `Fit` or `Fits` whose speeds are in `unit`. Calms that the fit left out count as giving no energy.
A truncated fit gives the law above its limit, and the counts give the share of the time spent there.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._fitting.arrays import as_floats, library_of
from .._fitting.cf_values import true_values
from .._fitting.directions import fit_sectors, sector, sort_by_sector
from .._fitting.entry_points import check_speeds
from .._model.options import FitOptions
from .._model.validation import validate
from .._results.attributes import Fitted, evaluate, options_of, plain, seen_law
from .._results.fits import Fit, Fits
from .._results.table import Table
from .._support import units as _units
from .._support.arguments import number
from .._support.array_types import Floats

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Sectors",
    "annual_energy",
    "by_sector",
    "capacity_factor",
    "convert",
    "max_energy_speed",
    "most_probable_speed",
    "power_density",
    "rose",
    "sector",
]

_HOURS = 8760


def convert(speed: Any, unit: str, to_unit: str = "m/s") -> Any:
    """Between "m/s", "km/h", "knots", "mph", "ft/s", "cm/s" and "0.1 m/s"."""
    if library_of(speed) == "xarray" and hasattr(speed, "variable"):
        values = true_values(speed)
        return _units.convert(values, unit, to_unit).assign_attrs(values.attrs, units=_units.unit_named(to_unit))
    return _units.convert(np.asarray(speed, np.float64) if isinstance(speed, list | tuple) else speed, unit, to_unit)


def _windy_share(fit: Fit | Fits) -> Any:
    """The share of the time that the fitted law describes."""
    calms = fit.n_calm * (not options_of(fit).censors)
    return 1 - calms / np.maximum(fit.n + calms, np.finfo(float).tiny)


def power_density(fit: Any, *, air_density: float = 1.225, unit: str = "m/s") -> Any:
    """The mean power density in W/m^2, for an air density in kg/m^3. Given speeds for `fit`, it is the measured one."""
    if isinstance(fit, Fit | Fits):
        cube = plain(_windy_share(fit) * seen_law(fit).mean_cube())
    else:
        speeds = as_floats(fit)
        check_speeds(np.where(speeds == 0, 1, speeds))  # nothing but calms is a valid record here
        cube = float(np.nanmean(speeds**3))
    return 0.5 * number("air_density", air_density, 0) * convert(1.0, unit) ** 3 * cube


def _peak(fit: Fit | Fits, power: int) -> Any:
    if not isinstance(fit, Fitted):
        raise TypeError(f"this takes a Fit or Fits, not {type(fit).__name__}")
    return plain(np.maximum(evaluate(fit, "peak", power), 0))


def most_probable_speed(fit: Fit | Fits) -> Any:
    """The mode of the fitted law, in the fit's unit."""
    return _peak(fit, 0)


def max_energy_speed(fit: Fit | Fits) -> Any:
    """The speed that carries the most energy, where speed cubed times the density peaks, in the fit's unit."""
    return _peak(fit, 3)


def _mean_power(fit: Fit | Fits, speeds: Any, power: Any, unit: str) -> Any:
    speeds, power = as_floats(speeds, "speeds"), as_floats(power, "power")
    if len(speeds) != len(power) or len(speeds) < 2 or not np.isfinite([speeds, power]).all():
        raise ValueError("a power curve needs at least two speeds, a power for each, and no missing value")
    if speeds[0] < 0 or np.any(np.diff(speeds) < 0):
        raise ValueError("the power curve's speeds must rise from 0 or above")
    return plain(seen_law(fit).mean_of_curve(convert(speeds, "m/s", unit), power) * _windy_share(fit))


def annual_energy(fit: Fit | Fits, speeds: Any, power: Any, *, unit: str = "m/s") -> Any:
    """The gross energy of 8,760 hours, in the curve's power unit times hours: kWh for kW.

    The curve's `speeds` are in m/s. Power is linear between them, and 0 below the first and above the last.
    """
    return _HOURS * _mean_power(fit, speeds, power, unit)


def capacity_factor(fit: Fit | Fits, speeds: Any, power: Any, *, rated: float | None = None, unit: str = "m/s") -> Any:
    """The mean power over the `rated` power, which is the curve's highest by default."""
    mean = _mean_power(fit, speeds, power, unit)
    return mean / number("rated", np.max(as_floats(power, "power")) if rated is None else rated, 0)


@dataclass(frozen=True, eq=False, repr=False)
class Sectors:
    """A fit and a frequency for every sector. The frequencies and `calm` add up to 1."""

    fits: Fits
    centres: Floats
    """In degrees from north."""
    frequencies: Floats
    calm: float
    """The share of calms, which have no direction."""
    n_undirected: int
    """Speeds above calm that have no direction. The frequencies share them out in proportion."""

    def __repr__(self) -> str:
        columns = {"centre": self.centres, "frequency": self.frequencies, **self.fits.params, "n": self.fits.n}
        return repr(Table({**columns, "status": self.fits.status}, f"{self.calm:.1%} calm"))


def by_sector(
    speed: Any, direction: Any, dist: str = "weibull", *, sectors: int = 12, **options: Unpack[FitOptions]
) -> Sectors:
    """Fits the speeds of each direction sector. The options are those of `weibfast.fit`.

    Calms have no direction, so with `recording="auto"` the sectors are truncated at the whole record's calm limit.
    """
    policy = {"calm_policy": "truncate"} if options.get("recording") else {}
    given = {name: value for name, value in options.items() if value is not None}
    settings = validate(dist, {"calm": 0, **policy, **given})
    if settings.censors:
        raise ValueError("calms have no direction, so no sector can censor them; use calm_policy='truncate'")
    if settings.nan_policy == "raise":
        check_speeds(speed, nan_policy="raise")
    fits, found = fit_sectors(settings, speed, direction, sectors)
    return Sectors(fits, np.arange(sectors) * 360 / sectors, found.frequencies, found.calm, found.undirected)


def rose(
    speed: Any,
    direction: Any,
    *,
    sectors: int = 12,
    edges: Any = None,
    calm: float = 0.0,
    unit: str | None = None,
    ax: Any = None,
) -> Any:
    """Draws the wind rose, with speed bands that begin at `edges`, on polar axes. Returns the axes."""
    from ..plot._wind import draw_rose

    found = sort_by_sector(speed, direction, sectors, calm)
    return draw_rose(found.runs, found.calm, None if edges is None else as_floats(edges, "edges"), unit, ax)
