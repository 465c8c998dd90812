"""MASS's fitdistr."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model.families import FAMILIES
from .._results.fits import Fit
from .._support.arguments import choose
from .._support.array_types import Floats
from ._fits import fitdist, in_r_order
from ._printing import column
from ._values import Vector

DENSITIES = {
    "weibull": "weibull",
    "gamma": "gamma",
    "lognormal": "lnorm",
    "log-normal": "lnorm",
    "normal": "norm",
    "exponential": "exp",
    "logistic": "logis",
}
PARAMETERS = {"thres", *(name for family in FAMILIES.values() for name in family.slots)}


@dataclass(frozen=True, eq=False, repr=False)
class FitDistr:
    """MASS's fitdistr object. `fit` is the weibfast fit behind it."""

    fit: Fit
    estimate: Vector
    sd: Vector
    vcov: Floats
    loglik: float
    n: float

    def __repr__(self) -> str:
        cells = column([*self.estimate.values(), *self.sd.values()])
        width, count = max(map(len, cells)), len(self.estimate)
        names = (name.ljust(len(name) + (width + 1 - len(name)) // 2) for name in self.estimate)
        lines = names, (f"{cell} " for cell in cells[:count]), (f"({cell:>{width}})" for cell in cells[count:])
        return "\n".join("".join(cell.rjust(width + 3) for cell in line) for line in lines)


def fitdistr(x: Any, densfun: Any, start: Any = None, **options: Any) -> FitDistr:
    """Maximum likelihood under MASS's names: "weibull", "gamma", "lognormal", "normal", "exponential" or "logistic".

    `densfun` may also be one of this module's densities, such as `dgev`. A parameter given by name is held fixed.
    `lower` and `upper` bound the estimate, and `method` and `control` have no effect.
    """
    name = densfun if callable(densfun) else DENSITIES[choose("densfun", densfun, DENSITIES)]
    fixed = {key: options.pop(key) for key in list(options) if key in PARAMETERS}
    options.pop("method", None)
    f = fitdist(x, name, start=start, fix_arg=fixed, **options)
    names = f.estimate.names
    vcov = np.full((len(names),) * 2, np.nan) if f.vcov is None else in_r_order(f.estimate, f.vcov)
    estimate, errors = (
        Vector(zip(names, each, strict=True)) for each in (f.estimate.iloc, np.sqrt(np.diag(vcov)).tolist())
    )
    return FitDistr(f.fit, estimate, errors, vcov, f.loglik, f.n)
