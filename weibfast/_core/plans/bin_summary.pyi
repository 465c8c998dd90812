from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ..._support.array_types import Floats, Indices
from ..batch import Plan

PAGE_SHAPE: tuple[int, int]

def summarise(
    rules: Plan, x: NDArray[Any], weights: NDArray[Any] | None
) -> tuple[Indices, Floats, float, float, float, float] | None: ...
def fit_summary(
    plan: Plan,
    octaves: Indices,
    sums: Floats,
    smallest: float,
    largest: float,
    n_calm: float,
    n_missing: float,
    known: Sequence[float] | None = None,
) -> list[float]: ...
