"""Reading a source piece by piece, so that a file need not fit in memory."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from .._fitting.keys import Coded
from .._support.array_types import Floats
from .._support.periods import SEASONS, season_index, sector_index
from . import _roles
from ._bytes import Opened, Stream, text_blocks
from ._errors import ReadError, quoted
from ._frames import MonthTable, parquet_sheet, workbook_text
from ._labels import label_codes
from ._layout import find_layout
from ._numbers import DirectionReader, NumberColumn, SpeedReader, Tally, direction_of
from ._packed import unpacked
from ._request import Request
from ._sheet import NUMBERS, TEXT, Sheet
from ._tab import FrequencyTable, looks_like_tab, parse_tab
from ._text import TextSheet
from ._times import TimeReader, UnknownOrderError, calendar_key

CALENDAR_KEYS = ("year", "month", "season", "hour")


class Notices(list[str]):
    """What the reader took and left out. Of notices that differ only in their numbers, the first is kept."""

    def say(self, text: str) -> None:
        if len(self) < 50 and re.sub(r"\d+", "", text) not in (re.sub(r"\d+", "", other) for other in self):
            self.append(text)


@dataclass(frozen=True)
class Piece:
    speeds: dict[str, Floats]
    keys: dict[str, Coded]
    time: tuple[Floats, Floats] | None  # days, and seconds into each
    direction: Floats | None
    weights: Floats | None


def _open_sheet(opened: Opened, request: Request, say: Callable[[str], None]) -> Sheet | FrequencyTable:
    if opened.kind == "parquet":
        return parquet_sheet(opened.path or opened.stream.whole())
    stream = (
        Stream(io.BytesIO(workbook_text(opened.workbook, request.sheet, say))) if opened.workbook else opened.stream
    )
    blocks = text_blocks(stream, None if opened.workbook else request.encoding, say)
    head = next(blocks, b"")
    while head.count(b"\n") < 400 and len(head) < 1 << 24 and (more := next(blocks, None)):
        head += more
    lines = head.decode().split("\n")[:-1]
    if looks_like_tab(lines):
        if next(blocks, None):
            raise ReadError("it starts like a WAsP .tab file, but is far too long for one")
        return parse_tab(lines, say)
    layout = find_layout(lines, request)
    if layout.start > any(layout.names):
        say(f"The data start on line {layout.start + 1}.")
    if layout.decimal_comma and not request.decimal:
        say("Numbers were read with a decimal comma.")
    return TextSheet(layout, lines, blocks, say)


def _whole_codes(values: Floats, labels: Any = None) -> Coded:
    """For small whole numbers, with NaN for missing."""
    low, high = np.nan_to_num([np.fmin.reduce(values), np.fmax.reduce(values)]).astype(int).tolist()
    low, names = (0, labels) if labels else (low, range(low, high + 1))
    return Coded(np.fmax(values, low - 1).astype(np.intp), low - 1, np.array([None, *names], object))


class Scan:
    """An open source. It is either a WAsP `table`, or rows that come as `pieces`.

    With `everything`, the time and the direction are read even if no key needs them, and where that fails the reason
    is kept in `problems`.
    """

    def __init__(self, source: Any, request: Request, closing: ExitStack, everything: bool = False) -> None:
        self.request, self.notices, self.everything = request, Notices(), everything
        self.problems: dict[str, ReadError] = {}
        self.opened = Opened(source, request, closing, self.notices.say)
        found = _open_sheet(self.opened, request, self.notices.say)
        self.table = found if isinstance(found, FrequencyTable) else None
        if isinstance(found, Sheet):
            months = None if request.columns else MonthTable.month_columns(found)
            self.sheet = MonthTable(found, months, self.notices.say) if months else unpacked(found)
            self._choose_columns()

    def _optional(self, role: str, needed: bool, step: Callable[[], Any]) -> Any:
        if role in self.problems or not (needed or self.everything):
            return None
        try:
            return step()
        except ReadError as error:
            if needed:
                raise
            self.problems[role] = error
            return None

    def _choose_columns(self) -> None:
        sheet, request = self.sheet, self.request
        speeds = _roles.find_speeds(sheet, request)
        self.speeds = {speed.title: SpeedReader(sheet, speed, request) for speed in speeds}
        self.keys: dict[str, int | str] = {}
        for name in request.by:
            derived = name.lower() in (*CALENDAR_KEYS, "sector") and _roles.find_column(sheet, name) is None
            index = None if derived else _roles.column(sheet, name)
            title = name.lower() if index is None else sheet.titles[index] if name.isdigit() else name
            self.keys[title] = name.lower() if index is None else index
        self.notices.extend(_roles.doubts(sheet, request, speeds, self.keys.values()))
        self.needs_time = bool(set(CALENDAR_KEYS) & set(self.keys.values()) or request.time)
        self.needs_direction = "sector" in self.keys.values() or request.direction is not None
        parts = self._optional("time", self.needs_time, lambda: _roles.find_time(sheet, request))
        self.times = TimeReader(sheet, parts, request, self.notices.say) if parts else None
        self.compass = self._optional(
            "direction", self.needs_direction, lambda: _roles.find_direction(sheet, request, speeds)
        )
        self.vane = (
            DirectionReader(sheet, self.compass[0], request) if self.compass and len(self.compass) == 1 else None
        )
        self.weights = (
            None if request.weights is None else NumberColumn(sheet, _roles.column(sheet, request.weights), request)
        )
        places = {name: index for index, name in enumerate(sheet.names)}
        self.quality = places[sheet.provider.quality[0]] if sheet.provider.quality else None

        roles = {
            "speed": [i for speed in speeds for i in speed.columns],
            "time": (parts or {}).values(),
            "direction": self.compass,
        }
        self.taken = {role: [sheet.titles[i] for i in indices] for role, indices in roles.items() if indices}
        self.wanted = dict.fromkeys(
            [*roles["speed"], *(self.compass or ()), *([self.weights.index] if self.weights else [])], NUMBERS
        )
        self.wanted |= {index: TEXT for index in self.keys.values() if isinstance(index, int)}
        self.wanted |= dict.fromkeys([*(parts or {}).values(), *([] if self.quality is None else [self.quality])], TEXT)

    def summary(self) -> str:
        """Says which columns were taken."""
        units = {reader.speed.unit or "unit not stated" for reader in self.speeds.values()}
        converted = (
            f", converted to {self.request.to_unit}" if self.request.to_unit and units != {self.request.to_unit} else ""
        )
        parts = [
            f"{role} from {', '.join(map(quoted, titles))}"
            + f" ({', '.join(sorted(units))}{converted})" * (role == "speed")
            for role, titles in self.taken.items()
            if role not in self.problems
        ]
        provider = f"{self.sheet.provider.name} format. " if self.sheet.provider.name else ""
        return f"{provider}Took the {'; '.join(parts)}."

    def _timed_blocks(self) -> Iterator[tuple[pl.DataFrame, tuple[Floats, Floats] | None]]:
        """Blocks wait until some date shows whether the day or the month comes first."""
        waiting: list[pl.DataFrame] = []
        doubt, with_clock = None, self.everything or "hour" in self.keys.values()

        def timed(block: pl.DataFrame) -> Any:
            reader = self.times
            return reader and self._optional("time", self.needs_time, lambda: reader.read(block, with_clock))

        for block in filter(len, self.sheet.blocks(self.wanted)):
            try:
                time = timed(block)
            except UnknownOrderError as error:
                self.problems["time"] = error
            if isinstance(self.problems.get("time"), UnknownOrderError):
                doubt = self.problems.pop("time")
                waiting.append(block)
                continue
            while waiting:
                yield waiting[0], timed(waiting.pop(0))
            yield block, time
        if waiting and doubt:
            if self.needs_time:
                raise doubt
            self.problems["time"] = doubt
            yield from ((block, None) for block in waiting)

    def _key(self, source: int | str, block: pl.DataFrame, piece: Piece) -> Coded:
        if isinstance(source, int):
            return label_codes(block[str(source)])
        if source == "sector" and piece.direction is not None:
            still = np.all([values == 0 for values in piece.speeds.values()], axis=0)
            return _whole_codes(np.where(still, np.nan, sector_index(piece.direction, self.request.sectors)))
        assert piece.time is not None
        if source == "season":
            return _whole_codes(season_index(calendar_key("month", *piece.time)), SEASONS)
        return _whole_codes(calendar_key(source, *piece.time))

    def _direction(self, block: pl.DataFrame) -> Floats | None:
        if vane := self.vane:
            return self._optional("direction", self.needs_direction, lambda: vane.values(block))
        return direction_of(*next(iter(self.speeds.values())).components) if self.compass else None

    def pieces(self) -> Iterator[Piece]:
        rows, flagged = 0, Tally()
        for block, time in self._timed_blocks():
            speeds = {title: reader.values(block) for title, reader in self.speeds.items()}
            piece = Piece(
                speeds, {}, time, self._direction(block), self.weights.values(block) if self.weights else None
            )
            piece.keys.update({name: self._key(source, block, piece) for name, source in self.keys.items()})
            if self.sheet.provider.quality:
                doubtful = block[str(self.quality)].is_in(list(self.sheet.provider.quality[1])).to_numpy()
                flagged.add(doubtful, next(iter(speeds.values())), block)
            rows += len(block)
            yield piece
        if not rows:
            raise ReadError("it has no rows of data")
        self.notices.insert(0, self.summary())
        for reader in *self.speeds.values(), self.vane:
            self.notices.extend(reader.notices() if reader else ())
        if flagged.count:
            self.notices.append(
                f"The provider flags some speeds as suspect; they are kept: {flagged.example(self.sheet)}."
            )
