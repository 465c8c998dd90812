"""Tables in Markdown and in LaTeX. Users' labels stay text in both."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from .display import cell

MARKDOWN_SPECIALS = re.compile(r"[\\`*\[\]<>|&~$#!@:]|(?<![^\W_])_|_(?![^\W_])|(?<=www)\.")
LATEX_SPECIALS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as arguments of the line break before it.
    "[": "{[}",
    "*": "{*}",
    # These would join their neighbours in a dash, a quotation mark or an inverted mark.
    "-": "-{}",
    "`": "{`}",
    "'": "{'}",
}
MOST_ROWS_ON_PAGE = 40  # A longer table must be able to break across pages.


def _is_number(value: Any) -> bool:
    return isinstance(value, Real)


def _markdown_cell(value: Any, digits: int) -> str:
    text = cell(value, digits)
    return text if _is_number(value) else MARKDOWN_SPECIALS.sub(r"\\\g<0>", text)


def _latex_cell(value: Any, digits: int) -> str:
    text = cell(value, digits)
    if value is None or (_is_number(value) and math.isnan(value)):
        return "--"
    if not _is_number(value):
        return "".join(LATEX_SPECIALS.get(character, character) for character in unicodedata.normalize("NFC", text))
    mantissa, _, exponent = text.replace("inf", r"\infty").partition("e")
    return rf"${mantissa} \times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _rows(columns: Mapping[str, Any], as_cell: Callable[[Any, int], str], digits: int) -> list[list[str]]:
    """Returns the cells row by row, with the header first."""
    return [[as_cell(value, digits) for value in row] for row in (columns, *zip(*columns.values(), strict=True))]


def _are_numbers(columns: Mapping[str, Any]) -> list[bool]:
    """Returns which columns hold numbers, and so are aligned on the right."""
    return [any(map(_is_number, values)) for values in columns.values()]


def markdown_table(columns: Mapping[str, Any], digits: int) -> str:
    header, *body = _rows(columns, _markdown_cell, digits)
    rule = ["---:" if is_number else ":---" for is_number in _are_numbers(columns)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))


def latex_table(columns: Mapping[str, Any], digits: int) -> str:
    """Returns a tabular, which needs no package, or for many rows a longtable, which needs the package of its name."""
    header, *body = (" & ".join(row) + r" \\" for row in _rows(columns, _latex_cell, digits))
    alignment = "".join("r" if is_number else "l" for is_number in _are_numbers(columns))
    is_long = len(body) > MOST_ROWS_ON_PAGE
    environment = "longtable" if is_long else "tabular"
    lines = [r"% This needs \usepackage{longtable}."] if is_long else []
    lines += [rf"\begin{{{environment}}}{{{alignment}}}", r"\hline", header, r"\hline"]
    if is_long:
        lines.append(r"\endhead")
    return "\n".join([*lines, *body, r"\hline", rf"\end{{{environment}}}", ""])
