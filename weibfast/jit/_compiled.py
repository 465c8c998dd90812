"""Tells Numba to call the C-level interface in place of the Python functions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.core.errors import TypingError
from numba.extending import get_cython_function_address, overload

from ._functions import fit_weibull, fit_weibull_with_doubts

RESULT_LENGTH = 12  # The `Result` of capi.pxd has the size of this many doubles, and begins with the parameters.
# A function that is linked by name, and not by its address, can be kept in Numba's cache.
SYMBOL = "weibfast_fit_weibull_with_doubts"
DOUBLES = types.CPointer(types.float64)

add_symbol(SYMBOL, get_cython_function_address("weibfast.capi", "fit_weibull_with_doubts"))
_in_core: Any = types.ExternalFunction(SYMBOL, types.intc(DOUBLES, types.intp, DOUBLES, types.CPointer(types.intc)))


def _check_type(x: Any) -> None:
    if not (isinstance(x, types.Array) and x.ndim == 1 and isinstance(x.dtype, types.Float | types.Integer)):
        raise TypingError(f"fit_weibull takes a one-dimensional array of real numbers, not {x}; fit one row at a time")


# Numba demands that an implementation has the very signature of the function that returns it, annotations included.
@overload(fit_weibull_with_doubts)
def _with_doubts(x: Any) -> Callable[[Any], Any]:
    _check_type(x)

    def compiled(x: Any) -> tuple[float, float, int, int]:
        values = np.ascontiguousarray(np.asarray(x, np.float64))
        result = np.empty(RESULT_LENGTH)
        doubts = np.empty(1, np.intc)
        status = _in_core(values.ctypes, len(values), result.ctypes, doubts.ctypes)
        return result[0], result[1], int(status), int(doubts[0])

    return compiled


@overload(fit_weibull)
def _without_doubts(x: Any) -> Callable[[Any], Any]:
    _check_type(x)

    def compiled(x: Any) -> tuple[float, float, int]:
        shape, scale, status, _ = fit_weibull_with_doubts(x)
        return shape, scale, status

    return compiled
