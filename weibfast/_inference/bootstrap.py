"""Standard errors and intervals for any method, from refitted replicates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._fitting.arrays import as_floats
from .._fitting.batches import run_rows
from .._fitting.entry_points import check_values
from .._model.options import Options, default_calm
from .._results import display
from .._results.attributes import ReadOnlyDict, options_of, records_of
from .._results.fits import Fit, Fits
from .._support.arguments import choose, number, whole_number
from .._support.array_types import Floats, Seed
from .._support.errors import warn
from .._support.threads import worker_count
from . import rounding
from .pvalues import recorded_grid
from .replicates import in_blocks, parametric, replicate, resampled, sample_size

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
    start = (options.resolution or 0.0) * fitted  # so that no value is rounded to 0
    shift, record[place] = record[place] - start, start
    low, high = (None if end is None else end - shift for end in options.threshold_bounds or (None, None))
    changes: dict[str, Any] = {"threshold_bounds": (low, high)} if fitted else {"threshold": 0.0}
    policy = "censor" if options.resolution and not options.family.whole_line else "drop"
    refit = replace(options, calm=default_calm(options.family), calm_policy=policy, **changes)
    return Fit(refit, record), refit, shift


def bootstrap(
    fit: Fit,
    x: Any,
    *,
    kind: str = "parametric",
    n_boot: int = 999,
    block_length: int | None = None,
    weights: Any = None,
    rng: Seed = None,
    workers: int = 1,
) -> Bootstrap:
    """Refits replicates of the data with the fit's own options.

    Parameters
    ----------
    x, weights
        As they were given to `fit`. For "block", x must be in time order, with its calms and gaps in place.
    kind : "parametric", "resample" or "block"
        Draws from the fitted law, from the values, or runs of successive values. Only "block" allows for
        autocorrelation, so use it for hourly records.
    block_length : int, optional
        By default it is chosen from the data's autocorrelation.
    rng, workers
        A seed or generator, and the number of threads. The result does not depend on `workers`.
    """
    if not isinstance(fit, Fit):
        raise TypeError(f"bootstrap takes one Fit and then its data, not a {type(fit).__name__}; index a batch first")
    options, kind, threads = options_of(fit), choose("kind", kind, KINDS), worker_count(workers)
    if options.source != "values":
        raise ValueError(f"this fit was made from {options.source}, but bootstrap needs one made from values")
    if block_length is not None and kind != "block":
        raise ValueError("block_length has no effect unless kind is 'block'; leave it out")
    values = as_floats(x)
    counts = None if weights is None else as_floats(weights, "weights")
    seen = check_values(values, counts, options)
    if not np.isclose(seen.n + seen.n_calm * options.censors, fit.n, rtol=1e-9):
        raise ValueError(
            f"x has {seen.n} usable values but the fit has {fit.n}; pass the x and weights it was made from"
        )

    n, refit, shift = len(values), options, 0.0
    if kind == "parametric":
        n = sample_size(fit.n)
        grid = recorded_grid(options.resolution or 0, values, counts)
        law, refit, shift = (fit, options, 0.0) if options.censors else _without_calms(fit)
        sampler = parametric(law, n, grid)
    elif kind == "resample":
        sampler = resampled(values, counts)
    else:
        block_length = rounding.block_length(values) if block_length is None else block_length
        if whole_number("block_length", block_length, 1) > max(n / 2, 1):
            raise ValueError(f"block_length must be at most half of the {n} values, not {block_length}")
        sampler = in_blocks(values, counts, block_length)
    records = np.empty((whole_number("n_boot", n_boot, 1), options.layout.width))

    def job(generator: np.random.Generator, piece: slice) -> None:
        run_rows(refit.plan, *sampler(generator, piece.stop - piece.start), out=records[piece])

    replicate(n_boot, n, rng, threads, job)
    records[:, options.layout.threshold] += shift
    result = Bootstrap(fit, Fits(options, records), kind, block_length)
    if result.n_failed > n_boot / 10:
        warn(f"{result.n_failed} of {n_boot} replicates failed and are left out, so the intervals may be too narrow")
    return result
