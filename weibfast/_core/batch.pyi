from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from .._support.array_types import Floats, Indices

def is_native(values: object) -> bool: ...

class Plan:
    width: int
    def __init__(
        self,
        *,
        family: object,
        roles: Sequence[int],
        start: Sequence[float],
        fixed: Sequence[float],
        method: object,
        needs_ranks: bool,
        needs_whole_weights: bool,
        distance: int,
        positions: int,
        solver: int,
        max_iter: int,
        tol: float,
        relaxation: float,
        probs: tuple[float, float],
        calm: float,
        calm_edge: float,
        calm_policy: int,
        recording: int,
        resolution: float,
        bin_width: float,
        threshold: float,
        threshold_bounds: tuple[float, float] | None,
        serial: bool,
    ) -> None: ...
    def fit(
        self,
        x: NDArray[Any],
        weights: NDArray[Any] | None = None,
        intervals: Floats | None = None,
        known: Sequence[float] | None = None,
    ) -> list[float]: ...

class Worker:
    def run(
        self,
        plan: Plan,
        values: NDArray[Any],
        starts: Indices,
        weights: NDArray[Any] | None,
        weight_starts: Indices | None,
        lengths: Indices | None,
        records: Floats,
        first: int,
    ) -> int: ...
