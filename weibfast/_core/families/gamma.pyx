"""The gamma family, of shape a. Its location is the log of its mean, which makes location and shape orthogonal.

`Law.cache` holds what `gamma_level` gives: the log-density at s = 0, and its two derivatives by ln a.
"""

from libc.math cimport M_PI, exp, fabs, isnan, log, log1p, sqrt

from weibfast._core.capsules cimport family_capsule
from weibfast._core.codes cimport DEGENERATE, NO_SHORTCUT, OK
from weibfast._core.distributions cimport hold_fixed, is_fixed, next_block, quantile_at_edge, start_blocks
from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport (EULER, KK, MK, MM, SAFE_EXPONENT, exp_remainders, gamma_level, gamma_log_density,
                                   gamma_log_tails, log_gamma_curve, log_minus_digamma, loops, normal_quantile,
                                   stirling_error, trigamma_excess)
from weibfast._core.samples cimport exp_total, log_exp_total, weights_from
from weibfast._core.solvers cimport Root, bracketed, newton_root
from weibfast._core.structs cimport LOCATION, SHAPE, Block, Estimate, Family, Law, Sample, Settings, Surface

cdef enum:
    MOST_HALLEY_STEPS = 100     # a safety limit

cdef extern from *:
    # Halley's method stops after a step of this relative size. The error left is about its cube, below rounding.
    const double HALLEY_TOLERANCE "3e-6"
    # A mean of e^s - 1 - s below this would lose two digits or more as a difference of means.
    const double SMALL_REMAINDER "1e-2"


cdef void gamma_prepare(Law* law) noexcept nogil:
    gamma_level(law.shape, law.cache)


cdef void gamma_block_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    gamma_log_density(law.shape, law.cache, block, out)


cdef void gamma_block_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Jets density
    gamma_block_log_density(law, block, &density)
    gamma_log_tails(law.shape, block, &density, lower, upper)


cdef void rough_gamma_quantiles(double a, const double* p, int n, double* s) noexcept nogil:
    """Writes starting values for the quantiles, by the Wilson-Hilferty approximation that (x / a)^(1/3) is normal.

    That fails far down, so no value is left below the root of p = x^a / Gamma(a + 1), which is a lower bound.
    """
    cdef double log_cube_root[BLOCK]
    cdef double slope
    cdef double bound_shift = (log_gamma_curve(a, &slope) - EULER * a) / a - log(a)
    cdef double variance = 1 / (9 * a)
    cdef double deviation = sqrt(variance)
    cdef int i
    for i in range(n):
        log_cube_root[i] = max(normal_quantile(p[i]) * deviation - variance, -1)
    loops().log1p(log_cube_root, n, log_cube_root)
    loops().log(p, n, s)
    for i in range(n):
        s[i] = max(s[i] / a + bound_shift, 3 * log_cube_root[i])


cdef void gamma_quantiles(const Law* given, double* p, int n) noexcept nogil:
    """Replaces each p by its s, by Halley's method on the log of the smaller tail, which is concave in s."""
    cdef Law law = given[0]
    cdef Block block
    cdef Jets lower, upper
    cdef const Jets* tail
    cdef double[BLOCK] interior  # p, with a harmless stand-in for any that is not strictly between 0 and 1
    cdef double[BLOCK] target
    cdef double width = gamma_spread(law.shape)
    cdef double newton_step, bend, worst
    cdef int i
    gamma_prepare(&law)
    for i in range(n):
        interior[i] = p[i] if 0 < p[i] < 1 else 0.5
        target[i] = min(interior[i], 1 - interior[i])
    loops().log(target, n, target)
    start_blocks(&block, 2)
    block.n = n
    rough_gamma_quantiles(law.shape, interior, n, block.s)
    for _ in range(MOST_HALLEY_STEPS):
        gamma_block_log_tails(&law, &block, &lower, &upper)
        worst = 0
        for i in range(n):
            tail = &lower if interior[i] <= 0.5 else &upper
            newton_step = (tail.value[i] - target[i]) / tail.slope[LOCATION][i]
            bend = newton_step * tail.curve[MM][i] / tail.slope[LOCATION][i]
            # For safety, Halley's correction may at most double the step, and s may rise by at most two widths.
            block.s[i] += min(newton_step / max(1 - bend / 2, 0.5), 2 * width)
            worst = max(worst, max(fabs(bend), fabs(newton_step) / (width + fabs(block.s[i]))))
        if not worst > HALLEY_TOLERANCE:
            break
    for i in range(n):
        p[i] = block.s[i] if 0 < p[i] < 1 else quantile_at_edge(p[i])


cdef double gamma_log_mean(double shape, double* slope) noexcept nogil:
    """Returns 0, because the location is already the log of the mean."""
    slope[0] = 0
    return 0


cdef double gamma_log_moment_ratio(double shape, int order, double* slope) noexcept nogil:
    """Returns the log of (1 + 1/a) (1 + 2/a) .. (1 + (order - 1)/a)."""
    cdef double value = 0
    cdef int j
    slope[0] = 0
    for j in range(1, order):
        value += log1p(j / shape)
        slope[0] -= j / (shape + j)
    return value


cdef void gamma_l_moments(const Law* law, double* out) noexcept nogil:
    """Writes the mean and the L-CV, Gamma(a + 1/2) / (sqrt(pi) Gamma(a + 1)), in a form that holds at any a."""
    cdef double a = law.shape
    out[0] = 1
    out[1] = exp(a * log1p(0.5 / a) - 0.5 + stirling_error(a + 0.5) - stirling_error(a)) / sqrt(M_PI * a)


cdef double gamma_l_skewness(double shape) noexcept nogil:
    return gengamma_l_skewness(sqrt(shape), 1 / sqrt(shape))


cdef double gamma_spread(double shape) noexcept nogil:
    """Returns roughly the standard deviation of ln x, which is 1/a for a small a and 1/sqrt(a) for a large one."""
    return sqrt(1 + shape) / shape


cdef double gamma_shape_for_spread(double spread) noexcept nogil:
    """Returns the inverse of `gamma_spread`."""
    return (1 + sqrt(1 + 4 * spread * spread)) / (2 * spread * spread)


cdef double mean_remainder(const Sample* sample, double location) noexcept nogil:
    """Returns the mean of e^s - 1 - s. When that is small it is summed term by term, or it would cancel."""
    cdef double mean = exp_total(sample, 1, location) / sample.weight - 1 - (sample.t_mean - location)
    if not mean < SMALL_REMAINDER:
        return mean
    cdef double remainder[BLOCK]
    cdef double total = 0
    cdef Block block
    start_blocks(&block, 0)
    while next_block(&block, sample.t, sample.n, location):
        exp_remainders(block.s, block.n, remainder)
        total += loops().dot(weights_from(sample.weights, block.first), remainder, block.n)
    return total / sample.weight


cdef inline double gamma_loglik_from(const Sample* sample, const Law* law, double remainder) noexcept nogil:
    """Returns the log-likelihood, given the mean of e^s - 1 - s."""
    return sample.weight * (law.cache[0] - law.shape * remainder - sample.t_mean - sample.axis.log_unit)


cdef double gamma_loglik(const Sample* sample, const Law* law) noexcept nogil:
    return gamma_loglik_from(sample, law, mean_remainder(sample, law.location))


cdef double log_mean_excess(const Sample* sample) noexcept nogil:
    """Returns ln(mean x) - mean(ln x), which is all that the estimate of the shape depends on."""
    cdef double excess = log1p(mean_remainder(sample, sample.t_mean))
    if excess < SAFE_EXPONENT:
        return excess
    return log_exp_total(sample, 1, sample.t_mean) - log(sample.weight)


cdef double gamma_shape_equation(void* excess, double a, double* slope) noexcept nogil:
    """Returns the residual of the likelihood equation ln a - digamma(a) = excess, and writes its slope.

    Both sides are inverted, which makes it nearly linear in a.
    """
    cdef double value = log_minus_digamma(a)
    slope[0] = trigamma_excess(a) / (a * value) ** 2
    return 1 / value - 1 / (<double*>excess)[0]


cdef int gamma_maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Finds the maximum likelihood estimate: the mean is the sample's, and the shape solves one equation."""
    if is_fixed(settings, LOCATION):
        return NO_SHORTCUT
    cdef double excess = log_mean_excess(sample)
    cdef double start = settings.parameters[SHAPE].start
    cdef int status = OK
    cdef Root root
    if not is_fixed(settings, SHAPE):
        if not excess > 0:
            return DEGENERATE
        if isnan(start):  # This solves the equation with ln a - digamma(a) taken as (3 a + 1) / (a (6 a + 1)).
            start = (3 - excess + sqrt((excess - 3) ** 2 + 24 * excess)) / (12 * excess)
        # 1/(2a) < ln a - digamma(a) < 1/a puts the root between 0.5 and 1 over the excess. The bracket adds a margin.
        root = bracketed(start, 0.4 / excess, 1.1 / excess)
        status = newton_root(gamma_shape_equation, &excess, &settings.control, &root)
        estimate.law.shape = root.x
        estimate.iterations = root.iterations
        estimate.covariance[KK] = 1 / (sample.weight * trigamma_excess(root.x))
    estimate.law.location = sample.t_mean + excess
    hold_fixed(settings, &sample.axis, &estimate.law)
    estimate.loglik = gamma_loglik_from(sample, &estimate.law, excess)
    estimate.covariance[MM] = 1 / (sample.weight * estimate.law.shape)
    estimate.covariance[MK] = 0
    return status


cdef void gamma_point_deviance(const Sample* sample, const Law* law, Surface* total) noexcept nogil:
    """Writes minus the log-likelihood with its derivatives.

    The mean of e^s - 1 - s is its value at the sample's mean plus the excess, so the memo keeps only the excess.
    """
    if isnan(sample.memo[0]):
        sample.memo[0] = log_mean_excess(sample)
    cdef double excess = sample.memo[0]
    cdef double n = sample.weight
    cdef double a = law.shape
    cdef double s_of_mean = sample.t_mean + excess - law.location
    cdef double remainder = 0
    exp_remainders(&s_of_mean, 1, &remainder)
    cdef double location_score = n * a * (remainder + s_of_mean)
    remainder += excess
    total.value = -gamma_loglik_from(sample, law, remainder)
    total.slope[LOCATION] = -location_score
    total.slope[SHAPE] = n * (a * remainder - law.cache[1])
    total.curve[MM] = location_score + n * a
    total.curve[MK] = -location_score
    total.curve[KK] = n * (a * remainder - law.cache[2])


cdef double gamma_threshold_score(const Sample* sample, const Law* law) noexcept nogil:
    """Returns the log-likelihood's slope by the threshold, sum(rate - (a - 1) / x)."""
    cdef double a = law.shape
    return (a * sample.weight - (a - 1) * exp_total(sample, -1, law.location)) * exp(-law.location)


cdef Family gamma_family
gamma_family.count = 2
gamma_family.prepare = gamma_prepare
gamma_family.log_density = gamma_block_log_density
gamma_family.log_tails = gamma_block_log_tails
gamma_family.quantiles = gamma_quantiles
gamma_family.log_mean = gamma_log_mean
gamma_family.log_moment_ratio = gamma_log_moment_ratio
gamma_family.l_moments = gamma_l_moments
gamma_family.l_skewness = gamma_l_skewness
gamma_family.spread = gamma_spread
gamma_family.shape_for_spread = gamma_shape_for_spread
gamma_family.loglik = gamma_loglik
gamma_family.maximise = gamma_maximise
gamma_family.point_deviance = gamma_point_deviance
gamma_family.threshold_score = gamma_threshold_score
GAMMA = family_capsule(&gamma_family)
