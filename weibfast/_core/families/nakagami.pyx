"""The Nakagami family: x^2 is gamma, so 2 s is the gamma family's s. The location is ln(root mean square)."""

from libc.math cimport M_LN2, log1p, sqrt

from weibfast._core.capsules cimport family_capsule
from weibfast._core.loops cimport Jets
from weibfast._core.maths cimport MK, MM, log_gamma_step, log_minus_digamma
from weibfast._core.structs cimport LOCATION, Block, Family, Law


cdef void square_block(const Block* block, Block* squared) noexcept nogil:
    cdef int i
    squared[0] = block[0]
    for i in range(block.n):
        squared.s[i] *= 2


cdef void by_half_location(Jets* jets) noexcept nogil:
    """Turns derivatives by the location of x^2 into those by the location of x."""
    cdef int i
    for i in range(jets.n if jets.coordinates else 0):
        jets.slope[LOCATION][i] *= 2
        jets.curve[MK][i] *= 2
        jets.curve[MM][i] *= 4


cdef void nakagami_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    cdef Block squared
    cdef int i
    square_block(block, &squared)
    gamma_block_log_density(law, &squared, out)
    by_half_location(out)
    for i in range(block.n):
        out.value[i] += M_LN2


cdef void nakagami_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Block squared
    square_block(block, &squared)
    gamma_block_log_tails(law, &squared, lower, upper)
    by_half_location(upper)
    if not block.upper_only:
        by_half_location(lower)


cdef void nakagami_quantiles(const Law* law, double* p, int n) noexcept nogil:
    cdef int i
    gamma_quantiles(law, p, n)
    for i in range(n):
        p[i] /= 2


cdef double nakagami_log_moment(double shape, int order, double* slope) noexcept nogil:
    """Returns ln E[e^(order s)] = ln Gamma(a + c) - ln Gamma(a) - c ln a at c = order / 2, and its slope by ln a."""
    cdef double half = order / 2.0
    slope[0] = shape * (log1p(half / shape) - log_minus_digamma(shape + half) + log_minus_digamma(shape)) - half
    return half * log_gamma_step(shape, half)


cdef double nakagami_log_mean(double shape, double* slope) noexcept nogil:
    return nakagami_log_moment(shape, 1, slope)


cdef double nakagami_log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    cdef double mean_slope
    cdef double log_mean = nakagami_log_mean(shape, &mean_slope)
    cdef double log_moment = nakagami_log_moment(shape, order, slope)
    slope[0] -= order * mean_slope
    return log_moment - order * log_mean


cdef void nakagami_l_moments(const Law* law, double* out) noexcept nogil:
    """Writes the L-moments of the generalised gamma that is this distribution."""
    gengamma_l_moments_at(2 * sqrt(law.shape), 1 / sqrt(law.shape), out)


cdef double nakagami_l_skewness(double shape) noexcept nogil:
    return gengamma_l_skewness(2 * sqrt(shape), 1 / sqrt(shape))


cdef double nakagami_spread(double shape) noexcept nogil:
    return gamma_spread(shape) / 2


cdef double nakagami_shape_for_spread(double spread) noexcept nogil:
    return gamma_shape_for_spread(2 * spread)


cdef Family nakagami_family
nakagami_family.count = 2
nakagami_family.prepare = gamma_prepare
nakagami_family.log_density = nakagami_log_density
nakagami_family.log_tails = nakagami_log_tails
nakagami_family.quantiles = nakagami_quantiles
nakagami_family.log_mean = nakagami_log_mean
nakagami_family.log_moment_ratio = nakagami_log_moment_ratio
nakagami_family.l_moments = nakagami_l_moments
nakagami_family.l_skewness = nakagami_l_skewness
nakagami_family.spread = nakagami_spread
nakagami_family.shape_for_spread = nakagami_shape_for_spread
NAKAGAMI = family_capsule(&nakagami_family)
