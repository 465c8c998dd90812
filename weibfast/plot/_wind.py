"""The wind rose, and maps of gridded fits."""

from typing import Any

import numpy as np

from .._support.array_types import Floats
from .._support.extras import require
from ._style import DATA, new_axes, plain, speed_label


def draw_rose(runs: list[Floats], calm: float, edges: Floats | None, unit: str | None, ax: Any) -> Any:
    ax, speeds = new_axes(ax, projection="polar"), np.concatenate(runs)
    if ax.name != "polar":
        raise ValueError("a wind rose needs polar axes; make them with subplot_kw={'projection': 'polar'}")
    if edges is None:
        locator = require("matplotlib.ticker", "plot").MaxNLocator(8, steps=[1, 2, 5, 10])
        edges = locator.tick_values(0, np.quantile(speeds, 0.995))[:-1]
    edges = np.unique(np.append(0, edges))
    shares = np.array([np.histogram(run, np.append(edges, np.inf))[0] for run in runs]) * (
        100 * (1 - calm) / len(speeds)
    )
    width = 2 * np.pi / len(runs)
    colours = require("matplotlib", "plot").colormaps["viridis_r"](np.linspace(0.05, 0.95, len(edges)))
    for band, low in enumerate(edges):
        label = f"{low:g} to {edges[band + 1]:g}" if band + 1 < len(edges) else f"{low:g} and over"
        below = shares[:, :band].sum(axis=1)
        ax.bar(width * np.arange(len(runs)), shares[:, band], 0.9 * width, below, color=colours[band], label=label)
    ax.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    ax.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    ax.set_rlabel_position(np.degrees(width * shares.sum(axis=1).argmin()))
    ax.yaxis.get_major_locator().base.set_params(nbins=4)
    ax.yaxis.set_major_formatter("{x:g}%")
    ax.set_title(f"{calm:.1%} calm", fontsize="medium", color=DATA)
    ax.legend(title=speed_label("Speed", unit), loc="center left", bbox_to_anchor=(1.1, 0.5), frameon=False)
    return ax


def grid_map(fits: Any, name: str | None = None, *, ax: Any = None) -> Any:
    """One variable of `grid.fit`'s result over its two dimensions. Cells that are not "ok" are left blank."""
    name = name or next(iter(fits.data_vars))
    if name not in fits.data_vars or name == "status":
        raise ValueError(f"name is {name!r}; choose from {', '.join(list(fits.data_vars)[:-1])}")
    values = fits[name].where(fits["status"] == "ok")
    values = values.squeeze([dim for dim in values.dims[:-2] if values.sizes[dim] == 1])
    values = values.squeeze() if values.ndim > 2 else values
    if values.ndim != 2:
        raise ValueError(f"a map needs two dimensions, not {values.dims}; select one period first, as in .sel(month=1)")
    ax, (rows, columns) = new_axes(ax), values.dims
    mesh = ax.pcolormesh(values[columns], values[rows], values, shading="nearest", cmap="viridis", rasterized=True)
    unit = fits[name].attrs.get("units", "1")
    ax.figure.colorbar(
        mesh, ax=ax, label=speed_label(plain(fits[name].attrs["long_name"]), None if unit == "1" else unit)
    )
    ax.set(xlabel=plain(columns), ylabel=plain(rows))
    return ax
