"""plotdist and the four comparison plots."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .. import plot
from .._fitting.arrays import as_floats
from .._results.fits import Fit
from .._support.extras import require
from ..plot._style import DATA, plain
from ._fits import FitDist
from ._statistics import fits_of_one_sample


def _comparison(name: str, draw: Callable[..., Any], title: str) -> Callable[..., Any]:
    def compare(
        ft: FitDist | Sequence[FitDist],
        *,
        legendtext: Sequence[str] | None = None,
        main: str = title,
        xlab: str | None = None,
        ylab: str | None = None,
        xlim: Sequence[float] | None = None,
        ylim: Sequence[float] | None = None,
        ax: Any = None,
    ) -> Any:
        fits, data = fits_of_one_sample(ft)
        if any(fit.weights is not None for fit in fits):
            raise ValueError("weighted fits cannot be drawn; repeat the values by their counts")
        ax = draw([fit.fit for fit in fits], data, labels=legendtext or [fit.distname for fit in fits], ax=ax)
        texts = {"title": main, "xlabel": xlab, "ylabel": ylab}
        ax.set(**{key: plain(text) for key, text in texts.items() if text is not None}, xlim=xlim, ylim=ylim)
        return ax

    compare.__name__ = compare.__qualname__ = name
    compare.__doc__ = f"{title}, for one result of `fitdist` or several. Returns the axes."
    return compare


denscomp = _comparison("denscomp", plot.histogram, "Histogram and theoretical densities")
cdfcomp = _comparison("cdfcomp", plot.cdf, "Empirical and theoretical CDFs")
qqcomp = _comparison("qqcomp", plot.qq, "Q-Q plot")
ppcomp = _comparison("ppcomp", plot.pp, "P-P plot")


def _draw_kernel_density(data: Any, ax: Any) -> None:
    """With R's default bandwidth, from a fine histogram so that a million values stay quick."""
    values = as_floats(data)
    values = values[values > 0]
    quartiles = np.quantile(values, [0.25, 0.75])
    width = 0.9 * (min(values.std(), np.ptp(quartiles) / 1.34) or values.std() or values[0]) * len(values) ** -0.2
    counts, edges = np.histogram(values, 1024, ax.get_xlim())
    centres = (edges[1:] + edges[:-1]) / 2
    bells = np.exp(-0.5 * (np.subtract.outer(centres, centres) / width) ** 2)
    ax.plot(centres, bells @ counts / (len(values) * width * np.sqrt(2 * np.pi)), "--", color=DATA)


def plotdist(
    data: Any,
    distr: str | None = None,
    para: Mapping[str, float] | None = None,
    histo: bool = True,
    *,
    demp: bool = False,
) -> Any:
    """The data's histogram and distribution function; with `distr` and `para`, Q-Q and P-P too. Returns the figure.

    `demp` adds a kernel estimate of the density, and `histo=False` hides the bars.
    """
    if not (histo or demp) or (distr is None) != (para is None):
        raise ValueError("one of histo and demp must be true, and distr and para go together")
    law = None if distr is None or para is None else Fit.from_params(distr, **para)
    panels: list[Any] = [plot.histogram, plot.qq, plot.cdf, plot.pp] if law else [plot.histogram, plot.cdf]
    rows = len(panels) // 2
    figure, axes = require("matplotlib.pyplot", "plot").subplots(rows, 2, layout="constrained", figsize=(9, 3.6 * rows))
    for draw, ax in zip(panels, axes.flat, strict=True):
        draw(law, data, ax=ax)
    for bar in axes.flat[0].patches:
        bar.set_visible(histo)
    if demp:
        _draw_kernel_density(data, axes.flat[0])
    return figure
