"""One comparison: a question for R, and a check of weibfast against the answer, live or recorded."""

from collections.abc import Callable
from dataclasses import dataclass

from weibfast.r._validation import DEFAULT, EXACT, TIGHT

__all__ = ["DEFAULT", "EXACT", "TIGHT", "Comparison"]


@dataclass(frozen=True)
class Comparison:
    name: str
    sample: str
    ask: Callable  # (evaluate, x) to R's answer
    check: Callable  # (answer, x)
    needs: str | None = None  # a file under WEIBFAST_SHARED, without which R cannot be asked

    def __str__(self):
        return f"{self.sample}-{self.name}"
