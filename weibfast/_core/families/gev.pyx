"""The generalised extreme value (GEV) family: F = exp(-e^-y), where y = ln(1 + xi v) / xi and v = shape * s.

The core's shape is the inverse of the scale. What users call the shape is xi, and xi = 0 gives the Gumbel.
"""

from libc.math cimport INFINITY, M_LN2, exp, expm1, fabs, log

from weibfast._core.capsules cimport family_capsule
from weibfast._core.loops cimport Jets
from weibfast._core.maths cimport (EULER, add_multiple, extreme_log_density, extreme_log_tails, extreme_spread,
                                   log_gamma_curve, loops)
from weibfast._core.structs cimport FURTHER, Block, Family, Law

cdef enum:
    XI = FURTHER
    MOST_SKEW_STEPS = 60        # a safety limit on Newton's method

cdef extern from *:
    # The third moment's rounding error grows as 1 / xi, so xi is kept this far from 0: about sqrt(DBL_EPSILON).
    const double THIRD_MOMENT_LIMIT "1e-8"
    # Below this |xi| the slope of the L-skewness cancels, and Newton's method uses its limit. It is a rule of thumb.
    const double SKEW_SLOPE_LIMIT "1e-6"
    # Newton's method stops after a step of this size. The error left is about its square.
    const double SKEW_TOLERANCE "1e-8"
    # From xi = -1 down, the density at the upper end is infinite. A search that heads there stalls just before it.
    const double RUNAWAY_XI "(-0.99)"

cdef double LN3 = log(3)


cdef void gev_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    """Writes the log-density of the smallest extreme at u = -y, plus ln(dy/dv) = xi u."""
    cdef Jets u
    cdef int i
    standardise_and_undo(law, block, 1, &u)
    extreme_log_density(law.cache[LOG_OF_SHAPE], &u, out)
    add_multiple(&u, law.further[0], XI, 1, 0, out)
    for i in range(block.n):
        if not fabs(u.value[i]) < INFINITY:
            out.value[i] = -INFINITY


cdef void gev_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    """Writes both log-tails. They are exchanged, because -y falls as the value rises."""
    cdef Jets u
    standardise_and_undo(law, block, 1, &u)
    extreme_log_tails(&u, upper, lower)


cdef void gev_quantiles(const Law* law, double* p, int n) noexcept nogil:
    """Replaces each p by s = v / shape, where v = (e^(xi y) - 1) / xi and y = -ln(-ln p)."""
    cdef int i
    loops().log_ratio(p, n, 1, True, p)  # This log keeps its digits for p near 1.
    for i in range(n):
        p[i] = -p[i]
    loops().log(p, n, p)
    for i in range(n):
        p[i] = -p[i]
    box_cox_of_logs(law.further[0], law.shape, p, n)


cdef double gev_moment_excess(double xi, int order) noexcept nogil:
    """Returns g_order / g_1^order - 1, where g_j = Gamma(1 - j xi)."""
    cdef double slope
    return expm1(log_gamma_curve(-order * xi, &slope) - order * log_gamma_curve(-xi, &slope))


cdef void gev_moments(const Law* law, double* out) noexcept nogil:
    """Writes the mean and the second and third central moments. That of order j is infinite from xi = 1/j up."""
    cdef double xi = law.further[0] if fabs(law.further[0]) > GUMBEL_LIMIT else GUMBEL_LIMIT
    cdef double third_xi = xi if fabs(xi) > THIRD_MOMENT_LIMIT else THIRD_MOMENT_LIMIT
    cdef double slope
    cdef double log_g1 = log_gamma_curve(-xi, &slope) + EULER * xi
    cdef double size = exp(log_g1) / law.shape
    out[0] = out[1] = out[2] = INFINITY
    if xi < 1:
        out[0] = expm1(log_g1) / (xi * law.shape)
    if 2 * xi < 1:
        out[1] = size * size * (gev_moment_excess(xi, 2) / (xi * xi))
    if 3 * xi < 1:
        out[2] = (size / third_xi) ** 3 * (gev_moment_excess(third_xi, 3) - 3 * gev_moment_excess(third_xi, 2))


cdef void gev_l_moments(const Law* law, double* out) noexcept nogil:
    """Writes the mean, the L-scale and the L-skewness, which is 2 (3^xi - 1) / (2^xi - 1) - 3."""
    cdef double xi = law.further[0]
    cdef double slope
    cdef double log_g1_over_xi = log_gamma_curve(-xi, &slope) / xi + EULER if xi else EULER
    cdef double mean_v = box_cox(log_g1_over_xi, xi)  # (Gamma(1 - xi) - 1) / xi
    cdef double of_two = box_cox(M_LN2, xi)
    out[0] = mean_v / law.shape
    out[1] = of_two * (1 + xi * mean_v) / law.shape
    out[2] = 2 * box_cox(LN3, xi) / of_two - 3


cdef double gev_xi_for_skew(double l_skewness) noexcept nogil:
    """Returns the xi that has this L-skewness, by Newton's method on the log of (3^xi - 1) / (2^xi - 1)."""
    # The start and its two coefficients are Hosking's approximation.
    cdef double c = 2 / (3 + l_skewness) - M_LN2 / LN3
    cdef double xi = -c * (7.859 + 2.9554 * c)
    cdef double of_two, of_three, slope, step
    for _ in range(MOST_SKEW_STEPS):
        of_two = box_cox(M_LN2, xi)
        of_three = box_cox(LN3, xi)
        if fabs(xi) > SKEW_SLOPE_LIMIT:
            slope = LN3 - M_LN2 + (LN3 / of_three - M_LN2 / of_two) / xi
        else:
            slope = (LN3 - M_LN2) / 2
        step = (1 - (l_skewness + 3) * of_two / (2 * of_three)) / slope
        xi -= step
        if not fabs(step) > SKEW_TOLERANCE:
            break
    return xi


cdef bint gev_runs_away(const Law* law) noexcept nogil:
    """Returns whether xi is heading for -1, beyond which the likelihood has no maximum."""
    return law.further[0] < RUNAWAY_XI


cdef Family gev_family
gev_family.count = 3
gev_family.whole_line = True
gev_family.has_end = True
gev_family.prepare = cache_log_shape
gev_family.log_density = gev_log_density
gev_family.log_tails = gev_log_tails
gev_family.quantiles = gev_quantiles
gev_family.spread = extreme_spread
gev_family.shape_for_spread = extreme_spread
gev_family.moments = gev_moments
gev_family.l_moments = gev_l_moments
gev_family.further_for_skew = gev_xi_for_skew
gev_family.runs_away = gev_runs_away
GEV = family_capsule(&gev_family)
