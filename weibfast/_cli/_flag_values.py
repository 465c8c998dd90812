"""From the text of a flag to its value. Each function's name appears in messages, as in "invalid share value"."""

import argparse


def assignment(text: str) -> tuple[str, float]:
    """Returns the name and the number in NAME=X."""
    name, _, value = text.partition("=")
    return name.strip(), float(value)


def start(text: str) -> tuple[str, float]:
    """Returns the name and the number in NAME=X. A number by itself is the shape."""
    return assignment(text if "=" in text else f"shape={text}")


def share(text: str) -> float:
    """Returns a share of a whole, which is written as 0.03 or as 3%."""
    value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not 0 <= value < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a share below 100%; for three per cent, write 3% or 0.03")
    return value


def named_share(text: str) -> tuple[str, float]:
    """Returns the name and the share in NAME=X."""
    name, equals_sign, value = text.rpartition("=")
    if not equals_sign:
        raise argparse.ArgumentTypeError("give a name and a share, as in wakes=8%")
    return name.strip(), share(value.strip())


def threshold(text: str) -> float | str:
    """Returns a fixed threshold, or "fit" for one that is to be estimated."""
    return "fit" if text.lower() == "fit" else float(text)


class DefaultSectors(int):
    """The number of sectors when --sectors is not given, which a .tab file's own number overrules."""
