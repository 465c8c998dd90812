"""Fits from a mergeable summary of bounded size."""

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._core.plans.bin_summary import PAGE_SHAPE, fit_summary, summarise
from .._model.methods import METHODS
from .._model.options import FitOptions, Options
from .._model.record_layout import N
from .._model.validation import validate
from .._results.fits import Fit
from .._results.saving import save_summary
from .._support.arguments import number
from .._support.array_types import Floats, Indices
from .._support.atomic_files import FilePath
from .._support.errors import FitError
from .arrays import as_native, as_real
from .diagnosis import refuse_failure, refuse_missing, warn_of_doubts, why_invalid

if TYPE_CHECKING:
    from collections.abc import Mapping
from typing_extensions import Unpack

# Within these limits the summary's error in estimates, standard errors and log-likelihoods is below 1e-9.
LARGEST_SHAPE = 20
LEAST_VARIATION = 2e-3

PIECE = 1 << 20  # values summed at a time, which bounds both rounding and the memory for conversions
RULES = ("calm", "threshold", "nan_policy")


class SummaryError(ValueError):
    """An `Accumulator` cannot give this fit to full accuracy. `fit` on the values themselves can."""


class Summary(NamedTuple):
    octaves: Indices  # ascending
    sums: Floats  # a page for each octave
    smallest: float
    largest: float
    n_calm: float
    n_missing: float

    def plus(self, other: Summary) -> Summary:
        octaves = np.array(sorted({*self.octaves.tolist(), *other.octaves.tolist()}), np.intp)
        sums = np.zeros((len(octaves), *PAGE_SHAPE))
        for part in self, other:
            sums[np.searchsorted(octaves, part.octaves)] += part.sums
        ends = min(self.smallest, other.smallest), max(self.largest, other.largest)
        return Summary(octaves, sums, *ends, self.n_calm + other.n_calm, self.n_missing + other.n_missing)


NOTHING = Summary(np.empty(0, np.intp), np.empty((0, *PAGE_SHAPE)), math.inf, 0.0, 0.0, 0.0)


def _whole(count: float) -> int | float:
    return int(count) if count.is_integer() else count


class Accumulator:
    """Takes data piece by piece, and gives the likelihood and moment fits of all that it has seen.

    It holds 2 kB for each octave that the values span, however many there are. The data rules `calm`, `threshold`
    and `nan_policy` apply as values arrive, so they are set here. Several threads may update one accumulator.
    """

    def __init__(self, *, calm: float = 0.0, threshold: float = 0.0, nan_policy: str = "omit") -> None:
        rules = {"calm": calm, "threshold": number("threshold", threshold), "nan_policy": nan_policy}
        self._rules = validate("rayleigh", rules)
        self._summary = NOTHING
        self._lock = threading.Lock()

    def _add(self, summary: Summary) -> Accumulator:
        with self._lock:
            self._summary = self._summary.plus(summary)
        return self

    def update(self, x: Any, *, weights: Any = None) -> Accumulator:
        """Adds values, of any shape, and returns this accumulator. If a value is invalid, none is added."""
        values = as_real(x)
        counts = None if weights is None else as_real(weights, "weights")
        if counts is not None and counts.shape != values.shape:
            raise ValueError(f"weights has shape {counts.shape} and x has {values.shape}; give one for each value")
        values, counts = values.reshape(-1), None if counts is None else counts.reshape(-1)
        total = NOTHING
        for first in range(0, len(values), PIECE):
            piece = as_native(values[first : first + PIECE])
            piece_counts = None if counts is None else as_native(counts[first : first + PIECE])
            if (found := summarise(self._rules.plan, piece, piece_counts)) is None:
                raise FitError(why_invalid(piece, piece_counts, self._rules, first), "invalid")
            total = Summary(*found) if total is NOTHING else total.plus(Summary(*found))
        if total.n_missing and self._rules.nan_policy == "raise":
            raise refuse_missing(total.n_missing)
        return self._add(total)

    def merge(self, other: Accumulator) -> Accumulator:
        """Adds what another accumulator has seen, leaving that one as it is, and returns this one."""
        if not isinstance(other, Accumulator):
            raise TypeError(f"merge takes an Accumulator, not {type(other).__name__}; update takes values")
        if other._rules != self._rules:
            raise ValueError(f"these accumulators have different data rules: {self._given()} and {other._given()}")
        return self._add(other._summary)

    def _given(self) -> dict[str, Any]:
        return {name: getattr(self._rules, name) for name in RULES}

    @property
    def n(self) -> int | float:
        """The number of values above `calm`; with weights, their sum."""
        return _whole(float(self._summary.sums[..., 0].sum()))

    @property
    def n_calm(self) -> int | float:
        """The number of values at or below `calm`."""
        return _whole(self._summary.n_calm)

    @property
    def n_missing(self) -> int | float:
        """The number of NaN or masked values."""
        return _whole(self._summary.n_missing)

    def _record(self, options: Options) -> list[float]:
        summary, gamma = self._summary, validate("gamma", {"method": "mme"})
        record = fit_summary(options.plan, *summary)
        if not summary.largest - summary.smallest > 1e-13 * summary.largest:
            reason = None  # no value, or a single one, which the summary holds exactly
        elif summary.smallest < sys.float_info.min:
            reason = "some values are subnormal"
        # The moments are exact, and the gamma's shape is the inverse square of the variation.
        elif not Fit(gamma, fit_summary(gamma.plan, *summary)).params["shape"] <= LEAST_VARIATION**-2:
            reason = f"the values vary by less than {LEAST_VARIATION:.1%}"
        else:
            too_narrow = options.dist == "weibull" and Fit(options, record).params["shape"] > LARGEST_SHAPE
            reason = f"the Weibull shape is above {LARGEST_SHAPE}" if too_narrow else None
        if reason:
            raise SummaryError(f"the summary is too coarse for this sample: {reason}. Fit the values themselves")
        if record[N]:
            record[N] = float(summary.sums[..., 0].sum()) + summary.n_calm * options.censors
        return record

    def fit(self, dist: str = "weibull", **options: Unpack[FitOptions]) -> Fit:
        """The fit of all values so far, equal to `weibfast.fit` on them to 1e-9.

        Raises SummaryError for a method that needs the values' ranks or classes, and for a very narrow sample.
        """
        given: dict[str, Any] = {**self._given(), **options}
        settings = validate(dist, given)
        if settings.family.whole_line:
            raise SummaryError(f"a summary serves laws of positive values, which {dist} is not; use weibfast.fit")
        if not settings.summable:
            names = ", ".join(name for name, method in METHODS.items() if method.summable)
            raise SummaryError(
                "this fit needs the ranks or the individual values, which a summary does not keep. "
                f"It serves {names}, with no resolution and no fitted threshold; use weibfast.fit for the rest"
            )
        for name, value in self._given().items():
            if getattr(settings, name) != value:
                raise ValueError(f"{name} applies as values arrive, so pass it to Accumulator(); here it is {value!r}")
        record = self._record(settings)
        refuse_failure(record, np.empty(0), None, settings)
        warn_of_doubts(record)
        return Fit(settings, record)

    def save(self, path: FilePath) -> None:
        """Writes the accumulator as versioned JSON, for `weibfast.load`."""
        save_summary(self._given(), self._summary, path)

    def __getstate__(self) -> tuple[Options, Summary]:
        return self._rules, self._summary

    def __setstate__(self, state: tuple[Options, Summary]) -> None:
        self._rules, self._summary = state
        self._lock = threading.Lock()

    def __repr__(self) -> str:
        return f"Accumulator(n={self.n}, n_calm={self.n_calm}, n_missing={self.n_missing})"


def restored(rules: Mapping[str, Any], summary: Summary) -> Accumulator:
    return Accumulator(**rules)._add(summary)
