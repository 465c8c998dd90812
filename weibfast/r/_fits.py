"""fitdist, fitdistcens and bootdist."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._fitting.alignment import aligned
from .._fitting.arrays import as_floats
from .._fitting.censored import fit_intervals
from .._fitting.entry_points import fit
from .._inference.bootstrap import bootstrap
from .._inference.estimates import Bootstrap
from .._results.attributes import options_of
from .._results.fits import Fit
from .._support.arguments import choose
from .._support.array_types import Floats, Seed
from ._printing import Printed, matrix, number

METHODS = {
    "mle": "maximum likelihood",
    "mme": "matching moments",
    "qme": "matching quantiles",
    "mge": "maximum goodness-of-fit",
}


@dataclass(frozen=True, eq=False, repr=False)
class FitDist:
    """R's fitdist object. `fit` is the weibfast fit behind it; `data` is None for censored data."""

    fit: Fit
    data: Floats | None
    weights: Floats | None
    distname: str
    method: str
    estimate: dict[str, float]
    sd: dict[str, float] | None
    vcov: Floats | None
    cor: Floats | None
    fix_arg: dict[str, float] | None
    loglik: float
    aic: float
    bic: float
    n: float

    def _text(self, heading: str, with_errors: bool) -> str:
        columns = {"estimate": self.estimate.values()}
        if with_errors and self.sd and self.method == "mle":
            columns["Std. Error"] = self.sd.values()
        lines = [f"Fitting of the distribution ' {self.distname} ' {heading}", matrix(self.estimate, columns)]
        if self.fix_arg:
            lines += ["Fixed parameters:", matrix(self.fix_arg, {"value": self.fix_arg.values()})]
        return "\n".join(lines)

    def __repr__(self) -> str:
        censored = "on censored data " * (self.data is None)
        return self._text(f"{censored}by {METHODS[self.method]} \nParameters:", not censored)

    def summary(self) -> str:
        """What R's summary() prints."""
        heading = f"by {METHODS[self.method]} \nParameters : "
        lines = [
            self._text("By maximum likelihood on censored data \nParameters" if self.data is None else heading, True),
            f"Loglikelihood:  {number(self.loglik)}   AIC:  {number(self.aic)}   BIC:  {number(self.bic)} ",
        ]
        if self.method == "mle" and self.cor is not None and len(self.cor) > 1:
            lines += ["Correlation matrix:", matrix(self.estimate, dict(zip(self.estimate, self.cor, strict=True))), ""]
        return Printed("\n".join(lines))


def _wrap(found: Fit, data: Floats | None, weights: Any) -> FitDist:
    free = options_of(found).estimated
    places = [list(found.params).index(name) for name in free]
    errors, vcov = np.array([found.se[name] for name in free]), found.cov[np.ix_(places, places)]
    known = not np.isnan(errors).any()
    return FitDist(
        found,
        data,
        None if weights is None else as_floats(weights, "weights").copy(),
        found.dist,
        found.method,
        {name: found.params[name] for name in free},
        {name: found.se[name] for name in free} if known else None,
        vcov if known else None,
        vcov / np.outer(errors, errors) if known else None,
        {name: value for name, value in found.params.items() if name not in free} or None,
        found.loglik,
        found.aic,
        found.bic,
        found.n,
    )


def fitdist(
    data: Any,
    distr: str,
    method: str = "mle",
    start: Mapping[str, float] | None = None,
    fix_arg: Mapping[str, float] | None = None,
    *,
    gof: str | None = None,
    weights: Any = None,
    **options: Any,
) -> FitDist:
    """Fits by "mle", "mme", "qme" (with `probs`) or "mge" (with `gof`, "CvM" by default).

    `start` is accepted for scripts ported from R; no fit needs it or depends on it. Other options go to `weibfast.fit`.
    """
    method = choose("method", method, METHODS)
    values, weights = as_floats(data, "data").copy(), aligned(data, weights, "weights")
    distance = gof or ("CvM" if method == "mge" else None)
    found = fit(values, distr, method=method, distance=distance, fixed=fix_arg, weights=weights, **options)
    return _wrap(found, values, weights)


def fitdistcens(
    censdata: Any,
    distr: str,
    start: Mapping[str, float] | None = None,
    fix_arg: Mapping[str, float] | None = None,
    *,
    weights: Any = None,
    **options: Any,
) -> FitDist:
    """Fits a data frame or dict with the columns `left` and `right`, in which NaN marks an open end."""
    if not {"left", "right"} <= set(getattr(censdata, "columns", censdata)):
        raise ValueError("censdata needs two columns, named left and right")
    found = fit_intervals(censdata["left"], censdata["right"], distr, fixed=fix_arg, weights=weights, **options)
    return _wrap(found, None, weights)


@dataclass(frozen=True, eq=False, repr=False)
class BootDist:
    """R's bootdist object. `estim` holds NaN, and `converg` 1, for a replicate that failed."""

    bootstrap: Bootstrap
    fitpart: FitDist
    method: str
    nbboot: int
    estim: dict[str, Floats]
    converg: Any
    CI: dict[str, dict[str, float]]
    """For each parameter, its "Median", "2.5%" and "97.5%"."""

    def _with_failures(self, text: str) -> str:
        failed = self.bootstrap.n_failed
        return text + f"\n\nThe estimation converged for {self.nbboot - failed} of {self.nbboot} samples" * bool(failed)

    def __repr__(self) -> str:
        head = matrix(map(str, range(1, min(self.nbboot, 6) + 1)), {name: v[:6] for name, v in self.estim.items()})
        return self._with_failures(f"Parameter values obtained with {self.method}etric bootstrap \n{head}")

    def summary(self) -> str:
        """What R's summary() prints."""
        columns = {key: [row[key] for row in self.CI.values()] for key in ("Median", "2.5%", "97.5%")}
        title = f"{self.method.capitalize()}etric bootstrap medians and 95% percentile CI "
        return Printed(self._with_failures(f"{title}\n{matrix(self.CI, columns)}"))


def bootdist(f: FitDist, bootmethod: str = "param", niter: int = 1001, *, ncpus: int = 1, rng: Seed = None) -> BootDist:
    """Refits `niter` samples drawn from the fit ("param") or from the data ("nonparam")."""
    method = choose("bootmethod", bootmethod, ("param", "nonparam"))
    kind = "parametric" if method == "param" else "resample"
    result = bootstrap(f.fit, f.data, kind=kind, n_boot=niter, weights=f.weights, rng=rng, workers=ncpus)
    failed = result.replicates.status != "ok"
    estim = {name: np.where(failed, np.nan, result.replicates.params[name]) for name in f.estimate}
    ends = result.confint(method="percentile")
    intervals = {
        name: {"Median": float(np.nanmedian(values)), "2.5%": ends[name][0], "97.5%": ends[name][1]}
        for name, values in estim.items()
    }
    return BootDist(result, f, method, niter, estim, failed.astype(int), intervals)


def summary(result: FitDist | BootDist) -> str:
    """R's summary() of a fit or a bootstrap, as text."""
    return result.summary()
