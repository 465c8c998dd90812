"""`weibfast climate` gives the frequency and the fit of each direction sector, and from them a turbine's yield."""

import os
from argparse import Namespace
from typing import Any

from .. import wind
from .._model.options import Options
from .._report._site import levels_in_words, site_page, steps_in_words
from .._results.attributes import options_of
from .._results.display import describe, describe_recording, table_text, wrapped
from .._results.table import Table
from .._support.arguments import number
from .._support.extras import require
from .._support.warning import collected_warnings, warn
from ..wind._air import corrected_curve, density_note
from ..wind._audit import audit
from ..wind._curves import Curve
from ..wind._energy import KWH_PER_MWH
from ..wind._site import Site
from ._formats import output_format
from ._inputs import asks_for_several_columns, chosen_models
from ._output import Row, UsageError, emit, usage, with_flags, write
from ._site import SiteReader, measures_shear
from ._turbine import CORRECTED, curve_density, power_curve, yield_options

OF_REFERENCE = ("reference_column", "reference_direction", "reference_u", "reference_v", "reference_shift")


def _totals(site: Site, options: Namespace, curve: Curve | None, found: wind.Yield | None) -> Row:
    """Returns the figures of all the sectors together."""
    sectors = site.climate
    totals = {"calm": sectors.calm, "height": sectors.height}
    totals["power_density"] = wind.power_density(sectors, air_density=options.air_density)
    if curve:
        totals["annual_energy"] = wind.annual_energy(sectors, *curve, air_density=curve_density(options))
        totals["capacity_factor"] = wind.capacity_factor(sectors, *curve, air_density=curve_density(options))
        totals[CORRECTED] = options.correct_density
    if site.profile and site.heights:
        totals["shear"] = site.heights["alpha"]
    if site.long_term:
        totals["correlation"] = site.long_term.correlation
    if found:
        is_known = found.uncertainty() > 0
        totals |= {"p50": found.p50, "p90": found.p90 if is_known else None}
        totals |= {"uncertainty": found.uncertainty() if is_known else None, "years": found.years}
    if options.screen:
        totals["n_screened"] = site.fitted.n_screened
    return totals


def _in_words(totals: Row, options: Namespace) -> str:
    text = f"{totals['calm']:.1%} calm. Power density {totals['power_density']:,.0f} W/m2."
    if "n_screened" in totals:
        text += f" Screening left out the speed or the direction of {totals['n_screened']:,} rows."
    if "annual_energy" in totals:
        text += f" Gross annual energy {totals['annual_energy'] / KWH_PER_MWH:,.0f} MWh,"
        text += f" capacity factor {totals['capacity_factor']:.1%}."
        if "p50" not in totals:  # The yield has notes of its own.
            text += f" {density_note(curve_density(options))}"
    return text


def _checked_model(options: Namespace) -> Options:
    """Returns the one model that the flags ask for, and refuses flags that do not suit a climate."""
    model, *others = chosen_models(options, ["weibull"])
    has_several = len(options.files) > 1 if measures_shear(options) else asks_for_several_columns(options)
    if others or has_several or options.all_columns or options.to_unit:
        raise UsageError("a climate is of one column of one file, by one model, and always in m/s")
    if options.min_coverage is not None and not options.seasonal:
        raise UsageError("--min-coverage has no effect without --seasonal")
    if options.seasonal and options.reference:
        raise UsageError(
            "with --reference, the seasons count as often as the reference holds them, so it should span whole years; "
            "leave --seasonal out"
        )
    for name in OF_REFERENCE:
        if getattr(options, name) is not None and not options.reference:
            raise UsageError(f"--{name.replace('_', '-')} has no effect without --reference")
    with usage():
        for flag, height in ("--height", options.height), ("--to-height", options.to_height):
            if height is not None:
                number(flag, height, 0)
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


def _title(name: str, site: Site, is_seasonal: bool) -> str:
    """Returns what the table is of, and how it was fitted at the height of measurement."""
    subject = f"{name}, in m/s"
    if site.climate.height:
        subject += f" at {site.climate.height:g} m"
    if is_seasonal:
        subject += ", with the seasons balanced"
    if site.long_term:
        subject += ", corrected to the long term"
    prevailing = site.fitted.fits[int(site.fitted.frequencies.argmax())]
    method = describe(options_of(prevailing), plural=True)
    if "recording" in prevailing.options:
        method += f", as recorded: {describe_recording(**vars(prevailing.recording))}"
    return f"{subject}. {method}"


def _steps_text(site: Site, steps: Table, found: wind.Yield | None) -> str:
    """Returns the steps and the yield for the terminal."""
    parts = [repr(site.long_term)] if site.long_term else []
    parts.append(table_text("", steps_in_words(steps, has_curve=found is not None)))
    if found:
        parts.append("\n".join(map(wrapped, [levels_in_words(found), *found.notes])))
    return "".join(f"\n{part}\n" for part in parts)


def run(options: Namespace) -> int:
    model = _checked_model(options)
    form = output_format(options)
    if form == "html":
        require("matplotlib", "plot")
    (name,) = options.files
    curve = power_curve(options)
    of_yield = yield_options(options)
    shows_steps = bool(of_yield or options.reference or form == "html")
    reader = SiteReader(options, model)
    found = None
    try:
        with collected_warnings() as raised:  # The page repeats these.
            site = reader.read()
            if curve and shows_steps:
                density = curve_density(options)
                found = wind.assess_yield(
                    site.climate, *curve, long_term=site.long_term, air_density=density, **of_yield
                )
            totals = _totals(site, options, curve, found)
    finally:
        for warning in raised:
            warn(str(warning), type(warning))
    steps = audit(site.stages, site.climate, options.air_density, curve, found) if shows_steps else None

    if form == "windio":
        turbine: Any = curve and corrected_curve(curve, curve_density(options))
        write(options, site.climate.to_windio(name=os.path.basename(name), power_curve=turbine))
        if options.output == "-":
            return 0
    elif form == "html" and steps:
        write(options, site_page(os.path.basename(name), site, steps, found, reader.notices, list(map(str, raised))))
    if form in ("windio", "html"):
        options = with_flags(options, output=None)  # The table is printed as well.
    is_from_record = options_of(site.fitted.fits).source == "values"
    rows = _rows(site.climate, totals, with_standard_errors=bool(options.errors), with_counts=is_from_record)
    title = f"{_title(name, site, options.seasonal)}. {_in_words(totals, options)}"
    # The totals are the same for every sector, so a table gives them in its title.
    emit(options, rows, lambda row: title, list(totals), ["sector"], _steps_text(site, steps, found) if steps else "")
    return 0
