"""Laying out many series for the core, as offsets into the caller's own memory."""

import math
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.batch import Plan, Worker, is_native
from .._support.array_types import Floats, Indices
from .._support.threads import share
from .arrays import as_native

# values, their starts, weights, their starts, lengths
Arrays = tuple[NDArray[Any], Indices, NDArray[Any] | None, Indices | None, Indices | None]

CONVERTED_VALUES = 1 << 16  # converted at a time, where the core cannot read the input as it is
PIECES_PER_WORKER = 16


def _starts(array: NDArray[Any]) -> Indices:
    """The byte offset of each series along the last axis, in C order."""
    starts = np.zeros(1, np.intp)
    for length, stride in zip(array.shape[:-1], array.strides[:-1], strict=True):
        starts = np.add.outer(starts, np.arange(length, dtype=np.intp) * stride).ravel()
    return starts


def _reader(array: NDArray[Any]) -> Callable[[slice], tuple[NDArray[Any], Indices]]:
    if is_native(array):
        starts = _starts(array)
        return lambda rows: (array, starts[rows])

    def converted(rows: slice) -> tuple[NDArray[Any], Indices]:
        block = as_native(array[np.unravel_index(np.arange(rows.start, rows.stop), array.shape[:-1])])
        return block, _starts(block)

    return converted


def _run(
    plan: Plan, count: int, layout: Callable[[slice], Arrays], workers: int, most: int, out: Floats | None
) -> Floats:
    records = np.empty((count, plan.width)) if out is None else out.reshape(count, out.shape[-1])
    size = max(1, min(most, count if workers == 1 else math.ceil(count / (PIECES_PER_WORKER * workers))))

    def job(pieces: Iterator[slice], stop: threading.Event) -> None:
        worker = Worker()
        for rows in pieces:
            arrays, piece, done = layout(rows), records[rows], 0
            while done < len(piece) and not stop.is_set():
                done = worker.run(plan, *arrays, piece, done)

    share(job, (slice(first, min(first + size, count)) for first in range(0, count, size)), workers)
    return records


def run_rows(
    plan: Plan, values: NDArray[Any], weights: NDArray[Any] | None = None, workers: int = 1, out: Floats | None = None
) -> Floats:
    """A record for each series along the last of two or more axes. Weights have the same shape.

    A plan that reads its rows, or writes something other than records, is given them as `out`.
    """
    count = math.prod(values.shape[:-1])
    read_values, read_weights = _reader(values), None if weights is None else _reader(weights)
    native = is_native(values) and (weights is None or is_native(weights))

    def layout(rows: slice) -> Arrays:
        counts, count_starts = read_weights(rows) if read_weights else (None, None)
        return (*read_values(rows), counts, count_starts, None)

    most = count if native else max(8, CONVERTED_VALUES // max(values.shape[-1], 1))
    records = _run(plan, count, layout, workers, most, out)
    return records.reshape(*values.shape[:-1], records.shape[-1])


def run_groups(
    plan: Plan, values: Floats, weights: Floats | None, lengths: Indices, workers: int = 1, out: Floats | None = None
) -> Floats:
    """The same for series that lie end to end in native `values`."""
    firsts = np.cumsum(lengths) - lengths
    starts, weight_starts = (firsts * (0 if each is None else each.strides[0]) for each in (values, weights))

    def layout(rows: slice) -> Arrays:
        return values, starts[rows], weights, weight_starts[rows], lengths[rows]

    return _run(plan, len(lengths), layout, workers, len(lengths), out)
