"""The same fit for speeds that have all been multiplied by a factor."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .._model.options import Options
from .._model.record_layout import CALM, CEILING, LIMIT, LOGLIK, OBJECTIVE, OFFSET, RESOLUTION
from .._support.array_types import Floats
from .attributes import options_of, records_of
from .fits import Fit, Fits

Result = TypeVar("Result", Fit, Fits)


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


def with_records(fit: Result, options: Options, records: Floats) -> Result:
    """The criteria were those of other values, and go."""
    records[..., [LOGLIK, OBJECTIVE]] = np.nan
    return Fit(options, records.tolist()) if isinstance(fit, Fit) else Fits(options, records, fit.keys)


def rescaled(fit: Result, factor: Any) -> Result:
    """A batch may have a factor for each member; its options then stay as they are."""
    options, records, factor = options_of(fit), records_of(fit).copy(), np.asarray(factor, np.float64)
    for name, slot in {**options.slots, "threshold": len(options.family.parameters)}.items():
        estimate, error = options.layout.estimates[slot], options.layout.errors[slot]
        records[..., estimate] = _moved(options, name, records[..., estimate], factor)
        records[..., error] *= factor ** options.family.parameter(name).unit_power
    records[..., [RESOLUTION, OFFSET, CALM, LIMIT, CEILING]] *= factor[..., None]
    return with_records(fit, options if factor.ndim else _options_at(options, float(factor)), records)
