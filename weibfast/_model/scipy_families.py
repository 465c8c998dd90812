"""Any continuous SciPy distribution as a family, with SciPy's names for its parameters."""

from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from scipy import stats

from .._core.families import family_in_python
from .families import SCIPY_PREFIX
from .family import Family, Parameter
from .scipy_evaluation import TRIAL_SHAPES, ScipyEvaluation

MOST_SHAPES = 3  # The core has room for five parameters, of which two are loc and scale.
MEANINGS = {
    "boundary": "an end of the distribution runs into the smallest or the largest value, so the standard errors do not "
    "hold. If loc is known, fix it, as with fixed={'loc': 0}",
    "not_converged": "no optimum was reached; fix loc if it is known, or give a start",
}


class OwnName(str):
    """The name of a user's own subclass of `rv_continuous`. It carries the distribution, which no name could find."""

    distribution: Any

    def __new__(cls, distribution: Any) -> "OwnName":
        name = super().__new__(cls, f"{SCIPY_PREFIX}{distribution.name}")
        name.distribution = distribution
        return name

    def __eq__(self, other: object) -> bool:
        if isinstance(other, OwnName) and type(self.distribution) is not type(other.distribution):
            return False
        return super().__eq__(other)

    def __hash__(self) -> int:
        return super().__hash__()

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnName, (self.distribution,)


def _probe(distribution: Any) -> tuple[list[bool], bool]:
    """Returns which shapes must be positive, and whether the support always starts at 0 or above and can be endless.

    SciPy has no public list of the shapes' ranges, so a few values of each are tried.
    """
    trials = np.array(list(product(TRIAL_SHAPES, repeat=distribution.numargs)))
    with np.errstate(all="ignore"):
        low, high = np.array([distribution.support(*shapes) for shapes in trials], float).T
    is_valid = ~np.isnan(low)
    are_positive = [bool(is_valid.any() and np.all(column[is_valid] > 0)) for column in trials.T]
    return are_positive, bool(np.all(low[is_valid] >= 0) and np.any(high == np.inf))


@lru_cache(maxsize=256)
def _family_of(distribution: Any) -> Family:
    if distribution.numargs > MOST_SHAPES:
        raise ValueError(
            f"{distribution.name} has {distribution.numargs} shapes, and weibfast takes at most {MOST_SHAPES}; "
            "write a subclass of rv_continuous that holds some of them"
        )
    is_scipys_own = distribution is getattr(stats, distribution.name, None)
    names = (distribution.shapes or "").replace(",", " ").split()
    are_positive, is_for_speeds = _probe(distribution)
    roles = ["second_shape" if is_positive else "real" for is_positive in are_positive]
    return Family(
        f"{SCIPY_PREFIX}{distribution.name}" if is_scipys_own else OwnName(distribution),
        f"SciPy's {distribution.name}" if is_scipys_own else distribution.name,
        family_in_python(ScipyEvaluation(distribution, are_positive), len(names) + 2),
        (*map(Parameter, names, roles), Parameter("loc", "centre"), Parameter("scale", "width")),
        scipy=lambda *values: (distribution, values[:-2], *values[-2:]),
        meanings=MEANINGS,
        is_for_speeds=is_for_speeds,
    )


def scipy_family(dist: Any) -> Family:
    """Returns the family of a SciPy distribution, or of the name that such a family has."""
    if isinstance(dist, OwnName):
        return _family_of(dist.distribution)
    distribution = getattr(stats, dist.removeprefix(SCIPY_PREFIX), None) if isinstance(dist, str) else dist
    if isinstance(distribution, stats.rv_continuous):
        return _family_of(distribution)
    if isinstance(dist, str):
        raise ValueError(f"dist is {dist!r}, but scipy.stats has no continuous distribution of that name")
    raise TypeError(
        f"dist must be a name or a scipy.stats.rv_continuous such as scipy.stats.rice, not a {type(dist).__name__}; "
        "pass it without parameters, and hold any that are known with fixed"
    )
