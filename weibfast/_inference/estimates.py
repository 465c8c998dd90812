"""What a bootstrap gives: standard errors and intervals of the parameters, and of any function of the fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from .._results import display
from .._results.attributes import ReadOnlyDict, options_of, plain, rows_of
from .._results.fits import Fit, Fits, result_of
from .._results.intervals import notes_on_no_width, warn_of_no_width
from .._results.rows import FitRows
from .._support.arguments import choose, number
from .._support.array_types import Floats
from .pivots import Widening, pivotal_rows

IntervalMethod = Literal["pivot", "percentile"]
METHODS = get_args(IntervalMethod)


def _with_zeros_if_blank(values: Floats, fewest: int) -> tuple[Floats, Any]:
    """Returns values that NumPy can summarise without a warning, and which members had under `fewest` replicates."""
    is_blank = np.count_nonzero(~np.isnan(values), axis=0) < fewest
    return np.where(is_blank, 0, values), is_blank


def _central_interval(values: Floats, like: Any, level: float, rule: Any) -> tuple[Any, Any]:
    """Returns the quantiles that enclose `level` of the replicates, by NumPy's `rule`, in the shape of `like`."""
    tail = (1 - number("level", level, 0, 1)) / 2
    if len(values) < 2:
        return like * np.nan, like * np.nan
    values, is_blank = _with_zeros_if_blank(values, 1)
    quantile: Any = np.nanquantile if np.isnan(values).any() else np.quantile
    with np.errstate(all="ignore"):
        low, high = np.where(is_blank, np.nan, quantile(values, [tail, 1 - tail], 0, method=rule))
    return plain(low), plain(high)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A quantity's value at the fit, and its `values` at the replicates that succeeded; NaN at a batch's others."""

    estimate: Any
    values: Floats
    _pivoted: Floats | None = None

    @property
    def se(self) -> Any:
        """The standard deviation of the replicates."""
        if len(self.values) < 2:
            return self.estimate * np.nan
        values, is_blank = _with_zeros_if_blank(self.values, 2)
        size = np.maximum(np.nanmax(np.abs(values), 0), np.finfo(float).tiny)  # This keeps the squares in range.
        with np.errstate(all="ignore"):
            scaled, is_lost = _with_zeros_if_blank(values / size, 2)
            return np.where(is_blank | is_lost, np.nan, size * np.nanstd(scaled, 0, ddof=1)).tolist()

    def _interval(self, level: float = 0.95, method: IntervalMethod = "pivot") -> tuple[Any, Any]:
        if choose("method", method, METHODS) == "percentile" or self._pivoted is None:
            return _central_interval(self.values, self.estimate, level, "linear")
        # By this rule the k-th of n values has k / (n + 1) below it.
        return _central_interval(self._pivoted, self.estimate, level, "weibull")

    def confint(self, level: float = 0.95, *, method: IntervalMethod = "pivot") -> tuple[Any, Any]:
        """Returns the interval (low, high), by one of `Bootstrap.confint`'s methods."""
        ends = self._interval(level, method)
        warn_of_no_width({"this quantity": ends})
        return ends

    def __repr__(self) -> str:
        ends = self._interval()
        text = f"Estimate(estimate={self.estimate}, se={self.se}, confint={ends})"
        return "\n".join([text, *notes_on_no_width({"this quantity": ends})])


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap:
    """A fit and its replicates. Summaries leave out the replicates whose status is not "ok".

    For a batch, `replicates` has the replicates along a first axis, and the summaries are arrays in the batch's shape.
    """

    fit: Any
    replicates: Fits
    kind: str
    block_length: Any
    _widening: Widening = field(default_factory=Widening)

    @property
    def n_boot(self) -> int:
        """The number of replicates drawn."""
        return len(self.replicates)

    @property
    def n_failed(self) -> Any:
        """The number of replicates whose status is not "ok"."""
        counts = np.count_nonzero(self.replicates.status != "ok", axis=0)
        return counts if isinstance(self.fit, Fits) else int(counts)

    @cached_property
    def _replicates_and_pivots(self) -> tuple[Fits, Fits]:
        """The replicates and their pivots, without those that failed; in a batch, with NaN for their estimates."""
        options = options_of(self.fit)
        rows = rows_of(self.replicates)
        succeeded = rows.has_status("ok")

        def without_failures(each: FitRows) -> Fits:
            each.estimates[~succeeded] = np.nan
            return result_of(options, each[succeeded] if isinstance(self.fit, Fit) else each)

        pivots = pivotal_rows(options, rows_of(self.fit), rows, self._widening)
        return without_failures(rows.copy()), without_failures(pivots)

    def _estimates(self) -> dict[str, Estimate]:
        replicates, pivots = (fits.params for fits in self._replicates_and_pivots)
        estimates = {}
        for name, value in self.fit.params.items():
            if name in options_of(self.fit).estimated:
                estimates[name] = Estimate(value, replicates[name], pivots[name])
            else:
                estimates[name] = Estimate(value, np.empty(0))
        return estimates

    @property
    def se(self) -> Mapping[str, Any]:
        """Each parameter's standard error; NaN for a fixed one."""
        return ReadOnlyDict({name: plain(np.array(each.se)) for name, each in self._estimates().items()})

    def _intervals(self, level: float = 0.95, method: IntervalMethod = "pivot") -> dict[str, tuple[Any, Any]]:
        return {name: estimate._interval(level, method) for name, estimate in self._estimates().items()}

    def confint(self, level: float = 0.95, *, method: IntervalMethod = "pivot") -> Mapping[str, tuple[Any, Any]]:
        """Returns each parameter's interval (low, high).

        "pivot" takes each replicate's error back from the estimate, on the log scale and in units of the spread, and
        widens resampled deviations by what resampling is known to lose. "percentile" gives the replicates' own
        quantiles, as R does, which cover too little in small or short records.
        """
        ends = self._intervals(level, method)
        warn_of_no_width(ends)
        return ReadOnlyDict(ends)

    def apply(self, function: Callable[[Any], Any]) -> Estimate:
        """Returns the uncertainty of any function of a fit, such as `lambda f: f.ppf(0.98)`.

        For a batch the function is given `Fits`.
        """
        values, pivots = (np.array([function(fit) for fit in fits], np.float64) for fits in self._replicates_and_pivots)
        return Estimate(function(self.fit), values, pivots)

    def _table(self) -> tuple[str, dict[str, Any], int | None]:
        is_single = isinstance(self.fit, Fit)
        params = self.fit.params
        ends = self._intervals()
        blocks = f" in blocks of {self.block_length}" if is_single and self.block_length else ""
        title = f"{self.kind.capitalize()} bootstrap{blocks}: {self.n_boot} replicates, {np.sum(self.n_failed)} failed"
        if is_single:
            low, high = zip(*ends.values(), strict=True)
            titles = list(map(options_of(self.fit).family.parameter_title, params))
            columns = {"": titles, "estimate": params.values(), "std. error": self.se.values()}
            return title, {**columns, "2.5%": low, "97.5%": high}, None
        columns = {}
        for name, (low, high) in ends.items():
            columns |= {name: params[name], f"{name} 2.5%": low, f"{name} 97.5%": high}
        columns = {**display.key_columns(self.fit.keys, columns), **columns}
        shown = {name: np.ravel(values)[: display.PREVIEW_ROWS] for name, values in columns.items()}
        return title, shown, np.size(self.fit.n)

    def __repr__(self) -> str:
        return "\n".join([display.table_text(*self._table()), *notes_on_no_width(self._intervals())])

    def _repr_html_(self) -> str:
        return display.table_html(*self._table()) + display.paragraphs(notes_on_no_width(self._intervals()))


def at_once(boot: Bootstrap, function: Callable[[Any], Any]) -> Estimate:
    """Returns what `apply` does for a single fit, faster. The function must take a batch and keep its axis last."""
    values, pivots = (np.moveaxis(function(fits), -1, 0) for fits in boot._replicates_and_pivots)
    return Estimate(function(boot.fit), values, pivots)


def relative_margin(estimate: Estimate) -> float:
    """Returns half the width of the 95% interval, as a share of the estimate."""
    low, high = estimate.confint()
    return float(np.divide(high - low, 2 * estimate.estimate))
