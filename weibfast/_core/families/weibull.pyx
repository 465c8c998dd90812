"""The Weibull family: v = shape * s has the density exp(v - e^v). Shape 1 is the exponential, 2 the Rayleigh."""

from libc.math cimport M_LN2, exp, expm1, tgamma

from weibfast._core.capsules cimport family_capsule
from weibfast._core.loops cimport Jets
from weibfast._core.maths cimport (EULER, extreme_log_density, extreme_log_tails, extreme_spread, log_gamma_curve,
                                   loops, standardise)
from weibfast._core.samples cimport exp_total
from weibfast._core.solvers cimport maximise_weibull, weibull_deviance
from weibfast._core.structs cimport Axis, Block, Family, Law, Sample


cdef void weibull_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    standardise(law.shape, block, out)
    extreme_log_density(law.cache[LOG_OF_SHAPE], out, out)


cdef bint weibull_density(const Law* law, const Axis* axis, const double* t, int n, double* out) noexcept nogil:
    return loops().weibull_density(t, n, law.shape, law.location, law.cache[LOG_OF_SHAPE] - axis.log_unit, out)


cdef void weibull_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Jets v
    standardise(law.shape, block, &v)
    extreme_log_tails(&v, NULL if block.upper_only else lower, upper)


cdef void weibull_quantiles(const Law* law, double* p, int n) noexcept nogil:
    """Replaces each p by s = ln(-ln(1 - p)) / shape."""
    cdef double inverse = 1 / law.shape
    cdef int i
    for i in range(n):
        p[i] = -p[i]
    loops().log1p(p, n, p)
    for i in range(n):
        p[i] = -p[i]
    loops().log(p, n, p)
    for i in range(n):
        p[i] *= inverse


cdef double weibull_log_mean(double shape, double* slope) noexcept nogil:
    """Returns ln Gamma(1 + 1 / shape)."""
    cdef double value = log_gamma_curve(1 / shape, slope)
    slope[0] = (EULER - slope[0]) / shape
    return value - EULER / shape


cdef double weibull_log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    """Returns ln Gamma(1 + order / shape) - order ln Gamma(1 + 1 / shape)."""
    cdef double high_slope, low_slope
    cdef double value = log_gamma_curve(order / shape, &high_slope) - order * log_gamma_curve(1 / shape, &low_slope)
    slope[0] = order / shape * (low_slope - high_slope)
    return value


cdef void weibull_l_moments(const Law* law, double* out) noexcept nogil:
    out[0] = tgamma(1 + 1 / law.shape)
    out[1] = -expm1(-M_LN2 / law.shape)


cdef double weibull_l_skewness(double shape) noexcept nogil:
    return 3 - 2 * expm1(-LN3 / shape) / expm1(-M_LN2 / shape)


cdef double weibull_loglik(const Sample* sample, const Law* law) noexcept nogil:
    """Returns the sum of ln k + k ln(x / c) - ln x - (x / c)^k, for the shape k and the scale c."""
    cdef double power_sum = exp_total(sample, law.shape, law.location)
    cdef double mean_v = law.shape * (sample.t_mean - law.location)
    return sample.weight * (law.cache[LOG_OF_SHAPE] + mean_v - sample.t_mean - sample.axis.log_unit) - power_sum


cdef double weibull_threshold_score(const Sample* sample, const Law* law) noexcept nogil:
    """Returns the log-likelihood's slope by the threshold, sum((k z - k + 1) / x), where z = (x / c)^k."""
    cdef double k = law.shape
    cdef double location = law.location
    return (k * exp_total(sample, k - 1, location) - (k - 1) * exp_total(sample, -1, location)) * exp(-location)


cdef Family weibull_family
weibull_family.count = 2
weibull_family.prepare = cache_log_shape
weibull_family.log_density = weibull_log_density
weibull_family.density = weibull_density
weibull_family.log_tails = weibull_log_tails
weibull_family.quantiles = weibull_quantiles
weibull_family.log_mean = weibull_log_mean
weibull_family.log_moment_ratio = weibull_log_moment_ratio
weibull_family.l_moments = weibull_l_moments
weibull_family.l_skewness = weibull_l_skewness
weibull_family.spread = extreme_spread
weibull_family.shape_for_spread = extreme_spread
weibull_family.loglik = weibull_loglik
weibull_family.maximise = maximise_weibull
weibull_family.point_deviance = weibull_deviance
weibull_family.threshold_score = weibull_threshold_score
WEIBULL = family_capsule(&weibull_family)
