"""The lognormal family: shape * s is standard normal, so the core's shape is 1 / sdlog."""

from libc.math cimport log, sqrt
from scipy.special.cython_special cimport ndtri

from ..capsules cimport family_capsule
from ..maths.jets cimport compose, standardised
from ..laws.parameters cimport hold_fixed, scale_is_fixed, shape_is_fixed
from ..maths.normal cimport normal_cdf, normal_log_tails
from ..structs cimport AS_LOG, LOCATION, OK, SHAPE, Estimate, Family, Jet, Law, Sample, Settings
from ..maths.vector cimport SUMS, loops


cdef void prepare(Law* law) noexcept nogil:
    law.cache[0] = log(law.shape * 0.3989422804014327)  # over sqrt(2 pi)


cdef void log_density(const Law* law, double s, Jet* out) noexcept nogil:
    cdef Jet v = standardised(law.shape, s)
    out[0] = compose(&v, law.cache[0] - v.value * v.value / 2, -v.value, -1)
    out.k += 1


cdef void log_tails(const Law* law, double s, Jet* lower, Jet* upper) noexcept nogil:
    cdef Jet v = standardised(law.shape, s)
    normal_log_tails(&v, lower, upper)


cdef double cdf(const Law* law, double s) noexcept nogil:
    return normal_cdf(law.shape * s)


cdef double log_quantile(double shape, double p) noexcept nogil:
    return ndtri(p) / shape


cdef double log_mean(double shape, double* slope) noexcept nogil:
    slope[0] = -1 / (shape * shape)
    return -slope[0] / 2


cdef double log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    slope[0] = -order * (order - 1) / (shape * shape)
    return -slope[0] / 2


cdef double spread(double shape) noexcept nogil:
    return 1 / shape


cdef double mean_square(const Sample* sample, double location) noexcept nogil:
    cdef double sums[SUMS]
    loops().power_sums(sample.logs, sample.weights, sample.n, 1, -location, sums)
    return sums[2] / sums[0]


cdef inline double loglik_from(const Sample* sample, const Law* law, double square) noexcept nogil:
    return sample.weight * (law.cache[0] - law.shape * law.shape * square / 2 - sample.log_mean - sample.log_unit)


cdef double loglik(const Sample* sample, const Law* law) noexcept nogil:
    return loglik_from(sample, law, mean_square(sample, law.location))


cdef int maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef Law* law = &estimate.law
    law.location, law.shape = sample.log_mean, 1
    if scale_is_fixed(settings):
        hold_fixed(settings, sample.unit, law)
    cdef double square = mean_square(sample, law.location)
    law.shape = 1 / sqrt(square)
    hold_fixed(settings, sample.unit, law)
    estimate.loglik = loglik_from(sample, law, square)
    estimate.covariance[LOCATION][SHAPE] = 0
    estimate.covariance[LOCATION][LOCATION] = 1 / (sample.weight * law.shape * law.shape)
    if not shape_is_fixed(settings):
        estimate.covariance[SHAPE][SHAPE] = 0.5 / sample.weight
    return OK


cdef Family family
family.scale_kind = AS_LOG
family.inverse_shape = True
family.prepare = prepare
family.log_density = log_density
family.log_tails = log_tails
family.cdf = cdf
family.log_quantile = log_quantile
family.log_mean = log_mean
family.log_moment_ratio = log_moment_ratio
family.spread = spread
family.shape_for_spread = spread
family.loglik = loglik
family.maximise = maximise
KERNEL = family_capsule(&family)
