"""Sorting a sample and collapsing its ties, after which every rank statistic needs only the distinct values."""

cimport numpy as cnp
from libc.limits cimport INT_MAX
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from .data_rules cimport take_logs, weight_at
from ..structs cimport NO_MEMORY, OK
from ..workspace cimport LOGS, RANKS, SCRATCH, SORTED, SORTED_WEIGHTS, reserve

cdef extern from "numpy/arrayobject.h":
    ctypedef struct PyArray_ArrFuncs:
        void* sort[1]

    PyArray_ArrFuncs* PyDataType_GetArrFuncs(cnp.PyArray_Descr*)

ctypedef int (*Sorter)(void*, cnp.npy_intp, void*) noexcept nogil

cnp.import_array()

# NumPy's sort is vectorised, and for doubles it needs neither an array object nor the GIL.
cdef cnp.dtype float64 = cnp.PyArray_DescrFromType(cnp.NPY_DOUBLE)
cdef Sorter numpy_sort = <Sorter>PyDataType_GetArrFuncs(<cnp.PyArray_Descr*>float64).sort[0]


cdef int by_first_double(const void* a, const void* b) noexcept nogil:
    return ((<double*>a)[0] > (<double*>b)[0]) - ((<double*>a)[0] < (<double*>b)[0])


cdef inline bint ascends(const double* x, Py_ssize_t n, bint strictly) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(1, n):
        if x[i] <= x[i - 1] if strictly else x[i] < x[i - 1]:
            return False
    return True


cdef int sort_into(const Sample* sample, double* x, double* weights) noexcept nogil:
    cdef Py_ssize_t i, n = sample.n
    memcpy(x, sample.x, n * sizeof(double))
    if sample.weights:
        memcpy(weights, sample.weights, n * sizeof(double))
    if ascends(x, n, False):
        return OK
    if not sample.weights:
        if not numpy_sort or numpy_sort(x, n, NULL):
            qsort(x, n, sizeof(double), by_first_double)
        return OK
    cdef double* pairs = reserve(sample.work, SCRATCH, 2 * n)
    if not pairs:
        return NO_MEMORY
    for i in range(n):
        pairs[2 * i], pairs[2 * i + 1] = x[i], weights[i]
    qsort(pairs, n, 2 * sizeof(double), by_first_double)
    for i in range(n):
        x[i], weights[i] = pairs[2 * i], pairs[2 * i + 1]
    return OK


cdef int collapse(Sample* sample) noexcept nogil:
    """Replaces the points by their distinct values in order. Weights stay NULL if there are no ties."""
    if sample.collapsed or sample.n == 0:
        return OK
    sample.ahead = NULL
    if ascends(sample.x, sample.n, True):
        sample.collapsed = True
        return OK
    cdef double* x = reserve(sample.work, SORTED, sample.n)
    cdef double* weights = reserve(sample.work, SORTED_WEIGHTS, sample.n)
    if not x or not weights or sort_into(sample, x, weights) != OK:
        return NO_MEMORY
    cdef Py_ssize_t i = 1, start, n = 0
    cdef double run
    while i < sample.n and x[i] != x[i - 1]:
        i += 1
    if i < sample.n or sample.weights:
        i = 0
        while i < sample.n:
            start, run = i, 0
            while i < sample.n and x[i] == x[start]:
                if sample.weights:
                    run += weights[i]
                i += 1
            x[n], weights[n] = x[start], run if sample.weights else i - start
            n += 1
        sample.weights, sample.n = weights, n
    sample.x, sample.collapsed = x, True
    cdef double others = sample.total - sample.weight
    cdef int status = take_logs(sample, LOGS)
    sample.total = sample.weight + others
    return status


cdef inline void accumulate_ranks(const Sample* sample, double passed, int direction, double* out) noexcept nogil:
    """sum(2i - 1) / total for each value, counting up or down from `passed` ranks."""
    cdef const double* weights = sample.weights
    cdef double inverse = 1 / sample.total
    cdef Py_ssize_t step, i, n = sample.n
    cdef double w, first = 2 * passed + (1 if direction > 0 else 2 * n - 1)
    cdef int place  # unlike a 64-bit count, this converts to a double in vector code
    if not weights and n < INT_MAX:
        for place in range(<int>n):
            out[place] = (first + 2.0 * direction * place) * inverse
        return
    for step in range(n):
        i = step if direction > 0 else n - 1 - step
        w = weight_at(weights, i)
        out[i] = w * ((2 * passed + w) * inverse)
        passed += w


cdef int rank(Sample* sample) noexcept nogil:
    """Collapses the sample and gives it rank weights and quartiles. Over ranks r+1..s, sum(2i - 1) = s^2 - r^2."""
    if sample.rising:
        return OK
    cdef int status = collapse(sample)
    cdef double* rising = reserve(sample.work, RANKS, 2 * sample.n)
    if status != OK or not rising:
        return status or NO_MEMORY
    cdef double* falling = rising + sample.n
    # Any weight beyond that of the points belongs to censored calms, which hold the lowest ranks.
    accumulate_ranks(sample, sample.total - sample.weight, 1, rising)
    accumulate_ranks(sample, 0, -1, falling)
    cdef int i
    for i in range(3):
        sample.quartiles[i] = order_statistic(sample, sample.weight * (i + 1) / 4)
    sample.rising, sample.falling = rising, falling
    return OK


cdef double order_statistic(const Sample* sample, double position) noexcept nogil:
    """The value that a collapsed sample, written out in full, would have at this position from 0."""
    if not sample.weights:
        return sample.x[<Py_ssize_t>min(position, sample.n - 1)]
    cdef Py_ssize_t i
    for i in range(sample.n - 1):
        position -= sample.weights[i]
        if position < 0:
            return sample.x[i]
    return sample.x[sample.n - 1]
