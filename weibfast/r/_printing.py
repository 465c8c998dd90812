"""Numbers and matrices as R prints them."""

import math
from collections.abc import Iterable, Mapping

from .._results.display import printable


def _decimals(value: float) -> int:
    """Those that show the value to 7 significant digits, less trailing zeros."""
    mantissa, exponent = f"{value:.6e}".split("e")
    return max(len(mantissa.rstrip("0").partition(".")[2]) - int(exponent), 0)


def column(values: Iterable[float]) -> list[str]:
    values = list(values)
    decimals = max((_decimals(value) for value in values if math.isfinite(value)), default=0)
    style = ".6e" if decimals > 11 or any(1e15 < abs(value) < math.inf for value in values) else f".{decimals}f"
    return ["NA" if math.isnan(value) else format(value, style).replace("inf", "Inf") for value in values]


def number(value: float) -> str:
    return column([value])[0]


def matrix(rows: Iterable[str], columns: Mapping[str, Iterable[float]]) -> str:
    names = ["", *rows]
    lines = [name.ljust(max(map(len, names))) for name in names]
    for heading, values in columns.items():
        cells = [printable(heading), *column(values)]
        lines = [f"{start} {cell.rjust(max(map(len, cells)))}" for start, cell in zip(lines, cells, strict=True)]
    return "\n".join(lines)


class Printed(str):
    """Text that shows as itself at a prompt."""

    def __repr__(self) -> str:
        return str(self)
