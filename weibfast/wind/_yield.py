"""From the gross energy to P50 and P90."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._results import display
from .._results.attributes import ReadOnlyDict, plain
from .._results.fits import Fit
from .._results.table import Table
from .._support.arguments import number
from .._support.warning import collected_warnings, warn
from ._air import density_note
from ._curves import checked_curve
from ._energy import HOURS, mean_power
from ._long_term import FEWEST_YEARS, LongTerm
from ._sectors import Sectors

# The sensitivity is a central difference over this relative change of speed. A smaller one would make that of a
# measured series noisy, because its power jumps at the cut-out.
SPEED_STEP = 0.01
USUAL_LEVELS = (0.5, 0.75, 0.9, 0.99)
INTERANNUAL = "year-to-year variation"
OF_CORRECTION = "long-term correction"
OF_REFERENCE = "length of the reference"


def _shares(argument: str, given: Mapping[str, float] | None) -> Mapping[str, float]:
    """Returns named losses or uncertainties, each of which must be a fraction."""
    if not isinstance(given, Mapping | None):
        raise TypeError(f"{argument} must map names to fractions, such as {{'wakes': 0.05}}")
    for name, share in (given or {}).items():
        if number(f"{argument}[{name!r}]", share, 0, closed=True) >= 1:
            raise ValueError(f"{argument}[{name!r}] is {share:g}; give a fraction, such as 0.03 for 3%")
    return ReadOnlyDict({str(name): float(share) for name, share in (given or {}).items()})


def _years(years: float) -> float:
    return math.inf if years == math.inf else number("years", years, 1, closed=True)


def period_text(years: float) -> str:
    return "a single year" if years == 1 else f"the mean of {years:g} years"


@dataclass(frozen=True, eq=False, repr=False)
class Yield:
    """A turbine's energy in a year, with its losses and its uncertainty. For a curve in kW the energies are in kWh."""

    gross: float
    sensitivity: float
    """By how many percent the energy rises for each percent of speed."""
    losses: Mapping[str, float]
    speed_uncertainty: Mapping[str, float]
    """Standard uncertainties of the speed, as fractions. They include those of any long-term correction."""
    energy_uncertainty: Mapping[str, float]
    interannual: float | None
    """The standard deviation of a year's mean speed, as a fraction, or None if it is not included."""
    years: float
    """The number of years whose mean energy the exceedance levels describe."""
    air_density: float | None
    """The density for which the power curve was corrected, or None if it was not."""

    @property
    def net(self) -> float:
        """The gross energy times the product of 1 - loss."""
        return self.gross * math.prod(1 - loss for loss in self.losses.values())

    @property
    def p50(self) -> float:
        """The energy that is as likely to be exceeded as not, which is the net energy."""
        return self.net

    @property
    def p90(self) -> float:
        """The energy that the mean of `years` years exceeds with a probability of 90%."""
        return self.exceeded(0.9)

    def _parts(self, years: float | None) -> list[tuple[str, str, float, float]]:
        """Returns the kind, the name and the value of each uncertainty, and what it comes to in energy."""
        rate = abs(self.sensitivity)
        parts = [("speed uncertainty", name, share, rate * share) for name, share in self.speed_uncertainty.items()]
        if self.interannual is not None:
            of_mean = self.interannual / math.sqrt(self.years if years is None else _years(years))
            parts.append(("speed uncertainty", INTERANNUAL, self.interannual, rate * of_mean))
        return parts + [("energy uncertainty", name, share, share) for name, share in self.energy_uncertainty.items()]

    def uncertainty(self, years: float | None = None) -> float:
        """Returns the standard uncertainty of the energy as a fraction. Its parts are taken to be independent."""
        return math.hypot(*(of_energy for *_, of_energy in self._parts(years)))

    def exceeded(self, probability: ArrayLike, years: float | None = None) -> Any:
        """Returns the annual energy that is exceeded with this probability, by the mean of so many years."""
        scores = np.vectorize(lambda each: NormalDist().inv_cdf(number("probability", each, 0, 1)))(probability)
        if not self._parts(years) and np.any(scores):
            warn("no uncertainty was given, so every exceedance level equals P50; see assess_yield")
        return plain(self.net * np.maximum(1 - scores * self.uncertainty(years), 0))

    @property
    def table(self) -> Table:
        """Each loss and uncertainty: its `kind`, `name` and `value`, and the `energy` that it takes or risks."""
        rows = []
        left = self.gross
        for name, loss in self.losses.items():
            rows.append(("loss", name, loss, left * loss))
            left *= 1 - loss
        rows += [(kind, name, value, left * share) for kind, name, value, share in self._parts(None)]
        return Table(
            {name: [row[place] for row in rows] for place, name in enumerate(("kind", "name", "value", "energy"))}
        )

    @property
    def notes(self) -> list[str]:
        """Sentences that say what the figures leave out."""
        absent = {
            "No losses were given, so P50 is the gross energy.": not self.losses,
            "No uncertainty of the measured speed was given.": not self.speed_uncertainty.keys()
            - {OF_CORRECTION, OF_REFERENCE},
            "No uncertainty of the power curve or the losses was given.": not self.energy_uncertainty,
            "The year-to-year variation is not included.": self.interannual is None,
        }
        return [*(text for text, applies in absent.items() if applies), density_note(self.air_density)]

    def __repr__(self) -> str:
        lines = [f"Gross energy {self.gross:,.0f}, and P50 {self.net:,.0f} a year"]
        if self._parts(None):
            levels = ", ".join(f"P{100 * level:g} {self.exceeded(level):,.0f}" for level in USUAL_LEVELS[1:])
            lines.append(f"For {period_text(self.years)}, the uncertainty is {self.uncertainty():.1%}: {levels}")
        table = [repr(self.table)] if len(self.table) else []
        return "\n".join([*map(display.wrapped, lines), *table, *map(display.wrapped, self.notes)])


def assess_yield(
    climate: Fit | Sectors | LongTerm | ArrayLike,
    speeds: ArrayLike,
    power: ArrayLike,
    *,
    losses: Mapping[str, float] | None = None,
    speed_uncertainty: Mapping[str, float] | None = None,
    energy_uncertainty: Mapping[str, float] | None = None,
    interannual: float | None = None,
    years: float = 1,
    long_term: LongTerm | None = None,
    air_density: ArrayLike | None = None,
    unit: str = "m/s",
) -> Yield:
    """Returns a turbine's gross and net energy, and the energy that is exceeded with any probability.

    No loss or uncertainty is assumed. All are fractions by name, as in {"availability": 0.03}.

    Parameters
    ----------
    climate : Fit, Sectors, LongTerm or speeds
        The wind at hub height. `speeds`, `power`, `air_density` and `unit` are as for `annual_energy`.
    speed_uncertainty, energy_uncertainty : mapping
        Standard uncertainties of the mean speed, and of the energy.
    interannual : float
        The standard deviation of one year's mean speed. By default it is that of any long-term correction.
    years : float
        The exceedance levels are for the mean of so many years.
    long_term : LongTerm
        The correction that the climate was made from, unless it is the climate itself. It adds its own uncertainty,
        and that of the reference's limited length.
    """
    if isinstance(climate, LongTerm):
        long_term = climate
        climate = climate.speed
    of_speed = dict(_shares("speed_uncertainty", speed_uncertainty))
    if interannual is not None:
        interannual = _shares("interannual", {INTERANNUAL: interannual})[INTERANNUAL]
    if long_term is not None:
        interannual = long_term.interannual if interannual is None else interannual
        of_speed.setdefault(OF_CORRECTION, long_term.uncertainty)
        if interannual is None:
            warn(
                f"the reference has under {FEWEST_YEARS} complete years, so the year-to-year variation is unknown and "
                "P90 is too high; use a longer reference, or give that variation as interannual (--interannual). It is "
                "often 4% to 6% of the mean speed"
            )
        else:
            of_speed.setdefault(OF_REFERENCE, interannual / math.sqrt(max(len(long_term.annual_means), 1)))

    curve = checked_curve(speeds, power)
    gross = mean_power(climate, curve, air_density, unit)
    if np.ndim(gross):
        raise TypeError("assess_yield takes one climate, not a batch; index it first")
    if not gross > 0:
        raise ValueError("the turbine gives no energy in this climate; check the units, and that the fit succeeded")
    with collected_warnings():  # These would only repeat what has just been said.
        lower, higher = (
            mean_power(climate, curve, air_density, unit, math.exp(step)) for step in (-SPEED_STEP, SPEED_STEP)
        )
    return Yield(
        gross=HOURS * gross,
        sensitivity=(higher - lower) / (2 * SPEED_STEP * gross),
        losses=_shares("losses", losses),
        speed_uncertainty=ReadOnlyDict(of_speed),
        energy_uncertainty=_shares("energy_uncertainty", energy_uncertainty),
        interannual=interannual,
        years=_years(years),
        air_density=None if air_density is None else float(np.nanmean(np.asarray(air_density, float))),
    )
