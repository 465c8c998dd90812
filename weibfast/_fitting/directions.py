"""Sorting speeds by the sector that they came from, and fitting each sector."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._model.options import Options
from .._model.validation import validate
from .._results.attributes import options_of
from .._results.fits import Fits
from .._results.recording import calm_edge
from .._support.arguments import whole_number
from .._support.array_types import Floats
from .._support.periods import sector_index
from .alignment import aligned, with_weights
from .arrays import as_floats
from .batches import run_groups
from .diagnosis import first_of, warn_of_few
from .direction_doubts import warn_of_directions, warn_of_undirected
from .entry_points import check_speeds, checked_batch
from .levels import blank_rows, find_recordings


def sector(direction: Any, sectors: int = 12) -> Floats:
    """Each direction's sector, from 0, or NaN where it is missing. Sector 0 of 12 is [345, 15) degrees."""
    degrees = as_floats(direction, "direction")
    if (bad := (degrees < 0) | (degrees > 360)).any():
        is_signed = len(np.unique(degrees[(degrees < 0) & (degrees >= -180)])) > 2
        way_out = "If they run from -180 to 180, pass direction % 360. " * is_signed
        raise ValueError(
            f"{first_of(bad, degrees, 'outside 0 to 360', 'direction')}. {way_out}Replace missing-value codes with NaN."
        )
    return sector_index(degrees, whole_number("sectors", sectors, 1))


@dataclass(frozen=True)
class Sorted:
    runs: list[Floats]  # each sector's speeds above calm, in time order
    weights: list[Floats] | None
    calm: float  # as a share
    undirected: int

    @property
    def frequencies(self) -> Floats:
        totals = np.array([each.sum() for each in self.weights] if self.weights else list(map(len, self.runs)))
        return (1 - self.calm) * totals / totals.sum()


def sort_by_sector(speed: Any, direction: Any, sectors: int, calm: float, weights: Any = None) -> Sorted:
    speeds, degrees = as_floats(speed, "speed"), as_floats(aligned(speed, direction, "direction"), "direction")
    places = sector(degrees, sectors)
    if len(speeds) != len(places):
        raise ValueError(f"there are {len(places)} directions for {len(speeds)} speeds; give one for each")
    counts = None if weights is None else as_floats(aligned(speed, weights, "weights"), "weights")
    seen = check_speeds(speeds, counts, calm=calm)
    windy = (speeds > options_of(seen).calm_edge) & (True if counts is None else counts > 0)
    rows = [np.flatnonzero(windy & (places == index)) for index in range(sectors)]
    if not (directed := sum(map(len, rows))):
        raise ValueError("no speed above calm has a direction")
    warn_of_directions(degrees[windy], sectors)
    warn_of_undirected(speeds[windy], np.ones(windy.sum()) if counts is None else counts[windy], places[windy] >= 0)
    shares = None if counts is None else [counts[each] for each in rows]
    return Sorted(
        [speeds[each] for each in rows], shares, seen.n_calm / (seen.n + seen.n_calm), int(windy.sum()) - directed
    )


def sector_options(dist: str, options: Mapping[str, Any]) -> Options:
    """Calms have no direction, so a recording truncates at them."""
    policy = {"calm_policy": "truncate"} if options.get("recording") else {}
    settings = validate(dist, {"calm": 0, **policy, **{name: v for name, v in options.items() if v is not None}})
    if settings.censors:
        raise ValueError("calms have no direction, so no sector can censor them; use calm_policy='truncate'")
    return settings


def fit_sectors(
    options: Options, speed: Any, direction: Any, sectors: int, weights: Any = None, workers: int = 1
) -> tuple[Fits, Sorted]:
    """The recording is that of the whole record, because no sector holds a calm to show it."""
    known, calm = None, options.calm
    if options.recording:
        known = find_recordings(replace(options, calm_policy="censor"), *with_weights(speed, weights))
        calm = calm_edge(options, known)
    found = sort_by_sector(speed, direction, sectors, calm, weights)
    lengths, out = np.array(list(map(len, found.runs)), np.intp), blank_rows(options, (sectors,), known)
    counts = np.concatenate(found.weights) if found.weights else None
    if counts is not None and options.estimator.needs_whole_weights and np.any(counts % 1):
        raise ValueError(f"method {options.method!r} ranks the values, so it needs whole weights; use 'mle' or 'mge'")
    records = run_groups(options.plan_for("known"), np.concatenate(found.runs), counts, lengths, workers, out)
    if weights is None:  # a sum of weights need not count anything
        warn_of_few(records, {"sector": np.arange(sectors)})
    return checked_batch(options, records, {"sector": np.arange(sectors)}), found
