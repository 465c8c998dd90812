"""Warnings about directions that would make a sector climate mislead."""

import numpy as np
from numpy.typing import NDArray

from .._support.array_types import Floats
from .._support.errors import warn
from .._support.periods import sector_index

ENOUGH = 200  # values, to judge by
UNEVEN = 1.2  # the most direction codes in a sector, over the fewest
MATERIAL = 0.02  # of the power density


def warn_of_directions(degrees: Floats, sectors: int) -> None:
    """Of their unit, and of a step that the sectors do not share out evenly."""
    degrees = degrees[~np.isnan(degrees)][: 100 * ENOUGH]
    codes = np.unique(degrees)
    if len(degrees) < ENOUGH or len(codes) < 8 or sectors == 1:
        return
    if codes[-1] <= 36:
        warn("no direction is above 36, but they are taken as degrees; convert radians, or tens of degrees, first")
        return
    count = round(360 / np.median(np.diff(codes)))
    if not 4 <= count <= 72 or np.mean(np.abs((degrees * count / 360 + 0.5) % 1 - 0.5) < 0.05) < 0.97:
        return
    held = np.bincount(sector_index(np.arange(count) * 360 / count, sectors).astype(np.intp), minlength=sectors)
    if held.max() >= UNEVEN * held.min():
        fitting = [str(each) for each in (4, 8, 12, 16, 18, 36) if count % each == 0] or [str(count)]
        warn(
            f"directions come in steps of {360 / count:g} degrees, and each of {sectors} sectors holds {held.min()} to "
            f"{held.max()} steps, which distorts their frequencies; use {' or '.join(fitting[-3:])} sectors"
        )


def warn_of_undirected(speeds: Floats, weights: Floats, directed: NDArray[np.bool_]) -> None:
    """Of speeds above calm. Variable winds are light and an iced vane misses the winter, so the rest may differ."""
    lost, cubes = len(speeds) - int(directed.sum()), (speeds / speeds.max()) ** 3
    if not lost or len(speeds) < ENOUGH or not (mean := np.average(cubes, weights=weights)) > 0:
        return
    change = np.average(cubes[directed], weights=weights[directed]) / mean - 1
    by_chance = cubes.std() / cubes.mean() * np.sqrt(1 / directed.sum() - 1 / len(speeds))
    if abs(change) > max(MATERIAL, 4 * by_chance):
        warn(
            f"{lost:,} speeds above calm ({lost / len(speeds):.0%}) have no direction and are left out, which makes "
            f"the power density {abs(change):.1%} too {'high' if change > 0 else 'low'}; "
            "take the site's energy from a fit of the whole record"
        )
