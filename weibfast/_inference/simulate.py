"""Monte Carlo comparison of Weibull estimators."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from .._fitting.batches import run_batch
from .._model.families import draw_weibull
from .._model.options import FitOptions, Options
from .._results.rows import FitRows
from .._results.table import Table
from .._support.arguments import number, whole_number
from .._support.array_types import Floats, Seed
from .._support.threads import worker_count
from .candidates import models
from .replicates import replicate

if TYPE_CHECKING:
    from typing_extensions import Unpack

DEFAULT_METHODS = ("mle", "mme", "empirical", "lysen", "power_density", "lsm", "wlsm")


def _estimates(
    shape: float, scale: float, n: int, estimators: list[Options], count: int, rng: Seed, workers: int
) -> Floats:
    """Returns shape, scale and 1 for a failure, by estimator and replicate. All estimators see the same samples."""
    estimates = np.empty((len(estimators), count, 3))
    plans = [replace(options, scrutiny="replicate").plan for options in estimators]
    presort = sum(options.estimator.needs_ranks for options in estimators) > 1

    def job(generator: np.random.Generator, piece: slice) -> None:
        samples = draw_weibull(generator, (piece.stop - piece.start, n), shape, scale)
        if presort:
            samples.sort()
        for options, plan, out in zip(estimators, plans, estimates, strict=True):
            rows = FitRows(options.family, run_batch(plan, samples))
            out[piece] = np.column_stack([rows.estimates[:, :2], ~rows.has_status("ok")])

    replicate(count, n, rng, workers, job)
    return estimates


def _summary(estimates: Floats, truth: tuple[float, float]) -> dict[str, Any]:
    """Returns the columns that summarise one estimator's replicates."""
    good = estimates[estimates[:, -1] == 0, :2]
    n_failed = len(estimates) - len(good)
    if len(good) < 2:
        good = np.full((2, 2), np.nan)  # This makes every statistic NaN without a warning.
    statistics = {
        "mean": good.mean(axis=0),
        "var": good.var(axis=0, ddof=1),
        "bias": good.mean(axis=0) - truth,
        "rmse": np.sqrt(np.mean((good - truth) ** 2, axis=0)),
    }
    columns = {}
    for statistic, (of_shape, of_scale) in statistics.items():
        columns[f"{statistic}_shape"] = of_shape
        columns[f"{statistic}_scale"] = of_scale
    return {**columns, "n_failed": n_failed}


def _method_label(options: Options) -> str:
    """Returns the method's name, with its distance unless that is the default."""
    return options.method if options.distance in (None, "AD") else f"{options.method}:{options.distance}"


def simulate(
    *,
    shape: float | Sequence[float] = 2.0,
    scale: float | Sequence[float] = 1.0,
    n: int | Sequence[int] = 100,
    methods: str | Sequence[str | Mapping[str, Any]] = DEFAULT_METHODS,
    replicates: int = 5000,
    rng: Seed = None,
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> Table:
    """Fits Weibull samples of every given shape, scale and size by every method.

    A row holds `true_shape`, `true_scale`, `n` and `method`; the mean, var, bias and rmse of each parameter, as in
    `rmse_shape`; and `n_failed`, the replicates left out. Methods and options are as for `compare`.
    The result does not depend on `workers`.
    """
    estimators, skipped = models("weibull", methods, [0], options)
    if skipped:
        raise ValueError(next(iter(skipped.values())))
    shapes = [number("shape", value, 0) for value in np.ravel(shape).tolist()]
    scales = [number("scale", value, 0) for value in np.ravel(scale).tolist()]
    sizes = [whole_number("n", value, 2) for value in np.ravel(n).tolist()]
    count = whole_number("replicates", replicates, 2)
    threads = worker_count(workers)
    generator = np.random.default_rng(rng)
    rows = []
    for k, c, size in product(shapes, scales, sizes):
        by_estimator = _estimates(k, c, size, estimators, count, generator, threads)
        for model, estimates in zip(estimators, by_estimator, strict=True):
            method = _method_label(model)
            rows.append({"true_shape": k, "true_scale": c, "n": size, "method": method, **_summary(estimates, (k, c))})
    return Table.from_rows(rows, f"{count:,} replicates of each")
