from numpy.typing import ArrayLike

from ..._support.array_types import Floats

NAMES: tuple[str, ...]

def evaluate(kernel: object, name: str, shape: ArrayLike, scale: ArrayLike, x: ArrayLike) -> Floats: ...
