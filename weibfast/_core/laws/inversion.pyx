"""Quantiles of a law that has no formula for them."""

from libc.math cimport INFINITY, NAN, fabs, isfinite

from ..maths.vector cimport BLOCK, Jets, loops
from ..structs cimport LOCATION, Block, Family, Law
from .blocks cimport start_blocks


cdef void invert_tails(const Family* family, const Law* law, const double* start, double* p, int n) noexcept nogil:
    """As `Family.quantiles`, for a prepared law: Newton's method on the log of the smaller tail, within a bracket."""
    cdef Block block
    cdef Jets lower, upper
    cdef const Jets* tail
    cdef double[BLOCK] target, low, high
    cdef double width = family.finest(law), reach = family.spread(law.shape), gap, s, worst
    cdef bint inside, from_below
    cdef int i
    start_blocks(&block, family.count)
    block.n = n
    for i in range(n):
        inside = 0 < p[i] < 1 and isfinite(start[i])
        target[i], block.s[i] = min(p[i], 1 - p[i]) if 0 < p[i] < 1 else 0.5, start[i] if inside else 0
        low[i], high[i] = -INFINITY, INFINITY
    loops().log(target, n, target)
    for _ in range(200):
        family.log_tails(law, &block, &lower, &upper)
        worst, reach = 0, 2 * reach
        for i in range(n):
            from_below = not p[i] > 0.5
            tail, s = &lower if from_below else &upper, block.s[i]
            gap = tail.value[i] - target[i]
            if (gap < 0) == from_below:
                low[i] = s
            else:
                high[i] = s
            s += gap / tail.slope[LOCATION][i]
            if not (low[i] <= s <= high[i] and fabs(s - block.s[i]) <= reach):
                s = low[i] + reach if high[i] == INFINITY else high[i] - reach if low[i] == -INFINITY else (
                    low[i] + high[i]) / 2
                worst = max(worst, 1e6 * (high[i] - low[i]) / (width + fabs(s)))
            worst = max(worst, fabs(s - block.s[i]) / (width + 1e-6 * fabs(s)))
            block.s[i] = s
        if worst < 1e-8:  # the error left is about the square of this
            break
    for i in range(n):
        p[i] = block.s[i] if 0 < p[i] < 1 else -INFINITY if p[i] == 0 else INFINITY if p[i] == 1 else NAN
