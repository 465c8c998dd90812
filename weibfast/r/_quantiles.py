"""Quantiles of a fit, of its bootstrap, or of values."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._fitting.arrays import as_floats
from .._support.arguments import number
from .._support.array_types import Floats
from . import _printing
from ._bootstrap import BootDist
from ._criteria import sample_quantiles
from ._fits import FitDist
from ._generics import percent
from ._values import Matrix, Named, Vector, match

SIDES = ("two.sided", "less", "greater")
DECILES = np.arange(1, 10) / 10


@dataclass(frozen=True, eq=False, repr=False)
class Quantiles:
    """R's quantile.fitdist object; with the fields from `bootquant` on, its quantile.bootdist object."""

    quantiles: Named[float]
    """Under names such as "p=0.1"."""
    probs: Floats
    censored: bool
    bootquant: Named[Floats] | None = None
    quantCI: Matrix | None = None
    """Rows such as "2.5 %", with a value for each of `probs`."""
    quantmedian: Named[float] | None = None
    CI_type: str | None = None
    CI_level: float | None = None
    nbboot: int = 0
    nbconverg: int = 0

    def __repr__(self) -> str:
        about = f"stimated quantiles for each specified probability ({'non-' * (not self.censored)}censored data)"
        estimate = repr(Matrix({"estimate": self.quantiles.values()}, list(self.quantiles)))
        if self.quantmedian is None or self.CI_level is None:
            return f"E{about}\n{estimate}"
        median = repr(Matrix({"estimate": self.quantmedian.values()}, list(self.quantiles)))
        level, side = _printing.number(100 * self.CI_level), "right" if self.CI_type == "less" else "left"
        kind = f"two-sided {level} %" if self.CI_type == "two.sided" else f"{side} bound of one-sided  {level} % "
        lines = [f"(original) e{about}", estimate, "Median of bootstrap estimates", median, ""]
        failed = [f"\nThe estimation converged for {self.nbconverg} of {self.nbboot} samples"]
        lines += [f"{kind} CI of each quantile", repr(self.quantCI), *failed * (self.nbconverg < self.nbboot)]
        return "\n".join(lines)


def interval_shares(kind: str, level: float) -> list[float]:
    level = number("CI_level", level, 0, 1)
    ends = [(1 - level) / 2, (1 + level) / 2], [level], [1 - level]
    return ends[SIDES.index(match("CI_type", kind, SIDES))]


def quantile(
    x: Any, probs: Any = None, CI_type: str = "two.sided", CI_level: float = 0.95, *, type: int = 7, na_rm: bool = False
) -> Any:
    """Quantiles of a fit, by default its deciles; of a bootstrap, with their intervals; or of values, by R's `type`.

    `CI_type` is "two.sided", "less" or "greater".
    """
    is_fitted = isinstance(x, FitDist | BootDist)
    shares = as_floats(np.atleast_1d((DECILES if is_fitted else np.arange(5) / 4) if probs is None else probs), "probs")
    if not np.all((shares >= 0) & (shares <= 1)):
        raise ValueError("probs must lie from 0 to 1")
    if not is_fitted:
        values = as_floats(x)
        if np.isnan(values).any() and not na_rm:
            raise ValueError("x has missing values; pass na_rm=True to leave them out")
        found = sample_quantiles(values[~np.isnan(values)], shares, type).tolist()
        return Vector(zip((percent(share).replace(" ", "") for share in shares), found, strict=True))
    f, names = x.fitpart if isinstance(x, BootDist) else x, [f"p={share:.15g}" for share in shares]
    estimate = Named(zip(names, f.fit.ppf(shares).tolist(), strict=True))
    if isinstance(x, FitDist):
        return Quantiles(estimate, shares, f.data is None)
    ends, succeeded = interval_shares(CI_type, CI_level), x.converg == 0
    drawn = np.where(succeeded, x.bootstrap.replicates.ppf(shares[:, None]), np.nan)
    with np.errstate(invalid="ignore"):  # the ends of the support may be infinite
        median, *limits = np.quantile(drawn[:, succeeded], [0.5, *ends], axis=1)
    return Quantiles(
        estimate,
        shares,
        f.data is None,
        Named(zip(names, drawn, strict=True)),
        Matrix(dict(zip(map(percent, ends), limits, strict=True)), names),
        Named(zip(names, median.tolist(), strict=True)),
        match("CI_type", CI_type, SIDES),
        CI_level,
        x.nbboot,
        int(succeeded.sum()),
    )
