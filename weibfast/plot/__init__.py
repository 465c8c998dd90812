"""Diagnostic pictures, drawn with matplotlib. Each function takes `ax`, and returns the axes that it drew on."""

from ._comparisons import ranks
from ._diagnostics import cdf, histogram, pp, qq, weibull_probability
from ._maps import grid_map
from ._summaries import cullen_frey, parameters, threshold_profile

__all__ = [
    "cdf",
    "cullen_frey",
    "grid_map",
    "histogram",
    "parameters",
    "pp",
    "qq",
    "ranks",
    "threshold_profile",
    "weibull_probability",
]
