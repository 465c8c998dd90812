"""The groups of flags that several commands share. A default stands in brackets at the end of a flag's help."""

import argparse
from collections.abc import Callable

from .._core.codes import CALM_POLICIES, DISTANCES
from .._model.families import FAMILIES
from .._support.units import UNITS
from ._flag_values import DefaultSectors, assignment, start, threshold
from ._formats import ROW_FORMATS

AddArgument = Callable[..., argparse.Action]  # The `add_argument` of a parser, or of a group of its flags.


def add_offset_flag(add: AddArgument) -> None:
    text = "the direction at the centre of the first sector; with 15, the first of 12 starts at north (0)"
    add("--sector-offset", type=float, metavar="DEG", help=text)


def add_sharing_flag(add: AddArgument) -> None:
    text = "keep the speeds that have no direction, and share them among the sectors like others of the same speed"
    add("--share-undirected", action="store_true", help=text)


def add_weights_flag(add: AddArgument) -> None:
    add("--weights", metavar="C", help="a column that says how many times each row counts")


def add_seed_flag(add: AddArgument) -> None:
    add("--seed", type=int, default=0, metavar="N", help="the seed of the random numbers (0)")


def _add_form_flags(add: AddArgument) -> None:
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="the order of the day, month and year in dates")
    add("--utc", action="store_true", help="convert times that state their zone to UTC")
    add("--encoding", metavar="NAME", help="the encoding of the text, such as utf-8 or cp1252")
    add("--separator", metavar="CHAR", help="what stands between the columns: a character, tab or space")
    add("--decimal", metavar="MARK", help="the decimal mark, which is a point or a comma")
    add("--header-line", type=int, metavar="N", help="the line that holds the columns' names, or 0 if none does")
    add("--data-line", type=int, metavar="N", help="the first line of data")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the path of a table within JSON")
    add("--member", metavar="NAME", help="the file to read within a zip archive")


def add_reading_flags(parser: argparse.ArgumentParser, grouped: bool = True) -> None:
    text = "a text, JSON, xlsx, Parquet, gzip or zip file, or - for standard input"
    parser.add_argument("files", nargs="+", metavar="FILE", help=text)
    add = parser.add_argument_group("what to read (a column C is a name, or a position from 1)").add_argument
    add("--column", action="append", metavar="C", help="a column of speeds; may be repeated")
    add("--all-columns", action="store_true", help="take every column that could be a speed")
    add("--u", metavar="C", help="the wind's eastward component, with --v")
    add("--v", metavar="C", help="the wind's northward component, with --u")
    if grouped:
        text = "fit each group by itself. KEY is a column, or year, month, season, hour or sector; may be repeated"
        add("--by", action="append", metavar="KEY", help=text)
    text = "the column of times; repeat it if the date and the time are in several columns"
    add("--time", action="append", metavar="C", help=text)
    add("--direction", metavar="C", help="the column of directions, as angles or as points of the compass")
    text = "the unit of the directions; tens means tens of degrees"
    add("--direction-unit", choices=("degrees", "tens", "radians"), help=text)
    add("--direction-na", action="append", metavar="CODE", help="a code for a missing direction; may be repeated")
    text = "take only the rows that have this label in this column; may be repeated"
    add("--where", action="append", metavar="C=LABEL", help=text)
    add("--sectors", type=int, default=DefaultSectors(12), metavar="N", help="the number of direction sectors (12)")
    add_offset_flag(add)
    add("--na", action="append", metavar="CODE", help="a code for a missing value, as the file has it; may be repeated")
    add("--max-speed", type=float, metavar="X", help="count any higher speed as missing")
    text = "count the periods in this table as missing. Its columns are Sensor, Start, Stop and Reason"
    add("--exclude", metavar="FILE", help=text)
    add("--unit", metavar="U", help=f"the unit of the file's speeds: {', '.join(UNITS)}")
    add("--to-unit", metavar="U", help="the unit of the results, and of every speed that is given in a flag")
    _add_form_flags(parser.add_argument_group("the file's form, if it is not found or is found wrongly").add_argument)


def _add_model_flags(add: AddArgument, with_dist: bool) -> None:
    if with_dist:
        text = f"the distribution: {', '.join(FAMILIES)}, or all; may be repeated"
        add("--dist", action="append", metavar="D", help=text)
    add("--method", action="append", metavar="M", help="one of the methods below, or all; may be repeated (mle)")
    text = f"the distance that mge minimises: {', '.join(DISTANCES)}. ADR stresses the strong winds (AD)"
    add("--distance", metavar="D", help=text)
    add("--probs", type=float, nargs="+", metavar="P", help="the probabilities whose quantiles qme matches")
    add("--positions", metavar="P", help="the plotting positions of lsm and wlsm: mean, median or hazen")
    add(
        "--bin-width", type=float, metavar="X", help="the width of the speed classes, for the methods that use them (1)"
    )
    text = "hold a parameter at a value, as in shape=2; may be repeated"
    add("--fixed", type=assignment, action="append", metavar="NAME=X", help=text)
    text = "start the distribution at X instead of 0, or with fit estimate that third parameter; may be repeated"
    add("--threshold", type=threshold, action="append", metavar="X|fit", help=text)
    text = "the range in which --threshold fit searches"
    add("--threshold-bounds", type=float, nargs=2, metavar=("LOW", "HIGH"), help=text)


def _add_record_flags(add: AddArgument) -> None:
    text = "find how the speeds were rounded and below which speed they read as calm, and allow for both"
    add("--recording", choices=("auto",), help=text)
    add(
        "--screen",
        action="store_true",
        default=None,
        help="leave out and count damaged values, such as a stuck sensor's",
    )
    text = "serial makes the standard errors and intervals allow for autocorrelation, which hourly records have"
    add("--errors", choices=("independent", "serial"), help=text)
    text = (
        "speeds at or below this are calms (0). Without this flag, a distribution that allows negative values, such as "
        "gumbel, takes zeros for true speeds"
    )
    add("--calm", type=float, metavar="X", help=text)
    text = (
        "drop leaves the calms out. censor takes each to lie somewhere below --calm. "
        "truncate leaves them out, and allows for their absence. Sectors cannot censor"
    )
    add("--calm-policy", choices=tuple(CALM_POLICIES), help=text)
    text = "omit leaves missing values out and counts them, and raise refuses them (omit)"
    add("--nan-policy", choices=("omit", "raise"), help=text)
    add("--resolution", type=float, metavar="X", help="the step that the speeds were rounded to")


def _add_search_flags(add: AddArgument) -> None:
    text = "how the Weibull's shape is found: auto, wegstein, newton or newton_profile. All give the same answer"
    add("--solver", metavar="S", help=text)
    add("--start", type=start, action="append", metavar="NAME=X", help="a parameter's starting value; none is needed")
    add("--tol", type=float, metavar="X", help="the relative error at which the search stops (1e-12)")
    add("--max-iter", type=int, metavar="N", help="the most steps that the search may take (500)")
    add("--relaxation", type=float, metavar="X", help="the share of each step that --solver newton takes (1)")
    text = "the number of threads, or -1 for one on each core (1). grid uses every core unless this is 2 or more"
    add("--workers", type=int, default=1, metavar="N", help=text)


def add_fitting_flags(parser: argparse.ArgumentParser, with_dist: bool = True) -> None:
    _add_model_flags(parser.add_argument_group("what to fit").add_argument, with_dist)
    _add_record_flags(parser.add_argument_group("calms, rounding, damage and autocorrelation").add_argument)
    _add_search_flags(parser.add_argument_group("the numerical search").add_argument)


def add_energy_flags(add: AddArgument) -> None:
    text = "the density of the air in kg/m3. Without --correct-density it changes only the power density (1.225)"
    add("--air-density", type=float, default=1.225, metavar="X", help=text)
    add("--correct-density", action="store_true", help="also correct the power curve for --air-density")
    text = "a turbine's table of speed (m/s) and power (kW), for the annual energy and the capacity factor"
    add("--power-curve", metavar="FILE", help=text)


def add_heights_flags(add: AddArgument, can_measure_shear: bool) -> None:
    add("--height", type=float, metavar="M", help="the height of the measurements, in metres")
    text = "the height of the hub, in metres. It needs --height, and --shear or --roughness"
    if can_measure_shear:
        text += ", unless the columns' names give two or more heights, as Spd80m and Spd40m do"
    add("--to-height", type=float, metavar="M", help=text)
    text = "the shear exponent: the speed grows as the height to this power"
    add("--shear", type=float, metavar="ALPHA", help=text)
    text = "the roughness length in metres: the speed grows as the logarithm of the height over this"
    add("--roughness", type=float, metavar="M", help=text)


def add_output_flags(parser: argparse.ArgumentParser, formats: bool = True, required: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    if formats:
        add("--format", choices=ROW_FORMATS, help="the format of the results (a table, or as the output's suffix says)")
    add("-o", "--output", metavar="FILE", required=required, help="the file to write, whose suffix chooses the format")
    add("-q", "--quiet", action="store_true", help="leave out the notices of what was read, but not the warnings")
