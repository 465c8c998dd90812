"""What the lines before and after a table say about its columns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from .._support import units
from .._support.column_names import BARE_WIND, SPEED, describes_another, words
from ._cells import clean

DECORATION = "#*%!;/-'\" \t,"
ENTRY = re.compile(r"([^:=\t,;|]+?)\"?\s*(?:[:=\t,;|]| - |\s{2,})(.*)")
CODE_AND_TEXT = re.compile(r"(\w*[\d_]\w*|[A-Z]{2,}) (.*)")
CLAUSE = re.compile(r"(.+?) (?:(?:is |are )?(?:in|en|em)|(?=[(\[]))\s*(.+)")
UNIT_WORD = re.compile(r"\b(units?|einheit(en)?|eenheid|enhet|unites?|unidade?s?|unita)\b", re.IGNORECASE)
CHANNEL = re.compile(r"(?:channel|ch)\W*0*(\d{1,4})(?!\d)", re.IGNORECASE)


def _cells(line: str) -> list[str]:
    return [cell.strip('" ') for cell in re.split(r"[,;\t|]", line)]


def _from_row_pairs(lines: Sequence[str]) -> Iterator[str]:
    """Details laid out as a row of labels over a row of values."""
    for labels, values in pairwise(map(_cells, lines)):
        for label, value in zip(labels, values, strict=False):
            if units.recognise(value) and len(labels) > 2:
                yield f"{UNIT_WORD.sub('', label).strip() or values[0]}: units: {value}"


class Legend:
    def __init__(self, prose: Sequence[str], names: Sequence[str]) -> None:
        lines = [text for line in prose if (text := clean(line[:2000])).strip(DECORATION)]
        self._lines = [line.strip(DECORATION) for line in (*lines, *_from_row_pairs(lines))]
        self._names = {self._key(name) for name in names if name}
        self._entries: dict[str, list[str]] = defaultdict(list)
        self._channels: dict[str, str] = {}
        channel = None
        for line in self._lines:
            for name, text in self._statements(line):
                self._entries[self._key(name)].append(text.strip(DECORATION))
            if match := CHANNEL.fullmatch(line.strip("[]")):
                channel = match[1]
            elif channel and (match := ENTRY.fullmatch(line)) and UNIT_WORD.fullmatch(match[1]):
                self._channels[channel] = match[2].strip(DECORATION)

    @staticmethod
    def _key(name: str) -> str:
        """Short names differ by case alone, as MM and mm do."""
        bare = re.sub(r"\s*\[[^]]*\]$", "", name.strip())
        return bare.casefold() if len(bare) > 2 else bare

    def _statements(self, line: str) -> list[tuple[str, str]]:
        """Pairs of a column's name and what this line says about it."""
        cells = _cells(line)
        named = [place for place, cell in enumerate(cells) if self._key(cell) in self._names]
        if len(named) > 1:  # a row of names
            return []
        clauses = [match for part in re.split(r"[,;:] ", line) if (match := CLAUSE.fullmatch(part.strip()))]
        if len(found := [(m[1], f"({m[2]})") for m in clauses if self._key(m[1]) in self._names]) > 1:
            return found
        for pattern in ENTRY, CODE_AND_TEXT:
            if (match := pattern.fullmatch(line)) and self._key(match[1]) in self._names:
                return [(match[1], match[2])]
        if named and named[0] < 3 and len(cells) < 8:
            return [(cells[named[0]], ", ".join(cells[named[0] + 1 :]))]
        coded = re.fullmatch(r"(.+?)\((\w+)\).*", line)  # a description, then its column's name in brackets
        return [(coded[2], coded[1])] if coded and not found and self._key(coded[2]) in self._names else found

    def about(self, name: str) -> str:
        match = CHANNEL.match(name)
        channel = [f"({self._channels[match[1]]})"] if match and match[1] in self._channels else []
        return "; ".join([*self._entries.get(self._key(name), ()), *channel])

    def speed_units(self) -> set[str]:
        """Those given for wind speeds at large; or if there are none, on lines that state a unit."""
        stated = [(words(line), found) for line in self._lines if (found := units.mentioned(line))]
        stated = [(text, found) for text, found in stated if not describes_another(text) or " mean " in f" {text} "]
        of_wind = [found for text, found in stated if SPEED.search(text) or any(map(BARE_WIND.fullmatch, text.split()))]
        return set().union(*(of_wind or [found for text, found in stated if UNIT_WORD.search(text) or " in " in text]))
