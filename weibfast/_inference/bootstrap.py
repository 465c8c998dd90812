"""Standard errors and intervals for any method, from refitted replicates."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._fitting.arrays import as_floats
from .._fitting.batches import run_batch
from .._fitting.censored import Binned, Intervals, bounds_in_fit, bounds_of, fit_bounds, source_of
from .._fitting.keys import Keys
from .._fitting.parts import PartFitter
from .._fitting.value_checks import calms_of, check_values
from .._model.options import Options, default_calm
from .._results.attributes import calm_edge, options_of, replicate_options, rows_of
from .._results.doubts import warn_of_autocorrelation
from .._results.fits import Fit, Fits, result_of, with_plain_figures
from .._results.rows import FitRows
from .._support.arguments import choose, whole_number
from .._support.array_types import Floats, Seed
from .._support.errors import FAILURES
from .._support.threads import worker_count
from .._support.warning import warn
from . import dependence
from .arrangement import Arrangement
from .classes import as_table, table_sampler
from .climates import Climate, ClimateBootstrap, SectorData
from .estimates import Bootstrap
from .pivots import Widening
from .pvalues import warn_of_short_records
from .replicates import in_blocks, parametric, replicate, resampled, sample_size
from .rounding import grid_of

BootstrapKind = Literal["parametric", "resample", "block"]
KINDS = get_args(BootstrapKind)
# These three are rules of thumb.
LARGE_SAMPLE = 1000  # From this size on, resampled intervals need no widening.
FEWEST_BLOCK_DF = 3  # Fewer degrees of freedom would make a block bootstrap's intervals uselessly wide.
FAILURES_ONE_IN = 10  # A larger share of failed replicates brings a warning.


def _without_calms(fit: Fit) -> tuple[Fit, Options, float]:
    """Returns the distribution to draw from, the options to refit with, and the shift back to the fit's threshold.

    The fit already describes what was left once the calms were dropped. Replicates that lost their low values again
    would be biased twice, so the distribution is moved to start at 0 and no value is dropped.
    """
    options = options_of(fit)
    row = rows_of(fit)
    step = fit.recording.resolution if fit.recording.resolution > 0 else None

    changes: dict[str, Any]
    if options.threshold == "fit":
        start = step or 0.0  # Starting one step up means that no value is rounded to 0.
        shift = float(row.threshold) - start
        bounds = options.threshold_bounds or (None, None)
        changes = {"threshold_bounds": tuple(None if end is None else end - shift for end in bounds)}
    else:
        start = 0.0
        shift = float(row.threshold)
        changes = {"threshold": 0.0}
    row.set_estimate("threshold", start)

    policy = "censor" if step and not options.family.whole_line else "drop"
    refit = replace(
        options, calm=default_calm(options.family), calm_policy=policy, resolution=step, recording=None, **changes
    )
    return result_of(refit, row), refit, shift


def _check_size(fit: Fit, usable: float) -> None:
    if not np.isclose(usable, fit.n, rtol=1e-9):
        raise ValueError(
            f"x has {usable:g} usable values but the fit has {fit.n}; pass the x and weights it was made from"
        )


def _check_same_values(fit: Fit, values: Floats, counts: Floats | None) -> None:
    options = options_of(fit)
    check_values(values, counts, calms_of(options))
    used = (values > calm_edge(fit)) | (options.censors & (values >= 0))
    _check_size(fit, used.sum() if counts is None else counts[used].sum())


def _block_length(values: Floats, given: int | None) -> int:
    length = dependence.block_length(values) if given is None else given
    if whole_number("block_length", length, 1) > max(len(values) / 2, 1):
        raise ValueError(f"block_length must be at most half of the {len(values)} values, not {length}")
    return length


@dataclass(frozen=True)
class Request:
    """The checked arguments of `bootstrap` that say how to draw."""

    kind: str
    count: int
    block_length: int | None
    rng: Seed
    workers: int


@dataclass(frozen=True)
class Replicates:
    """The refitted replicates of one series."""

    rows: FitRows
    block_length: int | None = None
    widening: Widening = field(default_factory=Widening)
    is_too_short: bool = False


def _refit_replicates(
    fit: Fit, values: Floats, counts: Floats | None, block_length: int | None, request: Request
) -> FitRows:
    """Draws replicates of one series, and returns the row of each one's fit."""
    options = options_of(fit)
    refit = options
    shift = 0.0
    n = len(values)
    if request.kind == "parametric":
        n = sample_size(fit.n)
        distribution = fit
        if options.calm_policy == "drop":
            distribution, refit, shift = _without_calms(fit)
        sampler = parametric(distribution, n, grid_of(fit, values, counts))
    elif block_length:
        sampler = in_blocks(values, counts, block_length)
    else:
        sampler = resampled(values, counts)

    fitter = PartFitter(
        replicate_options(result_of(refit, rows_of(fit))), "known", replace(rows_of(fit).recording, doubts=0)
    )
    rows = fitter.blank_rows((request.count,))
    draws_calms = request.kind == "parametric" and not options.censors and fit.n_calm

    def job(generator: np.random.Generator, piece: slice) -> None:
        size = piece.stop - piece.start
        run_batch(fitter.plan, *sampler(generator, size), out=rows[piece].array)
        if draws_calms:
            # These are the calms that would come with n other values, so that energy figures keep their share.
            rows.n_calm[piece] = generator.negative_binomial(n, n / (n + fit.n_calm), size)

    replicate(request.count, n, request.rng, request.workers, job)
    rows.set_estimate("threshold", rows.threshold + shift)
    return rows


def _widening_of_blocks(values: Floats, length: int) -> tuple[Widening, bool]:
    """Returns what blocks of this length lose of the record's dependence, and whether it is too short to show that."""
    model = dependence.autoregression(values)
    df = max(min(model.n / length, model.n_effective / 2), FEWEST_BLOCK_DF)
    return Widening(model.block_shortfall(length), df), model.is_too_short


def _draw(fit: Fit, x: ArrayLike, weights: ArrayLike | None, request: Request) -> Replicates:
    """Returns the replicates of one series, with the widening that their kind needs."""
    values = as_floats(x)
    counts = None if weights is None else as_floats(weights, "weights")
    _check_same_values(fit, values, counts)
    length = _block_length(values, request.block_length) if request.kind == "block" else None
    rows = _refit_replicates(fit, values, counts, length, request)
    if length:
        return Replicates(rows, length, *_widening_of_blocks(values, length))
    if request.kind == "resample" and 2 < fit.n < LARGE_SAMPLE:
        return Replicates(rows, widening=Widening(df=2 * fit.n))
    return Replicates(rows)


def _of_a_table(fit: Fit, table: Binned | Intervals, request: Request) -> Bootstrap:
    """Bootstraps classes or intervals. What decided the intervals is unknown, so they can only be resampled."""
    options = options_of(fit)
    kind = request.kind if isinstance(table, Binned) else "resample"
    generator = np.random.default_rng(request.rng)
    _, _, counts = bounds_in_fit(bounds_of(table, options), options)
    _check_size(fit, counts.sum())
    sampler = table_sampler(fit, table, kind == "parametric", beyond=True)
    rows = FitRows(options.family, [fit_bounds(options, sampler(generator)) for _ in range(request.count)])
    return Bootstrap(fit, result_of(options, rows), kind, None)


def _of_one(fit: Fit, data: Arrangement, request: Request) -> Bootstrap:
    drawn = _draw(fit, *data.only_series(), request)
    warn_of_short_records(drawn.is_too_short)
    return Bootstrap(fit, result_of(options_of(fit), drawn.rows), request.kind, drawn.block_length, drawn.widening)


def _of_a_batch(fits: Fits, data: Arrangement, request: Request) -> Bootstrap:
    """Bootstraps each member. One that has no fit, or too few values for its blocks, has only failed replicates."""
    options = options_of(fits)
    request = replace(request, rng=np.random.default_rng(request.rng))  # The members share one random stream.
    rows = FitRows.blank(options.family, (request.count, *fits.shape))
    lengths = np.zeros(fits.shape, int)
    factors = np.ones(fits.shape)
    df = np.full(fits.shape, np.inf)
    is_short = np.zeros(fits.shape, bool)
    for at, (values, counts) in zip(np.ndindex(fits.shape), data, strict=True):
        fit = fits[at]
        replicates = (slice(None), *at)
        if fit.status in FAILURES or len(values) < 2 * (request.block_length or 0):
            rows[replicates].set_status(fit.status if fit.status in FAILURES else "degenerate")
            continue
        drawn = _draw(fit, values, counts, request)
        rows[replicates] = drawn.rows
        lengths[at] = drawn.block_length or 0
        is_short[at] = drawn.is_too_short
        factors[at] = drawn.widening.factor
        df[at] = drawn.widening.df
    warn_of_short_records(is_short)
    blocks = lengths if request.kind == "block" else None
    return Bootstrap(fits, result_of(options, rows), request.kind, blocks, Widening(factors, df))


def _of_a_climate(climate: Climate, data: SectorData, request: Request) -> Bootstrap:
    """Bootstraps all the sectors together, so that each replicate is a climate with frequencies of its own."""
    groups = data.groups(request.workers)
    speeds = data.record.speeds
    weights = np.ones(len(speeds)) if data.record.weights is None else data.record.weights
    generator = np.random.default_rng(request.rng)
    if request.kind == "parametric":
        batch = _of_a_batch(
            data.fits, Arrangement(data.fits, groups, None, -1, None, 1), replace(request, rng=generator)
        )
        n = round(weights[~np.isnan(speeds)].sum())
        shares = generator.multinomial(n, np.append(climate.frequencies, climate.calm), request.count) / n
        return ClimateBootstrap(climate.fits, batch.replicates, request.kind, None, Widening(), climate, shares)

    length = _block_length(speeds, request.block_length) if request.kind == "block" else None
    widening, is_too_short = _widening_of_blocks(speeds, length) if length else (Widening(), False)
    warn_of_short_records(is_too_short)
    sampler = in_blocks(np.arange(len(speeds), dtype=np.float64), None, length or 1)
    options = replace(options_of(data.fits), errors=None, scrutiny="replicate")
    fitter = PartFitter(options, "known", replace(rows_of(data.fits[0]).recording, doubts=0))
    places = np.asarray(groups.times, np.intp)
    rows = []
    drawn_shares = []
    for _ in range(request.count):
        # A replicate is the same record, with each row weighted by the number of times that it was drawn.
        drawn = weights * np.bincount(sampler(generator, 1)[0][0].astype(np.intp), minlength=len(speeds))
        rows.append(replace(groups, weights=drawn[places]).fit(fitter))
        drawn_shares.append(data.shares(drawn))
    replicates = result_of(options_of(data.fits), FitRows.stack(rows))
    return ClimateBootstrap(climate.fits, replicates, request.kind, length, widening, climate, np.array(drawn_shares))


def _warn_of_failures(result: Bootstrap) -> None:
    has_many = result.n_failed > result.n_boot / FAILURES_ONE_IN
    if isinstance(result.fit, Fits):
        has_many = has_many & (result.fit.status == "ok")
    if not np.any(has_many):
        return
    if np.ndim(has_many):
        failed = f"in {has_many.sum():,} of {has_many.size:,} series, over a tenth of"
    else:
        failed = f"{result.n_failed} of"
    warn(f"{failed} {result.n_boot} replicates failed and are left out, so the intervals may be too narrow")


def bootstrap(
    fit: Fit | Fits | Climate,
    x: ArrayLike | Binned | Intervals,
    *,
    direction: ArrayLike | None = None,
    kind: BootstrapKind = "parametric",
    n_boot: int = 999,
    block_length: int | None = None,
    weights: ArrayLike | None = None,
    axis: int | str = -1,
    keys: Keys | None = None,
    recording: Literal["auto"] | None = None,
    rng: Seed = None,
    workers: int = 1,
) -> Bootstrap:
    """Refits replicates of the data with the fit's own options, for one fit or each of a batch.

    Parameters
    ----------
    x, weights, axis, keys
        As they were given to `fit`, `fit_many` or `fit_groups`. For "block", x must be in time order, with its calms
        and gaps in place. x may also be `Binned`, or `Intervals`, whose rows are always resampled.
    direction : array-like
        For `wind.Sectors`, the directions that `by_sector` was given. `apply` then takes a function of `Sectors`.
    kind : "parametric", "resample" or "block"
        Draws from the fitted distribution, from the values, or runs of successive values. Only "block" allows for
        autocorrelation, so use it for hourly records.
    block_length : int, optional
        By default it is chosen from the data's autocorrelation.
    recording : "auto", optional
        First refits the model as recorded; the result's `fit` is that one. A fit made with it needs no telling.
    rng, workers
        A seed or generator, and the number of threads. The result does not depend on `workers`.
    """
    climate = None
    if isinstance(fit, Climate):
        climate = fit
        fit = climate.fits
    elif direction is not None:
        raise ValueError("direction has no effect unless the fit is a wind.Sectors; leave it out")
    if not isinstance(fit, Fit | Fits):
        raise TypeError(f"bootstrap takes a fit and then its data, not a {type(fit).__name__} first")
    fit = with_plain_figures(fit)
    options = options_of(fit)
    chosen_kind = choose("kind", kind, KINDS)
    if block_length is not None and chosen_kind != "block":
        raise ValueError("block_length has no effect unless kind is 'block'; leave it out")
    if options.errors and chosen_kind != "block":
        warn(f"kind {chosen_kind!r} takes the values for independent, unlike the fit's own errors; use kind='block'")
    request = Request(chosen_kind, whole_number("n_boot", n_boot, 1), block_length, rng, worker_count(workers))
    if options.edges and isinstance(fit, Fit) and not isinstance(x, Binned | Intervals):
        x, _ = as_table(fit, x, weights)
        weights = None  # They are in the counts now.
    if options.source != source_of(x):
        raise ValueError(
            f"this fit was made from {options.source}, but x holds {source_of(x)}; pass the values, "
            "weibfast.Binned or weibfast.Intervals that it was made from"
        )
    if climate is not None:
        if recording is not None or keys is not None:
            raise ValueError("Sectors have their own keys and recording; give recording to by_sector instead")
        result = _of_a_climate(climate, SectorData.of(climate, x, direction, weights), request)
    elif isinstance(x, Binned | Intervals):
        if chosen_kind == "block" or weights is not None or recording is not None or not isinstance(fit, Fit):
            raise ValueError(
                "classes and intervals have no order, carry their own edges and weights, and serve one fit"
            )
        result = _of_a_table(fit, x, request)
    else:
        data = Arrangement(fit, x, weights, axis, keys, request.workers)
        fit = data.with_recording(recording)
        result = _of_one(fit, data, request) if isinstance(fit, Fit) else _of_a_batch(fit, data, request)
    _warn_of_failures(result)
    if chosen_kind != "block":
        warn_of_autocorrelation(rows_of(fit))
    return result
