"""Prentice's generalised gamma: with w = shape * s and a = 1/Q^2, a e^(Q w) is a gamma value of shape a.

Everything is written as a function of w and Q that is smooth through Q = 0, where w is standard normal.
"""

from libc.math cimport INFINITY, cosh, exp, fabs, log, log1p, sinh, sqrt
from libc.string cimport memset

from weibfast._core.capsules cimport family_capsule
from weibfast._core.distributions cimport invert_tails, start_blocks
from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport (HALF_LOG_TAU, KK, MK, MM, SCORE_ORDERS, SCORE_POWERS, SCORE_RANGE, add_log_shape,
                                   copy_point, gamma_level, gamma_log_density, gamma_log_tails, log_minus_digamma,
                                   loops, normal_log_tails, normal_quantile, pair, score_coefficient, stirling_error,
                                   trigamma_excess)
from weibfast._core.structs cimport FURTHER, LOCATION, SHAPE, Block, Family, Law

# What `Law.cache` holds: the log-density at w = 0, and its two derivatives by Q.
cdef enum:
    LEVEL
    LEVEL_BY_Q
    LEVEL_BY_QQ

cdef enum:
    REMAINDER_TERMS = 17        # enough for rounding accuracy at |u| < 1
    MOMENT_SERIES_END = 18      # the last order of a series, enough for rounding accuracy within STIRLING_SERIES_RANGE
    NEGATIVE_POWERS = 3         # the second derivative of the normal score reaches down to Q^-3, with a factor of 0
    Q_POWERS = NEGATIVE_POWERS + 2 * SCORE_ORDERS + SCORE_POWERS - 1
    TRAPEZOID_BLOCKS = 8        # on each side of the centre, which reaches |w| of about 10,000

cdef extern from *:
    # This is |Q| at a = 1000, from where the normal score is exact for |Q w| up to SCORE_RANGE.
    const double NEAR_NORMAL "0.0316"
    # A Q this small is 0 to rounding, yet 1 / Q^2 does not overflow.
    const double LOGNORMAL_LIMIT "1e-100"
    # Below this size of Q or of y, closed forms cancel and Taylor series replace them. It is a rule of thumb.
    const double STIRLING_SERIES_RANGE "0.1"
    # e^u has overflowed by here. The cap keeps e^u - u from being infinity - infinity.
    const double LARGEST_U "1e3"
    # Below this |Q| a normal quantile is start enough for the search. It is a rule of thumb.
    const double NORMAL_START_RANGE "1e-6"
    # The sharp side of the density is as wide as an extreme value distribution, pi / sqrt(6), over |Q|.
    const double SHARP_SIDE_WIDTH "1.28"
    # The step of the trapezoid rule for the L-moments. It is a rule of thumb.
    const double TRAPEZOID_STEP "(1 / 48.0)"
    # Beyond this |Q| the density has all but a sharp end. It is a rule of thumb.
    const double RUNAWAY_Q "8.0"

# The Taylor series of R(u) = (e^u - 1 - u) / u^2 and its two derivatives, whose closed forms cancel for a small u.
cdef double REMAINDER_SERIES[3][REMAINDER_TERMS]

# The derivatives of a function of w and Q.
cdef struct ByWAndQ:
    double[BLOCK] by_w, by_ww, by_q, by_wq, by_qq


cdef void tabulate_remainder_series() noexcept:
    """Fills in REMAINDER_SERIES, by differentiating R(u) = sum_j u^j / (j + 2)! term by term."""
    cdef double factorials[REMAINDER_TERMS + 4]
    cdef int j
    factorials[0] = 1
    for j in range(1, REMAINDER_TERMS + 4):
        factorials[j] = factorials[j - 1] * j
    for j in range(REMAINDER_TERMS):
        REMAINDER_SERIES[0][j] = 1 / factorials[j + 2]
        REMAINDER_SERIES[1][j] = (j + 1) / factorials[j + 3]
        REMAINDER_SERIES[2][j] = (j + 2) * (j + 1) / factorials[j + 4]


tabulate_remainder_series()


cdef double stirling_error_at_q(double q) noexcept nogil:
    """Returns the error of Stirling's approximation at a = 1/Q^2."""
    return stirling_error(1 / (q * q)) if fabs(q) > LOGNORMAL_LIMIT else 0


cdef void gengamma_prepare(Law* law) noexcept nogil:
    """Caches the log-density at w = 0, with its two derivatives by Q."""
    cdef double q = law.further[0]
    cdef double a = 1 / (q * q)
    cdef double q4 = q * q * q * q
    cdef double by_log_a
    law.cache[LEVEL] = log(law.shape) - HALF_LOG_TAU - stirling_error_at_q(q)
    if fabs(q) < STIRLING_SERIES_RANGE:  # Stirling's error is Q^2/12 - Q^6/360 + Q^10/1260 - Q^14/1680.
        law.cache[LEVEL_BY_Q] = -q * (1 / 6. - q4 * (1 / 60. - q4 * (1 / 126. - q4 / 120)))
        law.cache[LEVEL_BY_QQ] = -(1 / 6. - q4 * (1 / 12. - q4 * (1 / 14. - q4 * 13 / 120)))
    else:
        by_log_a = a * log_minus_digamma(a) - 0.5
        law.cache[LEVEL_BY_Q] = -2 * by_log_a / q
        law.cache[LEVEL_BY_QQ] = a * (6 * by_log_a + 2 - 4 * trigamma_excess(a))


cdef void to_coordinates(const Law* law, const Block* block, const ByWAndQ* f, Jets* out) noexcept nogil:
    """Turns derivatives by w and Q into those by the location, ln(shape) and Q. It leaves the values alone."""
    out.n = block.n
    out.coordinates = block.coordinates
    if not block.coordinates:
        return
    cdef double shape = law.shape
    cdef double* by_qm = out.curve[pair(FURTHER, LOCATION)]
    cdef double* by_qk = out.curve[pair(FURTHER, SHAPE)]
    cdef double* by_qq = out.curve[pair(FURTHER, FURTHER)]
    cdef double w, by_wk
    cdef int i
    for i in range(block.n):
        w = shape * block.s[i]
        by_wk = f.by_w[i] + w * f.by_ww[i]
        out.slope[LOCATION][i] = -shape * f.by_w[i]
        out.slope[SHAPE][i] = w * f.by_w[i]
        out.slope[FURTHER][i] = f.by_q[i]
        out.curve[MM][i] = shape * shape * f.by_ww[i]
        out.curve[MK][i] = -shape * by_wk
        out.curve[KK][i] = w * by_wk
    for i in range(block.n):
        by_qm[i] = -shape * f.by_wq[i]
        by_qk[i] = shape * block.s[i] * f.by_wq[i]
        by_qq[i] = f.by_qq[i]


cdef void gengamma_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    """Writes the log-density, which is its level less w^2 R(u) at u = Q w."""
    cdef double[BLOCK] u, exp_u, remainder, series_first, series_second
    cdef ByWAndQ f
    cdef double shape = law.shape
    cdef double q = law.further[0]
    cdef double level = law.cache[LEVEL]
    cdef double level_by_q = law.cache[LEVEL_BY_Q]
    cdef double level_by_qq = law.cache[LEVEL_BY_QQ]
    cdef double w, inverse
    cdef double r0, r1, r2  # R and its two derivatives
    cdef bint is_small
    cdef int n = block.n
    cdef int i
    for i in range(n):
        u[i] = min(q * shape * block.s[i], LARGEST_U)
    loops().exp(u, n, exp_u)
    loops().polynomial(REMAINDER_SERIES[0], REMAINDER_TERMS, u, n, remainder)
    for i in range(n):
        w = shape * block.s[i]
        remainder[i] = remainder[i] if fabs(u[i]) < 1 else (exp_u[i] - 1 - u[i]) / (u[i] * u[i])
        out.value[i] = level - w * w * remainder[i]
    if block.coordinates:
        loops().polynomial(REMAINDER_SERIES[1], REMAINDER_TERMS, u, n, series_first)
        loops().polynomial(REMAINDER_SERIES[2], REMAINDER_TERMS, u, n, series_second)
        for i in range(n):
            w = shape * block.s[i]
            inverse = 1 / u[i]
            is_small = fabs(u[i]) < 1
            r0 = remainder[i]
            r1 = series_first[i] if is_small else r0 + (1 - 2 * r0) * inverse
            r2 = series_second[i] if is_small else r1 - (3 * r1 - r0) * inverse
            f.by_w[i] = -w * (1 + u[i] * r0)
            f.by_ww[i] = -exp_u[i]
            f.by_wq[i] = -w * w * (r0 + u[i] * r1)
            f.by_q[i] = level_by_q - w * w * w * r1
            f.by_qq[i] = level_by_qq - w * w * w * w * r2
    to_coordinates(law, block, &f, out)
    add_log_shape(out)


cdef void tails_by_normal_score(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    """Writes both log-tails near Q = 0, where the gamma's normal score is a polynomial in w and Q."""
    cdef double[SCORE_POWERS] score, by_q, by_qq, by_w, by_wq, by_ww  # coefficients of the powers of w
    cdef double[Q_POWERS] power_table
    cdef double* q_to_the = power_table + <int>NEGATIVE_POWERS
    cdef double w[BLOCK]
    cdef double coefficient
    cdef ByWAndQ f
    cdef Jets z
    cdef int n = block.n
    cdef int i, j, order, power
    for j in range(NEGATIVE_POWERS):
        power_table[j] = 0
    power_table[NEGATIVE_POWERS] = 1
    for j in range(NEGATIVE_POWERS + 1, Q_POWERS):
        power_table[j] = power_table[j - 1] * law.further[0]

    # With s = Q w and a = 1/Q^2, the score's term sqrt(a) s^j / a^order is w^j Q^(2 order + j - 1).
    memset(score, 0, sizeof(score))
    memset(by_q, 0, sizeof(by_q))
    memset(by_qq, 0, sizeof(by_qq))
    for order in range(SCORE_ORDERS):
        for j in range(SCORE_POWERS):
            coefficient = score_coefficient(order, j)
            power = 2 * order + j - 1
            score[j] += coefficient * q_to_the[power]
            by_q[j] += coefficient * power * q_to_the[power - 1]
            by_qq[j] += coefficient * power * (power - 1) * q_to_the[power - 2]

    for i in range(n):
        w[i] = law.shape * block.s[i]
    loops().polynomial(score, SCORE_POWERS, w, n, z.value)
    if block.coordinates:
        for j in range(SCORE_POWERS - 1):
            by_w[j] = (j + 1) * score[j + 1]
            by_wq[j] = (j + 1) * by_q[j + 1]
        for j in range(SCORE_POWERS - 2):
            by_ww[j] = (j + 1) * by_w[j + 1]
        loops().polynomial(by_w, SCORE_POWERS - 1, w, n, f.by_w)
        loops().polynomial(by_wq, SCORE_POWERS - 1, w, n, f.by_wq)
        loops().polynomial(by_ww, SCORE_POWERS - 2, w, n, f.by_ww)
        loops().polynomial(by_q, SCORE_POWERS, w, n, f.by_q)
        loops().polynomial(by_qq, SCORE_POWERS, w, n, f.by_qq)
    to_coordinates(law, block, &f, &z)
    normal_log_tails(&z, lower, upper)


cdef void from_gamma(const Law* law, const Block* block, const Jets* gamma, Jets* out) noexcept nogil:
    """Rewrites a function of the gamma's s = Q w and of ln a in this family's coordinates."""
    cdef ByWAndQ f
    cdef double q = law.further[0]
    cdef double log_a_by_q = -2 / q
    cdef double w, by_s, by_sq
    cdef int i
    for i in range(block.n):
        out.value[i] = gamma.value[i]
    if block.coordinates:
        for i in range(block.n):
            w = law.shape * block.s[i]
            by_s = -gamma.slope[LOCATION][i]
            by_sq = w * gamma.curve[MM][i] - log_a_by_q * gamma.curve[MK][i]
            f.by_w[i] = q * by_s
            f.by_ww[i] = q * q * gamma.curve[MM][i]
            f.by_wq[i] = by_s + q * by_sq
            f.by_q[i] = w * by_s + log_a_by_q * gamma.slope[SHAPE][i]
            f.by_qq[i] = (w * (by_sq - log_a_by_q * gamma.curve[MK][i])
                          + log_a_by_q * log_a_by_q * (gamma.curve[KK][i] + gamma.slope[SHAPE][i] / 2))
    to_coordinates(law, block, &f, out)


cdef void tails_by_gamma(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    """Writes both log-tails from those of the gamma distribution, which a negative Q exchanges."""
    cdef Block gamma_block
    cdef Jets density, below, above
    cdef double level[3]
    cdef double q = law.further[0]
    cdef double a = 1 / (q * q)
    cdef int i
    start_blocks(&gamma_block, 2 if block.coordinates else 0)
    gamma_block.n = block.n
    for i in range(block.n):
        gamma_block.s[i] = q * law.shape * block.s[i]
    gamma_level(a, level)
    gamma_log_density(a, level, &gamma_block, &density)
    gamma_log_tails(a, &gamma_block, &density, &below, &above)
    from_gamma(law, block, &below, lower if q > 0 else upper)
    from_gamma(law, block, &above, upper if q > 0 else lower)


cdef void gengamma_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    """Writes both log-tails, by the normal score wherever that is exact and otherwise by the gamma distribution."""
    if not fabs(law.further[0]) < NEAR_NORMAL:
        tails_by_gamma(law, block, lower, upper)
        return
    cdef Jets far_lower, far_upper
    cdef double to_gamma_s = fabs(law.further[0]) * law.shape
    cdef bint has_far_tails = False
    cdef int i
    tails_by_normal_score(law, block, lower, upper)
    for i in range(block.n):
        if to_gamma_s * fabs(block.s[i]) > SCORE_RANGE:
            if not has_far_tails:
                tails_by_gamma(law, block, &far_lower, &far_upper)
                has_far_tails = True
            copy_point(&far_lower, i, lower, i)
            copy_point(&far_upper, i, upper, i)


cdef void gengamma_quantiles(const Law* given, double* p, int n) noexcept nogil:
    """Replaces each p by its s, by a numerical search.

    It starts from the Wilson-Hilferty approximation, or in the long tail from the root of P = x^a / Gamma(a + 1).
    """
    cdef Law law = given[0]
    cdef double start[BLOCK]
    cdef double q = law.further[0]
    cdef double level = stirling_error_at_q(q) + HALF_LOG_TAU - log(fabs(q))
    cdef double w, log_long_tail, bound, wilson_hilferty
    cdef int i
    gengamma_prepare(&law)
    for i in range(n):
        w = normal_quantile(p[i]) - q / 3
        if fabs(q) > NORMAL_START_RANGE:
            log_long_tail = log(p[i]) if q > 0 else log1p(-p[i])
            bound = q * q * (level + log_long_tail) - 1
            wilson_hilferty = 3 * log1p(max(w * q / 3, -1))
            w = max(wilson_hilferty, bound) / q
        start[i] = w / law.shape
    invert_tails(&gengamma_family, &law, start, p, n)


cdef double gengamma_spread(double shape) noexcept nogil:
    """Returns the standard deviation of s at Q = 0. The function is its own inverse."""
    return 1 / shape


cdef double gengamma_finest(const Law* law) noexcept nogil:
    """Returns the width of the density's sharper side."""
    return 1 / (law.shape * max(fabs(law.further[0]) / SHARP_SIDE_WIDTH, 1))


cdef double gengamma_log_moment(const Law* law, int order) noexcept nogil:
    """Returns ln E[e^(order s)] = ln Gamma(a + b) - ln Gamma(a) - b ln a, where b = order / (shape Q).

    Stirling's series writes it in terms of y = b / a, in a form that holds through Q = 0.
    """
    cdef double q = law.further[0]
    cdef double size = order / law.shape
    cdef double y = size * q
    if not y > -1:
        return INFINITY
    cdef double bend = 0  # ((1 + y) ln(1 + y) - y) / y^2
    cdef int j
    if fabs(y) > STIRLING_SERIES_RANGE:
        bend = ((1 + y) * log1p(y) - y) / (y * y)
    else:
        for j in range(MOMENT_SERIES_END, 1, -1):
            bend = 1.0 / (j * (j - 1)) - y * bend
    return size * size * bend - log1p(y) / 2 + stirling_error_at_q(q / sqrt(1 + y)) - stirling_error_at_q(q)


cdef void gengamma_l_moments(const Law* given, double* out) noexcept nogil:
    """Writes the mean, the L-CV and the L-skewness.

    The second and third L-moments are the integrals of F (1 - F) and F (1 - F) (2 F - 1) over x. They are taken by the
    trapezoid rule in t, where w = centre + sinh(t) / 2.
    """
    cdef Law law = given[0]
    cdef Block block
    cdef Jets lower, upper
    cdef double q = law.further[0]
    cdef double log_mean = gengamma_log_moment(given, 1)
    # For a large |Q| the nodes gather at the sharp side of the density, where the gamma value is 1.
    cdef double centre = log(fabs(q)) * 2 / q if fabs(q) > 1 else 0
    cdef double second = 0
    cdef double third = 0
    cdef double t, term
    cdef int i, part
    gengamma_prepare(&law)
    start_blocks(&block, 0)
    block.n = BLOCK
    for part in range(-<int>TRAPEZOID_BLOCKS, <int>TRAPEZOID_BLOCKS):
        for i in range(BLOCK):
            t = (part * BLOCK + i) * TRAPEZOID_STEP
            block.s[i] = (centre + sinh(t) / 2) / law.shape
        gengamma_log_tails(&law, &block, &lower, &upper)
        for i in range(BLOCK):
            t = (part * BLOCK + i) * TRAPEZOID_STEP
            term = cosh(t) * exp(lower.value[i] + upper.value[i] + block.s[i] - log_mean)
            second += term
            third += term * (1 - 2 * exp(upper.value[i]))
    out[0] = exp(log_mean)
    out[1] = second * TRAPEZOID_STEP / (2 * law.shape)
    out[2] = third / second


cdef void gengamma_l_moments_at(double shape, double q, double* out) noexcept nogil:
    """Does the same for the families that this one contains, whose own L-moments have no closed form."""
    cdef Law law
    law.shape = shape
    law.further[0] = q
    gengamma_l_moments(&law, out)


cdef double gengamma_l_skewness(double shape, double q) noexcept nogil:
    cdef double found[3]
    gengamma_l_moments_at(shape, q, found)
    return found[2]


cdef bint gengamma_runs_away(const Law* law) noexcept nogil:
    """Returns whether Q is heading for infinity, where the density ends sharply at the largest or smallest value."""
    return fabs(law.further[0]) > RUNAWAY_Q


cdef Family gengamma_family
gengamma_family.count = 3
gengamma_family.prepare = gengamma_prepare
gengamma_family.log_density = gengamma_log_density
gengamma_family.log_tails = gengamma_log_tails
gengamma_family.quantiles = gengamma_quantiles
gengamma_family.spread = gengamma_spread
gengamma_family.shape_for_spread = gengamma_spread
gengamma_family.finest = gengamma_finest
gengamma_family.log_moment = gengamma_log_moment
gengamma_family.l_moments = gengamma_l_moments
gengamma_family.runs_away = gengamma_runs_away
GENERALISED_GAMMA = family_capsule(&gengamma_family)
