"""Numbers, vectors and matrices as R prints them."""

import math
from collections.abc import Iterable, Mapping

from .._results.display import printable

WIDTH = 80


def _parts(value: float, digits: int) -> tuple[int, int]:
    """The significant digits that the value needs, of at most so many, and its exponent."""
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    return max(len(mantissa.replace(".", "").rstrip("0")), 1), int(exponent)


def column(values: Iterable[float], digits: int = 7) -> list[str]:
    """In one style, which is fixed unless that would be the wider."""
    values = list(values)
    parts = [_parts(value, digits) for value in values if math.isfinite(value)] or [(1, 0)]
    needed, decimals = max(count for count, _ in parts), max(0, *(count - power - 1 for count, power in parts))
    fixed_width = max(1, *(power + 1 for _, power in parts)) + decimals + (decimals > 0)
    style = f".{decimals}f" if fixed_width <= needed + (needed > 1) + 4 else f".{needed - 1}e"
    return ["NA" if math.isnan(value) else format(value, style).replace("inf", "Inf") for value in values]


def number(value: float, digits: int = 7) -> str:
    return column([value], digits)[0]


def matrix(rows: Iterable[str], columns: Mapping[str, Iterable[float]]) -> str:
    """Columns that do not fit the line go on below."""
    names = ["", *rows]
    margin = [name.ljust(max(map(len, names))) for name in names]
    blocks = [margin]
    for heading, values in columns.items():
        cells = [printable(heading), *column(values)]
        width = max(map(len, cells))
        if blocks[-1] is not margin and len(blocks[-1][0]) + 1 + width >= WIDTH:
            blocks.append(margin)
        blocks[-1] = [f"{start} {cell.rjust(width)}" for start, cell in zip(blocks[-1], cells, strict=True)]
    return "\n".join(line for block in blocks for line in block)


def vector(values: Mapping[str, float]) -> str:
    lines = list(map(printable, values)), column(values.values())
    width = max((len(cell) for line in lines for cell in line), default=0)
    count = max(WIDTH // (width + 1), 1)
    pieces = (line[first : first + count] for first in range(0, len(values), count) for line in lines)
    return "\n".join("".join(f"{cell:>{width}} " for cell in piece) for piece in pieces)


class Printed(str):
    """Text that shows as itself at a prompt."""

    def __repr__(self) -> str:
        return str(self)
