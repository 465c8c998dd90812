"""The log-logistic family: ln x is logistic. Its moments exist only for orders below its shape."""

from libc.math cimport INFINITY, NAN, exp

from weibfast._core.capsules cimport family_capsule
from weibfast._core.maths cimport log_gamma_curve
from weibfast._core.structs cimport Family, Law


cdef double loglogistic_log_moment(double shape, int order, double* slope) noexcept nogil:
    """Returns ln E[e^(order s)] = ln(Gamma(1 + t) Gamma(1 - t)), at t = order / shape, and its slope by ln(shape)."""
    cdef double t = order / shape
    cdef double rising, falling  # the slopes of the two factors' logs
    if not t < 1:
        slope[0] = NAN
        return INFINITY
    cdef double value = log_gamma_curve(t, &rising) + log_gamma_curve(-t, &falling)
    slope[0] = t * (falling - rising)
    return value


cdef double loglogistic_log_mean(double shape, double* slope) noexcept nogil:
    return loglogistic_log_moment(shape, 1, slope)


cdef double loglogistic_log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    """Returns ln(E[x^order] / E[x]^order), which is infinite if that moment does not exist."""
    cdef double mean_slope
    cdef double log_mean = loglogistic_log_mean(shape, &mean_slope)
    cdef double log_moment = loglogistic_log_moment(shape, order, slope)
    slope[0] -= order * mean_slope
    return log_moment - order * log_mean if log_moment < INFINITY else log_moment


cdef void loglogistic_l_moments(const Law* law, double* out) noexcept nogil:
    cdef double slope
    out[0] = exp(loglogistic_log_mean(law.shape, &slope))
    out[1] = 1 / law.shape


cdef double loglogistic_l_skewness(double shape) noexcept nogil:
    return 1 / shape


cdef Family loglogistic_family = logistic_family()
loglogistic_family.log_mean = loglogistic_log_mean
loglogistic_family.log_moment_ratio = loglogistic_log_moment_ratio
loglogistic_family.l_moments = loglogistic_l_moments
loglogistic_family.l_skewness = loglogistic_l_skewness
LOGLOGISTIC = family_capsule(&loglogistic_family)
