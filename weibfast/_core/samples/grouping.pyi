from typing import Any

from numpy.typing import NDArray

from ..._support.array_types import Floats, Indices

def count(codes: Indices, lowest: int, size: int) -> Indices: ...
def arrange(values: NDArray[Any], codes: Indices, lowest: int, counts: Indices) -> Floats: ...
