"""Fitting several models to every group of a record, and measuring each fit in all the ways that can rank it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._fitting.censored import Binned, Intervals, fit_unchecked
from .._fitting.groups import GroupedRecord, fit_grouped
from .._model.criteria import MEASURES
from .._model.options import Options
from .._results.attributes import options_of, rows_of
from .._results.fits import Fit, Fits
from .._results.rows import FitRows
from .._support.array_types import Floats
from .arrangement import screened_groups
from .gof import judge_table, measure_rows

WITHOUT_CALMS = "its likelihood leaves the calms out, so it cannot be compared"


@dataclass(frozen=True)
class Scores:
    """One model's fit to each group, and each criterion for it. A criterion is NaN where it cannot be measured."""

    fits: Fits
    criteria: Mapping[str, Floats]
    restated: Mapping[int, str]  # The calm policy of each group that was made to follow the other models.

    def fit(self, group: int) -> Fit:
        if group not in self.restated:
            return self.fits[group]
        return Fit(
            options_of(self.fits).with_calm_policy(self.restated[group]), rows_of(self.fits)[group].array.tolist()
        )


def _judge_of_calms(candidates: Sequence[Options]) -> Options:
    """Returns the model that decides for all whether surplus calms are set apart: the Weibull, or else the first.

    Likelihoods compare only if they hold the same values.
    """
    return min(candidates, key=lambda options: options.dist != "weibull")


def _following(options: Options, record: GroupedRecord, are_apart: Any) -> tuple[FitRows, dict[int, str]]:
    """Returns the model's rows with the calms set apart in just these groups, and the groups that had to be told."""
    rows = rows_of(fit_grouped(options, record)).copy()
    differs = (rows.recording.calms_apart > 0) != are_apart
    restated: dict[int, str] = {}
    for policy, groups in ("truncate", differs & are_apart), ("censor", differs & ~are_apart):
        if groups.any():
            refitted = rows_of(fit_grouped(options.with_calm_policy(policy), record)).copy()
            refitted.recording = replace(refitted.recording, calms_apart=float(policy == "truncate"))
            rows[groups] = refitted[groups]
            restated |= dict.fromkeys(np.flatnonzero(groups).tolist(), policy)
    return rows, restated


def score_groups(
    record: GroupedRecord, candidates: Sequence[Options], class_width: float
) -> tuple[list[Scores], dict[str, str]]:
    """Returns the scores of the models that can be compared, and the reason against each of the others."""
    judge = _judge_of_calms(candidates)
    are_apart = np.zeros(record.count, bool)
    if judge.separates_calms:
        are_apart = rows_of(fit_grouped(judge, record)).recording.calms_apart > 0
    seen = screened_groups(record, judge) if judge.screen else record
    scored = []
    skipped = {}
    for options in candidates:
        if options.censors and options.method != "mle":
            skipped[options.label] = WITHOUT_CALMS
            continue
        rows, restated = _following(options, record, are_apart)
        fits = Fits(options, rows.array, record.keys)
        measured = measure_rows(options, rows, seen, class_width)
        criteria = {"aic": fits.aic, "bic": fits.bic, **{name: measured[name] for name in MEASURES}}
        scored.append(Scores(fits, criteria, restated))
    return scored, skipped


def score_table(table: Binned | Intervals, candidates: Sequence[Options]) -> tuple[list[Scores], dict[str, str]]:
    """Does the same for classes or intervals, as one group."""
    scored = []
    skipped = {}
    for options in candidates:
        try:
            if options.censors and options.method != "mle":
                raise ValueError(WITHOUT_CALMS)
            fit = fit_unchecked(options, table)
        except ValueError as error:
            skipped[options.label] = str(error)
            continue
        judged = judge_table(fit, table).to_dict() if fit.status == "ok" else {}
        criteria = {"aic": fit.aic, "bic": fit.bic, **{name: judged.get(name, np.nan) for name in MEASURES}}
        fits = Fits(options_of(fit), rows_of(fit)[np.newaxis].array)
        scored.append(Scores(fits, {name: np.array([value]) for name, value in criteria.items()}, {}))
    return scored, skipped
