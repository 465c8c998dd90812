"""From the arguments of R's fitting functions to a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._fitting.alignment import aligned
from .._fitting.arrays import as_floats
from .._fitting.censored import Intervals, bounds_of, checked_fit, fit_bounds
from .._fitting.damage import screened
from .._fitting.entry_points import fit_with
from .._model.methods import METHODS
from .._model.options import Options
from .._model.validation import validate
from .._results.attributes import calm_edge, options_of
from .._results.fits import Fit
from .._support.array_types import Floats
from .._support.warning import warn
from ._argument_types import Distr, FixArg, Limits
from ._criteria import Criterion, moment_gaps, quantile_gaps, repeated, spacing_divergence
from ._names import SHIFTED, Naming, naming_of
from ._search import Bounds, Refit, Search, is_within

# These only steer R's optimiser, its messages or what it keeps.
WITHOUT_EFFECT = [
    "optim_method",
    "custom_optim",
    "control",
    "gradient",
    "silent",
    "checkstartfix",
    "calcvcov",
    "keepdata",
    "keepdata_nb",
    "parallel",
]
# Each of these arguments belongs to one method.
METHOD_ARGUMENTS = {"qtype": "qme", "order": "mme", "memp": "mme", "phidiv": "mse", "power_phidiv": "mse"}
# R matches the moments of these families in closed form, and then reads neither `order` nor `memp`.
CLOSED_MOMENTS = ("norm", "lnorm", "exp", "gamma", "logis")
# A call that has one of these options has chosen what becomes of its zeros.
CALM_OPTIONS = ("calm", "calm_policy", "recording")
DEFAULT_QTYPE = 7  # R's default sample quantile, and the only one that the core matches.


def refuse_discrete(discrete: Any) -> None:
    if discrete:
        raise ValueError("weibfast has continuous families only; leave discrete out, or give resolution=1 for counts")


@dataclass(frozen=True)
class Sample:
    """The data of a fit: either exact `values`, or `censdata` with the left and right end of each observation."""

    values: Floats | None
    censdata: dict[str, Floats] | None
    weights: Floats | None

    @staticmethod
    def of(data: Any, weights: ArrayLike | None, censored: bool | None = None) -> "Sample":
        """Returns a copy of the data. By default they count as censored if they have the columns `left` and `right`."""
        keys = data if isinstance(data, Mapping) else ()
        has_ends = {"left", "right"} <= set(getattr(data, "columns", keys))
        if censored is None:
            censored = has_ends
        if censored and not has_ends:
            raise ValueError("censdata needs two columns, named left and right")

        first_column = data["left"] if censored else data
        counts = None
        if weights is not None:
            counts = as_floats(aligned(first_column, weights, "weights"), "weights").copy()
        if not censored:
            return Sample(as_floats(data, "data").copy(), None, counts)
        ends = {"left": first_column, "right": aligned(first_column, data["right"], "right")}
        return Sample(None, {name: as_floats(end, name).copy() for name, end in ends.items()}, counts)

    @property
    def data(self) -> Any:
        """The array of values or the `Intervals`, as the rest of weibfast takes them."""
        if self.censdata is None:
            return self.values
        return Intervals(self.censdata["left"], self.censdata["right"], self.weights)

    @property
    def typical(self) -> Floats:
        """One number for each observation: its value, the middle of its interval, or its only finite end."""
        if self.censdata is None:
            return np.asarray(self.values)
        left, right = (np.where(np.isinf(end), np.nan, end) for end in self.censdata.values())
        return (np.fmin(left, right) + np.fmax(left, right)) / 2

    def seen_by(self, fit: Fit) -> "Sample":
        """Returns the sample with NaN for the values that the fit's screening left out."""
        if self.values is None or not fit.n_screened:
            return self
        return replace(self, values=screened(self.values, self.weights, options_of(fit)))

    def fit(self, options: Options) -> Fit:
        """Returns the fit, with the usual errors and warnings."""
        if self.censdata is None:
            return fit_with(options, self.values, self.weights)
        return checked_fit(options, self.data)

    def refit(self, options: Options) -> Refit:
        """Returns a function that quietly fits variants of these options to the data, which are laid out only once."""
        if self.values is not None:
            values = self.values
            return lambda variant: variant.plan.fit(values, self.weights)
        bounds = bounds_of(self.data, options)
        return lambda variant: fit_bounds(variant, bounds)


def _for_sample(argument: Any, sample: Sample) -> Any:
    """Returns the value of `start` or `fix_arg`, which R also accepts as functions of the data."""
    return argument(sample.typical) if callable(argument) else argument


def _bound_of_each(argument: str, given: Any, names: list[str], open_end: float) -> Floats:
    """Returns `lower` or `upper` as one number for each of the named parameters."""
    if given is None:
        listed: Any = open_end
    elif isinstance(given, Mapping):
        listed = [given.get(name, open_end) for name in names]
    else:
        listed = given
    values = as_floats(np.atleast_1d(listed), argument)
    has_unknown_name = isinstance(given, Mapping) and not set(given) <= set(names)
    if len(values) not in (1, len(names)) or has_unknown_name:
        raise ValueError(f"{argument} needs one bound, or one for each of {', '.join(names)}")
    return np.resize(values, len(names))


@dataclass(frozen=True)
class Request:
    """What a call asked for, which a bootstrap asks again of each replicate."""

    naming: Naming
    method: str
    order: tuple[str, ...]  # R reports the parameters in the order in which `start` lists them.
    fix_arg: FixArg
    lower: Limits = None
    upper: Limits = None
    method_arguments: Mapping[str, Any] = field(default_factory=dict)  # These are named in METHOD_ARGUMENTS.
    options: Mapping[str, Any] = field(default_factory=dict)  # These go to weibfast.fit.

    @staticmethod
    def of(
        sample: Sample, distr: Distr, method: str, start: Any, fix_arg: FixArg, given: Mapping[str, Any]
    ) -> "Request":
        """Sorts the arguments of a call into those that only R has and the options of `weibfast.fit`."""
        options = {name: value for name, value in given.items() if value is not None}
        refuse_discrete(options.pop("discrete", False))
        starting_values = _for_sample(start, sample)
        fixed = _for_sample(fix_arg, sample) or {}
        if not isinstance(fixed, Mapping):
            raise TypeError(
                "fix_arg must map parameter names to values, such as {'shape': 2}, or be a function that does"
            )
        order = tuple(starting_values) if isinstance(starting_values, Mapping) else ()
        lower = options.pop("lower", None)
        upper = options.pop("upper", None)
        method_arguments = {name: options.pop(name) for name in METHOD_ARGUMENTS if name in options}
        for name in method_arguments:
            if METHOD_ARGUMENTS[name] != method:
                raise ValueError(f"{name} has no effect on method {method!r}; it is for {METHOD_ARGUMENTS[name]!r}")
        options = {name: value for name, value in options.items() if name not in WITHOUT_EFFECT}
        naming = naming_of(distr, [*order, *fixed])
        return Request(naming, method, order, fix_arg, lower, upper, method_arguments, options)

    def validated(self, sample: Sample) -> Options:
        """Returns the core's options. If it lacks the method for this model, they are for the likelihood fit, from
        which a search can start."""
        fixed = self.naming.to_ours(_for_sample(self.fix_arg, sample) or {})
        given = {"method": self.method, **self.options}
        given["fixed"] = {**fixed, **self.options.get("fixed", {})}
        if self.naming.distname in SHIFTED or "threshold" in fixed:
            # To R the threshold is a parameter like the others. To weibfast it is an option of its own.
            given["threshold"] = given["fixed"].pop("threshold", given.get("threshold", "fit"))
        in_core = METHODS[self.method].serves(self.naming.dist) and given.get("threshold") != "fit"
        if self.method in ("mme", "qme") and not in_core:
            given["method"] = "mle"
            given["probs"] = None
        return validate(self.naming.dist, given, "values" if sample.censdata is None else "intervals")

    def bounds(self, options: Options) -> Bounds:
        """Returns the bounds that are narrower than their parameter's own range, under weibfast's names."""
        r_names = [self.naming.theirs[name] for name in options.estimated]
        r_names = sorted(r_names, key=(*self.order, *r_names).index)
        lows = _bound_of_each("lower", self.lower, r_names, -np.inf)
        highs = _bound_of_each("upper", self.upper, r_names, np.inf)
        bounds: dict[str, tuple[float, float]] = {}
        for r_name, low, high in zip(r_names, lows, highs, strict=True):
            name = self.naming.ours(r_name)
            parameter = options.family.parameter(name)
            if not max(low, parameter.low) <= min(high, parameter.high) or high == parameter.low:
                raise ValueError(f"no {r_name} lies between lower {low:g} and upper {high:g}; correct the bounds")
            # Taking reciprocals, as from a scale to a rate, swaps the ends.
            low, high = sorted(self.naming.converted(name, end) for end in (max(low, parameter.low), high))
            low = float(low) if low > parameter.low else -np.inf
            high = float(high) if high < parameter.high else np.inf
            if np.isfinite(low) or np.isfinite(high):
                bounds[name] = (low, high)
        return bounds

    def needs_search(self, options: Options) -> bool:
        """Returns whether the call asks for a criterion that the core does not have."""
        given = self.method_arguments
        first_orders = list(range(1, len(options.estimated) + 1))
        orders = list(np.atleast_1d(given.get("order", first_orders)))
        has_other_moments = orders != first_orders or "memp" in given
        return (
            options.method != self.method
            or (has_other_moments and options.dist not in CLOSED_MOMENTS)
            or given.get("qtype", DEFAULT_QTYPE) != DEFAULT_QTYPE
            or given.get("phidiv", "KL") != "KL"
        )

    def is_plain(self, sample: Sample) -> bool:
        """Returns whether the core's options describe the whole request."""
        options = self.validated(sample)
        return not (callable(self.fix_arg) or self.bounds(options) or self.needs_search(options))

    def _one_for_each_parameter(self, argument: str, default: Any, options: Options) -> list[float]:
        """Returns `probs` or `order`, which must give as many equations as there are unknowns."""
        given = {**self.options, **self.method_arguments}
        values = np.atleast_1d(given.get(argument, default)).tolist()
        count = len(options.estimated)
        if len(set(values)) != count:
            raise ValueError(f"{argument} needs {count} different value(s), one for each free parameter, not {values}")
        return values

    def _criterion(self, sample: Sample, core_fit: Fit, options: Options) -> Criterion:
        """Returns what the search is to minimise, on the values that the core's fit used."""
        given = self.method_arguments
        values = repeated(sample.seen_by(core_fit).typical, sample.weights)
        values = values[values > calm_edge(core_fit)]
        if self.method == "mse":
            return spacing_divergence(values, given["phidiv"], given.get("power_phidiv"))
        if self.method == "qme":
            probs = self._one_for_each_parameter("probs", options.probs or (), options)
            return quantile_gaps(values, probs, given.get("qtype", DEFAULT_QTYPE))
        orders = self._one_for_each_parameter("order", range(1, len(options.estimated) + 1), options)
        return moment_gaps(values, orders, given.get("memp"))

    def zeros_left_out(self, fit: Fit) -> float:
        """Returns the number of zeros that the fit dropped although the call said nothing of calms."""
        return 0 if any(name in self.options for name in CALM_OPTIONS) else fit.n_calm

    def _warn_of_zeros(self, fit: Fit, options: Options) -> None:
        """Warns of dropped zeros, because R never drops one."""
        zeros = self.zeros_left_out(fit)
        if not zeros:
            return
        opening = f"{zeros:.12g} zeros are left out as calms"
        if options.dist == "exp":
            warn(
                f"{opening}, where R's exponential keeps them; "
                "calm=1e-12 with calm_policy='censor' gives R's rate, and calm=0 this one"
            )
            return
        remedy = "calm=0 gives this fit without the warning"
        if self.method == "mle":
            remedy += ", and recording='auto' allows for the calms of a record"
        warn(f"{opening}, where R stops or keeps them, so the fit describes only the other values; {remedy}")

    def fit(self, sample: Sample) -> Fit:
        """Returns the core's fit if that meets the request, and otherwise the result of a search from it."""
        options = self.validated(sample)
        bounds = dict(self.bounds(options))
        needs_search = self.needs_search(options)
        if "threshold" in bounds and not needs_search:  # The core can bound this one parameter itself.
            low, high = bounds.pop("threshold")
            ends = (low if low > -np.inf else None, high if high < np.inf else None)
            options = replace(options, threshold_bounds=ends)

        core_fit = sample.fit(options)
        self._warn_of_zeros(core_fit, options)
        if not needs_search and (not bounds or is_within(core_fit, bounds)):
            return core_fit

        core_can_minimise = self.method in ("mle", "mge", "mse") and not needs_search
        criterion = None if core_can_minimise else self._criterion(sample, core_fit, options)
        search = Search(replace(options, method=self.method), sample.refit(options), core_fit, criterion)
        found, on_bounds = search.within(bounds)
        if on_bounds:
            names = " and ".join(self.naming.theirs[name] for name in on_bounds)
            warn(f"the estimate lies on the bound of {names}, where it has no standard error")
        elif found.status != "ok":
            warn(f"the fit is {found.status}: {options.family.meaning(found.status)}")
        return found
