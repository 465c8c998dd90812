"""`Fit` and `Fits`."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core.codes import STATUSES
from .._model.families import family_named
from .._model.options import Options
from .._model.validation import parameters
from .._support.arguments import number
from .._support.array_labels import Labels
from .._support.array_types import Floats
from .._support.plain_values import plain_record
from . import display
from .attributes import Fitted, ReadOnlyDict, labels_of, options_of, rows_of, with_labels
from .doubts import QUIET_FLAGS, code_texts, codes_in, masks, sentences, warn_of
from .given import given_rows, parameter_maps
from .rows import PLACES, FitRows
from .saving import save_fit, save_fits

_STATUS = PLACES["status"]
_DOUBTS = PLACES["doubts.flags"]
_CALMS_APART = PLACES["recording.calms_apart"]


class Fit(Fitted[float]):
    """One fitted distribution. It is immutable, picklable and holds no copy of the data."""

    __slots__ = ("_row",)

    def __init__(self, options: Options, row: Sequence[float]) -> None:
        # A fit whose calms were set apart is a truncated fit in every way, and its options say so.
        self._options = options.with_calm_policy("truncate") if row[_CALMS_APART] else options
        self._row = row

    @classmethod
    def from_params(cls, dist: str = "weibull", *, threshold: float = 0.0, **params: float) -> "Fit":
        """A distribution with known parameters, such as a wind atlas gives. Its `method` is "given" and `n` is 0."""
        shift = number("threshold", threshold)
        values = dict(parameters("from_params", params, family_named(dist)))
        options, row = given_rows(dist, {**values, "threshold": shift})
        return cls(options, row.array.tolist())

    def _rows(self) -> FitRows:
        return FitRows(self._options.family, self._row)

    def _field(self, index: int) -> float:
        return self._row[index]

    def _count(self, index: int) -> int | float:
        value = self._row[index]
        return int(value) if value.is_integer() else value

    @property
    def status(self) -> str:
        """Either "ok", or why the solver did not find what it was asked for."""
        return STATUSES[int(self._row[PLACES["status"]])]

    @property
    def doubts(self) -> Mapping[str, str]:
        """The reasons not to trust the fit: for each code, a sentence with the figures and the way out."""
        return ReadOnlyDict(sentences(self._rows()))

    def to_dict(self, *, strict_json: bool = False) -> dict[str, Any]:
        """A flat dict: dist, method, the parameters, se_<parameter>, the criteria, the counts, status and doubts.

        "doubts" holds the codes, separated by spaces. `strict_json` gives None for NaN and the infinities.
        """
        record = {**self._columns(), "doubts": " ".join(codes_in(self._field(PLACES["doubts.flags"])))}
        return plain_record(record) if strict_json else record

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the fit as versioned JSON, for `weibfast.load`."""
        save_fit(self._options, self._rows(), path)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Fit)
            and self._options == other._options
            and np.array_equal(self._row, other._row, equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash((self._options, *(value for value in self._row if value == value)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Fit, (self._options, self._row)

    def _shown(self) -> dict[str, Any]:
        return {**self._columns(), "saturation": self._field(PLACES["doubts.saturation"])}

    def __repr__(self) -> str:
        return display.fit_text(self._options, self._shown(), self.doubts)

    def _repr_html_(self) -> str:
        return display.fit_html(self._options, self._shown(), self.doubts)


class Fits(Fitted[Floats]):
    """A batch of fits, with `Fit`'s attributes as read-only arrays. Indexing gives a `Fit`, or a smaller batch.

    A batch that was made from xarray's objects pairs itself with a DataArray by label. One from `grid.to_fits` or
    `from_params` is a map, and gives its own figures as DataArrays too.
    """

    __slots__ = ("_array", "_keys", "_labels")

    def __init__(
        self,
        options: Options,
        array: Floats,
        keys: Mapping[str, NDArray[Any]] | None = None,
        labels: Labels | None = None,
    ) -> None:
        self._options = options
        self._array = array
        self._labels = labels
        self._keys = ReadOnlyDict(labels.keys(self.shape) if labels and labels.on_results else keys or {})
        for each in (array, *self._keys.values()):
            each.flags.writeable = False

    @classmethod
    def from_params(cls, dist: str = "weibull", *, threshold: ArrayLike = 0.0, **params: ArrayLike) -> "Fits":
        """Returns distributions with known parameters, such as a wind atlas's maps of k (`shape`) and A (`scale`).

        The arrays are broadcast, and DataArrays are paired by label. A cell with a missing parameter is "empty".
        """
        values, labels = parameter_maps(dist, params, threshold)
        options, rows = given_rows(dist, values)
        return cls(options, rows.array, labels=labels)

    def _rows(self) -> FitRows:
        return FitRows(self._options.family, self._array)

    def _field(self, index: int) -> Floats:
        return self._array[..., index]

    def _count(self, index: int) -> NDArray[Any]:
        values = self._field(index)
        are_whole = np.all((values == np.floor(values)) & (values < 2**63))
        return with_labels(self, values.astype(np.int64) if are_whole else values)

    @property
    def keys(self) -> Mapping[str, NDArray[Any]]:
        """Each key's label for every group, sorted, with missing labels last. Empty after `fit_many`."""
        return self._keys

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch. The shape parameter is `params["shape"]`."""
        return self._array.shape[:-1]

    @property
    def status(self) -> NDArray[np.str_]:
        """Each fit's status, as a string."""
        return with_labels(self, self._rows().status)

    @property
    def doubts(self) -> Mapping[str, NDArray[np.bool_]]:
        """For the code of each doubt that occurs, which fits have it. Index a fit for its sentences."""
        return ReadOnlyDict({code: with_labels(self, mask) for code, mask in masks(self._rows()).items()})

    def __len__(self) -> int:
        return len(self._array)

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, str):
            raise TypeError("fits are indexed by position or mask, as in fits[fits.keys['group'] == label][0]")
        rows = self._rows()[index]
        keys = {name: labels[index] for name, labels in self._keys.items()}
        return self._part(rows, keys, self._labels.after(index) if self._labels and rows.shape else None)

    def sel(self, method: str | None = None, **labels: Any) -> Any:
        """Returns the fit or the smaller batch at these labels, as xarray's method of this name does."""
        if not self._labels:
            raise TypeError("these fits have no xarray labels; index them by position or mask")
        chosen = self._labels.attach(self._array, "field").sel(labels, method=method)
        rows = FitRows(self._options.family, chosen.transpose(..., "field").values)
        dims = tuple(dim for dim in chosen.dims if dim != "field")
        return self._part(rows, {}, Labels.of(chosen, dims, self._labels.on_results))

    def _part(self, rows: FitRows, keys: Mapping[str, NDArray[Any]], labels: Labels | None) -> Any:
        if rows.shape:
            return Fits(self._options, rows.array, keys, labels)
        options = self._options
        if options.known_threshold and not np.isnan(rows.threshold):  # The fits of a profile each have their own.
            options = replace(options, threshold=float(rows.threshold))
        return Fit(options, rows.array.tolist())

    def to_dict(self, *, strict_json: bool = False) -> dict[str, Any]:
        """Flat columns with one row per fit: the keys, then the fields of `Fit.to_dict`.

        `strict_json` gives None for NaN and infinities, and lists for arrays, as strict JSON needs.
        """
        fields = {**self._columns(), "doubts": code_texts(self._rows())}
        columns = {name: np.broadcast_to(value, self.shape).flatten() for name, value in fields.items()}
        keys = {name: labels.ravel() for name, labels in self._keys.items()}
        record = {**display.key_columns(keys, columns), **columns}
        return plain_record(record) if strict_json else record

    def to_pandas(self) -> Any:
        """`to_dict` as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame(self.to_dict())

    def to_polars(self) -> Any:
        """`to_dict` as a polars data frame."""
        return display.polars_frame(self.to_dict())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the fits as versioned JSON, for `weibfast.load`."""
        save_fits(self._options, self._rows(), self._keys, self._labels, path)

    def __reduce__(self) -> tuple[Any, ...]:
        return Fits, (self._options, self._array, dict(self._keys), self._labels)

    def _preview(self) -> tuple[str, dict[str, Any], int]:
        array = self._array.reshape(-1, self._array.shape[-1])
        rows = slice(display.PREVIEW_ROWS)
        head = Fits(self._options, array[rows], {name: labels.flat[rows] for name, labels in self._keys.items()})
        recording = vars(head.recording) if self._options.recording else {}
        columns = {**head.params, "n": head.n, **recording, "status": head.status}
        if self.doubts:
            columns["doubts"] = code_texts(head._rows())
        title = f"{len(array):,} {display.describe(self._options, plural=len(array) != 1)}"
        return title, {**display.key_columns(head.keys, columns), **columns}, len(array)

    def __repr__(self) -> str:
        return display.table_text(*self._preview())

    def _repr_html_(self) -> str:
        return display.table_html(*self._preview())


def result_of(options: Options, rows: FitRows, keys: Mapping[str, NDArray[Any]] | None = None) -> Any:
    """Returns a `Fit` for a single row, and `Fits` for a batch, whose rows can then no longer be changed."""
    return Fits(options, rows.array, keys) if rows.shape else Fit(options, rows.array.tolist())


def result_like(fit: Fit | Fits, options: Options, rows: FitRows) -> Any:
    """Returns these rows as a result with the keys and labels of another."""
    return Fits(options, rows.array, fit.keys, labels_of(fit)) if isinstance(fit, Fits) else result_of(options, rows)


def with_plain_figures(fit: Any) -> Any:
    """Returns the same result, but one that gives its figures as plain arrays even if it is a map."""
    labels = labels_of(fit)
    if not (labels and labels.on_results):
        return fit
    return Fits(options_of(fit), rows_of(fit).array, fit.keys, replace(labels, on_results=False))


def doubt_sentences(result: Fit | Fits) -> dict[str, str]:
    """Returns a sentence for each doubt of a fit. Those of a batch say which series they concern."""
    return sentences(rows_of(result), result.keys if isinstance(result, Fits) else None)


def warn_of_doubts(result: Fit | Fits) -> None:
    warn_of(doubt_sentences(result))


def needs_no_word(options: Options, row: Sequence[float]) -> bool:
    """Returns whether a fit calls for no error and no warning. Asking this first keeps a single fit quick."""
    return not row[_STATUS] and row[_DOUBTS] in QUIET_FLAGS and options.nan_policy == "omit"
