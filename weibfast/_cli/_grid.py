"""weibfast grid"""

import os
import sys
from argparse import Namespace
from contextlib import ExitStack
from typing import Any

import numpy as np

from .. import grid
from .._support.atomic_files import replacing
from .._support.errors import FAILURES
from .._support.extras import require
from ..grid._files import expand
from ._inputs import chosen_models
from ._output import UsageError, check_output, emit, tell

MOST_ROWS = 10_000


def _draw(result: Any, names: list[str], by: str | None, path: str) -> None:
    from ..plot import grid_map

    periods = [result.sel({by: label}) for label in result[by].values] if by else [result]
    figure = require("matplotlib.figure", "plot").Figure((5.5 * len(names), 3.8 * len(periods)), layout="constrained")
    for period, axes in zip(periods, figure.subplots(len(periods), len(names), squeeze=False), strict=True):
        for name, ax in zip(names, axes, strict=True):
            grid_map(period, name, ax=ax).set_title(f"{by} {period[by].item()}" if by else "")
    with replacing(path) as draft:
        figure.savefig(draft, format=os.path.splitext(path)[1][1:].lower() or "png", dpi=120)


def _compute(lazy: Any, options: Namespace) -> Any:
    shows_progress = sys.stderr.isatty() and not options.quiet
    with ExitStack() as closing:
        if options.scheduler:
            distributed = require("distributed", "grid")
            closing.enter_context(distributed.Client(options.scheduler, timeout=15))
            lazy = lazy.persist()
            if shows_progress:
                closing.callback(setattr, sys, "stdout", sys.stdout)
                sys.stdout = sys.stderr
                distributed.progress(lazy)
        else:
            threads = {"num_workers": options.workers} if options.workers > 1 else {}
            closing.enter_context(require("dask", "grid").config.set(threads))
            if shows_progress:
                closing.enter_context(require("dask.diagnostics", "grid").ProgressBar(minimum=0.5, out=sys.stderr))
        return lazy.compute()


def run(options: Namespace) -> int:
    model, *others = chosen_models(options, ["weibull"])[0]
    if others:
        raise UsageError("a grid takes one --dist, --method and --threshold")
    files = expand(options.files)
    check_output(options, files)
    speed = grid.open_speed(files, variable=options.variable, u=options.u, v=options.v, dim=options.dim)
    lazy = grid.fit(speed, model.dist, dim=options.dim, by=options.by, strategy=options.strategy, **model.given())
    as_netcdf = options.output and not options.format and not options.output.lower().endswith((".csv", ".json"))
    if not (options.output or options.map or options.format) and lazy["status"].size > MOST_ROWS:
        raise UsageError(f"there are {lazy['status'].size:,} fits, too many to print; pass -o fits.nc")
    result = _compute(lazy, options)
    statuses = dict(zip(*np.unique(result["status"].values, return_counts=True), strict=True))
    if not options.quiet:
        tell(f"Took the {speed.name}. Fits: {', '.join(f'{count:,} {status}' for status, count in statuses.items())}.")
    if "not_converged" in statuses and options.strategy != "whole":
        tell("Warning: some cells did not converge. Their range may be too wide for two passes; try --strategy whole.")
    if as_netcdf:
        with replacing(options.output) as draft:
            result.to_netcdf(draft, engine="netcdf4")
    elif options.output or options.format or not options.map:
        dims = list(map(str, result["status"].dims))
        frame = (
            result.reset_coords(drop=True)
            .expand_dims([] if dims else ["cell"])
            .to_dataframe(dims or None)
            .reset_index()
        )
        title = f"{speed.name}: {model.label}"
        emit(options, frame.to_dict("records"), lambda row: title, ["loglik", "aic", "bic"], dims)
    if options.map:
        _draw(result, list(model.estimated), options.by, options.map)
    return int("invalid" in statuses or set(statuses) <= set(FAILURES))
