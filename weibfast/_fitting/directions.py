"""Sorting speeds by the sector that they came from, and fitting each sector."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._model.options import Options
from .._results.attributes import options_of
from .._results.fits import Fits
from .._results.recording import calm_edge
from .._support.arguments import whole_number
from .._support.array_types import Floats
from .._support.periods import sector_index
from .alignment import aligned
from .arrays import as_floats
from .batches import run_groups
from .diagnosis import first_of, warn_of_few
from .entry_points import check_speeds, checked_batch
from .levels import blank_rows, find_recordings


def sector(direction: Any, sectors: int = 12) -> Floats:
    """Each direction's sector, from 0, or NaN where it is missing. Sector 0 of 12 is [345, 15) degrees."""
    degrees = as_floats(direction, "direction")
    if (bad := (degrees < 0) | (degrees > 360)).any():
        raise ValueError(
            f"{first_of(bad, degrees, 'outside 0 to 360', 'direction')}. Replace missing-value codes with NaN."
        )
    return sector_index(degrees, whole_number("sectors", sectors, 1))


@dataclass(frozen=True)
class Sorted:
    runs: list[Floats]  # each sector's speeds above calm, in time order
    calm: float  # as a share
    undirected: int

    @property
    def frequencies(self) -> Floats:
        lengths = np.array(list(map(len, self.runs)))
        return (1 - self.calm) * lengths / lengths.sum()


def sort_by_sector(speed: Any, direction: Any, sectors: int, calm: float) -> Sorted:
    speeds, places = as_floats(speed, "speed"), sector(aligned(speed, direction, "direction"), sectors)
    if len(speeds) != len(places):
        raise ValueError(f"there are {len(places)} directions for {len(speeds)} speeds; give one for each")
    seen = check_speeds(speeds, calm=calm)
    windy = speeds > options_of(seen).calm_edge
    runs = [speeds[windy & (places == index)] for index in range(sectors)]
    if not (directed := sum(map(len, runs))):
        raise ValueError("no speed above calm has a direction")
    return Sorted(runs, seen.n_calm / (seen.n + seen.n_calm), seen.n - directed)


def fit_sectors(options: Options, speed: Any, direction: Any, sectors: int) -> tuple[Fits, Sorted]:
    """The recording is that of the whole record, because no sector holds a calm to show it."""
    known, calm = None, options.calm
    if options.recording:
        known = find_recordings(replace(options, calm_policy="censor"), as_floats(speed, "speed"))
        calm = calm_edge(options, known)
    found = sort_by_sector(speed, direction, sectors, calm)
    lengths, out = np.array(list(map(len, found.runs)), np.intp), blank_rows(options, (sectors,), known)
    records = run_groups(options.plan_for("known"), np.concatenate(found.runs), None, lengths, out=out)
    warn_of_few(records, {"sector": np.arange(sectors)})
    return checked_batch(options, records, {"sector": np.arange(sectors)}), found
