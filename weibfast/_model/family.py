"""What Python knows of a family: its parameters, and how to evaluate it and draw from it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from .._core.codes import ROLES
from .._core.distributions import evaluate
from .._support.array_likes import to_floats
from .._support.array_types import Floats
from .._support.errors import MEANINGS

Draw = Callable[..., Floats]  # It takes a random generator, a size and the parameters.
ScipyForm = tuple[Any, tuple[Any, ...], Any, Any]  # A distribution or its name in `scipy.stats`, shapes, loc and scale.


class ContinuousDistribution(Protocol):
    """An instance of `scipy.stats.rv_continuous`, such as `scipy.stats.rice`."""

    def logpdf(self, x: Any, *args: Any, **kwds: Any) -> Any: ...


WEIBULL_TITLES = {"shape": "shape k", "scale": "scale A"}
Dist = str | ContinuousDistribution  # A family, as users give it.


@dataclass(frozen=True)
class Parameter:
    """A parameter of a family. Its role, one of those in `_core/codes.pxd`, fixes its range and unit."""

    name: str
    role: str

    @property
    def low(self) -> float:
        """The open lower end of the parameter's range."""
        return -math.inf if self.role in ("log", "centre", "real", "length") else 0.0

    @property
    def high(self) -> float:
        """The open upper end of the parameter's range."""
        return 1.0 if self.role == "share" else math.inf

    def link(self, value: Any) -> Any:
        """Maps the value onto the whole line, by the logit for a share and the log for a positive parameter."""
        if self.low < 0:
            return value
        if self.high == 1:
            return np.log(value / (1 - value))
        return np.log(value)

    def unlink(self, linked: Any) -> Any:
        """Returns the inverse of `link`."""
        if self.low < 0:
            return linked
        if self.high == 1:
            return 1 / (1 + np.exp(-linked))
        return np.exp(linked)

    def link_slope(self, value: Any) -> Any:
        """Returns the derivative of `link`, for the delta method."""
        if self.low < 0:
            return 1.0
        if self.high == 1:
            return 1 / (value * (1 - value))
        return 1 / value

    @property
    def unit_power(self) -> int:
        """The power of the speeds' unit that the parameter is measured in."""
        if self.role in ("scale", "width", "centre", "second_scale", "length"):
            return 1
        return {"squared_scale": 2, "rate": -1}.get(self.role, 0)

    @property
    def locates(self) -> bool:
        """Whether the parameter sets the location of ln x, or of x for a family on the whole line."""
        return self.role in ("scale", "squared_scale", "rate", "log", "centre")


@dataclass(frozen=True)
class Family:
    """A family of distributions, such as the Weibull."""

    name: str
    title: str
    kernel: object  # It comes from `_core.families`.
    parameters: tuple[Parameter, ...]  # They have R's names and R's order.
    scipy: Callable[..., ScipyForm | None]  # It converts the parameters, or gives None if SciPy cannot serve.
    draw: Draw | None = None  # It is given where it is quicker than the quantile function.
    draw_ascending: Draw | None = None  # It draws sorted samples, where that is quicker than sorting them.
    held: Mapping[str, float] = field(default_factory=dict)  # The Rayleigh, for one, is a Weibull held at shape 2.
    summable: bool = False  # Whether a summary's sums are fine enough to fit it.
    # Calms are a state of their own if they are this many times what the family expects. Most families fall off too
    # steeply towards 0 to explain even a sound record's calms, so by default it takes a vast surplus.
    least_calm_surplus: float = 20.0
    meanings: Mapping[str, str] = field(default_factory=dict)  # These replace the usual explanations of statuses.
    has_many_starts: bool = False  # Its searches then need far more effort.
    # Where the parameters' own ranges are not enough: a test of their values by name, and its meaning in words.
    condition: tuple[Callable[..., Any], str] | None = None
    is_for_speeds: bool = False  # A family on the whole line has no calms by default, unless this is set.

    @cached_property
    def roles(self) -> list[int]:
        """The core's code for the role of each parameter."""
        return [ROLES[parameter.role] for parameter in self.parameters]

    @cached_property
    def slots(self) -> dict[str, int]:
        """The place among the estimates of each parameter that users see."""
        return {each.name: place for place, each in enumerate(self.parameters) if each.name not in self.held}

    @cached_property
    def whole_line(self) -> bool:
        """Whether zeros and negative values can be data."""
        return any(parameter.role == "centre" for parameter in self.parameters)

    def parameter_title(self, name: str) -> str:
        """Returns a parameter's name for a reader. The Weibull's have the letters that wind engineers know them by."""
        return WEIBULL_TITLES.get(name, name) if self.name == "weibull" else name

    @property
    def title_with_letters(self) -> str:
        """The title for a table whose columns have the parameters' plain names."""
        return f"{self.title} ({', '.join(WEIBULL_TITLES.values())})" if self.name == "weibull" else self.title

    def meaning(self, status: str) -> str:
        """Returns the explanation of a fit's status."""
        return self.meanings.get(status) or MEANINGS[status]

    def parameter(self, name: str) -> Parameter:
        return Parameter(name, "centre") if name == "threshold" else self.parameters[self.slots[name]]

    def allows(self, values: Mapping[str, float]) -> bool:
        """Returns whether every value lies in its parameter's range."""
        return all(self.parameter(name).low < value < self.parameter(name).high for name, value in values.items())

    def is_impossible(self, values: Mapping[str, Any]) -> Any:
        """Returns where all the parameters together break the family's condition."""
        if not self.condition:
            return False
        parameters = np.broadcast_arrays(*(values[name] for name in self.slots))
        return ~self.condition[0](*parameters) & ~np.isnan(parameters).any(axis=0)

    def evaluate(self, function: str, estimates: Floats, x: Any) -> Floats:
        """Evaluates a function of `_core/distributions/functions.pyx`, broadcasting x against the estimates."""
        estimates = np.ascontiguousarray(estimates)
        x = to_floats(x)
        if estimates.ndim == 1:
            row = np.require(x.reshape(1, -1), requirements=["C", "A"]) if x.ndim else np.array([[x]])
            return evaluate(self.kernel, self.roles, function, estimates[None], row).reshape(x.shape)
        shape = np.broadcast_shapes(estimates.shape[:-1], x.shape)
        batch = (1,) * (len(shape) + 1 - estimates.ndim) + estimates.shape[:-1]
        # The axes along which the distribution stays the same go last, so that each meets all its values in one run.
        order = sorted(range(len(shape)), key=lambda axis: batch[axis] == 1)
        distributions = np.ascontiguousarray(estimates.reshape(-1, estimates.shape[-1]))
        points = np.broadcast_to(x, shape).transpose(order)
        points_each = points.size // max(len(distributions), 1)
        table = np.ascontiguousarray(points).reshape(len(distributions), points_each)
        found = evaluate(self.kernel, self.roles, function, distributions, np.require(table, requirements="A"))
        return found.reshape(points.shape).transpose(np.argsort(order))

    def draws(self, rng: np.random.Generator, size: tuple[int, ...], estimates: Floats, ranked: bool) -> Floats:
        """Returns random samples along the last axis. Samples that will only be `ranked` may come sorted."""
        draw = self.draw_ascending if ranked and self.draw_ascending else self.draw
        if draw is None:
            return self.evaluate("ppf", estimates, rng.random(size))
        *parameters, threshold = estimates.tolist()
        values = draw(rng, size, *parameters)
        if threshold:
            values += threshold
        return values
