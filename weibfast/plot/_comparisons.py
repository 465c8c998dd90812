"""Pictures of a comparison study: the ranks of its models, and their parameters along its last key."""

from typing import Any

import numpy as np

from .._inference.compare_groups import GroupComparison
from .._results.attributes import options_of
from .._results.display import capitalised
from .._results.fits import Fits
from .._support.array_types import Floats
from ._style import finish, line, new_axes, plain, points
from ._summaries import label_ticks

MOST_NUMBERED_CELLS = 40  # By eye, a row with more cells than this has no room for their numbers.


def model_names(comparison: GroupComparison) -> dict[str, str]:
    """Returns a short name for each model, which leaves the family out if all have the same."""
    is_one_family = len({fits.dist for fits in comparison.fits.values()}) == 1
    return {label: label.partition(" ")[2] if is_one_family else label for label in comparison.fits}


def group_names(fits: Fits) -> list[str]:
    """Returns each group's labels as one text."""
    if not fits.keys:
        return [""]
    return [", ".join(map(str, labels)) for labels in zip(*fits.keys.values(), strict=True)]


def _ranks_by_model(comparison: GroupComparison, labels: list[str]) -> Floats:
    """Returns the ranks with a row for each of these models and a column for each group."""
    return np.array([comparison["rank"][comparison["model"] == label] for label in labels], float)


def ranks(comparison: GroupComparison, *, ax: Any = None) -> Any:
    """Draws a heat map of each model's rank in each group, with the best mean rank at the top."""
    ax = new_axes(ax)
    labels = comparison.summary()["model"].tolist()
    table = _ranks_by_model(comparison, labels)
    image = ax.imshow(table, cmap="viridis_r", vmin=1, vmax=max(len(labels), 2), aspect="auto")
    if table.shape[1] <= MOST_NUMBERED_CELLS:
        for (row, column), rank in np.ndenumerate(table):
            colour = "white" if rank > 0.45 * len(labels) + 0.6 else "black"  # The colour map darkens near its middle.
            text = f"{rank:g}" if rank > 0 else "-"
            ax.text(column, row, text, ha="center", va="center", fontsize="x-small", color=colour)
    first = next(iter(comparison.fits.values()))
    ax.set_yticks(range(len(labels)), [plain(model_names(comparison)[label]) for label in labels], fontsize="small")
    label_ticks(ax, list(map(plain, group_names(first))), MOST_NUMBERED_CELLS)
    ax.tick_params(axis="x", labelsize="small")
    ax.set_xlabel(plain(", ".join(first.keys)))
    bar = ax.figure.colorbar(image, ax=ax, label=f"Rank by {comparison.by} (1 is best)", pad=0.02)
    bar.ax.invert_yaxis()
    bar.ax.yaxis.get_major_locator().set_params(integer=True)
    return ax


def draw_parameter(comparison: GroupComparison, name: str, groups: Any, ax: Any) -> None:
    """Draws a line for each model through its estimates of one parameter in these groups, along their last key."""
    for index, (label, fits) in enumerate(comparison.fits.items()):
        if name in options_of(fits).estimated:
            values = np.where(fits.status == "ok", fits.params[name], np.nan)[groups]
            style = {**points(index, hollow="white"), **line(index), "linewidth": 1.1}
            ax.plot(values, label=plain(model_names(comparison)[label]), **style)
    key, labels = list(fits.keys.items())[-1]
    label_ticks(ax, [plain(label) for label in labels[groups]])
    finish(ax, plain(key), capitalised(options_of(fits).family.parameter_title(name)))
