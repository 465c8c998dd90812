"""Speeds and directions from a block's cells, with every missing or doubtful value accounted for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from .._support.array_types import Floats
from .._support.units import UNITS, convert
from ._cells import MARKERS, NUMBER, clean
from ._errors import ReadError, listing, quoted
from ._request import Request
from ._roles import Speed
from ._sheet import LINE, Sheet

# Runs of nines, and the fill values of TMY3, Campbell loggers and 16- and 32-bit stores, to seven digits.
CODES = re.compile(
    r"-99+(\.9+)?|999+(\.9+)?|-9900|-[67]999|3276[67]|-3276[78]|-?2\.147484e\+09|-?9\.9+\d*e\+\d\d|-?1e\+[23]\d"
)
SMALL_CODES = (-9.0, -9.9)  # codes for a speed, but real values of a component
POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
COMPASS = {
    **{name: 22.5 * i for i, name in enumerate(POINTS)},
    **dict.fromkeys(["VRB", "VAR", "VARIABLE", "CALM", "C"], np.nan),
}
ANGLES = {"tens of degrees": (r"\b(10'?s|tens)\b", 10), "radians": (r"\brad(ians?)?\b", 180 / np.pi)}
STRONGEST_WIND = 75  # m/s


@dataclass
class Tally:
    """How many values were met, and the first of them."""

    count: int = 0
    first: float = np.nan
    line: int = 0

    def add(self, found: np.ndarray, values: Floats, block: pl.DataFrame) -> None:
        if count := int(np.count_nonzero(found)):
            if not self.count:
                self.first, self.line = float(values[found.argmax()]), block[LINE][int(found.argmax())]
            self.count += count

    def example(self, sheet: Sheet) -> str:
        return f"{self.first:g} on {sheet.row_word} {self.line}" + f" and {self.count - 1:,} more" * (self.count > 1)


class NumberColumn:
    def __init__(self, sheet: Sheet, index: int, request: Request, words: dict[str, float] | None = None) -> None:
        self.sheet, self.index, self.words = sheet, index, words or {}
        self.given = {clean(code).upper() for code in request.na}
        self.given_numbers = [float(code.replace(",", ".")) for code in self.given if NUMBER.fullmatch(code)]
        self.markers: set[str] = set()
        self.n_marked = 0

    def _parse(self, text: str, block: pl.DataFrame) -> float:
        cell = clean(text)
        if cell.upper() in self.words:
            return self.words[cell.upper()]
        if cell.upper() in MARKERS or cell.upper() in self.given:
            self.markers.add(cell)
            self.sheet.markers |= {text} - {""}
            return np.nan
        if NUMBER.fullmatch(cell) and ("." if self.sheet.decimal_comma else ",") not in cell:
            return float(cell.replace(",", "."))
        line = block.filter(pl.col(str(self.index)).cast(pl.String) == text)[LINE][0]
        hint = f"If it marks a missing value, pass --na {quoted(cell)}"
        if NUMBER.fullmatch(cell):
            hint = "Check the file's --decimal mark"
        elif re.search(r"(?i)\d|calm", cell):
            hint = f"Leave only the number, or 0 for a calm. {hint}"
        raise ReadError(
            f"{self.sheet.row_word} {line}: {quoted(cell)} in column {quoted(self.sheet.titles[self.index])} "
            f"is not a number. {hint}"
        )

    def values(self, block: pl.DataFrame) -> Floats:
        cells = block[str(self.index)]
        if cells.dtype.is_numeric():
            self.markers |= set(map(clean, self.sheet.markers)) if cells.null_count() else set()
        else:
            texts = cells.cast(pl.String).fill_null("")
            plain = texts.str.strip_chars()
            if self.sheet.decimal_comma:
                plain = plain.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
            cells = plain.cast(pl.Float64, strict=False).fill_nan(None)
            odd = texts.filter(cells.is_null()).unique(maintain_order=True)
            if len(odd):
                numbers = pl.Series([self._parse(text, block) for text in odd], dtype=pl.Float64)
                cells = cells.fill_null(texts.replace_strict(odd, numbers, default=None))
        values = cells.cast(pl.Float64).to_numpy(writable=True)
        self.n_marked += int(np.count_nonzero(np.isnan(values)))
        return values

    def remove_codes(self, values: Floats, usual: bool, extra: tuple[float, ...]) -> dict[float, int]:
        """Replaces the missing-value codes by NaN, and counts each."""
        suspects = np.flatnonzero(
            (values >= 99) | (values <= -9) | (np.isin(values, self.given_numbers) if self.given_numbers else False)
        )
        distinct = np.unique(values[suspects]).tolist()
        codes = [
            value
            for value in distinct
            if value in self.given_numbers
            or value in extra
            or (CODES.fullmatch(f"{value:.7g}") and (usual or not 0 < value < 9999))
        ]
        counts = {code: int(np.count_nonzero(values[suspects] == code)) for code in codes}
        values[suspects[np.isin(values[suspects], codes)]] = np.nan
        return counts


class SpeedReader:
    def __init__(self, sheet: Sheet, speed: Speed, request: Request) -> None:
        if request.to_unit and not speed.unit:
            raise ReadError(f"the file does not give the unit of {quoted(speed.title)}, so --to-unit needs --unit")
        self.sheet, self.speed, self.request, self.unit = sheet, speed, request, request.to_unit or speed.unit
        self.columns = [NumberColumn(sheet, index, request) for index in speed.columns]
        self.codes: dict[float, int] = {}
        self.removed, self.implausible, self.impossible = Tally(), Tally(), Tally()
        self.limit: float | None = None
        self.components: list[Floats] = []

    def _plausible_limit(self, values: Floats) -> float | None:
        """Beyond any mean wind; or where the unit is unknown, far beyond this record's median."""
        positive = values[:50_000][values[:50_000] > 0]
        if not len(positive):
            return None
        relative = 8 * float(np.median(positive))
        if not self.unit:
            return max(relative, 50)
        return min(max(relative * UNITS[self.unit], 50), STRONGEST_WIND) / float(UNITS[self.unit])

    def values(self, block: pl.DataFrame) -> Floats:
        self.components = [column.values(block) for column in self.columns]
        extra = (*self.sheet.provider.codes, *(SMALL_CODES if len(self.columns) == 1 else ()))
        for column, values in zip(self.columns, self.components, strict=True):
            for code, count in column.remove_codes(values, self.speed.unit != "cm/s", extra).items():
                self.codes[code] = self.codes.get(code, 0) + count
        with np.errstate(over="ignore"):
            values = np.hypot(*self.components) if len(self.columns) == 2 else self.components[0]
            if self.speed.unit and self.unit:
                values = convert(values, self.speed.unit, self.unit)
        if self.request.max_speed is not None:
            self.removed.add(above := values > self.request.max_speed, values, block)
            values[above] = np.nan
        self.limit = self.limit or self._plausible_limit(values)
        self.implausible.add((values > (self.limit or np.inf)) & (values < np.inf), values, block)
        self.impossible.add((values < 0) | (values == np.inf), values, block)
        return values

    def notices(self) -> Iterator[str]:
        name, unit = quoted(self.speed.title), f" {self.unit}" if self.unit else ""
        parts = [f"{count:,} coded {code:.10g}" for code, count in self.codes.items()]
        if marked := sum(column.n_marked for column in self.columns):
            markers = sorted(
                {quoted(marker) if marker else "empty" for column in self.columns for marker in column.markers}
            )
            parts.append(f"{marked:,} {listing(markers) or 'empty'}")
        if parts:
            yield f"Missing in {name}: {'; '.join(parts)}."
        if self.removed.count:
            limit = f"{self.request.max_speed:g}{unit}"
            yield f"Above {limit} in {name}, so counted as missing: {self.removed.example(self.sheet)}."
        if self.implausible.count:
            yield (
                f"Warning: implausible speed in {name}: {self.implausible.example(self.sheet)}. "
                "It is kept, and can ruin the fit; --max-speed or --na leaves it out."
            )
        if self.impossible.count:
            yield (
                f"Warning: negative or infinite speed in {name}: {self.impossible.example(self.sheet)}. "
                "If it marks a missing value, pass it to --na."
            )


class DirectionReader:
    def __init__(self, sheet: Sheet, index: int, request: Request) -> None:
        self.sheet, self.column, self.outside = sheet, NumberColumn(sheet, index, request, COMPASS), Tally()
        heading = " ".join([sheet.names[index], *(row[index] for row in sheet.notes)]).lower()
        self.unit = next((unit for unit, (pattern, _) in ANGLES.items() if re.search(pattern, heading)), None)
        self.largest, self.rows = 0.0, 0

    def values(self, block: pl.DataFrame) -> Floats:
        values = self.column.values(block) * (ANGLES[self.unit][1] if self.unit else 1)
        self.outside.add(outside := (values < 0) | (values > 360), values, block)
        values[outside] = np.nan
        self.largest, self.rows = np.fmax.reduce(values, initial=self.largest), self.rows + len(values)
        return values

    def notices(self) -> Iterator[str]:
        if self.unit:
            yield f"Directions were converted from {self.unit} to degrees."
        if self.outside.count:
            yield f"Directions outside 0 to 360 count as missing or variable: {self.outside.example(self.sheet)}."
        if self.rows > 100 and 0 < self.largest <= 36:
            yield f"Warning: no direction is above {self.largest:g}, but they were read as degrees. Check their unit."


def direction_of(u: Floats, v: Floats) -> Floats:
    """Where the wind comes from, in degrees clockwise from north."""
    return np.where((u == 0) & (v == 0), np.nan, np.degrees(np.arctan2(-u, -v)) % 360)
