"""The commands, and the flags that each one has."""

import argparse
import re
from typing import Any, NoReturn

from .._model.criteria import CRITERIA
from .._support.version import VERSION
from ._flag_values import named_share, share
from ._flags import (
    add_energy_flags,
    add_fitting_flags,
    add_heights_flags,
    add_offset_flag,
    add_output_flags,
    add_reading_flags,
    add_seed_flag,
    add_sharing_flag,
    add_weights_flag,
)
from ._help import EXAMPLES, PURPOSES, description, methods_text

WITHOUT_METHODS = ("inspect", "tab")


class Parser(argparse.ArgumentParser):
    """A parser that takes no abbreviated flags, and reports a mistake in two lines."""

    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)
        # By itself argparse would take the value in `--na -9.9e9` for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d|-inf$")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\nSee '{self.prog} --help'.\n")


def _define_inspect(command: Parser) -> None:
    add_reading_flags(command, grouped=False)
    add_output_flags(command)


def _define_fit(command: Parser) -> None:
    add_reading_flags(command)
    add_fitting_flags(command)
    add = command.add_argument_group("more about each fit").add_argument
    add_weights_flag(add)
    add("--gof", action="store_true", help="add goodness-of-fit statistics, and with --n-boot their p-values")
    add("--serial", action="store_true", help="let those p-values allow for autocorrelation")
    text = (
        "add intervals by refitting many replicates of the record. block draws runs of values, and suits hourly "
        "records. resample draws single values, and parametric draws from the fit"
    )
    add("--bootstrap", choices=("block", "resample", "parametric"), help=text)
    add("--n-boot", type=int, metavar="N", help="the number of replicates (999 for --bootstrap)")
    add("--level", type=float, default=0.95, metavar="P", help="the confidence level of the intervals (0.95)")
    add_seed_flag(add)
    text = "add the power density, the most probable speed, and the speed that carries the most energy"
    add("--energy", action="store_true", help=text)
    add_energy_flags(add)
    add("--in-memory", action="store_true", help="keep all the values of a very large file, and not only their sums")
    add_output_flags(command)


def _define_compare(command: Parser) -> None:
    add_reading_flags(command)
    add_fitting_flags(command)
    add_weights_flag(command.add_argument)
    text = f"the measure that ranks the models: {', '.join(CRITERIA)} (aic)"
    command.add_argument("--rank-by", choices=CRITERIA, default="aic", metavar="MEASURE", help=text)
    add_output_flags(command)


def _define_report(command: Parser) -> None:
    add_reading_flags(command)
    add_fitting_flags(command)
    add = command.add_argument_group("intervals and energy").add_argument
    add("--n-boot", type=int, default=499, metavar="N", help="the number of bootstrap replicates for an interval (499)")
    add_seed_flag(add)
    add_energy_flags(add)
    add_heights_flags(add, can_measure_shear=False)
    add_output_flags(command, formats=False, required=True)


def _define_climate(command: Parser) -> None:
    add_reading_flags(command, grouped=False)
    add_fitting_flags(command)
    add = command.add_argument_group("height, seasons and energy").add_argument
    add_heights_flags(add, can_measure_shear=True)
    add(
        "--seasonal",
        action="store_true",
        help="weight each calendar month by its length, however often it was measured",
    )
    text = "the share of its values that a month needs in order to count for --seasonal (0.8)"
    add("--min-coverage", type=float, metavar="P", help=text)
    add_sharing_flag(add)
    add_energy_flags(add)
    add = command.add_argument_group("long-term correction").add_argument
    add("--reference", metavar="FILE", help="a long record nearby, such as a reanalysis, that overlaps the site's")
    add("--reference-column", metavar="C", help="the reference's speed")
    add("--reference-direction", metavar="C", help="the reference's direction")
    add("--reference-u", metavar="C", help="the reference's eastward component, with --reference-v")
    add("--reference-v", metavar="C", help="the reference's northward component")
    add("--reference-shift", type=float, metavar="HOURS", help="add this to the reference's times, to match the clocks")
    add = command.add_argument_group("P50 and P90 (each X is a share, such as 0.03; none is assumed)").add_argument
    named: Any = {"type": named_share, "action": "append", "metavar": "NAME=X"}
    add("--loss", **named, help="a loss of energy, such as wakes=8%%; may be repeated")
    add("--speed-uncertainty", **named, help="a standard uncertainty of the mean speed; may be repeated")
    add("--energy-uncertainty", **named, help="a standard uncertainty of the energy; may be repeated")
    add(
        "--interannual", type=share, metavar="X", help="the standard deviation of a year's mean speed (the reference's)"
    )
    add("--years", type=float, metavar="N", help="P90 is for the mean energy of this many years (1)")
    add_output_flags(command)


def _define_simulate(command: Parser) -> None:
    add = command.add_argument
    several: Any = {"nargs": "+", "action": "extend"}
    add("--shape", type=float, **several, metavar="K", help="the true shapes k (2)")
    add("--scale", type=float, **several, metavar="A", help="the true scales A (1)")
    add("--n", type=int, **several, metavar="N", help="the sizes of the samples (100)")
    add("--replicates", type=int, default=5000, metavar="N", help="the number of samples of each kind (5000)")
    add_seed_flag(add)
    add_fitting_flags(command, with_dist=False)
    add_output_flags(command)


def _define_grid(command: Parser) -> None:
    add = command.add_argument
    text = "NetCDF, Zarr, GRIB or zip files. Several are joined, whether they hold periods or parts of the map"
    add("files", nargs="+", metavar="FILE", help=text)
    add("--variable", metavar="NAME", help="the variable that holds the speed")
    add("--direction", metavar="NAME", help="the variable that holds the direction, for --by sector")
    add("--u", metavar="NAME", help="the wind's eastward component, with --v")
    add("--v", metavar="NAME", help="the wind's northward component, with --u")
    add("--dim", metavar="NAME", help="the dimension of time")
    add(
        "--na", type=float, action="append", default=[], metavar="X", help="a code for a missing value; may be repeated"
    )
    add("--max-speed", type=float, metavar="X", help="count any higher speed as missing")
    text = "fit each period or direction sector by itself; may be repeated"
    add("--by", action="append", choices=("year", "month", "season", "hour", "sector"), help=text)
    add("--sectors", type=int, default=12, metavar="N", help="the number of direction sectors, for --by sector (12)")
    add_offset_flag(add)
    add_energy_flags(add)
    text = (
        "whole holds each cell's record in memory, and passes keeps only its sums. "
        "auto takes passes for long records, if the method allows (auto)"
    )
    add("--strategy", choices=("auto", "whole", "passes"), default="auto", help=text)
    add("--scheduler", metavar="ADDRESS", help="the address of a Dask scheduler to run on")
    add("--map", metavar="PICTURE", help="also draw maps of the parameters, into a PNG, SVG or PDF file")
    add_fitting_flags(command)
    add_output_flags(command)


def _define_validate(command: Parser) -> None:
    add_reading_flags(command)
    add_fitting_flags(command)
    add_weights_flag(command.add_argument)
    text = "write an R script that repeats the fit; this needs no R"
    command.add_argument("--script", nargs="?", const="-", metavar="FILE", help=text)
    add_output_flags(command)


def _define_tab(command: Parser) -> None:
    add_reading_flags(command, grouped=False)
    add = command.add_argument
    add_sharing_flag(add)
    add("--bin-width", type=float, default=1.0, metavar="X", help="the width of the speed classes, in m/s (1)")
    add("--screen", action="store_true", help="leave out and count damaged speeds and directions")
    for name, unit in ("latitude", "degrees"), ("longitude", "degrees"), ("height", "metres"):
        add(f"--{name}", type=float, default=0.0, metavar="X", help=f"the {name} for the file's header, in {unit} (0)")
    add_output_flags(command, formats=False)


DEFINITIONS = {
    "inspect": _define_inspect,
    "fit": _define_fit,
    "compare": _define_compare,
    "report": _define_report,
    "climate": _define_climate,
    "simulate": _define_simulate,
    "grid": _define_grid,
    "validate": _define_validate,
    "tab": _define_tab,
}


def parser() -> Parser:
    """Returns the parser of the whole command line."""
    first_examples = "\n  ".join(EXAMPLES[name].splitlines()[0] for name in DEFINITIONS)
    top = Parser(
        prog="weibfast",
        description="Fits the Weibull distribution and its rivals to wind speeds.",
        epilog=f"examples:\n  {first_examples}\n\n'weibfast COMMAND --help' explains a command's flags and methods.",
    )
    top.add_argument("--version", action="version", version=f"weibfast {VERSION}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND", help="one of these:")
    methods = methods_text()
    for name, define in DEFINITIONS.items():
        examples = f"examples:\n  {EXAMPLES[name]}"
        epilog = examples if name in WITHOUT_METHODS else f"{methods}\n\n{examples}"
        usage = "%(prog)s [flags]" if name == "simulate" else "%(prog)s FILE [FILE ...] [flags]"
        define(
            commands.add_parser(name, help=PURPOSES[name][0], usage=usage, description=description(name), epilog=epilog)
        )
    return top
