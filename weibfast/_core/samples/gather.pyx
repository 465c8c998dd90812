"""Making one series contiguous float64, in place where it already is."""

from ..maths.vector cimport loops, transpose
from ..workspace cimport GATHERED, GATHERED_WEIGHTS, LINE, TILE, WEIGHT_TILE, Workspace, reserve

# Longer series are gathered one by one, to bound a worker's memory.
cdef Py_ssize_t LONGEST_TILE = 1 << 20


cdef const char* from_tile(Column* column, Py_ssize_t index, Py_ssize_t stop, Py_ssize_t n, Workspace* work,
                           int slot) noexcept nogil:
    """The series, out of a transposed tile of its neighbours in a cache line. NULL if it has none."""
    cdef const char* start = column.data + column.starts[index]
    cdef int size = column.item_size, count = 1, room = (LINE - <size_t>start % LINE) // size
    cdef bint held = column.tile_first <= index < column.tile_stop
    while (not held and count < room and index + count < stop
           and column.starts[index + count] == column.starts[index] + count * size):
        count += 1
    if not held and count == 1:
        return NULL
    # An odd number of lines between the columns spreads them over the cache's sets.
    cdef Py_ssize_t pitch = ((n * size + LINE - 1) // LINE | 1) * LINE
    cdef char* tile = <char*>reserve(work, slot, LINE // size * pitch // sizeof(double))
    if not tile:
        return NULL
    if not held:
        transpose(start, column.stride, n, count, size, tile, pitch // size)
        column.tile_first, column.tile_stop = index, index + count
    return tile + (index - column.tile_first) * pitch


cdef const double* gather(Column* column, Py_ssize_t index, Py_ssize_t stop, Py_ssize_t n, Workspace* work,
                          bint for_weights) noexcept nogil:
    """Series `index`, of n values; those up to `stop` will follow. NULL when memory runs out."""
    cdef const char* start = column.data + column.starts[index]
    cdef const char* tiled
    cdef Py_ssize_t i, stride = column.stride
    if stride != column.item_size and n <= LONGEST_TILE:
        tiled = from_tile(column, index, stop, n, work, WEIGHT_TILE if for_weights else TILE)
        if tiled:
            start, stride = tiled, column.item_size
    if stride == 8 and column.item_size == 8:
        return <const double*>start
    cdef double* out = reserve(work, GATHERED_WEIGHTS if for_weights else GATHERED, n)
    if not out:
        return NULL
    if column.item_size == 8:
        for i in range(n):
            out[i] = (<const double*>(start + i * stride))[0]
    elif stride == 4:
        loops().widen(<const float*>start, n, out)
    else:
        for i in range(n):
            out[i] = (<const float*>(start + i * stride))[0]
    return out
