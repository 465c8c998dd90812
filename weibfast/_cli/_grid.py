"""`weibfast grid` fits every cell of a cube."""

import os
import sys
from argparse import Namespace
from contextlib import ExitStack
from typing import Any

import numpy as np

from .. import grid
from .._fitting.directions import sector_options
from .._model.options import Options
from .._results.display import describe
from .._results.doubts import codes_in
from .._results.fits import warn_of_doubts
from .._support.atomic_files import replacing, replacing_folder
from .._support.errors import FAILURES
from .._support.extras import require
from ..grid._dataset import as_dataset, details
from ..grid._energy import Energy
from ..grid._files import expand
from ..grid._fit import fit_cells, keys_of, labelled_fits, wind_of
from ..grid._guards import extremes, warn_of_values
from ..grid._layout import time_dimension
from ..grid._origin import VARIABLE
from ..grid._winds import Wind, speed_of
from ..wind._air import STANDARD_DENSITY, density_note
from ._formats import output_format
from ._inputs import chosen_models
from ._output import PROGRESS_DELAY, UsageError, check_output, emit, is_zarr, tell, usage
from ._turbine import CORRECTED, power_curve

MOST_ROWS = 10_000  # A rule of thumb: more fits than this are not printed unless a format is asked for.
MAP_DPI = 120  # A rule of thumb for reading on a screen.
SCHEDULER_TIMEOUT = 15  # In seconds. A rule of thumb, so that a wrong address is soon reported.


def _draw(result: Any, names: list[str], keys: list[str], path: str) -> None:
    from ..plot._maps import map_panels

    figure = map_panels(result, names, keys)
    with replacing(path) as draft:
        figure.savefig(draft, format=os.path.splitext(path)[1][1:].lower() or "png", dpi=MAP_DPI)


def _compute(lazy: Any, options: Namespace) -> Any:
    """Returns the computed Dataset, from the scheduler of --scheduler or else from local threads."""
    shows_progress = sys.stderr.isatty() and not options.quiet
    with ExitStack() as closing:
        if options.scheduler:
            distributed = require("distributed", "grid")
            closing.enter_context(distributed.Client(options.scheduler, timeout=SCHEDULER_TIMEOUT))
            lazy = lazy.persist()
            if shows_progress:
                # This bar prints on standard output, which is kept for the results.
                closing.callback(setattr, sys, "stdout", sys.stdout)
                sys.stdout = sys.stderr
                distributed.progress(lazy)
        else:
            threads = {"num_workers": options.workers} if options.workers > 1 else {}
            closing.enter_context(require("dask", "grid").config.set(threads))
            if shows_progress:
                diagnostics = require("dask.diagnostics", "grid")
                closing.enter_context(diagnostics.ProgressBar(minimum=PROGRESS_DELAY, out=sys.stderr))
        return lazy.compute()


def _write_cube(result: Any, path: str) -> None:
    try:
        if is_zarr(path):
            with replacing_folder(path) as draft:
                result.to_zarr(draft, zarr_format=2)  # Version 3 has no settled type for text.
        else:
            with replacing(path) as draft:
                result.to_netcdf(draft, engine="netcdf4")
    except (OSError, RuntimeError) as error:  # netCDF4 raises RuntimeError for a full disk.
        reason = getattr(error, "strerror", None) or error
        raise OSError(f"{path} could not be written ({reason}); check its folder and the free space") from None


def _decoded(value: Any) -> Any:
    """Returns bytes as text, because NetCDF may hold the names of stations as bytes."""
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _write_rows(result: Any, options: Namespace, title: str, energy: Energy) -> None:
    """Writes a row for each fit, with the coordinates of its cell first."""
    dims = list(map(str, result["status"].dims))
    places = [name for name, each in result.coords.items() if each.ndim and name not in dims]
    table = result.reset_coords(places).reset_coords(drop=True)[[*places, *result.data_vars]]
    if not dims:  # A single series has no dimension to index its row by.
        table = table.expand_dims("cell")
    frame = table.to_dataframe(dims or None).reset_index()
    flags = frame.pop("doubts")
    if energy.curve:
        title += f". {density_note(energy.curve_density)}"
        frame[CORRECTED] = options.correct_density
    frame["doubts"] = [" ".join(codes_in(each)) for each in flags]
    rows = [{key: _decoded(value) for key, value in row.items()} for row in frame.to_dict("records")]
    emit(options, rows, lambda row: title, ["loglik", "aic", "bic", CORRECTED], [*dims, *places])


def _open(files: list[str], model: Options, keys: list[str], options: Namespace) -> tuple[Wind, Options]:
    """Returns the wind in the files, and the model as it applies to that. Sectors have their own rule for calms."""
    named = {name: getattr(options, name) for name in ("u", "v", "dim", "na", "max_speed")}
    if "sector" not in keys:
        if options.direction:
            raise UsageError("--direction has no effect without --by sector")
        speed = grid.open_speed(files, variable=options.variable, **named)
        return Wind((speed,), time_dimension(speed, options.dim)), model
    with usage():
        model = sector_options(model.dist, {**model.given(), "calm_policy": options.calm_policy})
    components = grid.open_wind(files, variable=options.variable, direction=options.direction, **named)
    return wind_of(components, options.dim, directed=True), model


def run(options: Namespace) -> int:
    model, *others = chosen_models(options, ["weibull"])
    if others:
        raise UsageError("a grid takes one --dist, --method and --threshold")
    with usage():
        keys = keys_of(options.by)
    files = expand(options.files)
    check_output(options, files)
    wind, model = _open(files, model, keys, options)
    speed = speed_of(*wind.cubes) if "sector" in keys else wind.cubes[0]
    energy = Energy.of(options.air_density, power_curve(options), options.correct_density)
    table = fit_cells(wind, model, keys, options.sectors, options.sector_offset or 0.0, options.strategy, workers=1)
    if not (options.output or options.map or options.format):
        n_fits = table[..., 0].size
        if n_fits > MOST_ROWS:
            raise UsageError(f"there are {n_fits:,} fits, too many to print; pass -o fits.nc")

    # The extremes are computed together with the fits, so that both can use one reading of the files.
    found = _compute(table.to_dataset(name="table").assign(extremes=extremes(speed)), options)
    result = as_dataset(found["table"], wind, model, energy)
    statuses = dict(zip(*np.unique(result["status"].values, return_counts=True), strict=True))
    if not options.quiet:
        counts = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
        tell(f"Took the wind from {result.attrs.get(VARIABLE, speed.name)}. Fits: {counts}.")
        if options.screen:
            tell(f"Screening left out {int(result['n_screened'].sum()):,} values.")
    warn_of_doubts(labelled_fits(found["table"], model))
    warn_of_values(found["extremes"].values, speed, wind.dim, model)
    if options.air_density != STANDARD_DENSITY and "power_density" not in result:
        tell("Warning: --air-density has no effect without --by sector or --power-curve, which add the power density.")
    if "not_converged" in statuses and options.strategy != "whole":
        tell(
            "Warning: some cells did not converge. Their speeds may span too wide a range to fit from "
            "sums; try --strategy whole."
        )
    if output_format(options) in ("netcdf", "zarr"):
        _write_cube(result, options.output)
    elif options.output or options.format or not options.map:
        _write_rows(
            result.drop_vars(details(model, None)), options, f"{speed.name}: {describe(model, plural=True)}", energy
        )
    if options.map:
        _draw(result, list(model.estimated), keys, options.map)
    return int("invalid" in statuses or set(statuses) <= set(FAILURES))
