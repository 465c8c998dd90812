"""Reading the arguments of SciPy's `fit`, and turning them into the options of one of our families."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from .._model.families import FAMILIES
from .._model.options import Options
from .._model.validation import parameters, validate


@dataclass(frozen=True)
class Counterpart:
    """Our family for one of SciPy's distributions. `Family.scipy` converts the parameters the other way."""

    dist: str
    # For each of SciPy's parameters, ours and its value. A family of positive values takes `loc` as its threshold.
    parameters: Mapping[str, tuple[str, Callable[[float], float]]]


COUNTERPARTS = {
    "weibull_min": Counterpart("weibull", {"c": ("shape", float), "scale": ("scale", float)}),
    "gamma": Counterpart("gamma", {"a": ("shape", float), "scale": ("rate", lambda scale: 1 / scale)}),
    "lognorm": Counterpart("lnorm", {"s": ("sdlog", float), "scale": ("meanlog", math.log)}),
    "rayleigh": Counterpart("rayleigh", {"scale": ("scale", lambda scale: math.sqrt(2) * scale)}),
    "expon": Counterpart("exp", {"scale": ("rate", lambda scale: 1 / scale)}),
    "fisk": Counterpart("llogis", {"c": ("shape", float), "scale": ("scale", float)}),
    "norm": Counterpart("norm", {"loc": ("mean", float), "scale": ("sd", float)}),
    "logistic": Counterpart("logis", {"loc": ("location", float), "scale": ("scale", float)}),
    "gumbel_r": Counterpart("gumbel", {"loc": ("loc", float), "scale": ("scale", float)}),
    "genextreme": Counterpart("gev", {"c": ("shape", lambda c: -c), "loc": ("loc", float), "scale": ("scale", float)}),
    "genpareto": Counterpart("gpd", {"c": ("shape", float), "loc": ("loc", float), "scale": ("scale", float)}),
}
STARTS = ("loc", "scale")  # The core needs no start, so these are accepted and left unused.


@lru_cache
def _holding_keywords(shape: str | None) -> dict[str, str]:
    """Returns the parameter that each keyword holds, for a distribution with this one shape or none."""
    of_shape = dict.fromkeys(("f0", f"f{shape}", f"fix_{shape}"), shape) if shape else {}
    return {**of_shape, "floc": "loc", "fscale": "scale"}


def held_values(shape: str | None, keywords: Mapping[str, Any]) -> dict[str, float] | None:
    """Returns the held parameters by SciPy's names, or None if the keywords ask for what only SciPy does."""
    held: dict[str, float] = {}
    for keyword, value in keywords.items():
        name = _holding_keywords(shape).get(keyword)
        if name and name not in held and math.isfinite(value):
            held[name] = float(value)
        elif keyword not in STARTS and (keyword, str(value).lower()) != ("method", "mle"):
            return None
    return held


@lru_cache(maxsize=256)
def options_for(name: str, held: tuple[tuple[str, float], ...], source: str) -> Options:
    """Returns the options of the fit. Raises ValueError or ArithmeticError for held values that allow none."""
    counterpart = COUNTERPARTS[name]
    values = dict(held)
    fixed = {ours: convert(values[own]) for own, (ours, convert) in counterpart.parameters.items() if own in values}
    family = FAMILIES[counterpart.dist]
    if family.whole_line or "loc" in values:
        return validate(family.name, {"fixed": fixed}, source)
    # SciPy also lets loc be the only free parameter, which `validate` would refuse.
    return validate(family.name, {"threshold": "fit"}, source).holding(dict(parameters("fixed", fixed, family)))
