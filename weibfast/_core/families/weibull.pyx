"""The Weibull family: v = shape * s has the density exp(v - e^v). Shape 1 is the exponential, 2 the Rayleigh."""

from libc.math cimport M_LN2, exp, expm1, log, tgamma

from ..capsules cimport family_capsule
from ..maths.extreme cimport extreme_log_density, extreme_log_tails, extreme_spread
from ..maths.jets cimport standardise
from ..maths.special cimport EULER, log_gamma_curve
from ..maths.vector cimport Jets, loops
from ..samples.sums cimport exp_total
from ..solvers.weibull_likelihood cimport maximise_weibull, weibull_deviance
from ..structs cimport Block, Family, Law, Sample


cdef void prepare(Law* law) noexcept nogil:
    law.cache[0] = log(law.shape)


cdef void log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    standardise(law.shape, block, out)
    extreme_log_density(law.cache[0], out, out)


cdef void log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Jets v
    standardise(law.shape, block, &v)
    extreme_log_tails(&v, NULL if block.upper_only else lower, upper)


cdef void quantiles(const Law* law, double* p, int n) noexcept nogil:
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


cdef double log_mean(double shape, double* slope) noexcept nogil:
    cdef double value = log_gamma_curve(1 / shape, slope)
    slope[0] = (EULER - slope[0]) / shape
    return value - EULER / shape


cdef double log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    cdef double high_slope, low_slope
    cdef double value = log_gamma_curve(order / shape, &high_slope) - order * log_gamma_curve(1 / shape, &low_slope)
    slope[0] = order / shape * (low_slope - high_slope)
    return value


cdef void l_moments(const Law* law, double* out) noexcept nogil:
    out[0], out[1] = tgamma(1 + 1 / law.shape), -expm1(-M_LN2 / law.shape)


cdef double loglik(const Sample* sample, const Law* law) noexcept nogil:
    cdef double total = exp_total(sample, law.shape, law.location)
    return sample.weight * (law.cache[0] + law.shape * (sample.t_mean - law.location)
                            - sample.t_mean - sample.axis.log_unit) - total


cdef double threshold_score(const Sample* sample, const Law* law) noexcept nogil:
    """sum((k z - k + 1) / x), where z = (x/c)^k."""
    cdef double k = law.shape, location = law.location
    return (k * exp_total(sample, k - 1, location) - (k - 1) * exp_total(sample, -1, location)) * exp(-location)


cdef Family family
family.count = 2
family.prepare = prepare
family.log_density = log_density
family.log_tails = log_tails
family.quantiles = quantiles
family.log_mean = log_mean
family.log_moment_ratio = log_moment_ratio
family.l_moments = l_moments
family.spread = extreme_spread
family.shape_for_spread = extreme_spread
family.loglik = loglik
family.maximise = maximise_weibull
family.point_deviance = weibull_deviance
family.threshold_score = threshold_score
KERNEL = family_capsule(&family)


cdef const Family* weibull_family() noexcept nogil:
    return &family
