from numpy.typing import ArrayLike

from ..._support.array_types import Floats

AVAILABLE: tuple[str, ...]
IN_USE: str

def log(values: ArrayLike) -> Floats: ...
def exp(values: ArrayLike) -> Floats: ...
