"""What is kept of the pieces of a cube's record so that its cells can be fitted without their values.

Each part of each cell has a range summary, which `_core/batch_tasks/range_summary.pyx` describes. For a fit as
recorded it also has the counts of its distinct values. A cell with too many of those is not rounded to any effect. It
keeps its lowest ones, which show the calm limit, and the range summary serves for the rest.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.batch_tasks import RANGE_DOUBTS, RANGE_WIDTH, FitRange, JoinRanges, RemoveCalms, SummariseRange
from .._fitting.batches import run_batch
from .._fitting.damage import add_doubts
from .._fitting.levels import Levels, level_counter, levels_in, merge_levels
from .._fitting.parts import PartFitter, fit_parts
from .._model.data_rules import SPEEDS, DataRules
from .._model.options import Options
from .._results.recording import RecordingDetails
from .._results.rows import FitRows
from .._support.array_types import Floats, Indices
from ._blocks import Block, ByPart, Job

MOST_LEVELS = 4096  # This is enough for a step of 0.01.


def bytes_per_part(options: Options) -> int:
    """Returns about how much memory one part of one cell can need. A level and its count take 16 bytes."""
    return 16 * MOST_LEVELS if options.as_recorded else 8 * RANGE_WIDTH


@dataclass(frozen=True)
class CellSummaries:
    """The summaries of some cells over some times, by the number of the part. Over all times it serves as `Parts`."""

    ranges: ByPart  # It is empty for a stated resolution, which only counts can serve.
    counts: dict[int, Levels]  # It is empty unless the fit is as recorded.
    are_sectors: bool

    @property
    def count(self) -> int:
        return len(self.ranges or self.counts)

    def whole_recording(self, rules: DataRules) -> RecordingDetails:
        return merge_levels(list(self.counts.values()), MOST_LEVELS).recording(rules)

    def _range_above_calms(self, part: int, calm: Floats, options: Options) -> Floats:
        """Returns the range summary without the values that the recording shows to be calms."""
        levels = self.counts[part]
        is_calm = levels.values <= np.asarray(calm)[..., None]
        summary = self.ranges[part].copy()
        calm_counts = np.where(is_calm, levels.counts, 0)
        return run_batch(RemoveCalms(**options.plan_arguments()), levels.values, calm_counts, out=summary)

    def _fit_as_recorded(self, part: int, fitter: PartFitter) -> FitRows:
        levels = self.counts[part]
        rows = FitRows.blank(fitter.options.family, levels.complete.shape, "not_converged")
        if self.ranges and not levels.complete.all():
            recording = levels.recording_as_part(fitter)
            rows.recording = recording
            summary = self._range_above_calms(part, recording.calm, fitter.options)
            run_batch(FitRange(**fitter.options.plan_arguments("known")), summary, out=rows.array)
        rows[levels.complete] = levels.fit(fitter)[levels.complete]
        if self.ranges:
            add_doubts(rows, self.ranges[part][..., RANGE_DOUBTS])
        return rows

    def _fit_part(self, part: int, fitter: PartFitter) -> FitRows:
        if self.counts:
            return self._fit_as_recorded(part, fitter)
        plan = FitRange(**fitter.options.plan_arguments())
        return FitRows(fitter.options.family, run_batch(plan, self.ranges[part]))

    def fit(self, fitter: PartFitter) -> FitRows:
        return FitRows.stack([self._fit_part(part, fitter) for part in range(self.count)], axis=-1)


def summarise(*winds: NDArray[Any], periods: Indices, job: Job) -> CellSummaries:
    """Returns the summaries of one piece of the record."""
    block = Block(winds, periods, job)
    ranges = {}
    counts = {}
    if replace(job.options, recording=None).summable:
        ranges = block.run(SummariseRange(**job.options.plan_arguments()), RANGE_WIDTH)
    if job.options.as_recorded:
        plan = level_counter(min(MOST_LEVELS, len(periods)))
        found = block.run(plan, 2 + 2 * plan.most)
        counts = {part: levels_in(output, MOST_LEVELS) for part, output in found.items()}
    return CellSummaries(ranges, counts, job.by_sector)


def _by_part(pieces: list[dict[int, Any]]) -> dict[int, list[Any]]:
    """Returns for each part what the pieces that touch it hold."""
    parts = {part for piece in pieces for part in piece}
    return {part: [piece[part] for piece in pieces if part in piece] for part in parts}


def _joined_ranges(summaries: list[Floats]) -> Floats:
    if len(summaries) == 1:
        return summaries[0]
    return run_batch(JoinRanges(**SPEEDS.rule_arguments()), np.concatenate(summaries, axis=-1))


def join(*pieces: CellSummaries) -> CellSummaries:
    """Returns the summaries of several pieces of the record together."""
    ranges = _by_part([piece.ranges for piece in pieces])
    counts = _by_part([piece.counts for piece in pieces])
    return CellSummaries(
        {part: _joined_ranges(each) for part, each in ranges.items()},
        {part: merge_levels(each, MOST_LEVELS) for part, each in counts.items()},
        pieces[0].are_sectors,
    )


def fit_summaries(summaries: CellSummaries, job: Job) -> Floats:
    """Returns the rows of the fits, by cell and part, from the summaries of the whole record."""
    return fit_parts(job.options, summaries)[0].array
