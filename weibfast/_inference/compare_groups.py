"""The comparison study: several models, ranked within each group of a record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._fitting.alignment import with_weights
from .._fitting.diagnosis import checked_batch
from .._fitting.groups import GroupedRecord
from .._fitting.keys import Keys, find_groups
from .._model.criteria import CRITERIA, Criterion
from .._model.families import USUAL
from .._model.family import Dist
from .._model.options import FitOptions, Options
from .._results import display
from .._results.attributes import ReadOnlyDict, options_of
from .._results.fits import Fit
from .._results.table import Table
from .._support.arguments import choose
from .._support.threads import worker_count
from .candidates import models_to_rank
from .rankings import Ranking, columns_to_show, note_on_winner, ranking_text
from .scores import score_groups

if TYPE_CHECKING:
    from typing_extensions import Unpack


class RankSummary(Table):
    def __init__(self, columns: Mapping[str, Any], by: str) -> None:
        super().__init__(columns, f"Mean rank and wins by {by}")
        self._by = by

    def _notes(self) -> list[str]:
        return note_on_winner(self["method"], self._by)

    def _shown(self) -> Mapping[str, Any]:
        return {name: values for name, values in self._columns.items() if name not in ("dist", "method")}


def summary_of_ranks(columns: Mapping[str, Any], by: str) -> Table:
    """Returns each model's mean rank and number of wins, best first, from the columns of a comparison."""
    labels, firsts, models = np.unique(columns["model"], return_index=True, return_inverse=True)
    ranks = np.array(columns["rank"], float)
    is_ranked = ~np.isnan(ranks)
    n_ranked = np.bincount(models, is_ranked).astype(int)
    wins = np.bincount(models, ranks == 1).astype(int)
    with np.errstate(invalid="ignore"):
        mean_ranks = np.bincount(models, np.where(is_ranked, ranks, 0)) / n_ranked
    found = {
        "model": labels,
        "dist": np.asarray(columns["dist"])[firsts],
        "method": np.asarray(columns["method"])[firsts],
        "mean_rank": mean_ranks,
        "wins": wins,
        "ranked": n_ranked,
        "failed": np.bincount(models) - n_ranked,
    }
    order = np.lexsort((-wins, mean_ranks))
    return RankSummary({name: values[order] for name, values in found.items()}, by)


class GroupComparison(Table):
    """A row for each model in each group, in the order of the groups and then of the ranks.

    A model that fails in a group comes last there, with its `status` and a `rank` of NaN.
    """

    def __init__(self, ranking: Ranking, skipped: dict[str, str]) -> None:
        self._ranking = ranking
        self.by = ranking.by
        """The ranking criterion."""
        self.skipped = skipped
        """Each combination that does not exist, with the reason."""
        self.fits = ReadOnlyDict({options_of(each.fits).label: each.fits for each in ranking.scored})
        """For each name in the column `model`, its `Fits` to all the groups."""
        columns = {name: values.ravel() for name, values in ranking.columns().items()}
        if ranking.is_ranked.all():
            columns["rank"] = columns["rank"].astype(int)
        labels = {name: np.repeat(each, len(ranking.scored)) for name, each in ranking.scored[0].fits.keys.items()}
        keys = display.key_columns(labels, columns)
        self._key_names = list(keys)
        super().__init__({**keys, **columns}, f"Models ranked by {self.by} in {ranking.n_groups:,} groups")

    def fit(self, row: int) -> Fit:
        """Returns the fit in this row of the table."""
        group, place = divmod(range(len(self))[row], len(self._ranking.scored))
        return self._ranking.scored[self._ranking.models[group, place]].fit(group)

    def summary(self) -> Table:
        """Returns each model's `mean_rank` and `wins`, best first.

        The mean is over the groups in which the model was `ranked`, and leaves out those in which it `failed`.
        """
        return summary_of_ranks(self._columns, self.by)

    def _shown(self) -> Mapping[str, Any]:
        return columns_to_show(self._columns, self._key_names, self._ranking.parameters, self.by)

    def _preview(self) -> dict[str, Any]:
        return {name: values[: display.PREVIEW_ROWS] for name, values in self._shown().items()}

    def _text(self) -> str:
        return ranking_text(self._title, self._preview(), len(self))

    def _html(self) -> str:
        return display.table_html(self._title, self._preview(), len(self))

    def _notes(self) -> list[str]:
        return [f"Skipped: {label} ({reason})" for label, reason in self.skipped.items()]


def rank_groups(
    record: GroupedRecord, candidates: Sequence[Options], skipped: dict[str, str], by: str, class_width: float
) -> GroupComparison:
    """Fits and ranks the candidates in every group, without a warning."""
    scored, incomparable = score_groups(record, candidates, class_width)
    if not scored:
        raise ValueError(f"no model is left to rank: {next(iter(incomparable.values()))}")
    return GroupComparison(Ranking(scored, by), {**skipped, **incomparable})


def compare_groups(
    x: ArrayLike,
    keys: Keys,
    dists: Dist | Sequence[Dist] = USUAL,
    methods: str | Sequence[str | Mapping[str, Any]] = ("mle",),
    *,
    thresholds: Sequence[float | Literal["fit"]] | None = None,
    by: Criterion = "aic",
    weights: ArrayLike | None = None,
    workers: int = 1,
    **options: Unpack[FitOptions],
) -> GroupComparison:
    """Does what `compare` does within each group of rows that share their keys, such as a station and a month.

    `keys` is as for `fit_groups`. A model that fails in a group is flagged in its row, and stops nothing.
    """
    candidates, skipped, class_width = models_to_rank(dists, methods, thresholds, options)
    values, counts = with_weights(x, weights)
    record = GroupedRecord.of(find_groups(keys, len(values), x), values, counts, worker_count(workers))
    result = rank_groups(record, candidates, skipped, choose("by", by, CRITERIA), class_width)
    checked_batch(next(iter(result.fits.values())))  # Damage is the same for every model, so one warns for all.
    return result
