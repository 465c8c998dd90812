"""`weibfast climate` gives the frequency and the fit of each direction sector."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .. import wind
from .._fitting.damage import frozen_directions, screened
from .._model.options import Options
from .._model.validation import recorded_options
from .._results.attributes import options_of
from .._results.display import describe, describe_recording
from .._results.fits import Fits
from .._support.arguments import number
from .._support.array_types import Floats
from .._support.calendar import periods_of
from .._support.notices import Notice
from .._support.units import convert
from ..io import WindData
from ..io._scan import Scan
from ..wind._air import corrected_curve, density_note
from ..wind._coverage import part_of_a_year
from ..wind._curves import Curve
from ..wind._energy import KWH_PER_MWH
from ..wind._sectors import height_of
from ._formats import output_format
from ._inputs import (
    asks_for_several_columns,
    check_sectors_of_table,
    chosen_models,
    heights_from,
    request_from,
)
from ._output import Row, UsageError, emit, notify, usage, write
from ._turbine import CORRECTED, curve_density, power_curve

# These fields are the same for every sector, so a table gives them in its title.
SUMMARY = ("n_screened", "calm", "height", "power_density", "annual_energy", "capacity_factor", CORRECTED)


def _sound_speeds(data: WindData, model: Options) -> Floats:
    """Returns the speeds, with NaN for any that the model screens out. Those cover no time."""
    return screened(data.speed, None, model) if model.screen else data.speed


def _from_record(data: WindData, model: Options, options: Namespace) -> wind.Sectors:
    """Returns the sectors of a record. The fits allow for rounding and calms, unless the flags rule that out."""
    if model.method == "mle" and options.calm_policy in (None, "truncate"):
        model = recorded_options(model)
    least = {} if options.min_coverage is None else {"min_coverage": options.min_coverage}
    weights = None
    if options.seasonal:
        speeds = _sound_speeds(data, model)
        weights = wind.seasonal_weights(data.time, speeds, **least)
        # A damaged value has no weight so far, and would be passed over without being counted.
        weights = np.where(np.isnan(speeds) & ~np.isnan(data.speed), 1.0, weights)
    given: Any = {**model.given(), "calm_policy": options.calm_policy}
    return wind.by_sector(
        data.speed,
        data.direction,
        model.dist,
        sectors=options.sectors,
        sector_offset=options.sector_offset or 0.0,
        share_undirected=options.share_undirected,
        weights=weights,
        workers=options.workers,
        **given,
    )


def _omissions(data: WindData, model: Options, sectors: wind.Sectors, is_shared: bool) -> Iterator[Notice]:
    """Yields notices of what the climate leaves out of the record, and of the year."""
    if sectors.n_undirected:
        fate = "they are shared out by speed class" if is_shared else "their time is shared among the sectors"
        yield Notice(f"{sectors.n_undirected:,} speeds above calm have no direction; {fate}.")
    speeds = _sound_speeds(data, model)
    has_direction = ~np.isnan(data.direction)
    if model.screen:
        has_direction &= ~frozen_directions(data.direction, data.speed)
    used = ~np.isnan(speeds) & ((speeds == 0) | has_direction | is_shared)
    with suppress(ValueError):  # The record may have no times.
        if partial := part_of_a_year(periods_of(data.time, used).times_seen):
            yield Notice(partial, is_warning=True)


def _read(name: str, model: Options, options: Namespace) -> wind.Sectors:
    """Returns the sectors of a record or of a .tab file."""
    request = request_from(options)
    with ExitStack() as closing:
        scan = Scan(name, replace(request, to_unit="m/s"), closing, everything=True)
        data = None if scan.table else WindData(scan)
    notify(options, name, data.notices if data else list(scan.notices))
    if data:
        sectors = _from_record(data, model, options)
        notify(options, name, list(_omissions(data, model, sectors, options.share_undirected)))
        return sectors
    if options.seasonal or not scan.table:
        raise ValueError("a .tab file has no times, so its seasons cannot be balanced; leave --seasonal out")
    check_sectors_of_table(options, scan.table)
    if options.max_speed is not None or options.share_undirected:
        raise ValueError("a .tab file is counted already; leave --max-speed and --share-undirected out")
    table = replace(scan.table, edges=convert(scan.table.edges, request.unit or "m/s", "m/s"))
    given: Any = dict(model.given())
    if options.method:  # Without the flag, a table has a default method of its own.
        given["method"] = model.method
    return wind.Sectors.from_tab(table, model.dist, **given)


def _totals(sectors: wind.Sectors, options: Namespace, curve: Curve | None) -> Row:
    """Returns the figures of all the sectors together."""
    found = {"calm": sectors.calm, "height": sectors.height}
    found["power_density"] = wind.power_density(sectors, air_density=options.air_density)
    if curve:
        found["annual_energy"] = wind.annual_energy(sectors, *curve, air_density=curve_density(options))
        found["capacity_factor"] = wind.capacity_factor(sectors, *curve, air_density=curve_density(options))
        found[CORRECTED] = options.correct_density
    return found


def _in_words(totals: Row, options: Namespace) -> str:
    text = f"{totals['calm']:.1%} calm. Power density {totals['power_density']:,.0f} W/m2."
    if "n_screened" in totals:
        text += f" Screening left out the speed or the direction of {totals['n_screened']:,} rows."
    if "annual_energy" in totals:
        text += f" Gross annual energy {totals['annual_energy'] / KWH_PER_MWH:,.0f} MWh,"
        text += f" capacity factor {totals['capacity_factor']:.1%}. {density_note(curve_density(options))}"
    return text


def _checked_model(options: Namespace) -> Options:
    """Returns the one model that the flags ask for, and refuses flags that do not suit a climate."""
    model, *others = chosen_models(options, ["weibull"])
    if others or asks_for_several_columns(options) or options.to_unit:
        raise UsageError("a climate is of one column of one file, by one model, and always in m/s")
    if options.min_coverage is not None and not options.seasonal:
        raise UsageError("--min-coverage has no effect without --seasonal")
    with usage():
        if options.height is not None:
            number("--height", options.height, 0)
    return model


def _rows(sectors: wind.Sectors, totals: Row, with_standard_errors: bool, with_counts: bool) -> list[Row]:
    """Returns a row of output for each sector."""
    shown = list(sectors.fits.params)
    if with_standard_errors:
        shown += [f"se_{name}" for name in sectors.fits.params]
    if with_counts:
        shown.append("n")
    shown.append("status")
    columns = sectors.fits.to_dict()
    rows = []
    for sector, (centre, frequency) in enumerate(zip(sectors.centres, sectors.frequencies, strict=True)):
        row: Row = {"sector": sector, "centre": centre, "frequency": frequency}
        row |= {name: columns[name][sector] for name in shown}
        rows.append({**row, **totals, "doubts": columns["doubts"][sector]})
    return rows


def _title(name: str, sectors: wind.Sectors, measured_fits: Fits, is_seasonal: bool) -> str:
    """Returns what the table is of, and how it was fitted at the height of measurement."""
    subject = f"{name}, in m/s"
    if sectors.height:
        subject += f" at {sectors.height:g} m"
    if is_seasonal:
        subject += ", with the seasons balanced"
    prevailing = measured_fits[int(sectors.frequencies.argmax())]
    method = describe(options_of(prevailing), plural=True)
    if "recording" in prevailing.options:
        method += f", as recorded: {describe_recording(**vars(prevailing.recording))}"
    return f"{subject}. {method}"


def _with_flags(options: Namespace, **changes: object) -> Namespace:
    return Namespace(**{**vars(options), **changes})


def run(options: Namespace) -> int:
    model = _checked_model(options)
    (name,) = options.files
    curve = power_curve(options)
    # With --height, the change of height can be checked before the file is read. A .tab file may state its own.
    heights = None if options.height is None else heights_from(options)
    measured = _read(name, model, options)
    sectors = replace(measured, height=height_of(measured, options.height))
    if heights is None:
        heights = heights_from(_with_flags(options, height=sectors.height))
    if heights:
        sectors = wind.at_height(sectors, **heights)  # type: ignore[arg-type]

    totals = _totals(sectors, options, curve)
    if options.screen:
        totals["n_screened"] = measured.n_screened
    is_from_record = options_of(measured.fits).source == "values"
    rows = _rows(sectors, totals, with_standard_errors=bool(options.errors), with_counts=is_from_record)
    title = _title(name, sectors, measured.fits, options.seasonal)
    if output_format(options) == "windio":
        about = {
            "name": os.path.basename(name),
            "power_curve": curve and corrected_curve(curve, curve_density(options)),
        }
        write(options, sectors.to_windio(**about))  # type: ignore[arg-type]
        if options.output == "-":
            return 0
        options = _with_flags(options, output=None)  # The table is printed as well.
    emit(options, rows, lambda row: f"{title}. {_in_words(totals, options)}", SUMMARY, ["sector"])
    return 0
