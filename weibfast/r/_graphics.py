"""R's graphical arguments, in matplotlib's terms."""

import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .._support.arguments import choose
from .._support.extras import require
from ..plot._style import label_logarithmic, plain

PALETTE = ("#000000", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E")
SHADES = (1.0, 0.932, 0.804, 0.548)  # of the names that end in 1 to 4
LINE_TYPES = {
    "blank": "none",
    "solid": "-",
    "dashed": "--",
    "dotted": ":",
    "dotdash": "-.",
    "longdash": (0, (7, 3)),
    "twodash": (0, (2, 2, 6, 2)),
}
SYMBOLS = "so^+xDvX*PPHsXsso^Do.osD^v"  # from pch 0; those from 15 on are filled
PLACES = {
    f"{row}{side}" or "center": " ".join(dict.fromkeys((theirs, side or "center")))
    for row, theirs in (("top", "upper"), ("", "center"), ("bottom", "lower"))
    for side in ("left", "", "right")
}
FRAME = {"main": None, "xlab": None, "ylab": None, "xlim": None, "ylim": None, "xlogscale": False, "ylogscale": False}
OF_DATA = ("col", "pch", "lty", "lwd", "cex")  # from R's dots
WITHOUT_EFFECT = re.compile(r"plotstyle|las|bty|mgp|[xy]ax[ts]|bg|type|adjust|(cex|col|font)_\w+")


def colour(given: Any) -> Any:
    colours = require("matplotlib.colors", "plot")
    if isinstance(given, Real) or str(given).isdigit():
        return PALETTE[(int(given) - 1) % len(PALETTE)] if int(given) else "white"
    if not isinstance(given, str) or not (parts := re.fullmatch(r"([a-z]+)(\d+)", given.replace(" ", "").lower())):
        return "none" if given == "transparent" else given.replace(" ", "") if isinstance(given, str) else given
    if parts[1] in ("grey", "gray"):
        return str(int(parts[2]) / 100)
    shade = np.array(colours.to_rgb(parts[1]))
    return tuple(shade / (shade.max() or 1) * SHADES[min(int(parts[2]), 4) - 1])


def nth(given: Any, index: int) -> Any:
    """Vectors are recycled."""
    return given if given is None or isinstance(given, str | Real) else list(given)[index % len(given)]


def restyle(line: Any, col: Any = None, lty: Any = None, lwd: Any = None, pch: Any = None, cex: Any = None) -> None:
    if col is not None:
        line.set_color(colour(col))
    if lty is not None:
        names = list(LINE_TYPES)
        name = choose("lty", lty, names) if isinstance(lty, str) else names[(int(lty) - 1) % 6 + 1 if lty else 0]
        line.set_linestyle(LINE_TYPES[name])
    if lwd is not None:
        line.set_linewidth(1.5 * lwd)
    if isinstance(pch, str):
        line.set_marker(pch if pch in ".o+x*" else f"${pch}$" if pch.isalnum() else "o")
    elif pch is not None:
        line.set(marker=SYMBOLS[int(pch) % len(SYMBOLS)], markerfacecolor=line.get_color() if pch >= 15 else "none")
    if cex is not None:
        line.set_markersize(cex * line.get_markersize())


def settled(function: str, given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    known = {**FRAME, **dict.fromkeys(OF_DATA), "sub": None, **defaults}
    for name in given:
        if name not in known and not WITHOUT_EFFECT.fullmatch(name):
            raise TypeError(
                f"{function} has no argument {name!r}; it takes {', '.join(known)}, or style the axes it returns"
            )
    return {**known, **{name: value for name, value in given.items() if value is not None}}


def style_data(lines: Iterable[Any], look: Mapping[str, Any]) -> None:
    for line in lines:
        marked = {"pch": look["pch"], "cex": look["cex"]} if line.get_marker() != "None" else {"lty": look["lty"]}
        restyle(line, nth(look["col"], 0), lwd=look["lwd"], **marked)


def frame(ax: Any, look: Mapping[str, Any]) -> Any:
    texts = {"title": look["main"], "xlabel": look["xlab"], "ylabel": look["ylab"]}
    ax.set(**{key: plain(text) for key, text in texts.items() if text is not None})
    if look["sub"]:
        ax.set_xlabel(f"{ax.get_xlabel()}\n{plain(look['sub'])}")
    for axis in "xy":
        if look[f"{axis}logscale"]:
            drawn = np.concatenate([np.asarray(getattr(line, f"get_{axis}data")(), float) for line in ax.lines])
            low, high = getattr(ax, f"get_{axis}lim")()
            if not high > 0:
                raise ValueError(f"a logarithmic axis needs values above 0; leave {axis}logscale out")
            ax.set(**{f"{axis}lim": (low if low > 0 else max(0.9 * drawn[drawn > 0].min(), 1e-6 * high), high)})
            ax.set(**{f"{axis}scale": "log"})
            label_logarithmic(getattr(ax, f"{axis}axis"))
        if look[f"{axis}lim"] is not None:
            ax.set(**{f"{axis}lim": look[f"{axis}lim"]})
    return ax


def legend(ax: Any, lines: list[Any], look: Mapping[str, Any]) -> None:
    if ax.get_legend():
        ax.get_legend().remove()
    if look["addlegend"] and lines:
        if isinstance(look["xlegend"], str):
            place = {"loc": PLACES[choose("xlegend", look["xlegend"], PLACES)]}
        else:
            corner = look["xlegend"], ax.get_ylim()[1] if look["ylegend"] is None else look["ylegend"]
            place = {"loc": "upper left", "bbox_to_anchor": corner, "bbox_transform": ax.transData}  # type: ignore[dict-item]
        ax.legend(handles=lines, frameon=False, fontsize="small", **place)


def panels(rows: int, columns: int) -> tuple[Any, Any]:
    size = 4.5 * columns + (columns == 1), 3.6 * rows
    return require("matplotlib.pyplot", "plot").subplots(
        rows, columns, layout="constrained", figsize=size, squeeze=False
    )
