"""The page that leads from a mast's record to P50 and P90, one step at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._results.attributes import options_of
from .._results.table import Table
from .._support.notices import Notice
from ..plot._site import draw_annual_means, draw_concurrent, draw_frequencies, draw_profile, draw_steps
from ..wind import LongTerm, Sectors, Yield
from ..wind._energy import KWH_PER_MWH
from ..wind._site import Site
from ..wind._yield import USUAL_LEVELS, period_text
from ._page import cards, page, picture, side_by_side, table, tag
from ._study import figure_text, parameter_heading

USUAL_YEARS = (1, 10, 20)  # Lenders ask for these periods.
SMALL_PICTURE = (4.4, 3.3)  # in inches


def _megawatt_hours(kilowatt_hours: float) -> str:
    return figure_text(kilowatt_hours / KWH_PER_MWH)


def _energy_title(has_curve: bool) -> str:
    return "Energy (MWh a year)" if has_curve else "Power density (W/m2)"


def steps_in_words(steps: Table, has_curve: bool) -> dict[str, list[str]]:
    """Returns the columns of the table of steps, as text."""
    return {
        "Step": list(steps["step"]),
        "Mean speed (m/s)": [figure_text(speed, 3) for speed in steps["mean_speed"]],
        _energy_title(has_curve): list(map(figure_text, steps["energy"])),
        "Change": ["-" if np.isnan(change) else f"{change:+.1%}" for change in steps["change"]],
    }


def levels_in_words(found: Yield) -> str:
    """Returns the sentences that give P50 and P90."""
    p50 = f"P50 is {_megawatt_hours(found.p50)} MWh a year."
    if not found.uncertainty():
        return f"{p50} There is no P90, because no uncertainty was given."
    return (
        f"{p50} For {period_text(found.years)}, P90 is {_megawatt_hours(found.p90)} MWh, "
        f"from a standard uncertainty of {found.uncertainty():.1%}."
    )


def _headline(site: Site, steps: Table, found: Yield | None) -> Iterator[str]:
    height = site.climate.height
    where = f"at {height:g} m" if height else "at the height of measurement"
    when = "in the long term" if site.long_term else "in the measured period"
    mean_speed = steps["mean_speed"][~np.isnan(steps["mean_speed"])][-1]
    figures = [("Mean speed", f"{figure_text(mean_speed, 3)} m/s", f"{where}, {when}")]
    if not found:
        yield cards([*figures, ("Power density", f"{figure_text(steps['energy'][-1], 3)} W/m\u00b2", where)])
        yield tag("p", "There is no P50 or P90, because no power curve was given. Pass --power-curve.", "left-out")
        return
    figures.append(("Gross energy", f"{_megawatt_hours(found.gross)} MWh", "a year, before losses"))
    figures.append(
        ("P50", f"{_megawatt_hours(found.p50)} MWh", "a year, after losses" if found.losses else "no losses given")
    )
    if found.uncertainty():
        figures.append(("P90", f"{_megawatt_hours(found.p90)} MWh", f"for {period_text(found.years)}"))
    yield cards(figures)
    meaning = "P50 is the energy that is as likely to be exceeded as not. P90 is exceeded with a probability of 90%."
    yield tag("p", f"{meaning} {levels_in_words(found)}", "opening")
    absent = [] if site.long_term else ["No reference was given, so the figures are those of the measured period."]
    yield tag("p", " ".join([*absent, *found.notes]), "left-out")


def _steps(steps: Table, has_curve: bool) -> Iterator[str]:
    yield tag("h3", "How each step moves the energy")
    yield table(steps_in_words(steps, has_curve))

    def draw(figure: Any) -> None:
        draw_steps(steps["step"], steps["energy"], _energy_title(has_curve), figure.add_subplot())

    if len(steps) > 1:
        yield picture("The energy after each step", draw, (5.6, 0.9 + 0.36 * len(steps)))
    remarks = [tag("li", f"{step['step']}: {step['remark']}") for step in steps if step["remark"]]
    yield f"<ul>{''.join(remarks)}</ul>"


def _uncertainty(found: Yield) -> Iterator[str]:
    yield tag("h3", "Uncertainty")
    parts = [row for row in found.table if row["kind"] != "loss"]
    yield table(
        {
            "Source": [row["name"] for row in parts] + ["All together"],
            "Of the": [row["kind"].split()[0] for row in parts] + ["energy"],
            "Size": [f"{row['value']:.1%}" for row in parts] + [f"{found.uncertainty():.1%}"],
            "In MWh": [
                *(_megawatt_hours(row["energy"]) for row in parts),
                _megawatt_hours(found.net * found.uncertainty()),
            ],
        }
    )
    note = (
        f"Each is one standard deviation, for {period_text(found.years)}. They are taken to be independent, so their "
        f"squares add up. At this site 1% of speed is worth {found.sensitivity:.2f}% of energy."
    )
    yield tag("p", note, "note")
    periods = sorted({*USUAL_YEARS, found.years})
    levels = {"MWh a year": [f"Over {years:g} year{'' if years == 1 else 's'}" for years in periods]}
    for level in USUAL_LEVELS:
        levels[f"P{100 * level:g}"] = [_megawatt_hours(found.exceeded(level, years)) for years in periods]
    yield table(levels)


def _long_term(corrected: LongTerm) -> Iterator[str]:
    yield tag("h3", "Long-term correction")
    first, last = corrected.concurrent["time"][[0, -1]].astype("M8[D]")
    yield tag(
        "p",
        f"The site and the reference overlap from {first} to {last}, and both have values for {corrected.coverage:.0%} "
        f"of that time. Their correlation is {corrected.correlation:.3f}. At the height of measurement, the site's "
        f"mean speed is {corrected.concurrent_mean:.2f} m/s in that period and {corrected.mean:.2f} m/s in the long "
        f"term. Cross-validation gives that a standard error of {corrected.uncertainty:.1%}.",
    )
    pictures = [
        picture(
            "Concurrent speeds",
            lambda figure: draw_concurrent(corrected.concurrent, figure.add_subplot()),
            SMALL_PICTURE,
        )
    ]
    if len(corrected.annual_means) > 1:

        def draw(figure: Any) -> None:
            draw_annual_means(corrected.annual_means, corrected.mean, figure.add_subplot())

        pictures.append(picture("The predicted mean speed of each year", draw, SMALL_PICTURE))
    yield side_by_side(*pictures)
    lines = corrected.sectors
    yield tag(
        "p", "Each sector of the reference's direction has its own line: site = intercept + slope \u00d7 reference."
    )
    yield table(
        {
            "Sector": ["All" if np.isnan(centre) else f"{centre:g}\u00b0" for centre in lines["centre"]],
            "Values": [f"{count:,}" for count in lines["n"]],
            "Correlation": [figure_text(each, 3) for each in lines["correlation"]],
            "Slope": [f"{each:.3f}" for each in lines["slope"]],
            "Intercept (m/s)": [f"{each:.2f}" for each in lines["intercept"]],
        }
    )


def _shear(site: Site) -> Iterator[str]:
    heights = site.heights or {}
    yield tag("h3", "Shear")
    yield tag("p", f"{site.stages[-1].remark} The means are over the times at which every height has a speed.")
    yield side_by_side(
        picture(
            "Mean speed by height",
            lambda figure: draw_profile(site.profile, heights, figure.add_subplot()),
            SMALL_PICTURE,
        ),
        table(
            {
                "Height (m)": [f"{height:g}" for height in site.profile],
                "Mean speed (m/s)": list(map(figure_text, site.profile.values())),
            }
        ),
    )


def _sectors(climate: Sectors) -> Iterator[str]:
    yield tag("h3", f"The climate at {climate.height:g} m" if climate.height else "The climate")
    columns = {"Sector": [f"{centre:g}\u00b0" for centre in climate.centres]}
    columns["Frequency"] = [f"{share:.1%}" for share in climate.frequencies]
    family = options_of(climate.fits).family
    for name, values in climate.fits.params.items():
        columns[parameter_heading(climate.fits, name)] = list(map(figure_text, values))
    if np.any(climate.fits.status != "ok"):
        columns["Status"] = list(climate.fits.status)

    def draw(figure: Any) -> None:
        draw_frequencies(climate.centres, climate.frequencies, figure.add_subplot(projection="polar"))

    rose = [picture("The frequency of each sector", draw, (3.8, 3.8))] if len(climate.centres) > 1 else []
    yield side_by_side(*rose, table(columns))
    yield tag(
        "p", f"The distribution is the {family.title}, in m/s. It is calm for {climate.calm:.1%} of the time.", "note"
    )


def site_page(
    name: str, site: Site, steps: Table, found: Yield | None, notices: Sequence[Notice], warnings: Sequence[str]
) -> str:
    """Returns the whole document. `steps` is the site's audit."""
    parts = list(_headline(site, steps, found))
    told = [*(notice for notice in notices if notice.is_warning), *(f"Warning: {each}." for each in warnings)]
    parts += [tag("p", each, "warning") for each in dict.fromkeys(told)]
    parts += _steps(steps, has_curve=found is not None)
    if found and found.uncertainty():
        parts += _uncertainty(found)
    if site.long_term:
        parts += _long_term(site.long_term)
    if site.profile:
        parts += _shear(site)
    parts += _sectors(site.climate)
    read = "".join(tag("li", notice) for notice in notices if not notice.is_warning)
    parts += [tag("h3", "What was read"), f"<ul>{read}</ul>"]
    return page([(name, "\n".join(parts))], [], "Energy yield" if found else "Wind climate")
