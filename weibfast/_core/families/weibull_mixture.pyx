"""A mixture of two Weibull distributions.

The location and shape are those of the first component. The further coordinates are the log-odds of its share, the log
of the second's shape, and how far the second's location lies above the first's.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, log, log1p

from weibfast._core.capsules cimport family_capsule
from weibfast._core.distributions cimport invert_tails
from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport extreme_spread, loops
from weibfast._core.solvers cimport APART, ODDS, SECOND_SHAPE, component, search_mixture
from weibfast._core.structs cimport Block, Estimate, Estimator, Family, Law, Sample, Settings

cdef const Family* weibull = &weibull_family

# Where `Law.cache` keeps the shares. The first component's is at this place and the second's at the next.
cdef enum:
    LOG_SHARES = 0
    SHARES = 2

cdef extern from *:
    # A probability within this of 1 is mixed by way of its complement. It is a rule of thumb.
    const double NEARLY_CERTAIN "0.25"
    # Where the components trade places, the mixture's log-density turns faster than either's. By a rule of thumb, the
    # turn is this share as wide as the narrower component.
    const double CROSSOVER_WIDTH "0.6"


cdef void mixture_prepare(Law* law) noexcept nogil:
    """Caches the two shares and their logs, in a form that overflows at no odds."""
    cdef double log_odds = law.further[ODDS]
    cdef double log_denominator = log1p(exp(-fabs(log_odds)))
    law.cache[LOG_SHARES] = min(log_odds, 0) - log_denominator
    law.cache[LOG_SHARES + 1] = -max(log_odds, 0) - log_denominator
    law.cache[SHARES] = exp(law.cache[LOG_SHARES])
    law.cache[SHARES + 1] = exp(law.cache[LOG_SHARES + 1])


cdef void split_into_components(const Law* law, const Block* block, Law* parts, Block* blocks) noexcept nogil:
    """Writes the two Weibull distributions, and the block as measured from the location of each."""
    cdef int i, side
    for side in range(2):
        parts[side] = component(weibull, law, side)
        blocks[side].n = block.n
        blocks[side].upper_only = block.upper_only
        blocks[side].coordinates = 2 if block.coordinates else 0
    for i in range(block.n):
        blocks[0].s[i] = block.s[i]
        blocks[1].s[i] = block.s[i] - law.further[APART]


cdef void mix_logs(const Law* law, Jets* a, Jets* b, bint of_probabilities, int coordinates, Jets* out) noexcept nogil:
    """Writes ln(share_a e^a + share_b e^b), from the components' log-densities or log-tails.

    It is the log of the larger term plus ln(1 + ratio), where the ratio is the smaller term over the larger.
    """
    cdef double[BLOCK] ratio, correction
    cdef double[BLOCK] posterior_a, posterior_b  # each component's part of the sum at each point
    cdef double[BLOCK] by_odds                   # the slope by the log-odds of the shares
    cdef double[BLOCK] a_less_one, b_less_one    # e^a - 1 and e^b - 1
    cdef double log_share_a = law.cache[LOG_SHARES]
    cdef double log_share_b = law.cache[LOG_SHARES + 1]
    cdef double share_a = law.cache[SHARES]
    cdef double share_b = law.cache[SHARES + 1]
    cdef double term_a, term_b, larger_part, less_one
    cdef bint a_is_larger, is_near_one
    cdef int n = a.n
    cdef int i
    out.n = n
    out.coordinates = coordinates
    for i in range(n):
        term_a = log_share_a + a.value[i]
        term_b = log_share_b + b.value[i]
        out.value[i] = term_a if term_a > term_b else term_b
        ratio[i] = -fabs(term_a - term_b) if out.value[i] > -INFINITY else 0
    loops().exp(ratio, n, ratio)
    for i in range(n):
        larger_part = 1 / (1 + ratio[i])
        a_is_larger = log_share_a + a.value[i] >= out.value[i]
        posterior_a[i] = larger_part if a_is_larger else ratio[i] * larger_part
        posterior_b[i] = ratio[i] * larger_part if a_is_larger else larger_part
        by_odds[i] = posterior_a[i] * share_b - posterior_b[i] * share_a

    if of_probabilities:
        # The log of a probability near 1 would lose its digits that way, so it becomes 0 + ln(1 + (probability - 1)).
        loops().expm1(a.value, n, a_less_one)
        loops().expm1(b.value, n, b_less_one)
        for i in range(n):
            less_one = share_a * a_less_one[i] + share_b * b_less_one[i]
            is_near_one = less_one > -NEARLY_CERTAIN
            by_odds[i] = (share_a * share_b * (a_less_one[i] - b_less_one[i]) / (1 + less_one) if is_near_one
                          else by_odds[i])
            ratio[i] = less_one if is_near_one else ratio[i]
            out.value[i] = 0 if is_near_one else out.value[i]

    loops().log1p(ratio, n, correction)
    for i in range(n):
        out.value[i] += correction[i]
    if coordinates:
        loops().mix(a, b, posterior_a, posterior_b, by_odds, share_b - share_a, out)


cdef void mixture_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    cdef Law parts[2]
    cdef Block blocks[2]
    cdef Jets densities[2]
    cdef int side
    split_into_components(law, block, parts, blocks)
    for side in range(2):
        weibull.log_density(&parts[side], &blocks[side], &densities[side])
    mix_logs(law, &densities[0], &densities[1], False, block.coordinates, out)


cdef void mixture_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Law parts[2]
    cdef Block blocks[2]
    cdef Jets[2] lowers, uppers
    cdef int side
    split_into_components(law, block, parts, blocks)
    for side in range(2):
        weibull.log_tails(&parts[side], &blocks[side], &lowers[side], &uppers[side])
    mix_logs(law, &uppers[0], &uppers[1], True, block.coordinates, upper)
    if not block.upper_only:
        mix_logs(law, &lowers[0], &lowers[1], True, block.coordinates, lower)


cdef void mixture_quantiles(const Law* given, double* p, int n) noexcept nogil:
    """Replaces each p by its s. That lies between the components' quantiles, so the search starts at their mean."""
    cdef Law law = given[0]
    cdef Law first = component(weibull, given, False)
    cdef double start[BLOCK]
    cdef double of_second
    cdef int i
    mixture_prepare(&law)
    for i in range(n):
        start[i] = p[i]
    weibull.quantiles(&first, start, n)
    for i in range(n):
        of_second = law.further[APART] + start[i] * law.shape / exp(law.further[SECOND_SHAPE])
        start[i] = law.cache[SHARES] * start[i] + law.cache[SHARES + 1] * of_second
    invert_tails(&mixture_family, &law, start, p, n)


cdef double mixture_finest(const Law* law) noexcept nogil:
    """Returns the width of the sharpest turn in the log-density."""
    return CROSSOVER_WIDTH * extreme_spread(max(law.shape, exp(law.further[SECOND_SHAPE])))


cdef double component_log_moment(double location, double shape, int order) noexcept nogil:
    """Returns ln E[e^(order s)] for one component, whose location is measured from the first's."""
    cdef double slope
    cdef double log_mean = weibull.log_mean(shape, &slope) + location
    return order * log_mean + weibull.log_moment_ratio(shape, order, &slope)


cdef double mixture_log_moment(const Law* law, int order) noexcept nogil:
    """Returns ln E[e^(order s)]. The larger of the components' moments is factored out, so that nothing overflows."""
    cdef double logs[2]
    logs[0] = component_log_moment(0, law.shape, order)
    logs[1] = component_log_moment(law.further[APART], exp(law.further[SECOND_SHAPE]), order)
    cdef int larger = 1 if logs[1] > logs[0] else 0
    cdef int smaller = 1 - larger
    cdef double gap = logs[smaller] - logs[larger]
    cdef double less_one = law.cache[SHARES + smaller] * expm1(gap)
    if less_one > -0.5:  # Further down, adding 1 to it would cancel.
        return logs[larger] + log1p(less_one)
    return logs[larger] + log(law.cache[SHARES + larger] + law.cache[SHARES + smaller] * exp(gap))


cdef int mixture_search(Estimator descend, Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    return search_mixture(weibull, descend, sample, settings, estimate)


cdef Family mixture_family
mixture_family.count = 5
mixture_family.is_multimodal = True
mixture_family.prepare = mixture_prepare
mixture_family.log_density = mixture_log_density
mixture_family.log_tails = mixture_log_tails
mixture_family.quantiles = mixture_quantiles
mixture_family.spread = extreme_spread
mixture_family.shape_for_spread = extreme_spread
mixture_family.finest = mixture_finest
mixture_family.log_moment = mixture_log_moment
mixture_family.search = mixture_search
WEIBULL_MIXTURE = family_capsule(&mixture_family)
