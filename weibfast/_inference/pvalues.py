"""P-values by a parametric bootstrap that records and fits each replicate as the data were."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._core.batch_tasks import STATISTICS, Judge
from .._fitting.batches import run_batch
from .._model.methods import METHODS
from .._model.options import Options
from .._model.validation import validate
from .._results.attributes import calm_edge, options_of, replicate_options, rows_of
from .._results.doubts import SHORT_RECORD, about_some, warn_of, warn_of_autocorrelation
from .._results.fits import Fit, result_of
from .._results.rows import FitRows
from .._support.array_types import Floats, Seed
from .advice import recording_remedy
from .dependence import Autoregression, autoregression
from .replicates import parametric, replicate, sample_size
from .rounding import RoundingGrid, grid_of, recorded_grid

TESTED = ("ks", "cvm", "ad", "chisq", "lr")
# These are rules of thumb.
TIE_TOLERANCE = 1e-9  # Statistics this close, relatively, differ only by rounding error.
STEP_TOLERANCE = 1e-6  # A calm limit within this share of a step below a rounded value counts as that value.
MOST_TRUNCATED = 0.9  # A truncated fit that puts a larger share among the calms is not believed.
LEAST_KEPT = 0.01  # This keeps a replicate within 100 times the size of the data.
# With a fitted threshold, dropping this share of calms about halves the power against a gamma in 2,000 values.
CALMS_THAT_COST_POWER = 0.005


@dataclass(frozen=True)
class PvalueSettings:
    """The arguments of `gof` that shape the replicates."""

    n_boot: int
    resolution: float | None
    serial: bool
    breaks: Floats | None
    rng: Seed
    workers: int


def statistics_in(rows: FitRows) -> dict[str, Floats]:
    """Returns the statistics that the core's `Judge` wrote after each fit."""
    return dict(zip(STATISTICS, np.moveaxis(rows.appendix, -1, 0), strict=True))


def warn_of_short_records(is_short: Any) -> None:
    """Warns of records too short to show their dependence, given a flag for one series or an array for a batch."""
    if np.any(is_short):
        warn_of({"short_record": about_some(SHORT_RECORD, is_short, {}) if np.size(is_short) > 1 else SHORT_RECORD})


def notes_on_power(options: Options, rows: FitRows) -> list[str]:
    """Returns a sentence if dropped calms leave the p-values of a fitted threshold little power, or else nothing.

    The threshold then settles at the calm limit. That misfit is in every replicate too, and it drowns any other.
    """
    if options.threshold != "fit" or options.calm_policy != "drop":
        return []
    is_weak = rows.n_calm > CALMS_THAT_COST_POWER * (rows.n + rows.n_calm)
    if not is_weak.any():
        return []
    which = "" if is_weak.size == 1 else f" of {is_weak.sum():,} of {is_weak.size:,} fits"
    return [
        f"the p-values{which} have little or no power, because the threshold is fitted and the calms are dropped, "
        f"so a large one does not support the model; {recording_remedy(options)}"
    ]


def pvalue(observed: float, replicates: Floats) -> float:
    """Returns the share of statistics that are at least as large as the observed one, counting that one too."""
    if np.isnan(observed) or not len(replicates):
        return np.nan
    # The tolerance is a factor because the statistic may be infinite.
    as_large = replicates >= observed * (1 - np.copysign(TIE_TOLERANCE, observed))
    return float((1 + as_large.sum()) / (1 + len(replicates)))


def _underlying_distribution(
    fit: Fit, x: Floats, weights: Floats | None, grid: RoundingGrid | None
) -> tuple[Fit, float]:
    """Returns the distribution before rounding and the loss of calms, and its share of calms.

    A fit that ignores those two is biased, and replicates of it would lose fewer values than the data did. This is
    the likelihood fit to the truncated data, or the fit itself for a family that has no likelihood fit.
    """
    options = options_of(fit)
    calm = max(options.calm, np.nan_to_num(fit.recording.calm))
    limit = calm
    if grid:
        # Speeds up to half a step above the highest calm reading are rounded down to it.
        highest_calm_place = np.floor((calm - grid.offset) / grid.step + STEP_TOLERANCE)
        limit = grid.offset + grid.step * (highest_calm_place + 0.5)
    if options.source != "parameters" and METHODS["mle"].serves(options.dist):
        truncating = validate(
            fit.dist,
            {
                "calm": calm,
                "calm_policy": "truncate",
                "resolution": grid.step if grid else None,
                "threshold": options.threshold,
                "threshold_bounds": options.threshold_bounds,
                "fixed": dict(options.fixed or ()),
            },
        )
        kept = x > calm_edge(fit)
        values = grid.nominal(x[kept]) if grid else x[kept]
        row = truncating.plan.fit(values, None if weights is None else weights[kept])
        underlying = Fit(replace(truncating, calm_policy="drop"), row)
        if underlying.status in ("ok", "boundary", "unbounded") and underlying.cdf(limit) <= MOST_TRUNCATED:
            fit = underlying
    return fit, float(fit.cdf(max(limit, 0)))


def _statistics(
    fit: Fit,
    x: Floats,
    weights: Floats | None,
    grid: RoundingGrid | None,
    dependence: Autoregression | None,
    settings: PvalueSettings,
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Returns the statistics of the data, and those of each replicate that could be refitted."""
    options = replicate_options(fit)
    counted = (x > calm_edge(fit)) | (options.censors & (x >= 0))
    n = sample_size(counted.sum() if weights is None else weights[counted].sum())
    distribution = fit
    drops_calms = options.of_speeds and options.calm_policy == "drop"
    if drops_calms and (grid or fit.recording.calm > 0 or options.family.whole_line):
        # The replicates will lose their calms too, so they start with more values.
        distribution, calm_share = _underlying_distribution(fit, x, weights, grid)
        n = round(n / max(1 - calm_share, LEAST_KEPT))
    sampler = parametric(distribution, n, grid, dependence, for_ranking=True)

    make_judge = partial(
        Judge, options.plan_arguments("known"), settings.breaks, 1, replicates=True, rounded=grid is not None
    )
    judge = make_judge(refit=bool(options.estimated))
    observed = rows_of(fit).followed_by(len(STATISTICS))
    rows = FitRows.stack([observed] * settings.n_boot)
    run_batch(make_judge(), x[None], None if weights is None else weights[None], out=observed.array)

    def job(rng: np.random.Generator, piece: slice) -> None:
        values, counts = sampler(rng, piece.stop - piece.start)
        if options.saturation:
            np.minimum(values, options.saturation, out=values)
        run_batch(judge, values, counts, out=rows[piece].array)

    replicate(settings.n_boot, n, settings.rng, settings.workers, job)
    # A threshold at its limit still gives the best distance of the family, so such replicates count.
    usable = (statistics_in(rows)["status"] == 0) & ~rows.has_status("not_converged")
    return statistics_in(observed), statistics_in(rows[usable])


def simulate_pvalues(
    options: Options, rows: FitRows, found: Mapping[str, Floats], series: Iterable[Any], settings: PvalueSettings
) -> tuple[dict[str, Floats], Any, Floats]:
    """Returns the p-values, the numbers of failed replicates and the rounding steps, in the shape of the batch."""
    shape = rows.shape
    pvalues = {name: np.full(shape, np.nan) for name in TESTED if settings.n_boot}
    failed = np.zeros(shape, np.int64)
    steps = np.full(shape, np.nan)
    if not settings.n_boot:
        if settings.serial or settings.resolution is not None:
            raise ValueError("serial and resolution shape the replicates, so they need n_boot")
        return pvalues, failed, steps
    if options.source in ("classes", "intervals"):
        raise ValueError(
            f"p-values of a fit to {options.source} need its data as weibfast.Binned or weibfast.Intervals"
        )
    if options.censors and options.estimator.name != "mle":
        raise ValueError(f"method {options.method!r} has p-values only with calm_policy='drop'")
    settings = replace(settings, rng=np.random.default_rng(settings.rng))
    is_short = np.zeros(shape, bool)
    for at, (values, counts) in zip(np.ndindex(shape), series, strict=True):
        if np.isnan(found["ks"][at]):
            continue
        is_serial = settings.serial or (bool(options.errors) and counts is None)
        if settings.serial and counts is not None:
            raise ValueError("serial needs the values in time order, without weights")
        x = np.asarray(values, np.float64)
        weights = None if counts is None else np.asarray(counts, np.float64)
        fit = result_of(options, rows[at])
        follows_fit = options.as_recorded and settings.resolution is None
        grid = grid_of(fit, x, weights) if follows_fit else recorded_grid(settings.resolution, x, weights)
        dependence = autoregression(x) if is_serial else None
        is_short[at] = bool(dependence and dependence.is_too_short)
        observed, statistics = _statistics(fit, x, weights, grid, dependence, settings)
        failed[at] = settings.n_boot - len(statistics["ks"])
        steps[at] = grid.step if grid else np.nan
        for name in TESTED:
            pvalues[name][at] = pvalue(float(observed[name]), statistics[name])
    warn_of_short_records(is_short)
    if not settings.serial:
        warn_of_autocorrelation(rows[0] if shape == (1,) else rows)
    return pvalues, failed, steps
