"""R's names for families and their parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model.families import FAMILIES, SCIPY_PREFIX, family_named
from .._results.fits import Fit
from .._support.arguments import choose

# The R package FAdist gives these names to families with a threshold, whose parameters are shape, scale and thres.
SHIFTED = {"weibull3": "weibull", "gamma3": "gamma"}
# R takes either of two parameters that are each other's reciprocal. The first is the one that weibfast has.
RECIPROCALS = {
    "gamma": ("rate", "scale"),
    "gamma3": ("rate", "scale"),
    "llogis": ("scale", "rate"),
    "burr": ("scale", "rate"),
}


@dataclass(frozen=True)
class Naming:
    """The names that one call gives to a family and its parameters. "Ours" are weibfast's, and "theirs" are R's."""

    distname: str  # R's name for the family
    dist: str  # our name for it
    theirs: Mapping[str, str]  # R's name for each of our parameters
    inverted: str | None  # our name for the parameter of which R has the reciprocal

    def ours(self, r_name: str) -> str:
        """Returns our name for one of R's parameters."""
        for own, other in self.theirs.items():
            if other == r_name:
                return own
        names = [other for own, other in self.theirs.items() if own != "threshold" or self.distname in SHIFTED]
        raise ValueError(f"there is no parameter {r_name!r}; {self.distname} has {', '.join(names)}")

    def converted(self, own: str, value: Any) -> Any:
        """Returns R's value of a parameter from ours, or ours from R's, since a reciprocal is its own inverse."""
        if own != self.inverted:
            return value
        with np.errstate(divide="ignore"):
            return np.divide(1.0, value)

    def to_ours(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self.ours(name): self.converted(self.ours(name), value) for name, value in values.items()}

    def to_theirs(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self.theirs[own]: self.converted(own, value) for own, value in values.items()}

    def distribution(self, values: Mapping[str, Any]) -> Fit:
        """Returns the distribution that has these of R's parameters."""
        return Fit.from_params(self.dist, **self.to_ours(values))


def naming_of(distr: Any, names: Iterable[str] = ()) -> Naming:
    """Returns the naming for a family's name or density function, given the parameter names that the caller used."""
    if hasattr(distr, "__name__"):
        distr = distr.__name__[1:]  # R names a density by "d" and its family.
    if isinstance(distr, str) and not distr.startswith(SCIPY_PREFIX):
        name = choose("distr", distr, [*FAMILIES, "lognormal", *SHIFTED])
    else:
        name = family_named(distr).name
    used = set(names)
    is_shifted = name in SHIFTED
    family = family_named(SHIFTED.get(name, name))
    theirs = {own: own for own in family.slots}
    theirs["threshold"] = "thres" if is_shifted else "threshold"
    if name in RECIPROCALS:
        own, reciprocal = RECIPROCALS[name]
        if own in used and reciprocal in used:
            raise ValueError(f"give {own} or {reciprocal}, not both: each is the other's reciprocal")
        if reciprocal in used or (is_shifted and own not in used):
            theirs[own] = reciprocal
            return Naming(name, family.name, theirs, inverted=own)
    return Naming(name if is_shifted else family.name, family.name, theirs, inverted=None)
