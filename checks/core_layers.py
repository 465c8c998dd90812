"""Checks the direction of the core's cimports, which import-linter cannot see."""

import re
import sys
from pathlib import Path

CORE = Path(__file__).parent.parent / "weibfast" / "_core"
# Each may use itself and those after it. Every layer may use the shared declarations.
LAYERS = [
    "plans",
    "batch",
    "series",
    "direct",
    "errors",
    "methods",
    "families",
    "solvers",
    "objectives",
    "laws",
    "samples",
    "maths",
]
SHARED = ["capsules", "codes", "records", "structs", "workspace"]


def layer_of(path):
    return path.relative_to(CORE).parts[0].partition(".")[0]


def upward_imports():
    for path in sorted(CORE.rglob("*.p[xy][dx]")):
        for dots, module in re.findall(r"^from (\.+)([\w.]+) c?import", path.read_text(), re.MULTILINE):
            user, used = layer_of(path), layer_of(path.parents[len(dots) - 1].joinpath(*module.split(".")))
            if used not in SHARED and LAYERS.index(used) < LAYERS.index("maths" if user in SHARED else user):
                yield f"{path.relative_to(CORE)} uses {used}, which is above it"


sys.exit("\n".join(upward_imports()) or None)
