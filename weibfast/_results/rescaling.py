"""The same fit for speeds that have all been multiplied by a factor."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .._model.options import Options
from .attributes import options_of, rows_of
from .fits import Fit, Fits, result_like
from .rows import FitRows

Result = TypeVar("Result", Fit, Fits)
SPEEDS_IN_DOUBTS = ("stray", "outlier", "stuck_value", "saturation")


def _moved(options: Options, name: str, value: Any, factor: Any) -> Any:
    parameter = options.family.parameter(name)
    return value + np.log(factor) if parameter.role == "log" else value * factor**parameter.unit_power


def _options_at(options: Options, factor: float) -> Options:
    def times(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(times, value))
        return value if value is None or isinstance(value, str) else value * factor

    speeds = "threshold", "threshold_bounds", "calm", "resolution", "bin_width", "edges"
    changes = {name: times(getattr(options, name)) for name in speeds}
    for name in "fixed", "start":
        pairs = getattr(options, name)
        changes[name] = pairs and tuple((key, float(_moved(options, key, value, factor))) for key, value in pairs)
    return replace(options, **changes)


def _for_other_speeds(fit: Result, options: Options, rows: FitRows) -> Result:
    """Returns a result like `fit` with these rows. The criteria were those of the original speeds, so they go."""
    rows.forget_criteria()
    return result_like(fit, options, rows)


def rescaled(fit: Result, factor: Any) -> Result:
    """Returns the fit of speeds times `factor`. If each member of a batch has its own factor, the options stay."""
    options = options_of(fit)
    rows = rows_of(fit).copy()
    factor = np.asarray(factor, np.float64)
    for name, slot in {**options.slots, "threshold": len(options.family.parameters)}.items():
        rows.estimates[..., slot] = _moved(options, name, rows.estimates[..., slot], factor)
        rows.standard_errors[..., slot] *= factor ** options.family.parameter(name).unit_power
    speeds = {name: getattr(rows.recording, name) * factor for name in ("resolution", "offset", "calm", "limit")}
    rows.recording = replace(rows.recording, **speeds)
    rows.ceiling *= factor
    for name in SPEEDS_IN_DOUBTS:
        setattr(rows, name, getattr(rows, name) * factor)
    return _for_other_speeds(fit, options if factor.ndim else _options_at(options, float(factor)), rows)


def raised_to_power(fit: Result, factor: float, power: float) -> Result:
    """Returns the fit of factor * speed ** power, which for a Weibull without a threshold is a Weibull again."""

    def moved(speed: Any) -> Any:
        return factor * speed**power

    options = options_of(fit)
    rows = rows_of(fit).copy()
    shape = np.asarray(fit.params["shape"])
    scale = np.asarray(fit.params["scale"])
    rows.set_estimate("shape", shape / power)
    rows.set_estimate("scale", moved(scale))
    rows.standard_errors[..., options.slots["shape"]] /= power
    rows.standard_errors[..., options.slots["scale"]] *= factor * power * scale ** (power - 1)
    for name in SPEEDS_IN_DOUBTS:
        setattr(rows, name, moved(getattr(rows, name)))
    before = rows.recording
    # The rounding steps are no longer even.
    rows.recording = replace(
        before, calm=moved(before.calm), limit=moved(before.limit), resolution=np.nan, offset=np.nan
    )
    fixed = [(name, float(value / power if name == "shape" else moved(value))) for name, value in options.fixed or ()]
    return _for_other_speeds(fit, replace(options, calm=float(moved(options.calm)), fixed=tuple(fixed) or None), rows)
