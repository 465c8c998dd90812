"""What all pictures share. Series differ in line or marker as well as in colour."""

import math
from typing import Any

from .._results.display import printable
from .._support.extras import require

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINES = ("-", "--", "-.", ":")  # Four patterns and seven colours make 28 different lines.
MARKERS = ("o", "^", "s", "D", "v", "P", "X")
DATA = "#555555"  # Data are grey, which leaves the colours to the fits.
LIGHT = "#d9d9d9"  # Bars and bands are filled with this.
LEGEND_ROWS = 20  # By eye, a figure of the default size has room for this many entries in a column.
CROWDED_RATIO = 400  # A logarithmic axis whose ends differ by this factor has no room for minor labels, by eye.


def line(index: int) -> dict[str, Any]:
    """Returns the style of a series that is drawn as a line."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": LINES[index % len(LINES)], "linewidth": 1.8}


def points(index: int, hollow: str = "none") -> dict[str, Any]:
    """Returns the style of a series that is drawn as points. `hollow` is the colour inside an open marker.

    Each time the colours come round again they are paired with other markers, and every second round is filled. So 14
    series differ even in black and white, and 98 in colour.
    """
    rounds, place = divmod(index, len(COLOURS))
    marker = MARKERS[(place + rounds) % len(MARKERS)]
    face = COLOURS[place] if rounds % 2 else hollow
    return {**line(index), "linestyle": "none", "marker": marker, "markersize": 4, "markerfacecolor": face}


def plain(text: Any) -> str:
    """Returns a user's label, escaped so that matplotlib neither reads it as mathematics nor hides it from a legend."""
    text = printable(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def new_axes(ax: Any, **subplot: Any) -> Any:
    """Returns the given axes, or those of a new figure."""
    if ax is not None:
        return ax
    return require("matplotlib.pyplot", "plot").subplots(layout="constrained", subplot_kw=subplot)[1]


def speed_label(what: str, unit: str | None) -> str:
    return f"{what} ({plain(unit)})" if unit else what


def finish(ax: Any, x_label: str, y_label: str, legend: str | None = None) -> Any:
    """Labels the axes, gives them the common style and perhaps a legend at the named place, and returns them."""
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#eeeeee")
    ax.set_axisbelow(True)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(loc=legend, frameon=False, fontsize="small")
    return ax


def legend_beside(ax: Any, count: int) -> None:
    """Puts a legend of this many entries to the right of the axes, where it hides no data."""
    columns = math.ceil(count / LEGEND_ROWS)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), ncols=columns, frameon=False, fontsize="small")


def label_logarithmic(axis: Any) -> None:
    """Labels the axis with plain numbers at the powers of ten, and at 2 and 5 times them where there is room."""
    low, high = axis.get_view_interval()
    has_room = high < CROWDED_RATIO * low

    def minor_label(value: float, _position: int) -> str:
        first_digit = f"{value:e}"[0]
        return f"{value:g}" if has_room and first_digit in ("2", "5") else ""

    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(minor_label)
