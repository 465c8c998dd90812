"""Pictures of results: moments, threshold profiles and parameters by group."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import gamma

from .._inference.describe import Description, describe
from .._results.fits import Fits
from .._support.arguments import choose
from ._style import COLOURS, DATA, LIGHT, finish, line, new_axes, plain, points


def _moment_curves() -> dict[str, tuple[Any, Any]]:
    """Each family's squared skewness and kurtosis, as its shape varies."""
    shapes = np.geomspace(0.4, 3.6, 200)
    g1, g2, g3, g4 = (gamma(1 + j / shapes) for j in (1, 2, 3, 4))
    variance = g2 - g1**2
    w, squares = np.exp(np.linspace(0, 1.3, 200) ** 2), np.array([0, 200])
    return {
        "Weibull": (
            (g3 - 3 * g1 * g2 + 2 * g1**3) ** 2 / variance**3,
            (g4 - 4 * g1 * g3 + 6 * g1**2 * g2 - 3 * g1**4) / variance**2,
        ),
        "gamma": (squares, 3 + 1.5 * squares),
        "lognormal": ((w + 2) ** 2 * (w - 1), w**4 + 2 * w**3 + 3 * w**2 - 3),
    }


def cullen_frey(x: Any, *, ax: Any = None) -> Any:
    """The sample's skewness and kurtosis among the families'. `x` is the data, or the result of `describe`."""
    summary, ax = x if isinstance(x, Description) else describe(x), new_axes(ax)
    squares = np.append(summary.boot_skewness, summary.skewness) ** 2
    right = 1.1 * np.nanmax([4, *squares])
    bottom = 1.1 * np.nanmax([9.5, summary.kurtosis, *summary.boot_kurtosis])
    ax.fill_between([0, right], [1, 1 + right], [3, 3 + 1.5 * right], color=LIGHT, alpha=0.5, linewidth=0, label="beta")
    for i, (name, curve) in enumerate(_moment_curves().items()):
        ax.plot(*curve, label=name, **line(i))
    for name, place, marker in (
        ("normal", (0, 3), "s"),
        ("Rayleigh", (0.3983, 3.2451), "D"),
        ("exponential", (4, 9), "^"),
    ):
        ax.plot(*place, marker, color=DATA, markerfacecolor="white", label=name)
    if len(summary.boot_kurtosis):
        ax.plot(squares[:-1], summary.boot_kurtosis, ".", color=COLOURS[4], markersize=2, label="resamples")
    ax.plot(squares[-1], summary.kurtosis, "*", color="black", markersize=11, label="sample")
    ax.set(xlim=(-0.02 * right, right), ylim=(bottom, 1))
    return finish(ax, "Squared skewness", "Kurtosis", "lower left")


def threshold_profile(profiles: Fits | Sequence[Fits], *, by: str = "aic", ax: Any = None) -> Any:
    """Results of `profile_threshold` against the threshold. `by` is "aic", "bic", "loglik" or "objective"."""
    by, ax = choose("by", by, ("aic", "bic", "loglik", "objective")), new_axes(ax)
    for i, fits in enumerate([profiles] if isinstance(profiles, Fits) else profiles):
        if "threshold" not in fits.params:
            raise ValueError("these fits have no threshold; pass the result of profile_threshold")
        order = np.argsort(fits.params["threshold"])
        thresholds, values = fits.params["threshold"][order], getattr(fits, by)[order]
        ax.plot(thresholds, values, label=f"{fits.dist} {fits.method}", **line(i))
        if np.isfinite(values).any():
            best = np.nanargmax(values) if by == "loglik" else np.nanargmin(values)
            ax.plot(thresholds[best], values[best], **{**points(i), "markersize": 8})
    ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, "Threshold", {"loglik": "Log-likelihood", "objective": "Objective"}.get(by, by.upper()), "best")


def parameters(fits: Fits, name: str | None = None, *, intervals: Any = None, ax: Any = None) -> Any:
    """One parameter (the first by default) by group, with 95% intervals.

    The last key runs along the axis, and any others make separate series. `intervals` is (low, high) arrays to draw
    in place of `confint()`, such as a bootstrap gives. Fits that are not "ok" are left blank.
    """
    name, ax = choose("name", name or next(iter(fits.params)), fits.params), new_axes(ax)
    if len(fits.shape) != 1:
        raise ValueError(f"the batch has shape {fits.shape}; index it down to one axis")
    *others, last = (
        [plain(label) for label in labels] for labels in (fits.keys or {"": np.arange(len(fits))}).values()
    )
    series = np.array([", ".join(parts) for parts in zip(*others, strict=True)] or [""] * len(fits))
    ticks = list(dict.fromkeys(last))
    if all(tick.isdigit() for tick in ticks):
        ticks.sort(key=int)
    places = np.array([ticks.index(label) for label in last])
    values = np.where(fits.status == "ok", fits.params[name], np.nan)
    low, high = map(np.asarray, fits.confint()[name] if intervals is None else intervals)
    labels = list(dict.fromkeys(series))
    for i, label in enumerate(labels):
        own = (series == label) & ~np.isnan(values)
        at = places[own] + 0.5 * ((i + 0.5) / len(labels) - 0.5)
        ax.vlines(at, low[own], high[own], color=line(i)["color"], linewidth=1.2)
        ax.plot(at, values[own], label=label or None, **{**points(i), "markerfacecolor": "white", "markersize": 5})
    step = len(ticks) // 25 + 1
    ax.set_xticks(range(0, len(ticks), step), ticks[::step], rotation=90 * (sum(map(len, ticks[::step])) > 50))
    return finish(ax, plain(list(fits.keys)[-1]) if fits.keys else "Series", name, "best")
