"""A fit's options: their names, and the plan that the core runs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypedDict

from .._core.batch import Plan
from .._core.codes import DISTANCES, POSITIONS, SOLVERS
from .data_rules import DataRules, RecordingSource
from .effort import effort_limit
from .families import family_named
from .family import Family
from .methods import METHODS, Method

Pairs = tuple[tuple[str, float], ...]  # Parameter names and values, in a form that can be hashed.

DEFAULT_MAX_ITER = 500  # This is a rule of thumb, far above what a converging fit needs.
DEFAULT_TOL = 1e-12  # This is a rule of thumb that leaves a few digits of a double for rounding.
DEFAULT_BIN_WIDTH = 1.0  # Wind speeds are customarily tabulated in classes of 1 m/s.


class FitOptions(TypedDict, total=False):
    """The keyword options of every fitting function; `weibfast.fit` describes them."""

    method: str
    distance: str | None
    probs: Sequence[float] | float | None
    positions: str | None
    bin_width: float | None
    fixed: Mapping[str, float] | None
    threshold: float | str | None
    threshold_bounds: tuple[float | None, float | None] | None
    calm: float
    calm_policy: str
    nan_policy: str
    resolution: float | None
    solver: str | None
    start: Mapping[str, float] | Sequence[float] | float | None
    tol: float | None
    max_iter: int | None
    relaxation: float | None
    recording: str | None
    errors: str | None
    screen: bool


def default_calm(family: Family) -> float:
    """Returns the limit at or below which a value is a calm. A family on the whole line has no calms."""
    return -math.inf if family.whole_line and not family.is_for_speeds else 0.0


def default_policy(recording: str | None, calm: float) -> str:
    """Returns the default `calm_policy`, which censors calms only in a fit that allows for the recording."""
    return "censor" if recording and calm >= 0 else "drop"


@dataclass(frozen=True, kw_only=True)
class Options(DataRules):
    """A model and its data rules, validated. None means that one was not given."""

    dist: str = "weibull"
    method: str = "mle"
    distance: str | None = None
    probs: tuple[float, ...] | None = None
    positions: str | None = None
    bin_width: float | None = None
    fixed: Pairs | None = None
    threshold_bounds: tuple[float | None, float | None] | None = None
    solver: str | None = None
    start: Pairs | None = None
    tol: float | None = None
    max_iter: int | None = None
    relaxation: float | None = None
    source: str = "values"  # Or "classes" or "intervals", or "parameters" where nothing was fitted.
    edges: tuple[float, ...] | None = None  # The edges of the classes that were fitted.
    errors: str | None = None  # It is "serial" for standard errors that allow for serial correlation.
    separates_calms: bool = False  # Censoring was only the default, so surplus calms may turn it into truncation.
    saturation: float = 0.0  # Unless it is 0, the values from here up are censored.

    def __getstate__(self) -> dict[str, Any]:
        """Returns the fields alone, so that cached properties such as the plan are not pickled."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def family(self) -> Family:
        return family_named(self.dist)

    @property
    def estimator(self) -> Method:
        return METHODS["mle" if self.source == "parameters" else self.method]

    @property
    def needs_order(self) -> bool:
        """Whether the fit needs the values in their order in time."""
        return bool(self.errors) or self.screen

    @property
    def bounded_in_memory(self) -> bool:
        """Whether sums or counts of the values can serve in their place."""
        return self.summable or (self.as_recorded and self.family.summable and not self.needs_order)

    @property
    def summable(self) -> bool:
        """Whether the sums in a summary are enough for this fit."""
        needs_values = self.threshold == "fit" or self.as_recorded or self.needs_order
        return self.estimator.summable and self.family.summable and not needs_values

    @cached_property
    def slots(self) -> dict[str, int]:
        """The place of each reported parameter among a row's estimates."""
        slots = dict(self.family.slots)
        if self.threshold != 0:
            slots["threshold"] = len(self.family.parameters)
        return slots

    @cached_property
    def estimated(self) -> tuple[str, ...]:
        """The names of the parameters that the fit estimates."""
        held = self.family.slots if self.source == "parameters" else dict(self.fixed or ())
        free = tuple(name for name in self.family.slots if name not in held)
        return (*free, "threshold") if self.threshold == "fit" else free

    @property
    def label(self) -> str:
        """A short name of the model, such as "gamma mge ADR 3p"."""
        parts = [self.dist, self.method]
        if self.distance:
            parts.append(self.distance)
        if self.threshold == "fit":
            parts.append("3p")
        elif self.threshold:
            parts.append(f"threshold={self.threshold:g}")
        return " ".join(parts)

    def given(self) -> dict[str, Any]:
        """Returns the keyword options that repeat this fit."""
        defaults = Options(
            dist=self.dist, calm=default_calm(self.family), calm_policy=default_policy(self.recording, self.calm)
        )
        changed = {
            name: getattr(self, name)
            for name in FitOptions.__annotations__
            if getattr(self, name) != getattr(defaults, name)
        }
        if self.recording and self.censors and not self.separates_calms:
            changed["calm_policy"] = self.calm_policy
        return {name: dict(value) if name in ("fixed", "start") else value for name, value in changed.items()}

    def with_calm_policy(self, policy: str) -> "Options":
        """Returns the options with this policy stated."""
        return replace(self, calm_policy=policy, separates_calms=False)

    def holding(self, values: Mapping[str, float]) -> "Options":
        """Returns the options with these parameters fixed too, which may leave none free."""
        held = {**dict(self.fixed or ()), **values}
        changes: dict[str, Any] = {"solver": None, "start": None}
        if "threshold" in held:
            changes["threshold"] = held.pop("threshold")
            changes["threshold_bounds"] = None
        return replace(self, fixed=tuple(held.items()) or None, **changes)

    def _in_order(self, pairs: Pairs | None) -> list[float]:
        """Returns a value for each of the family's parameters, with NaN for those not given or held."""
        values = {**self.family.held, **dict(pairs or ())}
        return [values.get(parameter.name, math.nan) for parameter in self.family.parameters]

    @cached_property
    def plan(self) -> Plan:
        """The plan that the core runs for these options."""
        return Plan(**self.plan_arguments())

    def plan_for(self, source: RecordingSource) -> Plan:
        """Returns the plan for a recording that is "found" in the data, or "inherited" or "known" from the rows."""
        return Plan(**self.plan_arguments(source)) if self.recording and source != "found" else self.plan

    def plan_arguments(self, source: RecordingSource = "found") -> dict[str, Any]:
        """Returns the arguments of `Plan`, with a default for each option that was not given."""
        low, high = self.threshold_bounds or (None, None)
        bounds = (-math.inf if low is None else low, math.inf if high is None else high)
        probs = self.probs or (math.nan,)
        # A frequency table has its own edges, so it needs no bin width.
        default_bin_width = DEFAULT_BIN_WIDTH if self.source == "values" else math.nan
        model = dict(  # noqa: C408
            family=self.family.kernel,
            roles=self.family.roles,
            start=self._in_order(self.start),
            fixed=self._in_order(self.fixed),
            method=self.estimator.kernel(self.distance),
            needs_ranks=self.estimator.needs_ranks,
            needs_whole_weights=self.estimator.needs_whole_weights,
            distance=DISTANCES[self.distance or "AD"],
            positions=POSITIONS[self.positions or "mean"],
            solver=SOLVERS[self.solver or "auto"],
            max_iter=self.max_iter or DEFAULT_MAX_ITER,
            tol=self.tol or DEFAULT_TOL,
            relaxation=self.relaxation or 1.0,
            probs=(probs[0], probs[-1]),
            bin_width=self.bin_width or default_bin_width,
            threshold_bounds=bounds if self.threshold == "fit" else None,
            searches_threshold=self.threshold == "fit" and self.method != "lmom",
            serial=self.errors == "serial",
            least_calm_surplus=self.family.least_calm_surplus,
            separates_calms=self.separates_calms,
            saturation=self.saturation,
            effort_limit=effort_limit(self.family, self.method, self.distance, self.threshold == "fit"),
        )
        return {**self.rule_arguments(source), "model": model}
