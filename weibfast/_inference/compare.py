"""Ranking models for one sample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from .._fitting.alignment import with_weights
from .._fitting.censored import Binned, Intervals, bounds_of, checked_fit, source_of
from .._fitting.damage import screened
from .._fitting.entry_points import fit_with
from .._fitting.groups import GroupedRecord
from .._fitting.recordings import find_recording
from .._fitting.value_checks import check_values
from .._model.criteria import CRITERIA, INFORMATION_CRITERIA, Criterion
from .._model.data_rules import DataRules
from .._model.families import USUAL
from .._model.family import Dist
from .._model.methods import METHODS
from .._model.options import DEFAULT_BIN_WIDTH, FitOptions, Options
from .._model.validation import recorded_options
from .._results.attributes import options_of
from .._results.display import describe_recording
from .._results.fits import Fit, warn_of_doubts
from .._results.table import Table
from .._support.arguments import choose
from .._support.errors import FAILURES
from .._support.warning import warn
from .advice import recording_remedy
from .candidates import models_to_rank
from .nesting import describe_test, nested_tests
from .rankings import Ranking, columns_to_show, note_on_winner, ranking_text
from .scores import score_groups, score_table

if TYPE_CHECKING:
    from typing_extensions import Unpack

FEWEST_TO_TELL = 20  # As a rule of thumb, any change reorders the models of fewer values than this.


def why_unranked(fit: Fit, by: str) -> str:
    """Returns the reason that a fit has no rank."""
    if fit.status != "ok":
        return f"{fit.status}: {options_of(fit).family.meaning(fit.status)}"
    if "beyond_end" in fit.doubts:
        return f"its threshold lies above some of the values, so {by} cannot be measured"
    return f"{by} is not defined for these data"


class Comparison(Table):
    """The models whose status is "ok", best first, with `delta` from the best in the ranking criterion."""

    def __init__(self, ranking: Ranking, skipped: dict[str, str]) -> None:
        (is_ranked,) = ranking.is_ranked
        fits = [ranking.scored[model].fit(0) for model in ranking.models[0]]
        by = ranking.by
        self._parameters = ranking.parameters
        self.by = by
        """The ranking criterion."""
        self.fits = tuple(fits[: is_ranked.sum()])
        """The ranked fits, in the order of the rows."""
        self.unranked = tuple(fits[is_ranked.sum() :])
        """The fits whose status is not "ok", or for which the criterion cannot be measured."""
        self.skipped = skipped
        """Each combination that does not exist, with the reason."""
        self.nested = nested_tests(self.fits)
        """The likelihood-ratio test of each ranked family that the generalised gamma contains, if it is ranked."""
        columns = {name: values[0, is_ranked] for name, values in ranking.columns().items() if name != "status"}
        super().__init__({**columns, "rank": columns["rank"].astype(int)}, f"Models ranked by {by}")

    @property
    def best(self) -> Fit:
        """The first ranked fit."""
        if not self.fits:
            raise ValueError("no model has the status 'ok'; see unranked")
        return self.fits[0]

    def _shown(self) -> Mapping[str, Any]:
        return columns_to_show(self._columns, (), self._parameters, self.by)

    def _text(self) -> str:
        return ranking_text(self._title, self._shown())

    def _notes(self) -> list[str]:
        notes = note_on_winner(self["method"], self.by)
        if self.fits and options_of(self.best).recording:
            notes.append(f"As recorded: {describe_recording(**vars(self.best.recording))}")
        notes += [f"Not ranked: {options_of(fit).label} ({why_unranked(fit, self.by)})" for fit in self.unranked]
        if self.fits and options_of(self.best).errors and self.by in INFORMATION_CRITERIA:
            notes.append(f"The {self.by.upper()} counts the values as independent, so it favours more parameters")
        notes += [describe_test(test) for test in self.nested]
        notes += [f"Skipped: {label} ({reason})" for label, reason in self.skipped.items()]
        return notes


def _best_of(record: GroupedRecord, candidates: Sequence[Options], by: str, class_width: float) -> str | None:
    """Returns the family that ranks first in a record of one group, if any is ranked."""
    ranking = Ranking(score_groups(record, candidates, class_width)[0], by)
    return ranking.scored[ranking.models[0, 0]].fits.dist if ranking.is_ranked[0, 0] else None


def warn_of_recording(x: Any, weights: Any, fits: Sequence[Fit], by: str, class_width: float) -> None:
    """Warns if another family than that of the first fit would win once rounding and calms were allowed for.

    The likelihood fits are ranked with and without the recording, so that nothing else differs.
    """
    models = [options_of(fit) for fit in fits if METHODS["mle"].serves(fit.dist)]
    recorded = list(dict.fromkeys(map(recorded_options, models)))
    if len({options.dist for options in recorded}) < 2 or recorded[0].resolution:
        return
    best = fits[0]
    found = find_recording(x, weights, recorded[0])
    policy = options_of(best).calm_policy
    could_matter = found.resolution > 0 or (found.calm > 0 and policy == "drop")
    if best.n < FEWEST_TO_TELL or not could_matter:
        return
    plain = [replace(options.with_calm_policy(policy), recording=None) for options in recorded]
    before, after = (_best_of(GroupedRecord.of_one(x, weights), each, by, class_width) for each in (plain, recorded))
    if before and after and after not in (before, best.dist):
        warn(
            f"allowing for the recording ({describe_recording(found.resolution, found.calm)}), the best family "
            f"is {after}, not {best.dist}; {recording_remedy(options_of(best))}"
        )


def check_data(x: Any, weights: Any, model: Options) -> None:
    """Raises FitError for values that no model could be fitted to."""
    rules = DataRules(calm=model.calm, nan_policy=model.nan_policy)
    check_values(screened(x, weights, model) if model.screen else x, weights, rules)


def rank(
    x: Any,
    weights: Any,
    candidates: Sequence[Options],
    skipped: dict[str, str],
    by: str,
    class_width: float = DEFAULT_BIN_WIDTH,
) -> Comparison:
    """Checks the data and ranks the candidates."""
    first = candidates[0]
    is_table = isinstance(x, Binned | Intervals)
    if is_table:
        bounds_of(x, first)  # This refuses a malformed table.
        scored, incomparable = score_table(x, candidates)
    else:
        check_data(x, weights, first)
        scored, incomparable = score_groups(GroupedRecord.of_one(x, weights), candidates, class_width)
    result = Comparison(Ranking(scored, by), {**skipped, **incomparable})
    if not result.fits and result.unranked and all(fit.status in FAILURES for fit in result.unranked):
        # Every model failed, so the first is fitted again with the checks that raise the reason.
        options = options_of(result.unranked[0])
        if is_table:
            checked_fit(options, x)
        else:
            fit_with(options, x, weights)
    if result.fits:
        warn_of_doubts(result.best)
        if not (is_table or first.as_recorded):
            warn_of_recording(x, weights, result.fits, by, class_width)
    return result


def compare(
    x: ArrayLike | Binned | Intervals,
    dists: Dist | Sequence[Dist] = USUAL,
    methods: str | Sequence[str | Mapping[str, Any]] = ("mle",),
    *,
    thresholds: Sequence[float | Literal["fit"]] | None = None,
    by: Criterion = "aic",
    weights: ArrayLike | None = None,
    **options: Unpack[FitOptions],
) -> Comparison:
    """Fits every combination of family, method and threshold, and ranks them.

    `dists` and `methods` may each be "all". With "gengamma" among the families, `nested` tests those that it contains
    against it. A method is a name, "mge:<distance>", or a dict of options.
    `by` is "aic", "bic", "ks", "cvm", "ad", "chisq", "power_error", or one of the errors of the histogram: "rmse",
    "rrmse", "mae", "mape" or "r2". Its classes are `bin_width` wide.
    `thresholds` holds numbers and "fit", as in [0, "fit"]. The other options are those of `fit`, and each goes to
    the methods that take it. AIC and BIC favour "mle" by construction, and a distance favours its own "mge".
    Real records need `recording="auto"`, and a warning says so where it would change the winner.
    `x` may also be `Binned` or `Intervals`.
    """
    candidates, skipped, class_width = models_to_rank(dists, methods, thresholds, options, source_of(x))
    if source_of(x) == "values":
        x, weights = with_weights(x, weights)
    elif weights is not None:
        raise ValueError("classes and intervals carry their own weights; leave weights out")
    return rank(x, weights, candidates, skipped, choose("by", by, CRITERIA), class_width)
