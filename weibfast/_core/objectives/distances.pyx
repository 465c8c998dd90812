"""Distances between a law and a ranked sample, from the logs of both tails so that no far value is lost."""

from libc.math cimport exp, isfinite, sqrt

from ..maths.jets cimport add_jet, clear, compose
from ..laws.parameters cimport log_ratio
from ..samples.data_rules cimport weight_at
from ..structs cimport Jet

cdef enum:
    LANDMARKS = 64

# The part of each distance that does not depend on the law, per value.
cdef double[7] CONSTANTS = [-1, 0.5, -1.5, 0, 0, 0, 1 / 3.]


cdef inline Jet inverse_term(const Jet* tail, double w, double ranks) noexcept nogil:
    """2 w ln p + ranks / p."""
    cdef double inverse = ranks * exp(-tail.value)
    return compose(tail, 2 * w * tail.value + inverse, 2 * w - inverse, inverse)


cdef inline Jet lower_term(int kind, const Jet* tail, double w, double rising) noexcept nogil:
    cdef double u
    if kind == AD:
        return compose(tail, -rising * tail.value, -rising, 0)
    if kind == AD2 or kind == AD2L:
        return inverse_term(tail, w, rising)
    u = exp(tail.value)
    if kind == CVM:
        return compose(tail, u * (w * u - rising), u * (2 * w * u - rising), u * (4 * w * u - rising))
    if kind == ADL:
        return compose(tail, 2 * w * u - rising * tail.value, 2 * w * u - rising, 2 * w * u)
    return compose(tail, -2 * w * u, -2 * w * u, -2 * w * u)


cdef inline void add_terms(int kind, const Sample* sample, Py_ssize_t i, const Jet* lower, const Jet* upper,
                           Surface* total, double* lost) noexcept nogil:
    cdef Jet term
    cdef double w = weight_at(sample.weights, i), reach = sample.unit / sample.x[i], before = total.value, added
    total.value = 0
    if kind != AD2R:
        term = lower_term(kind, lower, w, sample.rising[i])
        add_jet(total, &term, 1, reach)
    if kind == AD or kind == ADR:
        add_jet(total, upper, -sample.falling[i], reach)
    elif kind == AD2 or kind == AD2R:
        term = inverse_term(upper, w, sample.falling[i])
        add_jet(total, &term, 1, reach)
    # Terms of total size n cancel to about 1, so the sum is compensated (Kahan).
    added = total.value - lost[0]
    total.value = before + added
    lost[0] = (total.value - before) - added if isfinite(total.value) else 0


cdef void smooth_distance(int kind, const Sample* sample, const Family* family, const Law* law,
                          Surface* total) noexcept nogil:
    cdef Jet lower, upper
    cdef double lost = 0
    cdef Py_ssize_t i
    clear(total)
    total.value = CONSTANTS[kind] * sample.weight
    for i in range(sample.n):
        family.log_tails(law, sample.logs[i] - law.location, &lower, &upper)
        add_terms(kind, sample, i, &lower, &upper, total, &lost)


cdef void classic_distances(const Sample* sample, const Family* family, const Law* law, double* cvm,
                            double* ad) noexcept nogil:
    """Both from one evaluation of the tails. The derivatives go unused, so the compiler leaves them out."""
    cdef Jet lower, upper
    cdef Surface first, second
    cdef double first_lost = 0, second_lost = 0
    cdef Py_ssize_t i
    clear(&first)
    clear(&second)
    first.value, second.value = CONSTANTS[CVM] * sample.weight, CONSTANTS[AD] * sample.weight
    for i in range(sample.n):
        family.log_tails(law, sample.logs[i] - law.location, &lower, &upper)
        add_terms(CVM, sample, i, &lower, &upper, &first, &first_lost)
        add_terms(AD, sample, i, &lower, &upper, &second, &second_lost)
    cvm[0], ad[0] = first.value, second.value


cdef inline double step_end(const Sample* sample, Py_ssize_t i, double side) noexcept nogil:
    """The empirical distribution just below (side -1) or at (side 1) a value."""
    cdef double w = weight_at(sample.weights, i)
    return 0.5 * (sample.rising[i] / w + side * w / sample.total)


cdef double look_at(const Sample* sample, const Family* family, const Law* law, Py_ssize_t i,
                    Gaps* gaps) noexcept nogil:
    cdef double u = family.cdf(law, sample.logs[i] - law.location)
    cdef double above = step_end(sample, i, 1) - u, below = u - step_end(sample, i, -1)
    if above > gaps.above:
        gaps.above, gaps.above_at = above, i
    if below > gaps.below:
        gaps.below, gaps.below_at = below, i
    return u


cdef void look_between(const Sample* sample, const Family* family, const Law* law, Py_ssize_t i, double u_i,
                       Py_ssize_t j, double u_j, Gaps* gaps) noexcept nogil:
    """Both distributions rise, so their values at the ends bound the gaps between, and most stretches are skipped."""
    if j - i < 2 or not (step_end(sample, j - 1, 1) - u_i > gaps.above
                         or u_j - step_end(sample, i + 1, -1) > gaps.below):
        return
    cdef Py_ssize_t middle = (i + j) // 2
    cdef double u = look_at(sample, family, law, middle, gaps)
    look_between(sample, family, law, i, u_i, middle, u, gaps)
    look_between(sample, family, law, middle, u, j, u_j, gaps)


cdef Gaps largest_gaps(const Sample* sample, const Family* family, const Law* law) noexcept nogil:
    cdef Gaps gaps = Gaps(0, 0, sample.n - 1, 0)
    cdef double u[LANDMARKS + 1]
    cdef Py_ssize_t i, last = sample.n - 1, parts = max(min(LANDMARKS, last), 1)
    for i in range(parts + 1):
        u[i] = look_at(sample, family, law, i * last // parts, &gaps)
    for i in range(parts):
        look_between(sample, family, law, i * last // parts, u[i], (i + 1) * last // parts, u[i + 1], &gaps)
    return gaps


cdef void start_at_quartiles(const Sample* sample, double* log_median, double* spread) noexcept nogil:
    """A centre and spread of the logs that outliers cannot move."""
    log_median[0] = log_ratio(sample.quartiles[1], sample.unit)
    spread[0] = log_ratio(sample.quartiles[2], sample.quartiles[0]) / 1.3
    if not spread[0] > 0:
        spread[0] = sqrt(sample.log_variance) if sample.log_variance > 0 else 1
