"""Points of the compass, as letters or words in the main European languages, Chinese and Japanese."""

import re
from collections.abc import Iterable

from .._support.column_names import words
from ._cells import CALM

POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
# Languages order the letters differently, but no two points have the same ones.
BEARINGS = {"".join(sorted(point)): 22.5 * place for place, point in enumerate(POINTS)}
CARDINALS = {
    "N": r"north|norte|noord|norr?d?|северо|север|北",
    "S": r"south|sued|sud|sur|sul|zuid|syd|s[oø]r|юго?|南",
    "W": r"west|ouest|oeste|ovest|v[ae]st|запад|西",
    "E": r"east|oost|[oø]st|leste|este?|восток|[東东]",
}
LETTERS = dict(zip("nsewozlvøсювз", "NSEWOSEWENSEW", strict=True))  # noqa: RUF001
WORD = re.compile("|".join(f"(?P<{letter}>{pattern})" for letter, pattern in CARDINALS.items()))
ENDING = re.compile(r"(erly|ern|en|lich|elijk|[風风])$|偏|^(wind )?(blowing )?(from (the )?)?| ")
UNDIRECTED = re.compile(
    r"vrb|var|variab\w+( wind.*)?|calm, no wind|veranderlijk|umlaufend|wechselnd|c|clm|cal", re.IGNORECASE
)


def _letters(text: str) -> str | None:
    """Of N, E, S, W, and O, whose meaning depends on the language."""
    plain = ENDING.sub("", words(text))
    found = [match.lastgroup or "" for match in WORD.finditer(plain)] if not WORD.sub("", plain) else None
    found = found or [LETTERS.get(letter, "?") for letter in plain]
    return "".join(found) if 0 < len(found) <= 3 and "?" not in found else None


def has_no_bearing(text: str) -> bool:
    return bool(UNDIRECTED.fullmatch(text) or CALM.fullmatch(text))


def is_compass_word(text: str) -> bool:
    return has_no_bearing(text) or _letters(text) is not None


def meaning_of_o(texts: Iterable[str]) -> str | None:
    """East beside W, V or Z, as in German; west beside E or L, as in French. None where they do not show it."""
    short = [text.upper() for text in texts if len(text) <= 3 and _letters(text)]
    germanic, romance = (any(set(text) & set(letters) for text in short) for letters in ("WVZÖ", "EL"))
    return None if germanic == romance else "E" if germanic else "W"


def bearing(text: str, o: str | None) -> float | None:
    letters = _letters(text)
    return BEARINGS.get("".join(sorted(letters.replace("O", o or "O")))) if letters else None
