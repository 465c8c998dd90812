"""Uses weibfast as someone does who installed it without extras: every public name, every saved file, the command."""

import importlib
import importlib.util
import subprocess
import sys
from pathlib import Path

import weibfast as wf

STORED = Path(__file__).parent.parent / "tests" / "data"
PUBLIC_MODULES = ("capi", "datasets", "doubts", "grid", "io", "jit", "plot", "published", "r", "stats", "wind")
NOT_DECLARED = ("pytest", "typing_extensions", "pandas", "matplotlib")


def check_environment():
    present = [name for name in NOT_DECLARED if importlib.util.find_spec(name)]
    assert not present, f"{present} are installed, so an import of them would pass unnoticed"


def import_every_name():
    for module in wf, *(importlib.import_module(f"weibfast.{name}") for name in PUBLIC_MODULES):
        for name in module.__all__:
            getattr(module, name)


def open_every_saved_file():
    paths = [*STORED.glob("format_*/*.json"), *STORED.glob("release_*/saved/*.json")]
    assert paths, f"there is no saved file under {STORED}"
    for path in paths:
        saved = wf.load(path)
        print(saved.fit() if isinstance(saved, wf.Accumulator) else saved)


def run_the_command():
    sample = wf.datasets.path("nycflights13")
    for command in ["fit", "--by", "station", "--gof"], ["compare"], ["inspect"], ["tab", "--unit", "mph"]:
        subprocess.run([sys.executable, "-m", "weibfast", *command, sample], check=True)


check_environment()
import_every_name()
open_every_saved_file()
run_the_command()
wf.preload()
