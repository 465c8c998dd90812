"""The lognormal family: the normal law of ln x."""

from libc.math cimport erf, exp

from ..capsules cimport family_capsule
from ..structs cimport Family, Law
from .normal cimport normal_family


cdef double log_mean(double shape, double* slope) noexcept nogil:
    slope[0] = -1 / (shape * shape)
    return -slope[0] / 2


cdef double log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    slope[0] = -order * (order - 1) / (shape * shape)
    return -slope[0] / 2


cdef void l_moments(const Law* law, double* out) noexcept nogil:
    out[0], out[1] = exp(0.5 / (law.shape * law.shape)), erf(0.5 / law.shape)


cdef Family family = normal_family()
family.log_mean = log_mean
family.log_moment_ratio = log_moment_ratio
family.l_moments = l_moments
KERNEL = family_capsule(&family)
