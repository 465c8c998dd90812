"""Each cell's frequencies and energy figures, from its records."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._core.codes import STATUSES
from .._model.options import Options
from .._model.record_layout import N_CALM, N_MISSING, STATUS, N
from .._results.attributes import windy_share
from .._results.fits import Fits
from .._results.recording import SeenLaw
from .._support.arguments import number
from .._support.array_types import Floats
from .._support.units import convert, unit_named
from ..wind._curves import Curve, checked_curve
from ..wind._energy import HOURS, power_in

Variables = dict[str, tuple[Callable[[Floats], Any], dict[str, str]]]


@dataclass(frozen=True)
class Energy:
    air_density: float
    curve: Curve | None

    @staticmethod
    def of(air_density: float, power_curve: Any) -> "Energy":
        return Energy(
            number("air_density", air_density, 0), None if power_curve is None else checked_curve(*power_curve)
        )


def _total(records: Floats, field: int) -> Floats:
    return records[..., field].sum(axis=-1)


def _frequencies(records: Floats) -> Floats:
    """An invalid value spoils its whole cell, whose counts are then short."""
    is_valid = np.all(records[..., STATUS] != STATUSES.index("invalid"), axis=-1)
    seen = _total(records, N) + _total(records, N_CALM)
    return records[..., N] / np.where(is_valid & (seen > 0), seen, np.nan)[..., None]


def _calm_share(records: Floats) -> Floats:
    return np.where(np.isnan(_frequencies(records)[..., 0]), np.nan, _total(records, N_CALM)) / np.maximum(
        _total(records, N) + _total(records, N_CALM), 1
    )


def _over_time(records: Floats, options: Options, mean: Callable[[SeenLaw], Floats], by_sector: bool) -> Floats:
    """As for `Sectors`, the time of a sector that has no estimate is shared among the others."""
    means = mean(SeenLaw(options, records[None]))[0]
    if not by_sector:
        return np.asarray(means * windy_share(Fits(options, records[None]))[0])
    frequencies = _frequencies(records)
    shares = np.where(np.isnan(means), 0, frequencies)
    with np.errstate(invalid="ignore"):
        found = np.sum(shares * np.nan_to_num(means, posinf=np.inf), axis=-1) / shares.sum(axis=-1)
    return np.where(frequencies.sum(axis=-1) == 0, 0, found * frequencies.sum(axis=-1))


def _power_density(law: SeenLaw, air_density: float, unit: str) -> Floats:
    return power_in(law.mean_cube(), air_density, unit)


def _of_curve(law: SeenLaw, speeds: Floats, heights: Floats) -> Floats:
    return law.mean_of_curve(speeds, heights)


def climate_variables(options: Options, unit: str | None, energy: Energy, by_sector: bool) -> Variables:
    found: Variables = {}
    if by_sector:
        found["frequency"] = _frequencies, {"long_name": "share of the time with wind from the sector", "units": "1"}
        found["calm_share"] = _calm_share, {"long_name": "share of the time that is calm", "units": "1"}
        for name, field, title in ("n_calm", N_CALM, "calms"), ("n_missing", N_MISSING, "missing values"):
            found[name] = partial(_total, field=field), {"long_name": title}
    if not (by_sector or energy.curve):
        return found
    taken = {} if unit else {"comment": "the speeds state no unit, and were taken to be in m s-1"}
    unit = unit_named(unit or "m/s")
    title = f"mean wind power density at an air density of {energy.air_density:g} kg m-3"
    means = {"power_density": (partial(_power_density, air_density=energy.air_density, unit=unit), title, "W m-2")}
    if energy.curve:
        speeds, power = convert(energy.curve[0], "m/s", unit), energy.curve[1]
        title = "gross energy of 8,760 hours, in the power curve's unit times hours"
        means["capacity_factor"] = (
            partial(_of_curve, speeds=speeds, heights=power / power.max()),
            "capacity factor",
            "1",
        )
        means["annual_energy"] = partial(_of_curve, speeds=speeds, heights=HOURS * power), title, ""
    for name, (mean, title, units) in means.items():
        attributes = {"long_name": title, **({"units": units} if units else {}), **taken}
        found[name] = partial(_over_time, options=options, mean=mean, by_sector=by_sector), attributes
    return found
