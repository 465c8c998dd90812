"""The Burr family (type XII): its upper tail is that of the log-logistic raised to a power, which users call shape1.

The further coordinate is the log of that power. As the power grows, the family approaches the Weibull.
"""

from libc.math cimport INFINITY, exp, expm1, log

from weibfast._core.capsules cimport family_capsule
from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport (add_log_shape, add_multiple, complement, copy_point, extreme_spread, hold_constant,
                                   log_gamma_step, loops, set_constant)
from weibfast._core.structs cimport FURTHER, Block, Family, Law

cdef enum:
    LOG_POWER = FURTHER

# Beyond these the family cannot be told from its limits, the Weibull and the Pareto. They are rules of thumb.
cdef double LOG_POWER_OF_WEIBULL = 9
cdef double LOG_POWER_OF_PARETO = -5
# Below this v the lower tail is the power times e^v to rounding, and e^v may underflow.
cdef double FAR_BELOW_SCALE = -200


cdef void burr_parts(const Law* law, const Block* block, Jets* below, Jets* above) noexcept nogil:
    """Writes the log-logistic's log-tails, which do not depend on the power."""
    cdef Block plain = block[0]
    plain.coordinates = min(block.coordinates, <int>FURTHER)
    logistic_log_tails(law, &plain, below, above)
    below.coordinates = above.coordinates = block.coordinates
    hold_constant(below, FURTHER)
    hold_constant(above, FURTHER)


cdef void add_log_power(const Law* law, Jets* out) noexcept nogil:
    cdef int i
    for i in range(out.n):
        out.value[i] += law.further[0]
        if out.coordinates:
            out.slope[LOG_POWER][i] += 1


cdef void burr_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    """Writes ln(shape power F) + power ln(1 - F), where F is the log-logistic's."""
    cdef Jets above
    cdef double power = exp(law.further[0])
    cdef int i
    burr_parts(law, block, out, &above)
    for i in range(block.n):
        out.value[i] += law.cache[LOG_OF_SHAPE]
    add_log_shape(out)
    add_log_power(law, out)
    add_multiple(&above, power, LOG_POWER, power, power, out)


cdef void burr_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Jets below, above
    cdef double power = exp(law.further[0])
    cdef int i
    burr_parts(law, block, &below, &above)
    set_constant(block, 0, upper)
    add_multiple(&above, power, LOG_POWER, power, power, upper)
    if block.upper_only:
        return
    complement(upper, lower)
    add_log_power(law, &below)
    for i in range(block.n):
        if below.value[i] < FAR_BELOW_SCALE:
            copy_point(&below, i, lower, i)


cdef void burr_quantiles(const Law* law, double* p, int n) noexcept nogil:
    """Replaces each p by s = ln(e^y - 1) / shape, where y = -ln(1 - p) / power."""
    cdef double y[BLOCK]
    cdef double power = exp(law.further[0])
    cdef int i
    for i in range(n):
        y[i] = -p[i]
    loops().log1p(y, n, y)
    for i in range(n):
        y[i] /= power
    # The log is written as y + ln(1 - e^-y), which cannot overflow. The array holds -y.
    loops().expm1(y, n, p)
    for i in range(n):
        p[i] = -p[i]
    loops().log(p, n, p)
    for i in range(n):
        p[i] = (p[i] - y[i]) / law.shape


cdef double burr_log_mean(double power, double step) noexcept nogil:
    """Returns ln(Gamma(1 + step) Gamma(power - step) / Gamma(power)), which is infinite from step = power up."""
    if not step < power:
        return INFINITY
    return step * (log_gamma_step(1, step) - log_gamma_step(power, -step) - log(power))


cdef double burr_log_moment(const Law* law, int order) noexcept nogil:
    return burr_log_mean(exp(law.further[0]), order / law.shape)


cdef void burr_l_moments(const Law* law, double* out) noexcept nogil:
    """Writes the mean, the L-CV and the L-skewness. The least of j values is a Burr of j times the power."""
    cdef double power = exp(law.further[0])
    cdef double log_mean = burr_log_mean(power, 1 / law.shape)
    out[0] = exp(log_mean)
    out[1] = -expm1(burr_log_mean(2 * power, 1 / law.shape) - log_mean)
    out[2] = 3 + 2 * expm1(burr_log_mean(3 * power, 1 / law.shape) - log_mean) / out[1]


cdef double burr_finest(const Law* law) noexcept nogil:
    """Returns the spread of the Weibull of this shape, which is the sharpest that the family gets."""
    return extreme_spread(law.shape)


cdef bint burr_runs_away(const Law* law) noexcept nogil:
    return not LOG_POWER_OF_PARETO < law.further[0] < LOG_POWER_OF_WEIBULL


cdef Family burr_family
burr_family.count = 3
burr_family.prepare = cache_log_shape
burr_family.log_density = burr_log_density
burr_family.log_tails = burr_log_tails
burr_family.quantiles = burr_quantiles
burr_family.spread = logistic_spread
burr_family.shape_for_spread = logistic_spread
burr_family.finest = burr_finest
burr_family.log_moment = burr_log_moment
burr_family.l_moments = burr_l_moments
burr_family.runs_away = burr_runs_away
BURR = family_capsule(&burr_family)
