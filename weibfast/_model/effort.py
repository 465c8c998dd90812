"""How much effort the searches of one fit may take, counted in values evaluated.

A fill value of 1e37 can keep every step of a search from converging, and a search for a threshold makes a hundred
fits. The limits end such a search with the status "not_converged". They hold for a year of hours, and the core raises
them for longer series and for small samples.
"""

from .family import Family

WITHOUT_THRESHOLD = 20e6  # This takes about a third of a second. Sound years need under a hundredth of it.

# With a fitted threshold, each is about 15 to 30 times what a Weibull fit of a sound year takes in that way.
WITH_THRESHOLD = {"mse": 35e6, "AD": 1.5e6, "CvM": 5e6, "KS": 16e6, "ADR": 7e6, "ADL": 7e6}
SECOND_ORDER_DISTANCES = 100e6  # These are AD2, AD2L and AD2R.
OTHER_METHODS = 2e6  # This is about 20 times what the likelihood takes for the slowest single family.
# A mixture is searched from many starts.
MIXTURE_FACTOR = 20


def effort_limit(family: Family, method: str, distance: str | None, fits_threshold: bool) -> float:
    """Returns the number of values that this model may evaluate in fitting a year of hours."""
    if not fits_threshold:
        return WITHOUT_THRESHOLD
    default = SECOND_ORDER_DISTANCES if distance else OTHER_METHODS
    limit = WITH_THRESHOLD.get(distance or method, default)
    return MIXTURE_FACTOR * limit if family.has_many_starts else limit
