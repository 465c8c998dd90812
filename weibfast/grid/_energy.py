"""Each cell's frequencies and energy figures, from its fits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._model.options import Options
from .._results.attributes import windy_share
from .._results.fits import Fits
from .._results.rows import FitRows
from .._results.seen_law import SeenLaw
from .._support.arguments import number
from .._support.array_types import Floats
from .._support.units import convert, unit_named
from ..wind._air import corrected_curve, density_note, plausible
from ..wind._curves import Curve, checked_curve
from ..wind._energy import HOURS, power_in

# For each variable of a Dataset, the function that computes it from the fits' rows, and its CF attributes.
Variables = dict[str, tuple[Callable[[Floats], Any], dict[str, str]]]


@dataclass(frozen=True)
class Energy:
    """The air density and the power curve behind the energy figures."""

    air_density: float
    curve: Curve | None
    curve_density: float | None  # The density for which the curve is to be corrected, if it is.

    @staticmethod
    def of(air_density: float, power_curve: tuple[ArrayLike, ArrayLike] | None, correct_density: bool) -> "Energy":
        """Returns the user's arguments, once they have been checked."""
        density = number("air_density", air_density, 0)
        curve = None if power_curve is None else checked_curve(*power_curve)
        if correct_density and curve is None:
            raise ValueError("correct_density has no effect without a power_curve")
        return Energy(density, curve, float(plausible("air_density", density)) if correct_density else None)


def described(long_name: str, units: str | None = None) -> dict[str, str]:
    """Returns a variable's CF attributes. Units that are unknown are left out."""
    return {"long_name": long_name, "units": units} if units else {"long_name": long_name}


def _total(array: Floats, options: Options, name: str) -> Floats:
    """Returns the sum of one count over each cell's sectors."""
    return getattr(FitRows(options.family, array), name).sum(axis=-1)


def _values_seen(rows: FitRows) -> Floats:
    """Returns each cell's number of values. An invalid value cuts the counts short, so its cell gets NaN."""
    seen = np.sum(rows.n + rows.n_calm, axis=-1)
    return np.where(rows.has_status("invalid").any(axis=-1) | (seen == 0), np.nan, seen)


def _frequencies(array: Floats, options: Options) -> Floats:
    rows = FitRows(options.family, array)
    return rows.n / _values_seen(rows)[..., None]


def _calm_share(array: Floats, options: Options) -> Floats:
    rows = FitRows(options.family, array)
    return rows.n_calm.sum(axis=-1) / _values_seen(rows)


def _over_time(array: Floats, options: Options, mean: Callable[[SeenLaw], Floats], by_sector: bool) -> Floats:
    """Returns a mean over all of the time. That of a sector without an estimate is shared among the others."""
    means = mean(SeenLaw(options, FitRows(options.family, array[None])))[0]
    if not by_sector:
        return np.asarray(means * windy_share(Fits(options, array[None]))[0])
    frequencies = _frequencies(array, options)
    shares = np.where(np.isnan(means), 0, frequencies)
    with np.errstate(invalid="ignore"):
        found = np.sum(shares * np.nan_to_num(means, posinf=np.inf), axis=-1) / shares.sum(axis=-1)
    return np.where(frequencies.sum(axis=-1) == 0, 0, found * frequencies.sum(axis=-1))


def _power_density(distribution: SeenLaw, air_density: float, unit: str) -> Floats:
    return power_in(distribution.mean_cube(), air_density, unit)


def _of_curve(distribution: SeenLaw, speeds: Floats, heights: Floats) -> Floats:
    return distribution.mean_of_curve(speeds, heights)


def _sector_variables(options: Options) -> Variables:
    """Returns the variables that say how each cell's time is shared among sectors, calms and missing values."""
    variables: Variables = {
        "frequency": (
            partial(_frequencies, options=options),
            described("share of the time with wind from the sector", "1"),
        ),
        "calm_share": (partial(_calm_share, options=options), described("share of the time that is calm", "1")),
        "n_calm": (partial(_total, options=options, name="n_calm"), described("calms")),
        "n_missing": (partial(_total, options=options, name="n_missing"), described("missing values")),
    }
    if options.screen:
        total = partial(_total, options=options, name="n_screened")
        variables["n_screened"] = total, described("values that screening left out")
    return variables


def _energy_variables(options: Options, stated_unit: str | None, energy: Energy, by_sector: bool) -> Variables:
    """Returns the power density, and with a power curve the capacity factor and the annual energy."""
    unit = unit_named(stated_unit or "m/s")
    found: Variables = {}

    def add(name: str, mean: Callable[[SeenLaw], Floats], long_name: str, units: str | None) -> None:
        attributes = described(long_name, units)
        if not stated_unit:
            attributes["comment"] = "The speeds state no unit, and were taken to be in m s-1."
        found[name] = partial(_over_time, options=options, mean=mean, by_sector=by_sector), attributes

    title = f"mean wind power density at an air density of {energy.air_density:g} kg m-3"
    add("power_density", partial(_power_density, air_density=energy.air_density, unit=unit), title, "W m-2")
    if energy.curve:
        rated = energy.curve[1].max()
        speeds, power = corrected_curve(energy.curve, energy.curve_density)
        speeds = convert(speeds, "m/s", unit)
        add("capacity_factor", partial(_of_curve, speeds=speeds, heights=power / rated), "capacity factor", "1")
        title = "gross energy of 8,760 hours, in the power curve's unit times hours"
        add("annual_energy", partial(_of_curve, speeds=speeds, heights=HOURS * power), title, None)
        for name in "capacity_factor", "annual_energy":
            attributes = found[name][1]
            attributes["comment"] = " ".join(
                filter(None, [attributes.get("comment"), density_note(energy.curve_density)])
            )
    return found


def climate_variables(options: Options, unit: str | None, energy: Energy, by_sector: bool) -> Variables:
    """Returns the variables that sectors or a power curve add to the Dataset."""
    found: Variables = {}
    if by_sector:
        found |= _sector_variables(options)
    if by_sector or energy.curve:
        found |= _energy_variables(options, unit, energy, by_sector)
    return found
