"""The one-pass summary: eight power sums in each thirty-second of every octave that holds a value."""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY, floor, ldexp, log
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from weibfast._core.batch cimport Plan
from weibfast._core.codes cimport NO_MEMORY, OK
from weibfast._core.damage cimport Cluster, Clusters, add_cluster
from weibfast._core.loops cimport BIN_BITS, BIN_SUMS
from weibfast._core.maths cimport Rule, loops, make_rule, node_weights
from weibfast._core.rows cimport FitRow, as_list, no_doubts, take_row
from weibfast._core.samples cimport Column, gather, prepare
from weibfast._core.series cimport fit_nodes
from weibfast._core.structs cimport Sample, Series
from weibfast._core.workspace cimport COMPRESSED, LINE, Workspace, close_workspace, open_workspace, reserve

cdef extern from "<stdlib.h>" nogil:
    void* aligned_alloc(size_t, size_t)

cnp.import_array()

cdef enum:
    EXPONENTS = 2048
    BIAS = 1023
    NODES_PER_BIN = BIN_SUMS
    STRETCH = 1024  # values screened at a time, which stay in the first-level cache

cdef int BINS = 1 << BIN_BITS
cdef size_t PAGE_BYTES = BINS * NODES_PER_BIN * sizeof(double)
PAGE_SHAPE = (BINS, NODES_PER_BIN)

cdef Rule RULE
make_rule(NODES_PER_BIN, &RULE)

cdef struct Totals:
    double smallest, largest, n_calm, n_missing


cdef int add_sample(const Sample* sample, double** pages) noexcept nogil:
    cdef Py_ssize_t done = 0
    cdef uint64_t field
    while True:
        done += loops().bin_sums(sample.x + done, sample.weights + done if sample.weights else NULL, sample.n - done,
                                 pages)
        if done == sample.n:
            return OK
        memcpy(&field, sample.x + done, 8)
        pages[field >> 52] = <double*>aligned_alloc(LINE, PAGE_BYTES)  # a bin is one cache line
        if not pages[field >> 52]:
            return NO_MEMORY
        memset(pages[field >> 52], 0, PAGE_BYTES)


cdef const double* stretch_of(cnp.ndarray array, Py_ssize_t first, Py_ssize_t n, Workspace* work,
                              bint for_weights) noexcept nogil:
    cdef Py_ssize_t stride = cnp.PyArray_STRIDE(array, 0), start = first * stride
    cdef Column column = Column(cnp.PyArray_BYTES(array), &start, stride, cnp.PyArray_ITEMSIZE(array), 0, 0)
    return gather(&column, 0, 1, n, work, for_weights)


def sum_in_bins(Plan rules, cnp.ndarray x, cnp.ndarray weights):
    """Of native one-dimensional arrays: the octaves, their pages, and the totals. None if a value is invalid."""
    cdef double* pages[EXPONENTS]
    cdef Totals totals = Totals(INFINITY, 0, 0, 0)
    cdef Workspace work
    cdef Series series
    cdef Sample sample
    cdef Py_ssize_t first = 0, length = x.shape[0], i
    cdef int status = OK
    cdef bint weighted = weights is not None
    cdef cnp.ndarray sums
    memset(pages, 0, sizeof(pages))
    memset(&series, 0, sizeof(Series))
    with nogil:
        open_workspace(&work)
        while first < length and status == OK:
            series.n = min(<Py_ssize_t>STRETCH, length - first)
            series.x = stretch_of(x, first, series.n, &work, False)
            if weighted:
                series.weights = stretch_of(weights, first, series.n, &work, True)
            status = NO_MEMORY
            if series.x and (series.weights or not weighted):
                status = prepare(&series, &rules.settings, &work, &sample)
            if status == OK:
                status = add_sample(&sample, pages)
                totals = Totals(min(totals.smallest, sample.smallest), max(totals.largest, sample.largest),
                                totals.n_calm + sample.n_calm, totals.n_missing + sample.n_missing)
            first += series.n
        close_workspace(&work)
    try:
        if status == NO_MEMORY:
            raise MemoryError("no memory for the summary")
        used = [i for i in range(EXPONENTS) if pages[i]]
        sums = np.empty((len(used), *PAGE_SHAPE))
        for i in range(len(used)):
            memcpy(sums.data + i * sums.strides[0], pages[<int>used[i]], PAGE_BYTES)
        if status != OK:
            return None
        return np.array(used, np.intp) - BIAS, sums, totals.smallest, totals.largest, totals.n_calm, totals.n_missing
    finally:
        for i in range(EXPONENTS):
            free(pages[i])


cdef Cluster bin_as_cluster(const double* power_sums, double middle, double half_width, double smallest,
                            double largest) noexcept nogil:
    """Returns a bin as a cluster. Its ends are the bin's, unless the sums show that all its values are the same."""
    cdef double count = power_sums[0]
    cdef double mean_place = power_sums[1] / count
    cdef double mean = middle + half_width * mean_place
    cdef double lowest = max(middle - half_width, smallest)
    cdef double highest = min(middle + half_width, largest)
    if power_sums[2] / count - mean_place * mean_place < 1e-12:
        if lowest == smallest:
            highest = smallest
        elif highest == largest:
            lowest = largest
        else:
            lowest = highest = mean
    return Cluster(lowest, highest, count, count * log(mean), count * log(mean) ** 2)


def fit_summary(Plan plan, cnp.ndarray octaves, cnp.ndarray sums, double smallest, double largest, double n_calm,
                double n_missing, known=None):
    """Returns the row of a fit to contiguous, ascending intp octaves and their pages. `known` holds any recording."""
    cdef Workspace work
    cdef Sample nodes
    cdef FitRow row
    cdef Py_ssize_t place, bins = octaves.shape[0] * BINS, n = 0
    cdef const double* power_sums
    cdef int j, status, octave
    cdef Clusters clusters
    cdef bint has_size = True
    clusters.n = 0
    take_row(known, &row)
    open_workspace(&work)
    cdef double* x = reserve(&work, COMPRESSED, 2 * bins * NODES_PER_BIN)
    if not x:
        raise MemoryError("no memory for the summary's nodes")
    cdef double* weights = x + bins * NODES_PER_BIN
    for place in range(bins):
        power_sums = <double*>sums.data + place * NODES_PER_BIN
        if power_sums[0] > 0:
            node_weights(&RULE, power_sums, weights + n)
            octave = (<Py_ssize_t*>octaves.data)[place // BINS]
            for j in range(NODES_PER_BIN):
                x[n + j] = ldexp(1 + (place % BINS + 0.5 + 0.5 * RULE.positions[j]) / BINS, octave)
            add_cluster(&clusters, bin_as_cluster(power_sums, ldexp(1 + (place % BINS + 0.5) / BINS, octave),
                                                  ldexp(0.5 / BINS, octave), smallest, largest))
            has_size = has_size and power_sums[0] == floor(power_sums[0])
            n += NODES_PER_BIN
    if n and not largest - smallest > 1e-13 * largest:  # nodes would make one value look like eight
        n, x[0], weights[0] = 1, largest, sums[..., 0].sum()
    memset(&nodes, 0, sizeof(Sample))
    nodes.n, nodes.x, nodes.weights, nodes.work, nodes.n_calm, nodes.n_missing = n, x, weights, &work, n_calm, n_missing
    with nogil:
        status = fit_nodes(&nodes, &clusters, no_doubts(), has_size, &plan.settings, OK, &row)
        close_workspace(&work)
    if status == NO_MEMORY:
        raise MemoryError("no memory to fit the summary")
    return as_list(&row, plan.settings.family.count)
