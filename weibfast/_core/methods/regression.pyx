"""Rank regression on the Weibull plot, plain or with Bergman's weights ((1 - p) ln(1 - p))^2."""

from libc.string cimport memset

from ..capsules cimport method_capsule
from ..samples.ranks cimport collapse
from ..samples.data_rules cimport weight_at
from ..structs cimport INVALID, NO_MEMORY, OK, POINTS, Estimate, Method, Sample, Settings
from ..maths.vector cimport SUMS, loops
from .weibull_line cimport Line, fit_line
from ..workspace cimport RANKS, SCORES, Workspace, reserve

# The variant is the index of the plotting position, plus WEIGHTED. p = (i - shift) / (n + 1 - 2 shift).
cdef double[3] SHIFTS = [0, 0.3, 0.5]
cdef int WEIGHTED = 3
cdef Py_ssize_t BLOCK = 1 << 20
cdef double MOST_RANKS = 2.0 ** 32  # every rank is visited, however few the distinct values


cdef const double* scores(Workspace* work, int variant, Py_ssize_t first, int count, Py_ssize_t ranks) noexcept nogil:
    """For `count` ranks from `first`: w y, followed by w if weighted. Series of one length share them."""
    cdef double* y = reserve(work, SCORES, 2 * count)
    if not y or work.scored == ranks:
        return y
    cdef double* w = y + count
    cdef double shift = SHIFTS[variant % WEIGHTED], step = 1 / (ranks + 1 - 2 * shift), top = ranks - first - shift
    cdef int i
    for i in range(count):
        w[i] = (top - i) * step
    loops().log(w, count, y)
    for i in range(count):
        w[i] = (w[i] * y[i]) * (w[i] * y[i])
        y[i] = -y[i]
    loops().log(y, count, y)
    if variant >= WEIGHTED:
        for i in range(count):
            y[i] *= w[i]
    work.scored = ranks if count == ranks else 0
    return y


cdef const double* scores_by_value(const Sample* sample, int variant) noexcept nogil:
    """The scores summed over each distinct value's run of ranks."""
    cdef Py_ssize_t ranks = <Py_ssize_t>sample.weight, n = sample.n
    if not sample.weights and ranks <= BLOCK:
        return scores(sample.work, variant, 0, ranks, ranks)
    cdef double* totals = reserve(sample.work, RANKS, 2 * n)
    if not totals:
        return NULL
    memset(totals, 0, 2 * n * sizeof(double))
    cdef const double* block
    cdef Py_ssize_t first = 0, value = 0, left = <Py_ssize_t>weight_at(sample.weights, 0), i, start, stop, count
    cdef double y, w
    while first < ranks:
        count = min(BLOCK, ranks - first)
        block = scores(sample.work, variant, first, count, ranks)
        if not block:
            return NULL
        stop = 0
        while stop < count:
            if left == 0:
                value += 1
                left = <Py_ssize_t>weight_at(sample.weights, value)
            y = w = 0
            start, stop = stop, min(count, stop + left)
            for i in range(start, stop):
                y += block[i]
                w += block[count + i]
            totals[value] += y
            totals[n + value] += w
            left -= stop - start
        first += count
    return totals


cdef int estimate_regression(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    if sample.weight > MOST_RANKS:
        return INVALID
    cdef const double* y = scores_by_value(sample, settings.variant) if collapse(sample) == OK else NULL
    if not y:
        return NO_MEMORY
    cdef double plain[SUMS]
    cdef double scored[SUMS]
    cdef double centre = sample.logs[sample.n // 2]
    loops().power_sums(sample.logs, y + sample.n if settings.variant >= WEIGHTED else sample.weights, sample.n, 1,
                       -centre, plain)
    loops().power_sums(sample.logs, y, sample.n, 1, -centre, scored)
    cdef Line line = Line(centre, plain[0], plain[1], plain[2], scored[0], scored[1])
    fit_line(&line, settings, sample.unit, estimate)
    return OK


cdef Method method = Method(
    reads=POINTS, estimate=estimate_regression, objective=NULL, needs_ranks=True, needs_whole_weights=True)
KERNEL = method_capsule(&method)
