"""Maps of a grid's fits."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from .._support.extras import require
from ._style import new_axes, plain, speed_label

# These were chosen by eye. Lengths are in inches.
WIDEST_PANEL = 4.4
FIGURE_WIDTH = 10.0  # Panels shrink until a row fits in this, but no further than the next allows.
NARROWEST_PANEL = 1.3
PANEL_ASPECT = 0.75
MARGIN = 1.1  # This is room for the titles, the labels and the colour bar.
TICK_INTERVALS = 3  # With more, the labels of neighbouring panels run together.
DOTS_AREA = 8000  # in square points, for all the dots of a map of sites together
DOT_AREA_LIMITS = 1, 60
SITE_COORDINATES = (("latitude", "longitude"), ("lat", "lon"))
WIND_NAMES = {"Weibull shape": "Weibull shape k", "Weibull scale": "Weibull scale A"}


def _values(fits: Any, name: str) -> Any:
    """Returns a variable with NaN where the fit is not "ok". A figure of the whole cell needs any one such sector."""
    is_ok = fits["status"] == "ok"
    return fits[name].where(is_ok.any([dim for dim in is_ok.dims if dim not in fits[name].dims]))


def _axis_names(values: Any) -> tuple[Any, Any] | None:
    """Returns the names of a map's y and x: its two dimensions, or the coordinates of a list of sites."""
    if values.ndim == 2:
        return values.dims
    for names in SITE_COORDINATES:
        if values.ndim == 1 and all(name in values.coords and values[name].dims == values.dims for name in names):
            return names
    return None


def _as_map(values: Any) -> tuple[Any, tuple[Any, Any]]:
    """Returns the values of one map, and the names of its y and x."""
    # Dimensions of length 1 are dropped, the last two only if more than two would otherwise remain.
    values = values.squeeze([dim for dim in values.dims[:-2] if values.sizes[dim] == 1])
    if values.ndim > 2:
        values = values.squeeze()
    names = _axis_names(values)
    if not names:
        needs = "a map needs two dimensions, or sites with a latitude and a longitude"
        way_out = "select one period or level first, as in .sel(month=1)" if values.ndim > 2 else "use a table instead"
        raise ValueError(f"{needs}, and these fits have {values.dims}; {way_out}")
    return values, names


def _mesh(ax: Any, values: Any, names: tuple[Any, Any], **colours: Any) -> Any:
    """Draws a grid as cells and a list of sites as dots, and returns what a colour bar needs."""
    rows, columns = names
    if values.ndim == 1:
        area = np.clip(DOTS_AREA / values.size, *DOT_AREA_LIMITS)
        return ax.scatter(
            values[columns], values[rows], area, values, linewidths=0, rasterized=True, cmap="viridis", **colours
        )
    return ax.pcolormesh(
        values[columns], values[rows], values, shading="nearest", rasterized=True, cmap="viridis", **colours
    )


def _colour_label(variable: Any) -> str:
    unit = variable.attrs.get("units", "1")
    title = variable.attrs["long_name"]
    return speed_label(plain(WIND_NAMES.get(title, title)), None if unit == "1" else unit)


def grid_map(fits: Any, name: str | None = None, *, ax: Any = None) -> Any:
    """Draws one variable of `grid.fit`'s result over its cells or sites. Those that are not "ok" are left blank."""
    name = name or next(iter(fits.data_vars))
    choices = [each for each in fits.data_vars if each != "status"]
    if name not in choices:
        raise ValueError(f"name is {name!r}; choose from {', '.join(choices)}")
    values, (rows, columns) = _as_map(_values(fits, name))
    ax = new_axes(ax)
    ax.figure.colorbar(_mesh(ax, values, (rows, columns)), ax=ax, label=_colour_label(fits[name]))
    ax.set(xlabel=plain(columns), ylabel=plain(rows))
    return ax


def _panel_title(fits: Any, part: dict[str, Any]) -> str:
    words = []
    for key, label in part.items():
        if key == "sector":
            words.append(f"from {float(fits['direction'].sel(sector=label)):g}\N{DEGREE SIGN}")
        else:
            words.append(f"{key} {label}" if key in ("month", "hour") else str(label))
    return ", ".join(words)


def _draw_panels(figure: Any, fits: Any, name: str, parts: list[dict[str, Any]], shape: tuple[int, int]) -> None:
    """Draws one variable for each part, all on one colour scale."""
    values = _values(fits, name)
    finite = values.values[np.isfinite(values.values)]
    colours = {"vmin": finite.min(), "vmax": finite.max()} if finite.size else {}
    axes = figure.subplots(*shape, squeeze=False)
    for place, (part, ax) in enumerate(zip(parts, axes.flat, strict=False)):
        panel, names = _as_map(values.sel(part))
        mesh = _mesh(ax, panel, names, **colours)
        ax.set_title(_panel_title(fits, part), fontsize="small", pad=3)
        ax.locator_params(nbins=TICK_INTERVALS)
        is_lowest = place + shape[1] >= len(parts)
        ax.tick_params(labelsize="x-small", labelleft=place % shape[1] == 0, labelbottom=is_lowest)
    for unused in axes.flat[len(parts) :]:
        unused.set_axis_off()
    figure.supylabel(plain(names[0]), fontsize="small")
    figure.supxlabel(plain(names[1]), fontsize="small")
    figure.colorbar(mesh, ax=axes, label=_colour_label(fits[name]), aspect=15 + 5 * shape[0])


def map_panels(fits: Any, names: Sequence[str], keys: Sequence[str]) -> Any:
    """Returns a figure with a block of maps for each variable, and in it a panel for each period or sector."""
    parts = [dict(zip(keys, labels, strict=True)) for labels in product(*(fits[key].values for key in keys))]
    # With two keys, the last runs along the rows.
    n_columns = fits.sizes[keys[-1]] if len(keys) > 1 else math.ceil(math.sqrt(len(parts)))
    n_rows = math.ceil(len(parts) / n_columns)
    panel_width = float(np.clip(FIGURE_WIDTH / n_columns, NARROWEST_PANEL, WIDEST_PANEL))
    width = n_columns * panel_width + MARGIN
    height = n_rows * panel_width * PANEL_ASPECT + MARGIN
    blocks = (1, len(names)) if n_columns <= 2 else (len(names), 1)
    figure = require("matplotlib.figure", "plot").Figure((blocks[1] * width, blocks[0] * height), layout="constrained")
    for name, block in zip(names, figure.subfigures(*blocks, squeeze=False).flat, strict=True):
        _draw_panels(block, fits, name, parts, (n_rows, n_columns))
    return figure
