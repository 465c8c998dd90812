"""Estimates within bounds, or by a criterion that the core does not have."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from .._model.options import Options
from .._results.attributes import options_of, rows_of
from .._results.fits import Fit, result_of
from .._results.rows import FitRows
from .._support.array_types import Floats
from ._criteria import Criterion

Bounds = Mapping[str, tuple[float, float]]
Refit = Callable[[Options], list[float]]


# These settings of the Nelder-Mead search are rules of thumb. Steps are on the scale of each parameter's link.
SIMPLEX_SIZES = (0.1, 0.01)  # A simplex can stall, so the search restarts once with a smaller one.
STEP_TOLERANCE = 1e-12
ITERATIONS_PER_PARAMETER = 1500
RUNAWAY_STEP = 50  # A search that ends this far from its start has found no minimum.
WORST_LOSS = 1e300  # This stands for NaN and infinity, because the simplex subtracts its values.


def evaluated(options: Options, refit: Refit, values: Mapping[str, float]) -> FitRows:
    """Returns the row, with its log-likelihood and objective, at these parameters. Nothing is estimated."""
    if not options.family.allows(values):
        return FitRows.blank(options.family, status="invalid")
    has_objective = options.method in ("mge", "mse")
    model = options if has_objective else replace(options, method="mle", probs=None)
    return FitRows(options.family, refit(model.holding(values)))


def _minimise(loss: Callable[[Floats], float], count: int) -> tuple[Floats, bool]:
    """Returns the steps from 0 that minimise a function of `count` variables, and whether the search converged."""
    from scipy.optimize import minimize

    steps = np.zeros(count)
    if count == 0:
        return steps, True
    for size in SIMPLEX_SIZES:
        settings = {
            "initial_simplex": steps + size * np.eye(count + 1, count, -1),
            "xatol": STEP_TOLERANCE,
            "fatol": np.inf,
            "maxiter": ITERATIONS_PER_PARAMETER * count,
        }
        found = minimize(loss, steps, method="Nelder-Mead", options=settings)
        steps = found.x
    return steps, found.success and np.abs(steps).max() < RUNAWAY_STEP


@dataclass(frozen=True)
class Search:
    """A search that starts from the core's fit without bounds. With no `criterion`, it uses the core's objective."""

    options: Options
    refit: Refit
    core_fit: Fit
    criterion: Criterion | None

    def _descend(self, criterion: Criterion, held: Mapping[str, float]) -> FitRows:
        """Returns the row that minimises the criterion over the parameters that are not held."""
        options = options_of(self.core_fit)
        trial = rows_of(self.core_fit)
        free = [options.family.parameter(name) for name in options.estimated if name not in held]
        start = [parameter.link(self.core_fit.params[parameter.name]) for parameter in free]
        # A location has the unit of the data, so it moves in interquartile ranges.
        spread = float(np.ptp(self.core_fit.ppf([0.25, 0.75])))
        units = [spread if parameter.role == "centre" else 1.0 for parameter in free]

        def values_at(steps: Floats) -> dict[str, float]:
            moved = zip(free, start + steps * units, strict=True)
            return {**held, **{parameter.name: float(parameter.unlink(linked)) for parameter, linked in moved}}

        def loss(steps: Floats) -> float:
            for name, value in values_at(steps).items():
                trial.set_estimate(name, value)
            return float(np.nan_to_num(criterion(result_of(options, trial)), nan=WORST_LOSS, posinf=WORST_LOSS))

        with np.errstate(all="ignore"):
            steps, converged = _minimise(loss, len(free))
            least = loss(steps)
        estimate = values_at(steps)
        result = evaluated(options, self.refit, estimate)
        for name, value in estimate.items():  # The estimate stands even if some data lie outside its support.
            result.set_estimate(name, value)
        result.objective = least
        result.set_status("ok" if converged else "not_converged")
        return result

    def _holding(self, held: Mapping[str, float]) -> Fit:
        """Returns the best fit with these parameters held, and no bounds on the others."""
        if self.criterion:
            return result_of(self.options, self._descend(self.criterion, held))
        if held:
            return Fit(self.options, self.refit(self.options.holding(held)))
        return self.core_fit

    def within(self, bounds: Bounds) -> tuple[Fit, Mapping[str, float]]:
        """Returns the best fit within the bounds, and the parameters that lie on a bound.

        If the free optimum is outside the box of the bounds, the bounded one lies on a face of it. So each parameter
        is left free or held at either of its bounds, in every combination.
        """
        choices = [(None, *(end for end in ends if np.isfinite(end))) for ends in bounds.values()]
        candidates = []
        for choice in product(*choices):
            held = {name: end for name, end in zip(bounds, choice, strict=True) if end is not None}
            fit = self._holding(held)
            if is_within(fit, bounds, held):
                if not held:
                    return fit, held
                candidates.append((fit, held))
        if not candidates:
            raise ValueError("no distribution within lower and upper can have given these data; widen the bounds")
        return min(candidates, key=lambda candidate: _rank(candidate[0]))


def _rank(fit: Fit) -> tuple[bool, float]:
    """Returns a key that puts the fits that are "ok" first, and orders them by their objective."""
    return fit.status != "ok", np.nan_to_num(fit.objective, nan=np.inf)


def is_within(fit: Fit, bounds: Bounds, held: Container[str] = ()) -> bool:
    """Returns whether the fit has an estimate, and its parameters that are not held lie within their bounds."""
    if np.isnan(list(fit.params.values())).any():
        return False
    return all(low <= fit.params[name] <= high for name, (low, high) in bounds.items() if name not in held)
