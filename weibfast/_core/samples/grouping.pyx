"""A stable counting sort of rows by group."""

import numpy as np

cimport numpy as cnp

cnp.import_array()


def count(cnp.ndarray codes, Py_ssize_t lowest, Py_ssize_t size):
    """How often each of `size` codes from `lowest` occurs. Codes are contiguous intp, and all in that range."""
    cdef cnp.ndarray counts = np.zeros(size, np.intp)
    cdef const Py_ssize_t* code = <const Py_ssize_t*>codes.data
    cdef Py_ssize_t* tally = <Py_ssize_t*>counts.data
    cdef Py_ssize_t i, n = codes.shape[0]
    with nogil:
        for i in range(n):
            tally[code[i] - lowest] += 1
    return counts


cdef extern from *:
    void __builtin_prefetch(const void*, int) nogil


def arrange(cnp.ndarray values, cnp.ndarray codes, Py_ssize_t lowest, cnp.ndarray counts):
    """Native float32 or float64 values as float64, with each group's together and in their order."""
    cdef cnp.ndarray ends = np.cumsum(counts) - counts, arranged = np.empty(codes.shape[0])
    cdef const Py_ssize_t* code = <const Py_ssize_t*>codes.data
    cdef Py_ssize_t* end = <Py_ssize_t*>ends.data
    cdef double* out = <double*>arranged.data
    cdef const char* data = values.data
    cdef Py_ssize_t i, place, n = codes.shape[0], stride = values.strides[0]
    cdef bint single = cnp.PyArray_ITEMSIZE(values) == 4
    with nogil:
        for i in range(n):
            place = end[code[i] - lowest]
            end[code[i] - lowest] = place + 1
            out[place] = (<const float*>(data + i * stride))[0] if single else (<const double*>(data + i * stride))[0]
            # There are too many streams for the processor's own prefetcher to follow.
            __builtin_prefetch(out + place + 8, 1)
    return arranged
