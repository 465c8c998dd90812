"""Fast, exact fits of the Weibull distribution and its rivals to wind speeds."""

import importlib as _importlib
import typing as _typing

from . import doubts as doubts
from ._fitting.entry_points import fit, fit_groups, fit_many
from ._results.fits import Fit, Fits
from ._results.recording import Recording
from ._support.build_info import build_info, get_include
from ._support.errors import FitError, FitWarning
from ._support.version import VERSION as _VERSION

if _typing.TYPE_CHECKING:
    from . import datasets as datasets
    from . import grid as grid
    from . import io as io
    from . import jit as jit
    from . import plot as plot
    from . import published as published
    from . import r as r
    from . import stats as stats
    from . import wind as wind
    from ._fitting.accumulator import Accumulator
    from ._fitting.censored import Binned, Intervals, fit_binned, fit_intervals
    from ._fitting.summary import SummaryError
    from ._fitting.threshold_profile import profile_threshold
    from ._inference.bootstrap import bootstrap
    from ._inference.compare import Comparison, compare
    from ._inference.compare_groups import GroupComparison, compare_groups
    from ._inference.describe import Description, Trimmed, describe, drop_outliers
    from ._inference.estimates import Bootstrap, Estimate
    from ._inference.gof import GoodnessOfFit, gof
    from ._inference.profile import confint
    from ._inference.quantile_map import quantile_map
    from ._inference.screening import Screening, screen
    from ._inference.simulate import simulate
    from ._preload import preload
    from ._results.table import Table
    from ._saved import load

__version__ = _VERSION
__all__ = [
    "Accumulator",
    "Binned",
    "Bootstrap",
    "Comparison",
    "Description",
    "Estimate",
    "Fit",
    "FitError",
    "FitWarning",
    "Fits",
    "GoodnessOfFit",
    "GroupComparison",
    "Intervals",
    "Recording",
    "Screening",
    "SummaryError",
    "Table",
    "Trimmed",
    "bootstrap",
    "build_info",
    "compare",
    "compare_groups",
    "confint",
    "describe",
    "drop_outliers",
    "fit",
    "fit_binned",
    "fit_groups",
    "fit_intervals",
    "fit_many",
    "get_include",
    "gof",
    "load",
    "preload",
    "profile_threshold",
    "quantile_map",
    "screen",
    "simulate",
]

# Everything beyond plain fitting loads on first use, which keeps the import short.
_LAZY = {
    "_fitting.accumulator": ("Accumulator",),
    "_fitting.summary": ("SummaryError",),
    "_inference.bootstrap": ("bootstrap",),
    "_inference.estimates": ("Bootstrap", "Estimate"),
    "_inference.profile": ("confint",),
    "_fitting.censored": ("Binned", "Intervals", "fit_binned", "fit_intervals"),
    "_inference.compare": ("Comparison", "compare"),
    "_inference.compare_groups": ("GroupComparison", "compare_groups"),
    "_inference.describe": ("Description", "Trimmed", "describe", "drop_outliers"),
    "_inference.gof": ("GoodnessOfFit", "gof"),
    "_fitting.threshold_profile": ("profile_threshold",),
    "_inference.quantile_map": ("quantile_map",),
    "_inference.screening": ("Screening", "screen"),
    "_inference.simulate": ("simulate",),
    "_preload": ("preload",),
    "_saved": ("load",),
    "_results.table": ("Table",),
}
_SUBMODULES = ("datasets", "doubts", "grid", "io", "jit", "plot", "published", "r", "stats", "wind")


def _load(name: str) -> _typing.Any:
    if name in _SUBMODULES:
        return _importlib.import_module(f".{name}", __name__)
    for module, names in _LAZY.items():
        if name in names:
            return globals().setdefault(name, getattr(_importlib.import_module(f".{module}", __name__), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not _typing.TYPE_CHECKING:  # a checker that saw this would accept any name
    __getattr__ = _load


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES, "__version__"]
