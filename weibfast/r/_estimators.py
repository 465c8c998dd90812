"""The functions beneath fitdist, and the helpers that prepare a fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._fitting.arrays import as_floats
from .._model.families import FAMILIES
from .._support.arguments import choose
from .._support.array_types import Floats
from ._fits import fitdist, fitted, in_r_order, request_for
from ._names import naming_of
from ._request import Sample
from ._values import Matrix, Named, Vector


@dataclass(frozen=True, eq=False)
class Estimation:
    """The list that R's mledist and its like return."""

    estimate: Vector
    convergence: int
    value: float
    """What was minimised, which is 0 where moments or quantiles are matched exactly."""
    hessian: Floats | None
    """Of minus the log-likelihood; None for the other methods."""
    loglik: float
    fix_arg: Named[float] | None
    weights: Floats | None


def _estimation(data: Any, distr: Any, method: str, start: Any, fix_arg: Any, **given: Any) -> Estimation:
    sample = Sample.of(data, given.pop("weights", None))
    f = fitted(request_for(sample, distr, method, start, fix_arg, given), sample)
    hessian: Any = np.linalg.inv(in_r_order(f.estimate, f.vcov)) if method == "mle" and f.vcov is not None else None
    value = float(np.nan_to_num(f.fit.objective)) if f.convergence == 0 else f.fit.objective
    estimate = Vector({name: f.estimate[name] for name in f.estimate.names})
    return Estimation(estimate, f.convergence, value, hessian, f.loglik, f.fix_arg, f.weights)


def mledist(data: Any, distr: Any, start: Any = None, fix_arg: Any = None, **options: Any) -> Estimation:
    """Maximum likelihood, for values or censored data. The options are those of `fitdist`."""
    return _estimation(data, distr, "mle", start, fix_arg, **options)


def mmedist(
    data: Any, distr: Any, order: Any = None, memp: Any = None, start: Any = None, fix_arg: Any = None, **options: Any
) -> Estimation:
    """Matches the raw moments of these orders, the first few by default. `memp(x, order)` gives the sample's."""
    return _estimation(data, distr, "mme", start, fix_arg, order=order, memp=memp, **options)


def qmedist(
    data: Any, distr: Any, probs: Any = None, start: Any = None, fix_arg: Any = None, qtype: int = 7, **options: Any
) -> Estimation:
    """Matches the sample's quantiles of R's type `qtype`, one for each free parameter."""
    return _estimation(data, distr, "qme", start, fix_arg, probs=probs, qtype=qtype, **options)


def mgedist(
    data: Any, distr: Any, gof: str = "CvM", start: Any = None, fix_arg: Any = None, **options: Any
) -> Estimation:
    """Minimises the distance `gof`."""
    return _estimation(data, distr, "mge", start, fix_arg, gof=gof, **options)


def msedist(
    data: Any,
    distr: Any,
    phidiv: str = "KL",
    power_phidiv: float | None = None,
    start: Any = None,
    fix_arg: Any = None,
    **options: Any,
) -> Estimation:
    """Maximum spacing. `phidiv` is "KL" or "J", or with a power "R", "H" or "V". Only "KL" takes tied values."""
    return _estimation(data, distr, "mse", start, fix_arg, phidiv=phidiv, power_phidiv=power_phidiv, **options)


def prefit(data: Any, distr: Any, method: str = "mle", feasible_par: Any = None, **options: Any) -> Named[float]:
    """Starting values, which here are the estimates themselves. The options are those of `fitdist`."""
    return fitdist(data, distr, method, feasible_par, **options).estimate


def detectbound(
    distname: Any, vstart: Mapping[str, float], obs: Any = None, fix_arg: Any = None, echo: bool = False
) -> Matrix:
    """The rows "lowb" and "uppb": the range of each parameter in `vstart`. It is known, so the rest have no effect."""
    naming = naming_of(distname, vstart)
    parameters = [FAMILIES[naming.dist].parameter(naming.ours(name)) for name in vstart]
    return Matrix({"lowb": (p.low for p in parameters), "uppb": (p.high for p in parameters)}, list(vstart))


def Surv2fitdistcens(time: Any, time2: Any = None, event: Any = None, type: str = "right") -> dict[str, Floats]:
    """The columns `left` and `right`, from the arguments of R's Surv.

    For "right" and "left", `event` is 1 or True where the time was observed, or 2 if the codes are 1 and 2. For
    "interval" it is 0 for censored on the right, 1 for exact, 2 for censored on the left and 3 for an interval.
    "interval2" takes the two times for the ends.
    """
    kind, first = choose("type", type, ("right", "left", "interval", "interval2")), as_floats(time, "time")
    if (time2 is None and kind.startswith("interval")) or (event is None and kind != "interval2"):
        raise ValueError(f"type {kind!r} needs {'event' if event is None and kind != 'interval2' else 'time2'}")
    second = as_floats(time2, "time2") if kind.startswith("interval") else first
    codes = np.full(len(first), 3.0) if kind == "interval2" else np.asarray(event, float)
    if not len(first) == len(second) == len(codes):
        raise ValueError("time, time2 and event must have the same length")
    codes = codes - (kind in ("right", "left") and 2 in codes)
    if not np.isin(codes, (0, 1) if kind in ("right", "left") else (0, 1, 2, 3)).all():
        raise ValueError(f"event has codes that type {kind!r} does not know; see help(Surv2fitdistcens)")
    codes = np.where(codes == 0, 2, codes) if kind == "left" else codes
    right = np.select([codes == 0, codes == 3], [np.nan, second], first)
    return {"left": np.where(codes == 2, np.nan, first), "right": right}
