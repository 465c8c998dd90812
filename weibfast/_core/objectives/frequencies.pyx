"""Observed against expected frequencies: chi-square cells, and speed classes."""

from libc.math cimport INFINITY, NAN, ceil, exp, expm1, log, round, sqrt

from ..samples.intervals cimport class_index
from ..laws.parameters cimport log_ratio
from ..samples.data_rules cimport weight_at
from ..structs cimport Jet

cdef double MOST_CLASSES = 1e5


cdef double advance(const Pairing* pairing, double edge, double* log_survival) noexcept nogil:
    """The probability between the previous edge, whose log-survival is given and then replaced, and this one."""
    cdef Jet lower, upper
    cdef double before = log_survival[0]
    if edge <= 0 or before == -INFINITY:
        return 0
    upper.value = -INFINITY
    if edge < INFINITY:
        pairing.family.log_tails(&pairing.law, log_ratio(edge, pairing.sample.unit) - pairing.law.location, &lower,
                                 &upper)
    log_survival[0] = upper.value
    return -exp(before) * expm1(upper.value - before)


cdef Cells count_cells(const Pairing* pairing, const double* breaks, Py_ssize_t n_breaks, double shift,
                       double* table) noexcept nogil:
    """Cells are closed on the right. Without breaks they are R's, which hold at least round(n / (4n)^0.4) values.

    `table`, unless NULL, receives each cell's upper edge, observed count and expected count.
    """
    cdef const Sample* s = pairing.sample
    cdef Cells cells = Cells(0, 0, 0)
    cdef double least = max(round(s.total / (4 * s.total) ** 0.4), 1), left = s.total, log_survival = 0
    cdef double observed = s.total - s.weight, expected, edge = 0
    cdef Py_ssize_t i = 0, j = 0
    while edge < INFINITY:
        edge = INFINITY
        if breaks:
            while j < n_breaks and breaks[j] - shift < pairing.floor:
                j += 1
            edge = breaks[j] - shift if j < n_breaks else INFINITY
            j += 1
        elif left > ceil(1.5 * least) and i < s.n:
            edge = pairing.floor
            if not s.weights and observed == 0:  # without ties, a cell is a count of places
                observed = min(least, s.n - i)
                i += <Py_ssize_t>observed
                edge = s.x[i - 1]
            while i < s.n and observed < least:
                edge = s.x[i]
                observed += weight_at(s.weights, i)
                i += 1
        while i < s.n and s.x[i] <= edge:
            observed += weight_at(s.weights, i)
            i += 1
        expected = s.total * advance(pairing, edge if breaks or i == 0 else edge + pairing.half_step, &log_survival)
        if observed > 0 or expected > 0:
            cells.chisq += (observed - expected) ** 2 / expected
            cells.ratio += 2 * observed * log(observed / expected) if observed > 0 else 0
            if table:
                table[3 * cells.count] = edge + shift
                table[3 * cells.count + 1] = observed
                table[3 * cells.count + 2] = expected
            cells.count += 1
        left -= observed
        observed = 0
    return cells


cdef void compare_classes(const Pairing* pairing, double width, double shift, double* rmse,
                          double* r_squared) noexcept nogil:
    """On the relative frequencies of classes from 0 to the largest value. Those that censored calms reach are one."""
    cdef const Sample* s = pairing.sample
    cdef double last = class_index(s.largest + shift, width), log_survival = 0, observed = s.total - s.weight
    cdef double index = 0, errors = 0, squares = 0, classes = 0
    cdef Py_ssize_t i = 0
    rmse[0] = r_squared[0] = NAN
    if not last < MOST_CLASSES:
        return
    if observed > 0:
        index = min(max(ceil((pairing.floor + shift) / width) - 1, 0), last)
    while index <= last:
        while i < s.n and class_index(s.x[i] + shift, width) <= index:
            observed += weight_at(s.weights, i)
            i += 1
        index += 1
        observed /= s.total
        errors += (observed - advance(pairing, index * width - shift, &log_survival)) ** 2
        squares += observed * observed
        classes += 1
        observed = 0
    rmse[0] = sqrt(errors / classes)
    if squares * classes > 1 + 1e-12:
        r_squared[0] = 1 - errors / (squares - 1 / classes)
