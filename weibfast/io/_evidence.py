"""What a column's name, unit, legend and values together say that it holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from .._support import column_names as names
from .._support import units
from .._support.array_types import Floats
from .._support.column_names import PERHAPS, PLAINLY
from ._cells import MARKERS, NUMBER, with_unit
from ._compass import is_compass_word
from ._fill_values import is_fill_value
from ._legend import Legend
from ._providers import key_of
from ._sheet import Sheet
from ._time_columns import names_time

# Units that no speed has. Single letters could also be a boom's bearing, so they count only against a weak name.
OTHER_UNIT = re.compile(
    r"[kmg]wh?|wh|w ?/ ?m.*|rpm|hz|deg\w*|°.*|%|pct|percent|hpa|kpa|mb|mbar|mm|cm|km|volts?|bft|beaufort|kg ?/ ?m.*",
    re.IGNORECASE,
)
LETTER_UNIT = re.compile(r"[wckvma]|pa", re.IGNORECASE)
ANGLE = re.compile(r"deg(rees?|t|n)?|°|grad|graden|grados|gr", re.IGNORECASE)
PLAIN_NAMES = ("", "v", "x", "value", "values", "data")
FEWEST_TO_JUDGE = 10


class Grade(IntEnum):
    """How well a column suits a role."""

    NONE = 0
    LEFT_OVER = 1  # nothing speaks against it
    BY_UNIT = 2
    DOUBTFUL = 3  # named so, but something speaks against it
    COMPONENTS = 4
    NAMED = 5
    PROVIDED = 6


@dataclass(frozen=True)
class Verdict:
    grade: Grade
    doubt: str = ""  # why it is no better, to follow the column's title


class Column:
    def __init__(self, sheet: Sheet, index: int, legend: Legend) -> None:
        self.sheet, self.index = sheet, index
        self.name, self.full_name, self.title = sheet.names[index], sheet.full_names[index], sheet.titles[index]
        self.key, self.kind, self.cells = key_of(self.name), sheet.kinds[index], sheet.samples[index]
        self.notes = [row[index] for row in sheet.notes if row[index]]
        self.legend = legend.about(self.name)
        self.heading = " ".join([self.full_name, *self.notes, self.legend])

    @cached_property
    def numbers(self) -> Floats:
        """Of the sample, without missing-value codes."""
        found = [float(cell.replace(",", ".")) for cell in self.cells if NUMBER.fullmatch(cell)]
        return np.array([x for x in found if not (is_fill_value(x) or x in self.sheet.provider.codes)])

    @cached_property
    def filled(self) -> float:
        others = sum(cell.upper() not in MARKERS and not NUMBER.fullmatch(cell) for cell in self.cells)
        return (len(self.numbers) + others) / max(len(self.cells), 1)

    @cached_property
    def unit(self) -> str | None:
        return self.stated_unit or next(filter(None, map(with_unit, self.cells[:20])), (None, None))[1]

    @cached_property
    def stated_unit(self) -> str | None:
        """The unit of speed that the header or the legend gives for this column alone."""
        noted = next(filter(None, map(units.recognise, self.notes)), None)
        in_legend = units.mentioned(self.legend)
        upper = self.sheet.above[self.index] if self.sheet.above else ""
        described = in_legend.pop() if len(in_legend) == 1 else None
        return noted or names.unit_in(self.full_name) or described or units.recognise(upper)

    @cached_property
    def _unit_texts(self) -> list[str]:
        ending = re.findall(r"(?:[_ ]|\bin )([^\W\d_]{2,}|%)$", self.name)
        bracketed = names.BRACKETED.findall(f"{self.full_name} {self.legend}")
        return [text.strip("()[] ") for text in (*self.notes, *bracketed, *ending, self.legend.split(",")[-1])]

    def other_unit(self, pattern: re.Pattern[str] = OTHER_UNIT) -> str | None:
        return None if self.unit else next(filter(pattern.fullmatch, self._unit_texts), None)

    @cached_property
    def is_other_statistic(self) -> bool:
        """Loggers name the statistic in a row of its own."""
        noted = [note for note in self.notes if not units.recognise(note) and len(note) < 30 and note != "mn"]
        return any(map(names.is_other_statistic, [self.full_name, *noted]))

    @cached_property
    def unlike_speeds(self) -> str:
        values = self.numbers[np.isfinite(self.numbers)]
        if len(values) < FEWEST_TO_JUDGE:
            return ""
        if np.mean(values < 0) > 0.1:
            return "has many negative values"
        if len(set(values)) < 2 + np.all(values == np.round(values)):
            return "holds only one or two values, as a flag does"
        if np.all(values == np.round(values)) and np.all(np.diff(values) > 0):
            return "only counts upwards"
        return "has values too high for a wind" if np.median(values) > 150 and not self.unit else ""

    @cached_property
    def as_speed(self) -> Verdict:
        if self.kind == "time" or (self.kind == "text" and not len(self.numbers)):
            return Verdict(Grade.NONE, f"holds {'times' if self.kind == 'time' else 'text'}")
        if self.is_other_statistic:
            return Verdict(Grade.NONE, "is a flag, another statistic or another velocity")
        if self.key in self.sheet.provider.speeds:
            return Verdict(Grade.PROVIDED)
        if other := self.other_unit():
            return Verdict(Grade.NONE, f"is in {other}")
        named = max(names.names_speed(self.full_name), names.names_speed(" ".join([self.name, *self.notes[:1]])))
        contradicted = names.describes_another(self.legend) and "is something else, by the file's legend"
        if named or names.describes_speed(self.legend):
            doubt = contradicted or self.unlike_speeds or (named == PERHAPS) * "may be the speed of something else"
            return Verdict(Grade.DOUBTFUL, doubt) if doubt else Verdict(Grade.NAMED)
        return Verdict(Grade.NONE, contradicted) if contradicted else self._as_unnamed_speed()

    def _as_unnamed_speed(self) -> Verdict:
        text = names.words(self.name)
        is_plain = text in PLAIN_NAMES or bool(self.unit and names.is_neutral(self.name))
        doubt = self.unlike_speeds or (not is_plain) * "is not named as a wind speed"
        if self.unit and not re.match(r"[uvw]", text):
            return Verdict(Grade.BY_UNIT, doubt)
        if other := self.other_unit(LETTER_UNIT):
            return Verdict(Grade.NONE, f"is in {other}")
        described = names.words(self.legend)
        is_known = (
            names.OTHER_QUANTITY.search(text)
            or names.DIRECTION.search(f"{text} {described}")
            or names_time(self.name)
            or (described and names.OTHER_QUANTITY.search(described) and not self.unit)
        )
        if is_known and any(self.sheet.names):
            return Verdict(Grade.NONE, "is named as something else")
        return Verdict(Grade.LEFT_OVER, doubt) if self.kind == "number" else Verdict(Grade.NONE, "holds no numbers")

    @cached_property
    def as_direction(self) -> Verdict:
        if self.kind == "time" or self.is_other_statistic or self.unit:
            return Verdict(Grade.NONE)
        if self.key in self.sheet.provider.directions:
            return Verdict(Grade.PROVIDED)
        named = PLAINLY if names.describes_direction(self.legend) else names.names_direction(self.full_name)
        if re.fullmatch(r"ddd?\d*", self.key) and self.key.replace("ddd", "ff").replace("dd", "ff") in map(
            key_of, self.sheet.names
        ):
            named = PLAINLY if self.numbers.max(initial=0) > 31 else named  # the WMO's pair of codes, not a day
        if (other := self.other_unit()) and not ANGLE.match(other):
            return Verdict(Grade.NONE)
        if self.kind == "text":
            texts = [cell for cell in self.cells if cell.upper() not in MARKERS]
            if sum(map(is_compass_word, texts)) > 0.8 * len(texts) and (named or re.search(r"wind|^ddd?$", self.key)):
                return Verdict(Grade.NAMED)
            return Verdict(Grade.DOUBTFUL if named == PLAINLY else Grade.NONE, "holds words that are no directions")
        if named == PLAINLY and not names.describes_another(self.legend):
            return Verdict(Grade.NAMED)
        values = self.numbers
        all_round = len(values) > 0 and np.mean((values < 0) | (values > 360)) < 0.05 and values.max() > 180
        if (named and (all_round or len(values) < FEWEST_TO_JUDGE)) and not names.describes_another(self.legend):
            return Verdict(Grade.DOUBTFUL, "may be the direction of something else")
        if other and all_round and names.is_neutral(self.name) and names.is_neutral(self.legend):
            return Verdict(Grade.BY_UNIT, "is not named as a wind direction")
        return Verdict(Grade.NONE)


class Evidence(list[Column]):
    """For each column of a sheet."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.legend = sheet, Legend(sheet.prose, sheet.names)
        super().__init__(Column(sheet, index, self.legend) for index in range(len(sheet.names)))

    @cached_property
    def general_units(self) -> set[str]:
        return self.legend.speed_units()

    def unit_of(self, columns: Sequence[int]) -> str | None:
        """The column's own, else the provider's, else the one that the file gives for all its speeds."""
        column, provider = self[columns[0]], self.sheet.provider
        unit = column.stated_unit or provider.speeds.get(column.key, provider.unit)
        if unit or column.unit or column.other_unit() or len(self.general_units) != 1:
            return unit
        return next(iter(self.general_units))
