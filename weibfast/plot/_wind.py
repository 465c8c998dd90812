"""The wind rose, return levels, and the daily cycle."""

from typing import Any

import numpy as np

from .._results.attributes import options_of
from .._results.fits import Fit
from .._results.table import Table
from .._support.array_types import Floats
from .._support.extras import require
from ._style import DATA, LIGHT, finish, label_logarithmic, line, new_axes, speed_label


def speed_bands(edges: Floats | None, top: float) -> Floats:
    """Returns the lower edges of a rose's speed bands, from 0. By default they are round numbers below `top`."""
    if edges is None:
        edges = require("matplotlib.ticker", "plot").MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0, top)[:-1]
    return np.unique(np.append(0, edges))


def bar_width(n_sectors: int) -> float:
    """Returns nine tenths of a sector in radians, which leaves a gap between the bars of a rose."""
    return 1.8 * np.pi / n_sectors


def as_compass(ax: Any, emptiest: float) -> None:
    """Puts north at the top of polar axes, and labels their percentages along the direction of the shortest bars."""
    ax.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    ax.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    ax.set_rlabel_position(emptiest)
    ax.yaxis.get_major_locator().base.set_params(nbins=4)
    ax.yaxis.set_major_formatter("{x:g}%")


def draw_rose(table: Floats, centres: Floats, edges: Floats, calm: float, unit: str | None, ax: Any) -> Any:
    """Draws a wind rose from the shares of the time, by sector and speed band."""
    ax = new_axes(ax, projection="polar")
    if ax.name != "polar":
        raise ValueError("a wind rose needs polar axes; make them with subplot_kw={'projection': 'polar'}")
    shares = 100 * table
    angles = np.radians(centres)
    width = bar_width(len(angles))
    colours = require("matplotlib", "plot").colormaps["viridis_r"](np.linspace(0.05, 0.95, len(edges)))
    for band, low in enumerate(edges):
        label = f"{low:g} to {edges[band + 1]:g}" if band + 1 < len(edges) else f"{low:g} and over"
        below = shares[:, :band].sum(axis=1)
        ax.bar(angles, shares[:, band], width, below, color=colours[band], label=label)
    as_compass(ax, centres[shares.sum(axis=1).argmin()])
    ax.set_title(f"{calm:.1%} calm", fontsize="medium", color=DATA)
    ax.legend(title=speed_label("Speed", unit), loc="center left", bbox_to_anchor=(1.1, 0.5), frameon=False)
    return ax


def gringorten(count: int) -> Floats:
    """Returns Gringorten's plotting positions, (i - 0.44) / (n + 0.12), from the largest value down."""
    return (np.arange(1, count + 1) - 0.44) / (count + 0.12)


def draw_thresholds(table: Table, chosen: float, period: float, unit: str | None, ax: Any) -> Any:
    """Draws a return level and its interval against the threshold of the storms."""
    ax = new_axes(ax)
    top = 1.6 * np.nanmax(table["level"], initial=chosen)  # The interval can be infinite.
    high = np.minimum(table["high"], 2 * top)
    ax.fill_between(table["threshold"], table["low"], high, color=LIGHT, linewidth=0, label="95% interval")
    ax.plot(table["threshold"], table["level"], marker="o", markersize=3, label="estimate", **line(0))
    ax.axvline(chosen, color=DATA, linestyle="--", linewidth=1, label="threshold in use")
    ax.set_ylim(top=min(ax.get_ylim()[1], top))
    every_few = slice(None, None, len(table) // 6 + 1)
    counts = ax.secondary_xaxis("top")
    counts.set_xticks(table["threshold"][every_few], table["peaks"][every_few])
    counts.set_xlabel("Storms above the threshold")
    return finish(ax, speed_label("Threshold", unit), speed_label(f"{period:g}-year speed", unit), "best")


def draw_return_levels(
    fit: Fit, periods: Floats, levels: Floats, band: Any, points: tuple[Floats, Floats, str], unit: str | None, ax: Any
) -> Any:
    """Draws return levels with their interval `band`. `points` holds the data's periods, their speeds and a name."""
    ax = new_axes(ax)
    observed, speeds, name = points
    # The interval can be vast at long periods, so the axis shows only as much again as the curve rises.
    top = max(2 * levels[-1] - levels[0], 1.05 * speeds.max())
    ax.fill_between(periods, band[0], np.minimum(band[1], 2 * top), color=LIGHT, linewidth=0, label="95% interval")
    ax.plot(periods, levels, label=options_of(fit).family.title, **line(0))
    ax.plot(observed, speeds, "o", color=DATA, markersize=4, label=name)
    ax.set(xscale="log", xlim=(1, periods[-1]), ylim=(max(ax.get_ylim()[0], 0), min(ax.get_ylim()[1], top)))
    label_logarithmic(ax.xaxis)
    return finish(ax, "Return period (years)", speed_label("Speed", unit), "upper left")


def draw_daily_cycle(hours: Any, means: Floats, unit: str | None, ax: Any) -> Any:
    """Draws the mean speed at each hour of the day."""
    ax.plot(hours, means, marker="o", markersize=3, **line(0))
    ax.set(xticks=range(0, 24, 3), xlim=(-0.5, 23.5), ylim=(0, 1.15 * means.max() or None))
    return finish(ax, "Hour of the day", speed_label("Mean speed", unit))
