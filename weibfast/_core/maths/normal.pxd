"""The standard normal tails of a quantity whose derivatives are known."""

from libc.math cimport M_SQRT1_2, erfc, exp, fabs, log, log1p
from scipy.special.cython_special cimport erfcx

from .jets cimport compose
from ..structs cimport Jet


cdef inline double normal_cdf(double z) noexcept nogil:
    return 0.5 * erfc(-z * M_SQRT1_2)


cdef inline void normal_log_tails(const Jet* z, Jet* lower, Jet* upper) noexcept nogil:
    cdef double size = fabs(z.value), sign = 1 if z.value > 0 else -1
    cdef double bell = exp(-size * size / 2), scaled = 0.5 * erfcx(size * M_SQRT1_2), tail = bell * scaled
    # The density over each tail; 0.3989 is 1 / sqrt(2 pi).
    cdef double far = 0.3989422804014327 / scaled, near = 0.3989422804014327 * bell / (1 - tail)
    cdef Jet small = compose(z, log(scaled) - size * size / 2, -sign * far, far * (size - far))
    cdef Jet large = compose(z, log1p(-tail), sign * near, -near * (size + near))
    lower[0] = large if sign > 0 else small
    upper[0] = small if sign > 0 else large
