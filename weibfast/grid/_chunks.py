"""Fits of every cell of Dask arrays whose last axis is time: with each cell's record whole, or piece by piece.

There is one array for the speed alone, and two for the components u and v.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._fitting.arrays import as_native
from .._fitting.parts import fit_parts
from .._support.array_types import Floats, Indices
from .._support.extras import require
from ._blocks import Block, Job
from ._graph import Graph, Key
from ._summaries import bytes_per_part, fit_summaries, join, summarise

# Dask advises about 100 MB for a task. A piece is held twice, as chunks and joined, but whole records only as chunks.
PIECE_BYTES = 64 << 20
WHOLE_BYTES = 2 * PIECE_BYTES
SLAB_BYTES = 8 << 20  # Whole records are joined this much at a time, which stays in the processor's cache.
SHORTEST_PIECE = 256  # The summary of a piece with fewer times would need more memory than its values.
PIECES_PER_JOIN = 3  # Each join rewrites the running total, so joining a few pieces at once saves time.

Piece = list[int]  # These are the numbers of neighbouring time chunks.


def fit_whole(*winds: NDArray[Any], periods: Indices, job: Job) -> Floats:
    """Returns the rows of the fits, by cell and part, of a block that holds all the times."""
    return fit_parts(job.options, Block(winds, periods, job))[0].array


def _on_joined(function: Callable[..., Any], n_arrays: int, *chunks: NDArray[Any]) -> Any:
    """Returns the function of each array's chunks, joined along time. The arrays take turns among the `chunks`.

    Dask's own joining would move time to the innermost place in memory, which is slow. NumPy's keeps the order.
    """
    if len(chunks) == n_arrays:
        return function(*chunks)
    by_array = [chunks[first::n_arrays] for first in range(n_arrays)]
    return function(*(np.concatenate([as_native(chunk) for chunk in own], axis=-1) for own in by_array))


def _by_slabs(function: Callable[..., Floats], *chunks: NDArray[Any]) -> Floats:
    """Returns a function of the chunks that gives rows for each cell, but calls it on a few cells at a time."""
    long_axes = [axis for axis, length in enumerate(chunks[0].shape[:-1]) if length > 1]
    n_slabs = sum(chunk.nbytes for chunk in chunks) // SLAB_BYTES
    if not long_axes or n_slabs < 2:
        return function(*chunks)
    axis = long_axes[0]
    n_slabs = min(n_slabs, chunks[0].shape[axis])
    slabs = zip(*(np.array_split(chunk, n_slabs, axis) for chunk in chunks), strict=True)
    return np.concatenate([function(*slab) for slab in slabs], axis)


def _inputs(graph: Graph, cells: tuple[int, ...], piece: Piece) -> list[Key]:
    """Returns the chunks of one piece of one block of cells, in the order that `_on_joined` takes."""
    return [key for time in piece for key in graph.chunks_at(*cells, time)]


def _pieces(sizes: Sequence[int], shortest: int) -> tuple[list[Piece], list[int]]:
    """Returns pieces of time chunks with these sizes, and their lengths. Only the last may be under `shortest`."""
    pieces: list[Piece] = []
    lengths: list[int] = []
    for number, size in enumerate(sizes):
        if not pieces or lengths[-1] >= shortest:
            pieces.append([])
            lengths.append(0)
        pieces[-1].append(number)
        lengths[-1] += size
    return pieces, lengths


def _with_cells_split(arrays: Sequence[Any], length: int, cell_bytes: int, limit: int) -> list[Any]:
    """Returns the arrays in equal chunks, with so few cells that this many times take under `limit` bytes."""
    first = arrays[0]
    # A cell needs room for its values or for its results, whichever are larger.
    bytes_per_cell = max(length * first.itemsize * len(arrays), cell_bytes)
    cells = list(first.chunks[:-1])
    for axis, sizes in enumerate(cells):
        n_cells = np.prod([max(along) for along in cells], dtype=float)
        excess = n_cells * bytes_per_cell / limit
        if excess > 1:
            most = max(int(max(sizes) / excess), 1)
            cells[axis] = tuple(min(most, size - start) for size in sizes for start in range(0, size, most))
    return [array.rechunk((*cells, first.chunks[-1])) for array in arrays]


def _chunks_of_rows(array: Any, job: Job) -> tuple[tuple[int, ...], ...]:
    """Returns the chunks of the result. The axes of the parts and of the fields each have one."""
    return (*array.chunks[:-1], (job.parts,), (job.options.plan.width,))


def _in_pieces(arrays: Sequence[Any], periods: Indices, job: Job) -> Any:
    """Returns lazy fits from summaries of pieces of the record, so that no task holds all of a cell's times."""
    parts_in_piece = job.parts_per_period  # Every piece has every sector.
    pieces, lengths = _pieces(arrays[0].chunks[-1], SHORTEST_PIECE * parts_in_piece)
    summary_bytes = bytes_per_part(job.options) * parts_in_piece
    graph = Graph(_with_cells_split(arrays, max(lengths), summary_bytes, PIECE_BYTES))
    first = graph.arrays[0]
    periods_by_piece = np.split(periods, np.cumsum(lengths)[:-1])
    steps = [partial(_on_joined, partial(summarise, periods=own, job=job), len(arrays)) for own in periods_by_piece]
    last_tasks = {}
    for cells in np.ndindex(first.numblocks[:-1]):
        inputs = [_inputs(graph, cells, piece) for piece in pieces]
        total, *rest = (graph.add("summarise", step, *keys) for step, keys in zip(steps, inputs, strict=True))
        # A running total keeps the memory flat. A tree of joins would hold more summaries the longer the record is.
        for start in range(0, len(rest), PIECES_PER_JOIN):
            total = graph.add("join", join, total, *rest[start : start + PIECES_PER_JOIN])
        last_tasks[(*cells, 0, 0)] = (partial(fit_summaries, job=job), total)
    return graph.array(last_tasks, _chunks_of_rows(first, job))


def _with_whole_records(arrays: Sequence[Any], periods: Indices, job: Job) -> Any:
    """Returns lazy fits from blocks that hold all the times of their cells."""
    if arrays[0].size:
        graph = Graph(_with_cells_split(arrays, len(periods), 8 * job.options.plan.width, WHOLE_BYTES))
    else:
        graph = Graph([array.rechunk(-1) for array in arrays])
    first = graph.arrays[0]
    fit = partial(_on_joined, partial(fit_whole, periods=periods, job=job), len(arrays))
    in_slabs = partial(_by_slabs, fit)
    all_times = list(range(first.numblocks[-1]))
    blocks = np.ndindex(first.numblocks[:-1])
    tasks = {(*cells, 0, 0): (in_slabs, *_inputs(graph, cells, all_times)) for cells in blocks}
    return graph.array(tasks, _chunks_of_rows(first, job))


def fit_chunked(arrays: Sequence[Any], periods: Indices, job: Job, strategy: str) -> Any:
    """Returns what `fit_whole` does, lazily."""
    arrays = [require("dask.array", "grid").asarray(array) for array in arrays]
    first = arrays[0]
    # Fitting whole records needs all the times of one chunk's cells at once.
    column_bytes = np.prod(first.chunksize[:-1], dtype=float) * len(periods) * first.itemsize * len(arrays)
    is_long = first.numblocks[-1] > 1 and column_bytes > WHOLE_BYTES and job.options.bounded_in_memory
    if first.size and (strategy == "passes" or (strategy == "auto" and is_long)):
        return _in_pieces(arrays, periods, job)
    return _with_whole_records(arrays, periods, job)
