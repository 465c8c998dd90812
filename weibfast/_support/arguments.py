"""Checks of single arguments, with messages that name them."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any


def choose(option: str, value: Any, choices: Iterable[str]) -> str:
    """The choice that `value` names, in any letter case."""
    choices = list(choices)
    for choice in choices:
        if isinstance(value, str) and value.lower() == choice.lower():
            return choice
    raise ValueError(f"{option} is {value!r}; choose from {', '.join(choices)}")


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, closed: bool = False) -> float:
    """A finite float in (low, high), or in [low, high) if closed."""
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{name} must be a number, not {value!r}")
    result = float(value)
    if not (low < result < high or (closed and result == low)):
        limits = [f"{'at least' if closed else 'above'} {low:g}"] * (low > -math.inf)
        limits += [f"below {high:g}"] * (high < math.inf)
        raise ValueError(f"{name} must be a finite number {' and '.join(limits)}".rstrip() + f", not {result!r}")
    return result


def whole_number(name: str, value: Any, least: int) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) < 2**31:
        raise ValueError(f"{name} must be at least {least} and below 2**31, not {value}")
    return int(value)


def check_workers(workers: Any) -> int:
    if whole_number("workers", workers, -1) == 0:
        raise ValueError("workers must be at least 1, or -1 for all cores")
    return int(workers)
