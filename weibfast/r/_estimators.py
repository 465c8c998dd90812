"""The functions beneath fitdist, and the helpers that prepare a fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._fitting.arrays import as_floats
from .._model.families import family_named
from .._support.arguments import choose
from .._support.array_types import Floats
from ._argument_types import Data, Distr, FixArg, Method, Start
from ._fits import fitdist, fitted, in_r_order, request_for
from ._names import naming_of
from ._request import Sample
from ._values import Matrix, Named, Vector

# These are the codes of `event` in R's Surv, for its type "interval".
RIGHT_CENSORED = 0
OBSERVED = 1
LEFT_CENSORED = 2
INTERVAL = 3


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
    hessian: Any = None
    if method == "mle" and f.vcov is not None:
        hessian = np.linalg.inv(in_r_order(f.estimate, f.vcov))
    value = f.fit.objective
    if f.convergence == 0:  # An exact match of moments or quantiles has no objective, where R reports 0.
        value = float(np.nan_to_num(value))
    estimate = Vector({name: f.estimate[name] for name in f.estimate.names})
    return Estimation(estimate, f.convergence, value, hessian, f.loglik, f.fix_arg, f.weights)


def mledist(data: Data, distr: Distr, start: Start = None, fix_arg: FixArg = None, **options: Any) -> Estimation:
    """Fits by maximum likelihood, for values or censored data. The options are those of `fitdist`."""
    return _estimation(data, distr, "mle", start, fix_arg, **options)


def mmedist(
    data: Data,
    distr: Distr,
    order: ArrayLike | None = None,
    memp: Callable[[Floats, float], float] | None = None,
    start: Start = None,
    fix_arg: FixArg = None,
    **options: Any,
) -> Estimation:
    """Matches the raw moments of these orders, the first few by default. `memp(x, order)` gives the sample's."""
    return _estimation(data, distr, "mme", start, fix_arg, order=order, memp=memp, **options)


def qmedist(
    data: Data,
    distr: Distr,
    probs: ArrayLike | None = None,
    start: Start = None,
    fix_arg: FixArg = None,
    qtype: int = 7,
    **options: Any,
) -> Estimation:
    """Matches the sample's quantiles of R's type `qtype`, one for each free parameter."""
    return _estimation(data, distr, "qme", start, fix_arg, probs=probs, qtype=qtype, **options)


def mgedist(
    data: Data, distr: Distr, gof: str = "CvM", start: Start = None, fix_arg: FixArg = None, **options: Any
) -> Estimation:
    """Minimises the distance `gof`."""
    return _estimation(data, distr, "mge", start, fix_arg, gof=gof, **options)


def msedist(
    data: Data,
    distr: Distr,
    phidiv: str = "KL",
    power_phidiv: float | None = None,
    start: Start = None,
    fix_arg: FixArg = None,
    **options: Any,
) -> Estimation:
    """Fits by maximum spacing.

    `phidiv` is "KL" or "J", or with a power "R", "H" or "V". Only "KL" takes tied values.
    """
    return _estimation(data, distr, "mse", start, fix_arg, phidiv=phidiv, power_phidiv=power_phidiv, **options)


def prefit(
    data: ArrayLike, distr: Distr, method: Method = "mle", feasible_par: Start = None, **options: Any
) -> Named[float]:
    """Returns starting values, which here are the estimates themselves. The options are those of `fitdist`."""
    return fitdist(data, distr, method, feasible_par, **options).estimate


def detectbound(
    distname: Distr,
    vstart: Mapping[str, float],
    obs: ArrayLike | None = None,
    fix_arg: FixArg = None,
    echo: bool = False,
) -> Matrix:
    """Returns the range of each parameter in `vstart`, as the rows "lowb" and "uppb".

    The ranges are known, so the other arguments have no effect.
    """
    naming = naming_of(distname, vstart)
    parameters = [family_named(naming.dist).parameter(naming.ours(name)) for name in vstart]
    return Matrix({"lowb": (p.low for p in parameters), "uppb": (p.high for p in parameters)}, list(vstart))


def Surv2fitdistcens(
    time: ArrayLike,
    time2: ArrayLike | None = None,
    event: ArrayLike | None = None,
    type: Literal["right", "left", "interval", "interval2"] = "right",
) -> dict[str, Floats]:
    """Returns the columns `left` and `right`, from the arguments of R's Surv.

    For "right" and "left", `event` is 1 or True where the time was observed, or 2 if the codes are 1 and 2. For
    "interval" it is 0 for censored on the right, 1 for exact, 2 for censored on the left and 3 for an interval.
    "interval2" takes the two times for the ends.
    """
    kind = choose("type", type, ("right", "left", "interval", "interval2"))
    has_two_times = kind in ("interval", "interval2")
    first = as_floats(time, "time")
    if event is None and kind != "interval2":
        raise ValueError(f"type {kind!r} needs event")
    if time2 is None and has_two_times:
        raise ValueError(f"type {kind!r} needs time2")
    second = as_floats(time2, "time2") if has_two_times else first
    codes = np.full(len(first), INTERVAL) if kind == "interval2" else np.asarray(event, float)
    if not len(first) == len(second) == len(codes):
        raise ValueError("time, time2 and event must have the same length")

    if not has_two_times and 2 in codes:  # Surv also accepts 1 and 2 in place of 0 and 1.
        codes = codes - 1
    known = (RIGHT_CENSORED, OBSERVED, LEFT_CENSORED, INTERVAL) if has_two_times else (0, 1)
    if not np.isin(codes, known).all():
        raise ValueError(f"event has codes that type {kind!r} does not know; see help(Surv2fitdistcens)")
    if kind == "left":
        codes = np.where(codes == OBSERVED, OBSERVED, LEFT_CENSORED)
    return {
        "left": np.where(codes == LEFT_CENSORED, np.nan, first),
        "right": np.select([codes == RIGHT_CENSORED, codes == INTERVAL], [np.nan, second], first),
    }
