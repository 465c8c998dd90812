"""A record split by its keys, and the fits of its groups."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.batch import Plan
from .._model.data_rules import DataRules
from .._model.options import Options
from .._results.attributes import options_of
from .._results.fits import Fit, Fits
from .._results.recording import RecordingDetails
from .._results.rows import FitRows
from .._support.array_types import Floats, Indices
from .._support.errors import FitError
from .batches import run_groups
from .damage import add_doubts, examine, findings_in, is_left_out
from .diagnosis import failure_of
from .keys import Groups, Labels, find_groups, is_missing
from .levels import count_levels, merge_levels
from .parts import PartFitter, fit_parts, fitter_for
from .recordings import find_recording
from .summary import MOST_LEVELS, Summary, SummaryError

Series = tuple[NDArray[Any], NDArray[Any] | None]  # The values, and their weights if they have any.


@dataclass(frozen=True)
class GroupedRecord:
    """The values of each group, as a stretch of one array or as a summary. It serves as `Parts`."""

    keys: Mapping[str, Labels]
    values: NDArray[Any]
    weights: NDArray[Any] | None
    firsts: Indices
    lengths: Indices
    workers: int = 1
    summaries: Mapping[int, Summary | FitError] = field(default_factory=dict)
    """By the group's number: the summary that stands for all its values, or the error that prevented one."""
    sector_key: str | None = None
    """The key that holds direction sectors. Calms belong to the groups whose label under it is missing."""
    times: Floats | None = None
    """With sectors, each value's place in time, by which the sectors are put together again to look for damage."""
    is_screened: bool = False
    """Whether the record as a whole has been screened already."""
    doubts: Mapping[int, Floats] = field(default_factory=dict)
    """By the group's number: what the stretches of a summarised group showed before their order was lost."""

    @staticmethod
    def of(groups: Groups, values: NDArray[Any], weights: NDArray[Any] | None, workers: int = 1) -> "GroupedRecord":
        arranged_weights = None if weights is None else groups.arrange(weights)
        return GroupedRecord(
            groups.keys, groups.arrange(values), arranged_weights, groups.firsts, groups.lengths, workers
        )

    @staticmethod
    def of_one(values: NDArray[Any], weights: NDArray[Any] | None) -> "GroupedRecord":
        """Returns a series as a record with one group and no keys."""
        return GroupedRecord({}, values, weights, np.zeros(1, np.intp), np.array([len(values)], np.intp))

    @property
    def count(self) -> int:
        return len(self.lengths)

    @property
    def are_sectors(self) -> bool:
        return self.sector_key is not None

    def series(self, group: int) -> Series:
        stretch = slice(self.firsts[group], self.firsts[group] + self.lengths[group])
        return self.values[stretch], None if self.weights is None else self.weights[stretch]

    def is_vacant(self, group: int) -> bool:
        """Returns whether no row at all belongs to the group."""
        return self.lengths[group] == 0 and group not in self.summaries

    def __iter__(self) -> Iterator[Series]:
        return map(self.series, range(self.count))

    def select(self, groups: Indices) -> "GroupedRecord":
        def renumbered(by_group: Mapping[int, Any]) -> dict[int, Any]:
            return {new: by_group[old] for new, old in enumerate(groups.tolist()) if old in by_group}

        keys = {name: labels[groups] for name, labels in self.keys.items()}
        return replace(
            self,
            keys=keys,
            firsts=self.firsts[groups],
            lengths=self.lengths[groups],
            summaries=renumbered(self.summaries),
            doubts=renumbered(self.doubts),
        )

    def _all_values(self) -> Series:
        """Returns the values of these groups. After `select`, the array also holds those of other groups."""
        if self.lengths.sum() == len(self.values):
            return self.values, self.weights
        values, weights = zip(*self, strict=True)
        return np.concatenate(values), None if self.weights is None else np.concatenate(weights)

    def whole_recording(self, rules: DataRules) -> RecordingDetails:
        summarised = [each.levels for each in self.summaries.values() if isinstance(each, Summary) and each.levels]
        if not summarised:
            return find_recording(*self._all_values(), rules)
        return merge_levels([count_levels(*self._all_values(), MOST_LEVELS), *summarised], MOST_LEVELS).recording(rules)

    def places_in_time(self) -> Indices | None:
        """Returns where the values lie in `values`, in their order in time, unless some are known only as a summary."""
        if self.times is None or self.summaries:
            return None
        places = np.concatenate(
            [np.arange(first, first + n) for first, n in zip(self.firsts, self.lengths, strict=True)]
        )
        return places[np.argsort(self.times[places], kind="stable")]

    def run(self, plan: Plan, out: Floats) -> None:
        run_groups(plan, self.values, self.weights, self.firsts, self.lengths, self.workers, out)

    def fit(self, fitter: PartFitter) -> FitRows:
        """Returns the fits. A group whose summary is too coarse for the model has the status "not_converged"."""
        rows = fitter.blank_rows((self.count,))
        self.run(fitter.plan, rows.array)
        family = fitter.options.family
        for group, summary in self.summaries.items():
            if isinstance(summary, FitError):
                rows[group] = FitRows.blank(family, (), "invalid")
                continue
            try:
                rows[group] = summary.fit(fitter)
            except SummaryError:
                rows[group] = FitRows.blank(family, (), "not_converged")
        for group, doubts in self.doubts.items():
            add_doubts(rows[group], doubts)
        return rows

    def failure(self, group: int, fit: Fit) -> FitError | SummaryError | None:
        """Returns the reason that a group's fit holds no estimate, if it holds none."""
        summary = self.summaries.get(group)
        if isinstance(summary, FitError):
            return summary
        if summary and fit.status == "not_converged":  # A row holds no message, so the fit is repeated for its error.
            try:
                summary.fit(fitter_for(options_of(fit), self))
            except SummaryError as error:
                return error
        return failure_of(fit, *self.series(group))


def _fit_sectors(options: Options, record: GroupedRecord, sector_key: str) -> FitRows:
    """Fits the sectors of one record. Its calms and gaps are counted in the group without a direction."""
    places = record.places_in_time()
    n_screened = 0.0
    doubts = None
    if places is not None:  # Damage shows in time order, which no single sector has.
        weights = None if record.weights is None else record.weights[places]
        if options.screen and not record.is_screened:
            is_damaged = is_left_out(findings_in(record.values[places], weights, options))
            n_screened = is_damaged.sum() if weights is None else weights[is_damaged].sum()
            record = replace(record, values=record.values.copy())
            record.values[places[is_damaged]] = np.nan
        doubts = examine(record.values[places], weights, options)
    rows = fit_parts(options, record)
    if doubts is not None:
        add_doubts(rows, doubts)
    is_undirected = np.array([is_missing(label) for label in record.keys[sector_key].tolist()])
    rows.n_calm = np.where(is_undirected, rows.n_calm.sum(), 0)
    rows.n_missing = np.where(is_undirected, rows.n_missing.sum() - n_screened, 0)
    rows.n_screened = np.where(is_undirected, rows.n_screened.sum() + n_screened, 0)
    return rows


def fit_grouped(options: Options, record: GroupedRecord) -> Fits:
    """Fits every group, without a warning. The sectors that share their other keys are a record of their own."""
    if record.sector_key is None or options.censors:  # Censored calms are in the fit, so they stay in their groups.
        return Fits(options, fit_parts(options, replace(record, sector_key=None)).array, record.keys)
    other_keys = {name: labels for name, labels in record.keys.items() if name != record.sector_key}
    sets_of_sectors = find_groups(other_keys, record.count).positions() if other_keys else [np.arange(record.count)]
    rows = FitRows.blank(options.family, (record.count,))
    for groups in sets_of_sectors:
        rows[groups] = _fit_sectors(options, record.select(groups), record.sector_key)
    return Fits(options, rows.array, record.keys)
