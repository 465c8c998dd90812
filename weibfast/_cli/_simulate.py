"""`weibfast simulate` compares estimators by Monte Carlo."""

from argparse import Namespace
from itertools import product

import numpy as np

from .._inference.simulate import DEFAULT_METHODS, simulate
from ._inputs import fit_options
from ._output import Progress, Row, UsageError, emit, usage


def run(options: Namespace) -> int:
    if options.threshold:
        raise UsageError("the simulated samples have no threshold; leave --threshold out")
    cases = list(product(options.shape or [2.0], options.scale or [1.0], options.n or [100]))
    rows: list[Row] = []
    with usage(), Progress("Simulating", len(cases), options.quiet) as progress:
        shared = {
            "methods": options.method or DEFAULT_METHODS,
            "replicates": options.replicates,
            "workers": options.workers,
        }
        # The cases draw from one generator in turn, so that their samples are independent.
        rng = np.random.default_rng(options.seed)
        for done, (shape, scale, n) in enumerate(cases):
            progress.update(done)
            rows += simulate(shape=shape, scale=scale, n=n, rng=rng, **shared, **fit_options(options))

    def title(row: Row) -> str:
        case = f"Shape k {row['true_shape']:g}, scale A {row['true_scale']:g}, n {row['n']}"
        return f"{case}: {options.replicates:,} replicates"

    hidden = ["true_shape", "true_scale", "n", "mean_shape", "mean_scale", "var_shape", "var_scale"]
    emit(options, rows, title, hidden, ["method"])
    return 0
