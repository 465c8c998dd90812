"""Running a plan on the parts of a block of a cube: the periods of its times, each cell's own sectors, or both.

A block's last axis is time. Its results get a first axis of length 1, so that a single series is a batch too.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.batch import Plan
from .._core.batch_tasks import BySector
from .._fitting.batches import run_batch
from .._fitting.keys import numbered_groups
from .._fitting.parts import PartFitter
from .._fitting.recordings import find_recording
from .._model.data_rules import DataRules
from .._model.options import Options
from .._results.recording import RecordingDetails
from .._results.rows import FitRows
from .._support.array_types import Floats, Indices
from ._winds import magnitude

ByPart = dict[int, Floats]  # A plan's output for every cell, by the number of the part.


@dataclass(frozen=True)
class Job:
    """What is to be fitted in every cell."""

    options: Options
    periods: int
    workers: int
    sectors: int = 0  # Each period is split into this many, if there are any.
    zero: float = 0.0  # Packed components give a calm a speed of up to this.
    sector_offset: float = 0.0  # The direction at the centre of sector 0.

    @property
    def by_sector(self) -> bool:
        return self.sectors > 0

    @property
    def parts_per_period(self) -> int:
        return max(self.sectors, 1)

    @property
    def parts(self) -> int:
        """The number of fits in each cell. The sectors of one period are numbered together."""
        return self.periods * self.parts_per_period


def _at(block: NDArray[Any], times: Indices) -> NDArray[Any]:
    """Returns the block at these times, as a view if they lie together."""
    if len(times) and times[-1] - times[0] == len(times) - 1:
        return block[..., times[0] : times[-1] + 1]
    return block[..., times]


@dataclass(frozen=True)
class Block:
    """Some cells over some times. It serves as `Parts` if it holds all the times."""

    winds: Sequence[NDArray[Any]]  # The speed alone, or for sectors the components u and v.
    periods: Indices  # The number of each time's period.
    job: Job

    @property
    def count(self) -> int:
        return self.job.parts

    @property
    def are_sectors(self) -> bool:
        return self.job.by_sector

    @property
    def cells(self) -> tuple[int, ...]:
        return (1, *self.winds[0].shape[:-1])

    def _run_on_sectors(
        self, plan: Plan, width: int, start: Callable[[int], Any], period: int, times: Indices
    ) -> ByPart:
        sectors = self.job.sectors
        first_part = period * sectors
        output = np.empty((*self.cells, sectors, width))
        for sector in range(sectors):
            output[..., sector, :] = start(first_part + sector)
        split = BySector(plan, sectors, width, self.job.zero, self.job.sector_offset)
        east, north = (_at(component[None], times) for component in self.winds)
        run_batch(split, east, north, self.job.workers, output.reshape(*self.cells, split.width))
        return dict(enumerate(np.moveaxis(output, -2, 0), first_part))

    def run(self, plan: Plan, width: int, start: Callable[[int], Any] = lambda part: 0) -> ByPart:
        """Returns the plan's output for each part that the block touches. `start` gives what the plan finds there."""
        outputs: ByPart = {}
        periods = numbered_groups("period", self.periods, np.arange(self.job.periods))
        for period, times in enumerate(periods.positions()):
            if len(self.periods) and not len(times):
                continue
            if self.are_sectors:
                outputs |= self._run_on_sectors(plan, width, start, period, times)
            else:
                outputs[period] = np.empty((*self.cells, width))
                outputs[period][...] = start(period)
                run_batch(plan, _at(self.winds[0][None], times), workers=self.job.workers, out=outputs[period])
        return outputs

    def whole_recording(self, rules: DataRules) -> RecordingDetails:
        speeds = magnitude(self.winds[0], self.winds[1], self.job.zero) if self.are_sectors else self.winds[0]
        return find_recording(speeds[None], None, rules)

    def fit(self, fitter: PartFitter) -> FitRows:
        blank = fitter.blank_rows(self.cells if fitter.parent else ())
        outputs = self.run(fitter.plan, fitter.plan.width, lambda part: blank.array)
        return FitRows.stack([FitRows(blank.family, output) for output in outputs.values()], axis=-1)
