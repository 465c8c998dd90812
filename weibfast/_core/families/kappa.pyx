"""Hosking's Kappa family: F = (1 - h z)^(1/h), where z = (1 - k v)^(1/k) and v = shape * s.

The core's shape is the inverse of alpha. h = 0 gives the GEV, h = 1 the generalised Pareto, and h = -1 the generalised
logistic. A positive k bounds the values above.
"""

from libc.math cimport INFINITY, NAN, exp, expm1, fabs, isfinite, log

from weibfast._core.capsules cimport family_capsule
from weibfast._core.codes cimport NOT_CONVERGED, OK, OUTSIDE_REGION
from weibfast._core.loops cimport Jets
from weibfast._core.maths cimport (add_log_shape, add_multiple, complement, compose, copy_point, extreme_spread,
                                   hold_empty_tails, log_gamma_step, loops, set_constant, set_point)
from weibfast._core.structs cimport FURTHER, Axis, Block, Estimate, Family, Law, Settings

cdef enum:
    KAPPA_K = FURTHER
    KAPPA_H = FURTHER + 1
    MOST_KAPPA_STEPS = 60       # Newton's method needs about five, and more only near the edge of the region.
    MOST_HALVINGS = 30

# These are rules of thumb.
cdef double RATIO_TOLERANCE = 1e-12     # The L-moment ratios are computed to about a hundredth of this.
cdef double JACOBIAN_STEP = 1e-6
cdef double LARGEST_OFFSET = 1e10       # With xi this many L-scales from the mean, quantiles keep only six digits.
# The third central moment loses digits as 1 / k^2, so for a smaller |k| it is interpolated between the two sides.
cdef double SMALL_K = 1e-4
# The density is infinite at an end once k, h or their product reaches 1. A search that heads there stalls just before.
cdef double RUNAWAY_KAPPA = 0.99


cdef void kappa_logs(const Law* law, const Block* block, Jets* log_z, Jets* log_lower) noexcept nogil:
    """Writes ln z and ln F."""
    cdef Jets z
    cdef int i
    standardise_and_undo(law, block, -1, log_z)
    loops().exp(log_z.value, block.n, z.value)
    compose(log_z, z.value, z.value, z.value, &z)
    undo_box_cox(&z, KAPPA_H, law.further[1], -1, log_lower)
    for i in range(block.n):
        if z.value[i] == INFINITY:
            set_point(log_lower, i, -INFINITY)


cdef void kappa_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    """Writes ln(shape) + (1 - k) ln z + (1 - h) ln F."""
    cdef Jets log_z, log_lower
    cdef int i
    kappa_logs(law, block, &log_z, &log_lower)
    set_constant(block, law.cache[LOG_OF_SHAPE], out)
    add_log_shape(out)
    add_multiple(&log_z, 1 - law.further[0], KAPPA_K, -1, 0, out)
    add_multiple(&log_lower, 1 - law.further[1], KAPPA_H, -1, 0, out)
    for i in range(block.n):
        if not isfinite(log_z.value[i] + log_lower.value[i]):
            set_point(out, i, -INFINITY)


cdef void kappa_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Jets log_z
    cdef int i
    kappa_logs(law, block, &log_z, lower)
    complement(lower, upper)
    for i in range(block.n):
        if -lower.value[i] < GUMBEL_LIMIT:  # The upper tail is z itself here, and z may have underflowed.
            copy_point(&log_z, i, upper, i)
    hold_empty_tails(lower, upper)


cdef void kappa_quantiles(const Law* law, double* p, int n) noexcept nogil:
    """Replaces each p by s = (1 - z^k) / (k shape), where z = (1 - p^h) / h."""
    loops().log_ratio(p, n, 1, True, p)  # This log keeps its digits for p near 1.
    box_cox_of_logs(law.further[1], -1, p, n)
    loops().log(p, n, p)
    box_cox_of_logs(law.further[0], -law.shape, p, n)


cdef inline bint kappa_has_moment(double power, double h) noexcept nogil:
    """Returns whether z^power has a mean."""
    return power > -1 and (h >= 0 or power * h > -1)


cdef double kappa_log_mean(double power, double h, int count) noexcept nogil:
    """Returns ln(E[z^power]) / power for the largest of `count` values, less a term that depends only on the power.

    The mean is a beta function, which is written in differences of ln Gamma so that it holds through h = 0.
    """
    if h > 0:
        return -log(h + count) - log_gamma_step(1 + count / h, power)
    return -log(count) - log_gamma_step(count / fabs(h), -power)


cdef inline double kappa_log_power_mean(double power, double h) noexcept nogil:
    """Returns ln(E[z^power]) / power for one value."""
    return log_gamma_step(1, power) + kappa_log_mean(power, h, 1)


cdef void kappa_spreads(double k, double h, double* out) noexcept nogil:
    """Writes the second and third central moments of v, where they exist and k is not near 0."""
    cdef double first = kappa_log_power_mean(k, h)
    cdef double size = -exp(k * first) / k
    cdef double second_excess = expm1(2 * k * (kappa_log_power_mean(2 * k, h) - first))
    cdef double third_excess = expm1(3 * k * (kappa_log_power_mean(3 * k, h) - first))
    out[0] = size * size * second_excess
    out[1] = size ** 3 * (third_excess - 3 * second_excess)


cdef void kappa_moments(const Law* law, double* out) noexcept nogil:
    """Writes the mean and the second and third central moments. For a positive k it is the lower tail that is heavy."""
    cdef double k = law.further[0]
    cdef double h = law.further[1]
    cdef double[2] spreads, below
    cdef double share
    cdef int order
    if fabs(k) < SMALL_K:
        kappa_spreads(SMALL_K, h, spreads)
        kappa_spreads(-SMALL_K, h, below)
        share = (1 - k / SMALL_K) / 2
        for order in range(2):
            spreads[order] += share * (below[order] - spreads[order])
    else:
        kappa_spreads(k, h, spreads)
    out[0] = -box_cox(kappa_log_power_mean(k, h), k) / law.shape
    out[1] = spreads[0] / law.shape ** 2
    out[2] = spreads[1] / law.shape ** 3
    for order in range(1, 4):
        if not kappa_has_moment(order * k, h):
            out[order - 1] = -INFINITY if k > 0 and order != 2 else INFINITY


cdef void kappa_l_moments(double k, double h, double* out) noexcept nogil:
    """Writes the mean and the L-scale of v, its L-skewness and its L-kurtosis, from the means of the largest values."""
    cdef double of_one = kappa_log_mean(k, h, 1)
    cdef double gains[5]  # the mean of the largest of so many values less that of one, up to a common factor
    cdef int count
    for count in range(2, 5):
        gains[count] = -box_cox(kappa_log_mean(k, h, count) - of_one, k)
    cdef double log_mean = of_one + log_gamma_step(1, k)
    out[0] = -box_cox(log_mean, k)
    out[1] = exp(k * log_mean) * gains[2]
    out[2] = 2 * gains[3] / gains[2] - 3
    out[3] = (5 * gains[4] - 10 * gains[3]) / gains[2] + 6


cdef double kappa_mismatch(double k, double h, const double* moments, double* gaps) noexcept nogil:
    """Writes how far the two L-moment ratios are from the sample's, and returns the larger gap."""
    cdef double found[4]
    if not (h >= -1 and kappa_has_moment(k, h)):
        gaps[0] = gaps[1] = NAN
        return INFINITY
    kappa_l_moments(k, h, found)
    gaps[0] = found[2] - moments[2]
    gaps[1] = found[3] - moments[3]
    return max(fabs(gaps[0]), fabs(gaps[1])) if isfinite(gaps[0] + gaps[1]) else INFINITY


cdef int solve_kappa_shapes(const double* moments, Estimate* estimate) noexcept nogil:
    """Sets k and h by Newton's method, from the generalised Pareto that has the sample's L-skewness."""
    cdef double k = (1 - 3 * moments[2]) / (1 + moments[2])
    cdef double h = 1
    cdef double[2] gaps, by_k, by_h
    cdef double mismatch = kappa_mismatch(k, h, moments, gaps)
    cdef double determinant, k_step, h_step
    cdef double trial = INFINITY
    cdef int ratio
    while not mismatch < RATIO_TOLERANCE:
        estimate.iterations += 1
        kappa_mismatch(k + JACOBIAN_STEP, h, moments, by_k)
        kappa_mismatch(k, h + JACOBIAN_STEP, moments, by_h)
        for ratio in range(2):
            by_k[ratio] = (by_k[ratio] - gaps[ratio]) / JACOBIAN_STEP
            by_h[ratio] = (by_h[ratio] - gaps[ratio]) / JACOBIAN_STEP
        determinant = by_k[0] * by_h[1] - by_h[0] * by_k[1]
        k_step = (by_h[0] * gaps[1] - by_h[1] * gaps[0]) / determinant
        h_step = (by_k[1] * gaps[0] - by_k[0] * gaps[1]) / determinant
        for _ in range(MOST_HALVINGS):
            trial = kappa_mismatch(k + k_step, h + h_step, moments, gaps)
            if trial < mismatch:
                break
            k_step /= 2
            h_step /= 2
        if not trial < mismatch or estimate.iterations > MOST_KAPPA_STEPS:
            break
        k += k_step
        h += h_step
        mismatch = trial
    estimate.law.further[0] = k
    estimate.law.further[1] = h
    return OK if mismatch < RATIO_TOLERANCE else NOT_CONVERGED


cdef int match_kappa(const double* moments, const Settings* settings, const Axis* axis,
                     Estimate* estimate) noexcept nogil:
    """Sets all four parameters. With more L-kurtosis than the generalised logistic has, the estimate is that."""
    cdef Law* law = &estimate.law
    cdef double found[4]
    cdef double skew_square = moments[2] * moments[2]
    cdef int status = OUTSIDE_REGION
    if moments[3] >= (1 + 5 * skew_square) / 6:
        law.further[0] = -moments[2]
        law.further[1] = -1
    elif moments[3] > (5 * skew_square - 1) / 4:  # No distribution at all lies below this.
        status = solve_kappa_shapes(moments, estimate)
    else:
        return OUTSIDE_REGION
    kappa_l_moments(law.further[0], law.further[1], found)
    law.shape = found[1] / moments[1]
    law.location = moments[0] - found[0] / law.shape
    # Towards that lower bound xi and alpha grow without limit, and their rounding errors come to exceed the L-scale.
    if fabs(found[0]) > LARGEST_OFFSET * found[1]:
        law.shape = NAN
        return OUTSIDE_REGION
    return status


cdef bint kappa_runs_away(const Law* law) noexcept nogil:
    """Returns whether the density is about to become infinite at an end, so that the likelihood has no maximum."""
    return max(law.further[0], law.further[1], law.further[0] * law.further[1]) > RUNAWAY_KAPPA


cdef Family kappa_family
kappa_family.count = 4
kappa_family.whole_line = True
kappa_family.has_end = True
kappa_family.prepare = cache_log_shape
kappa_family.log_density = kappa_log_density
kappa_family.log_tails = kappa_log_tails
kappa_family.quantiles = kappa_quantiles
kappa_family.spread = extreme_spread
kappa_family.shape_for_spread = extreme_spread
kappa_family.moments = kappa_moments
kappa_family.match_l_moments = match_kappa
kappa_family.runs_away = kappa_runs_away
# On winds the likelihood often has one maximum with h near 0, and another with h well below -1.
kappa_family.restarts[:4] = [0.5, -1, -4, -16]
kappa_family.n_restarts = 4
kappa_family.has_rival_maxima = True
KAPPA = family_capsule(&kappa_family)
