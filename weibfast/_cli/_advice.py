"""Short notices on what in the data would mislead a plain fit."""

import numpy as np

from .._inference.rounding import find_grid, lag_one
from .._model.options import Options
from .._support.array_types import Floats


def advice(values: Floats, options: Options, allows_for_correlation: bool) -> list[tuple[str, str]]:
    """Pairs of a kind and a sentence, from a record's first values."""
    usable = values[np.isfinite(values) & (values >= 0)]
    windy = usable[usable > options.calm_edge]
    if len(windy) < 50 or not options.of_speeds or windy.max() > 1e100:
        return []
    found, grid, lowest = [], find_grid(windy), float(windy.min())
    spread = float(np.ptp(np.quantile(windy, [0.16, 0.84]))) / 2
    if grid and grid.step > 0.12 * spread and options.resolution is None:
        found.append(("rounding", f"Speeds are coarsely rounded; --resolution {grid.step:.6g} allows for that."))
    width = options.bin_width or 1
    if grid and "bin_width" in options.estimator.options and not grid.offset and grid.step > 0.2 * width:
        text = f"Warning: speeds are rounded to {grid.step:.4g}, which biases methods on classes {width:g} wide"
        found.append(("classes", f"{text}; --method mle with --resolution does not."))
    calms = 1 - len(windy) / len(usable)
    if calms > 0.03 and not options.censors:
        limit = options.calm or (lowest - grid.step / 2 if grid and lowest > grid.step / 2 else 0.99 * lowest)
        flags = f"--calm {limit:.6g} --calm-policy censor"
        found.append(("calms", f"Leaving out the calms ({calms:.0%}) raises shape and scale; {flags} keeps them."))
    elif not options.calm and np.sum(windy == lowest) > max(
        0.005 * len(windy), 5 * np.sum(windy == np.unique(windy)[:2][-1])
    ):
        found.append(
            ("floor", f"Many speeds read exactly {lowest:g}; if that is the sensor at rest, pass --calm {lowest!r}.")
        )
    if not allows_for_correlation and (correlation := lag_one(values)) > max(0.3, 3 / len(windy) ** 0.5):
        text = f"Successive speeds are autocorrelated ({correlation:.2f}), so the standard errors are too small"
        found.append(("correlation", f"{text}; --bootstrap block gives honest intervals."))
    return found
