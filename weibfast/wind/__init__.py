"""From a fit to a wind study: energy, sectors, height, seasons, yield, extremes and the wake models.

Functions take a `Fit`, `Fits` or `Sectors` whose speeds are in `unit`. Calms that the fit left out count as giving no
energy. A truncated fit gives the distribution above its limit, and the counts give the share of the time spent there.
"""

from .._fitting.directions import sector
from ._air import air_density
from ._energy import annual_energy, capacity_factor, convert, max_energy_speed, most_probable_speed, power_density
from ._extreme_maps import ExtremeMaps
from ._extreme_study import extremes
from ._extremes import Extremes
from ._height import at_height, roughness_length, shear
from ._long_term import LongTerm, long_term
from ._rose import rose
from ._seasons import seasonal_weights
from ._sectors import Sectors, by_sector
from ._storms import Storms
from ._yield import Yield, assess_yield

__all__ = [
    "ExtremeMaps",
    "Extremes",
    "LongTerm",
    "Sectors",
    "Storms",
    "Yield",
    "air_density",
    "annual_energy",
    "assess_yield",
    "at_height",
    "by_sector",
    "capacity_factor",
    "convert",
    "extremes",
    "long_term",
    "max_energy_speed",
    "most_probable_speed",
    "power_density",
    "rose",
    "roughness_length",
    "seasonal_weights",
    "sector",
    "shear",
]
