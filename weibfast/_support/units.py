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
SPELLINGS = {
    "m/s": r"(m|meters?|metres?)(/|per|p)?(s|sec|second)(-1)?",
    "km/h": r"(km|kilometers?|kilometres?)(/|per|p)?(h|hr|hour|u)(-1)?|kph",
    "knots": r"knots?|kts?|kn|knoten",
    "mph": r"mph|(mi|miles?)(/|per)(h|hr|hour)",
    "ft/s": r"(ft|feet)(/|per)(s|sec|second)|fps",
    "cm/s": r"cm/?s(ec)?(-1)?",
    "0.1 m/s": r"(in)?0[.,]1m/s|dm/s",
}


def recognise(text: str) -> str | None:
    compact = re.sub(r"[\s_*^()\[\]]", "", text.lower().replace("\u207b\u00b9", "-1"))
    return next((unit for unit, pattern in SPELLINGS.items() if re.fullmatch(pattern, compact)), None)


def unit_named(text: Any) -> str:
    if not (unit := isinstance(text, str) and recognise(text)):
        raise ValueError(f"the unit {text!r} is not known; choose from {', '.join(UNITS)}")
    return unit


def convert(speed: Any, unit: str, to_unit: str) -> Any:
    """Divides last, so that 37 tenths become exactly 3.7."""
    ratio = UNITS[unit_named(unit)] / UNITS[unit_named(to_unit)]
    return speed if ratio == 1 else speed * float(ratio.numerator) / float(ratio.denominator)
