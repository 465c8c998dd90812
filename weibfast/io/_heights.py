"""The heights in the names of a mast's columns."""

import math
import re
from collections.abc import Sequence

NUMBER = r"\d+(?:\.\d+)?"
# An m is the metre in Spd80mN and WS_50M, but not in 10min, 10MIN or 10m/s.
IN_METRES = re.compile(rf"({NUMBER})[ _]?(?:m(?![a-z/])|M(?![A-Za-z/])|(?i:met(?:er|re)s?))")
BARE_NUMBER = re.compile(rf"\D*({NUMBER})(?!\d|[ _-]?(?i:min|h|s|m/))\D*")
BARE_HEIGHTS = 10, 300  # As a rule of thumb, a number without a unit outside this range is a channel and no height.


def height_in(name: str) -> float | None:
    """Returns the height in metres that a name such as Spd80mN or ws_100 gives, or None."""
    if stated := IN_METRES.search(name):
        return float(stated[1]) or None
    bare = BARE_NUMBER.fullmatch(name)
    if bare and BARE_HEIGHTS[0] <= float(bare[1]) <= BARE_HEIGHTS[1]:
        return float(bare[1])
    return None


def nearest(names: Sequence[str], height: float) -> int | None:
    """Returns the place of the first name whose height is nearest to this one, or None if no name has a height."""
    distances = {place: abs(math.log(own / height)) for place, name in enumerate(names) if (own := height_in(name))}
    return min(distances, key=distances.__getitem__, default=None)


def other_heights(names: Sequence[str], main: str) -> list[int]:
    """Returns the place of one name for each height but that of `main`.

    Anemometers on the same side of the mast lie in its shadow at the same times, which then does not distort the shear.
    So where some names differ from `main` only in their numbers, the others are left out.
    """
    heights = {place: height_in(name) for place, name in enumerate(names)}
    others = [place for place, height in heights.items() if height not in (None, height_in(main))]
    same_side = [place for place in others if re.sub(NUMBER, "", names[place]) == re.sub(NUMBER, "", main)]
    first_at = {heights[place]: place for place in reversed(same_side or others)}
    return sorted(first_at.values())
