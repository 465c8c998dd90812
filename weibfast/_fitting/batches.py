"""Laying out many series for the core, as offsets into the caller's own memory."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.batch import Plan, StopFlag, Worker, is_native
from .._support.array_types import Floats, Indices
from .._support.threads import share
from .arrays import as_native

# These are the values, the byte offset of each series, the weights, their offsets, and the length of each series.
Arrays = tuple[NDArray[Any], Indices, NDArray[Any] | None, Indices | None, Indices | None]

# All three are rules of thumb.
CONVERTED_VALUES = 1 << 16  # Input that the core cannot read is converted this many values at a time,
FEWEST_CONVERTED_SERIES = 8  # or this many series if that is more.
PIECES_PER_WORKER = 16  # Many pieces keep every thread busy when some series take longer than others.


def _starts(array: NDArray[Any]) -> Indices:
    """Returns the byte offset of each series along the last axis, in C order."""
    starts = np.zeros(1, np.intp)
    for length, stride in zip(array.shape[:-1], array.strides[:-1], strict=True):
        starts = np.add.outer(starts, np.arange(length, dtype=np.intp) * stride).ravel()
    return starts


def _reader(array: NDArray[Any]) -> Callable[[slice], tuple[NDArray[Any], Indices]]:
    """Returns a function that gives a range of the series as an array that the core can read, and their offsets."""
    if is_native(array):
        starts = _starts(array)
        return lambda series: (array, starts[series])

    def converted(series: slice) -> tuple[NDArray[Any], Indices]:
        positions = np.unravel_index(np.arange(series.start, series.stop), array.shape[:-1])
        block = as_native(array[positions])
        return block, _starts(block)

    return converted


def _run(
    plan: Plan, count: int, layout: Callable[[slice], Arrays], workers: int, most: int, out: Floats | None
) -> Floats:
    """Runs the plan on `count` series, in pieces of at most `most` series, and returns a row for each."""
    output = np.empty((count, plan.width)) if out is None else out.reshape(count, out.shape[-1])
    even_size = count if workers == 1 else math.ceil(count / (PIECES_PER_WORKER * workers))
    size = max(1, min(most, even_size))

    def job(pieces: Iterator[slice], stop: StopFlag) -> None:
        worker = Worker(stop)
        for series in pieces:
            arrays = layout(series)
            rows = output[series]
            done = 0
            # The core may return before it has finished, so that Ctrl-C or an error elsewhere can stop the work.
            while done < len(rows) and not stop.is_set():
                done = worker.run(plan, *arrays, rows, done)

    share(job, (slice(first, min(first + size, count)) for first in range(0, count, size)), workers)
    return output


def run_batch(
    plan: Plan, values: NDArray[Any], weights: NDArray[Any] | None = None, workers: int = 1, out: Floats | None = None
) -> Floats:
    """Runs the plan on each series along the last of two or more axes, and returns its row for each.

    Weights have the shape of the values. A plan that reads its rows before it writes them is given them as `out`.
    """
    count = math.prod(values.shape[:-1])
    read_values = _reader(values)
    read_weights = None if weights is None else _reader(weights)
    native = is_native(values) and (weights is None or is_native(weights))

    def layout(series: slice) -> Arrays:
        counts, count_starts = read_weights(series) if read_weights else (None, None)
        return (*read_values(series), counts, count_starts, None)

    most = count if native else max(FEWEST_CONVERTED_SERIES, CONVERTED_VALUES // max(values.shape[-1], 1))
    output = _run(plan, count, layout, workers, most, out)
    return output.reshape(*values.shape[:-1], output.shape[-1])


def run_groups(
    plan: Plan,
    values: NDArray[Any],
    weights: NDArray[Any] | None,
    firsts: Indices,
    lengths: Indices,
    workers: int,
    out: Floats,
) -> None:
    """Runs the plan on series that are stretches of one native array, and writes a row of `out` for each."""
    starts = firsts * values.strides[0]
    weight_starts = None if weights is None else firsts * weights.strides[0]

    def layout(series: slice) -> Arrays:
        return (
            values,
            starts[series],
            weights,
            None if weight_starts is None else weight_starts[series],
            lengths[series],
        )

    _run(plan, len(lengths), layout, workers, len(lengths), out)
