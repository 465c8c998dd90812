"""The log-logistic family: the logistic law of ln x. Its moments exist only for orders below its shape."""

from libc.math cimport INFINITY, NAN, exp

from ..capsules cimport family_capsule
from ..maths.special cimport log_gamma_curve
from ..structs cimport Family, Law
from .logistic cimport logistic_family


cdef double log_moment(double shape, int order, double* slope) noexcept nogil:
    """ln(Gamma(1 + t) Gamma(1 - t)), at t = order / shape."""
    cdef double t = order / shape, rising, falling
    if not t < 1:
        slope[0] = NAN
        return INFINITY
    cdef double value = log_gamma_curve(t, &rising) + log_gamma_curve(-t, &falling)
    slope[0] = t * (falling - rising)
    return value


cdef double log_mean(double shape, double* slope) noexcept nogil:
    return log_moment(shape, 1, slope)


cdef double log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    cdef double mean_slope, mean = log_mean(shape, &mean_slope), value = log_moment(shape, order, slope)
    slope[0] -= order * mean_slope
    return value - order * mean if value < INFINITY else value


cdef void l_moments(const Law* law, double* out) noexcept nogil:
    cdef double slope
    out[0], out[1] = exp(log_mean(law.shape, &slope)), 1 / law.shape


cdef Family family = logistic_family()
family.log_mean = log_mean
family.log_moment_ratio = log_moment_ratio
family.l_moments = l_moments
KERNEL = family_capsule(&family)
