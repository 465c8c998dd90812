"""Compressing a sample into quadrature nodes.

Within a narrow bin a smooth function equals its interpolant at 8 Chebyshev nodes. Its sum over the bin's values is
then a sum over the nodes, with weights that follow from the values' first 8 power sums.
"""

from libc.math cimport M_PI, cos

from ..laws.parameters cimport times_exp
from .ranks cimport collapse
from .data_rules cimport weight_at
from ..structs cimport NO_MEMORY, OK
from ..maths.vector cimport SUMS, loops
from ..workspace cimport NODES, reserve

cdef double POSITIONS[NODES_PER_BIN]
cdef double LAGRANGE[NODES_PER_BIN][NODES_PER_BIN]  # the coefficients of each node's basis polynomial


cdef void tabulate() noexcept:
    cdef int j, other, power
    for j in range(NODES_PER_BIN):
        POSITIONS[j] = -cos(M_PI * (j + 0.5) / NODES_PER_BIN)
    for j in range(NODES_PER_BIN):
        LAGRANGE[j][0] = 1
        for other in range(NODES_PER_BIN):
            if other != j:
                for power in range(NODES_PER_BIN - 1, -1, -1):
                    LAGRANGE[j][power] = (((LAGRANGE[j][power - 1] if power else 0)
                                           - POSITIONS[other] * LAGRANGE[j][power])
                                          / (POSITIONS[j] - POSITIONS[other]))


tabulate()


cdef double node_position(int j) noexcept nogil:
    """In (-1, 1), ascending."""
    return POSITIONS[j]


cdef void node_weights(const double* power_sums, double* weights) noexcept nogil:
    """From sum(w t^j) for j = 0..7, with t in [-1, 1]."""
    cdef int j, power
    cdef double rest = power_sums[0]
    for j in range(NODES_PER_BIN - 1):
        weights[j] = 0
        for power in range(NODES_PER_BIN):
            weights[j] += LAGRANGE[j][power] * power_sums[power]
        rest -= weights[j]
    weights[NODES_PER_BIN - 1] = rest  # so that the total is exact


cdef double bin_width(const Sample* sample) noexcept nogil:
    """A tenth of the logs' interquartile range, by weight or by count, and at most a quarter octave."""
    cdef double width = min(0.17, (sample.logs[3 * sample.n // 4] - sample.logs[sample.n // 4]) / 10)
    cdef double below = 0, first = 0
    cdef Py_ssize_t i = 0
    if not sample.weights:
        return width
    while i < sample.n and below < 0.75 * sample.weight:
        if below < 0.25 * sample.weight:
            first = sample.logs[i]
        below += sample.weights[i]
        i += 1
    return min(width, (sample.logs[i - 1] - first) / 10) if sample.logs[i - 1] > first else width


cdef Py_ssize_t bin_end(const Sample* sample, Py_ssize_t start, double width, int coarseness) noexcept nogil:
    """Bins hold few of the values, so they are narrow in a tight cluster and in the top tail, where 1 - F is steep."""
    cdef Py_ssize_t low = start + 1, high = low + coarseness * min(sample.n // 24, (sample.n - low) // 5), middle
    while low < high:
        middle = (low + high) // 2
        if sample.logs[middle] - sample.logs[start] <= width:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline bint worth_nodes(const Sample* sample, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    return end - start > NODES_PER_BIN and sample.logs[end - 1] - sample.logs[start] > 1e-9


cdef int compress(Sample* sample, int coarseness=1) noexcept nogil:
    """Replaces the points by nodes in ln x, with rank weights if it has them. The summary stays as it is.

    Sums are then good to about 1e-12, times the eighth power of `coarseness`.
    """
    if sample.compressed:
        return OK
    cdef int status = collapse(sample), j, column
    sample.compressed = True
    if status != OK or sample.n < 200:
        return status

    cdef double width = coarseness * bin_width(sample), centre, half
    cdef Py_ssize_t start = 0, end, i, count = 0, n = 0
    while start < sample.n:
        end = bin_end(sample, start, width, coarseness)
        count += NODES_PER_BIN if worth_nodes(sample, start, end) else end - start
        start = end
    cdef double* x = reserve(sample.work, NODES, 5 * count)
    if not x:
        return NO_MEMORY
    cdef double* logs = x + count
    cdef double* targets = x + 2 * count
    cdef const double* sources[3]
    cdef int columns = 3 if sample.rising else 1
    cdef double sums[SUMS]
    sources[0], sources[1], sources[2] = sample.weights, sample.rising, sample.falling

    start = 0
    while start < sample.n:
        end = bin_end(sample, start, width, coarseness)
        if worth_nodes(sample, start, end):
            half = (sample.logs[end - 1] - sample.logs[start]) / 2
            centre = sample.logs[start] + half
            for j in range(NODES_PER_BIN):
                logs[n + j] = centre + half * POSITIONS[j]
                x[n + j] = times_exp(sample.unit, logs[n + j])
            for column in range(columns):
                loops().power_sums(sample.logs + start, sources[column] + start if sources[column] else NULL,
                                   end - start, 1 / half, -centre / half, sums)
                node_weights(sums, targets + column * count + n)
            n += NODES_PER_BIN
        else:
            for i in range(start, end):
                x[n], logs[n] = sample.x[i], sample.logs[i]
                for column in range(columns):
                    targets[column * count + n] = weight_at(sources[column], i)
                n += 1
        start = end
    sample.n, sample.x, sample.logs, sample.weights, sample.ahead = n, x, logs, targets, NULL
    if sample.rising:
        sample.rising, sample.falling = targets + count, targets + 2 * count
    return OK
