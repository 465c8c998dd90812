"""What the parts of a report share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import wind
from .._inference.bootstrap import bootstrap
from .._inference.compare import Comparison
from .._inference.estimates import Bootstrap
from .._model.options import Options
from .._results.attributes import options_of
from .._results.display import capitalised
from .._results.fits import Fit, Fits
from .._support.array_types import Floats
from .._support.calendar import Times
from .._support.notices import Notice

FEWEST_FOR_INTERVALS = 10  # A rule of thumb: with fewer values an interval would say little.
FARTHEST_POWER = 0.15  # A rule of thumb: a fit that misses the measured power density by more does not lead the report.


@dataclass(frozen=True)
class Damage:
    """What is wrong with a record, and its values before any were screened out."""

    speed: Floats
    direction: Floats
    kinds: NDArray[np.str_]  # Each row's kind of finding, or an empty string.
    findings: Sequence[Mapping[str, Any]]  # These are rows of `Screening.findings`.
    is_screened: bool  # Whether the damaged values have been left out of the record.
    excluded: Sequence[Mapping[str, Any]]  # These are rows of `WindData.excluded`.
    speed_excluded: NDArray[np.bool_]
    vane_excluded: NDArray[np.bool_]


@dataclass(frozen=True)
class Record:
    """One time series of speeds, with what else the file says about it. Every figure is computed from it."""

    speed: Floats
    unit: str | None
    time: Times | None
    month: Floats | None  # Each speed's calendar month, from 1. It is None exactly when `time` is.
    direction: Floats | None
    notices: Sequence[Notice]
    absent: Mapping[str, str]  # The reason why there is no "time" or no "direction".
    damage: Damage

    @property
    def n_screened(self) -> int:
        """The number of speeds that screening left out."""
        return int(np.isnan(self.speed).sum() - np.isnan(self.damage.speed).sum())


@dataclass(frozen=True)
class Settings:
    """The user's choices, which hold for every section of the report."""

    models: Sequence[Options]
    n_boot: int
    seed: int
    workers: int
    sectors: int
    sector_offset: float
    air_density: float
    curve: tuple[Floats, Floats] | None
    curve_density: float | None  # The density for which the curve is corrected, if it is.
    heights: Mapping[str, float] | None  # The arguments of `wind.at_height`.

    def resample(self, fit: Fit, x: Floats) -> Bootstrap | None:
        """Returns a block bootstrap of the fit, or None if it failed or has too few values."""
        if fit.status != "ok" or fit.n < FEWEST_FOR_INTERVALS:
            return None
        return bootstrap(fit, x, kind="block", n_boot=self.n_boot, rng=self.seed, workers=self.workers)

    def intervals(self, fit: Fit, x: Floats) -> Mapping[str, tuple[float, float]]:
        """Returns the parameters' 95% intervals, from serial standard errors or else from a block bootstrap."""
        if options_of(fit).errors and fit.status == "ok" and fit.n >= FEWEST_FOR_INTERVALS:
            return fit.confint()
        replicates = self.resample(fit, x)
        return replicates.confint() if replicates else {}


@dataclass(frozen=True)
class Study:
    """One series with its fits. The parts add their conclusions, with which the report opens."""

    record: Record
    settings: Settings
    ranked: Comparison
    fit: Fit
    replicates: Bootstrap | None
    findings: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    @property
    def power_ratio(self) -> float:
        """The fit's power density over the measured one, which is the same in any unit."""
        return float(np.divide(wind.power_density(self.fit), wind.power_density(self.record.speed)))

    @property
    def misses_power(self) -> bool:
        """Whether the fit is so far from the measured power density that the report opens with measurements alone."""
        return abs(self.power_ratio - 1) > FARTHEST_POWER

    def speed_text(self, value: float) -> str:
        return figure_text(value, 3) + unit_text(self.record.unit)


def unit_text(unit: str | None) -> str:
    """Returns the unit as it follows a number. One such as "0.1 m/s" needs a multiplication sign."""
    if not unit:
        return ""
    if unit[0].isdigit():
        return f" \u00d7 {unit}"
    return f" {unit}"


def figure_text(value: float, digits: int = 4) -> str:
    """Returns a number to this many significant digits. A large one is written in full, and NaN as a dash."""
    if math.isnan(value):
        return "-"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}"


def range_text(low: float, high: float) -> str:
    if math.isnan(low):
        return "-"
    return f"{figure_text(low, 3)} to {figure_text(high, 3)}"


def parameters_text(fit: Fit, digits: int = 4) -> str:
    family = options_of(fit).family
    return ", ".join(f"{family.parameter_title(name)} {figure_text(x, digits)}" for name, x in fit.params.items())


def parameter_heading(result: Fit | Fits, name: str) -> str:
    """Returns a parameter's name for the head of a column or a row, such as "Shape k"."""
    return capitalised(options_of(result).family.parameter_title(name))
