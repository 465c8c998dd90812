"""Goodness of fit: the statistics, for one fit or a batch."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._core.batch_tasks import STATISTICS, Judge
from .._core.codes import CALM_POLICIES
from .._fitting.arrays import as_floats
from .._fitting.censored import Binned, Intervals
from .._fitting.groups import GroupedRecord, Series
from .._fitting.keys import Keys
from .._fitting.recordings import find_recording
from .._fitting.value_checks import check_values
from .._model.data_rules import DataRules
from .._model.methods import METHODS
from .._model.options import Options, default_calm
from .._results import display
from .._results.attributes import ReadOnlyDict, options_of, with_labels
from .._results.datasets import fits_if_dataset
from .._results.fits import Fit, Fits, with_plain_figures
from .._results.rows import FitRows
from .._results.table import Table
from .._support.arguments import number, whole_number
from .._support.array_types import Floats, Seed
from .._support.errors import FitError
from .._support.plain_values import plain_record
from .._support.threads import worker_count
from .._support.warning import warn
from .advice import recording_remedy
from .arrangement import Arrangement, batch_rows
from .classes import TableJudge, as_table
from .climates import Climate, SectorData
from .pvalues import TESTED, PvalueSettings, notes_on_power, pvalue, simulate_pvalues, statistics_in
from .rounding import unrounded
from .verdicts import decisions

REPORTED = (*TESTED, "rmse", "r2", "power_error", "rrmse", "mae", "mape")
WORTH_LITTLE = 0.5  # Values that are worth under this share of as many independent ones count as autocorrelated.
AUTOCORRELATION_NOTE = (
    "The values are autocorrelated. R's table takes them for independent, and so rejects even a true "
    "distribution. The p-values from n_boot allow for it with serial=True, or if the fit has serial errors."
)
Statistics = dict[str, Floats]
# These are about the 1% critical values of Anderson-Darling, with 0, 1 and 2 estimated parameters.
AD_ONE_PERCENT = (3.9, 2.0, 1.1)
TEST_LEVEL = 0.05  # R's verdicts use this level too.
EXPLAINED_SHARE = 0.5  # As a rule of thumb, a cause explains a misfit if at most this share of AD is left without it.
CALM_MARGIN = 1.01  # As a rule of thumb, calm limits within 1% of each other are the same.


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
    _notes: tuple[str, ...] = ()  # These are printed below the table.
    rrmse: Any = np.nan
    """The relative RMSE, which is `rmse` over the classes' mean relative frequency."""
    mae: Any = np.nan
    """The mean absolute error of the relative frequencies, on the classes of `rmse`."""
    mape: Any = np.nan
    """The mean of those absolute errors as percentages of the observed frequencies, over the classes with values."""

    def to_dict(self, *, strict_json: bool = False) -> dict[str, Any]:
        """Returns the statistics and, as p_<statistic>, the p-values. `strict_json` is as for `Fits.to_dict`."""
        statistics = {name: getattr(self, name) for name in (*REPORTED, "chisq_df")}
        record = {**statistics, **{f"p_{name}": value for name, value in self.pvalues.items()}}
        return plain_record(record) if strict_json else record

    def _table(self) -> tuple[str, dict[str, Any], int | None]:
        if np.ndim(self.ks):
            columns = {name: np.ravel(values)[: display.PREVIEW_ROWS] for name, values in self.to_dict().items()}
            return "Goodness of fit", columns, np.size(self.ks)
        shown: dict[str, Any] = {"": REPORTED, "statistic": [getattr(self, name) for name in REPORTED]}
        title = f"Goodness of fit to {display.cell(self.n)} values"
        if self.n_boot:
            shown["p-value"] = [self.pvalues.get(name) for name in REPORTED]
            title += f", with {self.n_boot - self.n_failed} of {self.n_boot} replicates"
            if self.resolution > 0:
                title += f" rounded to {self.resolution:g}"
        return title, {**shown, "R's 5% table": [self.decisions.get(name) for name in REPORTED]}, None

    def __repr__(self) -> str:
        return "\n".join([display.table_text(*self._table()), *self._notes])

    def _repr_html_(self) -> str:
        return display.table_html(*self._table()) + display.paragraphs(list(self._notes))


def _breaks(breaks: Any) -> Floats | None:
    if breaks is None:
        return None
    edges = as_floats(breaks, "breaks")
    if not np.isfinite(edges).any() or np.isnan(edges).any() or np.any(edges[1:] <= edges[:-1]):
        raise ValueError("breaks must be the edges between chi-square cells, in rising order")
    return edges[np.isfinite(edges)]


def _explain_failure(fit: Fit, x: Any, weights: Any) -> FitError:
    check_values(x, weights, DataRules(calm=options_of(fit).calm, threshold=fit.params.get("threshold", 0)))
    return FitError("the weights or the censored calms do not suit this fit; pass the data it was made from", "invalid")


def _judge(options: Options, breaks: Floats | None, width: float, cells: Floats | None = None) -> Judge:
    """Returns the plan that measures the fits in its rows."""
    arguments = options.plan_arguments()
    if options.estimator.name == "mle":
        return Judge(arguments, breaks, width, table=cells)
    # WAsP's calms lie in its first class, not below a limit, so they are left aside here.
    without_calms = {**arguments, "calm_policy": CALM_POLICIES["drop"]}
    return Judge(without_calms, breaks, width, holds_calms=options.censors, table=cells)


def measure_rows(options: Options, rows: FitRows, record: GroupedRecord, width: float) -> Statistics:
    """Returns the core's statistics of the fit to each group, with NaN where there are none."""
    judged = rows.followed_by(len(STATISTICS))
    record.run(_judge(options, None, width), judged.array)
    return statistics_in(judged)


def measure(
    fit: Fit | Fits, data: Arrangement, width: float, breaks: Floats | None
) -> tuple[Statistics, Floats | None]:
    """Returns the core's statistics, and a single fit's chi-square cells."""
    rows = batch_rows(fit).followed_by(len(STATISTICS))
    most_cells = 2 + (data.values.size if breaks is None else len(breaks))
    cells = np.empty((most_cells, 3)) if isinstance(fit, Fit) else None
    data.run(_judge(options_of(fit), breaks, width, cells), rows)
    found = statistics_in(rows)
    if isinstance(fit, Fit) and found["status"][0]:
        raise _explain_failure(fit, *data.only_series())
    return found, cells


def _conclude(
    fit: Fit | Fits, data: Arrangement, found: Statistics, cells: Floats | None, settings: PvalueSettings
) -> GoodnessOfFit:
    """Adds the p-values and verdicts to the measured statistics."""
    options = options_of(fit)
    rows = batch_rows(fit)
    single = isinstance(fit, Fit)
    pvalues, n_failed, steps = simulate_pvalues(options, rows, found, data, settings)
    verdicts = decisions(options, rows, found)
    notes = notes_on_power(options, rows) if settings.n_boot else []
    for note in notes:
        warn(note)
    if "autocorrelated" in fit.doubts or np.any(fit.n_effective < WORTH_LITTLE * fit.n):
        notes.append(AUTOCORRELATION_NOTE)

    def unwrap(values: Any) -> Any:
        return values.item() if single else values

    table = None
    if cells is not None and not np.isnan(found["cells"][0]):
        upper, observed, expected = cells[: int(found["cells"][0])].T
        table = Table({"upper": upper, "observed": observed, "expected": expected})
    return GoodnessOfFit(
        **{name: unwrap(found[name]) for name in (*REPORTED, "n")},
        chisq_df=unwrap(found["cells"] - 1 - len(options.estimated)),
        decisions=ReadOnlyDict({name: unwrap(values) for name, values in verdicts.items()}),
        cells=table,
        pvalues=ReadOnlyDict({name: unwrap(values) for name, values in pvalues.items()}),
        n_boot=settings.n_boot,
        n_failed=unwrap(n_failed),
        resolution=unwrap(steps),
        _notes=tuple(notes),
    )


def without_warnings(
    fit: Fit, x: Any, weights: Any = None, breaks: Any = None, width: float | None = None
) -> GoodnessOfFit:
    """Returns the statistics of one fit, for callers that draw no verdict from them."""
    if isinstance(x, Binned | Intervals):
        return judge_table(fit, x)
    data = Arrangement(fit, x, weights, axis=-1, keys=None, workers=1)
    settings = PvalueSettings(n_boot=0, resolution=None, serial=False, breaks=_breaks(breaks), rng=None, workers=1)
    found, cells = measure(fit, data, width or options_of(fit).bin_width or 1, settings.breaks)
    return _conclude(fit, data, found, cells, settings)


def judge_table(fit: Fit, data: Binned | Intervals, n_boot: int = 0, rng: Seed = None) -> GoodnessOfFit:
    """Returns the goodness of fit to classes or intervals."""
    judge = TableJudge(fit, data)
    found = judge.statistics()
    cells = judge.cells()
    replicates = []
    pvalues = {}
    if n_boot:
        replicates = judge.replicates(n_boot, rng)
        pvalues = {name: pvalue(found[name], np.array([each[name] for each in replicates])) for name in TESTED}
    return GoodnessOfFit(
        **found,
        n=judge.n,
        chisq_df=len(cells) - 1.0 - len(options_of(fit).estimated) if cells else np.nan,
        decisions=ReadOnlyDict(dict.fromkeys(("ks", "cvm", "ad"), "not computed")),
        cells=cells,
        pvalues=ReadOnlyDict(pvalues),
        n_boot=n_boot,
        n_failed=n_boot - len(replicates),
        resolution=np.nan,
        _notes=(),
    )


def _judge_binned(fit: Fit, data: Arrangement, width: float, settings: PvalueSettings) -> GoodnessOfFit:
    """Judges a fit on its own classes. Raw values still give their own distances."""
    series = data.only_series()
    table, are_raw = as_table(fit, *series)
    on_classes = judge_table(fit, table, settings.n_boot, settings.rng)
    if not are_raw:
        return on_classes
    on_values = without_warnings(fit, *series, width=width)
    from_classes = ("chisq", "lr", "chisq_df", "cells", "pvalues", "n_boot", "n_failed")
    return replace(on_values, **{name: getattr(on_classes, name) for name in from_classes})


def _method_passes_unrounded(options: Options, recorded: Fit, series: Series, ad: float, has_pvalues: bool) -> bool:
    """Returns whether the method itself would pass, given the values as they were before rounding and calms.

    Likelihood can fit a record that an estimator with a bias of its own would miss even on exact values.
    """
    values, weights = unrounded(recorded, *series)
    without_calms = replace(options, calm=default_calm(options.family), calm_policy="drop", errors=None)
    refit = Fit(without_calms, without_calms.plan.fit(values, weights))
    if refit.status != "ok":
        return False
    judged = without_warnings(refit, values, weights)
    # P-values allow for the method's own scatter, which R's tables do not.
    is_still_rejected = not has_pvalues and "rejected" in judged.decisions.values()
    return judged.ad < EXPLAINED_SHARE * ad and not is_still_rejected


def _recording_explains_rejection(fit: Fit, series: Series, ad: float, allowed_step: float | None) -> bool:
    """Returns whether the test ignored rounding or calms, and the model passes once it is fitted as recorded.

    `allowed_step` is None without p-values. P-values have allowed for the calms that the fit knows of, and for
    rounding unless the step was set to 0.
    """
    options = options_of(fit)
    if not METHODS["mle"].serves(options.dist):  # Only the likelihood can allow for a recording.
        return False
    found = find_recording(*series)
    if allowed_step is None:
        ignores_rounding = found.resolution > 0
        ignores_calms = found.calm > 0
    else:
        ignores_rounding = found.resolution > 0 and not allowed_step > 0
        known_calm = max(options.calm, np.fmax(found.resolution, 0) / 2)
        ignores_calms = found.calm > CALM_MARGIN * known_calm
    if not (ignores_rounding or ignores_calms):
        return False
    recorded = Arrangement(fit, *series, axis=-1, keys=None, workers=1).as_recorded()
    # A model that passes only by setting its calms apart has failed to explain them.
    if recorded.status != "ok" or "surplus_calms" in recorded.doubts:
        return False
    critical = AD_ONE_PERCENT[min(len(options.estimated), 2)]
    if not without_warnings(recorded, *series).ad < min(critical, EXPLAINED_SHARE * ad):
        return False
    if options.estimator.name == "mle":
        return True
    return _method_passes_unrounded(options, recorded, series, ad, has_pvalues=allowed_step is not None)


def _warn_of_recording(fit: Fit | Fits, data: Arrangement, result: GoodnessOfFit, marked: Any) -> None:
    """Warns of rejections that the same model, fitted as recorded, would not get."""
    options = options_of(fit)
    if options.as_recorded or options.source in ("classes", "intervals") or not marked.any():
        return
    if result.pvalues:
        rejections = [p <= TEST_LEVEL for p in result.pvalues.values()]
    else:
        rejections = [decision == "rejected" for decision in result.decisions.values()]
    rejected = (np.any(rejections, axis=0) & marked).ravel()
    members = zip(np.ndindex(data.shape), data, np.ravel(result.ad), np.ravel(result.resolution), strict=True)
    blamed = 0
    for at, series, ad, step in compress(members, rejected):
        member = fit if isinstance(fit, Fit) else fit[at]
        if _recording_explains_rejection(member, series, ad, step if result.n_boot else None):
            blamed += 1
    if blamed:
        which = "the fit is" if isinstance(fit, Fit) else f"{blamed:,} of {len(rejected):,} fits are"
        warn(f"{which} rejected only because of rounding or calms; {recording_remedy(options)}")


def _as_maps(result: GoodnessOfFit, fit: Fit | Fits) -> GoodnessOfFit:
    """Returns the statistics as DataArrays if the fits are a map."""
    changes = {name: with_labels(fit, getattr(result, name)) for name in (*REPORTED, "n", "chisq_df")}
    for name in "pvalues", "decisions":
        changes[name] = ReadOnlyDict({key: with_labels(fit, each) for key, each in getattr(result, name).items()})
    return replace(result, **changes)


def gof(
    fit: Fit | Fits | Climate,
    x: ArrayLike | Binned | Intervals,
    *,
    direction: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    axis: int | str = -1,
    keys: Keys | None = None,
    breaks: ArrayLike | None = None,
    bin_width: float | None = None,
    n_boot: int = 0,
    resolution: float | None = None,
    recording: Literal["auto"] | None = None,
    serial: bool = False,
    rng: Seed = None,
    workers: int = 1,
) -> GoodnessOfFit:
    """Measures how well a fit, or each of a batch, describes the data, under the fit's own calm rule.

    Parameters
    ----------
    x, weights, axis, keys
        As they were given to `fit`, `fit_many` or `fit_groups`; or x is `Binned` or `Intervals`.
    direction : array-like
        For `wind.Sectors`, the directions that `by_sector` was given. The statistics are then by sector.
    breaks : array-like, optional
        The edges between chi-square cells, which are closed on the right. R's cells by default.
    bin_width : float, optional
        The class width for `rmse`, `rrmse`, `mae`, `mape` and `r2`: by default the fit's, or 1.
    n_boot : int
        The number of parametric replicates behind the p-values. Each is rounded and loses its calms as the data
        did, and is refitted by the same method.
    resolution : float, optional
        The step to round replicates to, or 0 for none. By default the fit's, or the one found in the data.
    recording : "auto", optional
        First refits the model as recorded, so that the family is judged rather than the rounding and the calms.
        A fit that was made with it needs no telling.
    serial : bool
        Gives replicates the autocorrelation of x. Without it, p-values of hourly records are far too small.
        A fit that was made with `errors="serial"` needs no telling.
    rng, workers
        A seed or generator, and the number of threads. The result does not depend on `workers`.
    """
    values: Any = x
    if isinstance(fit, Climate):
        sectors = SectorData.of(fit, x, direction, weights)
        fit = sectors.fits
        values = sectors.groups(worker_count(workers))
    elif direction is not None:
        raise ValueError("direction has no effect unless the fit is a wind.Sectors; leave it out")
    given = fits_if_dataset(fit)
    if not isinstance(given, Fit | Fits):
        raise TypeError(f"gof takes a fit and then the data, not a {type(fit).__name__} first")
    fit = with_plain_figures(given)
    options = options_of(fit)
    threads = worker_count(workers)
    edges = _breaks(breaks)
    width = number("bin_width", (options.bin_width or 1) if bin_width is None else bin_width, 0)
    settings = PvalueSettings(whole_number("n_boot", n_boot, 0), resolution, serial, edges, rng, threads)
    if isinstance(x, Binned | Intervals):
        unused = weights, keys, breaks, bin_width, resolution, recording, serial or None
        if not isinstance(fit, Fit) or any(each is not None for each in unused):
            raise ValueError("classes and intervals carry their own edges and weights; give one Fit, n_boot and rng")
        return judge_table(fit, x, n_boot, rng)
    data = Arrangement(fit, values, weights, axis, keys, threads)
    if options.edges and isinstance(fit, Fit) and edges is None and not (recording or serial or resolution):
        return _judge_binned(fit, data, width, settings)
    fit = data.with_recording(recording)
    found, cells = measure(fit, data, width, edges)
    result = _conclude(fit, data, found, cells, settings)
    _warn_of_recording(fit, data, result, found["marked"] > 0)
    return _as_maps(result, given)
