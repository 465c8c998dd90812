"""What the reader makes of each column of a file, even where it could not choose among them."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from .._fitting.recordings import find_recording
from .._support.array_types import Floats
from .._support.notices import Notice
from . import _roles
from ._cells import MARKERS
from ._column_damage import findings_by_column
from ._errors import ReadError, quoted
from ._evidence import Column, Grade
from ._fill_values import SMALLEST_FILL_VALUE, is_fill_value
from ._request import Request
from ._scan import Piece, Scan
from ._sheet import TEXT
from ._sources import Source
from ._time_columns import names_time
from ._time_forms import DAY, HOUR, MINUTE
from ._times import moments

# These are rules of thumb.
MOST_COLUMNS = 300  # Columns that are described, beyond those that have a role.
FIRST_VALUES = 20_000  # Values from which a column's rounding and calm threshold are found.
MOST_SCREENED = 25_000_000  # Values of all columns together, which take 200 MB. Later rows are not screened.
SHORTEST_GAP = 1.5  # Usual steps. This lies halfway between no missing row and one.

SECONDS_IN = {"days": DAY, "h": HOUR, "min": MINUTE, "s": 1}


class ColumnTotals:
    """The count, the range and the first values of one column."""

    def __init__(self) -> None:
        self.rows = 0
        self.n = 0  # The values that are not missing.
        self.low = np.nan
        self.high = np.nan
        self.head = np.empty(0)

    def add(self, values: Floats) -> None:
        self.rows += len(values)
        self.n += int(np.count_nonzero(~np.isnan(values)))
        self.low = np.fmin.reduce(values, initial=self.low)
        self.high = np.fmax.reduce(values, initial=self.high)
        self.head = np.append(self.head, values[: FIRST_VALUES - len(self.head)])

    def add_texts(self, texts: pl.Series) -> None:
        """Counts the cells of a column of text or times."""
        is_missing = texts.str.to_uppercase().is_in(list(MARKERS))
        self.rows += len(texts)
        self.n += int((~is_missing).sum())


def _numbers_in(texts: pl.Series, column: Column) -> Floats:
    """Returns the numbers in a column that has no reader of its own, with NaN for codes and words."""
    values = texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).to_numpy(writable=True)
    large = np.unique(values[np.abs(values) >= SMALLEST_FILL_VALUE])
    codes = [*filter(is_fill_value, large), *column.sheet.provider.codes]
    return np.where(np.isin(values, codes), np.nan, values)


def _duration(seconds: float) -> str:
    """Returns a duration as text, in the largest unit that it reaches."""
    if seconds == DAY:
        return "1 day"
    unit = next((name for name, size in SECONDS_IN.items() if seconds >= size), "s")
    return f"{seconds / SECONDS_IN[unit]:.4g} {unit}"


def time_span(seconds: Floats) -> dict[str, Any]:
    """Returns the first and last times, the usual step, the gaps and the repeats. It is empty if no time is known."""
    present = seconds[~np.isnan(seconds)]
    distinct = np.unique(present)
    if not len(distinct):
        return {}
    first, last = np.datetime_as_string(moments(np.zeros(2), distinct[[0, -1]]), "s").tolist()
    steps = np.diff(distinct)
    usual_step = float(np.median(steps)) if len(steps) else np.nan
    gaps = steps[steps > SHORTEST_GAP * usual_step]
    return {
        "first": first,
        "last": last,
        "interval": usual_step,
        "gaps": len(gaps),
        "longest_gap": float(gaps.max(initial=0)),
        "repeats": len(present) - len(distinct),
    }


def _describe_span(span: dict[str, Any]) -> str:
    text = f"Times run from {span['first']} to {span['last']}"
    if span["interval"] > 0:
        text += f", usually {_duration(span['interval'])} apart"
    if span["gaps"]:
        text += f". Gaps: {span['gaps']:,}, the longest {_duration(span['longest_gap'])}."
    else:
        text += ". No gaps."
    if span["repeats"]:
        text += f" Rows that repeat a time: {span['repeats']:,}. If they are of several stations, use --by or --where."
    return text


class Inspection(Scan):
    """A scan that reads all rows and describes every column. What would stop a fit is kept in `problems`."""

    def __init__(self, source: Source, request: Request, closing: ExitStack) -> None:
        super().__init__(source, request, closing, everything=True)
        if self.table:
            return
        shown = range(min(len(self.evidence), MOST_COLUMNS))
        self.wanted = dict.fromkeys(shown, TEXT) | self.wanted
        self.totals = {index: ColumnTotals() for index in sorted(self.wanted)}
        # Columns that merely hold numbers are offered as the speed only if there is nothing better.
        has_likely_speed = any(column.as_speed.grade > Grade.LEFT_OVER for column in self.evidence)
        self.lowest_offered = Grade.BY_UNIT if has_likely_speed else Grade.LEFT_OVER
        self.seconds: list[Floats] = []
        # The values of the columns that are or could be a speed or a direction are held, to be screened.
        roles = {index: self._role(self.evidence[index])[0].removesuffix("?") for index in self.totals}
        self.wind_roles = {index: role for index, role in roles.items() if role in ("speed", "direction")}
        self.held: list[dict[int, Floats]] = []
        self.n_rows = 0
        self.n_rows_held = 0
        try:
            for piece in self.pieces():
                self._add(piece)
        except ReadError as error:
            self.problems["rows"] = error
        has_times = self.seconds and "time" not in self.problems
        self.span = time_span(np.concatenate(self.seconds)) if has_times else {}
        self.findings = self._screen()
        """What screening finds in each of those columns, by its index."""

    @cached_property
    def _components(self) -> set[int]:
        """The columns that could be one of a pair of components."""
        pairs = [each.indices for each in _roles.speed_candidates(self.evidence) if len(each.indices) == 2]
        return {index for pair in pairs for index in pair}

    def _screen(self) -> dict[int, list[dict[str, Any]]]:
        if not self.held:
            return {}
        by_role: dict[str, dict[int, Floats]] = {"speed": {}, "direction": {}}
        for index, role in self.wind_roles.items():
            if all(index in piece for piece in self.held):
                by_role[role][index] = np.concatenate([piece[index] for piece in self.held])
        times = None
        if self.span:
            times = moments(np.zeros(self.n_rows_held), np.concatenate(self.seconds[: len(self.held)]))
        return findings_by_column(by_role["speed"], by_role["direction"], times)

    def _find_speeds(self) -> list[_roles.ChosenSpeed]:
        return self._attempt("speed", needed=False, step=super()._find_speeds) or []

    def _other_column(self, piece: Piece, index: int) -> Floats | None:
        """Returns the numbers of a column that has no reader of its own. Text and times are only counted."""
        column = self.evidence[index]
        texts = piece.block[str(index)].cast(pl.String).str.strip_chars()
        if column.kind in ("text", "time") or names_time(column.name):
            self.totals[index].add_texts(texts)
            return None
        values = _numbers_in(texts, column)
        if index in self.wind_roles and index not in self.roles["speed"]:
            self._exclude(column.title, [index], values)
        return values

    def _add(self, piece: Piece) -> None:
        already_read = {}
        for title, reader in self.speeds.items():
            if len(reader.columns) == 1:
                already_read[reader.speed.columns[0]] = piece.speeds[title]
        if self.direction_reader and piece.direction is not None:
            already_read[self.direction_reader.column.index] = piece.direction
        of_wind = {}
        for index, totals in self.totals.items():
            values = already_read[index] if index in already_read else self._other_column(piece, index)
            if values is not None:
                totals.add(values)
                if index in self.wind_roles and index not in self._components - set(already_read):
                    of_wind[index] = values
        self.n_rows += len(piece.block)
        if self.n_rows_held * max(len(self.wind_roles), 1) < MOST_SCREENED:
            self.held.append(of_wind)
            self.n_rows_held = self.n_rows
        if piece.time:
            days, seconds = piece.time
            self.seconds.append(days * DAY + seconds)

    def _role(self, column: Column) -> tuple[str, str]:
        """Returns what a column is taken for. If it only could be, the role ends in "?" and a flag would take it."""
        for role, indices in self.roles.items():
            if column.index in indices and role not in self.problems:
                return role, ""
        if column.index in self._components:
            return "component?", "--u and --v"
        if column.as_speed.grade >= self.lowest_offered:
            return "speed?", f"--column {quoted(column.title)}"
        if column.as_direction.grade:
            return "direction?", f"--direction {quoted(column.title)}"
        if column.kind == "time":
            return "time?", f"--time {quoted(column.title)}"
        return "", ""

    def _unit(self, column: Column, role: str) -> str | None:
        if role == "speed":
            return next(reader.unit for reader in self.speeds.values() if column.index in reader.speed.columns)
        if role == "direction":
            return "degrees"
        if role in ("speed?", "component?"):
            return self.evidence.unit_of([column.index])
        return column.unit or column.other_unit()

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yields a description of each column."""
        for index, totals in self.totals.items():
            column = self.evidence[index]
            role, flag = self._role(column)
            step = calm = np.nan
            if role.startswith("speed") and len(usable := totals.head[np.isfinite(totals.head) & (totals.head >= 0)]):
                recording = find_recording(usable)
                step, calm = recording.resolution, recording.calm
            row = {
                "position": index + 1,
                "column": column.title,
                "role": role,
                "unit": self._unit(column, role),
                "n": totals.n,
                "n_missing": totals.rows - totals.n,
                "n_damaged": sum(each["count"] for each in self.findings[index]) if index in self.findings else None,
                "min": totals.low,
                "max": totals.high,
                "step": step,
                "calm": calm,
                "flag": flag,
                "reason": "" if role in ("time", "direction", "direction?") else column.as_speed.doubt,
            }
            if role == "time":
                row |= self.span
            yield row

    def sentences(self) -> Iterator[Notice]:
        """Yields the reader's notices, the span of the times, the problems, and the flags that change the choices."""
        yield from self.notices
        if self.span:
            yield Notice(_describe_span(self.span))
        if self.n_rows_held < self.n_rows:
            yield Notice(f"Only the first {self.n_rows_held:,} rows were searched for damage.")
        for role, problem in self.problems.items():
            outcome = "Reading stopped" if role == "rows" else f"No {role} was chosen"
            yield Notice(f"{outcome}: {problem}.")
        if self.speeds:
            yield Notice(
                "--column, --time and --direction choose other columns; --unit, --direction-unit and --date-order "
                "say how to read them; --na and --max-speed leave values out."
            )
