"""The criteria by which models can be ranked. docs/comparing.md defines them."""

from typing import Any, Literal, get_args

Criterion = Literal["aic", "bic", "ks", "cvm", "ad", "rmse", "rrmse", "mae", "mape", "r2", "chisq", "power_error"]
CRITERIA = get_args(Criterion)
INFORMATION_CRITERIA = ("aic", "bic")
ON_CLASSES = ("rmse", "rrmse", "mae", "mape", "r2")  # These compare the fit with a histogram.
MEASURES = tuple(name for name in CRITERIA if name not in INFORMATION_CRITERIA)
# These methods minimise the criterion itself, so their winning by it says nothing about the data.
BUILT_TO_WIN = {
    **dict.fromkeys(("rmse", "rrmse", "r2"), ("histogram",)),
    **dict.fromkeys(INFORMATION_CRITERIA, ("mle",)),
    "power_error": ("energy_pattern", "equivalent_energy"),
    "ad": ("mge",),
}


def badness(by: str, values: Any) -> Any:
    """Returns a criterion in a form of which less is better."""
    if by == "r2":
        return -values
    return abs(values) if by == "power_error" else values
