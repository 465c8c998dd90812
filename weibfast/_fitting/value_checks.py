"""Applying the data rules without a model, for functions that take speeds but fit nothing."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from .._core.batch_tasks import CountValues
from .._model.data_rules import SPEEDS, DataRules
from .._support.errors import FitError
from .alignment import with_weights
from .batches import run_batch
from .diagnosis import refuse_empty, refuse_missing, why_invalid


@dataclass(frozen=True)
class Counts:
    """The numbers of usable, calm and missing values. With weights, they are sums of weights."""

    n: float
    n_calm: float
    n_missing: float


def check_values(x: ArrayLike, weights: ArrayLike | None = None, rules: DataRules = SPEEDS) -> Counts:
    """Counts the values under the rules' calm limit and threshold, and raises as `fit` would if they allow no fit."""
    values, counts = with_weights(x, weights)
    own_rules = DataRules(calm=rules.calm, threshold=rules.known_threshold)
    (output,) = run_batch(
        CountValues(**own_rules.rule_arguments()), values[None], None if counts is None else counts[None]
    )
    n, n_calm, n_missing, has_invalid = output.tolist()
    if n_missing and rules.nan_policy == "raise":
        raise refuse_missing(n_missing)
    if has_invalid:
        raise FitError(why_invalid(values, counts, own_rules), "invalid")
    if not n:
        raise refuse_empty(rules, n_calm, n_missing)
    return Counts(n, n_calm, n_missing)


def calms_of(rules: DataRules) -> DataRules:
    """Returns the rules that only tell calms from other values."""
    return DataRules(calm=rules.calm)
