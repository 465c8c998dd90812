"""Periods of the year and sectors of the compass."""

from typing import Any

import numpy as np

from .array_types import Floats

SEASONS = ("DJF", "MAM", "JJA", "SON")


def season_index(month: Any) -> Any:
    return month % 12 // 3


def sector_index(direction: Floats, sectors: int) -> Floats:
    """WAsP's rule: sector 0 is centred on north, and sectors are closed on the left. NaN stays NaN."""
    return np.floor(direction * sectors / 360 + 0.5) % sectors
