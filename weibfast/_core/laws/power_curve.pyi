from collections.abc import Sequence

from ..._support.array_types import Floats

def mean_power(
    kernel: object, roles: Sequence[int], estimates: Floats, limits: Floats, speeds: Floats, power: Floats
) -> Floats: ...
