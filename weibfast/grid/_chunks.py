"""Fits of every cell of Dask arrays whose last axis is time: with each cell's record whole, or piece by piece.

There is one array for the speed alone, and two for the components u and v.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._fitting.parts import fit_parts
from .._support.array_types import Floats, Indices
from .._support.extras import require
from ._blocks import Block, Job
from ._graph import Graph
from ._summaries import bytes_per_part, fit_summaries, join, summarise

BLOCK_BYTES = 64 << 20  # Dask advises chunks of about 100 MB.
SHORTEST_PIECE = 256  # The summary of a piece with fewer times would need more memory than its values.
PIECES_PER_JOIN = 3  # Each join rewrites the running total, so joining a few pieces at once saves time.


def fit_whole(*winds: NDArray[Any], periods: Indices, job: Job) -> Floats:
    """Returns the rows of the fits, by cell and part, of a block that holds all the times."""
    return fit_parts(job.options, Block(winds, periods, job))[0].array


def _with_time_chunks(arrays: Sequence[Any], length: int, cell_bytes: int) -> list[Any]:
    """Joins neighbouring time chunks to at least this length, and splits the cells if a block grows too large."""
    first = arrays[0]
    chunks = [0]
    for size in first.chunks[-1]:
        if chunks[-1] >= length:
            chunks.append(0)
        chunks[-1] += size
    # A cell needs room for its values or for its summaries, whichever are larger.
    bytes_per_cell = max(max(chunks) * first.itemsize * len(arrays), cell_bytes)
    cells = list(first.chunks[:-1])
    for axis, sizes in enumerate(cells):
        n_cells = np.prod([max(along) for along in cells], dtype=float)
        excess = n_cells * bytes_per_cell / BLOCK_BYTES
        if excess > 1:
            most = max(int(max(sizes) / excess), 1)
            cells[axis] = tuple(min(most, size - start) for size in sizes for start in range(0, size, most))
    return [array.rechunk((*cells, tuple(chunks))) for array in arrays]


def _chunks_of_rows(array: Any, job: Job) -> tuple[tuple[int, ...], ...]:
    """Returns the chunks of the result. The axes of the parts and of the fields each have one."""
    return (*array.chunks[:-1], (job.parts,), (job.options.plan.width,))


def _in_pieces(arrays: Sequence[Any], periods: Indices, job: Job) -> Any:
    """Returns lazy fits from summaries of pieces of the record, so that no task holds all of a cell's times."""
    parts_in_piece = job.parts_per_period  # Every piece has every sector.
    arrays = _with_time_chunks(arrays, SHORTEST_PIECE * parts_in_piece, bytes_per_part(job.options) * parts_in_piece)
    first = arrays[0]
    pieces = np.split(periods, np.cumsum(first.chunks[-1])[:-1])
    steps = [partial(summarise, periods=piece, job=job) for piece in pieces]
    graph = Graph(arrays)
    over_all_times = {}
    for place in np.ndindex(first.numblocks[:-1]):  # Each is the index of a block of cells.
        total, *rest = (graph.add("summarise", step, *graph.chunks_at(*place, time)) for time, step in enumerate(steps))
        # A running total keeps the memory flat. A tree of joins would hold more summaries the longer the record is.
        for start in range(0, len(rest), PIECES_PER_JOIN):
            total = graph.add("join", join, total, *rest[start : start + PIECES_PER_JOIN])
        over_all_times[(*place, 0, 0)] = total
    return graph.array(partial(fit_summaries, job=job), over_all_times, _chunks_of_rows(first, job))


def _with_whole_records(arrays: Sequence[Any], periods: Indices, job: Job) -> Any:
    """Returns lazy fits from blocks that hold all the times of their cells."""
    if arrays[0].size:
        arrays = _with_time_chunks(arrays, len(periods) + 1, 8 * job.options.plan.width)
    else:
        arrays = [array.rechunk(-1) for array in arrays]
    first = arrays[0]
    return require("dask.array", "grid").map_blocks(
        partial(fit_whole, periods=periods, job=job),
        *arrays,
        chunks=_chunks_of_rows(first, job),
        new_axis=first.ndim,
        meta=np.empty((0,) * (first.ndim + 1)),
    )


def fit_chunked(arrays: Sequence[Any], periods: Indices, job: Job, strategy: str) -> Any:
    """Returns what `fit_whole` does, lazily."""
    arrays = [require("dask.array", "grid").asarray(array) for array in arrays]
    first = arrays[0]
    # Fitting whole records needs all the times of one chunk's cells at once.
    column_bytes = np.prod(first.chunksize[:-1], dtype=float) * len(periods) * first.itemsize * len(arrays)
    is_long = first.numblocks[-1] > 1 and column_bytes > BLOCK_BYTES and job.options.bounded_in_memory
    if first.size and (strategy == "passes" or (strategy == "auto" and is_long)):
        return _in_pieces(arrays, periods, job)
    return _with_whole_records(arrays, periods, job)
