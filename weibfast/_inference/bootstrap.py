"""Standard errors and intervals for any method, from refitted replicates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._fitting.alignment import with_weights
from .._fitting.arrays import as_floats
from .._fitting.batches import run_rows
from .._fitting.censored import Binned, Intervals, record_of_rows, rows_in_fit, rows_of, source_of
from .._fitting.entry_points import check_values
from .._fitting.levels import blank_rows
from .._model.options import Options, default_calm
from .._model.record_layout import DOUBTS, N_CALM, RESOLUTION
from .._results import display
from .._results.attributes import ReadOnlyDict, options_of, records_of
from .._results.fits import Fit, Fits
from .._results.recording import calm_edge
from .._support.arguments import choose, number, whole_number
from .._support.array_types import Floats, Seed
from .._support.errors import warn
from .._support.threads import worker_count
from . import dependence
from .arrangement import Arrangement
from .classes import as_table, table_sampler
from .replicates import in_blocks, parametric, replicate, resampled, sample_size
from .rounding import grid_of

KINDS = ("parametric", "resample", "block")


@dataclass(frozen=True, eq=False)
class Estimate:
    """A quantity's value at the fit, and its `values` at the replicates that succeeded."""

    estimate: Any
    values: Floats

    @property
    def se(self) -> Any:
        """The standard deviation of the replicates."""
        if len(self.values) < 2:
            return self.estimate * np.nan
        size = np.maximum(np.abs(self.values).max(axis=0), np.finfo(float).tiny)  # keeps the squares in range
        return (size * (self.values / size).std(axis=0, ddof=1)).tolist()

    def confint(self, level: float = 0.95) -> tuple[Any, Any]:
        """The percentile interval (low, high)."""
        tail = (1 - number("level", level, 0, 1)) / 2
        low, high = np.quantile(self.values, [tail, 1 - tail], axis=0) if len(self.values) > 1 else (self.se, self.se)
        return (low, high) if np.ndim(low) else (float(low), float(high))

    def __repr__(self) -> str:
        return f"Estimate(estimate={self.estimate}, se={self.se}, confint={self.confint()})"


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap:
    """A fit and its replicates. Summaries leave out the replicates whose status is not "ok"."""

    fit: Fit
    replicates: Fits
    kind: str
    block_length: int | None

    @property
    def n_boot(self) -> int:
        """The number of replicates drawn."""
        return len(self.replicates)

    @property
    def n_failed(self) -> int:
        """The number of replicates whose status is not "ok"."""
        return self.n_boot - len(self._succeeded())

    def _succeeded(self) -> Fits:
        return self.replicates[self.replicates.status == "ok"]

    def _estimates(self) -> dict[str, Estimate]:
        values, free = self._succeeded().params, options_of(self.fit).estimated
        return {
            name: Estimate(at, values[name] if name in free else np.empty(0)) for name, at in self.fit.params.items()
        }

    @property
    def se(self) -> Mapping[str, float]:
        """Each parameter's standard error; NaN for a fixed one."""
        return ReadOnlyDict({name: estimate.se for name, estimate in self._estimates().items()})

    def confint(self, level: float = 0.95) -> Mapping[str, tuple[float, float]]:
        """Each parameter's percentile interval (low, high)."""
        return ReadOnlyDict({name: estimate.confint(level) for name, estimate in self._estimates().items()})

    def apply(self, function: Callable[[Fit], Any]) -> Estimate:
        """The uncertainty of any function of a fit, such as `lambda f: f.ppf(0.98)`."""
        return Estimate(function(self.fit), np.array([function(fit) for fit in self._succeeded()], np.float64))

    def _table(self) -> tuple[str, dict[str, Any]]:
        blocks = f" in blocks of {self.block_length}" * bool(self.block_length)
        title = f"{self.kind.capitalize()} bootstrap{blocks}: {self.n_boot} replicates, {self.n_failed} failed"
        low, high = zip(*self.confint().values(), strict=True)
        params = self.fit.params
        return title, {
            "": params,
            "estimate": params.values(),
            "std. error": self.se.values(),
            "2.5%": low,
            "97.5%": high,
        }

    def __repr__(self) -> str:
        return display.table_text(*self._table())

    def _repr_html_(self) -> str:
        return display.table_html(*self._table())


def _without_calms(fit: Fit) -> tuple[Fit, Options, float]:
    """The law to draw from, the options to refit with, and the shift that takes their threshold back to the fit's.

    The law already describes what was left once the calms were dropped. Replicates that lost their low values again
    would be biased twice, so the law is moved to start at 0 and no value is dropped.
    """
    options, record = options_of(fit), records_of(fit).tolist()
    place = options.layout.threshold
    fitted = options.threshold == "fit"
    step = record[RESOLUTION] if record[RESOLUTION] > 0 else None
    start = (step or 0.0) * fitted  # so that no value is rounded to 0
    shift, record[place] = record[place] - start, start
    low, high = (None if end is None else end - shift for end in options.threshold_bounds or (None, None))
    changes: dict[str, Any] = {"threshold_bounds": (low, high)} if fitted else {"threshold": 0.0}
    policy = "censor" if step and not options.family.whole_line else "drop"
    refit = replace(
        options, calm=default_calm(options.family), calm_policy=policy, resolution=step, recording=None, **changes
    )
    return Fit(refit, record), refit, shift


def _check_size(fit: Fit, usable: float) -> None:
    if not np.isclose(usable, fit.n, rtol=1e-9):
        raise ValueError(
            f"x has {usable:g} usable values but the fit has {fit.n}; pass the x and weights it was made from"
        )


def _check_same_values(fit: Fit, values: Floats, counts: Floats | None) -> None:
    options = options_of(fit)
    check_values(values, counts, options)
    used = (values > calm_edge(options, records_of(fit))) | (options.censors & (values >= 0))
    _check_size(fit, used.sum() if counts is None else counts[used].sum())


def _block_length(values: Floats, given: int | None) -> int:
    length = dependence.block_length(values) if given is None else given
    if whole_number("block_length", length, 1) > max(len(values) / 2, 1):
        raise ValueError(f"block_length must be at most half of the {len(values)} values, not {length}")
    return length


def _table_replicates(fit: Fit, data: Binned | Intervals, kind: str, count: int, rng: Seed) -> Floats:
    options, generator = options_of(fit), np.random.default_rng(rng)
    _check_size(fit, rows_in_fit(rows_of(data, options), options)[2].sum())
    sampler = table_sampler(fit, data, kind == "parametric")
    return np.array([record_of_rows(options, sampler(generator)) for _ in range(count)])


def _value_replicates(
    fit: Fit, values: Floats, counts: Floats | None, kind: str, length: int | None, count: int, rng: Seed, workers: int
) -> Floats:
    options = refit = options_of(fit)
    n, shift = len(values), 0.0
    if kind == "parametric":
        n, law = sample_size(fit.n), fit
        if options.calm_policy == "drop":
            law, refit, shift = _without_calms(fit)
        sampler = parametric(law, n, grid_of(fit, values, counts))
    else:
        sampler = in_blocks(values, counts, length) if length else resampled(values, counts)
    records, plan = blank_rows(options, (count,), records_of(fit)), refit.plan_for("known")
    records[:, DOUBTS] = 0

    def job(generator: np.random.Generator, piece: slice) -> None:
        run_rows(plan, *sampler(generator, piece.stop - piece.start), out=records[piece])
        if kind == "parametric" and not options.censors and fit.n_calm:
            # The calms that would come with this many other values, so that energy figures keep their share.
            size = piece.stop - piece.start
            records[piece, N_CALM] = generator.negative_binomial(n, n / (n + fit.n_calm), size)

    replicate(count, n, rng, workers, job)
    records[:, options.layout.threshold] += shift
    return records


def bootstrap(
    fit: Fit,
    x: Any,
    *,
    kind: str = "parametric",
    n_boot: int = 999,
    block_length: int | None = None,
    weights: Any = None,
    recording: str | None = None,
    rng: Seed = None,
    workers: int = 1,
) -> Bootstrap:
    """Refits replicates of the data with the fit's own options.

    Parameters
    ----------
    x, weights
        As they were given to `fit`. For "block", x must be in time order, with its calms and gaps in place.
        x may also be `Binned`, or `Intervals`, whose rows are always resampled.
    kind : "parametric", "resample" or "block"
        Draws from the fitted law, from the values, or runs of successive values. Only "block" allows for
        autocorrelation, so use it for hourly records.
    block_length : int, optional
        By default it is chosen from the data's autocorrelation.
    recording : "auto", optional
        First refits the model as recorded; the result's `fit` is that one. A fit made with it needs no telling.
    rng, workers
        A seed or generator, and the number of threads. The result does not depend on `workers`.
    """
    if not isinstance(fit, Fit):
        raise TypeError(f"bootstrap takes one Fit and then its data, not a {type(fit).__name__}; index a batch first")
    options, kind, threads = options_of(fit), choose("kind", kind, KINDS), worker_count(workers)
    if block_length is not None and kind != "block":
        raise ValueError("block_length has no effect unless kind is 'block'; leave it out")
    count = whole_number("n_boot", n_boot, 1)
    if options.edges and not isinstance(x, Binned | Intervals):
        x, weights = as_table(fit, x, weights)[0], None
    if options.source != source_of(x):
        raise ValueError(
            f"this fit was made from {options.source}, but x holds {source_of(x)}; pass the values, "
            "weibfast.Binned or weibfast.Intervals that it was made from"
        )
    if isinstance(x, Binned | Intervals):
        if kind == "block" or weights is not None or recording is not None:
            raise ValueError("classes and intervals have no order, and carry their own edges and weights")
        kind = kind if isinstance(x, Binned) else "resample"
        records = _table_replicates(fit, x, kind, count, rng)
    else:
        x, weights = with_weights(x, weights)
        fit = Arrangement(fit, x, weights, -1, None, threads).with_recording(recording)
        values, counts = as_floats(x), None if weights is None else as_floats(weights, "weights")
        _check_same_values(fit, values, counts)
        if kind == "block":
            block_length = _block_length(values, block_length)
        records = _value_replicates(fit, values, counts, kind, block_length, count, rng, threads)
    result = Bootstrap(fit, Fits(options_of(fit), records), kind, block_length)
    if result.n_failed > n_boot / 10:
        warn(f"{result.n_failed} of {n_boot} replicates failed and are left out, so the intervals may be too narrow")
    return result
