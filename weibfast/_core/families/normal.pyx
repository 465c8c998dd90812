"""The normal family: shape * s is standard normal, so the core's shape is 1 over the standard deviation."""

from libc.math cimport M_PI, isnan, sqrt
from libc.string cimport memset

from weibfast._core.capsules cimport family_capsule
from weibfast._core.codes cimport OK
from weibfast._core.distributions cimport fixed_location, hold_fixed, is_fixed
from weibfast._core.loops cimport Jets
from weibfast._core.maths cimport (HALF_LOG_TAU, KK, MK, MM, normal_log_density, normal_log_tails, normal_quantile,
                                   standardise)
from weibfast._core.samples cimport mean_log_stretch, mean_square
from weibfast._core.structs cimport LOCATION, SHAPE, Block, Estimate, Family, Law, Sample, Settings, Surface

cdef double MOST_CANCELLATION = 15  # A squared mean of this many variances costs four bits.


cdef void normal_block_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    standardise(law.shape, block, out)
    normal_log_density(law.cache[LOG_OF_SHAPE], out, out)


cdef void normal_block_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Jets z
    standardise(law.shape, block, &z)
    normal_log_tails(&z, lower, upper)


cdef void normal_block_quantiles(const Law* law, double* p, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        p[i] = normal_quantile(p[i]) / law.shape


cdef double normal_spread(double shape) noexcept nogil:
    return 1 / shape


cdef void normal_moments(const Law* law, double* out) noexcept nogil:
    out[0] = 0
    out[1] = 1 / (law.shape * law.shape)
    out[2] = 0


cdef void normal_l_moments(const Law* law, double* out) noexcept nogil:
    out[0] = 0
    out[1] = 1 / (sqrt(M_PI) * law.shape)


cdef inline double normal_loglik_from(const Sample* sample, const Law* law, double square) noexcept nogil:
    """Returns the log-likelihood, given the mean square of t about the location."""
    cdef double mean_log_density = law.cache[LOG_OF_SHAPE] - HALF_LOG_TAU - law.shape * law.shape * square / 2
    return sample.weight * (mean_log_density - mean_log_stretch(sample))


cdef double normal_loglik(const Sample* sample, const Law* law) noexcept nogil:
    return normal_loglik_from(sample, law, mean_square(sample, law.location))


cdef int normal_maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Finds the maximum likelihood estimate in closed form: the mean of t, and the root mean square about it."""
    cdef Law* law = &estimate.law
    law.location = fixed_location(settings, &sample.axis, 1) if is_fixed(settings, LOCATION) else sample.t_mean
    # The sample's own variance is a mean square less a squared mean. It needs no second pass unless those cancel.
    cdef double square = sample.t_variance
    if is_fixed(settings, LOCATION) or not sample.t_mean * sample.t_mean < MOST_CANCELLATION * square:
        square = mean_square(sample, law.location)
    law.shape = 1 / sqrt(square)
    hold_fixed(settings, &sample.axis, law)
    estimate.loglik = normal_loglik_from(sample, law, square)
    estimate.covariance[MM] = 1 / (sample.weight * law.shape * law.shape)
    estimate.covariance[MK] = 0
    estimate.covariance[KK] = 0.5 / sample.weight
    return OK


cdef void normal_point_deviance(const Sample* sample, const Law* law, Surface* total) noexcept nogil:
    """Writes minus the log-likelihood with its derivatives. The memo keeps the variance of t, which is all it needs."""
    if isnan(sample.memo[0]):
        sample.memo[0] = mean_square(sample, sample.t_mean)
    cdef double gap = sample.t_mean - law.location
    cdef double square = sample.memo[0] + gap * gap
    cdef double precision = sample.weight * law.shape * law.shape
    total.value = -normal_loglik_from(sample, law, square)
    total.slope[LOCATION] = -precision * gap
    total.slope[SHAPE] = precision * square - sample.weight
    total.curve[MM] = precision
    total.curve[MK] = -2 * precision * gap
    total.curve[KK] = 2 * precision * square


cdef Family normal_family() noexcept:
    """Returns what the normal and the lognormal families share."""
    cdef Family family
    memset(&family, 0, sizeof(Family))
    family.count = 2
    family.prepare = cache_log_shape
    family.log_density = normal_block_log_density
    family.log_tails = normal_block_log_tails
    family.quantiles = normal_block_quantiles
    family.spread = normal_spread
    family.shape_for_spread = normal_spread
    family.loglik = normal_loglik
    family.maximise = normal_maximise
    family.point_deviance = normal_point_deviance
    return family


cdef Family normal_on_the_line = normal_family()
normal_on_the_line.whole_line = True
normal_on_the_line.moments = normal_moments
normal_on_the_line.l_moments = normal_l_moments
NORMAL = family_capsule(&normal_on_the_line)
