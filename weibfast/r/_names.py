"""R's names for families and their parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model.families import FAMILIES, family_named
from .._results.fits import Fit
from .._support.arguments import choose

SHIFTED = {"weibull3": "weibull", "gamma3": "gamma"}  # FAdist's: shape, scale and thres
RECIPROCALS = {"gamma": ("rate", "scale"), "gamma3": ("rate", "scale"), "llogis": ("scale", "rate")}  # ours, the other


@dataclass(frozen=True)
class Naming:
    """One way to name a family's parameters."""

    distname: str
    dist: str
    theirs: Mapping[str, str]  # by our names
    inverted: str | None  # our name for the one that R has as its reciprocal

    def ours(self, name: str) -> str:
        for own, other in self.theirs.items():
            if other == name:
                return own
        names = [other for own, other in self.theirs.items() if own != "threshold" or self.distname in SHIFTED]
        raise ValueError(f"there is no parameter {name!r}; {self.distname} has {', '.join(names)}")

    def converted(self, own: str, value: Any) -> Any:
        """Either way."""
        with np.errstate(divide="ignore"):
            return np.divide(1.0, value) if own == self.inverted else value

    def to_ours(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self.ours(name): self.converted(self.ours(name), value) for name, value in values.items()}

    def to_theirs(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self.theirs[own]: self.converted(own, value) for own, value in values.items()}

    def law(self, values: Mapping[str, Any]) -> Fit:
        return Fit.from_params(self.dist, **self.to_ours(values))


def naming_of(distr: Any, names: Iterable[str] = ()) -> Naming:
    """`distr` is a family's name or its density function. `names` are those that the caller gave to parameters."""
    given = getattr(distr, "__name__", "")[1:] if callable(distr) else distr
    name, names = choose("distr", given, [*FAMILIES, "lognormal", *SHIFTED]), set(names)
    family = family_named(SHIFTED.get(name, name))
    theirs = {own: own for own in family.slots} | {"threshold": "thres" if name in SHIFTED else "threshold"}
    own, other = RECIPROCALS.get(name, (None, None))
    if {own, other} <= names:
        raise ValueError(f"give {own} or {other}, not both: each is the other's reciprocal")
    if own and other and (other in names or (name in SHIFTED and own not in names)):
        return Naming(name, family.name, theirs | {own: other}, own)
    return Naming(name if name in SHIFTED else family.name, family.name, theirs, None)
