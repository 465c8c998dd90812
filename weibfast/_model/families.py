"""The table of families."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from .._core.laws.draws import weibull_from_uniforms
from .._core.laws.functions import evaluate
from .._core.maths import vector
from .._support.arguments import choose
from .._support.array_types import Floats

SHAPE, SCALE, THRESHOLD = range(3)  # the core's three parameter slots
Draw = Callable[[np.random.Generator, float, float, tuple[int, ...]], Floats]  # from shape, scale and size


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    module: str  # under _core.families
    slots: Mapping[str, int]  # R's parameter names, in R's order
    scipy: Callable[[Any, Any], tuple[str, tuple[Any, ...], Any]]  # (shape, scale) to name, arguments and scale
    draw: Draw
    draw_ascending: Draw | None = None  # sorted rows, where that is quicker than sorting them
    shape: float | None = None  # where the family is another's at one shape

    @property
    def kernel(self) -> object:
        """Loaded on first use, because some families need SciPy."""
        return import_module(f".._core.families.{self.module}", __package__).KERNEL

    def evaluate(self, function: str, shape: Any, scale: Any, x: Any) -> Floats:
        return evaluate(self.kernel, function, shape, scale, x)


def _draw_weibull(
    rng: np.random.Generator, shape: float, scale: float, size: tuple[int, ...], ascending: bool = False
) -> Floats:
    values = rng.random(size)
    weibull_from_uniforms(values, shape, scale, ascending)
    return values


FAMILIES = {
    family.name: family
    for family in (
        Family(
            "weibull",
            "Weibull",
            "weibull",
            {"shape": SHAPE, "scale": SCALE},
            scipy=lambda shape, scale: ("weibull_min", (shape,), scale),
            draw=_draw_weibull,
            draw_ascending=partial(_draw_weibull, ascending=True),
        ),
        Family(
            "rayleigh",
            "Rayleigh",
            "weibull",
            {"scale": SCALE},
            scipy=lambda shape, scale: ("rayleigh", (), scale / np.sqrt(2)),
            draw=_draw_weibull,
            draw_ascending=partial(_draw_weibull, ascending=True),
            shape=2.0,
        ),
        Family(
            "gamma",
            "Gamma",
            "gamma",
            {"shape": SHAPE, "rate": SCALE},
            scipy=lambda shape, rate: ("gamma", (shape,), 1 / rate),
            draw=lambda rng, shape, rate, size: rng.gamma(shape, 1 / rate, size),
        ),
        Family(
            "lnorm",
            "Lognormal",
            "lognormal",
            {"meanlog": SCALE, "sdlog": SHAPE},
            scipy=lambda sdlog, meanlog: ("lognorm", (sdlog,), np.exp(meanlog)),
            draw=lambda rng, sdlog, meanlog, size: vector.exp(rng.normal(meanlog, sdlog, size)),
        ),
    )
}


def family_named(dist: Any) -> Family:
    name = choose("dist", dist, [*FAMILIES, "lognormal"])
    return FAMILIES["lnorm" if name == "lognormal" else name]
