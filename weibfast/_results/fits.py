"""`Fit` and `Fits`."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.codes import STATUSES
from .._model.families import family_named
from .._model.options import Options
from .._model.record_layout import STATUS
from .._model.validation import given_law, parameters
from .._support.arguments import number
from .._support.array_types import Floats
from . import display
from .attributes import Fitted, ReadOnlyDict
from .saving import save_fit, save_fits


def ordered_components(values: Mapping[str, Any]) -> dict[str, Any]:
    """The same law's parameters, with a mixture's lower scale first."""
    if "scale1" not in values:
        return dict(values)
    swapped = {f"{name}{i}": values[f"{name}{3 - i}"] for name in ("shape", "scale") for i in (1, 2)}
    swapped["weight"], swaps = 1 - values["weight"], values["scale1"] > values["scale2"]
    return {name: np.where(swaps, swapped.get(name, value), value) for name, value in values.items()}


class Fit(Fitted[float]):
    """One fitted distribution. It is immutable, picklable and holds no copy of the data."""

    __slots__ = ("_record",)

    def __init__(self, options: Options, record: Sequence[float]) -> None:
        self._options = options
        self._record = record

    @classmethod
    def from_params(cls, dist: str = "weibull", *, threshold: float = 0.0, **params: float) -> "Fit":
        """A distribution with known parameters, such as a wind atlas gives. Its `method` is "given" and `n` is 0."""
        family = family_named(dist)
        values = dict(parameters("from_params", params, family))
        if len(values) < len(family.slots):
            raise ValueError(f"{family.name} needs {' and '.join(family.slots)}")
        values = {name: float(value) for name, value in ordered_components(values).items()}
        record, shift = family.layout.blank("ok"), number("threshold", threshold)
        estimates = [{**family.held, **values}[parameter.name] for parameter in family.parameters]
        for place, value in zip(family.layout.estimates, [*estimates, shift], strict=True):
            record[place] = value
        return cls(given_law(family.name, shift), record)

    def _rows(self) -> Floats:
        return np.array(self._record)

    def _field(self, index: int) -> float:
        return self._record[index]

    def _count(self, index: int) -> int | float:
        value = self._record[index]
        return int(value) if value.is_integer() else value

    @property
    def status(self) -> str:
        """Either "ok", or why the fit should not be trusted."""
        return STATUSES[int(self._record[STATUS])]

    def to_dict(self) -> dict[str, Any]:
        """A flat record: dist, method, the parameters, se_<parameter>, the criteria, the counts and status."""
        return self._columns()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the fit as versioned JSON, for `weibfast.load`."""
        save_fit(self._options, self._record, path)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Fit)
            and self._options == other._options
            and np.array_equal(self._record, other._record, equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash((self._options, *(value for value in self._record if value == value)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Fit, (self._options, self._record)

    def __repr__(self) -> str:
        return display.fit_text(self._options, self._columns())

    def _repr_html_(self) -> str:
        return display.fit_html(self._options, self._columns())


class Fits(Fitted[Floats]):
    """A batch of fits, with `Fit`'s attributes as read-only arrays. Indexing gives a `Fit`, or a smaller batch."""

    __slots__ = ("_keys", "_records")

    def __init__(self, options: Options, records: Floats, keys: Mapping[str, NDArray[Any]] | None = None) -> None:
        self._options = options
        self._records = records
        self._keys = ReadOnlyDict(keys or {})
        for array in (records, *self._keys.values()):
            array.flags.writeable = False

    def _rows(self) -> Floats:
        return self._records

    def _field(self, index: int) -> Floats:
        return self._records[..., index]

    def _count(self, index: int) -> NDArray[Any]:
        values = self._field(index)
        return values.astype(np.int64) if np.all((values == np.floor(values)) & (values < 2**63)) else values

    @property
    def keys(self) -> Mapping[str, NDArray[Any]]:
        """Each key's label for every group, sorted, with missing labels last. Empty after `fit_many`."""
        return self._keys

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch. The shape parameter is `params["shape"]`."""
        return self._records.shape[:-1]

    @property
    def status(self) -> NDArray[np.str_]:
        """Each fit's status, as a string."""
        return np.array(STATUSES)[self._field(STATUS).astype(np.intp)]

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, str):
            raise TypeError("fits are indexed by position or mask, as in fits[fits.keys['group'] == label][0]")
        records = self._records[(*(index if isinstance(index, tuple) else (index,)), slice(None))]
        if records.ndim == 1:
            options, record = self._options, records.tolist()
            if options.threshold not in (0, "fit") and (shift := record[options.layout.threshold]) == shift:
                options = replace(options, threshold=shift)  # a profile's fits each have their own
            return Fit(options, record)
        return Fits(self._options, records, {name: labels[index] for name, labels in self._keys.items()})

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """Flat columns with one row per fit: the keys, then the fields of `Fit.to_dict`."""
        columns = {name: np.broadcast_to(value, self.shape).flatten() for name, value in self._columns().items()}
        return {**display.key_columns(self._keys, columns), **columns}

    def to_pandas(self) -> Any:
        """`to_dict` as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame(self.to_dict())

    def to_polars(self) -> Any:
        """`to_dict` as a polars data frame."""
        return display.polars_frame(self.to_dict())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the fits as versioned JSON, for `weibfast.load`."""
        save_fits(self._options, self._records, self._keys, path)

    def __reduce__(self) -> tuple[Any, ...]:
        return Fits, (self._options, self._records, dict(self._keys))

    def _preview(self) -> tuple[str, dict[str, Any], int]:
        records = self._records.reshape(-1, self._options.layout.width)
        rows = slice(display.PREVIEW_ROWS)
        head = Fits(self._options, records[rows], {name: labels.ravel()[rows] for name, labels in self._keys.items()})
        recording = vars(head.recording) if self._options.recording else {}
        columns = {**head.params, "n": head.n, **recording, "status": head.status}
        title = f"{len(records):,} {display.describe(self._options, plural=len(records) != 1)}"
        return title, {**display.key_columns(head.keys, columns), **columns}, len(records)

    def __repr__(self) -> str:
        return display.table_text(*self._preview())

    def _repr_html_(self) -> str:
        return display.table_html(*self._preview())
