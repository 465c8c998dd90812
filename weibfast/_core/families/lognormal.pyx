"""The lognormal family: the normal law of ln x."""

from ..capsules cimport family_capsule
from ..structs cimport Family
from .normal cimport normal_family


cdef double log_mean(double shape, double* slope) noexcept nogil:
    slope[0] = -1 / (shape * shape)
    return -slope[0] / 2


cdef double log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    slope[0] = -order * (order - 1) / (shape * shape)
    return -slope[0] / 2


cdef Family family = normal_family()
family.log_mean = log_mean
family.log_moment_ratio = log_moment_ratio
KERNEL = family_capsule(&family)
