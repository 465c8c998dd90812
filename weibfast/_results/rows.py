"""The core's output, which is one row of doubles for each fit. Only this folder knows where a field lies in a row."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.codes import DOUBT_FLAGS, STATUSES
from .._core.rows import DOUBT_FIELDS, FIELDS, RECORDING_FIELDS, places
from .._model.family import Family
from .._support.array_types import Floats
from .recording import RecordingDetails

PLACES = {name: place for place, name in enumerate(FIELDS)}
# These are 0 in a row that holds no fit. All other fields are NaN there.
COUNTS = ("n", "n_calm", "n_missing", "n_screened", "iterations")
FLAGS = (*(f"doubts.{name}" for name in DOUBT_FIELDS), "recording.doubts", "recording.calms_apart")
ZERO_WHEN_BLANK = [PLACES[name] for name in (*COUNTS, *FLAGS)]
RECORDING_PLACES = [PLACES[f"recording.{name}"] for name in RECORDING_FIELDS]


class Layout:
    """The places of the fields whose number depends on the family. The threshold follows the family's parameters."""

    def __init__(self, count: int) -> None:
        self.estimates, self.errors, self.correlations, self.width = places(count)


_layouts = cache(Layout)


def layout_of(family: Family) -> Layout:
    return _layouts(len(family.parameters))


def recording_in(array: Floats) -> RecordingDetails:
    """Returns the recordings whose fields lie along the last axis, in the core's order."""
    columns = array.tolist() if array.ndim == 1 else np.moveaxis(array, -1, 0)
    return RecordingDetails(**dict(zip(RECORDING_FIELDS, columns, strict=True)))


def recording_array(recording: RecordingDetails, shape: tuple[int, ...]) -> Floats:
    """Returns a new array that holds a recording for each member of a batch, as the core reads it."""
    array = np.empty((*shape, len(RECORDING_FIELDS)))
    for place, name in enumerate(RECORDING_FIELDS):
        array[..., place] = getattr(recording, name)
    return array


class _Field:
    """A field that every row has. Reading it gives a view, so that it can also be changed in place."""

    def __init__(self, name: str) -> None:
        self.place = PLACES[name]

    def __get__(self, rows: "FitRows", owner: type) -> Floats:
        return rows.array[..., self.place]

    def __set__(self, rows: "FitRows", value: Any) -> None:
        rows.array[..., self.place] = value


class FitRows:
    """The rows of one fit or of a batch, to be read and written by name. _core/rows.pxd describes the fields.

    Other layers hand `array` to the core or to Dask, and never look into it.
    """

    __slots__ = ("_layout", "array", "family")

    loglik = _Field("loglik")
    objective = _Field("objective")
    n = _Field("n")
    n_calm = _Field("n_calm")
    n_missing = _Field("n_missing")
    df = _Field("df")
    n_effective = _Field("n_effective")
    ceiling = _Field("ceiling")
    n_screened = _Field("n_screened")
    doubts = _Field("doubts.flags")
    stray = _Field("doubts.stray")
    outlier = _Field("doubts.outlier")
    stuck_value = _Field("doubts.stuck_value")
    stuck_run = _Field("doubts.stuck_run")
    saturation = _Field("doubts.saturation")

    def __init__(self, family: Family, array: Floats | Sequence[Any]) -> None:
        self.family = family
        self.array = np.asarray(array, np.float64)
        self._layout = layout_of(family)

    @staticmethod
    def blank(family: Family, shape: tuple[int, ...] = (), status: str = "ok") -> "FitRows":
        """Returns rows with no estimate and no data."""
        rows = FitRows(family, np.full(layout_of(family).width, np.nan))
        rows.array[ZERO_WHEN_BLANK] = 0
        rows.set_status(status)
        return FitRows(family, np.tile(rows.array, (*shape, 1))) if shape else rows

    @staticmethod
    def stack(parts: Sequence["FitRows"], axis: int = 0) -> "FitRows":
        """Returns the parts along a new axis of the batch."""
        return FitRows(parts[0].family, np.stack([part.array for part in parts], axis if axis >= 0 else axis - 1))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape[:-1]

    def __getitem__(self, index: Any) -> "FitRows":
        return FitRows(self.family, self.array[(*np.index_exp[index], slice(None))])

    def __setitem__(self, index: Any, rows: "FitRows") -> None:
        self.array[(*np.index_exp[index], slice(None))] = rows.array

    def copy(self) -> "FitRows":
        return FitRows(self.family, self.array.copy())

    def followed_by(self, count: int) -> "FitRows":
        """Returns a copy whose rows have room for this many further numbers, which `appendix` reads."""
        return FitRows(self.family, np.concatenate([self.array, np.zeros((*self.shape, count))], axis=-1))

    @property
    def appendix(self) -> Floats:
        return self.array[..., self._layout.width :]

    @property
    def status(self) -> NDArray[np.str_]:
        return np.array(STATUSES)[self.array[..., PLACES["status"]].astype(np.intp)]

    def has_status(self, status: str) -> NDArray[np.bool_]:
        return self.array[..., PLACES["status"]] == STATUSES.index(status)

    def set_status(self, status: str, where: Any = True) -> None:
        np.copyto(self.array[..., PLACES["status"]], STATUSES.index(status), where=where)

    def _adjacent(self, places: Sequence[int]) -> Floats:
        return self.array[..., places[0] : places[-1] + 1]

    @property
    def estimates(self) -> Floats:
        """A view with the family's parameters and then the threshold along the last axis."""
        return self._adjacent(self._layout.estimates)

    @property
    def standard_errors(self) -> Floats:
        """A view in the order of `estimates`."""
        return self._adjacent(self._layout.errors)

    @property
    def threshold(self) -> Floats:
        """A view of the last estimate."""
        return self.estimates[..., -1]

    def correlation(self, later: int, earlier: int) -> Floats:
        """Returns a view of the correlation between the estimates at two places."""
        return self.array[..., self._layout.correlations[later, earlier]]

    def set_estimate(self, name: str, value: Any) -> None:
        self.estimates[..., -1 if name == "threshold" else self.family.slots[name]] = value

    def forget_standard_errors(self) -> None:
        self.array[..., [*self._layout.errors, *self._layout.correlations.values()]] = np.nan

    def forget_figures_of_doubts(self) -> None:
        """Marks the values that the doubts' sentences quote as unknown."""
        self.stray = self.outlier = self.stuck_value = self.stuck_run = np.nan
        self.saturation = np.where(self.doubts.astype(np.int64) & DOUBT_FLAGS["saturated"], np.nan, 0)

    def forget_criteria(self) -> None:
        self.loglik = np.nan
        self.objective = np.nan

    @property
    def recording(self) -> RecordingDetails:
        return recording_in(self._adjacent(RECORDING_PLACES))

    @recording.setter
    def recording(self, recording: RecordingDetails) -> None:
        for name, place in zip(RECORDING_FIELDS, RECORDING_PLACES, strict=True):
            self.array[..., place] = getattr(recording, name)


def with_doubts(family: Family, doubts: Floats) -> FitRows:
    """Returns a row that holds no fit, but the doubts that the core's `Examine` wrote."""
    row = FitRows.blank(family)
    row.array[[PLACES[f"doubts.{name}"] for name in DOUBT_FIELDS]] = doubts
    return row
