"""The table of families."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import import_module
from typing import Any

import numpy as np

from .._core.codes import ROLES
from .._core.laws.draws import weibull_from_uniforms
from .._core.laws.functions import evaluate
from .._core.maths import vector
from .._support.arguments import choose
from .._support.array_types import Floats
from .record_layout import Layout, layout_for

Draw = Callable[..., Floats]  # from a generator, a size and the parameters


@dataclass(frozen=True)
class Parameter:
    name: str
    role: str  # as _core/codes.pxd defines them

    @property
    def low(self) -> float:
        """Its range lies above this."""
        return -math.inf if self.role in ("log", "centre", "real") else 0.0

    @property
    def high(self) -> float:
        return 1.0 if self.role == "share" else math.inf

    def link(self, value: Any) -> Any:
        """Onto the whole line: the log of a positive parameter, and the log of a share's odds."""
        return value if self.low < 0 else np.log(value / (1 - value) if self.high == 1 else value)

    def unlink(self, linked: Any) -> Any:
        return linked if self.low < 0 else 1 / (1 + np.exp(-linked)) if self.high == 1 else np.exp(linked)

    def link_slope(self, value: Any) -> Any:
        return 1.0 if self.low < 0 else 1 / (value * (1 - value) if self.high == 1 else value)

    @property
    def unit_power(self) -> int:
        """It is in the speeds' unit to this power."""
        return {"scale": 1, "width": 1, "centre": 1, "rate": -1}.get(self.role, 0)

    @property
    def locates(self) -> bool:
        return self.role in ("scale", "rate", "log", "centre")


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    module: str  # under _core.families
    parameters: tuple[Parameter, ...]  # under R's names, in R's order
    scipy: Callable[..., tuple[str, tuple[Any, ...], Any, Any]]  # to the name, shapes, loc and scale
    draw: Draw | None = None  # where that is quicker than the quantile function
    draw_ascending: Draw | None = None  # sorted rows, where that is quicker than sorting them
    held: Mapping[str, float] = field(default_factory=dict)  # where the family is another's at fixed parameters

    @cached_property
    def kernel(self) -> object:
        """Loaded on first use, because some families need SciPy."""
        return import_module(f".._core.families.{self.module}", __package__).KERNEL

    @cached_property
    def roles(self) -> list[int]:
        return [ROLES[parameter.role] for parameter in self.parameters]

    @cached_property
    def slots(self) -> dict[str, int]:
        """The place among the estimates of each parameter that users see."""
        return {each.name: place for place, each in enumerate(self.parameters) if each.name not in self.held}

    @cached_property
    def layout(self) -> Layout:
        return layout_for(len(self.parameters))

    @cached_property
    def whole_line(self) -> bool:
        """Whether zeros and negative values can be data."""
        return any(parameter.role == "centre" for parameter in self.parameters)

    def parameter(self, name: str) -> Parameter:
        return Parameter(name, "centre") if name == "threshold" else self.parameters[self.slots[name]]

    def evaluate(self, function: str, records: Floats, x: Any) -> Floats:
        """A function of _core/laws/functions.pyx, with x broadcast against the batch of records."""
        estimates, x = records[..., self.layout.estimates], np.asarray(x, np.float64)
        if estimates.ndim == 1:
            row = np.require(x.reshape(1, -1), requirements=["C", "A"]) if x.ndim else np.array([[x]])
            return evaluate(self.kernel, self.roles, function, estimates[None], row).reshape(x.shape)
        shape = np.broadcast_shapes(estimates.shape[:-1], x.shape)
        batch = (1,) * (len(shape) + 1 - estimates.ndim) + estimates.shape[:-1]
        # The axes along which the law stays the same go last, so that each law meets all its values in one run.
        order = sorted(range(len(shape)), key=lambda axis: batch[axis] == 1)
        laws = np.ascontiguousarray(estimates.reshape(-1, estimates.shape[-1]))
        points = np.broadcast_to(x, shape).transpose(order)
        table = np.ascontiguousarray(points).reshape(len(laws), points.size // max(len(laws), 1))
        found = evaluate(self.kernel, self.roles, function, laws, np.require(table, requirements="A"))
        return found.reshape(points.shape).transpose(np.argsort(order))

    def draws(self, rng: np.random.Generator, size: tuple[int, ...], record: Sequence[float], ranked: bool) -> Floats:
        """Rows that will only be `ranked` may come sorted."""
        if not (draw := (ranked and self.draw_ascending) or self.draw):
            return self.evaluate("ppf", np.asarray(record), rng.random(size))
        *estimates, threshold = (record[place] for place in self.layout.estimates)
        values = draw(rng, size, *estimates)
        if threshold:
            values += threshold
        return values


def draw_weibull(
    rng: np.random.Generator, size: tuple[int, ...], shape: float, scale: float, ascending: bool = False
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
            (Parameter("shape", "shape"), Parameter("scale", "scale")),
            scipy=lambda shape, scale: ("weibull_min", (shape,), 0, scale),
            draw=draw_weibull,
            draw_ascending=partial(draw_weibull, ascending=True),
        ),
        Family(
            "rayleigh",
            "Rayleigh",
            "weibull",
            (Parameter("shape", "shape"), Parameter("scale", "scale")),
            scipy=lambda shape, scale: ("rayleigh", (), 0, scale / np.sqrt(2)),
            draw=draw_weibull,
            draw_ascending=partial(draw_weibull, ascending=True),
            held={"shape": 2.0},
        ),
        Family(
            "gamma",
            "Gamma",
            "gamma",
            (Parameter("shape", "shape"), Parameter("rate", "rate")),
            scipy=lambda shape, rate: ("gamma", (shape,), 0, 1 / rate),
            draw=lambda rng, size, shape, rate: rng.gamma(shape, 1 / rate, size),
        ),
        Family(
            "lnorm",
            "Lognormal",
            "lognormal",
            (Parameter("meanlog", "log"), Parameter("sdlog", "inverse_shape")),
            scipy=lambda meanlog, sdlog: ("lognorm", (sdlog,), 0, np.exp(meanlog)),
            draw=lambda rng, size, meanlog, sdlog: vector.apply("exp", rng.normal(meanlog, sdlog, size)),
        ),
        Family(
            "norm",
            "Normal",
            "normal",
            (Parameter("mean", "centre"), Parameter("sd", "width")),
            scipy=lambda mean, sd: ("norm", (), mean, sd),
            draw=lambda rng, size, mean, sd: rng.normal(mean, sd, size),
        ),
        Family(
            "gev",
            "GEV",
            "gev",
            (Parameter("loc", "centre"), Parameter("scale", "width"), Parameter("shape", "real")),
            scipy=lambda loc, scale, shape: ("genextreme", (-shape,), loc, scale),
        ),
    )
}
USUAL = ("weibull", "rayleigh", "gamma", "lnorm")  # compared unless others are named


def family_named(dist: Any) -> Family:
    name = choose("dist", dist, [*FAMILIES, "lognormal"])
    return FAMILIES["lnorm" if name == "lognormal" else name]
