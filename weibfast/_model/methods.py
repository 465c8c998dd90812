"""The table of methods."""

from dataclasses import dataclass
from typing import Any

from .._core import methods as kernels
from .._support.arguments import choose
from .families import FAMILIES, SCIPY_PREFIX

# These are the sets of families that a method can fit. The Wakeby has no formula for its density.
ANY_OF_SCIPYS = SCIPY_PREFIX
WITH_DENSITY = (*(name for name in FAMILIES if name != "wakeby"), ANY_OF_SCIPYS)
WITH_L_MOMENTS = tuple(name for name in FAMILIES if name != "weibull_mixture")
TWO_PARAMETERS = tuple(name for name, family in FAMILIES.items() if len(family.parameters) == 2)
WEIBULL = ("weibull",)

# These are the options of any iterative method, and of one that also has a choice of solver.
ITERATION = ("start", "tol", "max_iter")
SOLVER = ("solver", "relaxation", *ITERATION)


@dataclass(frozen=True)
class Method:
    """A method of estimation, with what it can fit and what it needs of the data."""

    name: str
    title: str
    usual_kernel: object  # It comes from `_core.methods`.
    families: tuple[str, ...]
    options: tuple[str, ...] = ()  # Every method also takes the data rules and a fixed threshold.
    fits_threshold: bool = False
    censors: bool = False  # Whether it can treat calms as censored values.
    summable: bool = False  # Whether it needs only sums of smooth functions, which a summary can give.
    needs_ranks: bool = False
    needs_whole_weights: bool = False
    needs_empty_classes: bool = False  # A class without values still counts in its fit.

    def serves(self, dist: str) -> bool:
        """Returns whether it can fit the family of this name."""
        return (ANY_OF_SCIPYS if dist.startswith(SCIPY_PREFIX) else dist) in self.families

    def kernel(self, distance: str | None) -> object:
        """Returns the core's estimator. The KS distance is not smooth, so it has a search of its own."""
        return kernels.KOLMOGOROV if distance == "KS" else self.usual_kernel


def _regression(name: str, title: str, kernel: object) -> Method:
    families = ("weibull", "rayleigh")
    options = ("positions", "fixed")
    return Method(name, title, kernel, families, options, needs_ranks=True, needs_whole_weights=True)


def _on_every_class(name: str, title: str, kernel: object) -> Method:
    return Method(name, title, kernel, WEIBULL, ("bin_width",), needs_empty_classes=True)


METHODS = {
    method.name: method
    for method in (
        Method(
            "mle",
            "maximum likelihood",
            kernels.LIKELIHOOD,
            WITH_DENSITY,
            ("fixed", "resolution", "recording", "errors", *SOLVER),
            fits_threshold=True,
            censors=True,
            summable=True,
        ),
        Method("mme", "moments", kernels.MOMENTS, TWO_PARAMETERS, ("fixed", "errors", *SOLVER), summable=True),
        Method(
            "mge",
            "minimum distance",
            kernels.MINIMUM_DISTANCE,
            WITH_DENSITY,
            ("distance", "fixed", *ITERATION),
            fits_threshold=True,
            needs_ranks=True,
        ),
        Method(
            "qme",
            "quantile matching",
            kernels.QUANTILES,
            TWO_PARAMETERS,
            ("probs", "fixed"),
            needs_ranks=True,
            needs_whole_weights=True,
        ),
        Method(
            "lmom",
            "L-moments",
            kernels.L_MOMENTS,
            WITH_L_MOMENTS,
            ("fixed",),
            fits_threshold=True,
            needs_ranks=True,
            needs_whole_weights=True,
        ),
        Method(
            "mse",
            "maximum spacing",
            kernels.MAXIMUM_SPACING,
            WITH_DENSITY,
            ("fixed", *ITERATION),
            fits_threshold=True,
            needs_ranks=True,
            needs_whole_weights=True,
        ),
        _regression("lsm", "rank regression", kernels.REGRESSION),
        _regression("wlsm", "weighted rank regression", kernels.WEIGHTED_REGRESSION),
        Method("empirical", "the empirical rule", kernels.EMPIRICAL, WEIBULL, ("errors",), summable=True),
        Method("lysen", "Lysen's rule", kernels.LYSEN, WEIBULL, ("errors",), summable=True),
        Method("power_density", "the power density rule", kernels.POWER_DENSITY, WEIBULL, ("errors",), summable=True),
        Method(
            "energy_pattern",
            "the exact energy pattern factor",
            kernels.ENERGY_PATTERN,
            WEIBULL,
            ("errors", *SOLVER),
            summable=True,
        ),
        Method("modified_mle", "modified maximum likelihood", kernels.MIDPOINT_LIKELIHOOD, WEIBULL, ("bin_width",)),
        _on_every_class("graphical", "the graphical method", kernels.GRAPHICAL),
        Method("wasp", "WAsP's rule", kernels.WASP, WEIBULL, ("bin_width",), censors=True),
        _on_every_class("histogram", "least squares on the histogram", kernels.HISTOGRAM),
        _on_every_class("equivalent_energy", "the equivalent energy method", kernels.EQUIVALENT_ENERGY),
        _on_every_class("chisq", "minimum chi-square", kernels.CHI_SQUARE),
        Method("log_moments", "the moments of the logarithms", kernels.LOG_MOMENTS, WEIBULL),
        Method(
            "quartiles",
            "the median and quartiles",
            kernels.QUARTILES,
            WEIBULL,
            needs_ranks=True,
            needs_whole_weights=True,
        ),
    )
}
# The names that papers give to each method. An error suggests ours for them, and docs/comparing.md lists them.
LITERATURE_NAMES = {
    "mle": ("ML", "MLM", "maximum likelihood"),
    "mme": ("MOM", "MM", "moments", "method of moments"),
    "mge": ("MDE", "minimum distance"),
    "lmom": ("LM", "L-moments", "PWM", "PWMM", "probability weighted moments"),
    "mse": ("MPS", "maximum spacing"),
    "lsm": ("LS", "LSE", "least squares", "rank regression"),
    "wlsm": ("WLS", "weighted least squares"),
    "empirical": ("Justus", "EM", "EMJ", "STDM", "SDM", "standard deviation"),
    "lysen": ("EML",),
    "power_density": ("EPF", "EPFM", "PD", "PDM", "energy pattern factor"),
    "modified_mle": ("MML", "MMLM", "MMLE", "modified maximum likelihood"),
    "graphical": ("GM", "GP"),
    "wasp": ("WAM", "wind atlas"),
    "histogram": ("CFM", "curve fitting"),
    "equivalent_energy": ("EEM",),
    "chisq": ("CSM", "chi-square"),
    "log_moments": ("Menon",),
    "quartiles": ("MQ", "MQM", "median and quartiles"),
}


def method_named(name: Any) -> Method:
    """Returns the method of this name, in any letter case."""
    synonyms = {other: ours for ours, others in LITERATURE_NAMES.items() for other in others}
    return METHODS[choose("method", name, METHODS, synonyms)]
