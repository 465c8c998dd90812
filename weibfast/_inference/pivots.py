"""Turning replicates of an estimate into distributions that the truth could as well have been.

A replicate errs from the fit as the fit errs from the truth, so the error is taken back from the fit, on the log scale
and with a location's error in units of the spread. In a family of location and scale, such as the Weibull's logs,
the resulting intervals of parameters and quantiles are exact at any size (a generalised pivot: Weerahandi, 1993).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model.options import Options
from .._results.attributes import holds_calms
from .._results.intervals import threshold_range
from .._results.rows import FitRows
from .._support.array_types import Floats

GOLDEN = (5**0.5 - 1) / 2  # Multiples of the golden ratio, modulo 1, cover (0, 1) evenly without random draws.
NORMAL_DF = 1e6  # From this many degrees of freedom on, Student's distribution is taken for the normal.
CALM_CORRECTION = 0.5  # This usual addition to a count keeps the odds of no calms above 0.


@dataclass(frozen=True)
class Widening:
    """What resampled replicates lack: a factor on their errors, and its degrees of freedom. Arrays for a batch."""

    factor: Any = 1.0
    df: Any = np.inf

    def factors(self, count: int) -> Floats:
        """Returns a factor for each replicate, spread so that normal deviations become Student's."""
        from scipy.special import chdtri

        shares = (np.arange(count) + 0.5) * GOLDEN % 1
        shares = shares.reshape(-1, *(1,) * np.ndim(self.df))
        df = np.minimum(self.df, NORMAL_DF)
        return self.factor * np.where(df < NORMAL_DF, np.sqrt(df / chdtri(df, shares)), 1)


def _coordinates(options: Options, rows: FitRows) -> tuple[Floats, Any]:
    """Returns the estimates mapped to the whole line, and the log of the spread. A rate becomes the log of the mean."""
    parameters = options.family.parameters
    linked = rows.estimates.copy()
    for place, parameter in enumerate(parameters):
        linked[..., place] = parameter.link(rows.estimates[..., place])
    by_role = {parameter.role: linked[..., place] for place, parameter in enumerate(parameters)}
    if "rate" in by_role:
        if "rate" in options.estimated:
            by_role["rate"][...] = by_role["shape"] - by_role["rate"]  # This writes into `linked`.
        return linked, -by_role["shape"] / 2
    if "squared_scale" in by_role:
        return linked, -by_role["shape"] / 2
    if "shape" in by_role:
        return linked, -by_role["shape"]
    if "width" in by_role:
        return linked, by_role["width"]
    return linked, by_role.get("inverse_shape", 0.0)


def _pivotal_calms(rows: FitRows, replicates: FitRows, factors: Floats) -> Floats:
    """Returns numbers of calms whose log odds deviate from the fit's by `factors` times as much as the replicates'."""
    odds = (rows.n_calm + CALM_CORRECTION) / rows.n
    replicate_odds = (replicates.n_calm + CALM_CORRECTION) / replicates.n
    calms = np.maximum(odds * (replicate_odds / odds) ** factors * replicates.n - CALM_CORRECTION, 0)
    return np.where(rows.n_calm > 0, calms, 0)


def _is_mirrored(options: Options) -> bool:
    """Returns whether errors are taken back from the fit, and not added to it.

    With many parameters the replicates lie along a curved ridge, and its mirror image holds no likely distribution.
    """
    return options.threshold != "fit" and len(options.family.parameters) <= 3


def signed_factors(options: Options, widening: Widening, count: int) -> Floats:
    """Returns the factor that turns each replicate's deviation into its pivot's."""
    return -widening.factors(count) if _is_mirrored(options) else widening.factors(count)


def pivotal_rows(options: Options, rows: FitRows, replicates: FitRows, widening: Widening) -> FitRows:
    """Returns the pivot of each replicate. The replicates have one axis more than `rows`, in front."""
    batch_shape = np.shape(widening.df) or (1,) * len(rows.shape)
    factors = signed_factors(options, widening, replicates.shape[0]).reshape(-1, *batch_shape)
    is_mirrored = _is_mirrored(options)

    result = replicates.copy()
    with np.errstate(all="ignore"):
        fitted, log_spread = _coordinates(options, rows)
        replicated, replicate_log_spreads = _coordinates(options, replicates)
        moved = {}
        for name in options.estimated:
            place = options.slots[name]
            parameter = options.family.parameter(name)
            deviation = replicated[..., place] - fitted[..., place]
            stretch = np.exp(log_spread - replicate_log_spreads) if is_mirrored and parameter.locates else 1
            moved[name] = fitted[..., place] + factors * stretch * deviation
            if parameter.role == "rate":
                # The log of the mean becomes the log of the rate again.
                moved[name] = moved.get("shape", fitted[..., 0]) - moved[name]
            result.set_estimate(name, parameter.unlink(moved[name]))
        if options.threshold == "fit":
            result.set_estimate("threshold", np.clip(result.threshold, *threshold_range(options, rows)))
        drops_calms = ~holds_calms(options, rows)
        if drops_calms.any():  # Their share counts in energy figures.
            result.n_calm = np.where(drops_calms, _pivotal_calms(rows, replicates, factors), result.n_calm)
    return result
