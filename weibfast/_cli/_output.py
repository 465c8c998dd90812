"""Results on standard output or in a file; notices and progress on standard error."""

import math
import os
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from .._results.display import COLUMN_GAP, TERMINAL_WIDTH, printable, short_cell, table_text, wrapped
from .._results.markup import latex_table, markdown_table
from .._support.atomic_files import write_bytes, write_text
from .._support.extras import require
from .._support.notices import Notice
from .._support.plain_values import plain, plain_column
from ._formats import check_side_outputs, output_format
from ._table_files import csv_text, json_text, parquet_bytes, xlsx_bytes

TABLE_DIGITS = 5  # A table shows this many significant digits. CSV and JSON keep them all.
PRINTED_DIGITS = 4  # Markdown and LaTeX show this many, as papers do.
PROGRESS_DELAY = 0.5  # In seconds. A rule of thumb: a bar for shorter work would only flicker.

Row = dict[str, Any]  # One line of output, by the names of its columns.


class UsageError(Exception):
    """The flags are at fault, not the data."""


@contextmanager
def usage() -> Iterator[None]:
    """Turns a failed check of an argument into a `UsageError`."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise UsageError(error) from None


def with_flags(options: Namespace, **changes: object) -> Namespace:
    """Returns the options as they would be with some flags changed."""
    return Namespace(**{**vars(options), **changes})


def tell(text: str) -> None:
    """Prints a message on standard error, wrapped if that is a terminal."""
    print(wrapped(text) if sys.stderr.isatty() else printable(text), file=sys.stderr)


def notify(options: Namespace, name: str, notices: Sequence[Notice]) -> None:
    """Tells the notices about a file, or with --quiet only its warnings."""
    for notice in notices:
        if not options.quiet or notice.is_warning:
            tell(f"{name}: {notice}" if len(options.files) > 1 else notice)


class Progress:
    """A bar that appears on a terminal once the work has lasted half a second."""

    def __init__(self, title: str, total: float | None, quiet: bool) -> None:
        self.title = printable(title)
        self.total = total
        self.bar: Any = None
        is_wanted = sys.stderr.isatty() and not quiet
        self.due = time.monotonic() + PROGRESS_DELAY if is_wanted else math.inf

    def update(self, done: float) -> None:
        if self.bar is None and time.monotonic() > self.due:
            # Short runs are spared the time of this import.
            from rich import console, progress

            columns = (
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TimeElapsedColumn(),
            )
            self.bar = progress.Progress(
                *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
            )
            self.task = self.bar.add_task(self.title, total=self.total)
            self.bar.start()
        if self.bar is not None:
            self.bar.update(self.task, completed=done)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        if self.bar is not None:
            self.bar.stop()


def is_zarr(path: str) -> bool:
    return path.rstrip("/\\").lower().endswith(".zarr")


def _holds_zarr(folder: str) -> bool:
    """Returns whether a folder is a Zarr store, of version 2 or 3."""
    return any(os.path.exists(os.path.join(folder, name)) for name in (".zgroup", "zarr.json"))


def _would_overwrite(target: str, name: str) -> bool:
    """Returns whether the real path `target` is the input `name`, lies inside it, or contains it."""
    source = 0 if name == "-" else name  # Standard input, whose descriptor is 0, may be redirected from a file.
    if name != "-" and not os.path.exists(name):
        return False
    if os.path.isfile(target) and os.path.samestat(os.stat(source), os.stat(target)):
        return True
    path = os.path.realpath(name)
    return (target + os.sep).startswith(path + os.sep) or path.startswith(target + os.sep)


def check_output(options: Namespace, inputs: Sequence[str] | None = None) -> None:
    """Refuses an output that cannot be written as named, or would replace an input, before any work is done."""
    side_files = [getattr(options, flag, None) or "" for flag in ("power_curve", "exclude", "reference")]
    inputs = inputs or [*getattr(options, "files", ()), *side_files]
    for output in filter(None, (options.output, getattr(options, "map", None), getattr(options, "script", None))):
        target = os.path.realpath(output)
        is_store = options.command == "grid" and is_zarr(output) and _holds_zarr(target)
        if (os.path.isdir(target) and not is_store) or not os.path.isdir(os.path.dirname(target)):
            raise UsageError(f"cannot write {output}: name a file in a folder that exists")
        if any(_would_overwrite(target, name) for name in inputs):
            raise UsageError(f"{output} is also an input; choose another name for the output")
    with usage():
        check_side_outputs(options)
        form = output_format(options)
    if form == "xlsx":
        require("xlsxwriter", "excel")


def _short(value: Any) -> str:
    return short_cell(value, TABLE_DIGITS)


def _cells(name: str, rows: Sequence[Row]) -> list[str]:
    """Returns the texts of one column. Doubts are never shortened."""
    if name == "doubts":
        return [row[name] or "-" for row in rows]
    return [_short(row[name]) for row in rows]


def _width(columns: Mapping[str, list[str]], names: Iterable[str]) -> int:
    return sum(max(map(len, [name, *columns[name]])) + COLUMN_GAP for name in names) - COLUMN_GAP


def _shared_by_all(columns: Mapping[str, list[str]], leading: Sequence[str]) -> list[str]:
    """Returns the columns that hold only one value, if a table that is too wide fits a terminal without them.

    In a table of one row that is every column, so only as many of the last ones are taken as must be.
    """
    if _width(columns, columns) <= TERMINAL_WIDTH:
        return []
    kept = list(columns)
    for name in reversed(list(columns)):
        is_one_value = name not in leading and len(set(columns[name])) == 1
        if is_one_value and (len(columns[name]) > 1 or _width(columns, kept) > TERMINAL_WIDTH):
            kept.remove(name)
    fits = kept and _width(columns, kept) <= TERMINAL_WIDTH
    return [name for name in columns if name not in kept] if fits else []


def _section(title: str, rows: Sequence[Row], leading: Sequence[str]) -> str:
    """Returns a titled table. Where it is too wide, what all its rows share goes into a sentence below it.

    If that is not enough, the columns that do not fit go to further tables, each with the leading ones again.
    """
    names = [name for name in rows[0] if name in leading or any(row[name] not in (None, "") for row in rows)]
    columns = {_short(name): _cells(name, rows) for name in names}
    first = [_short(name) for name in names if name in leading]
    shared = _shared_by_all(columns, first)
    if shared:
        values = ", ".join(f"{name} {columns.pop(name)[0]}" for name in shared)
        note = f"In every row: {values}" if len(rows) > 1 else f"Also: {values}"
        return "\n".join([table_text(wrapped(title), columns), wrapped(note)])
    tables: list[list[str]] = [[]]
    for name in columns:
        if name not in first:
            if tables[-1] and _width(columns, [*first, *tables[-1], name]) > TERMINAL_WIDTH:
                tables.append([])
            tables[-1].append(name)
    texts = [table_text("", {name: columns[name] for name in [*first, *table]}) for table in tables]
    return wrapped(title) + "\n" + "\n\n".join(texts)


def table(rows: Sequence[Row], titles: Sequence[str], leading: Sequence[str]) -> str:
    """Returns a section for each of the rows' titles, in the order in which they first come."""
    by_title: dict[str, list[Row]] = {}
    for title, row in zip(titles, rows, strict=True):
        by_title.setdefault(title, []).append(row)
    return "\n\n".join(_section(title, group, leading) for title, group in by_title.items()) + "\n"


def _fields(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Returns the union of the rows' fields, each new one placed after the one that it follows."""
    fields: list[str] = []
    for names in dict.fromkeys(tuple(row) for row in rows):
        for place, name in enumerate(names):
            if name not in fields:
                position = fields.index(names[place - 1]) + 1 if place else 0
                fields.insert(position, name)
    return fields


def write(options: Namespace, text: str) -> None:
    if options.output and options.output != "-":
        write_text(options.output, text)
    else:
        sys.stdout.write(text)


def plain_rows(rows: Sequence[Mapping[str, Any]]) -> list[Row]:
    return [{name: plain(value) for name, value in row.items()} for row in rows]


def columns_of(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Returns the rows as columns of plain values, with None where a row lacks a field."""
    return {name: plain_column([row.get(name) for row in rows]) for name in _fields(rows)}


def write_columns(options: Namespace, columns: Mapping[str, list[Any]], shown: Mapping[str, Any]) -> None:
    """Writes any format but the terminal's table. Those for programs get all the columns, and the others `shown`."""
    form = output_format(options)
    if form == "xlsx":
        write_bytes(options.output, xlsx_bytes(columns))
    elif form == "parquet":
        write_bytes(options.output, parquet_bytes(columns))
    elif form == "json":
        write(options, json_text(columns))
    elif form == "csv":
        write(options, csv_text(columns, to_terminal=not options.output and sys.stdout.isatty()))
    else:
        write(options, (latex_table if form == "latex" else markdown_table)(shown, PRINTED_DIGITS))


def emit(
    options: Namespace,
    rows: Sequence[Mapping[str, Any]],
    title: Callable[[Row], str],
    hidden: Sequence[str],
    leading: Sequence[str],
    ending: str = "",
) -> None:
    """Writes the rows in the output's format.

    The other arguments shape only the table. `title` names a row's section, the `hidden` fields are left out, and the
    `leading` ones are repeated where a wide table is split. The text `ending` follows the table.
    """
    columns = columns_of(rows)
    if output_format(options) != "table":
        write_columns(options, columns, columns)
        return
    full = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    names = [name for name in columns if name not in hidden]
    shown = [{name: row[name] for name in names} for row in full]
    write(options, table(shown, list(map(title, full)), leading) + ending)
