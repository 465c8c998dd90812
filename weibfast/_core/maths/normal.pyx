"""The standard normal law of a quantity whose derivatives are known."""

from libc.math cimport fabs

from .jets cimport add_log_shape, compose
from .special cimport HALF_LOG_TAU
from .vector cimport BLOCK, Jets, loops

cdef double PEAK = 0.3989422804014327  # 1 / sqrt(2 pi)

# (z + 5) e^(z^2 / 2) times the upper tail, as a Chebyshev fit in (z - 5) / (z + 5) for all z >= 0.
cdef double[24] SCALED_TAIL = [
    0.769193049750063, -0.6653825028900568, 0.49530561596998063, -0.31353315667128584, 0.16502036617018967,
    -0.06911863870695671, 0.02079506680331947, -0.002993376760347635, -0.0007978694284287862, 0.0005448989774454366,
    -5.9375585163440916e-05, -4.976236467507681e-05, 1.6680843519640492e-05, 3.979457180792049e-06,
    -2.768861633372941e-06, -3.337060350835977e-07, 4.334561019475754e-07, 3.87533092243584e-08,
    -6.740161179772032e-08, -7.068045653980906e-09, 9.268659037027118e-09, 1.322102962781694e-09,
    -7.842796363635921e-10, -1.4191921893580604e-10]


cdef void normal_log_density(double log_shape, const Jets* z, Jets* out) noexcept nogil:
    """Of s = z / shape."""
    cdef double first[BLOCK]
    cdef double second[BLOCK]
    cdef int i
    for i in range(z.n):
        first[i], second[i] = -z.value[i], -1
        out.value[i] = log_shape - HALF_LOG_TAU - first[i] * first[i] / 2
    compose(z, out.value, first, second, out)
    add_log_shape(out)


cdef void normal_log_tails(const Jets* z, Jets* lower, Jets* upper) noexcept nogil:
    """The smaller tail is the bell times a smooth factor, whose log needs no care however far out it is."""
    cdef double[BLOCK] inverse, scaled, bell, small, large, lower_first, lower_second, upper_first, upper_second
    cdef double far, near, at
    cdef int i, n = z.n
    for i in range(n):
        inverse[i] = 1 / (fabs(z.value[i]) + 5)
        scaled[i], bell[i] = 1 - 10 * inverse[i], -z.value[i] * z.value[i] / 2
    loops().polynomial(SCALED_TAIL, 24, scaled, n, scaled)
    loops().exp(bell, n, bell)
    for i in range(n):
        scaled[i] *= inverse[i]
        large[i] = -bell[i] * scaled[i]
    loops().log(scaled, n, small)
    loops().log1p(large, n, large)
    for i in range(n):
        at, far, near = z.value[i], small[i] - z.value[i] * z.value[i] / 2, large[i]
        lower.value[i], upper.value[i] = near if at > 0 else far, far if at > 0 else near
    for i in range(n if z.coordinates else 0):
        # The density over each tail.
        at, far, near = z.value[i], PEAK / scaled[i], PEAK * bell[i] / (1 - bell[i] * scaled[i])
        lower_first[i], upper_first[i] = near if at > 0 else far, -far if at > 0 else -near
        lower_second[i] = -lower_first[i] * (at + lower_first[i])
        upper_second[i] = -upper_first[i] * (at + upper_first[i])
    compose(z, lower.value, lower_first, lower_second, lower)
    compose(z, upper.value, upper_first, upper_second, upper)
