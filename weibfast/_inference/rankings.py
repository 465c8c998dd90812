"""The rows of a comparison: every model of every group, in the order of its rank."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.criteria import BUILT_TO_WIN, CRITERIA, badness
from .._results import display
from .._results.attributes import options_of, rows_of
from .._results.doubts import QUIET, code_texts
from .._support.array_types import Indices
from .scores import Scores

# Where there is no room for all, a printed table keeps the measures in this order of importance.
SHOWN_FIRST = ("rmse", "r2", "chisq", "power_error", "ks", "ad", "aic", "mae", "mape", "rrmse")
SHOWN_DIGITS = 4
DECIMALS_ABOVE_ROUNDING = 12


class Ranking:
    """The order of the models within each group. Arrays have a row for each group and a column for each place."""

    def __init__(self, scored: Sequence[Scores], by: str) -> None:
        self.scored = scored
        self.by = by
        self.n_groups = len(scored[0].fits) if scored else 1
        is_ok = self._by_model([rows_of(each.fits).has_status("ok") for each in scored])
        criterion = np.where(is_ok, self._by_model([badness(by, each.criteria[by]) for each in scored]), np.nan)
        self.models: Indices = np.argsort(criterion, axis=1, kind="stable")  # NaN goes last.
        self._criterion = np.take_along_axis(criterion, self.models, axis=1)
        self.is_ranked = ~np.isnan(self._criterion)

    def _by_model(self, values: Sequence[Any]) -> NDArray[Any]:
        """Returns a column for each model's value, or for its values by group."""
        return np.array([np.broadcast_to(each, self.n_groups) for each in values]).reshape(len(values), self.n_groups).T

    def _in_order(self, values: Sequence[Any]) -> NDArray[Any]:
        return np.take_along_axis(self._by_model(values), self.models, axis=1)

    @property
    def parameters(self) -> list[str]:
        """The names of all the models' parameters."""
        return list(dict.fromkeys(name for each in self.scored for name in options_of(each.fits).slots))

    def columns(self) -> dict[str, NDArray[Any]]:
        """Returns the table's columns without its keys. A model has NaN for a parameter that it lacks."""
        fits = [each.fits for each in self.scored]
        parameters = [each.params for each in fits]
        names = [name for name in self.parameters if name != "threshold"]
        by_model: dict[str, Sequence[Any]] = {
            "model": [options_of(each).label for each in fits],
            "dist": [each.dist for each in fits],
            "method": [each.method for each in fits],
            **{name: [each.get(name, np.nan) for each in parameters] for name in names},
            "threshold": [each.get("threshold", 0.0) for each in parameters],
            "loglik": [each.loglik for each in fits],
            **{name: [each.criteria[name] for each in self.scored] for name in CRITERIA},
        }
        with np.errstate(invalid="ignore"):  # Several models may have an infinite criterion.
            delta = self._criterion - self._criterion[:, :1]
        return {
            "rank": np.where(self.is_ranked, np.arange(1, len(fits) + 1), np.nan),
            **{name: self._in_order(values) for name, values in by_model.items()},
            "delta": delta,
            "status": self._in_order([rows_of(each).status for each in fits]),
            "doubts": self._in_order([code_texts(rows_of(each)) for each in fits]),
        }


def columns_to_show(
    columns: Mapping[str, Any], keys: Sequence[str], parameters: Sequence[str], by: str
) -> dict[str, Any]:
    """Returns the columns that a reader wants, the most important first."""
    is_one_family = len(set(columns["dist"])) == 1
    are_told_by_method = is_one_family and len(set(columns["method"])) == len(set(columns["model"])) > 1
    names = [*keys, "rank", "method" if are_told_by_method else "model"]
    # Most cells under the parameters of several families are empty, so those come last.
    names += [*parameters, by] if is_one_family else [by, "delta"]
    if any(status != "ok" for status in columns.get("status", ())):
        names.append("status")
    if any(set(codes.split()) - {QUIET} for codes in set(columns["doubts"])):
        names.append("doubts")
    names += SHOWN_FIRST if is_one_family else ["p_nested", "ks", "ad", *SHOWN_FIRST, *parameters]
    shown = {name: columns[name] for name in names if name in columns}
    # A method that keeps the power density leaves an error of 1e-16, which is only rounding.
    return {**shown, "power_error": np.array(shown["power_error"], float).round(DECIMALS_ABOVE_ROUNDING) + 0.0}


def note_on_winner(methods: Sequence[str], by: str) -> list[str]:
    """Returns a sentence if the first of several methods was bound to win, or else nothing."""
    if len(set(methods)) < 2 or methods[0] not in BUILT_TO_WIN.get(by, ()):
        return []
    return [f"Method {methods[0]} optimises {by} itself, so its lead says nothing about the data."]


def ranking_text(title: str, shown: Mapping[str, Any], total: int | None = None) -> str:
    """Returns as many of these columns as fit a terminal, and says which do not."""
    if "shape" in shown and "delta" not in shown:  # With one family, its parameters come first.
        title += ". A Weibull's shape is k, and its scale is A"
    return display.narrow_table_text(title, shown, total, SHOWN_DIGITS)
