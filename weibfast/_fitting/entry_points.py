"""Fitting one series, many series, or groups of rows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._model.options import FitOptions, Options
from .._model.record_layout import DOUBTS, N_MISSING, STATUS, STRAY
from .._model.validation import rules_of, validate
from .._results.fits import Fit, Fits
from .._support.array_types import Floats
from .._support.errors import FitError
from .._support.threads import worker_count
from .alignment import aligned, axis_number, with_weights
from .arrays import as_native, as_real, is_dask
from .batches import run_groups, run_rows
from .diagnosis import refuse_failure, refuse_missing, warn_of_batch, warn_of_doubts, warn_of_few
from .keys import find_groups
from .levels import blank_rows, find_recordings

if TYPE_CHECKING:
    from typing_extensions import Unpack

LONGEST_COPIED = 1 << 28


def fit(x: Any, dist: str = "weibull", *, weights: Any = None, workers: int = 1, **options: Unpack[FitOptions]) -> Fit:
    """Fits a distribution to one series of speeds.

    Parameters
    ----------
    x : array-like
        The speeds, in any unit. NaN and masked values are left out and counted.
    dist : str
        "weibull", "rayleigh", "gamma", "lnorm" (also "lognormal"), "exp", "llogis", "gengamma" or "weibull_mixture";
        or on the whole line, where zeros and negative values are data unless `calm` is given, "norm", "logis", "gumbel"
        or "gev".
    weights : array-like, optional
        How many times each value counts. They need not be whole, except for methods that rank the values.
    workers : int
        Threads for a batch, or -1 for all cores. One series always runs on one.
    method : str
        "mle" (default), "mme", "mge", "qme", "lmom" or "mse"; for the Weibull also "lsm", "wlsm", "empirical", "lysen",
        "power_density", "energy_pattern", "modified_mle", "graphical" or "wasp".
    distance : str
        For "mge": "AD" (default), "ADR", "ADL", "AD2", "AD2R", "AD2L", "CvM" or "KS".
    probs : sequence of float
        For "qme": one probability for each free parameter. The default is the quartiles, or the median.
    positions : "mean" (default), "median" or "hazen"
        The plotting positions of "lsm" and "wlsm".
    bin_width : float
        The class width of "modified_mle", "graphical" and "wasp"; 1 by default.
    fixed : mapping
        A parameter to hold, such as {"shape": 2}.
    threshold : float or "fit"
        Fits the family to x - threshold, or estimates the threshold too ("mle", "mge" and "mse").
    threshold_bounds : (low, high)
        Limits for a fitted threshold, with None for an open end.
    calm : float
        Values at or below it are calms; 0 by default.
    calm_policy : "drop", "censor" or "truncate"
        Calms are counted, and then left out (the default), taken to lie somewhere in [0, calm], or left out with the
        likelihood allowing for that, so that the fit is the law of all values.
    nan_policy : "omit" (default) or "raise"
    resolution : float
        For "mle": the step that the values were rounded to. Each then stands for its rounding interval.
    recording : "auto", optional
        For "mle": finds the rounding step and the calm limit, and fits with both, censoring the calms by default.
        A stated `resolution` or `calm` wins. `Fit.recording` says what was used.
    errors : "independent" (default) or "serial"
        For "mle" and the moment methods: "serial" gives `se`, `cov` and `confint()` that allow for autocorrelation.
        The values must then be in time order, with gaps as NaN. `Fit.n_effective` says what they are worth.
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


def _record(options: Options, values: NDArray[Any], weights: NDArray[Any] | None) -> list[float]:
    return options.plan.fit(values, weights)


def _long_record(options: Options, values: NDArray[Any], weights: NDArray[Any] | None) -> list[float]:
    """Through a summary if that can serve, because working copies of the series might not fit in memory."""
    from .summary import SummaryError, summary_of, summary_rules

    try:
        if options.bounded_in_memory:
            return summary_of(values, weights, summary_rules(options, options.as_recorded)).record(options)
    except FitError as error:
        return options.layout.blank(error.status)
    except SummaryError:
        pass
    return _record(options, as_native(values), None if weights is None else as_native(weights))


def fit_with(options: Options, x: Any, weights: Any = None, quiet: bool = False) -> Fit:
    """`quiet` keeps the errors but not the warnings, for data that have been fitted before."""
    values, weights = with_weights(x, weights)
    record = (_long_record if len(values) > LONGEST_COPIED else _record)(options, values, weights)
    if record[STATUS] or record[STRAY] or record[N_MISSING] or record[DOUBTS]:
        refuse_failure(record, values, weights, options)
        if not quiet:
            warn_of_doubts(record, options)
    return Fit(options, record)


def check_speeds(x: Any, weights: Any = None, **rules: Any) -> Fit:
    """Raises as `fit` would. The result, a Rayleigh fit that any sample has, holds the counts."""
    return fit_with(validate("rayleigh", rules), x, weights, quiet=True)


def check_values(x: Any, weights: Any, options: Options) -> Fit:
    """The same for a model's own calms, which on the whole line may be none."""
    return fit_with(rules_of(options), x, weights, quiet=True)


def as_rows(x: Any, weights: Any, axis: int | str) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """Views with the series along the last of at least two axes."""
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


def checked_batch(options: Options, records: Floats, keys: dict[str, Any] | None = None) -> Fits:
    if options.nan_policy == "raise" and records[..., N_MISSING].any():
        raise refuse_missing(records[..., N_MISSING].sum())
    warn_of_batch(records[..., STRAY], records[..., DOUBTS])
    return Fits(options, records, keys)


def fit_many(
    x: Any,
    dist: str = "weibull",
    *,
    axis: int | str = -1,
    weights: Any = None,
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> Fits:
    """Fits every series that lies along `axis` of an array, without copying the array.

    The batch has the shape of the other axes. `weights` has the shape of `x`, or is one series that serves all.
    For labelled data, `axis` may be a dimension's name, and weights are aligned by label.
    A bad series gives a row of NaN with its status. The options are those of `fit`.
    """
    settings = validate(dist, options)
    (rows, counts), threads = as_rows(x, weights, axis), worker_count(workers)
    if rows.shape[-1] <= LONGEST_COPIED:
        return checked_batch(settings, run_rows(settings.plan, rows, counts, threads))
    places = np.ndindex(rows.shape[:-1])
    records = [_long_record(settings, rows[at], None if counts is None else counts[at]) for at in places]
    return checked_batch(settings, np.reshape(records, (*rows.shape[:-1], settings.layout.width)))


def fit_groups(
    x: Any, keys: Any, dist: str = "weibull", *, weights: Any = None, workers: int = 1, **options: Unpack[FitOptions]
) -> Fits:
    """Fits each group of rows that share their keys. The rows need not be sorted.

    `keys` is one array (then named "group"), a dict of arrays or a data frame. Rows whose key is missing form a
    group of their own, which comes last. Dask series and frames are fitted partition by partition.
    With `recording="auto"`, a group has the recording of all the rows unless its own values plainly show another.
    The options are those of `fit`.
    """
    settings, threads = validate(dist, options), worker_count(workers)
    if is_dask(x):
        from .partitions import fit_partitions

        return checked_batch(settings, *fit_partitions(settings, x, keys, weights))
    values, weights = with_weights(x, weights)
    groups = find_groups(keys, len(values), x)
    arranged_weights = None if weights is None else groups.arrange(weights)
    rows = None
    if settings.recording:
        rows = blank_rows(settings, groups.lengths.shape, find_recordings(settings, values, weights))
    plan = settings.plan_for("inherited")
    records = run_groups(plan, groups.arrange(values), arranged_weights, groups.lengths, threads, rows)
    if weights is None:  # a sum of weights need not count anything
        warn_of_few(records[groups.order], groups.keys)
    return checked_batch(settings, records[groups.order], groups.keys)
