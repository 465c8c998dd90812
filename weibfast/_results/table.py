"""A small read-only table, so that results need no data frame library."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._support.arguments import choose, whole_number
from .._support.plain_values import plain_record
from . import display, markup


class Table:
    """Named columns. A name gives a column, a position gives a row as a dict, and iteration gives the rows."""

    def __init__(self, columns: Mapping[str, Any], title: str = "") -> None:
        self._columns = {name: np.array(values) for name, values in columns.items()}
        self._title = title
        for column in self._columns.values():
            column.flags.writeable = False

    @staticmethod
    def from_rows(rows: Sequence[Mapping[str, Any]], title: str = "") -> "Table":
        """Returns the table of these rows, which are dicts with the same keys."""
        names = rows[0] if rows else ()
        return Table({name: [row[name] for row in rows] for name in names}, title)

    @property
    def columns(self) -> list[str]:
        """The columns' names."""
        return list(self._columns)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    def __getitem__(self, key: str | int) -> Any:
        if isinstance(key, str):
            return self._columns[key]
        return {name: column.item(key) for name, column in self._columns.items()}

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[row] for row in range(len(self)))

    def to_dict(self, *, strict_json: bool = False) -> dict[str, Any]:
        """Returns the columns by name. `strict_json` gives lists, with None for NaN and the infinities."""
        return plain_record(self._columns) if strict_json else dict(self._columns)

    def to_pandas(self) -> Any:
        """Returns the table as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame(self._columns)

    def to_polars(self) -> Any:
        """Returns the table as a polars data frame."""
        return display.polars_frame(self._columns)

    def _chosen(self, columns: Sequence[str] | None) -> Mapping[str, Any]:
        if columns is None:
            return self._shown()
        return {name: self[choose("a column", name, self._columns)] for name in columns}

    def to_markdown(self, columns: Sequence[str] | None = None, *, digits: int = 4) -> str:
        """Returns the table in Markdown, with these columns or the usual ones, to so many significant digits."""
        return markup.markdown_table(self._chosen(columns), whole_number("digits", digits, 1))

    def to_latex(self, columns: Sequence[str] | None = None, *, digits: int = 4) -> str:
        """Returns the table in LaTeX, like `to_markdown`. Over 40 rows make a `longtable`, which needs its package."""
        return markup.latex_table(self._chosen(columns), whole_number("digits", digits, 1))

    def _shown(self) -> Mapping[str, Any]:
        """Returns the columns to print, which a subclass may narrow."""
        return self._columns

    def _notes(self) -> list[str]:
        """Returns the lines to print under the table, which a subclass may supply."""
        return []

    def _text(self) -> str:
        return display.table_text(self._title, self._shown())

    def _html(self) -> str:
        return display.table_html(self._title, self._shown())

    def __repr__(self) -> str:
        return "\n".join([self._text(), *map(display.wrapped, self._notes())])

    def _repr_html_(self) -> str:
        return self._html() + display.paragraphs(self._notes())


def shown_columns(table: Table) -> Mapping[str, Any]:
    """Returns the columns that a reader wants, the most important first."""
    return table._shown()  # noqa: SLF001
