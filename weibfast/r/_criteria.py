"""What R can minimise and the core does not: any moments, any type of quantile, and divergences of spacings."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._results.attributes import evaluate
from .._results.fits import Fit
from .._support.arguments import choose, number, whole_number
from .._support.array_types import Floats

Criterion = Callable[[Fit], float]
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
DIVERGENCES: dict[str, Callable[[Floats, Any], Floats]] = {
    "KL": lambda gap, _: np.log(gap),
    "J": lambda gap, _: (1 - gap) * np.log(gap),
    "R": lambda gap, power: gap**power * np.sign(1 - power),
    "H": lambda gap, power: -((1 - gap ** (1 / power)) ** power),
    "V": lambda gap, power: -((1 - gap) ** power),
}


def sample_quantiles(values: Floats, probs: Any, qtype: int) -> Floats:
    if whole_number("qtype", qtype, 1) > len(QUANTILE_TYPES):
        raise ValueError(f"qtype must be from 1 to 9, not {qtype}")
    return np.quantile(values, probs, method=QUANTILE_TYPES[qtype - 1])


def repeated(values: Floats, weights: Floats | None) -> Floats:
    if weights is not None and np.any(weights % 1):
        raise ValueError("as in R, weights must be whole numbers here; round them, or repeat the values")
    return values if weights is None else np.repeat(values, weights.astype(np.intp))


def quantile_gaps(values: Floats, probs: Sequence[float], qtype: int) -> Criterion:
    targets = sample_quantiles(values, probs, qtype)
    return lambda law: float(np.mean((law.ppf(probs) - targets) ** 2))


def moment_gaps(values: Floats, orders: Sequence[float], memp: Callable[..., float] | None) -> Criterion:
    targets = np.array([memp(values, order) if memp else np.mean(values**order) for order in orders])

    def criterion(law: Fit) -> float:
        frozen = law.to_scipy()
        moments = [frozen.expect(lambda x, r=r: x**r) if r % 1 else frozen.moment(int(r)) for r in orders]
        return float(np.sum((moments - targets) ** 2))

    return criterion


def spacing_divergence(values: Floats, phidiv: str, power: float | None) -> Criterion:
    name, levels = choose("phidiv", phidiv, DIVERGENCES), np.unique(values)
    if name in "RHV" and number("power_phidiv", power, float(name != "R"), closed=name != "R") == 1 and name != "H":
        raise ValueError(f"at power_phidiv=1 the divergence {name!r} is the same for every law; choose another power")
    if len(levels) < len(values):
        raise ValueError(f"tied values have no spacing, and phidiv {name!r} cannot allow for that; use 'KL'")

    def criterion(law: Fit) -> float:
        below, above = (np.exp(evaluate(law, tail, [-np.inf, *levels, np.inf])) for tail in ("log_cdf", "log_sf"))
        gaps = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
        return -float(np.mean(DIVERGENCES[name](gaps, power)))

    return criterion
