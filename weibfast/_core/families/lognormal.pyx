"""The lognormal family: ln x is normal, with the standard deviation sigma = 1 / shape."""

from libc.math cimport erf, exp

from weibfast._core.capsules cimport family_capsule
from weibfast._core.structs cimport Family, Law


cdef double lognormal_log_mean(double shape, double* slope) noexcept nogil:
    """Returns sigma^2 / 2."""
    slope[0] = -1 / (shape * shape)
    return -slope[0] / 2


cdef double lognormal_log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    """Returns order (order - 1) sigma^2 / 2."""
    slope[0] = -order * (order - 1) / (shape * shape)
    return -slope[0] / 2


cdef void lognormal_l_moments(const Law* law, double* out) noexcept nogil:
    out[0] = exp(0.5 / (law.shape * law.shape))
    out[1] = erf(0.5 / law.shape)


cdef double lognormal_l_skewness(double shape) noexcept nogil:
    return gengamma_l_skewness(shape, 0)


cdef Family lognormal_family = normal_family()
lognormal_family.log_mean = lognormal_log_mean
lognormal_family.log_moment_ratio = lognormal_log_moment_ratio
lognormal_family.l_moments = lognormal_l_moments
lognormal_family.l_skewness = lognormal_l_skewness
LOGNORMAL = family_capsule(&lognormal_family)
