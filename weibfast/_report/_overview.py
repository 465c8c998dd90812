"""The headline figures, what was read, and the ranked models."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import plot, wind
from .._fitting.entry_points import fit_quietly
from .._results.attributes import options_of
from .._results.display import describe, describe_recording
from .._results.fits import Fit
from ..wind import _measured
from ._page import cards, picture, table, tag
from ._study import Record, Settings, Study, figure_text, parameter_heading, parameters_text, range_text

FEWEST_CALMS = 0.005  # A smaller share would be printed as 0%.
MOST_DRAWN = 4  # The curves of more models than this would be hard to tell apart.


def _beside_conventional(record: Record, fit: Fit, settings: Settings) -> Iterator[str]:
    """Yields a table of the fit as recorded beside the conventional one, if rounding or a calm limit was found."""
    options = options_of(fit)
    if not options.recording or not (fit.recording.resolution > 0 or fit.recording.calm > 0):
        return
    usual = replace(options, recording=None, resolution=None, calm_policy="drop")
    fits = fit, fit_quietly(usual, record.speed)
    columns = {"": ["As recorded", "Conventional"]}
    columns |= {parameter_heading(fit, name): [figure_text(each.params[name]) for each in fits] for name in fit.params}
    if record.unit:
        power = (wind.power_density(each, air_density=settings.air_density, unit=record.unit) for each in fits)
        columns["Power density (W/m\u00b2)"] = list(map(figure_text, power))
    yield table(columns)
    note = (
        "The fit as recorded allows for the rounding of the speeds, and for the light winds that the instrument reads "
        "as calm. The conventional fit, which most studies print, leaves the calms out and ignores rounding."
    )
    yield tag("p", note, "note")


def _cards(study: Study, mean_speed: str, intervals: Mapping[str, tuple[float, float]]) -> str:
    """Returns the cards of the mean speed, the parameters and the measured power density."""
    record = study.record
    family = options_of(study.fit).family
    items = [("Mean speed", mean_speed, "measured, with calms")]
    parameters = {} if study.misses_power else study.fit.params
    for name, value in parameters.items():
        is_a_speed = family.parameter(name).unit_power == 1
        shown = study.speed_text(value) if is_a_speed else figure_text(value, 3)
        has_interval = intervals and not np.isnan(intervals[name][0])
        remark = f"95%: {range_text(*intervals[name])}" if has_interval else ""
        items.append((f"{family.title} {family.parameter_title(name)}", shown, remark))
    if record.unit:
        measured = wind.power_density(record.speed, air_density=study.settings.air_density, unit=record.unit)
        items.append(("Power density", f"{figure_text(measured, 3)} W/m\u00b2", "measured, with calms"))
    return cards(items)


def _main_finding(study: Study, mean_speed: str) -> str:
    """Returns the sentences with which the report opens."""
    fit = study.fit
    calms = _measured.share_of_values(fit.n_calm, study.record.speed)
    about_calms = f", and {calms:.0%} of the time is calm" if calms >= FEWEST_CALMS else ""
    if study.misses_power:
        return f"The mean speed is {mean_speed}{about_calms}."
    parameters = " and ".join(parameters_text(fit, 3).rsplit(", ", 1))
    return f"The mean speed is {mean_speed}{about_calms}. The fitted {options_of(fit).family.title} has {parameters}."


def _method_note(study: Study, has_intervals: bool) -> str:
    """Returns sentences on how the fit and its intervals were made."""
    fit = study.fit
    options = options_of(fit)
    method = describe(options)
    if options.recording:
        method += f", as recorded: {describe_recording(**vars(fit.recording))}"
    if not has_intervals:
        return f"{method}."
    if options.errors:
        how = f"The {fit.n:,} values are worth about {figure_text(fit.n_effective, 2)} independent ones."
    else:
        how = f"They come from refitting {study.settings.n_boot} replicates of the record, by a block bootstrap."
    return f"{method}. Intervals allow for autocorrelation, by which each speed resembles the one before. {how}"


def headline(study: Study) -> Iterator[str]:
    """Yields the main figures, how they were found, and the warnings from reading the file."""
    record = study.record
    intervals = study.settings.intervals(study.fit, record.speed)
    mean_speed = study.speed_text(_measured.mean_speed(record.speed))
    yield _cards(study, mean_speed, intervals)
    study.findings.append(_main_finding(study, mean_speed))
    if study.misses_power:
        study.cautions.append(
            f"The fitted {options_of(study.fit).family.title} has {figure_text(study.power_ratio, 3)} times the "
            "measured power density, so it does not describe this record. Do not use its figures below."
        )
    yield tag("p", _method_note(study, bool(intervals)), "note")
    yield from _beside_conventional(record, study.fit, study.settings)
    yield from (tag("p", notice, "warning") for notice in record.notices if notice.is_warning)


def what_was_read(study: Study) -> Iterator[str]:
    """Yields the record's counts and dates, and the notices from reading the file."""
    record = study.record
    fit = study.fit
    yield tag("h3", "What was read")
    counts = {"Rows": len(record.speed), "In the fit": fit.n, "Calm": fit.n_calm, "Missing": fit.n_missing}
    if record.damage.is_screened:
        counts["Missing"] -= record.n_screened
        counts["Screened out"] = record.n_screened + fit.n_screened
    columns = {name: [f"{count:,}"] for name, count in counts.items()}
    if record.time is not None:
        dates = record.time[~np.isnat(record.time)].astype("M8[D]")
        if len(dates):
            columns["From"] = [str(dates.min())]
            columns["To"] = [str(dates.max())]
    yield table(columns)
    yield "<ul>" + "".join(tag("li", notice) for notice in record.notices if not notice.is_warning) + "</ul>"


def models(study: Study) -> Iterator[str]:
    """Yields the table of ranked models, and diagnostic plots of the best."""
    record = study.record
    ranked = study.ranked
    yield tag("h3", "Models, best first")
    yield table(
        {
            "Model": ranked["model"],
            "Parameters": list(map(parameters_text, ranked.fits)),
            "AIC": [f"{value:,.1f}" for value in ranked["aic"]],
            "Behind the best": [f"{value:,.1f}" for value in ranked["delta"]],
            "KS": [figure_text(value, 3) for value in ranked["ks"]],
            "AD": [figure_text(value, 3) for value in ranked["ad"]],
        }
    )
    note = (
        "Lower is better in each column. AIC, Akaike's information criterion, weighs how well a model fits against "
        "its number of parameters. KS and AD, the Kolmogorov-Smirnov and Anderson-Darling statistics, measure how far "
        "it lies from the data. Autocorrelation makes the differences in AIC look larger than they are."
    )
    if not options_of(ranked.best).recording:
        note += " Rounded speeds raise KS and AD."
    yield tag("p", note, "note")
    for fit in ranked.unranked:
        options = options_of(fit)
        yield tag("p", f"Not ranked: {options.label} ({fit.status}): {options.family.meaning(fit.status)}.", "note")

    def draw(figure: Any) -> None:
        plots = (plot.histogram, plot.cdf, plot.qq, plot.weibull_probability)
        for function, ax in zip(plots, figure.subplots(2, 2).flat, strict=True):
            function(ranked.fits[:MOST_DRAWN], record.speed, unit=record.unit, ax=ax)

    yield picture("Histogram, distribution function, Q-Q plot and Weibull plot of the best models", draw, (10, 7))
