"""Fitting one series, many series, or groups of rows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._model.family import Dist
from .._model.options import FitOptions, Options
from .._model.validation import validate
from .._results.fits import Fit, Fits, needs_no_word
from .._results.rows import FitRows
from .._support.errors import FitError
from .._support.threads import worker_count
from .alignment import aligned, axis_number, batch_labels, with_weights
from .arrays import as_native, as_real, is_dask
from .batches import run_batch
from .diagnosis import checked, checked_batch
from .keys import Keys, find_groups

if TYPE_CHECKING:
    from typing_extensions import Unpack

LONGEST_COPIED = 1 << 28  # Each working copy of a series this long takes 2 GiB.


def fit(
    x: ArrayLike,
    dist: Dist = "weibull",
    *,
    weights: ArrayLike | None = None,
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> Fit:
    """Fits a distribution to one series of speeds.

    Parameters
    ----------
    x : array-like
        The speeds, in any unit. NaN and masked values are left out and counted.
    dist : str or SciPy distribution
        "weibull", "rayleigh", "gamma", "lnorm" (also "lognormal"), "exp", "llogis", "gengamma", "burr", "nakagami" or
        "weibull_mixture"; or on the whole line, where zeros and negative values are data unless `calm` is given,
        "norm", "logis", "gumbel", "gev", "gpd", "kappa" or "wakeby". Any continuous SciPy distribution also serves,
        but slowly.
    weights : array-like, optional
        How many times each value counts. They need not be whole, except for methods that rank the values.
    workers : int
        Threads for a batch, or -1 for all cores. One series always runs on one.
    method : str
        "mle" (default), "mme", "mge", "qme", "lmom" or "mse"; for the Weibull also "lsm", "wlsm", "empirical", "lysen",
        "power_density", "energy_pattern", "modified_mle", "graphical", "wasp", "histogram", "equivalent_energy",
        "chisq", "log_moments" or "quartiles". The Wakeby has only "lmom".
    distance : str
        For "mge": "AD" (default), "ADR", "ADL", "AD2", "AD2R", "AD2L", "CvM" or "KS".
    probs : sequence of float
        For "qme": one probability for each free parameter. The default is the quartiles, or the median.
    positions : "mean" (default), "median" or "hazen"
        The plotting positions of "lsm" and "wlsm".
    bin_width : float
        The class width of the methods that count the values into classes; 1 by default.
    fixed : mapping
        A parameter to hold, such as {"shape": 2}.
    threshold : float or "fit"
        Fits the family to x - threshold, or estimates the threshold too ("mle", "mge", "mse" and "lmom").
    threshold_bounds : (low, high)
        Limits for a fitted threshold, with None for an open end.
    calm : float
        Values at or below it are calms; 0 by default.
    calm_policy : "drop", "censor" or "truncate"
        Calms are counted, and then left out (the default), taken to lie somewhere in [0, calm], or left out with the
        likelihood allowing for that, so that the fit describes all the values.
    nan_policy : "omit" (default) or "raise"
    resolution : float
        For "mle": the step that the values were rounded to. Each then stands for its rounding interval.
    recording : "auto", optional
        For "mle": finds the rounding step and the calm limit, and fits with both, censoring the calms by default.
        A stated `resolution` or `calm` wins. `Fit.recording` says what was used.
    errors : "independent" (default) or "serial"
        For "mle" and the moment methods: "serial" gives `se`, `cov` and `confint()` that allow for autocorrelation.
        The values must then be in time order, with gaps as NaN. `Fit.n_effective` says what they are worth.
    screen : bool
        Leaves out the damage that `weibfast.screen` finds, and counts it in `Fit.n_screened`. "mle" also censors the
        values at a ceiling. The values must be in time order.
    solver : "auto" (default), "wegstein", "newton" or "newton_profile"
        How the Weibull shape is found. "newton" moves scale and shape together; "newton_profile" the shape alone.
    start : float, sequence or mapping
        A starting shape, or parameters. None is ever needed.
    tol, max_iter, relaxation : float, int, float
        The relative step at which to stop (1e-12), the most steps (500), and the share of a Newton step to take (1).

    Raises
    ------
    FitError
        If the data are empty, degenerate or invalid. Other statuses give a FitWarning.
    """
    if workers != 1:
        worker_count(workers)
    return fit_with(validate(dist, options), x, weights)


def _fit_long(options: Options, values: NDArray[Any], weights: NDArray[Any] | None) -> list[float]:
    """Fits through a summary if that can serve, because working copies of the series might not fit in memory."""
    from .parts import PartFitter
    from .summary import SummaryError, summary_of, summary_rules

    try:
        if options.bounded_in_memory:
            summary = summary_of(values, weights, summary_rules(options, options.as_recorded))
            return summary.fit(PartFitter(options)).array.tolist()
    except FitError as error:
        return FitRows.blank(options.family, status=error.status).array.tolist()
    except SummaryError:
        pass
    return options.plan.fit(as_native(values), None if weights is None else as_native(weights))


def fit_quietly(options: Options, values: NDArray[Any]) -> Fit:
    """Returns the fit of a native array, whatever its status, and without a warning."""
    return Fit(options, options.plan.fit(values))


def fit_with(options: Options, x: Any, weights: Any = None) -> Fit:
    """Does what `fit` does, with options that have been validated."""
    values, weights = with_weights(x, weights)
    row = _fit_long(options, values, weights) if len(values) > LONGEST_COPIED else options.plan.fit(values, weights)
    result = Fit(options, row)
    return result if needs_no_word(options, row) else checked(result, values, weights)


def as_batch(x: Any, weights: Any, axis: int | str) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """Returns views with the series along the last of at least two axes."""
    values = as_real(x)
    axis = axis_number(x, axis, values.ndim)
    if weights is not None:
        weights = as_real(aligned(x, weights, "weights", axis), "weights")
        weights = as_native(weights) if np.ma.isMaskedArray(weights) else weights
    rows = np.moveaxis(values, axis, -1)
    if weights is not None:
        try:
            along = weights.shape == rows.shape[-1:]
            if not along and weights.ndim != values.ndim:
                raise ValueError
            weights = np.broadcast_to(weights if along else np.moveaxis(weights, axis, -1), rows.shape)
        except ValueError:
            raise ValueError(
                f"weights has shape {weights.shape}; give {values.shape} like x, or {rows.shape[-1:]} for every series"
            ) from None
    return (rows[None], None if weights is None else weights[None]) if rows.ndim == 1 else (rows, weights)


def fit_many(
    x: ArrayLike,
    dist: Dist = "weibull",
    *,
    axis: int | str = -1,
    weights: ArrayLike | None = None,
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> Fits:
    """Fits every series that lies along `axis` of an array, without copying the array.

    The batch has the shape of the other axes. `weights` has the shape of `x`, or is one series that serves all.
    For labelled data, `axis` may be a dimension's name, and weights are aligned by label.
    A bad series gives a row of NaN with its status. The options are those of `fit`.
    """
    settings = validate(dist, options)
    series, counts = as_batch(x, weights, axis)
    threads = worker_count(workers)
    labels = batch_labels(x, axis)
    if series.shape[-1] <= LONGEST_COPIED:
        return checked_batch(Fits(settings, run_batch(settings.plan, series, counts, threads), labels=labels))
    shape = series.shape[:-1]
    rows = [_fit_long(settings, series[at], None if counts is None else counts[at]) for at in np.ndindex(shape)]
    return checked_batch(Fits(settings, np.reshape(rows, (*shape, settings.plan.width)), labels=labels))


def fit_groups(
    x: ArrayLike,
    keys: Keys,
    dist: Dist = "weibull",
    *,
    weights: ArrayLike | None = None,
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> Fits:
    """Fits each group of rows that share their keys. The rows need not be sorted.

    `keys` is one array (then named "group"), a dict of arrays or a data frame. Rows whose key is missing form a
    group of their own, which comes last. Dask series and frames are fitted partition by partition.
    With `recording="auto"`, a group has the recording of all the rows unless its own values plainly show another.
    The options are those of `fit`.
    """
    from .groups import GroupedRecord, fit_grouped

    settings = validate(dist, options)
    threads = worker_count(workers)
    if is_dask(x):
        from .partitions import fit_partitions

        return checked_batch(fit_partitions(settings, x, keys, weights, threads))
    values, counts = with_weights(x, weights)
    record = GroupedRecord.of(find_groups(keys, len(values), x), values, counts, threads)
    return checked_batch(fit_grouped(settings, record))
