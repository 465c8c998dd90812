"""The data behind a fit or a batch, laid out again as they were for fitting."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.batch import Plan
from .._fitting.alignment import as_labelled_batch, with_weights
from .._fitting.arrays import as_native
from .._fitting.batches import run_batch
from .._fitting.damage import screened
from .._fitting.diagnosis import checked
from .._fitting.entry_points import as_batch
from .._fitting.groups import GroupedRecord, Series, fit_grouped
from .._fitting.keys import find_groups
from .._fitting.recordings import find_recording
from .._model.data_rules import DataRules
from .._model.validation import recorded_options
from .._results.attributes import labels_of, options_of, rows_of
from .._results.fits import Fit, Fits, result_of
from .._results.rows import FitRows
from .._support.arguments import choose
from .._support.array_labels import is_data_array


def _as_text(keys: Mapping[str, Any]) -> list[list[str]]:
    """Returns each key's labels as text, so that missing labels compare equal."""
    return [[str(label) for label in labels] for labels in keys.values()]


def screened_groups(record: GroupedRecord, rules: DataRules) -> GroupedRecord:
    """Returns the record with NaN for what screening leaves out of each group."""
    values = np.empty(len(record.values))
    for first, (series, weights) in zip(record.firsts, record, strict=True):
        values[first : first + len(series)] = screened(series, weights, rules)
    return replace(record, values=values)


class Arrangement:
    """The series of each fit. A single fit is taken as a batch of one."""

    def __init__(self, fit: Fit | Fits, x: Any, weights: Any, axis: int | str, keys: Any, workers: int) -> None:
        self.fit = fit
        self.workers = workers
        self.shape = fit.shape if isinstance(fit, Fits) else (1,)
        self.grouped: GroupedRecord | None = None
        if isinstance(x, GroupedRecord):
            self.grouped = x
            self.values = x.values
            self.weights = x.weights
        elif isinstance(fit, Fit):
            values, counts = with_weights(x, weights)
            self.values = values[None]
            self.weights = None if counts is None else counts[None]
        elif keys is not None:
            self.values, self.weights = with_weights(x, weights)
            groups = find_groups(keys, len(self.values), x)
            if _as_text(groups.keys) != _as_text(fit.keys):
                raise ValueError("keys gives other groups than the fits have; pass the keys that fit_groups was given")
            self.grouped = GroupedRecord.of(groups, self.values, self.weights, workers)
        else:
            if is_data_array(x) and np.ndim(weights) == x.ndim and not is_data_array(weights):
                weights = x.copy(data=np.broadcast_to(weights, x.shape))  # They must move with their values.
            x, axis = as_labelled_batch(x, axis, labels_of(fit), self.shape)
            self.values, self.weights = as_batch(x, weights, axis)
            if self.values.shape[:-1] != self.shape:
                raise ValueError(
                    f"x holds series in the shape {self.values.shape[:-1]}, but the fits have {self.shape}; "
                    "pass the axis that fit_many was given, or the keys that fit_groups was"
                )
        if options_of(fit).screen:
            self._screen()

    def _screen(self) -> None:
        """Leaves out what the fit left out."""
        rules = options_of(self.fit)
        if self.grouped:
            self.grouped = screened_groups(self.grouped, rules)
        else:
            self.values = screened(as_native(self.values), self.weights, rules)

    def run(self, plan: Plan, rows: FitRows) -> None:
        """Runs the plan on each series. It reads and writes the rows, which are in the order of the fits."""
        if self.grouped:
            self.grouped.run(plan, rows.array)
        else:
            run_batch(plan, self.values, self.weights, self.workers, rows.array)

    def __iter__(self) -> Iterator[Series]:
        if self.grouped:
            yield from self.grouped
            return
        for at in np.ndindex(self.shape):
            yield as_native(self.values[at]), None if self.weights is None else as_native(self.weights[at])

    def only_series(self) -> Series:
        """Returns the values and weights of a single fit."""
        return next(iter(self))

    def as_recorded(self) -> Any:
        """Returns the model fitted with `recording="auto"`. Given parameters stay, and only learn of the recording."""
        options = recorded_options(options_of(self.fit))
        if options is options_of(self.fit):
            return self.fit
        keys = self.fit.keys if isinstance(self.fit, Fits) else None
        if options.source == "parameters":
            rows = batch_rows(self.fit).copy()
            rows.recording = find_recording(self.values, self.weights, options)
        elif self.grouped:
            rows = rows_of(fit_grouped(options, self.grouped))
        else:
            rows = FitRows.blank(options.family, self.shape)
            self.run(options.plan, rows)
        return result_of(options, rows[0] if isinstance(self.fit, Fit) else rows, keys)

    def with_recording(self, recording: str | None) -> Any:
        """Returns the fit that a function's `recording` argument asks for."""
        if recording is None:
            return self.fit
        choose("recording", recording, ["auto"])
        options = options_of(self.fit)
        if options.estimator.name != "mle":
            raise ValueError(f"recording has no effect on method {options.method!r}; it is an option of mle")
        fit = self.as_recorded()
        return checked(fit, *self.only_series()) if isinstance(fit, Fit) else fit


def batch_rows(fit: Fit | Fits) -> FitRows:
    """Returns the rows of a batch, or that of a single fit as a batch of one."""
    return rows_of(fit)[np.newaxis] if isinstance(fit, Fit) else rows_of(fit)
