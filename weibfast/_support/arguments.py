"""Checks of single arguments, with messages that name them."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

CLOSE_ENOUGH = 0.8  # By difflib's ratio, this allows about one wrong letter in five.


def _suggestion(value: Any, choices: list[str], synonyms: Mapping[str, str]) -> str:
    """Returns a sentence that names the choice which a synonym or a slip of the pen points to, or else nothing."""
    from difflib import get_close_matches

    def letters(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    meanings = {letters(name): choice for name, choice in {**synonyms, **{each: each for each in choices}}.items()}
    close = get_close_matches(letters(value), meanings, n=1, cutoff=CLOSE_ENOUGH) if isinstance(value, str) else []
    return f". Did you mean {meanings[close[0]]!r}?" if close else ""


def choose(option: str, value: Any, choices: Iterable[str], synonyms: Mapping[str, str] | None = None) -> str:
    """Returns the choice that `value` names, in any letter case. With `synonyms`, the error suggests a choice."""
    choices = list(choices)
    for choice in choices:
        if isinstance(value, str) and value.lower() == choice.lower():
            return choice
    hint = _suggestion(value, choices, synonyms) if synonyms else ""
    raise ValueError(f"{option} is {value!r}; choose from {', '.join(choices)}{hint}")


def _number_wanted(low: float, high: float, closed: bool) -> str:
    """Returns a phrase such as "a finite number above 0 and below 1"."""
    limits = []
    if low > -math.inf:
        limits.append(f"at least {low:g}" if closed else f"above {low:g}")
    if high < math.inf:
        limits.append(f"below {high:g}")
    return f"a finite number {' and '.join(limits)}".rstrip()


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, closed: bool = False) -> float:
    """Returns the value as a finite float, which must lie in (low, high), or in [low, high) if `closed`."""
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{name} must be a number, not {value!r}")
    result = float(value)
    if low < result < high or (closed and result == low):
        return result
    raise ValueError(f"{name} must be {_number_wanted(low, high, closed)}, not {result!r}")


def whole_number(name: str, value: Any, least: int) -> int:
    """Returns the value as an int, which must be at least `least` and fit in a C int."""
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) < 2**31:
        raise ValueError(f"{name} must be at least {least} and below 2**31, not {value}")
    return int(value)


def check_workers(workers: Any) -> int:
    """Returns `workers` as an int, which must be positive, or -1 for all cores."""
    if whole_number("workers", workers, -1) == 0:
        raise ValueError("workers must be at least 1, or -1 for all cores")
    return int(workers)
