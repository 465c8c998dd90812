"""Reading what `saving` wrote, in every version that has been released."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.codes import STATUSES
from .._core.rows import FEWEST_TRUSTED
from .._model.options import Options
from .._model.validation import given_law, validate
from .._support.arguments import choose, number
from .._support.array_types import Floats
from .._support.atomic_files import FilePath
from .doubts import FLAGS, flags_of
from .fits import Fit, Fits, result_of
from .labels import axes_in, key_in
from .rows import FitRows
from .saving import FORMAT, VERSION, checksum, field_places

# These doubts belong to the recording, and pass to a refit that takes the recording over.
DOUBTS_OF_RECORDING = flags_of(["mixed_steps", "uneven_steps", "zeros_as_data"])


def floats_in(values: Any) -> Floats:
    return np.array([float(value) for value in values], np.float64)


def _fields_from_version_1(fields: Mapping[str, Any], options: Options) -> dict[str, Any]:
    """Returns the fields as version 2 has them.

    Version 1 called every family's two parameters shape and scale, and its options held all of the recording.
    """
    added = dict.fromkeys(["offset", "limit", "df", "n_effective", "ceiling"], np.nan)
    added |= {"resolution": options.resolution or np.nan, "calm": options.calm or np.nan, "doubts": 0.0}
    renamed = {**fields, **{name: [value] * len(fields["n"]) for name, value in added.items()}}
    old = [*("scale" if parameter.locates else "shape" for parameter in options.family.parameters), "threshold"]
    new = [*(parameter.name for parameter in options.family.parameters), "threshold"]
    for a in range(3):
        renamed[new[a]] = fields[old[a]]
        renamed[f"se_{new[a]}"] = fields[f"se_{old[a]}"]
        for b in range(a):
            pair = sorted((old[a], old[b]), key=("shape", "scale", "threshold").index)
            renamed[f"cor_{new[b]}_{new[a]}"] = fields[f"cor_{'_'.join(pair)}"]
    return renamed


def _fields_from_version_2(fields: Mapping[str, Any], options: Options) -> dict[str, Any]:
    """Returns the fields with every doubt among the flags. Version 2 left two to be told from `stray` and `n`."""
    flags = floats_in(fields["doubts"]).astype(np.int64)
    flags[floats_in(fields["stray"]) != 0] |= FLAGS["tiny_values"]
    if options.source == "values":
        # Weights that are shares add up to 1, and the file does not say whether there were any.
        flags[np.isin(floats_in(fields["n"]), range(2, FEWEST_TRUSTED))] |= FLAGS["too_few"]
    flags[np.isnan(floats_in(fields[options.family.parameters[0].name]))] = 0
    added = ("n_screened", "outlier", "stuck_value", "stuck_run", "saturation", "calms_apart")
    return {**fields, "doubts": flags, **dict.fromkeys(added, np.zeros(len(flags)))}


def _rows_in(content: Mapping[str, Any], shape: tuple[int, ...], version: int) -> tuple[Options, FitRows]:
    source = choose("source", content["source"], ("values", "classes", "intervals", "parameters"))
    if source == "parameters":
        options = given_law(content["dist"], number("threshold", content["options"].get("threshold", 0.0)))
    else:
        options = validate(content["dist"], content["options"], source)
    if "edges" in content:
        options = replace(options, edges=tuple(floats_in(content["edges"]).tolist()))
    fields = {**content["fields"], "status": [STATUSES.index(name) for name in content["fields"]["status"]]}
    if version == 1:
        fields = _fields_from_version_1(fields, options)
    if version <= 2:
        fields = _fields_from_version_2(fields, options)
    else:
        fields["doubts"] = [flags_of(codes.split()) for codes in fields["doubts"]]
    columns = {place: floats_in(fields[name]).reshape(shape) for name, place in field_places(options.family).items()}
    rows = FitRows.blank(options.family, shape)
    for place, column in columns.items():
        rows.array[..., place] = column
    rows.recording = replace(rows.recording, doubts=rows.doubts.astype(np.int64) & DOUBTS_OF_RECORDING)
    return options, rows


def fit_in(content: Mapping[str, Any], version: int) -> Fit:
    return result_of(*_rows_in(content, (), version))


def fits_in(content: Mapping[str, Any], version: int) -> Fits:
    if not (shape := tuple(content["shape"])):
        raise ValueError("a batch needs an axis")
    keys = {name: key_in(key, shape) for name, key in content["keys"].items()}
    options, rows = _rows_in(content, shape, version)
    return Fits(options, rows.array, keys, axes_in(content["axes"], shape) if "axes" in content else None)


def read_saved(path: FilePath, readers: Mapping[str, Callable[[Mapping[str, Any], int], Any]]) -> Any:
    """`readers` restore each kind from its content and version."""
    name = os.fspath(path)
    with open(path, "rb") as file:
        head = file.read(4096)
        if not head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
            raise ValueError(f"{name} is {'not a file that weibfast saved' if head else 'empty'}")
        try:
            saved = json.loads(head + file.read())
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{name} is truncated or damaged ({error}); save it again") from None
    if saved.get("format") != FORMAT or type(saved.get("version")) is not int:
        raise ValueError(f"{name} is not a file that weibfast saved")
    if saved["version"] > VERSION:
        raise ValueError(
            f"{name} has format version {saved['version']}, which is newer than this weibfast reads ({VERSION}); "
            "upgrade weibfast"
        )
    try:
        if saved["crc32"] != checksum(saved["content"]):
            raise ValueError("its checksum does not match")
        return readers[choose("kind", saved["content"]["kind"], readers)](saved["content"], saved["version"])
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError) as error:
        raise ValueError(f"{name} is damaged ({type(error).__name__}: {error}); save it again") from None
