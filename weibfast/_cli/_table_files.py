"""Columns of results as the content of a CSV, JSON, xlsx or Parquet file."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from types import NoneType
from typing import Any

from .._results.display import printable
from .._support.extras import require

Columns = Mapping[str, list[Any]]  # Every value is None, a bool, an int, a finite float or a str.

# These are Excel's limits for one sheet.
MOST_SHEET_ROWS = 1_048_576
MOST_SHEET_COLUMNS = 16_384
LONGEST_SHEET_TEXT = 32_767
LONGEST_SHEET_INTEGER = 10**15  # Excel keeps 15 digits, so a longer label would change as a number.


def _csv_cell(text: str, to_terminal: bool) -> str:
    """Returns a text for CSV. A leading apostrophe keeps a spreadsheet from running it as a formula."""
    if to_terminal:
        text = printable(text)
    looks_like_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if looks_like_formula else text


def _csv_column(values: Sequence[Any], to_terminal: bool) -> Sequence[Any]:
    """Returns the values with their texts made safe. Each distinct text is looked at once."""
    if str not in set(map(type, values)):
        return values
    safe = {value: _csv_cell(value, to_terminal) for value in set(values) if isinstance(value, str)}
    return [safe.get(value, value) for value in values]


def csv_text(columns: Columns, to_terminal: bool) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(_csv_column(list(columns), to_terminal))
    writer.writerows(zip(*(_csv_column(values, to_terminal) for values in columns.values()), strict=True))
    return buffer.getvalue()


def json_text(columns: Columns) -> str:
    lines = [json.dumps(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    return "[\n" + ",\n".join(lines) + "\n]\n"


def _unicode(value: Any) -> str:
    """Returns a value as text that UTF-8 can hold. A file's name may have bytes that are no characters."""
    return str(value).encode(errors="backslashreplace").decode()


def _write_text_cell(sheet: Any, row: int, column: int, text: str) -> None:
    """Writes a text so that it stays one, and becomes no formula, link or number."""
    if len(text) > LONGEST_SHEET_TEXT:
        raise ValueError(f"a text of {len(text):,} characters is too long for a spreadsheet; use .csv or .parquet")
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and leave it unescaped. It escapes a text given in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text)


def xlsx_bytes(columns: Columns) -> bytes:
    """Returns a workbook of one sheet, with the names in its first row."""
    n_rows = 1 + max(map(len, columns.values()), default=0)
    if n_rows > MOST_SHEET_ROWS or len(columns) > MOST_SHEET_COLUMNS:
        raise ValueError(f"{n_rows:,} rows of {len(columns):,} columns do not fit in a spreadsheet; use .parquet")
    content = io.BytesIO()
    book = require("xlsxwriter", "excel").Workbook(content, {"in_memory": True})
    sheet = book.add_worksheet("Results")
    sheet.freeze_panes(1, 0)
    for column, (name, values) in enumerate(columns.items()):
        for row, value in enumerate([name, *values]):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, float) or (isinstance(value, int) and abs(value) < LONGEST_SHEET_INTEGER):
                sheet.write_number(row, column, value)
            elif value is not None:
                _write_text_cell(sheet, row, column, _unicode(value))
    book.close()
    return content.getvalue()


def parquet_bytes(columns: Columns) -> bytes:
    """Returns a Parquet file. A column that mixes text with numbers, as the labels of two files may, becomes text."""
    import polars as pl

    typed = []
    for name, values in columns.items():
        types = set(map(type, values)) - {NoneType}
        if str in types:
            texts = [None if value is None else _unicode(value) for value in values]
            typed.append(pl.Series(_unicode(name), texts, pl.String))
        else:
            typed.append(pl.Series(_unicode(name), values, pl.Float64 if float in types else None))
    content = io.BytesIO()
    pl.DataFrame(typed).write_parquet(content)
    return content.getvalue()
