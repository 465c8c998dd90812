"""`weibfast fit` fits each file, column and group."""

from argparse import Namespace
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np

from .. import wind
from .._fitting.diagnosis import refusing_missing, status_text
from .._fitting.groups import Series, fit_grouped
from .._fitting.summary import SummaryError
from .._inference.bootstrap import bootstrap
from .._inference.gof import gof
from .._model.families import family_named
from .._model.methods import METHODS
from .._model.options import Options
from .._results.attributes import options_of, rows_of
from .._results.doubts import code_texts, to_be_warned_of
from .._results.fits import Fit, Fits, doubt_sentences
from .._support.arguments import number, whole_number
from .._support.errors import FAILURES, FitError
from .._support.notices import Notice
from .._support.units import convert
from .._support.warning import collected_warnings
from ..io import FrequencyTable
from ..io._scan import Scan
from ..wind._air import STANDARD_DENSITY, density_note
from ..wind._curves import Curve
from ._inputs import (
    Source,
    check_sectors_of_table,
    chosen_models,
    describe_group,
    each_file,
    gather,
    group_labels,
    request_from,
)
from ._output import Progress, Row, UsageError, emit, notify, tell, usage
from ._turbine import CORRECTED, curve_density, power_curve

MOST_WARNINGS = 10  # A rule of thumb: more warnings about single groups would bury the results.
COUNTS_BESIDE_FIT = ("n_calm", "n_missing", "n_screened")
DEFAULT_REPLICATES = 999  # With the sample itself these make 1000, so the usual percentiles fall on whole ranks.


def fit_fields(result: Fit | Fits, unit: str | None) -> Row:
    """Returns the output's columns for a fit, or for a batch as arrays. The doubts are left to go last."""
    own = result.to_dict()
    fields: Row = {"dist": result.dist, "method": result.method}
    if "distance" in result.options:
        fields["distance"] = result.options["distance"]
    fields |= {name: own[name] for name in result.params}
    names = list(own)
    first_standard_error = names.index(f"se_{next(iter(result.params))}")
    later = names[first_standard_error:-1]
    fields |= {name: own[name] for name in later if name not in ("objective", "iterations", "status")}
    return {**fields, "unit": unit, "status": result.status}


def _as_rows(columns: Row, count: int) -> list[Row]:
    """Returns `count` rows from columns that are arrays, or single values that every row shares."""
    if not columns:
        return [{} for _ in range(count)]
    lists = [np.broadcast_to(values, count).tolist() for values in columns.values()]
    return [dict(zip(columns, values, strict=True)) for values in zip(*lists, strict=True)]


def interval_fields(intervals: Mapping[str, tuple[Any, Any]]) -> Row:
    """Returns the columns <name>_low and <name>_high for each parameter."""
    fields = {}
    for name, (low, high) in intervals.items():
        fields[f"{name}_low"] = low
        fields[f"{name}_high"] = high
    return fields


def energy_fields(fit: Fit | Fits, unit: str | None, options: Namespace, curve: Curve | None) -> Row:
    """Returns the columns of the power density and the characteristic speeds, and with a power curve the yield."""
    if not unit:
        raise ValueError("energy figures need the unit of the speeds; pass --unit")
    fields = {
        "power_density": wind.power_density(fit, air_density=options.air_density, unit=unit),
        "most_probable_speed": wind.most_probable_speed(fit),
        "max_energy_speed": wind.max_energy_speed(fit),
    }
    if curve:
        density = curve_density(options)
        fields["annual_energy"] = wind.annual_energy(fit, *curve, air_density=density, unit=unit)
        fields["capacity_factor"] = wind.capacity_factor(fit, *curve, air_density=density, unit=unit)
        fields[CORRECTED] = options.correct_density
    return fields


def _check_flags(options: Namespace) -> None:
    """Refuses flags that would have no effect, and values out of range."""
    replicates_unused = options.n_boot is not None and not (options.gof or options.bootstrap)
    serial_unused = options.serial and not (options.gof and options.n_boot)
    if replicates_unused or serial_unused:
        raise UsageError("--n-boot needs --gof or --bootstrap, and --serial needs --gof with --n-boot")
    if options.air_density != STANDARD_DENSITY and not (options.energy or options.power_curve):
        tell("Warning: --air-density has no effect without --energy or --power-curve.")
    with usage():
        number("--level", options.level, 0, 1)
        if options.n_boot is not None:
            whole_number("--n-boot", options.n_boot, 1)
        whole_number("--seed", options.seed, 0)


class FitCommand:
    """Collects the output's rows from one file after another."""

    def __init__(self, options: Namespace) -> None:
        self.options = options
        self.request = request_from(options)
        self.models = chosen_models(options, ["weibull"])
        _check_flags(options)
        self.curve = power_curve(options)
        self.rows: list[Row] = []
        self.keys: dict[str, None] = {}  # The names of the groups' keys, as an ordered set.
        self.n_warnings = 0
        self.bad_data = False

    def warn(self, identity: Row, model: Options, text: Any) -> None:
        """Tells of a problem with one group's fit, unless too many have been told already."""
        self.n_warnings += 1
        if self.n_warnings <= MOST_WARNINGS:
            tell(f"Warning: {describe_group(identity)}, {model.label}: {text}")

    def inference(self, fit: Fit, series: Series) -> Row:
        """Returns the columns of --gof and --bootstrap for one group."""
        options = self.options
        fields: Row = {}
        x, weights = series
        shared = {"weights": weights, "rng": options.seed, "workers": options.workers}
        if options.gof:
            fields |= gof(fit, x, n_boot=options.n_boot or 0, serial=options.serial, **shared).to_dict()
        if options.bootstrap:
            result = bootstrap(fit, x, kind=options.bootstrap, n_boot=options.n_boot or DEFAULT_REPLICATES, **shared)
            for name, (low, high) in result.confint(options.level).items():
                fields |= {f"boot_se_{name}": result.se[name], f"{name}_low": low, f"{name}_high": high}
            fields["boot_failed"] = result.n_failed
        return fields

    def figures(self, result: Fit | Fits, unit: str | None) -> tuple[Row, Row]:
        """Returns the intervals and the energy figures that the flags ask for."""
        # Serial standard errors go with Student's t, so their intervals are worth stating.
        intervals = interval_fields(result.confint(self.options.level)) if options_of(result).errors else {}
        energy = {}
        if self.options.energy or self.curve:
            energy = energy_fields(result, unit, self.options, self.curve)
        return intervals, energy

    def review(self, identity: Row, source: Source, group: int, fit: Fit) -> Row:
        """Reports a group's failure, or else returns its tests and bootstrap intervals, if they were asked for."""
        model = options_of(fit)
        error: ValueError | None = source.record.failure(group, fit)
        fields: Row = {}
        if not error and fit.status != "ok":
            self.warn(identity, model, status_text(fit))
        if not error and (self.options.gof or self.options.bootstrap):
            with collected_warnings() as raised:
                try:
                    fields = self.inference(fit, source.record.series(group))
                except ValueError as refusal:
                    error = refusal
            for warning in raised:
                self.warn(identity, model, warning)
        status = error.status if isinstance(error, FitError) else None
        if error and status in (None, "invalid"):
            self.bad_data = True
        # Calms have no sector, so an empty group without a label is no surprise.
        if error and not (status == "empty" and None in identity.values()):
            self.warn(identity, model, f"{error}, with --in-memory" if isinstance(error, SummaryError) else error)
        return fields

    def rows_for(self, source: Source, identities: list[Row], model: Options) -> list[Row]:
        """Returns a row of output for each group."""
        record = source.record
        fits = fit_grouped(model, record)
        if model.nan_policy == "raise":
            fits = refusing_missing(fits)
        for text in to_be_warned_of(doubt_sentences(fits if record.keys else fits[0])).values():
            tell(f"Warning: {describe_group(source.identity)}, {model.label}: {text}")
        intervals, energy = self.figures(fits, source.unit)
        first = _as_rows({**fit_fields(fits, source.unit), **intervals}, record.count)
        last = _as_rows({**energy, "doubts": code_texts(rows_of(fits))}, record.count)
        rows = []
        with Progress(f"Fitting {source.file}", record.count, self.options.quiet) as progress:
            for group, identity in enumerate(identities):
                progress.update(group)
                needs_review = first[group]["status"] != "ok" or self.options.gof or self.options.bootstrap
                inference = self.review(identity, source, group, fits[group]) if needs_review else {}
                rows.append({**identity, **first[group], **inference, **last[group]})
        return rows

    def add_source(self, source: Source) -> None:
        """Adds the rows of one column: for each group, those of every model."""
        identities = source.identities()
        of_models = [self.rows_for(source, identities, model) for model in self.models]
        self.keys |= dict.fromkeys(group_labels(identities[0]))
        for group, rows in enumerate(zip(*of_models, strict=True)):
            # The group for the calms of some sectors exists even where nothing belongs to it.
            is_unused = source.record.is_vacant(group) and not any(map(rows[0].get, COUNTS_BESIDE_FIT))
            if not is_unused:
                self.rows += rows

    def fit_table(self, name: str, table: FrequencyTable) -> None:
        """Adds the rows of a .tab file, for the whole table or for each sector."""
        request = self.request
        other_keys = {key.lower() for key in request.by} - {"sector"}
        if other_keys or self.options.gof or self.options.bootstrap or request.max_speed:
            raise ValueError(
                "a .tab file has no rows, so it takes --by sector but no other key, --max-speed, --gof or --bootstrap"
            )
        check_sectors_of_table(self.options, table)
        file_unit = request.unit or "m/s"
        unit = request.to_unit or file_unit
        table = FrequencyTable(convert(table.edges, file_unit, unit), table.shares, table.frequencies)
        identity = {"file": name, "column": "speed"}
        for model in self.models:
            if request.by:
                self.keys["sector"] = None
                for sector, fit in enumerate(table.fit_sectors(model.dist, **model.given())):
                    share = {"frequency": table.frequencies[sector]}
                    self.add_table_fit({**identity, "sector": sector}, fit, unit, share)
            else:
                self.add_table_fit(identity, table.fit(model.dist, **model.given()), unit, {})

    def add_table_fit(self, identity: Row, fit: Fit, unit: str, extra: Row) -> None:
        """Adds the row of one fit to a .tab file. The counts are left empty, because the file holds only shares."""
        no_counts = dict.fromkeys(("n", "n_calm", "n_missing"))
        _, energy = self.figures(fit, unit)
        doubts = " ".join(fit.doubts)
        self.rows.append({**identity, **fit_fields(fit, unit), **no_counts, **extra, **energy, "doubts": doubts})

    def fit_file(self, name: str) -> None:
        """Adds the rows of one file."""
        options = self.options
        with ExitStack() as closing:
            scan = Scan(name, self.request, closing)
            if scan.table:
                about = Notice("WAsP table. It gives no sample size, so there are no standard errors.")
                notify(options, name, [about, *scan.notices])
                self.fit_table(name, scan.table)
                return
            thresholds = {model.threshold for model in self.models}
            needs_values = options.gof or options.bootstrap or options.in_memory or len(thresholds) > 1
            summaries_serve = all(model.bounded_in_memory for model in self.models) and not needs_values
            sources = gather(name, scan, options, self.models, summaries_serve)
        for source in sources:
            if source.record.count:
                self.add_source(source)


def title(row: Row, options: Namespace) -> str:
    """Returns the heading of the table that a row belongs to."""
    distance = f" ({row['distance']})" if row.get("distance") else ""
    model = f"{family_named(row['dist']).title_with_letters} by {METHODS[row['method']].title}{distance}"
    unit = f" in {row['unit']}" if row["unit"] else ""
    of_curve = f". {density_note(curve_density(options))}" if options.power_curve else ""
    return f"{row['file']}: {row['column']}{unit}. {model}{of_curve}"


def run(options: Namespace) -> int:
    job = FitCommand(options)
    good = each_file(options, job.fit_file)
    if job.n_warnings > MOST_WARNINGS:
        way_out = "Choose a group with --where to see its own"
        tell(
            f"Warning: only the first {MOST_WARNINGS} of {job.n_warnings:,} warnings about groups are shown. {way_out}."
        )
    if job.rows:
        hidden = ["file", "column", "dist", "method", "distance", "unit", "loglik", "bic", CORRECTED]
        if len(job.models) == 1:
            hidden.append("aic")
        emit(options, job.rows, lambda row: title(row, options), hidden, list(job.keys))
    all_failed = all(row["status"] in FAILURES for row in job.rows)
    return int(not good or job.bad_data or all_failed)
