from collections.abc import Mapping
from typing import Any

from ..._support.array_types import Floats
from ..batch import Plan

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
        rounded: bool = False,
        table: Floats | None = None,
    ) -> None: ...
