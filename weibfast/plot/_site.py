"""The pictures of a site's way from its record to its yield."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._results.table import Table
from .._support.array_types import Floats
from ._style import COLOURS, DATA, LIGHT, finish, line, plain
from ._wind import as_compass, bar_width

GAIN, LOSS = COLOURS[:2]
LONGEST_LABEL = 28  # in characters. A longer name of a loss would leave the bars no room.


def draw_steps(names: Sequence[str], energies: Floats, label: str, ax: Any) -> Any:
    """Draws a waterfall: the energy after each step as a point, and a bar for how far the step has moved it."""
    places = np.arange(len(names))
    changes = np.diff(energies)
    ax.use_sticky_edges = False
    ax.barh(places[1:], changes, 0.55, energies[:-1], color=np.where(changes > 0, GAIN, LOSS))
    ax.plot(energies, places, color=LIGHT, drawstyle="steps-pre", linewidth=1, zorder=0)
    ax.plot(energies, places, "o", color="black", markersize=4)
    ax.set_yticks(places, [plain(name[:LONGEST_LABEL]) for name in names])
    ax.invert_yaxis()
    ax.locator_params("x", nbins=5)
    return finish(ax, label, "")


def draw_concurrent(concurrent: Table, ax: Any) -> Any:
    """Draws how often each pair of concurrent speeds occurs."""
    ax.hexbin(
        concurrent["reference"], concurrent["site"], gridsize=45, mincnt=1, bins="log", cmap="Blues", linewidths=0
    )
    return finish(ax, "Speed of the reference", "Speed at the site (m/s)")


def draw_annual_means(annual_means: Table, long_term_mean: float, ax: Any) -> Any:
    """Draws the mean speed of each year beside that of the long term."""
    years = annual_means["start"].astype("M8[Y]").astype(int) + 1970
    ax.plot(years, annual_means["mean"], marker="o", markersize=4, label="each year", **line(0))
    ax.axhline(long_term_mean, color=DATA, linestyle="--", linewidth=1, label="long term")
    ax.locator_params("x", integer=True, nbins=6)
    return finish(ax, "Year", "Predicted mean speed (m/s)", "best")


def draw_profile(means: Mapping[float, float], change: Mapping[str, float], ax: Any) -> Any:
    """Draws the measured mean speeds by height, and the power law that leads from one of them to the hub."""
    hub = change["to_height"]
    heights = np.linspace(0.8 * min(*means, hub), max(*means, hub), 50)
    speeds = means[change["height"]] * (heights / change["height"]) ** change["alpha"]
    ax.plot(speeds, heights, label="power law", **line(0))
    ax.plot(list(means.values()), list(means), "o", color=DATA, label="measured")
    ax.axhline(hub, color=DATA, linestyle="--", linewidth=1, label="hub")
    return finish(ax, "Mean speed (m/s)", "Height (m)", "lower right")


def draw_frequencies(centres: Floats, frequencies: Floats, ax: Any) -> Any:
    """Draws the share of the time that the wind blows from each sector."""
    ax.bar(np.radians(centres), 100 * frequencies, bar_width(len(centres)), color=GAIN)
    as_compass(ax, centres[frequencies.argmin()])
    return ax
