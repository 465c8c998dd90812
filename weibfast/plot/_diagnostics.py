"""Fits drawn against their data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._fitting.arrays import as_floats
from .._fitting.entry_points import check_speeds
from .._inference.compare import Comparison
from .._inference.rounding import find_grid
from .._results.attributes import options_of
from .._results.fits import Fit
from .._support.array_types import Floats
from ._style import DATA, LIGHT, finish, line, new_axes, plain, points, speed_label

Models = Fit | Sequence[Fit] | Comparison | None
MOST_POINTS = 600


@dataclass(frozen=True)
class Scene:
    fits: list[tuple[Fit, str]]
    values: Floats  # above the calms, in order
    censored: int  # calms that the fits count

    @property
    def n(self) -> int:
        return len(self.values) + self.censored

    def plotted(self) -> tuple[Floats, Floats]:
        """Values and their positions (i - 1/2)/n. A large sample is thinned, but keeps its extremes."""
        n = len(self.values)
        ranks = np.arange(n)
        if n > MOST_POINTS:
            tail = np.geomspace(1, n / 20, MOST_POINTS // 4) - 1
            ranks = np.unique(np.concatenate([tail, np.linspace(0, n - 1, MOST_POINTS // 2), n - 1 - tail]).astype(int))
        return self.values[ranks], (self.censored + ranks + 0.5) / self.n

    def top(self) -> float:
        """Where the speed axis ends, so that one false value does not squeeze all others."""
        return float(min(self.values[-1], 2 * self.values[int(0.995 * (len(self.values) - 1))]))

    def mark_beyond(self, ax: Any) -> None:
        if hidden := int(np.sum(self.values > self.top())):
            note = f"{hidden:,} off the axis, up to {self.values[-1]:.4g}"
            ax.set_title(note, loc="right", fontsize="small", color=DATA)


def _scene(fits: Models, x: Any, labels: Sequence[str] | None) -> Scene:
    models = [fits] if isinstance(fits, Fit) else list(fits.fits if isinstance(fits, Comparison) else fits or ())
    if not all(isinstance(fit, Fit) for fit in models):
        raise TypeError("give a Fit or a list of them first, and then the data")
    if labels is not None and len(labels) != len(models):
        raise ValueError(f"there are {len(labels)} labels for {len(models)} fits")
    rules = {(options_of(fit).calm, options_of(fit).censors and fit.method == "mle") for fit in models} or {
        (0.0, False)
    }
    if len(rules) > 1:
        raise ValueError("these fits treat calms differently, so they describe different data; draw them apart")
    calm, censors = rules.pop()
    values = as_floats(x)
    seen = check_speeds(values, calm=calm)
    names = [options_of(fit).label for fit in models] if labels is None else map(plain, labels)
    return Scene(
        list(zip(models, names, strict=True)),
        np.sort(values[values > options_of(seen).calm_edge]),
        seen.n_calm * censors,
    )


def _class_edges(scene: Scene) -> Floats:
    """On rounded data every class spans the same number of steps and ends between two, or the bars would comb."""
    values, top = scene.values, scene.top()
    width = max(top - values[0], 0.01 * top) / np.clip(2 * len(values) ** (1 / 3), 4, 40)
    if grid := find_grid(values[:: len(values) // 100_000 + 1]):
        width = grid.step * max(round(width / grid.step), 1)
        first = grid.nominal(values[:1])[0] - grid.step / 2
    else:
        first = values[0] if values[0] > width else 0
    return first + width * np.arange(int((top - first) / width) + 2)


def histogram(
    fits: Models,
    x: Any,
    *,
    edges: Any = None,
    labels: Sequence[str] | None = None,
    unit: str | None = None,
    ax: Any = None,
) -> Any:
    """The data's histogram under the fitted densities. `fits` may be None, one fit, several, or a comparison."""
    scene, ax = _scene(fits, x, labels), new_axes(ax)
    edges = _class_edges(scene) if edges is None else as_floats(edges, "edges")
    density = np.histogram(scene.values, edges)[0] / np.diff(edges) / scene.n
    ax.bar(edges[:-1], density, np.diff(edges), align="edge", color=LIGHT, edgecolor="white", linewidth=0.5)
    left = 0 if edges[0] < 0.3 * edges[-1] else 1.2 * edges[0] - 0.2 * edges[-1]
    speeds = np.linspace(left, edges[-1], 400)[1:]
    for i, (fit, name) in enumerate(scene.fits):
        ax.plot(speeds, fit.pdf(speeds), label=name, **line(i))
    ax.set(xlim=(left, edges[-1]), ylim=(0, min(ax.get_ylim()[1], 2 * density.max()) or None))
    scene.mark_beyond(ax)
    return finish(ax, speed_label("Speed", unit), "Density", "upper right")


def cdf(fits: Models, x: Any, *, labels: Sequence[str] | None = None, unit: str | None = None, ax: Any = None) -> Any:
    """The empirical distribution function beside the fitted ones."""
    scene, ax = _scene(fits, x, labels), new_axes(ax)
    values = np.unique(scene.plotted()[0])
    shares = (scene.censored + np.searchsorted(scene.values, values, "right")) / scene.n
    steps = np.append(values[0], values), np.append(scene.censored / scene.n, shares)
    ax.step(*steps, where="post", color=DATA, linewidth=1, label="data")
    speeds = np.linspace(0, 1.02 * scene.top(), 400)
    for i, (fit, name) in enumerate(scene.fits):
        ax.plot(speeds, fit.cdf(speeds), label=name, **line(i))
    ax.set(xlim=(0, speeds[-1]), ylim=(0, 1.02))
    scene.mark_beyond(ax)
    return finish(ax, speed_label("Speed", unit), "Cumulative probability", "lower right")


def qq(fits: Models, x: Any, *, labels: Sequence[str] | None = None, unit: str | None = None, ax: Any = None) -> Any:
    """Observed against fitted quantiles, which shows misfit in the tails."""
    scene, ax = _scene(fits, x, labels), new_axes(ax)
    values, positions = scene.plotted()
    for i, (fit, name) in enumerate(scene.fits):
        ax.plot(fit.ppf(positions), values, label=name, **points(i))
    ax.axline((values[0], values[0]), slope=1, color=DATA, linewidth=1)
    ax.set_ylim(top=1.05 * scene.top(), bottom=max(values[0] - 0.05 * scene.top(), 0))
    scene.mark_beyond(ax)
    return finish(ax, speed_label("Fitted quantile", unit), speed_label("Observed quantile", unit), "lower right")


def pp(fits: Models, x: Any, *, labels: Sequence[str] | None = None, ax: Any = None) -> Any:
    """Observed against fitted probabilities, which shows misfit in the centre."""
    scene, ax = _scene(fits, x, labels), new_axes(ax)
    values, positions = scene.plotted()
    for i, (fit, name) in enumerate(scene.fits):
        ax.plot(fit.cdf(values), positions, label=name, **points(i))
    ax.plot([0, 1], [0, 1], color=DATA, linewidth=1)
    return finish(ax, "Fitted probability", "Observed probability", "lower right")


def weibull_probability(
    fits: Models, x: Any, *, labels: Sequence[str] | None = None, unit: str | None = None, ax: Any = None
) -> Any:
    """ln(-ln(1 - F)) against a logarithmic speed axis, on which a two-parameter Weibull is a straight line."""
    scene, ax = _scene(fits, x, labels), new_axes(ax)
    values, positions = scene.plotted()
    heights = np.log(-np.log1p(-positions))
    ax.plot(values, heights, ".", color=DATA, markersize=3, label="data")
    speeds = np.geomspace(values[0], values[-1], 200)
    for i, (fit, name) in enumerate(scene.fits):
        with np.errstate(divide="ignore"):
            ax.plot(speeds, np.log(-np.log(fit.sf(speeds))), label=name, **line(i))
    shares = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.999])
    ax.set_yticks(np.log(-np.log1p(-shares)), [f"{100 * share:g}%" for share in shares])
    ax.set(xscale="log", ylim=(heights[0] - 0.3, heights[-1] + 0.3))
    ax.xaxis.set_major_formatter("{x:g}")
    sparse = values[-1] < 300 * values[0]
    ax.xaxis.set_minor_formatter(lambda speed, _: f"{speed:g}" if sparse and f"{speed:e}"[0] in "25" else "")
    return finish(ax, speed_label("Speed", unit), "Cumulative probability", "lower right")
