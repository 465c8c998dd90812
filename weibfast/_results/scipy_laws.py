"""A `scipy.stats` distribution for a family that SciPy lacks, or holds in a form that loses digits."""

from typing import Any

import numpy as np
from scipy import stats

from .._model.families import FAMILIES
from .rows import FitRows


class OwnLaw(stats.rv_continuous):
    """A SciPy distribution that the core evaluates. Its name is the family's, and its shapes are the parameters."""

    def _evaluate(self, function: str, x: Any, *estimates: Any) -> Any:
        family = FAMILIES[self.name]
        x, *parameters = np.broadcast_arrays(x, *estimates)
        # SciPy repeats the parameters for every x. Where they are all the same, one row serves.
        is_constant = x.size > 0 and all(np.all(each == each.flat[0]) for each in parameters)
        rows = FitRows.blank(family, () if is_constant else x.shape)
        rows.set_estimate("threshold", 0)
        for place, each in enumerate(parameters):
            rows.estimates[..., place] = each.flat[0] if is_constant else each
        return family.evaluate(function, rows.estimates, x)

    def _argcheck(self, *estimates: Any) -> Any:
        pairs = zip(FAMILIES[self.name].parameters, np.broadcast_arrays(*estimates), strict=True)
        return np.all([(parameter.low < each) & (each < parameter.high) for parameter, each in pairs], axis=0)

    def _get_support(self, *estimates: Any) -> tuple[Any, Any]:
        return self._evaluate("ppf", 0, *estimates), self._evaluate("ppf", 1, *estimates)

    def _pdf(self, x: Any, *estimates: Any) -> Any:
        return self._evaluate("pdf", x, *estimates)

    def _cdf(self, x: Any, *estimates: Any) -> Any:
        return self._evaluate("cdf", x, *estimates)

    def _sf(self, x: Any, *estimates: Any) -> Any:
        return self._evaluate("sf", x, *estimates)

    def _logcdf(self, x: Any, *estimates: Any) -> Any:
        return self._evaluate("log_cdf", x, *estimates)

    def _logsf(self, x: Any, *estimates: Any) -> Any:
        return self._evaluate("log_sf", x, *estimates)

    def _ppf(self, q: Any, *estimates: Any) -> Any:
        return self._evaluate("ppf", q, *estimates)

    def _stats(self, *estimates: Any) -> tuple[Any, Any, None, None]:
        mean = self._evaluate("moment", 1, *estimates)
        standard_deviation = self._evaluate("moment", 2, *estimates)
        return mean, standard_deviation**2, None, None  # SciPy computes the skewness and kurtosis itself.


def own_law(dist: str) -> Any:
    """Returns the family as a SciPy distribution, not yet frozen."""
    shapes = ", ".join(parameter.name for parameter in FAMILIES[dist].parameters)
    return OwnLaw(name=dist, shapes=shapes)
