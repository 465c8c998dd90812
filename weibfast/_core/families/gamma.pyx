"""The gamma family, located at the log of its mean, where location and shape are orthogonal."""

from libc.math cimport exp, isnan, log, log1p, sqrt
from scipy.special.cython_special cimport gammainc, gammaincinv, gammaln, ndtri

from ..capsules cimport family_capsule
from ..maths.incomplete_gamma cimport gamma_log_tails, gamma_normal_score
from ..laws.parameters cimport hold_fixed, log_ratio, scale_is_fixed, shape_is_fixed
from ..solvers.newton cimport newton_root
from ..solvers.roots cimport Root, bracketed
from ..samples.data_rules cimport exp_total, log_exp_total, weight_at
from ..maths.special cimport exp_remainder, log_minus_digamma, stirling_error, trigamma_excess
from ..structs cimport (AS_RATE, DEGENERATE, LOCATION, NO_SHORTCUT, OK, SHAPE, Estimate, Family, Jet, Law, Sample,
                        Settings)


cdef void prepare(Law* law) noexcept nogil:
    """a ln a - a - ln Gamma(a), and its two derivatives by ln a."""
    cdef double a = law.shape
    law.cache[0] = 0.5 * log(a / 6.283185307179586) - stirling_error(a)
    law.cache[1] = a * log_minus_digamma(a)
    law.cache[2] = law.cache[1] - trigamma_excess(a)


cdef void log_density(const Law* law, double s, Jet* out) noexcept nogil:
    cdef double a = law.shape, remainder = exp_remainder(s), slope = a * (remainder + s)
    remainder *= a
    out[0] = Jet(law.cache[0] - remainder, slope, law.cache[1] - remainder, -slope - a, slope, law.cache[2] - remainder)


cdef void log_tails(const Law* law, double s, Jet* lower, Jet* upper) noexcept nogil:
    cdef Jet density
    log_density(law, s, &density)
    gamma_log_tails(law.shape, s, &density, lower, upper)


cdef double cdf(const Law* law, double s) noexcept nogil:
    if law.shape < 1000 and s > -600:
        return gammainc(law.shape, law.shape * exp(s))
    cdef Jet lower, upper
    log_tails(law, s, &lower, &upper)
    return exp(lower.value)


cdef double log_quantile(double shape, double p) noexcept nogil:
    cdef double x, s = 0, target
    cdef Jet z
    if shape > 1e5 and 0 < p < 1:
        target = ndtri(p)
        for _ in range(6):
            gamma_normal_score(shape, s, &z)
            s += (z.value - target) / z.m
        return s
    x = gammaincinv(shape, p)
    if x > 1e-200:
        return log_ratio(x, shape)
    return (log(p) + gammaln(shape + 1)) / shape - log(shape)  # from P = x^a / Gamma(a + 1)


cdef double log_mean(double shape, double* slope) noexcept nogil:
    slope[0] = 0
    return 0


cdef double log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    cdef double value = 0
    cdef int j
    slope[0] = 0
    for j in range(1, order):
        value += log1p(j / shape)
        slope[0] -= j / (shape + j)
    return value


cdef double spread(double shape) noexcept nogil:
    return sqrt(1 + shape) / shape


cdef double shape_for_spread(double spread) noexcept nogil:
    return (1 + sqrt(1 + 4 * spread * spread)) / (2 * spread * spread)


cdef double mean_remainder(const Sample* sample, double location) noexcept nogil:
    """The mean of e^s - 1 - s. When that is small it is summed term by term, or it would cancel."""
    cdef double mean = exp_total(sample, 1, location) / sample.weight - 1 - (sample.log_mean - location)
    if not mean < 1e-2:
        return mean
    cdef Py_ssize_t i
    mean = 0
    for i in range(sample.n):
        mean += weight_at(sample.weights, i) * exp_remainder(sample.logs[i] - location)
    return mean / sample.weight


cdef inline double loglik_from(const Sample* sample, const Law* law, double remainder) noexcept nogil:
    return sample.weight * (law.cache[0] - law.shape * remainder - sample.log_mean - sample.log_unit)


cdef double loglik(const Sample* sample, const Law* law) noexcept nogil:
    return loglik_from(sample, law, mean_remainder(sample, law.location))


cdef double log_mean_excess(const Sample* sample) noexcept nogil:
    """ln(mean x) - mean(ln x)."""
    cdef double excess = log1p(mean_remainder(sample, sample.log_mean))
    return excess if excess < 700 else log_exp_total(sample, 1, sample.log_mean) - log(sample.weight)


cdef double shape_equation(void* excess, double a, double* slope) noexcept nogil:
    """1 / (ln a - digamma(a)) is nearly linear in a."""
    cdef double value = log_minus_digamma(a)
    slope[0] = trigamma_excess(a) / (a * value) ** 2
    return 1 / value - 1 / (<double*>excess)[0]


cdef int maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    if scale_is_fixed(settings):
        return NO_SHORTCUT
    cdef double excess = log_mean_excess(sample), start = settings.start_shape
    cdef int status = OK
    cdef Root root
    if not shape_is_fixed(settings):
        if not excess > 0:
            return DEGENERATE
        if isnan(start):
            start = (3 - excess + sqrt((excess - 3) ** 2 + 24 * excess)) / (12 * excess)
        root = bracketed(start, 0.4 / excess, 1.1 / excess)  # 1/(2a) < ln a - digamma(a) < 1/a
        status = newton_root(shape_equation, &excess, &settings.control, &root)
        estimate.law.shape, estimate.iterations = root.x, root.iterations
        estimate.covariance[SHAPE][SHAPE] = 1 / (sample.weight * trigamma_excess(root.x))
    estimate.law.location = sample.log_mean + excess
    hold_fixed(settings, sample.unit, &estimate.law)
    estimate.loglik = loglik_from(sample, &estimate.law, excess)
    estimate.covariance[LOCATION][LOCATION] = 1 / (sample.weight * estimate.law.shape)
    estimate.covariance[LOCATION][SHAPE] = 0
    return status


cdef double threshold_score(const Sample* sample, const Law* law) noexcept nogil:
    """sum(rate - (a - 1) / x)."""
    cdef double a = law.shape
    return (a * sample.weight - (a - 1) * exp_total(sample, -1, law.location)) * exp(-law.location)


cdef Family family
family.scale_kind = AS_RATE
family.inverse_shape = False
family.prepare = prepare
family.log_density = log_density
family.log_tails = log_tails
family.cdf = cdf
family.log_quantile = log_quantile
family.log_mean = log_mean
family.log_moment_ratio = log_moment_ratio
family.spread = spread
family.shape_for_spread = shape_for_spread
family.loglik = loglik
family.maximise = maximise
family.threshold_score = threshold_score
KERNEL = family_capsule(&family)
