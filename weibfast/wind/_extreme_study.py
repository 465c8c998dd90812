"""`extremes`, which checks the request and chooses the study."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import choose, number, whole_number
from .._support.array_labels import is_data_array
from ._annual_maxima import FEWEST_YEARS
from ._extreme_maps import of_cube
from ._extremes import of_annual_maxima
from ._seasons import share_argument
from ._storms import TAILS, of_storms

SEPARATION = 48  # In hours. A depression takes about two days to pass.


def _own_times(speed: Any, time: Any) -> Any:
    """Returns the times that were given, or else those that the speeds are labelled with."""
    if is_data_array(speed) and (time is None or isinstance(time, str)):
        dated = [dim for dim in speed.dims if speed[dim].dtype.kind in "MO" and hasattr(speed[dim], "dt")]
        names = [time] if time else dated
        if len(names) == 1 and names[0] in speed.coords:
            return speed[names[0]]
        raise ValueError(f"it is not clear which coordinate is time; give time as one of {', '.join(speed.coords)}")
    if time is None and hasattr(speed, "iloc"):
        return speed.index
    if time is None:
        raise TypeError("these speeds have no times of their own; give time")
    return time


def extremes(
    speed: ArrayLike,
    time: ArrayLike | str | None = None,
    dist: Literal["gumbel", "gev", "exp", "gpd"] | None = None,
    *,
    sample: Literal["annual", "storms"] = "annual",
    method: str = "mle",
    min_coverage: float = 0.9,
    first_month: int = 1,
    screen: bool = False,
    separation: float | None = None,
    threshold: float | None = None,
) -> Any:
    """Fits a "gumbel" or a "gev" to each year's highest speed, by "mle", "lmom" or another method of `weibfast.fit`.

    A year with less than `min_coverage` of its values may have missed its storm, so it is left out, with a warning.
    The time for which a sensor was stuck counts as missing. `screen=True` also leaves out any other damage.
    `first_month=7` keeps a northern winter in one year. Under 10 years warn, and for the GEV under 30.

    One series gives `Extremes`, and a cube gives `ExtremeMaps`. A DataArray or a pandas series brings its own times,
    which may be in any CF calendar.

    `sample="storms"` needs only a year or two, and gives `Storms`. It fits an exponential tail ("exp") or the
    generalised Pareto ("gpd") to the peaks above a `threshold`, which by default follows from the record's length.
    A peak is the highest speed within `separation` hours on either side, which is 48 by default.
    """
    min_coverage = share_argument("min_coverage", min_coverage)
    is_cube = is_data_array(speed) and np.ndim(speed) > 1
    if choose("sample", sample, ("annual", "storms")) == "storms":
        if is_cube:
            raise ValueError("storms are found in one series at a time; select one cell of the cube")
        if first_month != 1:
            raise ValueError("first_month has no effect on storms, which are not sorted into years; leave it out")
        tail = choose("dist", "exp" if dist is None else dist, TAILS)
        hours = SEPARATION if separation is None else number("separation", separation, 0)
        lowest = None if threshold is None else number("threshold", threshold, 0)
        return of_storms(speed, _own_times(speed, time), tail, method, min_coverage, screen, hours, lowest)
    if separation is not None or threshold is not None:
        raise ValueError("separation and threshold have no effect on annual maxima; pass sample='storms'")
    family = choose("dist", "gumbel" if dist is None else dist, FEWEST_YEARS)
    if whole_number("first_month", first_month, 1) > 12:
        raise ValueError(f"first_month must be from 1 to 12, not {first_month}")
    study = of_cube if is_cube else of_annual_maxima
    return study(speed, _own_times(speed, time), family, method, min_coverage, first_month, screen)
