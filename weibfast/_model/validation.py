"""Turns keywords into `Options`, converting each value and refusing every combination that does not exist."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from .._core.codes import CALM_POLICIES, DISTANCES, POSITIONS, SOLVERS
from .._support.arguments import check_workers, choose, number, whole_number
from .data_rules import DataRules
from .families import family_named
from .family import Family
from .methods import ITERATION, METHODS, SOLVER, Method, method_named
from .options import FitOptions, Options, Pairs, default_calm, default_policy

CHOICES: dict[str, Iterable[str]] = {
    "distance": DISTANCES,
    "positions": POSITIONS,
    "solver": SOLVERS,
    "calm_policy": CALM_POLICIES,
    "recording": ("auto",),
    "errors": ("independent", "serial"),
    "nan_policy": ("omit", "raise"),
}
# Giving one of these is the same as leaving the option out.
DEFAULT_CHOICES = (("solver", "auto"), ("errors", "independent"))
# Doubles near 1 are 2.2e-16 apart, so an iteration cannot meet a relative tolerance much finer than this.
FINEST_TOLERANCE = 4e-16


def check_parameter_names(option: str, names: Iterable[str], family: Family) -> None:
    for name in names:
        if name not in family.slots:
            hint = "; the threshold has its own option" if name == "threshold" else ""
            raise ValueError(f"{option} names {name!r}, but {family.name} has {', '.join(family.slots)}{hint}")


def parameters(option: str, values: Any, family: Family) -> Pairs:
    """Returns a mapping of parameter values as checked (name, value) pairs, in the family's order."""
    if not isinstance(values, Mapping):
        example = next(iter(family.slots))
        raise TypeError(f"{option} must map parameter names to values, such as {{{example!r}: 2}}")
    check_parameter_names(option, values, family)
    pairs = []
    for name in family.slots:
        if name in values:
            parameter = family.parameter(name)
            value = number(f"{option}[{name!r}]", values[name], parameter.low, parameter.high)
            pairs.append((name, value))
    return tuple(pairs)


def _start(value: Any, family: Family) -> Pairs:
    """Returns the starting values, from a mapping, a value for each parameter, or a single number."""
    if isinstance(value, Real) and not family.whole_line and len(family.slots) <= 2:
        # A single number starts the shape, or the only parameter if the family has no free shape.
        shapes = [name for name in family.slots if not family.parameter(name).locates]
        name = shapes[0] if shapes else next(iter(family.slots))
        value = {name: value}
    elif not isinstance(value, Mapping | str) and hasattr(value, "__len__") and len(value) == len(family.slots):
        value = dict(zip(family.slots, value, strict=True))
    return parameters("start", value, family)


def _bound(end: Any, open_end: float) -> float | None:
    """Returns one end of `threshold_bounds`, or None if that end is open."""
    if end is None or end == open_end:
        return None
    return number("threshold_bounds", end)


def _bounds(value: Any) -> tuple[float | None, float | None]:
    if not hasattr(value, "__len__") or len(value) != 2:
        raise ValueError(f"threshold_bounds must be (low, high), with None for an open end, not {value!r}")
    given_low, given_high = value
    low = _bound(given_low, -math.inf)
    high = _bound(given_high, math.inf)
    if low is not None and high is not None and low >= high:
        raise ValueError(f"threshold_bounds must have low below high, not {value!r}")
    return low, high


def _relaxation(value: Any) -> float:
    if number("relaxation", value, 0) > 1:
        raise ValueError(f"relaxation must be above 0 and at most 1, not {value!r}")
    return float(value)


def _converted_rule(name: str, value: Any) -> Any:
    """Returns the checked value of one data rule."""
    match name:
        case "calm":
            return number(name, value, 0, closed=True)
        case "threshold":
            return choose(name, value, ["fit"]) if isinstance(value, str) else number(name, value)
        case "screen":
            if not isinstance(value, bool | np.bool_):
                raise TypeError(f"screen must be True or False, not {value!r}")
            return bool(value)
        case "resolution":
            return number(name, value, 0)
    return choose(name, value, CHOICES[name])


def _converted(name: str, value: Any, family: Family) -> Any:
    """Returns the checked value of one option, in the form that `Options` holds."""
    if name in DataRules.__annotations__:
        return _converted_rule(name, value)
    if name in CHOICES:
        return choose(name, value, CHOICES[name])
    match name:
        case "method":
            return method_named(value).name
        case "fixed":
            return parameters(name, value, family) or None
        case "start":
            return _start(value, family) or None
        case "probs":
            probs = [value] if isinstance(value, Real) else value
            return tuple(sorted(number(name, p, 0, 1) for p in probs))
        case "threshold_bounds":
            return _bounds(value)
        case "max_iter":
            return whole_number(name, value, 1)
        case "relaxation":
            return _relaxation(value)
        case "tol":
            return max(number(name, value, 0, 1), FINEST_TOLERANCE)
    return number(name, value, 0)


def _refuse_unused(options: Options, names: Sequence[str], reason: str) -> None:
    """Raises ValueError if any of the named options was given."""
    for name in names:
        if getattr(options, name) is not None:
            raise ValueError(f"{name} has no effect {reason}; leave it out")


def _methods_with(test: Callable[[Method], bool]) -> str:
    """Returns the names of the methods that pass the test, for a message."""
    return ", ".join(name for name, method in METHODS.items() if test(method))


def _check_method(options: Options) -> None:
    """Refuses a family, option or data rule that the method cannot take."""
    method = options.estimator
    if not method.serves(options.dist):
        valid = _methods_with(lambda other: other.serves(options.dist))
        raise ValueError(f"method {method.name!r} does not exist for {options.dist}; choose from {valid}")
    of_any_method = {name for other in METHODS.values() for name in other.options}
    for name in sorted(of_any_method - set(method.options)):
        if getattr(options, name) is not None:
            valid = ", ".join(other.name for other in METHODS.values() if name in other.options)
            raise ValueError(f"{name} has no effect on method {method.name!r}; it is an option of {valid}")
    if options.threshold == "fit" and not method.fits_threshold:
        valid = _methods_with(lambda other: other.fits_threshold)
        raise ValueError(f"method {method.name!r} cannot fit a threshold; give a number, or choose from {valid}")
    if options.truncates and method.name != "mle":
        raise ValueError(f"method {method.name!r} cannot allow for truncation; drop the calms, or choose mle")
    if options.censors and not method.censors:
        valid = _methods_with(lambda other: other.censors)
        raise ValueError(f"method {method.name!r} cannot censor calms; drop them, or choose from {valid}")


def _held_kinds(family: Family, fixed: Pairs | None) -> set[str]:
    """Returns the kinds of parameter that are held fixed. A scale counts as a "location", and the rest as "shape"."""
    names = {*family.held, *dict(fixed or ())}
    return {"location" if each.locates else "shape" for each in family.parameters if each.name in names}


def _check_iteration(options: Options) -> None:
    """Refuses options of the iteration that this fit would ignore."""
    exact_values = options.source == "values" and options.calm_policy == "drop" and not options.as_recorded
    held = _held_kinds(options.family, options.fixed)
    # Such a fit is the root of one equation in the Weibull shape, which is what the named solvers find.
    weibull_root = options.dist == "weibull" and not held and (exact_values or options.method != "mle")
    if not weibull_root:
        _refuse_unused(options, ("solver",), "here: it is for a Weibull with both parameters free, on exact values")
    if options.solver not in ("newton", "newton_profile"):
        _refuse_unused(options, ("relaxation",), "unless solver is 'newton' or 'newton_profile'")
    if options.method == "mme" and not weibull_root:
        _refuse_unused(options, SOLVER, "on this fit, which needs no start")
    closed_form = options.dist in ("lnorm", "norm") or ("shape" in held and not options.family.whole_line)
    if options.method == "mle" and exact_values and closed_form:
        _refuse_unused(options, ITERATION, "on this fit, which has a closed form")
    if options.threshold == "fit":
        _refuse_unused(options, ("start",), "with a fitted threshold, which is searched for")
    if options.distance == "KS":
        _refuse_unused(options, ("max_iter",), "on the KS distance, whose search always ends")


def _check_l_moments(options: Options, fixed: list[str], holds_location: bool) -> None:
    """Refuses what L-moments cannot solve for."""
    if options.dist in ("kappa", "wakeby") and fixed:
        raise ValueError(f"L-moments find all the parameters of {options.dist} together; leave fixed out")
    if options.dist == "gpd" and "scale" in fixed:
        raise ValueError("L-moments of gpd need the scale to be free; use method 'mle' or 'mge'")
    if holds_location and options.dist != "gpd":
        raise ValueError("L-moments match the mean, so the location or scale must be free; use method 'mle' or 'mge'")
    for dist, shape, further in ("gengamma", "sigma", "Q"), ("burr", "shape2", "shape1"):
        if options.dist == dist and fixed == [shape]:
            raise ValueError(
                f"L-moments cannot find {further} at a fixed {shape}; fix {further} too, or use method 'mle' or 'mge'"
            )
    if options.threshold == "fit" and len(options.family.parameters) > 2 and not options.family.whole_line:
        raise ValueError(f"L-moments cannot fit a threshold to {options.dist}; give a number, or use method 'mle'")
    _refuse_unused(options, ("threshold_bounds",), "on L-moments, which give the threshold by a formula")


def _check_fixed(options: Options) -> None:
    """Refuses fixed parameters that leave the method without a unique solution."""
    fixed = dict(options.fixed or ())
    holds_location = "location" in _held_kinds(options.family, options.fixed)
    if options.method == "mme" and options.dist == "weibull" and holds_location:
        raise ValueError("at a fixed scale two Weibull shapes can have the same mean; use method 'mle' or 'mge'")
    if options.method == "mme" and options.family.whole_line and holds_location:
        raise ValueError(f"with the centre of {options.dist} fixed, the mean says nothing; use method 'mle' or 'mge'")
    if options.method == "lmom":
        _check_l_moments(options, list(fixed), holds_location)
    if options.method == "mme" and options.dist == "llogis" and "scale" in fixed:
        raise ValueError("at a fixed scale the mean of llogis may match no shape; use method 'mle' or 'mge'")
    if fixed.get("scale1", 0) > fixed.get("scale2", math.inf):
        raise ValueError("the first component is the one of lower scale; swap the fixed scale1 and scale2")


def _check(options: Options) -> None:
    """Refuses every combination of options that does not exist."""
    _check_method(options)
    _check_iteration(options)
    _check_fixed(options)
    if options.family.whole_line and options.threshold != 0:
        raise ValueError(f"{options.dist} has a location of its own, so a threshold has no meaning; leave it out")
    if options.calm_policy != "drop" and not options.of_speeds:
        raise ValueError(
            f"for {options.dist} no value is a calm unless calm is given; give it, or leave calm_policy out"
        )
    free = len([name for name in options.estimated if name != "threshold"])
    if free == 0:
        raise ValueError(f"fixed leaves no parameter of {options.dist} to estimate")
    if options.probs is not None and not len(options.probs) == len(set(options.probs)) == free:
        raise ValueError(f"probs needs {free} different value(s), one for each free parameter, not {options.probs}")
    if options.threshold != "fit":
        _refuse_unused(options, ("threshold_bounds",), "unless threshold is 'fit'")
    if options.source != "values":
        _refuse_unused(
            options, ("resolution", "recording", "bin_width"), f"on {options.source}, which have their own edges"
        )
        _refuse_unused(options, ("errors",), f"on {options.source}, which have no order in time")
    has_room = options.as_recorded or options.family.whole_line
    if options.censors and options.method == "mle" and options.calm == 0 and not has_room:
        raise ValueError("censored calms need room to lie in: give calm above 0, or recording='auto' to find it")


def _default_probs(family: Family, fixed: Pairs | None) -> tuple[float, ...]:
    """Returns the probabilities of quantile matching: the median for one free parameter, and the quartiles for two."""
    held = _held_kinds(family, fixed)
    if held == {"location"}:
        raise ValueError("at a fixed scale the median says little about the shape; give probs, such as 0.9")
    return (0.5,) if held else (0.25, 0.75)


def _build(dist: Any, given: Mapping[str, Any], source: str) -> Options:
    """Converts the keywords, fills in the defaults that depend on the model, and checks the whole."""
    family = family_named(dist)
    given = dict(given)
    check_workers(given.pop("workers", 1))  # Every function takes it, although one series needs only one thread.
    for name in given:
        if name not in FitOptions.__annotations__:
            raise TypeError(f"there is no option {name!r}; the options are {', '.join(FitOptions.__annotations__)}")
    values = {name: _converted(name, value, family) for name, value in given.items() if value is not None}
    values = {name: value for name, value in values.items() if (name, value) not in DEFAULT_CHOICES}
    if not METHODS["mle"].serves(family.name):  # The Wakeby has only one method.
        values.setdefault("method", "lmom")
    if values.get("method") == "mge":
        values.setdefault("distance", "AD")
    if values.get("method") == "qme" and "probs" not in values:
        values["probs"] = _default_probs(family, values.get("fixed"))
    values.setdefault("calm", default_calm(family))
    if "calm_policy" not in values:
        values["calm_policy"] = default_policy(values.get("recording"), values["calm"])
        values["separates_calms"] = values["calm_policy"] == "censor"
    options = Options(dist=family.name, source=source, **values)
    _check(options)
    if options.screen and source != "values":
        raise ValueError(f"screen has no effect on {source}, which have no order in time; leave it out")
    return options


@lru_cache(maxsize=256, typed=True)
def _remembered(dist: str, source: str, /, **given: Any) -> Options:
    return _build(dist, given, source)


def validate(dist: Any, given: Mapping[str, Any], source: str = "values") -> Options:
    """Returns the checked options of a fit. They are cached, because checking costs more than a small fit."""
    if type(dist) is not str:  # Users' own distributions may share a name, so nothing is remembered for them.
        return _build(dist, given, source)
    try:
        return _remembered(dist, source, **given)
    except TypeError:  # Either a value is unhashable, or it has a wrong type, which `_build` will name.
        pass
    return _build(dist, given, source)


def validate_rules(given: Mapping[str, Any]) -> DataRules:
    """Returns the data rules of speeds, from keywords that need no model."""
    return DataRules(**{name: _converted_rule(name, value) for name, value in given.items() if value is not None})


def given_law(dist: Any, threshold: float) -> Options:
    """Returns the options of a distribution whose parameters were given, not fitted."""
    return replace(validate(dist, {"threshold": threshold}), method="given", source="parameters")


def recorded_options(options: Options) -> Options:
    """Returns the same model by likelihood with `recording="auto"`, keeping all that was stated about the data."""
    if options.recording:
        return options
    if options.source == "parameters":
        return replace(options, recording="auto", calm_policy=default_policy("auto", options.calm))
    kept = (
        "fixed",
        "threshold",
        "threshold_bounds",
        "calm",
        "calm_policy",
        "nan_policy",
        "resolution",
        "errors",
        "screen",
    )
    given = {name: value for name, value in options.given().items() if name in kept}
    return validate(options.dist, {**given, "recording": "auto"}, options.source)
