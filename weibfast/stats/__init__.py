"""SciPy's distributions, under SciPy's names, with `fit` done by weibfast's core.

Each is a `scipy.stats.rv_continuous`, and everything but `fit` is SciPy's own. docs/scipy.md lists the calls that
`fit` passes on to SciPy.
"""

from typing import Any

from scipy import stats as _scipy

from ._fit import CoreFit as _CoreFit

__all__ = [
    "expon",
    "fisk",
    "gamma",
    "genextreme",
    "genpareto",
    "gumbel_r",
    "logistic",
    "lognorm",
    "norm",
    "rayleigh",
    "weibull_min",
]


def _with_core_fit(original: Any) -> Any:
    """Returns a distribution whose class derives from that of SciPy's. The class is kept here for pickle to find."""
    name = f"_{original.name}_gen"
    globals()[name] = type(name, (_CoreFit, type(original)), {"__doc__": type(original).__doc__})
    return globals()[name](a=original.a, name=original.name)


expon = _with_core_fit(_scipy.expon)
fisk = _with_core_fit(_scipy.fisk)
gamma = _with_core_fit(_scipy.gamma)
genextreme = _with_core_fit(_scipy.genextreme)
genpareto = _with_core_fit(_scipy.genpareto)
gumbel_r = _with_core_fit(_scipy.gumbel_r)
logistic = _with_core_fit(_scipy.logistic)
lognorm = _with_core_fit(_scipy.lognorm)
norm = _with_core_fit(_scipy.norm)
rayleigh = _with_core_fit(_scipy.rayleigh)
weibull_min = _with_core_fit(_scipy.weibull_min)
