"""The page of a comparison study: the mean ranks, the usual pictures, and the whole table."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from .. import plot
from .._fitting.groups import GroupedRecord
from .._fitting.keys import find_groups
from .._inference.compare_groups import GroupComparison
from .._inference.rankings import SHOWN_DIGITS, note_on_winner
from .._results.attributes import options_of
from .._results.display import cell
from .._results.fits import doubt_sentences
from .._results.table import shown_columns
from ..plot._comparisons import draw_parameter, group_names, model_names
from ..plot._style import line, plain
from ._page import page, picture, table, tag

Study = tuple[str, GroupedRecord, GroupComparison, str | None]  # A title, the values, their ranking and their unit.
Members = Sequence[int]  # The numbers of the groups that differ only in their last key.

# These are rules of thumb, chosen for how the page looks and how long it takes to draw.
PAGE_WIDTH = 10  # in inches
PANELS_ACROSS = 3
PANEL_HEIGHT = 2.3
LEGEND_COLUMNS = 5
LEGEND_LINE_HEIGHT = 0.22
MOST_HISTOGRAMS = 120
MEASURES = (
    "RMSE, relative RMSE, MAE, MAPE (in percent) and R2 compare the fitted probabilities with the relative frequencies "
    "of classes {width:g} wide, from 0 to the highest speed. Chi-square has cells of about equal count. The power "
    "error is the fitted mean power density over the measured, less 1. KS and AD compare the distribution functions. "
    "Every measure favours the method that minimises it."
)


def _legend(figure: Any, ax: Any) -> None:
    figure.legend(
        *ax.get_legend_handles_labels(),
        loc="outside lower center",
        ncols=LEGEND_COLUMNS,
        frameon=False,
        handlelength=3.5,
    )


def _legend_height(comparison: GroupComparison) -> float:
    return LEGEND_LINE_HEIGHT * (math.ceil(len(comparison.fits) / LEGEND_COLUMNS) + 1)


def _draw_histograms(study: Study, members: Members, figure: Any) -> None:
    _, record, comparison, unit = study
    names = group_names(next(iter(comparison.fits.values())))
    across = min(PANELS_ACROSS, len(members))
    axes = figure.subplots(math.ceil(len(members) / across), across, squeeze=False).ravel()
    for ax in axes[len(members) :]:
        ax.set_visible(False)
    short_names = list(model_names(comparison).values())
    for ax, group in zip(axes, members, strict=False):
        ax.set_title(plain(names[group]), loc="left", fontsize="medium")
        count = len(comparison) // len(names)
        fits = {options_of(fit).label: fit for fit in map(comparison.fit, range(group * count, (group + 1) * count))}
        # Each model keeps its own line in every panel, whatever its rank there and whichever others failed.
        drawn = {index: fits[label] for index, label in enumerate(comparison.fits) if fits[label].status == "ok"}
        if drawn:
            labels = [short_names[index] for index in drawn]
            plot.histogram(list(drawn.values()), record.series(group)[0], labels=labels, unit=unit, ax=ax)
            ax.get_legend().remove()
            for index, curve in zip(drawn, ax.lines, strict=False):
                curve.set(**{**line(index), "linewidth": 1.1})
    _legend(figure, max(axes, key=lambda ax: len(ax.lines)))


def _draw_parameters(comparison: GroupComparison, names: Sequence[str], members: Members, figure: Any) -> None:
    axes = figure.subplots(1, len(names), squeeze=False)[0]
    for name, ax in zip(names, axes, strict=True):
        draw_parameter(comparison, name, members, ax)
    _legend(figure, axes[0])


def _sets_of_groups(record: GroupedRecord) -> list[tuple[str, Members]]:
    """Returns the title and the members of each set of groups that differ only in their last key."""
    other_keys = dict(list(record.keys.items())[:-1])
    if not other_keys:
        return [("", range(record.count))]
    sets = [members.tolist() for members in find_groups(other_keys, record.count).positions()]
    return [(", ".join(f"{key} {labels[each[0]]}" for key, labels in other_keys.items()), each) for each in sets]


def _pictures(study: Study) -> Iterator[str]:
    _, record, comparison, _ = study
    models = [options_of(fits) for fits in comparison.fits.values()]
    # The parameters of different families do not mean the same, so only one family's are drawn together.
    parameters = models[0].estimated if len({model.dist for model in models}) == 1 else ()
    n_drawn = 0
    for title, members in _sets_of_groups(record):
        if n_drawn + len(members) > MOST_HISTOGRAMS:
            yield tag("p", f"Only the first {n_drawn} groups are drawn. Choose others with --where.", "note")
            return
        n_drawn += len(members)
        yield tag("h3", f"Histograms and parameters: {title}" if title else "Histograms and parameters")
        panel_height = PANEL_HEIGHT if len(members) >= PANELS_ACROSS else 2 * PANEL_HEIGHT
        height = panel_height * math.ceil(len(members) / PANELS_ACROSS) + _legend_height(comparison)
        yield picture("Histograms with each model", partial(_draw_histograms, study, members), (PAGE_WIDTH, height))
        if parameters and len(members) > 1:
            draw = partial(_draw_parameters, comparison, parameters, members)
            yield picture("Each model's parameters", draw, (PAGE_WIDTH, 3.6 + _legend_height(comparison)))


def _as_table(columns: Any) -> str:
    return table({name: [cell(value, SHOWN_DIGITS) for value in values] for name, values in columns.items()})


def _section(study: Study, class_width: float) -> Iterator[str]:
    _, record, comparison, _ = study
    summary = comparison.summary()
    best = summary[0]
    if best["ranked"]:
        opening = (
            f"By {comparison.by}, {best['model']} has the best mean rank, {best['mean_rank']:.3g} among {len(summary)} "
            f"models. It comes first in {best['wins']:,} of {record.count:,} groups."
        )
        yield tag("p", " ".join([opening, *note_on_winner(summary["method"], comparison.by)]), "opening")
    for code, sentence in doubt_sentences(next(iter(comparison.fits.values()))).items():
        if code != "autocorrelated":
            yield tag("p", f"Warning: {sentence}.", "warning")
    yield tag("h3", "Mean ranks")
    yield _as_table(shown_columns(summary))
    if record.count > 1:
        height = 1.6 + 0.24 * len(summary)
        yield picture("Ranks", lambda figure: plot.ranks(comparison, ax=figure.subplots()), (PAGE_WIDTH, height))
    yield from _pictures(study)
    yield tag("h3", "Every fit")
    yield tag("p", MEASURES.format(width=class_width), "note")
    yield _as_table(shown_columns(comparison))


def comparison_page(studies: Sequence[Study], class_width: float) -> str:
    """Returns the HTML document for the comparisons of one or more columns."""
    sections = [(study[0], "\n".join(_section(study, class_width))) for study in studies]
    return page(sections, [], "Comparison of models")
