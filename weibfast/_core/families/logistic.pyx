"""The logistic family: v = shape * s has the distribution function 1 / (1 + e^-v)."""

from libc.math cimport M_PI, fabs, log, sqrt
from libc.string cimport memset

from ..capsules cimport family_capsule
from ..maths.jets cimport add_log_shape, compose, standardise
from ..maths.vector cimport BLOCK, Jets, loops
from ..structs cimport Block, Family, Law

# At each v: ln(1 + e^-|v|), and the probabilities below and above it.
cdef struct Sides:
    double[BLOCK] excess, below, above


cdef void prepare(Law* law) noexcept nogil:
    law.cache[0] = log(law.shape)


cdef void take_sides(const Jets* v, Sides* out) noexcept nogil:
    cdef double small[BLOCK]
    cdef double large
    cdef int i
    for i in range(v.n):
        small[i] = -fabs(v.value[i])
    loops().exp(small, v.n, small)
    loops().log1p(small, v.n, out.excess)
    for i in range(v.n if v.coordinates else 0):
        large = 1 / (1 + small[i])
        out.below[i] = large if v.value[i] > 0 else small[i] * large
        out.above[i] = small[i] * large if v.value[i] > 0 else large


cdef void log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    cdef Sides sides
    cdef double[BLOCK] first, second
    cdef int i
    standardise(law.shape, block, out)
    take_sides(out, &sides)
    for i in range(block.n):
        out.value[i] = law.cache[0] - fabs(out.value[i]) - 2 * sides.excess[i]
    for i in range(block.n if block.coordinates else 0):
        first[i], second[i] = sides.above[i] - sides.below[i], -2 * sides.below[i] * sides.above[i]
    compose(out, out.value, first, second, out)
    add_log_shape(out)


cdef void log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef Jets v
    cdef Sides sides
    cdef double second[BLOCK]
    cdef int i
    standardise(law.shape, block, &v)
    take_sides(&v, &sides)
    for i in range(block.n):
        lower.value[i], upper.value[i] = min(v.value[i], 0) - sides.excess[i], -max(v.value[i], 0) - sides.excess[i]
    for i in range(block.n if block.coordinates else 0):
        second[i], sides.below[i] = -sides.below[i] * sides.above[i], -sides.below[i]
    compose(&v, lower.value, sides.above, second, lower)
    compose(&v, upper.value, sides.below, second, upper)


cdef void quantiles(const Law* law, double* p, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        p[i] /= 1 - p[i]
    loops().log_ratio(p, n, 1, True, p)
    for i in range(n):
        p[i] /= law.shape


cdef double spread(double shape) noexcept nogil:
    return M_PI / sqrt(3) / shape


cdef void moments(const Law* law, double* out) noexcept nogil:
    out[0], out[1], out[2] = 0, spread(law.shape) ** 2, 0


cdef void l_moments(const Law* law, double* out) noexcept nogil:
    out[0], out[1] = 0, 1 / law.shape


cdef Family logistic_family() noexcept:
    """On either axis."""
    cdef Family family
    memset(&family, 0, sizeof(Family))
    family.count = 2
    family.prepare = prepare
    family.log_density = log_density
    family.log_tails = log_tails
    family.quantiles = quantiles
    family.spread = spread
    family.shape_for_spread = spread
    return family


cdef Family on_the_line = logistic_family()
on_the_line.whole_line = True
on_the_line.moments = moments
on_the_line.l_moments = l_moments
KERNEL = family_capsule(&on_the_line)
