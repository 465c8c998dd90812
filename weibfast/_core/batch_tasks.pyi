from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

from .._support.array_types import Floats, Indices
from .batch import Plan

PAGE_SHAPE: tuple[int, int]

def sum_in_bins(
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

STATISTICS: tuple[str, ...]

class Judge(Plan):
    def __init__(
        self,
        arguments: Mapping[str, Any],
        breaks: Floats | None,
        class_width: float,
        *,
        replicates: bool = False,
        refit: bool = False,
        holds_calms: bool = ...,
        rounded: bool = False,
        table: Floats | None = None,
    ) -> None: ...

class FindRecording(Plan): ...

class CountLevels(Plan):
    most: int

RANGE_WIDTH: int
RANGE_DOUBTS: slice

class SummariseRange(Plan): ...
class JoinRanges(SummariseRange): ...
class RemoveCalms(Plan): ...
class FitRange(Plan): ...

class BySector(Plan):
    def __init__(self, inner: Plan, sectors: int, width: int, zero: float, offset: float = 0) -> None: ...

class CountValues(Plan): ...
class Examine(Plan): ...
class JoinDoubts(Examine): ...
class AddDoubts(Plan): ...

class Screen(Plan):
    of_directions: bool

def unshuffled(stored: NDArray[Any], item_size: int) -> NDArray[Any]: ...
