"""What is known of one site's wind on the way from its record to its climate at hub height."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._fitting.entry_points import fit_many
from .._model.options import Options
from .._results.attributes import windy_share
from .._support.array_types import Floats
from ._audit import Stage
from ._height import at_height
from ._long_term import LongTerm
from ._sectors import Sectors


@dataclass(frozen=True)
class Site:
    """A site's climate, with the steps that led to it."""

    fitted: Sectors  # This is at the height of measurement.
    stages: Sequence[Stage] = ()  # A frequency table has none.
    long_term: LongTerm | None = None
    heights: Mapping[str, float] | None = None  # These are the arguments of `at_height`, if the height changes.
    profile: Mapping[float, float] = field(default_factory=dict)  # The mean speeds that gave the shear, by height.

    @property
    def climate(self) -> Sectors:
        """The climate at hub height, or else at the height of measurement."""
        return at_height(self.fitted, **self.heights) if self.heights else self.fitted  # type: ignore[arg-type]

    def at_hub(self, heights: Mapping[str, float], remark: str) -> "Site":
        """Returns the site with a change of height as its last stage."""
        factor = at_height(1.0, **heights)  # type: ignore[arg-type]
        name = f"At hub height, {heights['to_height']:g} m"
        moved = [replace(last, name=name, remark=remark, speed=factor * last.speed) for last in self.stages[-1:]]
        return replace(self, heights=heights, stages=[*self.stages, *moved])


def at_long_term_levels(speed: Floats, corrected: LongTerm) -> Floats:
    """Returns the measured speeds, each replaced by the long-term speed of the same rank.

    They then have the long-term distribution with their measured directions, for a reference that has none.
    """
    levels = np.sort(corrected.speed[~np.isnan(corrected.speed)])
    order = np.argsort(speed, kind="stable")[: np.count_nonzero(~np.isnan(speed))]
    places = (np.arange(len(order)) + 0.5) * len(levels) / len(order) - 0.5
    moved = np.full(len(speed), np.nan)
    moved[order] = np.interp(places, np.arange(len(levels)), levels)
    return moved


def in_one_sector(speed: Floats, model: Options) -> Sectors:
    """Returns the climate of speeds that have no directions."""
    fits = fit_many(speed[None], model.dist, **model.given())
    share = windy_share(fits)
    return Sectors(fits, np.zeros(1), share, float(1 - share[0]), n_undirected=0)
