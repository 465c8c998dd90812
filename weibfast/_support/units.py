"""Units of speed."""

import re
from fractions import Fraction
from typing import Any

from .warning import warn

# Each unit in m/s. The nautical mile, the mile and the foot are defined exactly in metres.
UNITS = {
    "m/s": Fraction(1),
    "km/h": Fraction(1000, 3600),
    "knots": Fraction(1852, 3600),
    "mph": Fraction(1609344, 3600_000),
    "ft/s": Fraction(3048, 10_000),
    "cm/s": Fraction(1, 100),
    "0.1 m/s": Fraction(1, 10),
}
STRONGEST_WIND = 75  # In m/s. A rule of thumb for the highest mean speed near the ground.
# Longer texts are not searched, or not to their end. Both lengths, in characters, are rules of thumb.
_LONGEST_UNIT = 79
_LONGEST_TEXT = 1000

# These are the parts of spellings such as m/s, m.s-1 and "metres per second", in several languages.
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
# There is one group for each unit, so that the group that matched tells the unit.
_ANY = "|".join(f"({pattern})" for pattern in SPELLINGS.values())
_ALONE = re.compile(_ANY)
# This does not match within a word or a longer unit, such as mm/s or m/s².
_IN_TEXT = re.compile(rf"(?<![^\W\d])(?<!/)(?:{_ANY})(?![\w/²]|[\s*^]*-[2-9]|[*^])")
# In running text these are as often something else: milliseconds, kilonewtons, frames, or a height and a bearing.
_AMBIGUOUS = re.compile(r"m[\s.]*(s|sec)|kn|fps|m\s*p\s+s")
# After these, even an ambiguous spelling is a unit.
_INTRODUCES_UNIT = re.compile(r"(\bin |[(\[]|units?\W+)$")
# After these, "0.1 m/s" is an amount, and not the unit of the data.
_NO_SCALE = re.compile(r"resol|accura|precis|threshold|step|calm|below|auflösung")


def _plain(text: str) -> str:
    return text.lower().replace("⁻¹", "-1").replace("\u2212", "-").replace("_", " ")


def _unit_of(match: re.Match[str]) -> str:
    return list(SPELLINGS)[(match.lastindex or 0) - 1]


def recognise(text: str) -> str | None:
    """Returns the unit that the whole text spells, if any."""
    if len(text) > _LONGEST_UNIT:
        return None
    match = _ALONE.fullmatch(re.sub(r"[\s*^()\[\]]", "", _plain(text)))
    return _unit_of(match) if match else None


def _states_unit(match: re.Match[str]) -> bool:
    """Returns whether a unit in running text is that of the data. The one in "up to 75 m/s" is not."""
    before = match.string[: match.start()]
    if _AMBIGUOUS.fullmatch(match[0]) and not _INTRODUCES_UNIT.search(before):
        return False
    if _unit_of(match) == "0.1 m/s" and (_NO_SCALE.search(before) or re.search(r"[\d<>]\s*$", before)):
        return False
    return not re.search(r"\d ?$", before)


def mentioned(text: str) -> set[str]:
    """Returns the units that running text gives for the data."""
    matches = _IN_TEXT.finditer(_plain(text[:_LONGEST_TEXT]))
    return {_unit_of(match) for match in matches if _states_unit(match)}


def only_mentioned(text: str) -> str | None:
    """Returns the unit that running text gives for the data, or None if it gives none or several."""
    found = mentioned(text)
    return found.pop() if len(found) == 1 else None


def unit_named(text: object) -> str:
    """Returns the key in UNITS for any spelling of a unit. Raises ValueError for anything else."""
    unit = recognise(text) if isinstance(text, str) else None
    if not unit:
        raise ValueError(f"the unit {text!r} is not known; choose from {', '.join(UNITS)}")
    return unit


def convert(speed: Any, unit: str, to_unit: str) -> Any:
    """Returns a number or an array of speeds in another unit."""
    ratio = UNITS[unit_named(unit)] / UNITS[unit_named(to_unit)]
    if ratio == 1:
        return speed
    # The division comes last, so that 37 tenths become exactly 3.7.
    return speed * float(ratio.numerator) / float(ratio.denominator)


def warn_unless_si(stated: object, subject: str) -> None:
    """Warns if speeds that state another unit than m/s go into a result that has no place for a unit."""
    unit = recognise(stated) if isinstance(stated, str) else None
    if unit not in (None, "m/s"):
        warn(f"{subject} in {unit}, but the energy functions assume m/s; give them unit={unit!r}, or convert first")
