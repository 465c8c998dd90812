"""The d, p, q and r functions of every family."""

import warnings
from collections.abc import Callable, Mapping
from inspect import Parameter, Signature
from typing import Any

import numpy as np

from .._model.families import FAMILIES
from .._model.family import Family
from .._results.attributes import open_uniforms, plain
from .._results.given import ordered_components
from .._support.arguments import whole_number
from .._support.array_likes import to_floats
from .._support.array_types import Floats
from ._names import RECIPROCALS, naming_of

Function = Callable[..., Any]
REQUIRED = Parameter.empty
TAIL = {"lower_tail": True, "log_p": False}


def _parameters(name: str, given: Mapping[str, Any]) -> tuple[Family, Floats]:
    """Returns the family, and its broadcast parameters and threshold along the last axis.

    As in R, an impossible parameter gives NaN and a warning.
    """
    stated = {key: to_floats(value) for key, value in given.items() if value is not None}
    if name in RECIPROCALS:
        own, reciprocal = RECIPROCALS[name]
        if own not in stated and reciprocal not in stated:
            stated[own] = np.ones(())
    naming = naming_of(name, stated)
    family = FAMILIES[naming.dist]
    values = {"threshold": 0.0, **family.held, **naming.to_ours(stated)}
    for parameter in family.parameters:
        if parameter.name in family.held:
            continue
        value = values[parameter.name]
        is_impossible = (value <= parameter.low) | (value >= parameter.high)
        if np.any(is_impossible):
            values[parameter.name] = np.where(is_impossible, np.nan, value)
            limits = f"between {parameter.low:g} and {parameter.high:g}"
            message = f"NaNs produced: {naming.theirs[parameter.name]} must lie {limits}"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
    if family.condition and np.any(is_impossible := family.is_impossible(values)):
        values["threshold"] = np.where(is_impossible, np.nan, values["threshold"])
        warnings.warn(f"NaNs produced: {family.condition[1]}", RuntimeWarning, stacklevel=4)
    values = ordered_components(values)
    names = [*(parameter.name for parameter in family.parameters), "threshold"]
    return family, np.stack(np.broadcast_arrays(*(values[name] for name in names)), axis=-1, dtype=np.float64)


def _density(name: str, x: Any, log: bool, **given: Any) -> Floats:
    family, parameters = _parameters(name, given)
    return family.evaluate("log_pdf" if log else "pdf", parameters, to_floats(x))


def _probability(name: str, q: Any, lower_tail: bool, log_p: bool, **given: Any) -> Floats:
    family, parameters = _parameters(name, given)
    logs = family.evaluate("log_cdf" if lower_tail else "log_sf", parameters, to_floats(q))
    return logs if log_p else np.exp(logs)


def _quantile(name: str, p: Any, lower_tail: bool, log_p: bool, **given: Any) -> Floats:
    family, parameters = _parameters(name, given)
    p = to_floats(p)
    if log_p and np.any(p > 0):
        warnings.warn("NaNs produced: p must be at most 0", RuntimeWarning, stacklevel=3)
    if not log_p and np.any((p < 0) | (p > 1)):
        warnings.warn("NaNs produced: p must lie from 0 to 1", RuntimeWarning, stacklevel=3)
    if lower_tail and not log_p:
        return family.evaluate("ppf", parameters, p)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = p if log_p else np.log(p)
        return family.evaluate("at_log_cdf" if lower_tail else "at_log_sf", parameters, logs)


def _draws(name: str, n: Any, rng: Any, **given: Any) -> Floats:
    """Returns n random values. As in R, a vector stands for its length, and parameters are recycled."""
    if isinstance(n, float) and n.is_integer():
        n = int(n)
    count = len(n) if np.ndim(n) else whole_number("n", n, 0)
    recycled = {key: np.resize(value, count) if np.ndim(value) else value for key, value in given.items()}
    family, parameters = _parameters(name, recycled)
    return family.evaluate("ppf", parameters, open_uniforms(rng, (count,)))


# By R's prefix: what does the work, the argument before the parameters, those after them, and what is returned.
KINDS: dict[str, tuple[Function, str, Mapping[str, Any], str]] = {
    "d": (_density, "x", {"log": False}, "density"),
    "p": (_probability, "q", TAIL, "distribution function"),
    "q": (_quantile, "p", TAIL, "quantile function"),
    "r": (_draws, "n", {"rng": None}, "random draws"),
}


def _function(letter: str, name: str, parameters: Mapping[str, Any]) -> Function:
    """Returns one of a family's four functions, with R's signature. `parameters` maps their names to defaults."""
    work, first, last, what = KINDS[letter]
    arguments = {first: REQUIRED, **parameters, **last}
    signature = Signature([Parameter(key, Parameter.POSITIONAL_OR_KEYWORD, default=v) for key, v in arguments.items()])

    def function(*values: Any, **named: Any) -> Any:
        bound = signature.bind(*values, **named)
        bound.apply_defaults()
        return plain(work(name, **bound.arguments))

    function.__name__ = function.__qualname__ = letter + name
    function.__doc__ = f"Returns the {what} of `{name}`, with R's arguments. They broadcast as in NumPy."
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def _four(name: str, *required: str, **defaults: Any) -> tuple[Function, Function, Function, Function]:
    """Returns the d, p, q and r functions of a family."""
    d, p, q, r = (_function(letter, name, dict.fromkeys(required, REQUIRED) | defaults) for letter in "dpqr")
    return d, p, q, r


dweibull, pweibull, qweibull, rweibull = _four("weibull", "shape", scale=1)
drayleigh, prayleigh, qrayleigh, rrayleigh = _four("rayleigh", scale=1)
dgamma, pgamma, qgamma, rgamma = _four("gamma", "shape", rate=None, scale=None)
dlnorm, plnorm, qlnorm, rlnorm = _four("lnorm", meanlog=0, sdlog=1)
dexp, pexp, qexp, rexp = _four("exp", rate=1)
dllogis, pllogis, qllogis, rllogis = _four("llogis", "shape", rate=None, scale=None)
dgengamma, pgengamma, qgengamma, rgengamma = _four("gengamma", mu=0, sigma=1, Q=0)
dnorm, pnorm, qnorm, rnorm = _four("norm", mean=0, sd=1)
dlogis, plogis, qlogis, rlogis = _four("logis", location=0, scale=1)
dgumbel, pgumbel, qgumbel, rgumbel = _four("gumbel", loc=0, scale=1)
dgev, pgev, qgev, rgev = _four("gev", loc=0, scale=1, shape=0)
dgpd, pgpd, qgpd, rgpd = _four("gpd", loc=0, scale=1, shape=0)
dkappa, pkappa, qkappa, rkappa = _four("kappa", xi=0, alpha=1, k=0, h=0)
dwakeby, pwakeby, qwakeby, rwakeby = _four("wakeby", xi=0, alpha=1, beta=0, gamma=0, delta=0)
dburr, pburr, qburr, rburr = _four("burr", "shape1", "shape2", rate=None, scale=None)
dnakagami, pnakagami, qnakagami, rnakagami = _four("nakagami", "shape", scale=1)
dweibull3, pweibull3, qweibull3, rweibull3 = _four("weibull3", "shape", scale=1, thres=0)
dgamma3, pgamma3, qgamma3, rgamma3 = _four("gamma3", shape=1, scale=1, thres=0)
dweibull_mixture, pweibull_mixture, qweibull_mixture, rweibull_mixture = _four(
    "weibull_mixture", *FAMILIES["weibull_mixture"].slots
)
