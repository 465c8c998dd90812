"""The table of methods."""

from dataclasses import dataclass
from importlib import import_module

from .families import FAMILIES

DISTANCES = ("AD", "ADR", "ADL", "AD2", "AD2R", "AD2L", "CvM", "KS")
POSITIONS = ("mean", "median", "hazen")

ALL = tuple(FAMILIES)
WEIBULL = ("weibull",)
ITERATION = ("start", "tol", "max_iter")
SOLVER = ("solver", "relaxation", *ITERATION)


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    module: str  # under _core.methods
    families: tuple[str, ...]
    options: tuple[str, ...] = ()  # beyond the data rules and a fixed threshold, which every method takes
    variant: int = 0  # tells apart methods that share a kernel
    fits_threshold: bool = False
    censors: bool = False
    summable: bool = False  # it needs only sums of smooth functions, which a summary can give
    needs_ranks: bool = False
    needs_whole_weights: bool = False

    def compiled(self, distance: str, positions: str) -> tuple[object, int]:
        """The kernel and its variant."""
        module, variant = self.module, self.variant + POSITIONS.index(positions)
        if "distance" in self.options:
            module, variant = "kolmogorov" if distance == "KS" else module, DISTANCES.index(distance)
        return import_module(f".._core.methods.{module}", __package__).KERNEL, variant


def _regression(name: str, title: str, variant: int) -> Method:
    families, options = ("weibull", "rayleigh"), ("positions", "fixed")
    return Method(name, title, "regression", families, options, variant, needs_ranks=True, needs_whole_weights=True)


METHODS = {
    method.name: method
    for method in (
        Method(
            "mle",
            "maximum likelihood",
            "likelihood",
            ALL,
            ("fixed", "resolution", *SOLVER),
            fits_threshold=True,
            censors=True,
            summable=True,
        ),
        Method("mme", "moments", "moments", ALL, ("fixed", *SOLVER), variant=2, summable=True),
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
            ALL,
            ("probs", "fixed"),
            needs_ranks=True,
            needs_whole_weights=True,
        ),
        _regression("lsm", "rank regression", 0),
        _regression("wlsm", "weighted rank regression", len(POSITIONS)),
        Method("empirical", "the empirical rule", "rules", WEIBULL, variant=0, summable=True),
        Method("lysen", "Lysen's rule", "rules", WEIBULL, variant=1, summable=True),
        Method("power_density", "the power density rule", "rules", WEIBULL, variant=2, summable=True),
        Method(
            "energy_pattern",
            "the exact energy pattern factor",
            "moments",
            WEIBULL,
            SOLVER,
            variant=3,
            summable=True,
        ),
        Method("modified_mle", "modified maximum likelihood", "midpoint_likelihood", WEIBULL, ("bin_width",)),
        Method("graphical", "the graphical method", "graphical", WEIBULL, ("bin_width",)),
        Method("wasp", "WAsP's rule", "wasp", WEIBULL, ("bin_width",), censors=True),
    )
}
