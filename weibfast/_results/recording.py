"""How a record was made: the step that its values were rounded to, and the limit below which they read as calms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model.data_rules import LARGEST_FLOAT32, DataRules


@dataclass(frozen=True)
class Recording:
    """The rounding and the calm limit that a fit used: numbers for a `Fit`, arrays for `Fits`, NaN for none."""

    resolution: Any
    """The step that values were rounded to."""
    calm: Any
    """Values at or below it are calms."""


@dataclass(frozen=True)
class RecordingDetails(Recording):
    """All that the core knows of a recording."""

    offset: Any
    """Rounded values are this plus a whole number of steps."""
    limit: Any
    """The true speeds of the calms lie below this."""
    doubts: Any
    """The flags of the doubts that the recording raises."""
    calms_apart: Any
    """It is 1 if the calms were too many to censor, so that the fit was truncated instead, and else 0."""

    def calm_edge(self, rules: DataRules) -> Any:
        """Returns the number that the values of each series are compared with, to tell the calms from the rest."""
        # A limit such as 0.3 lies just below the same number in single precision, which is still a calm.
        in_single_precision = np.minimum(self.calm, LARGEST_FLOAT32).astype(np.float32)
        # All of a rounding interval goes one way, so its upper end counts.
        end_of_interval = np.where(np.isnan(self.offset), np.nan, np.multiply(self.limit, 1 - 1e-9))
        edge = np.fmax(
            np.fmax(self.calm, in_single_precision.astype(np.float64)), np.fmax(rules.calm_edge, end_of_interval)
        )
        return edge if edge.ndim else float(edge)


NO_RECORDING = RecordingDetails(
    resolution=np.nan, calm=np.nan, offset=np.nan, limit=np.nan, doubts=0.0, calms_apart=0.0
)
