"""The plots that compare fits: denscomp and its like, for values and for censored data, and CIcdfplot."""

from collections.abc import Callable, Mapping, Sequence
from inspect import Parameter, Signature
from typing import Any

import numpy as np

from .._support.extras import require
from ..plot._scene import Scene, scene_of
from ..plot._style import new_axes
from . import _panels as panels
from ._bootstrap import BootDist
from ._fits import FitDist
from ._graphics import FRAME, colour, frame, legend, nth, restyle, settled
from ._quantiles import interval_shares
from ._request import refuse_discrete
from ._statistics import fits_of_one_sample
from ._values import labels_from, match

Panel = Callable[[Scene, Any, Any, panels.Look], list[Any]]
FITS = {"fitcol": None, "fitlty": None, "fitlwd": None}
LEGEND = {"legendtext": None, "addlegend": True, "xlegend": "bottomright", "ylegend": None}
BAND = {"CI_type": "two.sided", "CI_level": 0.95, "CI_col": "red", "CI_lty": 2, "CI_fill": None, "CI_only": False}


def _with_keywords(function: Any, leading: Sequence[str], keywords: Mapping[str, Any]) -> None:
    """So that help() lists them."""
    first = [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in leading]
    named = [Parameter(name, Parameter.KEYWORD_ONLY, default=value) for name, value in keywords.items()]
    function.__signature__ = Signature([*first, *named, Parameter("graphics", Parameter.VAR_KEYWORD)])


def _draw(panel: Panel, ft: Any, censored: bool, look: panels.Look) -> tuple[Any, Scene, list[Any]]:
    refuse_discrete(look.get("discrete"))
    fits, data = fits_of_one_sample(ft, censored)
    if not censored and any(fit.weights is not None for fit in fits):
        raise ValueError("weighted fits cannot be drawn; repeat the values by their counts")
    labels = labels_from(look.get("legendtext")) or [fit.distname for fit in fits]
    scene = scene_of([fit.fit for fit in fits], data, labels)
    ax = require("matplotlib.pyplot", "plot").gca() if look.get("add") and not look["ax"] else new_axes(look["ax"])
    lines = panel(scene, data, ax, look)
    for index, line in enumerate(lines):
        restyle(line, *(nth(look.get(f"fit{name}"), index) for name in ("col", "lty", "lwd", "pch")))
    return ax, scene, lines


def _comparison(name: str, panel: Panel, title: str, *options: Mapping[str, Any]) -> Callable[..., Any]:
    own = {key: value for each in options for key, value in each.items()}
    defaults = {**FRAME, "main": title, "ax": None, **FITS, **LEGEND, **own}

    def compare(ft: FitDist | Sequence[FitDist], **graphics: Any) -> Any:
        look = settled(name, graphics, defaults)
        ax, _, lines = _draw(panel, ft, name.endswith("cens"), look)
        legend(frame(ax, look), lines, look)
        return ax

    compare.__name__ = compare.__qualname__ = name
    made_by = "`fitdistcens` or several, on Turnbull's estimate" if name.endswith("cens") else "`fitdist` or several"
    compare.__doc__ = f"{title}, for one result of {made_by}. Returns the axes."
    _with_keywords(compare, ["ft"], defaults)
    return compare


CDF_TITLE, POINTS = "Empirical and theoretical CDFs", {"fitpch": None, **panels.DIAGONAL}
CENSORED_POINTS = {**POINTS, "fillrect": None, "NPMLE_method": None}
denscomp = _comparison(
    "denscomp",
    panels.density_panel,
    "Histogram and theoretical densities",
    panels.DENSITY,
    panels.CURVES,
    {"xlegend": "topright", "discrete": False},
)
cdfcomp = _comparison(
    "cdfcomp", panels.cdf_panel, CDF_TITLE, panels.STEPS, {"fitnbpts": 400, "discrete": False, "add": False}
)
qqcomp = _comparison("qqcomp", panels.qq_panel, "Q-Q plot", POINTS, panels.POSITIONS)
ppcomp = _comparison("ppcomp", panels.pp_panel, "P-P plot", POINTS, panels.POSITIONS)
cdfcompcens = _comparison("cdfcompcens", panels.cdf_panel, CDF_TITLE, panels.TURNBULL, {"add": False})
qqcompcens = _comparison("qqcompcens", panels.qq_panel, "Q-Q plot", CENSORED_POINTS)
ppcompcens = _comparison("ppcompcens", panels.pp_panel, "P-P plot", CENSORED_POINTS)
BAND_DEFAULTS = {
    **FRAME,
    "main": "Empirical and theoretical CDF",
    "ax": None,
    **FITS,
    **panels.TURNBULL,
    **panels.STEPS,
    **BAND,
}


def CIcdfplot(b: BootDist, CI_output: str, **graphics: Any) -> Any:
    """The fitted distribution function with the bootstrap's pointwise interval of the "probability" or the "quantile".

    Returns the axes.
    """
    if not isinstance(b, BootDist):
        raise TypeError(f"give a result of bootdist or bootdistcens, not a {type(b).__name__}")
    look = settled("CIcdfplot", graphics, BAND_DEFAULTS)
    of_quantiles = match("CI_output", CI_output, ("probability", "quantile")) == "quantile"
    shares, laws = interval_shares(look["CI_type"], look["CI_level"]), b.bootstrap.replicates[b.converg == 0]
    ax, scene, _ = _draw(panels.cdf_panel, b.fitpart, b.fitpart.data is None, look)
    ax.get_legend().remove()
    for drawn in [*ax.lines, *ax.patches] if look["CI_only"] else ():
        drawn.set_visible(False)
    along = np.linspace(0.001, 0.999, 400) if of_quantiles else panels.speeds_across(scene, ax, look)
    ends = np.quantile((laws.ppf if of_quantiles else laws.cdf)(along[:, None]), shares, axis=1)
    for end in ends:
        restyle(ax.plot(*((end, along) if of_quantiles else (along, end)))[0], look["CI_col"], look["CI_lty"])
    if look["CI_fill"] is not None:
        edge = (ax.get_xlim() if of_quantiles else (0, 1))[look["CI_type"].startswith("g")]
        fill = ax.fill_betweenx if of_quantiles else ax.fill_between
        fill(along, ends[0], ends[1] if len(ends) > 1 else edge, color=colour(look["CI_fill"]), zorder=0.8)
    return frame(ax, look)


_with_keywords(CIcdfplot, ["b", "CI_output"], BAND_DEFAULTS)
