"""The wind's growth with height."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._fitting.alignment import aligned
from .._fitting.arrays import as_floats
from .._fitting.damage import damage_sentences, findings_in
from .._fitting.value_checks import check_values
from .._results.attributes import options_of
from .._results.datasets import fits_if_dataset
from .._results.doubts import warn_of
from .._results.fits import Fit, Fits
from .._results.rescaling import Result, raised_to_power, rescaled
from .._support.arguments import choose, number
from .._support.array_labels import is_data_array
from .._support.array_types import Floats
from .._support.cf_values import SOURCE_HEIGHT
from .._support.units import convert
from .._support.warning import warn
from ._cells import cells_of, matched_to
from ._energy import as_speeds
from ._sectors import Sectors, height_of

PLAUSIBLE_SHEAR = -0.1, 0.7  # As a rule of thumb, an exponent outside this range points to a mistake.
# In Justus and Mikhail (1976), the shear exponent of a speed v in m/s at a height z in metres is
# (0.37 - 0.088 ln v) / (1 - 0.088 ln(z / 10)).
JUSTUS_INTERCEPT = 0.37
JUSTUS_SLOPE = 0.088
JUSTUS_HEIGHT = 10


def mean_profile(speeds: Mapping[float, Any], min_speed: float, weights: Any, screen: bool) -> tuple[Floats, Floats]:
    """Returns the logs of the heights, and the mean speed at each over the times that all of them have."""
    if not isinstance(speeds, Mapping) or len(speeds) < 2:
        raise ValueError("give the speeds at two or more heights, as in {40: speed40, 80: speed80}")
    heights = [number("a height", height, 0) for height in speeds]
    first = next(iter(speeds.values()))
    series = [
        as_floats(aligned(first, each, f"the speeds at {height:g}"), "speed")
        for height, each in zip(heights, speeds.values(), strict=True)
    ]
    lengths = {len(each) for each in series}
    if len(lengths) > 1:
        raise ValueError(f"the series have the lengths {sorted(lengths)}; give one value for each time, NaN for a gap")
    counts = None if weights is None else as_floats(aligned(first, weights, "weights"), "weights")
    if screen:  # A value at a ceiling is too low, so its time goes too.
        series = [np.where(findings_in(each, counts) == 0, each, np.nan) for each in series]
    for height, each in zip(heights, series, strict=True):
        check_values(each, counts)
        warn_of({code: f"at a height of {height:g}, {text}" for code, text in damage_sentences(each).items()})
    used = np.all(np.array(series) >= number("min_speed", min_speed, 0, closed=True), axis=0)
    if counts is not None:
        used &= counts > 0
    if not used.any():
        raise ValueError("no time has a speed at every height; check that the series overlap, or lower min_speed")
    means = np.average(np.array(series)[:, used], axis=1, weights=None if counts is None else counts[used])
    if not means.all():
        raise ValueError("at one height every concurrent speed is 0; leave that sensor out")
    return np.log(heights), means


def shear_of(log_heights: Floats, means: Floats) -> float:
    """Returns the power law's exponent for a `mean_profile`."""
    alpha = float(np.polyfit(log_heights, np.log(means), 1)[0])
    if not PLAUSIBLE_SHEAR[0] < alpha < PLAUSIBLE_SHEAR[1]:
        warn(f"a shear exponent of {alpha:.2f} is implausible; check the heights, and that all have one unit")
    return alpha


def shear(
    speeds: Mapping[float, ArrayLike], *, min_speed: float = 0.0, weights: ArrayLike | None = None, screen: bool = False
) -> float:
    """Returns the power law's exponent: the slope of ln(mean speed) on ln(height), from series by their heights.

    Only the times at which every height has a speed of at least `min_speed` count. With `screen`, neither do the
    times at which `weibfast.screen` finds damage at any height.
    """
    return shear_of(*mean_profile(speeds, min_speed, weights, screen))


def roughness_length(
    speeds: Mapping[float, ArrayLike], *, min_speed: float = 0.0, weights: ArrayLike | None = None, screen: bool = False
) -> float:
    """Returns the log law's roughness length, in the unit of the heights. The arguments are those of `shear`."""
    slope, intercept = np.polyfit(*mean_profile(speeds, min_speed, weights, screen), 1)
    if not slope > 0:
        raise ValueError("the speed does not grow with height, so the log law cannot hold; use shear")
    return float(np.exp(-intercept / slope))


def _by_justus(fit: Result, low: float, high: float, unit: str) -> Result:
    """Returns the fit at another height by Justus and Mikhail's rule, which turns each speed v into factor v^power."""
    options = options_of(fit)
    if options.dist != "weibull" or options.threshold != 0:
        raise ValueError("Justus and Mikhail's rule is for a Weibull without a threshold; give alpha or roughness")
    rise = np.log(high / low) / (1 - JUSTUS_SLOPE * np.log(low / JUSTUS_HEIGHT))
    power = 1 - JUSTUS_SLOPE * rise
    factor = np.exp(rise * (JUSTUS_INTERCEPT - JUSTUS_SLOPE * np.log(convert(1.0, unit, "m/s"))))
    return raised_to_power(fit, factor, power)


def _speed_ratio(low: float, high: float, alpha: Any, roughness: Any, cells: Any) -> Floats:
    """Returns the speed at `high` over that at `low`, by the log law if `roughness` is given, else the power law.

    `cells` is an array with the shape, and any labels, of what the ratio is to multiply.
    """
    name, given = ("alpha", alpha) if roughness is None else ("roughness", roughness)
    values = matched_to(cells, given, name)
    if roughness is None:
        if np.any(np.abs(values) >= 1):
            raise ValueError("alpha is the exponent itself, such as 1/7 over open land, and lies between -1 and 1")
        return (high / low) ** values
    if np.any((values <= 0) | (values >= min(low, high))):
        raise ValueError("roughness is a length above 0 and below both heights, such as 0.03 m over grass")
    return np.log(high / values) / np.log(low / values)


def at_height(
    fit: Fit | Fits | Sectors | ArrayLike,
    height: float,
    to_height: float,
    *,
    alpha: ArrayLike | None = None,
    roughness: ArrayLike | None = None,
    rule: Literal["justus"] | None = None,
    unit: str = "m/s",
) -> Any:
    """Returns a `Fit`, `Fits` or `Sectors`, or speeds, taken from one height to another, in metres.

    Give one of three: `alpha` for the power law, `roughness` for the log law, or `rule="justus"`. The first two may be
    arrays, with a value for each member or sector. The last is Justus and Mikhail's rule for the Weibull, which changes
    the shape too, and depends on the speeds' `unit`. Standard errors are carried along, and leave out the doubt
    about the shear itself. The share of calms stays.
    """
    low = number("height", height, 0)
    high = number("to_height", to_height, 0)
    if sum(each is not None for each in (alpha, roughness, rule)) != 1:
        raise ValueError("give exactly one of alpha (see wind.shear), roughness and rule='justus'; none is assumed")
    fit = fits_if_dataset(fit)
    if isinstance(fit, Sectors):
        height_of(fit, low)  # This refuses sectors that are known to be at another height.
        fits = at_height(fit.fits, low, high, alpha=alpha, roughness=roughness, rule=rule, unit=unit)
        return replace(fit, fits=fits, height=high)
    if not isinstance(fit, Fit | Fits):
        if rule is not None:
            raise ValueError("Justus and Mikhail's rule is for a fitted Weibull; fit first, or give alpha or roughness")
        speeds = as_speeds(fit, "at_height takes a Fit, Fits, Sectors or speeds")
        moved = speeds * _speed_ratio(low, high, alpha, roughness, speeds)
        return moved.assign_attrs({SOURCE_HEIGHT: high}) if is_data_array(moved) else moved
    result: Any = fit
    if rule is not None:
        choose("rule", rule, ["justus"])
        return _by_justus(result, low, high, unit)
    cells = cells_of(fit, alpha if roughness is None else roughness)
    return rescaled(result, _speed_ratio(low, high, alpha, roughness, cells))
