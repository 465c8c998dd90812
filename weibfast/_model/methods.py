"""The table of methods."""

from dataclasses import dataclass
from importlib import import_module

from .families import FAMILIES

ALL = tuple(FAMILIES)
TWO_PARAMETERS = tuple(name for name, family in FAMILIES.items() if len(family.parameters) == 2)
WEIBULL = ("weibull",)
ITERATION = ("start", "tol", "max_iter")
SOLVER = ("solver", "relaxation", *ITERATION)


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    module: str  # under _core.methods, with the kernel's name after a colon unless that is KERNEL
    families: tuple[str, ...]
    options: tuple[str, ...] = ()  # beyond the data rules and a fixed threshold, which every method takes
    fits_threshold: bool = False
    censors: bool = False
    summable: bool = False  # it needs only sums of smooth functions, which a summary can give
    needs_ranks: bool = False
    needs_whole_weights: bool = False

    def kernel(self, distance: str | None) -> object:
        """The KS distance has corners, so it has a search of its own."""
        module, _, name = ("kolmogorov" if distance == "KS" else self.module).partition(":")
        return getattr(import_module(f".._core.methods.{module}", __package__), name or "KERNEL")


def _regression(name: str, title: str, module: str) -> Method:
    families, options = ("weibull", "rayleigh"), ("positions", "fixed")
    return Method(name, title, module, families, options, needs_ranks=True, needs_whole_weights=True)


METHODS = {
    method.name: method
    for method in (
        Method(
            "mle",
            "maximum likelihood",
            "likelihood",
            ALL,
            ("fixed", "resolution", "recording", "errors", *SOLVER),
            fits_threshold=True,
            censors=True,
            summable=True,
        ),
        Method("mme", "moments", "moments", TWO_PARAMETERS, ("fixed", "errors", *SOLVER), summable=True),
        Method(
            "mge",
            "minimum distance",
            "minimum_distance",
            ALL,
            ("distance", "fixed", *ITERATION),
            fits_threshold=True,
            needs_ranks=True,
        ),
        Method(
            "qme",
            "quantile matching",
            "quantiles",
            TWO_PARAMETERS,
            ("probs", "fixed"),
            needs_ranks=True,
            needs_whole_weights=True,
        ),
        Method(
            "lmom",
            "L-moments",
            "l_moments",
            tuple(name for name, family in FAMILIES.items() if len(family.parameters) <= 3),
            ("fixed",),
            needs_ranks=True,
            needs_whole_weights=True,
        ),
        Method(
            "mse",
            "maximum spacing",
            "spacings",
            ALL,
            ("fixed", *ITERATION),
            fits_threshold=True,
            needs_ranks=True,
            needs_whole_weights=True,
        ),
        _regression("lsm", "rank regression", "regression"),
        _regression("wlsm", "weighted rank regression", "regression:WEIGHTED"),
        Method("empirical", "the empirical rule", "rules:EMPIRICAL", WEIBULL, ("errors",), summable=True),
        Method("lysen", "Lysen's rule", "rules:LYSEN", WEIBULL, ("errors",), summable=True),
        Method("power_density", "the power density rule", "rules:POWER_DENSITY", WEIBULL, ("errors",), summable=True),
        Method(
            "energy_pattern",
            "the exact energy pattern factor",
            "moments:ENERGY_PATTERN",
            WEIBULL,
            ("errors", *SOLVER),
            summable=True,
        ),
        Method("modified_mle", "modified maximum likelihood", "midpoint_likelihood", WEIBULL, ("bin_width",)),
        Method("graphical", "the graphical method", "graphical", WEIBULL, ("bin_width",)),
        Method("wasp", "WAsP's rule", "wasp", WEIBULL, ("bin_width",), censors=True),
    )
}
