"""What one fit and a batch of fits have in common: named views of the core's rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._model.options import Options
from .._support.arguments import choose
from .._support.array_labels import Labels, is_data_array
from .._support.array_types import Floats, Seed
from . import intervals
from .doubts import warn_of_autocorrelation
from .labelled_calls import call_by_label
from .recording import Recording
from .rows import PLACES, FitRows, layout_of
from .seen_law import SeenLaw

Value = TypeVar("Value")
SHARED_COLUMNS = ("loglik", "aic", "bic", "objective", "iterations", "n", "n_calm", "n_missing", "status")


class ReadOnlyDict(dict[str, Value]):
    """Prints, compares, pickles and serialises as a dict, but refuses changes."""

    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("results are read-only; copy this one with dict(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadOnlyDict, (dict(self),)


def plain(array: Any) -> Any:
    """A float for a single fit's value."""
    return float(array) if np.ndim(array) == 0 else array


def open_uniforms(rng: Seed, shape: tuple[int, ...]) -> Floats:
    """Odd multiples of 2^-53, which are never 0 or 1."""
    return (2 * np.random.default_rng(rng).integers(2**52, size=shape) + 1) / 2**53


class Fitted(Generic[Value]):
    __slots__ = ("_options",)
    _options: Options
    _labels: Labels | None = None  # Only a batch can have any.

    def _field(self, index: int) -> Any:
        raise NotImplementedError

    def _count(self, index: int) -> Any:
        raise NotImplementedError

    def _rows(self) -> FitRows:
        raise NotImplementedError

    def _figure(self, name: str) -> Any:
        return with_labels(self, self._field(PLACES[name]))

    def _by_name(self, places: Sequence[int]) -> Mapping[str, Value]:
        slots = self._options.slots
        return ReadOnlyDict({name: with_labels(self, self._field(places[slot])) for name, slot in slots.items()})

    @property
    def dist(self) -> str:
        """The family's name."""
        return self._options.dist

    @property
    def method(self) -> str:
        """The estimator's name."""
        return self._options.method

    @property
    def options(self) -> Mapping[str, Any]:
        """The keyword options that repeat this fit: `fit(x, f.dist, **f.options)`."""
        return ReadOnlyDict(self._options.given())

    @property
    def params(self) -> Mapping[str, Value]:
        """The parameters under R's names, with `threshold` if it is fitted or not zero."""
        return self._by_name(layout_of(self._options.family).estimates)

    @property
    def se(self) -> Mapping[str, Value]:
        """Standard errors, for independent values unless `errors="serial"`; NaN if fixed, or if the method has none."""
        return self._by_name(layout_of(self._options.family).errors)

    @property
    def cov(self) -> Floats:
        """The covariance matrix in the order of `params`, on the last two axes; NaN where `se` is."""
        slots, layout = list(self._options.slots.values()), layout_of(self._options.family)
        matrix = np.empty((*np.shape(self._field(PLACES["n"])), len(slots), len(slots)))
        with np.errstate(over="ignore"):
            for i, a in enumerate(slots):
                for j, b in enumerate(slots):
                    correlation = 1.0 if a == b else self._field(layout.correlations[max(a, b), min(a, b)])
                    matrix[..., i, j] = correlation * (self._field(layout.errors[a]) * self._field(layout.errors[b]))
        return matrix

    @property
    def loglik(self) -> Value:
        """The log-likelihood at the estimate, whatever the method."""
        return self._figure("loglik")

    @property
    def aic(self) -> Value:
        """Akaike's criterion, counting the estimated parameters."""
        return 2 * len(self._options.estimated) - 2 * self._figure("loglik")

    @property
    def bic(self) -> Value:
        """The Bayesian criterion, counting the estimated parameters."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return plain(len(self._options.estimated) * np.log(self._figure("n")) - 2 * self._figure("loglik"))

    @property
    def objective(self) -> Value:
        """What was minimised: the distance, or minus the log-likelihood. NaN for the other methods."""
        return self._figure("objective")

    @property
    def iterations(self) -> Any:
        """The solver's steps, or the thresholds tried; 0 for a closed form."""
        return self._count(PLACES["iterations"])

    @property
    def n(self) -> Any:
        """The number of values in the fit, censored calms included. With weights, their sum."""
        return self._count(PLACES["n"])

    @property
    def n_calm(self) -> Any:
        """The number of values at or below `calm`."""
        return self._count(PLACES["n_calm"])

    @property
    def n_missing(self) -> Any:
        """The number of NaN or masked values."""
        return self._count(PLACES["n_missing"])

    @property
    def n_screened(self) -> Any:
        """The number of values that `screen=True` left out."""
        return self._count(PLACES["n_screened"])

    @property
    def n_effective(self) -> Value:
        """With serial errors, how many independent values would fix the least certain parameter as well; else NaN."""
        return self._figure("n_effective")

    @property
    def df(self) -> Value:
        """The degrees of freedom of serial errors; else NaN."""
        return self._figure("df")

    @property
    def recording(self) -> Recording:
        """The rounding step and the calm limit that the fit used, whether stated or found."""
        return Recording(self._figure("recording.resolution"), self._figure("recording.calm"))

    def pdf(self, x: ArrayLike) -> Any:
        """The fitted density. Like the other distribution functions, it leaves dropped calms aside."""
        return evaluate(self, "pdf", x)

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value at or below x."""
        return evaluate(self, "cdf", x)

    def sf(self, x: ArrayLike) -> Any:
        """The probability of a value above x, accurate far into the tail."""
        return evaluate(self, "sf", x)

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile at probability q; NaN outside [0, 1]."""
        return evaluate(self, "ppf", q)

    def isf(self, q: ArrayLike) -> Any:
        """The value that is exceeded with probability q, accurate far into the tail; NaN outside [0, 1]."""
        return evaluate(self, "isf", q)

    def rvs(self, size: int | Sequence[int] | None = None, rng: Seed = None) -> Any:
        """Independent draws from the fit, without calms or rounding. A batch's axes come before `size`."""
        draws = () if size is None else np.broadcast_shapes(size)  # type: ignore[arg-type]
        rows = self._rows()
        shares = open_uniforms(rng, (*rows.shape, *draws))
        if rows.shape:
            rows = rows[(..., *[np.newaxis] * len(draws))]
        return plain(self._options.family.evaluate("ppf", rows.estimates, shares))

    def mean(self) -> Value:
        """The mean of the fitted distribution."""
        return evaluate(self, "moment", 1)

    def std(self) -> Value:
        """The standard deviation of the fitted distribution."""
        return evaluate(self, "moment", 2)

    def confint(self, level: float = 0.95, *, method: str = "auto") -> Mapping[str, tuple[Value, Value]]:
        """Each parameter's (low, high), from `se` and normal quantiles, or with serial errors Student's t.

        "wald" is the estimate plus and minus a multiple of `se`, and "log" is that on the log scale, for parameters
        that are positive. "auto" is "wald" where its ends are possible values, else "log" or the threshold's bound.
        """
        method = choose("method", method, intervals.METHODS)
        rows = self._rows()
        times = intervals.multiple(level, rows)
        ends = {name: intervals.interval(self._options, rows, name, times, method) for name in self._options.slots}
        intervals.warn_of_no_width(ends)
        warn_of_autocorrelation(rows)
        return ReadOnlyDict(
            {
                name: (with_labels(self, plain(low)), with_labels(self, plain(high)))
                for name, (low, high) in ends.items()
            }
        )

    def to_scipy(self) -> Any:
        """The fitted distribution as a frozen `scipy.stats` distribution."""
        from scipy import stats

        *estimates, threshold = map(self._field, layout_of(self._options.family).estimates)
        if (found := self._options.family.scipy(*estimates)) is None:
            from .scipy_laws import own_law

            return own_law(self.dist)(*estimates, loc=threshold)
        distribution, shapes, location, scale = found
        if isinstance(distribution, str):
            distribution = getattr(stats, distribution)
        return distribution(*shapes, loc=location + threshold, scale=scale)

    def _columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {"dist": self.dist, "method": self.method, **self.params}
        columns |= {f"se_{name}": error for name, error in self.se.items()}
        columns |= {name: getattr(self, name) for name in SHARED_COLUMNS}
        if self._options.screen:
            columns["n_screened"] = self.n_screened
        if self._options.recording:
            columns |= vars(self.recording)
        if self._options.errors:
            columns |= {"n_effective": self.n_effective, "df": self.df}
        return columns


# What the layers above may know of a result beyond its public attributes.


def options_of(fit: Fitted[Any]) -> Options:
    return fit._options


def rows_of(fit: Fitted[Any]) -> FitRows:
    """Returns a copy of a single fit's row, or the read-only rows of a batch."""
    return fit._rows()


def calm_edge(fit: Fitted[float]) -> float:
    """Returns the number that the values of one fit were compared with, to tell the calms from the rest."""
    return fit._rows().recording.calm_edge(fit._options)


def labels_of(fit: Fitted[Any]) -> Labels | None:
    return fit._labels


def with_labels(fit: Fitted[Any], values: Any) -> Any:
    """Returns a figure for each fit as a DataArray if the batch is a map, and else as it is."""
    labels = fit._labels
    if labels is None or not labels.on_results or np.shape(values) != fit._rows().shape:
        return values
    return labels.attach(np.asarray(values))


def _evaluate_estimates(options: Options, function: str, x: ArrayLike, estimates: Floats) -> Floats:
    return options.family.evaluate(function, estimates, x)


def evaluate(fit: Fitted[Any], function: str, x: ArrayLike) -> Any:
    """Returns a function of _core/distributions/functions.pyx, of the fitted distribution."""
    estimates = fit._rows().estimates
    if is_data_array(x) and np.ndim(x):
        return call_by_label(partial(_evaluate_estimates, fit._options, function), x, [(fit._labels, estimates)])
    return with_labels(fit, plain(fit._options.family.evaluate(function, estimates, x)))


def seen_law(fit: Fitted[Any]) -> SeenLaw:
    return SeenLaw(fit._options, fit._rows())


def holds_calms(options: Options, rows: FitRows) -> Any:
    """Returns which fits describe the calms too, because those were censored."""
    return np.logical_and(options.censors, np.logical_not(rows.recording.calms_apart))


def replicate_options(fit: Fitted[float]) -> Options:
    """Returns the options with which to refit what is drawn from a fit, or from the values that it was made from."""
    saturation = float(fit._rows().saturation) if fit._options.screen and fit.method == "mle" else 0.0
    return replace(fit._options, errors=None, screen=False, saturation=saturation, scrutiny="replicate")


def windy_share(fit: Fitted[Any]) -> Any:
    """The share of the time that the fitted distribution describes."""
    rows = fit._rows()
    calms = np.where(holds_calms(fit._options, rows), 0, rows.n_calm)
    return 1 - calms / np.maximum(rows.n + calms, np.finfo(float).tiny)
