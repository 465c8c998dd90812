"""What R can minimise and the core does not: any moments, any type of quantile, and divergences of spacings."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._results.attributes import evaluate
from .._results.fits import Fit
from .._support.arguments import choose, number, whole_number
from .._support.array_types import Floats

Criterion = Callable[[Fit], float]
# These are NumPy's names for R's quantile types 1 to 9.
QUANTILE_TYPES: Any = [
    "inverted_cdf",
    "averaged_inverted_cdf",
    "closest_observation",
    "interpolated_inverted_cdf",
    "hazen",
    "weibull",
    "linear",
    "median_unbiased",
    "normal_unbiased",
]
# R's msedist maximises the mean of one of these functions of the spacings. The last three have a power.
DIVERGENCES: dict[str, Callable[[Floats, Any], Floats]] = {
    "KL": lambda gap, _: np.log(gap),
    "J": lambda gap, _: (1 - gap) * np.log(gap),
    "R": lambda gap, power: gap**power * np.sign(1 - power),
    "H": lambda gap, power: -((1 - gap ** (1 / power)) ** power),
    "V": lambda gap, power: -((1 - gap) ** power),
}


def sample_quantiles(values: Floats, probs: Any, qtype: int) -> Floats:
    """Returns the quantiles of R's type `qtype`."""
    if whole_number("qtype", qtype, 1) > len(QUANTILE_TYPES):
        raise ValueError(f"qtype must be from 1 to 9, not {qtype}")
    return np.quantile(values, probs, method=QUANTILE_TYPES[qtype - 1])


def repeated(values: Floats, weights: Floats | None) -> Floats:
    """Returns each value as many times as its weight says."""
    if weights is not None and np.any(weights % 1):
        raise ValueError("as in R, weights must be whole numbers here; round them, or repeat the values")
    return values if weights is None else np.repeat(values, weights.astype(np.intp))


def quantile_gaps(values: Floats, probs: Sequence[float], qtype: int) -> Criterion:
    """Returns the criterion of qmedist: the mean squared difference between fitted and sample quantiles."""
    targets = sample_quantiles(values, probs, qtype)
    return lambda fit: float(np.mean((fit.ppf(probs) - targets) ** 2))


def _raw_moment(distribution: Any, order: float) -> float:
    """Returns E[x^order] of a SciPy distribution, by integration if the order is not whole."""
    if order % 1:
        return distribution.expect(lambda x: x**order)
    return distribution.moment(int(order))


def moment_gaps(values: Floats, orders: Sequence[float], memp: Callable[..., float] | None) -> Criterion:
    """Returns the criterion of mmedist: the sum of squared differences between fitted and sample moments."""
    targets = np.array([memp(values, order) if memp else np.mean(values**order) for order in orders])

    def criterion(fit: Fit) -> float:
        distribution = fit.to_scipy()
        moments = [_raw_moment(distribution, order) for order in orders]
        return float(np.sum((moments - targets) ** 2))

    return criterion


def _check_power(divergence: str, power: float | None) -> None:
    if divergence == "R":
        power = number("power_phidiv", power, 0.0, closed=False)
    elif divergence in ("H", "V"):
        power = number("power_phidiv", power, 1.0, closed=True)
    if divergence in ("R", "V") and power == 1:  # The spacings always sum to 1.
        raise ValueError(
            f"at power_phidiv=1 the divergence {divergence!r} is the same for every fit; choose another power"
        )


def spacing_divergence(values: Floats, phidiv: str, power: float | None) -> Criterion:
    """Returns the criterion of msedist: a divergence of the spacings F(x_i) - F(x_(i-1)) of the sorted values."""
    name = choose("phidiv", phidiv, DIVERGENCES)
    _check_power(name, power)
    distinct = np.unique(values)
    if len(distinct) < len(values):
        raise ValueError(f"tied values have no spacing, and phidiv {name!r} cannot allow for that; use 'KL'")
    edges = [-np.inf, *distinct, np.inf]

    def criterion(fit: Fit) -> float:
        cdf = np.exp(evaluate(fit, "log_cdf", edges))
        sf = np.exp(evaluate(fit, "log_sf", edges))
        spacings = np.where(cdf[1:] < 0.5, np.diff(cdf), -np.diff(sf))  # The smaller tail keeps more digits.
        return -float(np.mean(DIVERGENCES[name](spacings, power)))

    return criterion
