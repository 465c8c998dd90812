"""Wind energy figures from fits.

Functions take a `Fit` or `Fits` whose speeds are in `unit`. Calms that the fit left out count as giving no energy.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ._fitting.arrays import as_floats
from ._fitting.batches import run_groups
from ._fitting.diagnosis import first_of
from ._fitting.entry_points import check_speeds, checked_batch
from ._model.options import FitOptions
from ._model.validation import validate
from ._results.attributes import Fitted, evaluate, options_of, plain
from ._results.fits import Fit, Fits
from ._results.table import Table
from ._support import units as _units
from ._support.arguments import number, whole_number
from ._support.array_types import Floats
from ._support.periods import sector_index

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
    return _units.convert(np.asarray(speed, np.float64) if isinstance(speed, list | tuple) else speed, unit, to_unit)


def _windy_share(fit: Fit | Fits) -> Any:
    """The share of the time that the fitted law describes."""
    calms = fit.n_calm * (not options_of(fit).censors)
    return 1 - calms / np.maximum(fit.n + calms, np.finfo(float).tiny)


def power_density(fit: Any, *, air_density: float = 1.225, unit: str = "m/s") -> Any:
    """The mean power density in W/m^2, for an air density in kg/m^3. Given speeds for `fit`, it is the measured one."""
    if isinstance(fit, Fit | Fits):
        cube = plain(_windy_share(fit) * evaluate(fit, "moment", 3))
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
    # By parts, the integral of P dF is P times F at the ends, less each segment's rise times its mean F.
    nodes, weights = np.polynomial.legendre.leggauss(24)
    speeds, batch = convert(speeds, "m/s", unit), (None,) * np.ndim(fit.n)
    total = power[0] * fit.sf(speeds[0]) - power[-1] * fit.sf(speeds[-1])
    for left, right, rise in zip(speeds[:-1], speeds[1:], np.diff(power), strict=True):
        if rise:
            points = left + (right - left) * (nodes + 1) / 2
            total = total + rise * np.tensordot(weights / 2, fit.sf(points[(slice(None), *batch)]), 1)
    return plain(total * _windy_share(fit))


def annual_energy(fit: Fit | Fits, speeds: Any, power: Any, *, unit: str = "m/s") -> Any:
    """The gross energy of 8,760 hours, in the curve's power unit times hours: kWh for kW.

    The curve's `speeds` are in m/s. Power is linear between them, and 0 below the first and above the last.
    """
    return _HOURS * _mean_power(fit, speeds, power, unit)


def capacity_factor(fit: Fit | Fits, speeds: Any, power: Any, *, rated: float | None = None, unit: str = "m/s") -> Any:
    """The mean power over the `rated` power, which is the curve's highest by default."""
    mean = _mean_power(fit, speeds, power, unit)
    return mean / number("rated", np.max(as_floats(power, "power")) if rated is None else rated, 0)


def sector(direction: Any, sectors: int = 12) -> Floats:
    """Each direction's sector, from 0, or NaN where it is missing. Sector 0 of 12 is [345, 15) degrees."""
    degrees = as_floats(direction, "direction")
    if (bad := (degrees < 0) | (degrees > 360)).any():
        raise ValueError(
            f"{first_of(bad, degrees, 'outside 0 to 360', 'direction')}. Replace missing-value codes with NaN."
        )
    return sector_index(degrees, whole_number("sectors", sectors, 1))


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


def _sorted_by_sector(speed: Any, direction: Any, sectors: int, calm: float) -> tuple[list[Floats], float, int]:
    """Each sector's speeds above calm in time order, the share of calms, and the count without a direction."""
    speeds, places = as_floats(speed, "speed"), sector(direction, sectors)
    if len(speeds) != len(places):
        raise ValueError(f"there are {len(places)} directions for {len(speeds)} speeds; give one for each")
    seen = check_speeds(speeds, calm=calm)
    windy = speeds > options_of(seen).calm_edge
    runs = [speeds[windy & (places == index)] for index in range(sectors)]
    if not (directed := sum(map(len, runs))):
        raise ValueError("no speed above calm has a direction")
    return runs, seen.n_calm / (seen.n + seen.n_calm), seen.n - directed


def by_sector(
    speed: Any, direction: Any, dist: str = "weibull", *, sectors: int = 12, **options: Unpack[FitOptions]
) -> Sectors:
    """Fits the speeds of each direction sector. The options are those of `weibfast.fit`."""
    settings = validate(dist, {**options, "calm": options.get("calm") or 0})  # calms have no direction in any family
    if settings.censors:
        raise ValueError("calms have no direction, so no sector can censor them; leave calm_policy out")
    if settings.nan_policy == "raise":
        check_speeds(speed, nan_policy="raise")
    runs, calm, undirected = _sorted_by_sector(speed, direction, sectors, settings.calm)
    lengths = np.array(list(map(len, runs)), np.intp)
    records = run_groups(settings.plan, np.concatenate(runs), None, lengths)
    fits = checked_batch(settings, records, {"sector": np.arange(sectors)})
    return Sectors(fits, np.arange(sectors) * 360 / sectors, (1 - calm) * lengths / lengths.sum(), calm, undirected)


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
    from .plot._wind import draw_rose

    runs, calm_share, _ = _sorted_by_sector(speed, direction, sectors, calm)
    return draw_rose(runs, calm_share, None if edges is None else as_floats(edges, "edges"), unit, ax)
