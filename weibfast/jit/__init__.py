"""The Weibull fit for code that Numba compiles.

These functions can be called inside `numba.njit`, also with `nogil=True` and in `prange`. They work in plain Python
too, and Numba need not be installed.
"""

from importlib.util import find_spec as _find_spec

from ._functions import DOUBT_FLAGS, STATUSES, fit_weibull, fit_weibull_with_doubts

__all__ = ["DOUBT_FLAGS", "STATUSES", "fit_weibull", "fit_weibull_with_doubts"]

if _find_spec("numba"):
    from . import _compiled as _compiled
