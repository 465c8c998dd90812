"""The Weibull family: v = shape * s has the density exp(v - e^v). The Rayleigh is this at shape 2."""

from libc.math cimport exp, expm1, log, log1p

from ..capsules cimport family_capsule
from ..maths.jets cimport compose, standardised
from ..samples.data_rules cimport exp_total
from ..maths.special cimport log_gamma_curve
from ..structs cimport AS_SCALE, Family, Jet, Law, Sample
from ..solvers.weibull_likelihood cimport maximise

cdef double EULER = 0.5772156649015329
cdef double GUMBEL_SD = 1.282549830161864  # pi / sqrt(6)


cdef void prepare(Law* law) noexcept nogil:
    law.cache[0] = log(law.shape)


cdef void log_density(const Law* law, double s, Jet* out) noexcept nogil:
    cdef Jet v = standardised(law.shape, s)
    cdef double z = exp(v.value)
    out[0] = compose(&v, law.cache[0] + v.value - z, 1 - z, -z)
    out.k += 1


cdef void log_tails(const Law* law, double s, Jet* lower, Jet* upper) noexcept nogil:
    cdef Jet v = standardised(law.shape, s)
    cdef double z = exp(v.value), odds, slope
    upper[0] = compose(&v, -z, -z, -z)
    if z < 1e-8:
        lower[0] = compose(&v, v.value - z / 2, 1 - z / 2, -z / 2)
    elif z > 750:
        lower[0] = Jet(0, 0, 0, 0, 0, 0)
    else:
        odds = 1 / (expm1(z) if z < 0.1 else exp(z) - 1)  # of the upper tail to the lower
        slope = z * odds
        lower[0] = compose(&v, -log1p(odds) if odds < 0.1 else -log(1 + odds), slope, slope * (1 - z - slope))


cdef double cdf(const Law* law, double s) noexcept nogil:
    cdef double z = exp(law.shape * s)
    return -expm1(-z) if z < 0.1 else 1 - exp(-z)  # exp is the faster


cdef double log_quantile(double shape, double p) noexcept nogil:
    return log(-log1p(-p)) / shape


cdef double log_mean(double shape, double* slope) noexcept nogil:
    cdef double value = log_gamma_curve(1 / shape, slope)
    slope[0] = (EULER - slope[0]) / shape
    return value - EULER / shape


cdef double log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    cdef double high_slope, low_slope
    cdef double value = log_gamma_curve(order / shape, &high_slope) - order * log_gamma_curve(1 / shape, &low_slope)
    slope[0] = order / shape * (low_slope - high_slope)
    return value


cdef double spread(double shape) noexcept nogil:
    return GUMBEL_SD / shape


cdef double loglik(const Sample* sample, const Law* law) noexcept nogil:
    cdef double total = exp_total(sample, law.shape, law.location)
    return sample.weight * (law.cache[0] + law.shape * (sample.log_mean - law.location)
                            - sample.log_mean - sample.log_unit) - total


cdef double threshold_score(const Sample* sample, const Law* law) noexcept nogil:
    """sum((k z - k + 1) / x), where z = (x/c)^k."""
    cdef double k = law.shape, location = law.location
    return (k * exp_total(sample, k - 1, location) - (k - 1) * exp_total(sample, -1, location)) * exp(-location)


cdef Family family
family.scale_kind = AS_SCALE
family.inverse_shape = False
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
family.threshold_score = threshold_score
KERNEL = family_capsule(&family)
