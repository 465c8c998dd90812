"""A distribution's mean, standard deviation and mean cube, on either axis."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, cosh, exp, expm1, isinf, sinh, sqrt

from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport from_axis
from weibfast._core.samples cimport Moments, mean_cube
from weibfast._core.structs cimport Axis, Block, Family, Law

cdef extern from *:
    # Below this log-probability, about 5%, an upper tail is integrated itself, because the whole less the rest would
    # lose digits. It is a rule of thumb.
    const double SMALL_LOG_TAIL "(-3.0)"
    # A tail with less probability than this adds nothing, and the nodes within it would underflow.
    const double NEGLIGIBLE_TAIL "1e-250"
    # With this many nodes to a unit of the tanh-sinh rule, one block reaches within 1e-15 of both ends.
    const double NODES_PER_UNIT "10.0"


cdef inline Moments law_moments(const Family* family, const Law* law) noexcept nogil:
    """Returns the first three moments of x, for a distribution of positive values."""
    cdef Moments moments
    cdef double slope
    cdef double first = family.log_moment(law, 1) if family.log_moment else family.log_mean(law.shape, &slope)
    cdef int order
    moments.log_mean = law.location + first
    moments.excess[0] = moments.excess[1] = 0
    for order in range(2, 4):
        if not first < INFINITY:
            moments.excess[order] = INFINITY
        elif family.log_moment:
            moments.excess[order] = expm1(family.log_moment(law, order) - order * first)
        else:
            moments.excess[order] = expm1(family.log_moment_ratio(law.shape, order, &slope))
    return moments


cdef void mean_and_deviation(const Family* family, const Axis* axis, const Law* law, double* mean,
                             double* deviation) noexcept nogil:
    """Writes the mean and the standard deviation of x, without any threshold."""
    cdef double central[3]
    cdef Moments moments
    if family.whole_line:
        family.moments(law, central)
        mean[0] = from_axis(axis, law.location + central[0])
        deviation[0] = axis.unit * sqrt(central[1])
    else:
        moments = law_moments(family, law)
        mean[0] = from_axis(axis, moments.log_mean)
        deviation[0] = mean[0] * sqrt(moments.excess[2])


cdef double law_cube(const Family* family, const Axis* axis, const Law* law, double shift) noexcept nogil:
    """Returns the mean of ((x + shift) / unit)^3."""
    cdef double central[3]
    cdef Moments moments
    if not family.whole_line:
        moments = law_moments(family, law)
        return mean_cube(&moments, shift / axis.unit) if moments.excess[3] < INFINITY else INFINITY
    family.moments(law, central)
    if central[2] == -INFINITY:
        return -INFINITY
    cdef double mean = (axis.origin + shift) / axis.unit + law.location + central[0]
    return mean ** 3 + 3 * mean * central[1] + central[2] if central[2] < INFINITY else INFINITY


cdef double cube_above(const Family* family, const Axis* axis, const Law* law, double shift,
                       double limit) noexcept nogil:
    """Returns the part of the mean of ((x + shift) / unit)^3 that comes from where x + shift exceeds the limit.

    One tail is integrated over its probabilities by the tanh-sinh rule: the upper if it is small or if the lower has no
    third moment, and else the lower.
    """
    cdef double whole = law_cube(family, axis, law, shift)
    if whole == INFINITY:
        return whole

    cdef Block block
    cdef Jets lower, upper
    cdef double edge = limit - shift
    start_blocks(&block, 0)
    tails_at(family, axis, law, &edge, 1, &block, &lower, &upper)
    cdef bint from_above = upper.value[0] < SMALL_LOG_TAIL or whole == -INFINITY
    cdef double mass = exp(upper.value[0] if from_above else lower.value[0])
    if not mass > NEGLIGIBLE_TAIL:
        return 0 if from_above and whole < INFINITY else whole

    cdef double[BLOCK] nodes, weights  # The nodes are probabilities, until their quantiles replace them.
    cdef double t, share
    cdef double part = 0
    cdef int i
    for i in range(BLOCK):
        t = (i - BLOCK / 2.0) / NODES_PER_UNIT
        share = 1 / (1 + exp(-M_PI * sinh(t)))
        weights[i] = mass * share * (1 - share) * M_PI * cosh(t) / NODES_PER_UNIT
        nodes[i] = min(1 - mass * share, 1 - DBL_EPSILON / 2) if from_above else mass * share
    family.quantiles(law, nodes, BLOCK)
    for i in range(BLOCK):
        # A node can round to the end of an endless tail. Its weight is then negligible, because the moment exists.
        if not isinf(nodes[i]):
            part += weights[i] * ((from_axis(axis, law.location + nodes[i]) + shift) / axis.unit) ** 3
    return part if from_above else whole - part
