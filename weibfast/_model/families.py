"""The table of families."""

from functools import partial
from typing import Any

import numpy as np

from .._core import families as kernels
from .._core import maths
from .._core.distributions import weibull_from_uniforms
from .._support.arguments import choose
from .._support.array_types import Floats
from .family import Family, Parameter, ScipyForm

# Below this |Q| / max(sigma, 1), SciPy's form of the generalised gamma is not used. It is a rule of thumb.
SMALLEST_Q_FOR_SCIPY = 0.1


def draw_weibull(
    rng: np.random.Generator, size: tuple[int, ...], shape: float, scale: float, ascending: bool = False
) -> Floats:
    """Returns Weibull samples along the last axis, each sorted if `ascending`."""
    values = rng.random(size)
    weibull_from_uniforms(values, shape, scale, ascending)
    return values


def _draw_mixture(
    rng: np.random.Generator,
    size: tuple[int, ...],
    weight: float,
    shape1: float,
    scale1: float,
    shape2: float,
    scale2: float,
) -> Floats:
    is_first = rng.random(size) < weight
    shapes = np.where(is_first, shape1, shape2)
    scales = np.where(is_first, scale1, scale2)
    return scales * rng.standard_exponential(size) ** (1 / shapes)


def _gengamma_in_scipy(mu: Any, sigma: Any, q: Any) -> ScipyForm | None:
    """Returns Stacy's form, which SciPy has, or None where Q is so near 0 that this form loses its digits."""
    if np.any(np.abs(q) < SMALLEST_Q_FOR_SCIPY * np.maximum(sigma, 1)):
        return None
    return "gengamma", (q**-2.0, q / sigma), 0, np.exp(mu) * (q * q) ** (sigma / q)


def _is_wakeby(xi: Any, alpha: Any, beta: Any, gamma: Any, delta: Any) -> Any:
    """Returns where the parameters give a quantile function that rises."""
    starts_rising = (gamma >= 0) & (alpha + gamma >= 0) & ((alpha != 0) | (gamma != 0))
    has_one_term = (alpha == 0) | (gamma == 0)
    return starts_rising & ((beta + delta >= 0) | has_one_term)


FAMILIES = {
    family.name: family
    for family in (
        Family(
            "weibull",
            "Weibull",
            kernels.WEIBULL,
            (Parameter("shape", "shape"), Parameter("scale", "scale")),
            scipy=lambda shape, scale: ("weibull_min", (shape,), 0, scale),
            draw=draw_weibull,
            draw_ascending=partial(draw_weibull, ascending=True),
            summable=True,
            least_calm_surplus=2.0,
        ),
        Family(
            "rayleigh",
            "Rayleigh",
            kernels.WEIBULL,
            (Parameter("shape", "shape"), Parameter("scale", "scale")),
            scipy=lambda shape, scale: ("rayleigh", (), 0, scale / np.sqrt(2)),
            draw=draw_weibull,
            draw_ascending=partial(draw_weibull, ascending=True),
            summable=True,
            held={"shape": 2.0},
        ),
        Family(
            "gamma",
            "Gamma",
            kernels.GAMMA,
            (Parameter("shape", "shape"), Parameter("rate", "rate")),
            scipy=lambda shape, rate: ("gamma", (shape,), 0, 1 / rate),
            draw=lambda rng, size, shape, rate: rng.gamma(shape, 1 / rate, size),
            summable=True,
        ),
        Family(
            "lnorm",
            "Lognormal",
            kernels.LOGNORMAL,
            (Parameter("meanlog", "log"), Parameter("sdlog", "inverse_shape")),
            scipy=lambda meanlog, sdlog: ("lognorm", (sdlog,), 0, np.exp(meanlog)),
            draw=lambda rng, size, meanlog, sdlog: maths.apply("exp", rng.normal(meanlog, sdlog, size)),
            summable=True,
        ),
        Family(
            "exp",
            "Exponential",
            kernels.WEIBULL,
            (Parameter("shape", "shape"), Parameter("rate", "rate")),
            scipy=lambda shape, rate: ("expon", (), 0, 1 / rate),
            held={"shape": 1.0},
            summable=True,
        ),
        Family(
            "llogis",
            "Log-logistic",
            kernels.LOGLOGISTIC,
            (Parameter("shape", "shape"), Parameter("scale", "scale")),
            scipy=lambda shape, scale: ("fisk", (shape,), 0, scale),
        ),
        Family(
            "gengamma",
            "Generalised gamma",
            kernels.GENERALISED_GAMMA,
            (Parameter("mu", "log"), Parameter("sigma", "inverse_shape"), Parameter("Q", "real")),
            scipy=_gengamma_in_scipy,
            meanings={
                "unbounded": "Q runs to infinity, or a fitted threshold to minus infinity, so there is no optimum; "
                "fix it, or use a family of two parameters"
            },
        ),
        Family(
            "weibull_mixture",
            "Weibull mixture",
            kernels.WEIBULL_MIXTURE,
            (
                Parameter("weight", "share"),
                Parameter("shape1", "shape"),
                Parameter("scale1", "scale"),
                Parameter("shape2", "second_shape"),
                Parameter("scale2", "second_scale"),
            ),
            scipy=lambda *parameters: None,
            draw=_draw_mixture,
            has_many_starts=True,
        ),
        Family(
            "norm",
            "Normal",
            kernels.NORMAL,
            (Parameter("mean", "centre"), Parameter("sd", "width")),
            scipy=lambda mean, sd: ("norm", (), mean, sd),
            draw=lambda rng, size, mean, sd: rng.normal(mean, sd, size),
        ),
        Family(
            "logis",
            "Logistic",
            kernels.LOGISTIC,
            (Parameter("location", "centre"), Parameter("scale", "width")),
            scipy=lambda location, scale: ("logistic", (), location, scale),
        ),
        Family(
            "gumbel",
            "Gumbel",
            kernels.GUMBEL,
            (Parameter("loc", "centre"), Parameter("scale", "width")),
            scipy=lambda loc, scale: ("gumbel_r", (), loc, scale),
        ),
        Family(
            "gev",
            "GEV",
            kernels.GEV,
            (Parameter("loc", "centre"), Parameter("scale", "width"), Parameter("shape", "real")),
            scipy=lambda loc, scale, shape: ("genextreme", (-shape,), loc, scale),
            meanings={
                "unbounded": "the shape runs to -1 or below, where the likelihood has no maximum; "
                "use method 'lmom' or 'mse', or the Gumbel"
            },
        ),
        Family(
            "gpd",
            "Generalised Pareto",
            kernels.GENERALISED_PARETO,
            (Parameter("loc", "centre"), Parameter("scale", "width"), Parameter("shape", "real")),
            scipy=lambda loc, scale, shape: ("genpareto", (shape,), loc, scale),
            meanings={"unbounded": "the shape runs to -1 or below, where the likelihood has no maximum; use 'lmom'"},
        ),
        Family(
            "kappa",
            "Kappa",
            kernels.KAPPA,
            (Parameter("xi", "centre"), Parameter("alpha", "width"), Parameter("k", "real"), Parameter("h", "real")),
            scipy=lambda xi, alpha, k, h: ("kappa4", (h, k), xi, alpha),
            meanings={
                "unbounded": "k, h or their product reaches 1, where the likelihood has no smooth maximum; use method "
                "'lmom' or 'mse'. For h = 1, fit 'gpd', which is the same distribution",
                "outside_region": "no Kappa distribution has the sample's L-skewness and L-kurtosis. Any estimate is "
                "the generalised logistic (h = -1), which matches only the first three L-moments; try 'wakeby'",
            },
        ),
        Family(
            "wakeby",
            "Wakeby",
            kernels.WAKEBY,
            (
                Parameter("xi", "centre"),
                Parameter("alpha", "length"),
                Parameter("beta", "real"),
                Parameter("gamma", "length"),
                Parameter("delta", "real"),
            ),
            scipy=lambda *parameters: None,
            meanings={
                "outside_region": "no Wakeby distribution has the sample's L-moments. The estimate is the generalised "
                "Pareto, which matches only the first three; try 'kappa'"
            },
            condition=(_is_wakeby, "gamma, alpha + gamma and beta + delta must be 0 or more, and alpha or gamma not 0"),
        ),
        Family(
            "burr",
            "Burr",
            kernels.BURR,
            (Parameter("shape1", "second_shape"), Parameter("shape2", "shape"), Parameter("scale", "scale")),
            scipy=lambda shape1, shape2, scale: ("burr12", (shape2, shape1), 0, scale),
            meanings={
                "unbounded": "there is no optimum, because shape1 runs to infinity, where the Burr becomes a Weibull, "
                "or to 0, or a fitted threshold runs to minus infinity; fit 'weibull', or fix shape1"
            },
        ),
        Family(
            "nakagami",
            "Nakagami",
            kernels.NAKAGAMI,
            (Parameter("shape", "shape"), Parameter("scale", "squared_scale")),
            scipy=lambda shape, scale: ("nakagami", (shape,), 0, np.sqrt(scale)),
            draw=lambda rng, size, shape, scale: np.sqrt(rng.gamma(shape, scale / shape, size)),
        ),
    )
}
USUAL = ("weibull", "rayleigh", "gamma", "lnorm")  # These are compared unless others are named.
SCIPY_PREFIX = "scipy."
# An error suggests our name for each of these.
SYNONYMS = {
    "weibull_min": "weibull",
    "lognorm": "lnorm",
    "exponential": "exp",
    "loglogistic": "llogis",
    "fisk": "llogis",
    "normal": "norm",
    "logistic": "logis",
    "genextreme": "gev",
    "genpareto": "gpd",
    "pearson3": "gamma",
    "burr12": "burr",
}


def family_named(dist: Any) -> Family:
    """Returns the family of this name, in any letter case, or that of a SciPy distribution or of "scipy.<name>"."""
    if type(dist) is str and dist in FAMILIES:
        return FAMILIES[dist]
    is_scipys = isinstance(dist, str) and dist.startswith(SCIPY_PREFIX)
    if is_scipys or any(base.__module__.startswith("scipy.stats") for base in type(dist).__mro__):
        from .scipy_families import scipy_family

        return scipy_family(dist)
    name = choose("dist", dist, [*FAMILIES, "lognormal"], SYNONYMS)
    return FAMILIES["lnorm" if name == "lognormal" else name]
