"""`weibfast report` writes the HTML report."""

import os
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._fitting.keys import find_groups, labels_in
from .._inference.advice import advice
from .._inference.screening import FROZEN_VANE, Screening, screen
from .._model.families import USUAL
from .._model.options import Options
from .._model.validation import recorded_options
from .._report import Damage, Record, Settings, page, section
from .._support.arguments import whole_number
from .._support.array_types import Floats, Indices
from .._support.errors import FitError
from .._support.extras import require
from ..io import WindData
from ..io._read import months_of
from ..io._request import Request
from ..io._scan import Scan
from ._inputs import (
    as_key,
    chosen_models,
    describe_group,
    each_file,
    heights_from,
    request_from,
)
from ._output import Progress, UsageError, notify, tell, usage, write
from ._turbine import curve_density, power_curve

MOST_SECTIONS = 60  # A rule of thumb: each section has several pictures, so more would make a very large page.
FEWEST_REPLICATES = 20  # With fewer, the 5% outside an interval would be less than one replicate.


def _groups(data: WindData, rows: int) -> list[tuple[dict[str, object], Indices]]:
    """Returns the labels of each group, and the positions of its values in the record."""
    if not data.keys:
        return [({}, np.arange(rows))]
    groups = find_groups({name: as_key(name, labels_in(labels)) for name, labels in data.keys.items()}, rows)
    keys = zip(*map(labels_in, groups.keys.values()), strict=True)
    return [(dict(zip(data.keys, key, strict=True)), each) for key, each in zip(keys, groups.positions(), strict=True)]


def _settings(options: Namespace, request: Request) -> Settings:
    """Returns the report's settings, once the flags have been checked."""
    models = chosen_models(options, USUAL)
    with usage():
        n_boot = whole_number("--n-boot", options.n_boot, FEWEST_REPLICATES)
        seed = whole_number("--seed", options.seed, 0)
    if options.height is not None and options.to_height is None:
        raise UsageError("in a report --height has no effect without --to-height")
    # The fits allow for rounding and calms if every model can, so that their likelihoods remain comparable.
    if all(model.method == "mle" and model.threshold == 0 for model in models) and options.calm_policy != "drop":
        models = list(map(recorded_options, models))
    return Settings(
        models=models,
        n_boot=n_boot,
        seed=seed,
        workers=options.workers,
        sectors=request.sectors,
        sector_offset=request.sector_offset,
        air_density=options.air_density,
        curve=power_curve(options),
        curve_density=curve_density(options),
        heights=heights_from(options),
    )


def _title(name: str, column: str, labels: dict[str, object]) -> str:
    """Returns the heading of a section, such as "mast.csv, speed, year: 2020"."""
    identity: dict[str, object] = {"file": os.path.basename(name), "column": column}
    identity |= {f"{key}:": label for key, label in labels.items()}
    return describe_group(identity)


def _screening(data: WindData, column: str, rows: Indices, absent: dict[str, str]) -> Screening:
    """Returns the damage in these rows of one column, and in their directions."""
    direction = None if "direction" in absent else data.direction[rows]
    time = None if "time" in absent else data.time[rows]
    return screen(data.speeds[column][rows], direction=direction, time=time)


def _rows_in_time_order(data: WindData, rows: Indices, by_sector: bool) -> Indices:
    """Returns the rows among which to look for a group's damage. A sector has no order, so it needs the others too."""
    if not by_sector:
        return rows
    is_included = np.ones(len(data.direction), bool)
    for name, labels in data.keys.items():
        if name != "sector":
            is_included &= labels == labels[rows[0]]
    return np.flatnonzero(is_included)


def _excluded_rows(data: WindData, title: str, values: Floats, rows: Indices) -> NDArray[np.bool_]:
    """Returns which of these rows lack their value in a period that was excluded from the column with this title."""
    is_listed = np.zeros(len(rows), bool)
    periods = np.flatnonzero(data.excluded["column"] == title)
    if len(periods):
        times = data.time[rows]
        for start, end in zip(data.excluded["start"][periods], data.excluded["end"][periods], strict=True):
            is_listed |= (times >= start) & (times <= end)
    return is_listed & np.isnan(values)


def _damage(scan: Scan, data: WindData, column: str, rows: Indices, absent: dict[str, str], screens: bool) -> Damage:
    """Returns what is wrong with these rows of one column."""
    searched = _rows_in_time_order(data, rows, "sector" in scan.keys.values())
    found = _screening(data, column, searched, absent)
    findings = list(found.findings)
    if "time" in absent:  # The findings then have positions from 0, and people count rows from 1.
        findings = [{**each, "start": each["start"] + 1, "end": each["end"] + 1} for each in findings]
    speed = data.speeds[column][rows]
    direction = np.full(len(rows), np.nan) if "direction" in absent else data.direction[rows]
    return Damage(
        speed=speed,
        direction=direction,
        kinds=found.kinds[np.searchsorted(searched, rows)],
        findings=findings,
        is_screened=screens,
        excluded=[period for period in data.excluded if period["column"] in (column, scan.direction_title)],
        speed_excluded=_excluded_rows(data, column, speed, rows),
        vane_excluded=_excluded_rows(data, scan.direction_title, direction, rows),
    )


def _record(scan: Scan, data: WindData, column: str, rows: Indices, months: Floats | None, model: Options) -> Record:
    """Returns these rows of one column, screened if the model asks for that, with advice on fitting it to them."""
    absent = {role: str(error) for role, error in scan.problems.items()}
    damage = _damage(scan, data, column, rows, absent, model.screen)
    speed = damage.speed
    direction = damage.direction
    if model.screen:
        # A frozen vane spoils only the direction, unless the rows were chosen by it.
        with_sound_speed = ["", "saturated"] if "sector" in scan.keys.values() else ["", "saturated", FROZEN_VANE]
        speed = np.where(np.isin(damage.kinds, with_sound_speed), speed, np.nan)
        direction = np.where(damage.kinds == FROZEN_VANE, np.nan, direction)
    return Record(
        speed=speed,
        unit=data.units[column],
        time=None if months is None else data.time[rows],
        month=None if months is None else months[rows],
        direction=None if "direction" in absent else direction,
        notices=[*data.notices, *advice(speed, model, allows_for_correlation=True)],
        absent=absent,
        damage=damage,
    )


def _settings_for(record: Record, settings: Settings) -> Settings:
    """Returns the settings for a record that is screened already. Its fits screen only to censor at a ceiling."""
    if "saturated" in record.damage.kinds:
        return settings
    return replace(settings, models=[replace(model, screen=False) for model in settings.models])


def run(options: Namespace) -> int:
    require("matplotlib", "plot")
    request = request_from(options)
    settings = _settings(options, request)
    sections: list[tuple[str, str]] = []
    failures: list[str] = []
    without_fit: list[str] = []  # As in `weibfast fit`, a group with nothing to fit is no fault of the file.

    def leave_out(title: str, labels: dict[str, object], error: ValueError) -> None:
        """Notes why a group has no section."""
        reason = f"{title}: {error}"
        status = error.status if isinstance(error, FitError) else None
        if status not in ("empty", "degenerate"):
            failures.append(reason)
            tell(f"Error: {reason}")
        elif status == "empty" and "sector" in labels and labels["sector"] is None:
            # Calms have no sector, so this is no surprise and needs no warning.
            without_fit.append(f"{title}: it holds only calms, gaps or values that were screened out.")
        else:
            without_fit.append(reason)
            tell(f"Warning: {reason}")

    def add_file(name: str) -> None:
        with ExitStack() as closing:
            scan = Scan(name, request, closing, everything=True)
            if scan.table:
                raise ValueError("a report needs the record itself, not a .tab table; use `weibfast fit`")
            data = WindData(scan)
        notify(options, name, data.notices)
        groups = _groups(data, len(next(iter(data.speeds.values()))))
        series = [(column, *group) for column in data.speeds for group in groups]
        if len(sections) + len(series) > MOST_SECTIONS:
            raise ValueError(
                f"the report would have over {MOST_SECTIONS} sections; use fewer groups, or `weibfast fit`"
            )
        months = None if "time" in scan.problems else months_of(data)
        with Progress(f"Reporting on {name}", len(series), options.quiet) as progress:
            for done, (column, labels, rows) in enumerate(series):
                progress.update(done)
                title = _title(name, column, labels)
                record = _record(scan, data, column, rows, months, settings.models[0])
                try:
                    sections.append((title, section(record, _settings_for(record, settings))))
                except ValueError as error:
                    leave_out(title, labels, error)

    def noting_failure(name: str) -> None:
        """Adds a file. If it is bad, the page says so as well as standard error."""
        try:
            add_file(name)
        except (ValueError, OSError) as error:
            failures.append(f"{name}: {error}")
            raise

    good = each_file(options, noting_failure)
    if sections:
        write(options, page(sections, failures + without_fit))
    elif without_fit:
        tell("Error: nothing could be fitted, so no report was written.")
    return int(not good or bool(failures) or not sections)
