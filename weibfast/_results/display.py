"""Results as text, notebook HTML and data frames. Users' labels always stay plain text."""

import html
import math
import textwrap
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._model.options import Options

PREVIEW_ROWS = 24  # A long table shows this many rows, which is enough for the hours of a day.
TERMINAL_WIDTH = 80  # This is the customary width of a terminal.
COLUMN_GAP = 2
LONGEST_CELL = 24  # A rule of thumb that leaves room for three columns.
LARGEST_WITHOUT_EXPONENT = 1e12  # This is a rule of thumb: longer numbers are easier to read with an exponent.


def printable(text: Any) -> str:
    """Returns the text with control characters escaped, so that they cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(text))


def capitalised(text: str) -> str:
    """Returns the text with a capital first letter, and its other letters as they are."""
    return text[:1].upper() + text[1:]


def cell(value: Any, digits: int = 6) -> str:
    """Returns the text of one cell of a table, which is "-" for a missing value."""
    if value is None:
        return "-"
    if isinstance(value, Integral) or not isinstance(value, Real):
        return printable(value)
    number = float(value)
    if math.isnan(number):
        return "-"
    if 10 ** (digits - 1) <= abs(number) < LARGEST_WITHOUT_EXPONENT:
        return f"{number:.1f}"
    return f"{number:.{digits}g}"


def key_columns(keys: Mapping[str, Any], taken: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the keys as columns, with "key_" before any name that a result already has."""
    columns: dict[str, Any] = {}
    for name, labels in keys.items():
        while name in taken or name in columns:
            name = f"key_{name}"
        columns[name] = labels
    return columns


def polars_frame(columns: Mapping[str, Any]) -> Any:
    """Returns the columns as a polars data frame."""
    import polars as pl

    series = []
    for name, values in columns.items():
        array = np.asarray(values)
        # From a list, polars infers a proper type for what NumPy holds as objects.
        series.append(pl.Series(name, array.tolist() if array.dtype == object else array, strict=False))
    return pl.DataFrame(series)


def describe(options: Options, plural: bool = False) -> str:
    """Returns a title such as "Weibull fit by maximum likelihood". A table of several names k and A there too."""
    title = options.family.title_with_letters if plural else options.family.title
    if options.source == "parameters":
        return f"{title} with given parameters"
    distance = f" ({options.distance})" if options.distance else ""
    noun = "fits" if plural else "fit"
    return f"{title} {noun} by {options.estimator.title}{distance}"


def describe_recording(resolution: float, calm: float) -> str:
    """Returns a phrase that gives the rounding step and the calm limit."""
    parts = []
    if resolution > 0:
        parts.append(f"rounded to {resolution:.6g}")
    if calm > 0:
        parts.append(f"calm at or below {calm:.4g}")
    return ", ".join(parts) or "no rounding and no calm limit"


def _rows(columns: Mapping[str, Any]) -> list[list[str]]:
    """Returns the text of each cell, row by row, with the header first."""
    body = [[cell(value) for value in row] for row in zip(*columns.values(), strict=True)]
    return [[printable(name) for name in columns], *body]


def _rest(rows: list[list[str]], total: int | None) -> list[str]:
    """Returns a line that counts the rows not shown, or no line if all are shown."""
    hidden = (total or 0) - (len(rows) - 1)
    return [f"... and {hidden:,} more"] if hidden > 0 else []


def table_text(title: str, columns: Mapping[str, Any], total: int | None = None) -> str:
    """Returns the table as aligned text. `total` is the full number of rows, if these are only the first."""
    rows = _rows(columns)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        (" " * COLUMN_GAP).join(text.rjust(width) for text, width in zip(row, widths, strict=True)) for row in rows
    ]
    if title:
        lines.insert(0, title)
    return "\n".join(lines + _rest(rows, total))


def wrapped(text: str) -> str:
    return textwrap.fill(printable(text), TERMINAL_WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def short_cell(value: Any, digits: int) -> str:
    """Returns the text of a cell. A long one loses its middle."""
    text = cell(value, digits)
    if len(text) <= LONGEST_CELL:
        return text
    kept = LONGEST_CELL - len("...")
    end = kept // 2
    return f"{text[: kept - end]}...{text[-end:]}"


def narrow_table_text(title: str, columns: Mapping[str, Any], total: int | None, digits: int) -> str:
    """Returns as many of the first columns as fit a terminal in one block, and names the others below it."""
    shown: dict[str, list[str]] = {}
    room = TERMINAL_WIDTH + COLUMN_GAP
    for name, values in columns.items():
        # Doubts are never shortened.
        cells = [value or "-" if name == "doubts" else short_cell(value, digits) for value in values]
        room -= max(map(len, [printable(name), *cells])) + COLUMN_GAP
        if room < 0 and shown:
            break
        shown[name] = cells
    left_out = list(columns)[len(shown) :]
    note = [wrapped(f"Left out for lack of room: {', '.join(left_out)}")] if left_out else []
    return "\n".join([table_text(wrapped(title), shown, total), *note])


def paragraphs(lines: list[str]) -> str:
    return "".join(f"<p>{html.escape(line)}</p>" for line in lines)


def _html_row(tag: str, texts: list[str]) -> str:
    cells = "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
    return f"<tr>{cells}</tr>"


def table_html(title: str, columns: Mapping[str, Any], total: int | None = None) -> str:
    """Returns the table as HTML. `total` is the full number of rows, if these are only the first."""
    rows = _rows(columns)
    head = _html_row("th", rows[0])
    body = "".join(_html_row("td", row) for row in rows[1:])
    caption = f"<caption>{html.escape(title)}</caption>" if title else ""
    rest = paragraphs(_rest(rows, total))
    return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>{rest}"


def doubt_lines(doubts: Mapping[str, str]) -> list[str]:
    return [f"doubt {code}: {text}" for code, text in doubts.items()]


def _parameter_table(options: Options, fields: Mapping[str, Any]) -> dict[str, Any]:
    names = list(options.slots)
    standard_errors = [fields[f"se_{name}"] if name in options.estimated else "fixed" for name in names]
    titles = list(map(options.family.parameter_title, names))
    return {"": titles, "estimate": [fields[name] for name in names], "std. error": standard_errors}


def _fit_lines(options: Options, fields: Mapping[str, Any], doubts: Mapping[str, str]) -> list[str]:
    def listed(*names: str) -> str:
        return ", ".join(f"{name} {cell(fields[name])}" for name in names)

    lines = [listed("n", "n_calm", "n_missing")]
    if options.screen:
        is_censored = fields["saturation"] and "saturated" not in doubts
        ceiling = f", and censored at a ceiling of {fields['saturation']:g}" if is_censored else ""
        lines.append(f"screened: {cell(fields['n_screened'])} values left out{ceiling}")
    if options.recording:
        lines.append(f"as recorded: {describe_recording(fields['resolution'], fields['calm'])}")
    if options.errors:
        lines.append(f"serial errors: n_effective {cell(fields['n_effective'], 3)}, df {cell(fields['df'], 3)}")
    lines.append(listed("loglik", "aic", "bic"))
    status = fields["status"]
    lines.append("status ok" if status == "ok" else f"status {status}: {options.family.meaning(status)}")
    return lines + doubt_lines(doubts)


def fit_text(options: Options, fields: Mapping[str, Any], doubts: Mapping[str, str]) -> str:
    table = table_text(describe(options), _parameter_table(options, fields))
    return "\n".join([table, *_fit_lines(options, fields, doubts)])


def fit_html(options: Options, fields: Mapping[str, Any], doubts: Mapping[str, str]) -> str:
    table = table_html(describe(options), _parameter_table(options, fields))
    return table + paragraphs(_fit_lines(options, fields, doubts))
