"""Looking for damage in a record without fitting it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.batch_tasks import AddDoubts, Examine, JoinDoubts, Screen
from .._core.codes import FINDINGS
from .._model.data_rules import SPEEDS, DataRules
from .._model.families import FAMILIES
from .._model.options import Options
from .._results.doubts import sentences
from .._results.rows import FitRows, with_doubts
from .._support.array_types import Floats
from .batches import run_batch

Findings = NDArray[np.uint8]  # For each value, one of the core's FINDINGS.


def _run_screen(plan: Screen, values: NDArray[Any], weights: NDArray[Any] | None) -> Findings:
    found = np.zeros(values.shape)
    if values.size:
        run_batch(plan, values[None], None if weights is None else weights[None], out=found)
    return found.astype(np.uint8)


def findings_in(values: NDArray[Any], weights: NDArray[Any] | None = None, rules: DataRules = SPEEDS) -> Findings:
    """Returns what screening makes of each value, for the series along the last axis."""
    return _run_screen(Screen(**DataRules(calm=rules.calm).rule_arguments()), values, weights)


def is_left_out(findings: Findings) -> NDArray[np.bool_]:
    """Returns which values screening leaves out. Those at a ceiling stay, to be censored."""
    return (findings != FINDINGS["sound"]) & (findings != FINDINGS["at_ceiling"])


def screened(values: NDArray[Any], weights: NDArray[Any] | None = None, rules: DataRules = SPEEDS) -> Floats:
    """Returns the values with NaN for those that screening leaves out."""
    return np.where(is_left_out(findings_in(values, weights, rules)), np.nan, values)


def frozen_directions(degrees: Floats, speeds: Floats) -> NDArray[np.bool_]:
    """Returns which directions lie in a run that is too long for the wind. A vane may rest while it is calm."""
    plan = Screen(**SPEEDS.rule_arguments())
    plan.of_directions = True
    return _run_screen(plan, np.where(speeds > 0, degrees, np.nan), None) == FINDINGS["in_run"]


def examine(values: NDArray[Any], weights: NDArray[Any] | None, rules: DataRules) -> Floats:
    """Returns the doubts that a record in time order raises, in the core's form."""
    arguments = rules.plan_arguments() if isinstance(rules, Options) else rules.rule_arguments()
    return run_batch(Examine(**arguments), values[None], None if weights is None else weights[None])[0]


def joined_doubts(first: Floats, second: Floats) -> Floats:
    """Returns the doubts of two stretches of a record that need the order. A summary shows the others by itself."""
    return run_batch(JoinDoubts(**SPEEDS.rule_arguments()), np.concatenate([first, second])[None])[0]


def add_doubts(rows: FitRows, doubts: Floats) -> None:
    """Adds doubts in the core's form to each fit that has an estimate."""
    of_each = np.broadcast_to(doubts, (*rows.shape, doubts.shape[-1]))
    run_batch(AddDoubts(**SPEEDS.rule_arguments()), of_each[None], out=rows.array)


def damage_sentences(values: NDArray[Any]) -> Mapping[str, str]:
    """Returns a sentence for each doubt that speeds raise by themselves, whatever is done with them."""
    return sentences(with_doubts(FAMILIES["weibull"], examine(values, None, SPEEDS)))


def screened_record(speeds: Floats, degrees: Floats | None) -> tuple[Floats, Floats | None]:
    """Returns a record with NaN for the speeds that screening leaves out, and for the directions of a frozen vane."""
    sound = np.where(is_left_out(findings_in(speeds)), np.nan, speeds)
    return sound, None if degrees is None else np.where(frozen_directions(degrees, speeds), np.nan, degrees)
