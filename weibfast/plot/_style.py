"""What all pictures share. Series differ in line or marker as well as in colour."""

from typing import Any

from .._results.display import printable
from .._support.extras import require

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINES = ("-", "--", "-.", ":")
MARKERS = ("o", "^", "s", "D", "v", "P", "X")
DATA, LIGHT = "#555555", "#d9d9d9"


def line(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": LINES[index % len(LINES)], "linewidth": 1.8}


def points(index: int) -> dict[str, Any]:
    marker = MARKERS[index % len(MARKERS)]
    return {**line(index), "linestyle": "none", "marker": marker, "markersize": 4, "markerfacecolor": "none"}


def plain(text: Any) -> str:
    """A user's label, which matplotlib must not read as mathematics or hide from a legend."""
    text = printable(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def new_axes(ax: Any, **subplot: Any) -> Any:
    if ax is not None:
        return ax
    return require("matplotlib.pyplot", "plot").subplots(layout="constrained", subplot_kw=subplot)[1]


def speed_label(what: str, unit: str | None) -> str:
    return f"{what} ({plain(unit)})" if unit else what


def finish(ax: Any, x_label: str, y_label: str, legend: str | None = None) -> Any:
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#eeeeee")
    ax.set_axisbelow(True)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(loc=legend, frameon=False, fontsize="small")
    return ax


def label_logarithmic(axis: Any) -> None:
    """Plain numbers, also at 2 and 5 where there is room."""
    low, high = axis.get_view_interval()
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(lambda value, _: f"{value:g}" if high < 400 * low and f"{value:e}"[0] in "25" else "")
