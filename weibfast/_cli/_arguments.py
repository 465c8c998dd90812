"""The commands and their flags."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

from .._core.codes import CALM_POLICIES, DISTANCES
from .._model.criteria import CRITERIA
from .._model.families import FAMILIES
from .._model.methods import METHODS
from .._support.units import UNITS
from .._support.version import VERSION
from ._formats import ROW_FORMATS

AddArgument = Callable[..., argparse.Action]  # The `add_argument` of a parser, or of a group of its flags.

EXAMPLES = {
    "inspect": "weibfast inspect station.csv",
    "fit": """weibfast fit station.csv
  weibfast fit mast.csv --column Spd80m --by month --bootstrap block
  weibfast fit *.txt --to-unit m/s --dist weibull --dist gamma -o fits.csv
  weibfast fit airport.csv --recording auto""",
    "compare": """weibfast compare station.csv
  weibfast compare station.csv --method mle --method mge:ADR --rank-by ad
  weibfast compare stations.csv --by station --by month --method all \\
      --rank-by rmse -o table.tex
  weibfast compare station.csv --threshold 0 --threshold fit""",
    "report": """weibfast report station.csv -o report.html
  weibfast report mast.csv --column Spd80m --power-curve turbine.csv -o mast.html""",
    "simulate": "weibfast simulate --shape 1.5 2 --n 30 100 --method mle --method lsm",
    "grid": """weibfast grid era5_*.nc --u u100 --v v100 -o fits.nc --map scale.png
  weibfast grid cube.zarr --by season --scheduler tcp://localhost:8786 -o fits.nc""",
    "climate": """weibfast climate mast.csv --column Spd80m --direction Dir78m -o site.yaml
  weibfast climate airport.csv --height 10 --to-height 100 --shear 0.2 \\
      --seasonal --power-curve turbine.csv
  weibfast climate mast.csv --screen --reference era5.csv --to-height 100 \\
      --power-curve turbine.csv --loss wakes=8% -o site.html""",
    "validate": """weibfast validate station.csv
  weibfast validate station.csv --dist gamma --method mge --distance ADR --script fit.R""",
    "tab": "weibfast tab mast.csv --column Spd80m --direction Dir78m --height 80 -o mast.tab",
}


class Parser(argparse.ArgumentParser):
    """A parser that takes no abbreviated flags, and reports a mistake in two lines."""

    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)
        # By itself argparse would take the value in `--na -9.9e9` for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d|-inf$")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\nSee '{self.prog} --help'.\n")


# The names of the next functions appear in argparse's messages, as in "invalid threshold value".
def assignment(text: str) -> tuple[str, float]:
    """Returns the name and the number in NAME=X."""
    name, _, value = text.partition("=")
    return name.strip(), float(value)


def share(text: str) -> float:
    """Returns a share of a whole, which is written as 0.03 or as 3%."""
    value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not 0 <= value < 1:
        raise argparse.ArgumentTypeError(f"{text} is no share from 0 to 1; write 3% or 0.03")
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


def _add_offset_flag(add: AddArgument) -> None:
    add("--sector-offset", type=float, metavar="DEG", help="the centre of sector 0 (0); 15 starts 12 sectors at north")


def _add_sharing_flag(add: AddArgument) -> None:
    add("--share-undirected", action="store_true", help="share speeds without a direction over the sectors, by speed")


def _add_reading_flags(parser: Parser, grouped: bool = True) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="text, JSON, xlsx, Parquet, gzip or zip; - for standard input"
    )
    add = parser.add_argument_group("what to read (columns are names, or positions from 1)").add_argument
    add("--column", action="append", metavar="C", help="a speed column; may be repeated")
    add("--all-columns", action="store_true", help="every column that could be a speed")
    add("--u", metavar="C", help="the eastward component, with --v")
    add("--v", metavar="C", help="the northward component")
    if grouped:
        add(
            "--by",
            action="append",
            metavar="KEY",
            help="a column, or year, month, season, hour or sector; may be repeated",
        )
    add("--time", action="append", metavar="C", help="the time; repeat for date and time, or year, month, day, hour")
    add("--direction", metavar="C", help="the direction, as an angle or a point of the compass")
    add("--direction-unit", choices=("degrees", "tens", "radians"), help="tens are tens of degrees")
    add("--direction-na", action="append", metavar="CODE", help="a code for no direction; may be repeated")
    add("--where", action="append", metavar="C=LABEL", help="take only the rows with this label; may be repeated")
    add("--sectors", type=int, default=DefaultSectors(12), metavar="N", help="direction sectors (12)")
    _add_offset_flag(add)
    add("--na", action="append", metavar="CODE", help="a missing-value code, as the file has it; may be repeated")
    add("--max-speed", type=float, metavar="X", help="higher speeds count as missing")
    add("--exclude", metavar="FILE", help="periods that count as missing: a table of Sensor, Start, Stop and Reason")
    add("--unit", metavar="U", help=f"the file's unit: {', '.join(UNITS)}")
    add("--to-unit", metavar="U", help="the unit of the results, and of every speed given in a flag")
    add = parser.add_argument_group("the file's form, where it is not found or is found wrongly").add_argument
    add("--date-order", choices=("dmy", "mdy", "ymd"))
    add("--utc", action="store_true", help="convert times that carry an offset to UTC")
    add("--encoding", metavar="NAME")
    add("--separator", metavar="CHAR", help="a character, tab or space")
    add("--decimal", metavar="MARK", help=". or ,")
    add("--header-line", type=int, metavar="N", help="the line of column names; 0 for none")
    add("--data-line", type=int, metavar="N", help="the first line of data")
    add("--sheet", metavar="NAME", help="of a workbook, or the path of a table within JSON")
    add("--member", metavar="NAME", help="of a zip archive")


def _add_fitting_flags(parser: Parser, with_dist: bool = True) -> None:
    add = parser.add_argument_group("how to fit").add_argument
    if with_dist:
        add("--dist", action="append", metavar="D", help=f"{', '.join(FAMILIES)}, or all; may be repeated")
    add("--method", action="append", metavar="M", help=f"{', '.join(METHODS)}, or all; may be repeated")
    add("--distance", metavar="D", help=f"for mge: {', '.join(DISTANCES)}")
    add("--probs", type=float, nargs="+", metavar="P", help="for qme")
    add("--positions", metavar="P", help="for lsm and wlsm: mean, median or hazen")
    add("--bin-width", type=float, metavar="X", help="for methods on speed classes (1)")
    add("--fixed", type=assignment, action="append", metavar="NAME=X", help="hold a parameter")
    add("--threshold", type=threshold, action="append", metavar="X|fit", help="shift the law; may be repeated")
    add("--threshold-bounds", type=float, nargs=2, metavar=("LOW", "HIGH"))
    add("--recording", choices=("auto",), help="find the rounding step and the calm limit, and allow for both")
    add(
        "--screen",
        action="store_true",
        default=None,
        help="leave out and count damaged values, such as a stuck sensor's",
    )
    add("--errors", choices=("independent", "serial"), help="serial errors and intervals allow for autocorrelation")
    add("--calm", type=float, metavar="X", help="speeds at or below this are calms (0)")
    add(
        "--calm-policy",
        choices=tuple(CALM_POLICIES),
        help="leave calms out, take them to lie below --calm, or fit the law of all speeds from those above it",
    )
    add("--nan-policy", choices=("omit", "raise"), help="leave missing values out, or refuse them")
    add("--resolution", type=float, metavar="X", help="the step that speeds were rounded to")
    add("--solver", metavar="S", help="auto, wegstein, newton or newton_profile")
    add(
        "--start",
        type=lambda text: assignment(text if "=" in text else f"shape={text}"),
        action="append",
        metavar="NAME=X",
    )
    add("--tol", type=float, metavar="X")
    add("--max-iter", type=int, metavar="N")
    add("--relaxation", type=float, metavar="X")
    add("--workers", type=int, default=1, metavar="N", help="threads for replicates and grids; -1 for all cores")


def _add_energy_flags(add: AddArgument) -> None:
    add(
        "--air-density",
        type=float,
        default=1.225,
        metavar="X",
        help="the density of the air in kg/m3, for the power density (1.225)",
    )
    add("--correct-density", action="store_true", help="also correct the power curve for --air-density")
    add(
        "--power-curve",
        metavar="FILE",
        help="a table of speed (m/s) and power (kW), for annual energy and capacity factor",
    )


def _add_heights_flags(add: AddArgument) -> None:
    add("--height", type=float, metavar="M", help="of the measurements, in metres")
    add("--to-height", type=float, metavar="M", help="the hub's height, in metres")
    add("--shear", type=float, metavar="ALPHA", help="the power law's exponent")
    add("--roughness", type=float, metavar="M", help="the log law's roughness length")


def _add_output_flags(parser: Parser, formats: bool = True, required: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    if formats:
        add("--format", choices=ROW_FORMATS, help="a table by default, or as the output's suffix says")
    add("-o", "--output", metavar="FILE", required=required, help="its suffix chooses the format")
    add("-q", "--quiet", action="store_true", help="only warnings and errors on standard error")


def _define_inspect(command: Parser) -> None:
    _add_reading_flags(command, grouped=False)
    _add_output_flags(command)


def _define_fit(command: Parser) -> None:
    _add_reading_flags(command)
    _add_fitting_flags(command)
    add = command.add_argument_group("more about each fit").add_argument
    add("--weights", metavar="C", help="a column that says how many times each row counts")
    add("--gof", action="store_true", help="goodness-of-fit statistics; with --n-boot, their p-values")
    add("--serial", action="store_true", help="let those p-values allow for autocorrelation")
    add("--bootstrap", choices=("block", "resample", "parametric"), help="intervals; block suits hourly records")
    add("--n-boot", type=int, metavar="N", help="replicates (999 for --bootstrap)")
    add("--level", type=float, default=0.95, metavar="P", help="of the intervals (0.95)")
    add("--seed", type=int, default=0, metavar="N")
    add("--energy", action="store_true", help="power density and characteristic speeds")
    _add_energy_flags(add)
    add("--in-memory", action="store_true", help="keep all values of a very large file instead of summarising them")
    _add_output_flags(command)


def _define_compare(command: Parser) -> None:
    _add_reading_flags(command)
    _add_fitting_flags(command)
    command.add_argument("--weights", metavar="C", help="a column that says how many times each row counts")
    command.add_argument("--rank-by", choices=CRITERIA, default="aic", help="the measure that ranks the models (aic)")
    _add_output_flags(command)


def _define_report(command: Parser) -> None:
    _add_reading_flags(command)
    _add_fitting_flags(command)
    add = command.add_argument_group("intervals and energy").add_argument
    add("--n-boot", type=int, default=499, metavar="N", help="replicates behind each interval (499)")
    add("--seed", type=int, default=0, metavar="N")
    _add_energy_flags(add)
    _add_heights_flags(add)
    _add_output_flags(command, formats=False, required=True)


def _define_climate(command: Parser) -> None:
    _add_reading_flags(command, grouped=False)
    _add_fitting_flags(command)
    add = command.add_argument_group("height, seasons and energy").add_argument
    _add_heights_flags(add)
    add("--seasonal", action="store_true", help="give each calendar month its due")
    add("--min-coverage", type=float, metavar="P", help="for --seasonal: the least share of a month that counts (0.8)")
    _add_sharing_flag(add)
    _add_energy_flags(add)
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
    _add_output_flags(command)


def _define_simulate(command: Parser) -> None:
    command.add_argument("--shape", type=float, nargs="+", action="extend", metavar="K", help="true shapes (2)")
    command.add_argument("--scale", type=float, nargs="+", action="extend", metavar="C", help="true scales (1)")
    command.add_argument("--n", type=int, nargs="+", action="extend", metavar="N", help="sample sizes (100)")
    command.add_argument("--replicates", type=int, default=5000, metavar="N")
    command.add_argument("--seed", type=int, default=0, metavar="N")
    _add_fitting_flags(command, with_dist=False)
    _add_output_flags(command)


def _define_grid(command: Parser) -> None:
    add = command.add_argument
    add("files", nargs="+", metavar="FILE", help="NetCDF, Zarr, GRIB or zip; joined along time, or as tiles")
    add("--variable", metavar="NAME", help="the speed")
    add("--direction", metavar="NAME", help="the direction of --variable, for --by sector")
    add("--u", metavar="NAME", help="the eastward component, with --v")
    add("--v", metavar="NAME", help="the northward component")
    add("--dim", metavar="NAME", help="the time dimension")
    add("--na", type=float, action="append", default=[], metavar="X", help="a missing-value code; may be repeated")
    add("--max-speed", type=float, metavar="X", help="higher speeds count as missing")
    add("--by", action="append", choices=("year", "month", "season", "hour", "sector"), help="may be repeated")
    add("--sectors", type=int, default=12, metavar="N", help="for --by sector (12), which needs u and v")
    _add_offset_flag(add)
    _add_energy_flags(add)
    add("--strategy", choices=("auto", "whole", "passes"), default="auto", help="for long records; see the manual")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")
    add("--map", metavar="PICTURE", help="also draw the parameters, as PNG, SVG or PDF")
    _add_fitting_flags(command)
    _add_output_flags(command)


def _define_validate(command: Parser) -> None:
    _add_reading_flags(command)
    _add_fitting_flags(command)
    command.add_argument("--weights", metavar="C", help="a column that says how many times each row counts")
    command.add_argument(
        "--script", nargs="?", const="-", metavar="FILE", help="write an R script that repeats the fit; this needs no R"
    )
    _add_output_flags(command)


def _define_tab(command: Parser) -> None:
    _add_reading_flags(command, grouped=False)
    _add_sharing_flag(command.add_argument)
    command.add_argument("--bin-width", type=float, default=1.0, metavar="X", help="in m/s (1)")
    command.add_argument("--screen", action="store_true", help="leave out and count damaged speeds and directions")
    for name in "latitude", "longitude", "height":
        command.add_argument(f"--{name}", type=float, default=0.0, metavar="X")
    _add_output_flags(command, formats=False)


def parser() -> Parser:
    """Returns the parser of the whole command line."""
    top = Parser(
        prog="weibfast",
        description="Fits the Weibull distribution and its rivals to wind speeds.",
        epilog="examples:\n  " + "\n  ".join(text.splitlines()[0] for text in EXAMPLES.values()),
    )
    top.add_argument("--version", action="version", version=f"weibfast {VERSION}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> Parser:
        return commands.add_parser(name, help=purpose, description=purpose, epilog=f"examples:\n  {EXAMPLES[name]}")

    _define_inspect(
        command("inspect", "show what is found in each column of a file, and the flags that would change it")
    )
    _define_fit(command("fit", "fit each file, column and group"))
    _define_compare(command("compare", "rank families, methods and thresholds"))
    _define_report(command("report", "write one self-contained HTML page"))
    _define_climate(command("climate", "give the wind by direction sector, and a turbine's P50 and P90"))
    _define_simulate(command("simulate", "compare Weibull estimators by Monte Carlo"))
    _define_grid(command("grid", "fit every cell of a NetCDF, Zarr or GRIB cube"))
    _define_validate(command("validate", "make the same fit in a live R, and show both sides"))
    _define_tab(command("tab", "write a WAsP .tab frequency table"))
    return top
