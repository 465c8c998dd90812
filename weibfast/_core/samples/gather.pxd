from ..workspace cimport Workspace

# Many series of float32 or float64 in one block of memory.
cdef struct Column:
    const char* data            # NULL where there is no such column
    const Py_ssize_t* starts    # of each series, in bytes from `data`
    Py_ssize_t stride
    int item_size
    # The series that the worker's tile holds.
    Py_ssize_t tile_first, tile_stop


cdef const double* gather(Column* column, Py_ssize_t index, Py_ssize_t stop, Py_ssize_t n, Workspace* work,
                          bint for_weights) noexcept nogil
