"""gofstat and descdist."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc

from .._inference.describe import Description, describe
from .._inference.gof import without_warnings
from .._support.array_types import Floats, Seed
from ._fits import FitDist
from ._printing import matrix, number


def fits_of_one_sample(f: FitDist | Sequence[FitDist]) -> tuple[list[FitDist], Floats]:
    fits = [f] if isinstance(f, FitDist) else list(f)
    if not fits or not all(isinstance(fit, FitDist) and fit.data is not None for fit in fits):
        raise TypeError("give a result of fitdist, or a list of them; censored fits cannot be used here")
    data = np.asarray(fits[0].data)
    if not all(np.array_equal(np.asarray(fit.data), data, equal_nan=True) for fit in fits):
        raise ValueError("the fits were made from different data, so they cannot be compared")
    return fits, data


@dataclass(frozen=True, repr=False)
class GofStat:
    """R's gofstat object. Each statistic and test maps the fits' names to their values."""

    ks: dict[str, float]
    cvm: dict[str, float]
    ad: dict[str, float]
    kstest: dict[str, str]
    cvmtest: dict[str, str]
    adtest: dict[str, str]
    chisq: dict[str, float]
    chisqdf: dict[str, float]
    chisqpvalue: dict[str, float]
    chisqbreaks: list[float]
    chisqtable: dict[str, list[float]]
    """The columns "obscounts", and "theo <name>" for each fit."""
    aic: dict[str, float]
    bic: dict[str, float]

    def __repr__(self) -> str:
        tests = [f"{name} statistic" for name in ("Kolmogorov-Smirnov", "Cramer-von Mises", "Anderson-Darling")]
        criteria = [f"{name} Information Criterion" for name in ("Akaike's", "Bayesian")]
        return (
            "Goodness-of-fit statistics\n"
            + matrix(tests, {name: (self.ks[name], self.cvm[name], self.ad[name]) for name in self.ks})
            + "\n\nGoodness-of-fit criteria\n"
            + matrix(criteria, {name: (self.aic[name], self.bic[name]) for name in self.ks})
        )


def gofstat(
    f: FitDist | Sequence[FitDist], chisqbreaks: Any = None, *, fitnames: Sequence[str] | None = None
) -> GofStat:
    """Goodness-of-fit statistics and criteria for one fit, or for several to the same data."""
    fits, data = fits_of_one_sample(f)
    names = fitnames or [f"{i}-{fit.method}-{fit.distname}" for i, fit in enumerate(fits, 1)]
    if not len(names) == len(set(names)) == len(fits):
        raise ValueError(f"fitnames needs {len(fits)} different names")
    named = dict(zip(names, fits, strict=True))
    judged = {name: without_warnings(fit.fit, data, fit.weights, chisqbreaks) for name, fit in named.items()}
    cells = {name: result.cells for name, result in judged.items() if result.cells is not None}

    def each(read: Any) -> dict[str, Any]:
        return {name: read(result) for name, result in judged.items()}

    return GofStat(
        ks=each(lambda result: result.ks),
        cvm=each(lambda result: result.cvm),
        ad=each(lambda result: result.ad),
        kstest=each(lambda result: result.decisions["ks"]),
        cvmtest=each(lambda result: result.decisions["cvm"]),
        adtest=each(lambda result: result.decisions["ad"]),
        chisq=each(lambda result: result.chisq),
        chisqdf=each(lambda result: result.chisq_df),
        chisqpvalue=each(
            lambda result: float(chdtrc(result.chisq_df, result.chisq)) if result.chisq_df > 0 else np.nan
        ),
        chisqbreaks=cells[names[0]]["upper"][:-1].tolist(),
        chisqtable={
            "obscounts": cells[names[0]]["observed"].tolist(),
            **{f"theo {name}": table["expected"].tolist() for name, table in cells.items()},
        },
        aic={name: fit.aic for name, fit in named.items()},
        bic={name: fit.bic for name, fit in named.items()},
    )


class DescDist(Description):
    """A `Description` that prints as R's descdist does."""

    def __repr__(self) -> str:
        lines = [f"min:  {number(self.min)}   max:  {number(self.max)} "]
        lines += [f"{name}:  {number(getattr(self, name))} " for name in ("median", "mean")]
        lines += [f"estimated {name}:  {number(getattr(self, name))} " for name in ("sd", "skewness", "kurtosis")]
        return "\n".join(["summary statistics", "------", *lines])


def descdist(data: Any, *, boot: int | None = None, graph: bool = True, rng: Seed = None, ax: Any = None) -> DescDist:
    """Summary statistics, and unless `graph` is False the Cullen and Frey graph with `boot` resamples."""
    result = DescDist(**vars(describe(data, n_boot=boot or 0, rng=rng)))
    if graph:
        from ..plot import cullen_frey

        cullen_frey(result, ax=ax).set_title("Cullen and Frey graph")
    return result
