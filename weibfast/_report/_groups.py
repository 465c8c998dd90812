"""Parameters by month and by direction."""

from calendar import month_abbr
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import plot, wind
from .._fitting.directions import DirectedRecord, fit_sectors
from .._fitting.groups import GroupedRecord, fit_grouped
from .._fitting.keys import find_groups
from .._results.attributes import calm_edge, options_of, rows_of
from .._results.doubts import warn_of
from .._results.fits import Fits, warn_of_doubts
from .._support.array_types import Floats
from ._page import picture, side_by_side, table, tag
from ._study import Settings, Study, figure_text, parameter_heading, range_text


def _by_group(
    name: str,
    labels: Sequence[str],
    speeds: Sequence[Floats],
    fits: Fits,
    settings: Settings,
    extra: Mapping[str, Any],
) -> tuple[str, str]:
    """Returns a picture and a table of each group's parameters. The `extra` columns follow the labels."""
    model = options_of(fits)
    fits = Fits(model, rows_of(fits).array, {name: np.array(labels)})
    warn_of_doubts(fits)
    intervals = [settings.intervals(fit, values) for fit, values in zip(fits, speeds, strict=True)]
    columns: dict[str, Any] = {name: labels, **extra, "Values": [f"{n:,}" for n in fits.n]}
    ends = {}
    for parameter in model.estimated:
        ends[parameter] = np.array([each.get(parameter, (np.nan, np.nan)) for each in intervals])
        heading = parameter_heading(fits, parameter)
        columns[heading] = list(map(figure_text, fits.params[parameter]))
        columns[f"{heading}, 95%"] = [range_text(*pair) for pair in ends[parameter]]

    def draw(figure: Any) -> None:
        for parameter, ax in zip(ends, figure.subplots(1, len(ends), squeeze=False)[0], strict=True):
            plot.parameters(fits, parameter, intervals=ends[parameter].T, ax=ax)

    if np.any(fits.status != "ok"):
        columns["Status"] = fits.status
    return picture(f"Parameters by {name.lower()}", draw, (10, 3.1)), table(columns)


def by_month(study: Study) -> Iterator[str]:
    """Yields the parameters of each calendar month, pooled over the years."""
    record = study.record
    settings = study.settings
    yield tag("h3", "By month")
    months = [] if record.month is None else [month for month in range(1, 13) if month in record.month]
    if not months:
        yield tag("p", f"Left out: {record.absent.get('time', 'no row has a time')}.")
        return
    grouped = GroupedRecord.of(find_groups(record.month, len(record.speed)), record.speed, None, settings.workers)
    fits = fit_grouped(options_of(study.fit), grouped)[: len(months)]  # Any rows without a month come last.
    speeds = [grouped.series(group)[0] for group in range(len(months))]
    yield from _by_group("Month", [month_abbr[month] for month in months], speeds, fits, settings, {})


def by_direction(study: Study) -> Iterator[str]:
    """Yields the wind rose, and the frequency and parameters of each sector."""
    record = study.record
    settings = study.settings
    model = options_of(study.fit)
    calm = max(calm_edge(study.fit), 0)
    yield tag("h3", "By direction")
    if record.direction is None or np.isnan(record.direction[record.speed > calm]).all():
        yield tag("p", f"Left out: {record.absent.get('direction', 'no row has a direction')}.")
        return
    count = settings.sectors
    # Calms have no direction, so a sector holds a sample that is truncated at the calm limit.
    allows_for_calms = model.method == "mle" and model.calm_policy != "drop"
    above_calm = replace(model, calm=max(model.calm, 0), calm_policy="truncate" if allows_for_calms else "drop")
    directed = DirectedRecord.of(record.speed, record.direction, count, None, above_calm, settings.sector_offset)
    fits, found = fit_sectors(above_calm, directed, settings.workers)
    warn_of({code: f"in the fits by direction, {text}" for code, text in found.doubts.items()})
    speeds = [values for values, _ in directed.split(calm)][:-1]  # The last group belongs to no sector.

    def draw(figure: Any) -> None:
        ax = figure.add_subplot(projection="polar")
        wind.rose(
            record.speed,
            record.direction,
            sectors=count,
            sector_offset=directed.offset,
            calm=calm,
            unit=record.unit,
            ax=ax,
        )
        ax.legend(
            title=ax.get_legend().get_title().get_text(),
            loc="upper center",
            bbox_to_anchor=(0.5, -0.1),
            ncols=3,
            frameon=False,
            fontsize="small",
        )

    shares = {"Frequency": [f"{share:.1%}" for share in found.frequencies]}
    labels = [f"{centre:g}\u00b0" for centre in directed.centres]
    parameters, listed = _by_group("Sector", labels, speeds, fits, settings, shares)
    yield side_by_side(picture("Wind rose", draw, (4.6, 4.4)), listed)
    yield parameters
    prevailing = int(found.frequencies.argmax())
    share = found.frequencies[prevailing]
    study.findings.append(f"It blows most often from {labels[prevailing]}, {share:.0%} of the time.")
    note = "Calms have no direction, so they are left out here."
    if found.undirected:
        note += f" So are {found.undirected:,} other speeds that have none."
    if allows_for_calms:
        note += " The fits allow for the missing calms."
    yield tag("p", note, "note")
