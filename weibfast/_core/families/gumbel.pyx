"""The Gumbel family of maxima: -shape * s has the law of the smallest extreme."""

from libc.math cimport M_LN2, log

from ..capsules cimport family_capsule
from ..maths.extreme cimport extreme_log_density, extreme_log_tails, extreme_spread
from ..maths.jets cimport standardise
from ..maths.special cimport EULER
from ..maths.vector cimport Jets, loops
from ..structs cimport Block, Family, Law

cdef double THIRD_MOMENT = 2.404113806319188  # 2 zeta(3)


cdef void prepare(Law* law) noexcept nogil:
    law.cache[0] = log(law.shape)


cdef void log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    standardise(-law.shape, block, out)
    extreme_log_density(law.cache[0], out, out)


cdef void log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Jets mirrored
    standardise(-law.shape, block, &mirrored)
    extreme_log_tails(&mirrored, upper, lower)


cdef void quantiles(const Law* law, double* p, int n) noexcept nogil:
    cdef int i
    loops().log_ratio(p, n, 1, True, p)
    for i in range(n):
        p[i] = -p[i]
    loops().log(p, n, p)
    for i in range(n):
        p[i] /= -law.shape


cdef void moments(const Law* law, double* out) noexcept nogil:
    out[0], out[1], out[2] = EULER / law.shape, extreme_spread(law.shape) ** 2, THIRD_MOMENT / law.shape ** 3


cdef void l_moments(const Law* law, double* out) noexcept nogil:
    out[0], out[1] = EULER / law.shape, M_LN2 / law.shape


cdef Family family
family.count = 2
family.whole_line = True
family.prepare = prepare
family.log_density = log_density
family.log_tails = log_tails
family.quantiles = quantiles
family.spread = extreme_spread
family.shape_for_spread = extreme_spread
family.moments = moments
family.l_moments = l_moments
KERNEL = family_capsule(&family)
