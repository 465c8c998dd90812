"""Goodness of fit: the statistics, for one fit or a batch."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.plans.judge import STATISTICS, Judge
from .._fitting.arrays import as_floats, as_native, as_series, as_weights
from .._fitting.batches import run_groups, run_rows
from .._fitting.diagnosis import refuse_failure
from .._fitting.entry_points import as_rows
from .._fitting.keys import find_groups
from .._model.options import Options
from .._model.validation import rules_of
from .._results import display
from .._results.attributes import ReadOnlyDict, options_of, records_of
from .._results.fits import Fit, Fits
from .._results.table import Table
from .._support.arguments import number, whole_number
from .._support.array_types import Floats, Seed
from .._support.errors import FitError
from .._support.threads import worker_count
from .pvalues import TESTED, Simulation, simulate_pvalues
from .verdicts import decisions

REPORTED = (*TESTED, "rmse", "r2", "power_error")


@dataclass(frozen=True, eq=False, repr=False)
class GoodnessOfFit:
    """Statistics as numbers for a `Fit`, and as arrays for `Fits`."""

    ks: Any
    """The Kolmogorov-Smirnov statistic."""
    cvm: Any
    """The Cramer-von Mises statistic."""
    ad: Any
    """The Anderson-Darling statistic."""
    chisq: Any
    """Pearson's chi-square."""
    lr: Any
    """The likelihood-ratio statistic, 2 sum(o ln(o/e)), on the same cells."""
    chisq_df: Any
    """The number of cells, less one, less the estimated parameters."""
    rmse: Any
    """The root mean square error of the relative frequencies of speed classes."""
    r2: Any
    """R-squared on the same classes."""
    power_error: Any
    """The fitted mean power density over the sample's, less 1."""
    n: Any
    """The number of values compared."""
    decisions: Mapping[str, Any]
    """R's verdicts at 5% for "ks", "cvm" and "ad". They assume independent, unrounded values."""
    cells: Table | None
    """For a single fit, each chi-square cell's `upper` edge, and `observed` and `expected` counts."""
    pvalues: Mapping[str, Any]
    """Bootstrap p-values of "ks", "cvm", "ad", "chisq" and "lr"; empty unless `n_boot` was given."""
    n_boot: int
    n_failed: Any
    """The replicates whose refit failed, and which the p-values leave out."""
    resolution: Any
    """The step that replicates were rounded to, given or found in the data; NaN for none."""

    def to_dict(self) -> dict[str, Any]:
        """The statistics and, as p_<statistic>, the p-values."""
        statistics = {name: getattr(self, name) for name in (*REPORTED, "chisq_df")}
        return {**statistics, **{f"p_{name}": value for name, value in self.pvalues.items()}}

    def _table(self) -> tuple[str, dict[str, Any], int | None]:
        if np.ndim(self.ks):
            columns = {name: np.ravel(values)[: display.PREVIEW_ROWS] for name, values in self.to_dict().items()}
            return "Goodness of fit", columns, np.size(self.ks)
        shown: dict[str, Any] = {"": REPORTED, "statistic": [getattr(self, name) for name in REPORTED]}
        title = f"Goodness of fit to {display.cell(self.n)} values"
        if self.n_boot:
            shown["p-value"] = [self.pvalues.get(name) for name in REPORTED]
            title += f", with {self.n_boot - self.n_failed} of {self.n_boot} replicates"
            title += f" rounded to {self.resolution:g}" * (self.resolution > 0)
        return title, {**shown, "R's 5% table": [self.decisions.get(name) for name in REPORTED]}, None

    def __repr__(self) -> str:
        return display.table_text(*self._table())

    def _repr_html_(self) -> str:
        return display.table_html(*self._table())


def _breaks(breaks: Any) -> Floats | None:
    if breaks is None:
        return None
    edges = as_floats(breaks, "breaks")
    if not np.isfinite(edges).any() or np.isnan(edges).any() or np.any(edges[1:] <= edges[:-1]):
        raise ValueError("breaks must be the edges between chi-square cells, in rising order")
    return edges[np.isfinite(edges)]


def _judge_groups(judge: Judge, fits: Fits, rows: Floats, x: Any, weights: Any, keys: Any, workers: int) -> list[Any]:
    values = as_series(x)
    weights = as_weights(weights, len(values))
    groups = find_groups(keys, len(values))
    if [list(map(str, labels)) for labels in groups.keys.values()] != [list(map(str, v)) for v in fits.keys.values()]:
        raise ValueError("keys gives other groups than the fits have; pass the keys that fit_groups was given")
    arranged = rows[np.argsort(groups.order)]
    counts = None if weights is None else groups.arrange(weights)
    rows[:] = run_groups(judge, groups.arrange(values), counts, groups.lengths, workers, arranged)[groups.order]
    return list(
        zip(groups.split(values), [None] * len(rows) if weights is None else groups.split(weights), strict=True)
    )


def _judge_rows(judge: Judge, rows: Floats, x: Any, weights: Any, axis: int, workers: int) -> Any:
    values, counts = as_rows(x, weights, axis)
    if values.shape[:-1] != rows.shape[:-1]:
        raise ValueError(
            f"x holds series in the shape {values.shape[:-1]}, but the fits have {rows.shape[:-1]}; "
            "pass the axis that fit_many was given, or the keys that fit_groups was"
        )
    run_rows(judge, values, counts, workers, rows)
    places = np.ndindex(rows.shape[:-1])
    return ((as_native(values[at]), None if counts is None else as_native(counts[at])) for at in places)


def _explain_failure(fit: Fit, x: Any, weights: Any) -> FitError:
    options = options_of(fit)
    rules = rules_of(options, threshold=fit.params.get("threshold", 0))
    refuse_failure(rules.plan.fit(x, weights), x, weights, rules)
    return FitError("the weights or the censored calms do not suit this fit; pass the data it was made from", "invalid")


def _judge_arguments(options: Options) -> dict[str, Any]:
    arguments = options.plan_arguments()
    # WAsP's calms lie in its first class, not below a limit, so they are left aside here.
    return arguments if options.method == "mle" else {**arguments, "censor": False}


def gof(
    fit: Fit | Fits,
    x: Any,
    *,
    weights: Any = None,
    axis: int = -1,
    keys: Any = None,
    breaks: Any = None,
    bin_width: float | None = None,
    n_boot: int = 0,
    resolution: float | None = None,
    serial: bool = False,
    rng: Seed = None,
    workers: int = 1,
) -> GoodnessOfFit:
    """How well a fit, or each of a batch, describes the data, under the fit's own calm rule.

    Parameters
    ----------
    x, weights, axis, keys
        As they were given to `fit`, `fit_many` or `fit_groups`.
    breaks : array-like, optional
        The edges between chi-square cells, which are closed on the right. R's cells by default.
    bin_width : float, optional
        The class width for `rmse` and `r2`: by default the fit's, or 1.
    n_boot : int
        The number of parametric replicates behind the p-values. Each is rounded and loses its calms as the data
        did, and is refitted by the same method.
    resolution : float, optional
        The step to round replicates to, or 0 for none. By default the fit's, or the one found in the data.
    serial : bool
        Gives replicates the autocorrelation of x. Without it, p-values of hourly records are far too small.
    rng, workers
        A seed or generator, and the number of threads. The result does not depend on `workers`.
    """
    if not isinstance(fit, Fit | Fits):
        raise TypeError(f"gof takes a fit and then the data, not a {type(fit).__name__} first")
    options, threads, edges = options_of(fit), worker_count(workers), _breaks(breaks)
    width = number("bin_width", (options.bin_width or 1) if bin_width is None else bin_width, 0)
    simulation = Simulation(whole_number("n_boot", n_boot, 0), resolution, serial, edges, rng, threads)
    records = np.atleast_2d(records_of(fit))
    rows = np.concatenate([records, np.empty((*records.shape[:-1], len(STATISTICS)))], axis=-1)

    cells = None
    if isinstance(fit, Fit):
        x = as_series(x)
        weights = as_weights(weights, len(x))
        cells = np.empty((2 + (len(x) if edges is None else len(edges)), 3))
    judge = Judge(_judge_arguments(options), edges, width, table=cells)
    if isinstance(fit, Fits) and keys is not None:
        series = _judge_groups(judge, fit, rows, x, weights, keys, threads)
    else:
        series = _judge_rows(judge, rows, x, weights, axis, threads)
    found = dict(zip(STATISTICS, np.moveaxis(rows[..., options.layout.width :], -1, 0), strict=True))
    if isinstance(fit, Fit) and found["status"][0]:
        raise _explain_failure(fit, x, weights)

    pvalues, n_failed, steps = simulate_pvalues(options, records, found, series, simulation)
    verdicts = decisions(options, records, found)
    one = (lambda values: values.item()) if isinstance(fit, Fit) else (lambda values: values)
    table = None
    if cells is not None and not np.isnan(found["cells"][0]):
        table = Table(dict(zip(("upper", "observed", "expected"), cells[: int(found["cells"][0])].T, strict=True)))
    return GoodnessOfFit(
        **{name: one(found[name]) for name in (*REPORTED, "n")},
        chisq_df=one(found["cells"] - 1 - len(options.estimated)),
        decisions=ReadOnlyDict({name: one(values) for name, values in verdicts.items()}),
        cells=table,
        pvalues=ReadOnlyDict({name: one(values) for name, values in pvalues.items()}),
        n_boot=n_boot,
        n_failed=one(n_failed),
        resolution=one(steps),
    )
