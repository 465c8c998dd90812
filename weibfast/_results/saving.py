"""Writing fits and summaries as JSON with a format name, a version and a checksum. docs/architecture.md lists it."""

import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.family import Family
from .._model.options import Options
from .._support.array_labels import Labels
from .._support.atomic_files import FilePath, write_text
from .._support.suffixes import TEXT, format_named_by, suffix_of
from .._support.warning import warn
from .doubts import code_texts
from .rows import PLACES, FitRows, layout_of

FORMAT, VERSION = "weibfast", 3
STORED_NAMES = {"doubts.flags": "doubts"}  # The other fields are stored under the last part of their names.
UNSTORED = "recording.doubts"  # It follows from the doubts.
TOTALS = ("smallest", "largest", "n_calm", "n_missing")


def _listed(values: Any) -> list[Any]:
    """JSON has no NaN or infinity, so those are written as text. Every double reads back exactly."""
    return [value if math.isfinite(value) else repr(value) for value in np.ravel(values).tolist()]


def field_places(family: Family) -> dict[str, int]:
    """Returns the place of every stored field of a row, by its name in a file."""
    names, layout = [*(parameter.name for parameter in family.parameters), "threshold"], layout_of(family)
    return {
        **dict(zip(names, layout.estimates, strict=True)),
        **{f"se_{name}": place for name, place in zip(names, layout.errors, strict=True)},
        **{f"cor_{names[b]}_{names[a]}": place for (a, b), place in layout.correlations.items()},
        **{
            STORED_NAMES.get(name, name.rpartition(".")[2]): place for name, place in PLACES.items() if name != UNSTORED
        },
    }


def _fits_out(options: Options, rows: FitRows) -> dict[str, Any]:
    if type(options.dist) is not str:
        raise TypeError(
            f"a fit of your own distribution, {options.family.title}, cannot be saved, because a saved file holds no "
            "code; keep fit.params, and pass them to Fit.from_params with the distribution"
        )
    fields = {name: _listed(rows.array[..., place]) for name, place in field_places(options.family).items()}
    fields["status"] = np.ravel(rows.status).tolist()
    fields["doubts"] = np.ravel(code_texts(rows)).tolist()
    edges = {"edges": _listed(options.edges)} if options.edges else {}
    return {"dist": options.dist, "source": options.source, "options": options.given(), **edges, "fields": fields}


def checksum(content: Any) -> int:
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())


def write(content: Mapping[str, Any], path: FilePath) -> None:
    if format_named_by(path) not in (None, TEXT, "json"):
        # Programs written for 1.1 save under such names, and `load` reads them, so this is no error.
        warn(f"results are saved as JSON, but {suffix_of(path)} names another format; use .json")
    write_text(path, json.dumps({"format": FORMAT, "version": VERSION, "crc32": checksum(content), "content": content}))


def save_fit(options: Options, row: FitRows, path: FilePath) -> None:
    write({"kind": "fit", **_fits_out(options, row)}, path)


def batch_out(options: Options, rows: FitRows, keys: Mapping[str, NDArray[Any]]) -> dict[str, Any]:
    from .labels import key_out  # which loads the many types that a label can have

    labels = {name: key_out(values) for name, values in keys.items()}
    return {"shape": rows.shape, "keys": labels, **_fits_out(options, rows)}


def save_fits(
    options: Options, rows: FitRows, keys: Mapping[str, NDArray[Any]], labels: Labels | None, path: FilePath
) -> None:
    from .labels import axes_out

    if labels is None:
        write({"kind": "fits", **batch_out(options, rows, keys)}, path)
    else:  # The keys of a map follow from its coordinates.
        write({"kind": "fits", **batch_out(options, rows, {}), "axes": axes_out(labels)}, path)


def save_summary(rules: Mapping[str, Any], summary: Any, path: FilePath) -> None:
    content = {
        "kind": "accumulator",
        "rules": rules,
        "octaves": summary.octaves.tolist(),
        "sums": _listed(summary.sums),
    }
    content |= dict(zip(TOTALS, _listed([getattr(summary, name) for name in TOTALS]), strict=True))
    if levels := summary.levels:
        content["levels"] = {
            "values": _listed(levels.values),
            "counts": _listed(levels.counts),
            "complete": bool(levels.complete),
        }
    write(content, path)
