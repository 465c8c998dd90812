"""What the functions do when Python calls them. `_compiled.py` has what Numba puts in their place."""

from numpy.typing import ArrayLike

from .._core import codes
from .._fitting.arrays import as_floats
from .._fitting.entry_points import fit_quietly
from .._model.validation import validate
from .._results.attributes import rows_of

STATUSES = (*codes.STATUSES[: codes.STATUSES.index("not_converged") + 1], "no_memory")
"""The name of each status, by its number. These are the numbers of `capi.pxd`."""
DOUBT_FLAGS = dict(codes.DOUBT_FLAGS)
"""The flag of each doubt, by its code."""


def fit_weibull_with_doubts(x: ArrayLike) -> tuple[float, float, int, int]:
    """Returns what `fit_weibull` does, and then the sum of the flags of the fit's doubts."""
    fit = fit_quietly(validate("weibull", {}), as_floats(x))
    return fit.params["shape"], fit.params["scale"], STATUSES.index(fit.status), int(rows_of(fit).doubts)


def fit_weibull(x: ArrayLike) -> tuple[float, float, int]:
    """Returns the shape k, the scale A and the status of the likelihood fit to a one-dimensional array.

    The status is 0 for a sound fit, and `STATUSES` names the others. NaN and zeros are left out. Data that allow no
    fit give NaN, and never an exception or a warning.
    """
    shape, scale, status, _ = fit_weibull_with_doubts(x)
    return shape, scale, status
