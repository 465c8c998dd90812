from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

from .._support.array_types import Floats, Indices

def is_native(values: object) -> bool: ...

class Plan:
    width: int
    def __init__(
        self,
        *,
        calm: float,
        calm_edge: float,
        calm_policy: int,
        recording: int,
        resolution: float,
        threshold: float,
        screen: bool,
        scrutiny: int,
        model: Mapping[str, Any] | None = None,
    ) -> None: ...
    def fit(
        self,
        x: NDArray[Any],
        weights: NDArray[Any] | None = None,
        intervals: Floats | None = None,
        known: Sequence[float] | None = None,
    ) -> list[float]: ...

class StopFlag:
    def set(self) -> None: ...
    def is_set(self) -> bool: ...

class Worker:
    fast_fits: int
    effort: float
    def __init__(self, stop: StopFlag | None = None) -> None: ...
    def run(
        self,
        plan: Plan,
        values: NDArray[Any],
        starts: Indices,
        weights: NDArray[Any] | None,
        weight_starts: Indices | None,
        lengths: Indices | None,
        output: Floats,
        first: int,
    ) -> int: ...
