"""Units of speed."""

import re
from fractions import Fraction
from typing import Any

# In m/s, exactly.
UNITS = {
    "m/s": Fraction(1),
    "km/h": Fraction(1000, 3600),
    "knots": Fraction(1852, 3600),
    "mph": Fraction(1609344, 3600_000),
    "ft/s": Fraction(3048, 10_000),
    "cm/s": Fraction(1, 100),
    "0.1 m/s": Fraction(1, 10),
}
STRONGEST_WIND = 75  # m/s, as a mean near the ground
_GAP = r"[\s.·*^]*"
_PER = rf"{_GAP}(?:/|per|pro|par|por|al|p)?{_GAP}"
_INVERSE = rf"(?:{_GAP}-1)?"
_SECOND = rf"{_PER}(?:s|secs?|seconds?|second[eo]|segundo|seg|sek|sekunde?){_INVERSE}"
_HOUR = rf"{_PER}(?:h|hr|hours?|u|uur|std|stunde|heure|h?ora){_INVERSE}"
_METRE = r"(?:m[eè]t(?:er|re|ro|ri)s?)"
_METRES_A_SECOND = rf"(?:m|{_METRE}){_SECOND}|\u043c/\u0441|米/秒"
SPELLINGS = {
    "0.1 m/s": rf"(?:(?:in\s*)?0[.,]1|1/10|tenths?\s*(?:of\s*)?(?:a\s*)?)\s*(?:{_METRES_A_SECOND})|dm/s",
    "m/s": _METRES_A_SECOND,
    "km/h": rf"(?:km|kilo{_METRE}){_HOUR}|kph|км/ч",
    "knots": r"knots?|kts?|kn|knoten|knopen|knop|n(?:oe|œ)uds?|nudos|nodi",
    "mph": rf"mph|(?:mi|miles?){_HOUR}",
    "ft/s": rf"(?:ft|feet){_SECOND}|fps",
    "cm/s": rf"(?:cm|centi{_METRE}){_SECOND}",
}
_ANY = "|".join(f"({pattern})" for pattern in SPELLINGS.values())
_ALONE = re.compile(_ANY)
_IN_TEXT = re.compile(rf"(?<![^\W\d])(?<!/)(?:{_ANY})(?![\w/²]|[\s*^]*-[2-9]|[*^])")
# In running text these are as often something else: milliseconds, kilonewtons, frames, or a height and a bearing.
_AMBIGUOUS = re.compile(r"m[\s.]*(s|sec)|kn|fps|m\s*p\s+s")
_NO_SCALE = re.compile(r"resol|accura|precis|threshold|step|calm|below|auflösung")


def _plain(text: str) -> str:
    return text.lower().replace("⁻¹", "-1").replace("\u2212", "-").replace("_", " ")


def _unit_of(match: re.Match[str]) -> str:
    return list(SPELLINGS)[(match.lastindex or 0) - 1]


def recognise(text: str) -> str | None:
    """The unit that the whole text spells."""
    match = len(text) < 80 and _ALONE.fullmatch(re.sub(r"[\s*^()\[\]]", "", _plain(text)))
    return _unit_of(match) if match else None


def mentioned(text: str) -> set[str]:
    """The units that running text names. One after a number, as in "up to 75 m/s", says nothing about the data."""
    plain, found = _plain(text[:1000]), set()
    for match in _IN_TEXT.finditer(plain):
        before, unit = plain[: match.start()], _unit_of(match)
        if _AMBIGUOUS.fullmatch(match[0]) and not re.search(r"(\bin |[(\[]|units?\W+)$", before):
            continue
        if unit == "0.1 m/s" and (_NO_SCALE.search(before) or re.search(r"[\d<>]\s*$", before)):
            continue
        if not re.search(r"\d ?$", before):
            found.add(unit)
    return found


def unit_named(text: Any) -> str:
    if not (unit := isinstance(text, str) and recognise(text)):
        raise ValueError(f"the unit {text!r} is not known; choose from {', '.join(UNITS)}")
    return unit


def convert(speed: Any, unit: str, to_unit: str) -> Any:
    """Divides last, so that 37 tenths become exactly 3.7."""
    ratio = UNITS[unit_named(unit)] / UNITS[unit_named(to_unit)]
    return speed if ratio == 1 else speed * float(ratio.numerator) / float(ratio.denominator)
