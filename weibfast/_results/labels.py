"""Group labels as JSON, and back. A label that JSON has no type for is an object with one key, its kind."""

import math
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from .._support.array_labels import Labels
from .._support.extras import require
from .._support.warning import warn

# These types are saved as their text, from which their constructors rebuild them.
AS_TEXT: dict[str, Any] = {"decimal": Decimal, "uuid": uuid.UUID, "complex": complex}

# Text is saved without its width. NumPy's variable-width strings (T) and structures (V) load as objects.
SAVED_DTYPES = {"U": "U", "S": "S", "T": "object", "V": "object"}
WIDEST_ITEM = 16  # A complex128 has this many bytes. A wider dtype in a file could claim any amount of memory.


def _zone_name(moment: datetime) -> str | None:
    """Returns the name of a moment's time zone, if it has one. zoneinfo calls it the key, and pytz the zone."""
    return getattr(moment.tzinfo, "key", None) or getattr(moment.tzinfo, "zone", None)


def _pandas_out(label: Any) -> Any:
    """Returns the JSON form of a pandas scalar, or None if its type has none of its own."""
    kind = type(label).__name__
    if kind == "Interval":
        return {"interval": [_label_out(label.left), _label_out(label.right), label.closed]}
    if kind == "Period":
        return {"period": [label.ordinal, label.freqstr]}
    if kind == "Timestamp":
        return {"timestamp": [label.isoformat(), _zone_name(label)]}
    return None


def _label_out(label: Any) -> Any:
    """Returns the JSON form of one label. A Timestamp is a datetime, which is a date, so the order matters."""
    if isinstance(label, np.datetime64 | np.timedelta64):
        return {"numpy": [label.dtype.name, int(label.astype(np.int64))]}
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, float) and not math.isfinite(label):
        return {"float": repr(label)}
    if label is None or isinstance(label, str | int | float):
        return label
    if type(label).__module__.startswith("pandas"):
        saved = _pandas_out(label)
        if saved is not None:
            return saved
    if isinstance(label, datetime):
        if zone := _zone_name(label):
            return {"zoned": [label.isoformat(), zone]}
        return {"datetime": label.isoformat()}
    if isinstance(label, date):
        return {"date": label.isoformat()}
    if isinstance(label, time):
        return {"time": label.isoformat()}
    if isinstance(label, timedelta):
        return {"duration": [label.days, label.seconds, label.microseconds]}
    if isinstance(label, bytes):
        return {"bytes": label.hex()}
    if isinstance(label, tuple):
        return {"tuple": list(map(_label_out, label))}
    if isinstance(label, frozenset):
        return {"set": list(map(_label_out, label))}
    for kind, cls in AS_TEXT.items():
        if isinstance(label, cls):
            return {kind: str(label)}
    warn(f"group labels of type {type(label).__name__} are saved as their text, and will load as that")
    return str(label)


def key_out(labels: NDArray[Any]) -> dict[str, Any]:
    """Returns the JSON form of an array of labels, flattened."""
    values = labels.astype(np.int64) if labels.dtype.kind in "mM" else labels
    dtype = SAVED_DTYPES.get(labels.dtype.kind, labels.dtype.name)
    return {"dtype": dtype, "labels": list(map(_label_out, values.flat))}


def _in_zone(moment: datetime, zone: str | None) -> datetime:
    """Returns the moment in the named zone. If this machine lacks the zone, its offset still gives the same clock."""
    with suppress(LookupError):
        return moment.astimezone(ZoneInfo(zone)) if zone else moment
    return moment


def _pandas() -> Any:
    return require("pandas", "grid")


READERS: dict[str, Callable[[Any], Any]] = {
    **AS_TEXT,
    "float": float,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "time": time.fromisoformat,
    "bytes": bytes.fromhex,
    "zoned": lambda parts: _in_zone(datetime.fromisoformat(parts[0]), parts[1]),
    "duration": lambda parts: timedelta(*parts),
    "numpy": lambda parts: np.array(parts[1], np.int64).astype(_dtype_in(parts[0]))[()],
    "tuple": lambda parts: tuple(map(_label_in, parts)),
    "set": lambda parts: frozenset(map(_label_in, parts)),
    "interval": lambda parts: _pandas().Interval(_label_in(parts[0]), _label_in(parts[1]), parts[2]),
    "period": lambda parts: _pandas().Period(ordinal=parts[0], freq=parts[1]),
    "timestamp": lambda parts: _in_zone(_pandas().Timestamp(parts[0]), parts[1]),
}


def _label_in(label: Any) -> Any:
    """Returns the label that `_label_out` saved."""
    if isinstance(label, dict):
        ((kind, content),) = label.items()
        return READERS[kind](content)
    return label


def _dtype_in(name: str) -> np.dtype[Any]:
    dtype = np.dtype(name)
    if dtype.kind not in "OUSbiufcmM" or dtype.itemsize > WIDEST_ITEM:
        raise ValueError(f"keys cannot have the dtype {name!r}")
    return dtype


def key_in(key: Mapping[str, Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Returns the array of labels that `key_out` saved."""
    dtype = _dtype_in(key["dtype"])
    labels = list(map(_label_in, key["labels"]))
    if dtype.kind == "O":
        # `np.array` would unpack labels that are tuples into a further axis.
        return np.fromiter(labels, object, len(labels)).reshape(shape)
    return np.array(labels, dtype).reshape(shape)


def axes_out(labels: Labels) -> dict[str, Any]:
    """Returns the JSON form of a batch's dimensions and coordinates."""
    coords = {}
    for name, (dims, values, attributes) in labels.coords.items():
        about = {str(key): list(map(_label_out, np.ravel(value))) for key, value in attributes.items()}
        coords[str(name)] = {"dims": list(map(str, dims)), "attributes": about, **key_out(values)}
    return {"dims": list(map(str, labels.dims)), "coords": coords, "on_results": labels.on_results}


def axes_in(axes: Mapping[str, Any], shape: tuple[int, ...]) -> Labels:
    """Returns the labels that `axes_out` saved."""
    sizes = dict(zip(axes["dims"], shape, strict=True))
    coords = {}
    for name, saved in axes["coords"].items():
        values = key_in(saved, tuple(sizes[dim] for dim in saved["dims"]))
        lists = {key: list(map(_label_in, items)) for key, items in saved["attributes"].items()}
        attributes = {key: items[0] if len(items) == 1 else items for key, items in lists.items()}
        coords[name] = (tuple(saved["dims"]), values, attributes)
    return Labels(tuple(sizes), coords, bool(axes["on_results"]))
