"""Minus the log-likelihood of a sample's points and intervals, with its derivatives."""

from libc.math cimport INFINITY

from ..laws.blocks cimport block_at, next_block, start_blocks, tails_at
from ..maths.jets cimport add_derivatives, add_threshold, clear, pair
from ..maths.vector cimport BLOCK, Jets, loops
from ..samples.sums cimport mean_log_stretch, weight_at
from ..structs cimport Axis, Block, Family, Intervals, Law, Sample, Settings, Surface

# What every term needs.
cdef struct Terms:
    const Family* family
    const Law* law
    const Axis* axis
    int coordinates
    Surface* total

# Edges in a row, with the weight between each and the next. Neighbouring classes share theirs.
cdef struct Chain:
    double[BLOCK] edges, weights
    int n


cdef inline void reach_of(const Terms* terms, const double* x, int n, double* reach) noexcept nogil:
    cdef double unit = terms.axis.unit
    cdef int i
    for i in range(n):
        reach[i] = unit / x[i] if x[i] > 0 else 0


cdef void density_of_x(const Terms* terms, const Block* block, const double* x, Jets* out) noexcept nogil:
    """The value is that for t. The factor 1 / x is left to the caller, except in the threshold's derivatives."""
    cdef double reach[BLOCK]
    cdef int i, last = block.coordinates
    terms.family.log_density(terms.law, block, out)
    if terms.coordinates > last:
        reach_of(terms, x, block.n, reach)
        add_threshold(out, reach)
        for i in range(block.n):
            out.slope[last][i] += reach[i]
            out.curve[pair(last, last)][i] += reach[i] * reach[i]


cdef void add_points(const Terms* terms, const Sample* sample) noexcept nogil:
    cdef Block block
    cdef Jets density
    cdef double minus[BLOCK]
    cdef int i
    start_blocks(&block, min(terms.coordinates, terms.family.count))
    while next_block(&block, sample.t, sample.n, terms.law.location):
        density_of_x(terms, &block, sample.x + block.first, &density)
        for i in range(block.n):
            minus[i] = -weight_at(sample.weights, block.first + i)
        terms.total.value += loops().dot(minus, density.value, block.n)
        add_derivatives(terms.total, &density, minus, NULL)
    terms.total.value += sample.weight * mean_log_stretch(sample)


cdef void add_chain(const Terms* terms, Chain* chain) noexcept nogil:
    """Each probability is e^a - e^b, for the logs a > b of the smaller tail at its two edges.

    With o = e^b / (e^a - e^b), its log has the slope (1 + o) a' - o b', and curves by a further -o (1 + o) (b' - a')^2.
    """
    cdef Block block
    cdef Jets lower, upper, apart
    cdef double[BLOCK] larger, gap, odds, on_lower, on_upper
    cdef bint below[BLOCK]
    cdef double w, o
    cdef int a, i, m = chain.n - 1
    if m < 1:
        return
    start_blocks(&block, min(terms.coordinates, terms.family.count))
    tails_at(terms.family, terms.axis, terms.law, chain.edges, m + 1, &block, &lower, &upper)
    for i in range(m):
        below[i] = lower.value[i + 1] < upper.value[i]
        larger[i] = lower.value[i + 1] if below[i] else upper.value[i]
        gap[i] = (lower.value[i] if below[i] else upper.value[i + 1]) - larger[i]
        if not (chain.weights[i] != 0 and larger[i] > -INFINITY):
            gap[i] = -INFINITY
    loops().complement(gap, m, gap, odds)
    terms.total.value -= loops().dot(chain.weights, larger, m) + loops().dot(chain.weights, gap, m)
    chain.n = 0
    if not terms.coordinates:
        return
    if terms.coordinates > block.coordinates:
        reach_of(terms, chain.edges, m + 1, gap)
        add_threshold(&lower, gap)
        add_threshold(&upper, gap)

    on_lower[0] = on_upper[0] = 0
    for i in range(m):
        w, o = chain.weights[i], odds[i]
        if below[i]:
            on_lower[i] += w * o
            on_lower[i + 1], on_upper[i + 1] = -w * (1 + o), 0
        else:
            on_upper[i] -= w * (1 + o)
            on_lower[i + 1], on_upper[i + 1] = 0, w * o
        odds[i] = w * o * (1 + o)
    apart.n, apart.coordinates = m, terms.coordinates
    for a in range(terms.coordinates):
        for i in range(m):
            apart.slope[a][i] = (lower.slope[a][i + 1] - lower.slope[a][i] if below[i]
                                 else upper.slope[a][i + 1] - upper.slope[a][i])
    add_derivatives(terms.total, &lower, on_lower, NULL)
    add_derivatives(terms.total, &upper, on_upper, NULL)
    add_derivatives(terms.total, &apart, NULL, odds)


cdef void add_narrow(const Terms* terms, Chain* pairs) noexcept nogil:
    """A difference of probabilities would cancel, so each pair of edges is integrated by the two-point Gauss rule."""
    cdef Block block
    cdef Jets density, apart
    cdef double[BLOCK] x, t, stretch, ratio, on_density, on_apart
    cdef double half, share
    cdef int a, i, m = pairs.n // 2
    if m < 1:
        return
    for i in range(m):
        half = (pairs.edges[2 * i + 1] - pairs.edges[2 * i]) / 2
        x[i] = pairs.edges[2 * i] + half * (1 - 0.5773502691896257)
        x[m + i] = pairs.edges[2 * i] + half * (1 + 0.5773502691896257)
        stretch[i] = half / (terms.axis.unit if terms.axis.whole_line else x[i])
        stretch[m + i] = half / (terms.axis.unit if terms.axis.whole_line else x[m + i])
    start_blocks(&block, min(terms.coordinates, terms.family.count))
    block_at(&block, terms.axis, terms.law, x, 2 * m, t)
    density_of_x(terms, &block, x, &density)
    loops().log(stretch, 2 * m, stretch)
    for i in range(m):
        t[i] = density.value[i] + stretch[i]
        ratio[i] = density.value[m + i] + stretch[m + i] - t[i] if t[i] > -INFINITY else 0
    loops().exp(ratio, m, ratio)
    loops().log1p(ratio, m, stretch)
    terms.total.value -= loops().dot(pairs.weights, t, m) + loops().dot(pairs.weights, stretch, m)
    pairs.n = 0
    for i in range(m):
        share = ratio[i] / (1 + ratio[i])
        on_density[i], on_density[m + i] = -pairs.weights[i] * (1 - share), -pairs.weights[i] * share
        on_apart[i] = on_density[i] * share
    apart.n, apart.coordinates = m, terms.coordinates
    for a in range(terms.coordinates):
        for i in range(m):
            apart.slope[a][i] = density.slope[a][m + i] - density.slope[a][i]
    add_derivatives(terms.total, &density, on_density, NULL)
    add_derivatives(terms.total, &apart, NULL, on_apart)


cdef void add_intervals(const Terms* terms, const Intervals* intervals) noexcept nogil:
    cdef Chain wide, thin
    cdef double left, right, weight, spread = terms.family.spread(terms.law.shape)
    cdef bint whole_line = terms.axis.whole_line
    cdef double least = 1e-3 * (spread * terms.axis.unit if whole_line else min(spread, 1))
    cdef Py_ssize_t i
    wide.n = thin.n = 0
    for i in range(intervals.n):
        left, right, weight = intervals.left[i], intervals.right[i], intervals.weights[i]
        if weight == 0:
            continue
        if right - left < (least if whole_line else least * left):
            thin.edges[thin.n], thin.edges[thin.n + 1], thin.weights[thin.n // 2] = left, right, weight
            thin.n += 2
            if thin.n == BLOCK:
                add_narrow(terms, &thin)
            continue
        if wide.n + 2 > BLOCK:
            add_chain(terms, &wide)
        if not (wide.n and wide.edges[wide.n - 1] == left):
            wide.edges[wide.n] = left
            wide.n += 1
        wide.edges[wide.n], wide.weights[wide.n - 1], wide.weights[wide.n] = right, weight, 0
        wide.n += 1
    add_chain(terms, &wide)
    add_narrow(terms, &thin)


cdef void deviance(const Sample* sample, const Settings* settings, const Law* law, int coordinates,
                   Surface* total) noexcept nogil:
    cdef Terms terms = Terms(settings.family, law, &sample.axis, coordinates, total)
    clear(total)
    add_points(&terms, sample)
    add_intervals(&terms, &sample.intervals)


cdef double log_likelihood(const Sample* sample, const Family* family, const Law* law) noexcept nogil:
    cdef Surface total
    cdef Terms terms = Terms(family, law, &sample.axis, 0, &total)
    total.value = -family.loglik(sample, law) if sample.n and family.loglik else 0
    if not family.loglik:
        add_points(&terms, sample)
    add_intervals(&terms, &sample.intervals)
    return -total.value
