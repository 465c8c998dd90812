"""Pictures of results: moments, threshold profiles and parameters by group."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma

from .._inference.describe import Description, describe
from .._results.attributes import options_of
from .._results.fits import Fits
from .._support.arguments import choose
from .._support.array_types import Floats
from ._style import COLOURS, DATA, LIGHT, finish, legend_beside, line, new_axes, plain, points

# These families have no shape, so each is one point: its squared skewness and its kurtosis. Then comes its marker.
MOMENT_POINTS = {"normal": (0, 3, "s"), "Rayleigh": (0.3983, 3.2451, "D"), "exponential": (4, 9, "^")}
CRITERIA = {"aic": "AIC", "bic": "BIC", "loglik": "Log-likelihood", "objective": "Objective"}
# These were chosen by eye.
TICKS_BEFORE_THINNING = 25
CHARACTERS_ACROSS = 50  # Tick labels that are longer than this in all are turned upright.
DODGE_WIDTH = 0.5  # The series at one tick are spread over this share of the distance to the next.
WIDE_DODGE_WIDTH = 0.75
MANY_SERIES = 6  # From this many on, the series get the wider spread and a legend outside the axes.


def _weibull_moments() -> tuple[Floats, Floats]:
    """Returns the squared skewness and the kurtosis for shapes up to 3.6, where the skewness is about 0."""
    shapes = np.geomspace(0.4, 3.6, 200)
    m1, m2, m3, m4 = (gamma(1 + order / shapes) for order in (1, 2, 3, 4))  # the raw moments at a scale of 1
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return third**2 / variance**3, fourth / variance**2


def _moment_curves() -> dict[str, tuple[Any, Any]]:
    """Returns each family's squared skewness and kurtosis, as its shape varies."""
    squared_skewness = np.array([0, 200])  # The gamma's curve is straight, so two points draw it.
    w = np.exp(np.linspace(0, 1.3, 200) ** 2)  # exp(sdlog^2)
    return {
        "Weibull": _weibull_moments(),
        "gamma": (squared_skewness, 3 + 1.5 * squared_skewness),
        "lognormal": ((w + 2) ** 2 * (w - 1), w**4 + 2 * w**3 + 3 * w**2 - 3),
    }


def cullen_frey(x: ArrayLike | Description, *, ax: Any = None) -> Any:
    """Draws the sample's skewness and kurtosis among the families'. `x` is the data, or the result of `describe`."""
    summary = x if isinstance(x, Description) else describe(x)
    ax = new_axes(ax)
    squared_skewness = np.square(summary.skewness)
    resampled = np.square(summary.boot_skewness)
    # The axes reach at least to the exponential, and the kurtosis grows downwards.
    right = 1.1 * np.nanmax([4, squared_skewness, *resampled])
    bottom = 1.1 * np.nanmax([9.5, summary.kurtosis, *summary.boot_kurtosis])
    # The beta family lies between the least possible kurtosis, 1 + skewness^2, and the gamma's line.
    ax.fill_between([0, right], [1, 1 + right], [3, 3 + 1.5 * right], color=LIGHT, alpha=0.5, linewidth=0, label="beta")
    for i, (name, curve) in enumerate(_moment_curves().items()):
        ax.plot(*curve, label=name, **line(i))
    for name, (across, kurtosis, marker) in MOMENT_POINTS.items():
        ax.plot(across, kurtosis, marker, color=DATA, markerfacecolor="white", label=name)
    if len(summary.boot_kurtosis):
        ax.plot(resampled, summary.boot_kurtosis, ".", color=COLOURS[4], markersize=2, label="resamples")
    ax.plot(squared_skewness, summary.kurtosis, "*", color="black", markersize=11, label="sample")
    ax.set(xlim=(-0.02 * right, right), ylim=(bottom, 1))
    return finish(ax, "Squared skewness", "Kurtosis", "lower left")


def threshold_profile(
    profiles: Fits | Sequence[Fits], *, by: Literal["aic", "bic", "loglik", "objective"] = "aic", ax: Any = None
) -> Any:
    """Draws the criterion `by` against the threshold for results of `profile_threshold`, and marks the best."""
    criterion = choose("by", by, CRITERIA)
    ax = new_axes(ax)
    for i, fits in enumerate([profiles] if isinstance(profiles, Fits) else profiles):
        if "threshold" not in fits.params:
            raise ValueError("these fits have no threshold; pass the result of profile_threshold")
        order = np.argsort(fits.params["threshold"])
        thresholds = fits.params["threshold"][order]
        values = getattr(fits, criterion)[order]
        ax.plot(thresholds, values, label=f"{fits.dist} {fits.method}", **line(i))
        if np.isfinite(values).any():
            best = np.nanargmax(values) if criterion == "loglik" else np.nanargmin(values)
            ax.plot(thresholds[best], values[best], **{**points(i), "markersize": 8})
    ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, "Threshold", CRITERIA[criterion], "best")


def _series_and_ticks(fits: Fits) -> tuple[Any, list[str]]:
    """Returns for each fit the label of its series, and that of its tick, which is its last key."""
    keys = fits.keys or {"": np.arange(len(fits))}
    *other_keys, last_key = ([plain(label) for label in labels] for labels in keys.values())
    if not other_keys:
        return np.array([""] * len(fits)), last_key
    return np.array([", ".join(parts) for parts in zip(*other_keys, strict=True)]), last_key


def label_ticks(ax: Any, ticks: list[str], most: int = TICKS_BEFORE_THINNING) -> None:
    step = len(ticks) // most + 1
    shown = ticks[::step]
    is_crowded = sum(map(len, shown)) > CHARACTERS_ACROSS
    ax.set_xticks(range(0, len(ticks), step), shown, rotation=90 if is_crowded else 0)


def parameters(
    fits: Fits, name: str | None = None, *, intervals: Iterable[ArrayLike] | None = None, ax: Any = None
) -> Any:
    """Draws one parameter (the first by default) by group, with 95% intervals.

    The last key runs along the axis, and any others make separate series. `intervals` is (low, high) arrays to draw
    in place of `confint()`, such as a bootstrap gives. Fits that are not "ok" are left blank.
    """
    name = choose("name", name or next(iter(fits.params)), fits.params)
    ax = new_axes(ax)
    if len(fits.shape) != 1:
        raise ValueError(f"the batch has shape {fits.shape}; index it down to one axis")
    series, tick_of_each = _series_and_ticks(fits)
    ticks = list(dict.fromkeys(tick_of_each))
    if all(tick.isdigit() for tick in ticks):
        ticks.sort(key=int)
    places = np.array([ticks.index(label) for label in tick_of_each])
    values = np.where(fits.status == "ok", fits.params[name], np.nan)
    low, high = map(np.asarray, fits.confint()[name] if intervals is None else intervals)
    labels = list(dict.fromkeys(series))
    is_crowded = len(labels) >= MANY_SERIES
    dodge = WIDE_DODGE_WIDTH if is_crowded else DODGE_WIDTH
    for i, label in enumerate(labels):
        own = (series == label) & ~np.isnan(values)
        at = places[own] + dodge * ((i + 0.5) / len(labels) - 0.5)
        ax.vlines(at, low[own], high[own], color=line(i)["color"], linewidth=1.2)
        ax.plot(at, values[own], label=label or None, **{**points(i, hollow="white"), "markersize": 5})
    label_ticks(ax, ticks)
    if is_crowded:
        legend_beside(ax, len(labels))
    x_label = plain(list(fits.keys)[-1]) if fits.keys else "Series"
    return finish(ax, x_label, options_of(fits).family.parameter_title(name), None if is_crowded else "best")
