"""A fit for every cell of an xarray cube, in memory or on Dask."""

from .._results.datasets import to_fits
from ._fit import fit
from ._speed import open_speed, open_wind

__all__ = ["fit", "open_speed", "open_wind", "to_fits"]
