"""Statuses, and the exception and warning that carry them."""

from typing import Any, ClassVar

FAILURES = ("empty", "degenerate", "invalid")

MEANINGS = {
    "empty": "there is no usable value",
    "degenerate": "there are too few distinct values",
    "invalid": "a value is negative, infinite or not above the threshold",
    "boundary": (
        "the fit keeps improving as the threshold nears the smallest value or its bound, so there is no optimum; "
        "fix the threshold, or fit two parameters"
    ),
    "unbounded": (
        "the threshold runs to minus infinity, so there is no optimum; "
        "give threshold_bounds, try another family, or fit two parameters"
    ),
    "not_converged": "no optimum was reached; check the data and that the family suits them, or raise max_iter",
    "outside_region": (
        "the sample's L-moments lie outside the region that this family can match; try another family or method"
    ),
    "one_component": "a second component improves the fit no more than chance would; fit 'weibull'",
}


class FitError(ValueError):
    """The data allow no fit. `status` is "empty", "degenerate" or "invalid"."""

    def __init__(self, message: str, status: str) -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[Any, ...]:
        return FitError, (str(self), self.status)


class FitWarning(UserWarning):
    """A fit was made, but should not be trusted as it stands. `weibfast.doubts` has a subclass for each doubt."""

    code: ClassVar[str | None] = None
    """The key in `Fit.doubts`, if the warning is of a doubt."""
