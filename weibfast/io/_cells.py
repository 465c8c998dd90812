"""What a single cell of text holds."""

import re
import unicodedata
from collections.abc import Iterable

from .._support.units import recognise

# In upper case. Each means "no value" to some provider or program.
MARKERS = frozenset(
    ["", "NA", "N/A", "#N/A", "#NV", "NAN", "-NAN", "NULL", "NONE", "<NA>", "M", "MM", "MISSING", "ND", "NODATA",
     "N.A.", "MQ", "S/D", "-", "--", "---", "----", ".", "?", "*", "**", "***", "****", "*****", "///", "////",
     "\u2014", "\u2013"]
)  # fmt: skip
MONTHS = {
    name: number
    for number, names in enumerate(
        ["jan ene gen", "feb fev fév", "mar mär mrz mrt maa", "apr avr abr", "may mai mei mag maj", "jun juin giu",
         "jul juil lug", "aug ago aou aoû", "sep set", "oct okt ott out", "nov", "dec dez dic déc des"],
        1,
    )
    for name in names.split()
}  # fmt: skip
CALM = re.compile(r"calm[aeo]?|windstille?|still|stille|stilte|lugnt|tyyni|cisza|штиль|静穏|静风", re.IGNORECASE)

NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE | re.ASCII)
WITH_SUFFIX = re.compile(r"([-+]?\d+(?:[.,]\d+)?)\s*(\D.*)", re.ASCII)
# Letters and signs that providers append for suspect, estimated, variable, provisional or incomplete values.
QUALITY_MARK = re.compile(r"[sSeEvVpPqQaAiI*#?)\]†‡^]|\*\*|\([A-Za-z*?]\)")
DATE = r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{4}[-/]\d\d"
DATE += r"|\d{1,2}[-/. ]{0,2}[^\W\d_]{3,9}[-/., ]{0,2}\d{2,4}|[^\W\d_]{3,9}\.? \d{1,2},? \d{4}"
CLOCK = r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([AP]M?)? ?(Z|UTC|GMT|[-+]\d\d:?(\d\d)?)?"
MOMENT = re.compile(
    rf"({DATE})([T ,_]+({CLOCK}|\d\d(\d\d)?Z?))?|\d{{4}} ?(UTC|GMT|Z)|\d{{8}}[T :_]\d[\d:]*Z?|{CLOCK}", re.IGNORECASE
)


def clean(cell: str) -> str:
    """Without padding, and with full-width and composed characters in their plain form."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip("\ufeff\u200b")
    return cell.strip().strip("\0")


def month_named(text: str) -> int | None:
    return MONTHS.get(text[:4].lower()) or MONTHS.get(text[:3].lower())


def with_unit(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as "9 mph"."""
    match = WITH_SUFFIX.fullmatch(cell)
    return (match[1], unit) if match and (unit := recognise(match[2])) else None


def kind(cell: str) -> str:
    """Of a clean cell: "missing", "number", "time" or "text"."""
    if len(cell) > 64:
        return "text"
    if NUMBER.fullmatch(cell):
        return "number"
    if cell.upper() in MARKERS:
        return "missing"
    if MOMENT.fullmatch(cell):
        return "time"
    is_speed = CALM.fullmatch(cell) or NUMBER.fullmatch(cell.rstrip("*s")) or (with_unit(cell) and not recognise(cell))
    return "number" if is_speed else "text"


def is_comment(line: str) -> bool:
    """A spreadsheet's #N/A or #DIV/0! is a cell."""
    return line.startswith(("#", "```")) and not re.match(r"#(N/A|NV\b|[A-Z/0]+[!?])", line)


def has_decimal_commas(columns: Iterable[Iterable[str]]) -> bool:
    numbers = [cell for column in columns for cell in column if NUMBER.fullmatch(cell)]
    return sum("," in cell for cell in numbers) > sum("." in cell for cell in numbers)
