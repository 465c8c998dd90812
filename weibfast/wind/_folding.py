"""A climate as one plain Weibull for each sector, for tools that have no place for calms."""

from math import gamma

import numpy as np

from .._results.attributes import options_of, seen_law
from .._results.fits import Fit, Fits
from .._support.array_types import Floats
from .._support.warning import warn
from ._curves import GENERIC_CURVES, Curve

EMPIRICAL_EXPONENT = 1.086  # The empirical method estimates the shape as (mean / sd)^1.086.
# The rest are rules of thumb.
ENERGY_TOLERANCE = 0.01  # An energy that is off by a larger share brings a warning.
NEVER_TURNS = 1e-9  # A turbine with a smaller capacity factor has no say in the fit.
OWN_CURVE_WEIGHT = 1e4  # The user's turbine outweighs the power density so far that its energy is all but exact.
SHAPE_ANCHOR = 1e-6  # This slight pull towards the starting shape decides it where the energies do not.
SEARCH_RADIUS = 2  # The logs of shape and scale stay this near to their start.


def _energies(fit: Fit, curves: tuple[Curve, ...]) -> Floats:
    """Returns the mean cube of the speed, and then the mean power of each turbine."""
    distribution = seen_law(fit)
    return np.array([distribution.mean_cube(), *(distribution.mean_of_curve(*curve) for curve in curves)])


def _weibull(logs: Floats) -> Fit:
    shape, scale = np.exp(logs)
    return Fit.from_params("weibull", shape=shape, scale=scale)


def _starting_logs(fit: Fit, mean_cube: float) -> Floats:
    """Returns the logs of the empirical method's shape, and of the scale that then gives this mean cube."""
    shape = 2.0
    if np.isfinite(fit.std()):
        shape = float(np.clip((fit.mean() / fit.std()) ** EMPIRICAL_EXPONENT, 0.5, 20))
    scale = (mean_cube / gamma(1 + 3 / shape)) ** (1 / 3)
    return np.log([shape, scale])


def _folded(fit: Fit, windy: float, curves: tuple[Curve, ...], weights: Floats) -> tuple[Floats, Floats]:
    """Returns the shape and scale whose energies are nearest to those of a fit with its calms, and the fit's energies.

    `windy` is the share of the time that is not calm, and `weights` has one value for each energy.
    """
    from scipy.optimize import least_squares

    wanted = windy * _energies(fit, curves)
    rated_powers = [power.max() for _, power in curves]
    counted = wanted > NEVER_TURNS * np.array([0, *rated_powers])
    start = _starting_logs(fit, wanted[0])
    if not np.isfinite(start).all():
        raise ValueError("this distribution's tail is so heavy that its power is infinite; fit another family")

    def residuals(logs: Floats) -> Floats:
        energies = np.maximum(_energies(_weibull(logs), curves), 1e-300)  # The floor keeps their logs finite.
        misses = weights[counted] * np.log(energies[counted] / wanted[counted])
        return np.append(misses, SHAPE_ANCHOR * (logs[0] - start[0]))

    bounds = start - SEARCH_RADIUS, start + SEARCH_RADIUS
    best = least_squares(residuals, start, bounds=bounds, xtol=1e-12, ftol=1e-12)
    return np.exp(best.x), wanted


def is_plain_weibull(fits: Fits) -> bool:
    return fits.dist in ("weibull", "rayleigh") and options_of(fits).threshold == 0


def shapes_and_scales(fits: Fits) -> Floats:
    """Returns the two as the rows of an array. A Rayleigh distribution has the shape 2."""
    return np.array([fits.params.get("shape", np.full(fits.shape, 2.0)), fits.params["scale"]])


def folded_weibulls(fits: Fits, shares: Floats, curve: Curve | None) -> Floats:
    """Returns shapes and scales, in two rows, for sectors in m/s whose `shares` of the time leave the calms out."""
    windy = float(shares.sum())
    has_no_calms = windy > 1 - 1e-12
    if is_plain_weibull(fits) and has_no_calms and not seen_law(fits).log_share.any():
        return shapes_and_scales(fits)
    curves = (curve,) if curve else GENERIC_CURVES
    weights = np.array([1.0, OWN_CURVE_WEIGHT]) if curve else np.ones(1 + len(curves))

    found = np.full((2, len(shares)), np.nan)
    true_energies = np.zeros(len(weights))
    folded_energies = np.zeros(len(weights))
    for sector in np.flatnonzero(shares):
        found[:, sector], energies = _folded(fits[sector], windy, curves, weights)
        true_energies += shares[sector] * energies
        folded_energies += shares[sector] * _energies(_weibull(np.log(found[:, sector])), curves)

    with np.errstate(invalid="ignore"):
        misses = np.abs(folded_energies / true_energies - 1)
        if curve:
            misses = misses[1:]  # The power density was given up for the sake of this turbine.
        worst = np.nanmax(misses, initial=0)
    if worst > ENERGY_TOLERANCE:
        way_out = ", or fit with recording='auto'" if windy < 1 and not options_of(fits).truncates else ""
        warn(
            f"this format has no place for calms, and no Weibull can stand for them exactly, so an energy can "
            f"be off by {worst:.1%}; "
            f"pass power_curve to keep that of your turbine{way_out}"
        )
    return found
