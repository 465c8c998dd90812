"""Reading what `_storage` wrote, in every version that has been released."""

import json
import os
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.plans.bin_summary import PAGE_SHAPE
from .._fitting.accumulator import Accumulator, Summary
from .._model.options import Options
from .._model.record_layout import FIELDS
from .._model.validation import validate
from .._support.arguments import choose, number
from .._support.array_types import Floats
from .._support.atomic_files import FilePath
from .._support.errors import STATUSES
from .fits import Fit, Fits
from .saving import FORMAT, TOTALS, VERSION, checksum


def _floats(values: Any) -> Floats:
    return np.array([float(value) for value in values], np.float64)


def _label_in(label: Any) -> Any:
    if isinstance(label, dict):
        ((kind, text),) = label.items()
        readers: dict[str, Any] = {"date": date.fromisoformat, "datetime": datetime.fromisoformat, "float": float}
        return readers[kind](text)
    return label


def _key_in(key: Mapping[str, Any], shape: tuple[int, ...]) -> NDArray[Any]:
    dtype = np.dtype(key["dtype"])
    if dtype.kind not in "OUbiufmM" or dtype.itemsize > 16:
        raise ValueError(f"keys cannot have the dtype {key['dtype']!r}")
    return np.array(list(map(_label_in, key["labels"])), dtype).reshape(shape)


def _fits_in(content: Mapping[str, Any], shape: tuple[int, ...]) -> tuple[Options, Floats]:
    source = choose("source", content["source"], ("values", "classes", "intervals", "parameters"))
    if source == "parameters":
        shift = number("threshold", content["options"].get("threshold", 0.0))
        options = Options(validate(content["dist"], {}).dist, "given", threshold=shift, source=source)
    else:
        options = validate(content["dist"], content["options"], source)
    fields = {**content["fields"], "status": [STATUSES.index(name) for name in content["fields"]["status"]]}
    return options, np.stack([_floats(fields[name]).reshape(shape) for name in FIELDS], axis=-1)


def _accumulator_in(content: Mapping[str, Any]) -> Accumulator:
    octaves = np.array(content["octaves"], np.intp).reshape(-1)
    sums = _floats(content["sums"]).reshape(len(octaves), *PAGE_SHAPE)
    totals = _floats(content[name] for name in TOTALS).tolist()
    if np.any(np.diff(octaves) <= 0) or np.any((octaves < -1023) | (octaves > 1023)):
        raise ValueError("the octaves are out of order or range")
    if not (np.all(np.abs(sums) <= sums[..., :1] * (1 + 1e-9)) and all(total >= 0 for total in totals)):
        raise ValueError("the sums are not those of any sample")
    return Accumulator(**content["rules"])._add(Summary(octaves, sums, *totals))


def _restore(content: Mapping[str, Any]) -> Fit | Fits | Accumulator:
    kind = choose("kind", content["kind"], ("fit", "fits", "accumulator"))
    if kind == "accumulator":
        return _accumulator_in(content)
    shape = tuple(content["shape"]) if kind == "fits" else ()
    options, records = _fits_in(content, shape)
    if not shape:
        return Fit(options, records.tolist())
    return Fits(options, records, {name: _key_in(key, shape) for name, key in content["keys"].items()})


def load(path: FilePath) -> Any:
    """The `Fit`, `Fits` or `Accumulator` that `save` wrote. Nothing in the file is run.

    Raises ValueError for a file that is cut short, damaged, or from a newer weibfast.
    """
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
        return _restore(saved["content"])
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
        raise ValueError(f"{name} is damaged ({type(error).__name__}: {error}); save it again") from None
