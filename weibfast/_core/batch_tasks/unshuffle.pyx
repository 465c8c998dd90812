"""Undoing HDF5's shuffle, which stores the first byte of every item, then the second, and any odd bytes last."""

cimport numpy as cnp
from libc.string cimport memcpy

cnp.import_array()


cdef inline void interleave(const char* planes, Py_ssize_t count, int item_size, char* items) noexcept nogil:
    cdef Py_ssize_t i
    cdef int byte
    for i in range(count):
        for byte in range(item_size):
            items[i * item_size + byte] = planes[byte * count + i]


def unshuffled(cnp.ndarray stored, int item_size):
    """Returns a new array of the bytes in their own order. `stored` is a contiguous array of bytes."""
    cdef cnp.npy_intp size = cnp.PyArray_NBYTES(stored)
    cdef cnp.ndarray restored = cnp.PyArray_EMPTY(1, &size, cnp.NPY_UINT8, 0)
    cdef Py_ssize_t count = size // item_size
    cdef Py_ssize_t end = count * item_size
    cdef const char* planes = stored.data
    cdef char* items = restored.data
    with nogil:
        # The compiler uses vector instructions only where it knows the size, so the usual sizes are spelt out.
        if item_size == 2:
            interleave(planes, count, 2, items)
        elif item_size == 4:
            interleave(planes, count, 4, items)
        elif item_size == 8:
            interleave(planes, count, 8, items)
        else:
            interleave(planes, count, item_size, items)
        memcpy(items + end, planes + end, size - end)
    return restored
