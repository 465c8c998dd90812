"""The types of the arguments that several of R's functions share."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

from numpy.typing import ArrayLike

from .._support.array_types import Floats


class CensoredData(Protocol):
    """A data frame or dict with the columns "left" and "right"."""

    def __getitem__(self, column: str, /) -> Any: ...


Data: TypeAlias = ArrayLike | CensoredData
# A family's name, its density function, or a SciPy distribution.
Distr: TypeAlias = str | Callable[..., Any]
Method: TypeAlias = Literal["mle", "mme", "qme", "mge", "mse"]
# Parameters by name, or a function of the data that returns them.
FixArg: TypeAlias = Mapping[str, float] | Callable[[Floats], Mapping[str, float]] | None
# Only the names in a start have an effect, so bare numbers are accepted too.
Start: TypeAlias = FixArg | ArrayLike
# One bound for all parameters, one for each, or some by name.
Limits: TypeAlias = ArrayLike | Mapping[str, float] | None
# The number of classes, their edges, or the name of one of R's rules.
Breaks: TypeAlias = ArrayLike | None
