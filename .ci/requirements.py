"""Prints what the installed weibfast requires, or one of its extras, one requirement a line."""

import re
import sys
from collections.abc import Iterator
from importlib.metadata import requires


def requirements(extra: str) -> Iterator[str]:
    for line in requires("weibfast") or ():
        requirement, _, marker = line.partition(";")
        if f'extra == "{extra}"' in marker or not (extra or marker):
            own = re.fullmatch(r"weibfast\[(.*)\]", requirement.strip())
            for name in own[1].split(",") if own else ():
                yield from requirements(name)
            if not own:
                yield requirement


print("\n".join(requirements("".join(sys.argv[1:]))))
