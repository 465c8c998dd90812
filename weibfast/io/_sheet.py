"""What every kind of table offers to the rest of the reader."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from .._support.column_names import is_neutral, is_other_statistic, words
from ._cells import NUMBER, kind
from ._errors import ReadError, listing, quoted
from ._providers import UNKNOWN, Provider
from ._request import Selector

NUMBERS, TEXT = "numbers", "text"
LINE = "line"
SAMPLED_ROWS, SAMPLED_CELLS = 100, 20_000


@dataclass
class Sheet:
    names: list[str]
    samples: Sequence[Sequence[str]]  # some cells of each column, as text
    notes: Sequence[Sequence[str]] = ()  # header rows below the names
    provider: Provider = UNKNOWN
    decimal_comma: bool = False
    row_word: str = "line"
    above: Sequence[str] = ()  # a header row above the names
    prose: Sequence[str] = ()  # the lines before and after the table
    all_seen: bool = False  # the samples come from the whole table, not only its start
    markers: set[str] = field(default_factory=set)  # the missing-value markers met so far
    has_words: bool = False  # a column of numbers has been seen to hold words or suffixes too

    def __post_init__(self) -> None:
        self.kinds = [self._kind(cells) for cells in self.samples]
        repeats = Counter(self.names)
        heights = [next((row[i] for row in self.notes if NUMBER.fullmatch(row[i])), "") for i in range(len(self.names))]
        titles = [
            f"{name} {height}".strip() if repeats[name] > 1 else name
            for name, height in zip(self.names, heights, strict=True)
        ]
        repeats = Counter(titles)
        self.titles = [
            title if title and repeats[title] == 1 else f"{title or 'column'} {i}" if not title else f"{title} ({i})"
            for i, title in enumerate(titles, 1)
        ]
        self.full_names = self._full_names()

    @staticmethod
    def _kind(cells: Sequence[str]) -> str:
        counts: Counter[str] = Counter()
        for cell, count in Counter(cells).items():
            counts[kind(cell)] += count
        return "missing" if set(counts) <= {"missing"} else max(("number", "time", "text"), key=counts.__getitem__)

    def _full_names(self) -> list[str]:
        """With the words above each name. A merged cell has its text over its first column only."""
        if not self.above:
            return self.names
        is_heading = not self.above[0] or len(set(self.names)) < len(self.names)  # rather than a station's details
        full, merged = [], ""
        for upper, name in zip(self.above, self.names, strict=True):
            merged = upper or merged
            is_bare = is_neutral(name) or (is_other_statistic(name) and len(words(name).split()) == 1)
            full.append(f"{merged if is_bare else upper * is_heading} {name}".strip())
        return full

    def find(self, selector: Selector) -> int | None:
        """By name, then in any letter case and spacing, then by position. None if there is no such column."""
        if isinstance(selector, str):
            for same in (str, str.casefold, words):
                for names in self.titles, self.names, self.full_names:
                    found = [i for i, name in enumerate(names) if same(name) and same(name) == same(selector.strip())]
                    if len(found) > 1:
                        raise ReadError(
                            f"several columns are named {quoted(selector)}; give the position: {self.choices(found)}"
                        )
                    if found:
                        return found[0]
        is_position = re.fullmatch(r"[0-9]{1,9}", str(selector)) and 1 <= int(selector) <= len(self.names)
        return int(selector) - 1 if is_position else None

    def column(self, selector: Selector) -> int:
        if (index := self.find(selector)) is None:
            raise ReadError(
                f"there is no column {quoted(selector)}; the columns are {self.choices(range(len(self.names)))}"
            )
        return index

    def choices(self, indices: Sequence[int]) -> str:
        return listing(f"{i + 1} {quoted(self.titles[i])}" for i in indices)

    def blocks(self, wanted: Mapping[int, str]) -> Iterator[pl.DataFrame]:
        """The wanted columns, named by their index, with LINE. They are text unless they could be read as asked."""
        raise NotImplementedError


def sampling_step(rows: int, width: int) -> int:
    """Odd, so that rows which alternate are both seen."""
    return max(rows // SAMPLED_ROWS, rows * width // SAMPLED_CELLS, 1) | 1
