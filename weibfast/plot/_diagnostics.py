"""Fits drawn against their data."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._fitting.arrays import as_floats
from ._scene import Models, Scene, scene_of
from ._style import DATA, LIGHT, finish, label_logarithmic, line, new_axes, points, speed_label


def histogram(
    fits: Models,
    x: Any,
    *,
    edges: Any = None,
    labels: Sequence[str] | None = None,
    unit: str | None = None,
    ax: Any = None,
) -> Any:
    """The data's histogram under the fitted densities. `fits` may be None, one fit, several, or a comparison.

    In this and the other pictures of fits, `x` may also be `Binned` or `Intervals`.
    """
    return draw_histogram(scene_of(fits, x, labels), new_axes(ax), unit, edges)


def draw_histogram(scene: Scene, ax: Any, unit: str | None = None, edges: Any = None) -> Any:
    edges = scene.class_edges() if edges is None else as_floats(edges, "edges")
    density = np.diff(scene.below(np.append(edges[:-1], np.nextafter(edges[-1], np.inf)))) / np.diff(edges)
    ax.bar(edges[:-1], density, np.diff(edges), align="edge", color=LIGHT, edgecolor="white", linewidth=0.5)
    left = scene.bottom if edges[0] < 0.3 * edges[-1] else 1.2 * edges[0] - 0.2 * edges[-1]
    speeds = np.linspace(left, edges[-1], 400)[1:]
    for i, (law, name) in enumerate(scene.laws):
        ax.plot(speeds, law.pdf(speeds), label=name, **line(i))
    ax.set(xlim=(left, edges[-1]), ylim=(0, min(ax.get_ylim()[1], 2 * density.max()) or None))
    scene.mark_beyond(ax)
    return finish(ax, speed_label("Speed", unit), "Density", "upper right")


def cdf(fits: Models, x: Any, *, labels: Sequence[str] | None = None, unit: str | None = None, ax: Any = None) -> Any:
    """The empirical distribution function beside the fitted ones."""
    return draw_cdf(scene_of(fits, x, labels), new_axes(ax), unit)


def draw_cdf(scene: Scene, ax: Any, unit: str | None = None) -> Any:
    scene.draw_distribution(ax)
    speeds = np.linspace(scene.bottom, scene.top + 0.02 * abs(scene.top), 400)
    for i, (law, name) in enumerate(scene.laws):
        ax.plot(speeds, law.cdf(speeds), label=name, **line(i))
    ax.set(xlim=(speeds[0], speeds[-1]), ylim=(0, 1.02))
    scene.mark_beyond(ax)
    return finish(ax, speed_label("Speed", unit), "Cumulative probability", "lower right")


def qq(fits: Models, x: Any, *, labels: Sequence[str] | None = None, unit: str | None = None, ax: Any = None) -> Any:
    """Observed against fitted quantiles, which shows misfit in the tails."""
    return draw_qq(scene_of(fits, x, labels), new_axes(ax), unit)


def draw_qq(scene: Scene, ax: Any, unit: str | None = None) -> Any:
    values, positions = scene.points
    for i, (law, name) in enumerate(scene.laws):
        ax.plot(law.ppf(positions), values, label=name, **points(i))
    ax.axline((values[0], values[0]), slope=1, color=DATA, linewidth=1)
    margin = 0.05 * (scene.top - scene.bottom)
    ax.set_ylim(top=scene.top + margin, bottom=max(values[0] - margin, 1.05 * scene.bottom))
    scene.mark_beyond(ax)
    return finish(ax, speed_label("Fitted quantile", unit), speed_label("Observed quantile", unit), "lower right")


def pp(fits: Models, x: Any, *, labels: Sequence[str] | None = None, ax: Any = None) -> Any:
    """Observed against fitted probabilities, which shows misfit in the centre."""
    return draw_pp(scene_of(fits, x, labels), new_axes(ax))


def draw_pp(scene: Scene, ax: Any) -> Any:
    values, positions = scene.points
    for i, (law, name) in enumerate(scene.laws):
        ax.plot(law.cdf(values), positions, label=name, **points(i))
    ax.plot([0, 1], [0, 1], color=DATA, linewidth=1)
    return finish(ax, "Fitted probability", "Observed probability", "lower right")


def weibull_probability(
    fits: Models, x: Any, *, labels: Sequence[str] | None = None, unit: str | None = None, ax: Any = None
) -> Any:
    """ln(-ln(1 - F)) against a logarithmic speed axis, on which a two-parameter Weibull is a straight line."""
    scene, ax = scene_of(fits, x, labels), new_axes(ax)
    values, positions = scene.points
    values, heights = values[values > 0], np.log(-np.log1p(-positions[values > 0]))
    if not len(values):
        raise ValueError("a Weibull plot needs values above 0")
    ax.plot(values, heights, ".", color=DATA, markersize=3, label="data")
    speeds = np.geomspace(values[0], values[-1], 200)
    for i, (law, name) in enumerate(scene.laws):
        with np.errstate(divide="ignore"):
            ax.plot(speeds, np.log(-law.log_sf(speeds)), label=name, **line(i))
    shares = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.999])
    ax.set_yticks(np.log(-np.log1p(-shares)), [f"{100 * share:g}%" for share in shares])
    ax.set(xscale="log", ylim=(heights[0] - 0.3, heights[-1] + 0.3))
    label_logarithmic(ax.xaxis)
    return finish(ax, speed_label("Speed", unit), "Cumulative probability", "lower right")
