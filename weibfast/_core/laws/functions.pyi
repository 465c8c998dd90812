from collections.abc import Sequence

from ..._support.array_types import Floats

def evaluate(kernel: object, roles: Sequence[int], name: str, estimates: Floats, x: Floats) -> Floats: ...
