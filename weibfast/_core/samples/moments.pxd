"""The first three moments of a sample or a law, free of its unit."""

from libc.math cimport exp, expm1, frexp, ldexp, log1p

from ..laws.parameters cimport log_ratio, times_exp
from ..structs cimport Family, Law, Sample
from ..maths.vector cimport SUMS, loops

cdef struct Moments:
    double log_mean             # ln(mean / unit)
    double excess[4]            # mean(x^j) / mean^j - 1, for j = 0..3


cdef inline Moments sample_moments(const Sample* sample) noexcept nogil:
    """Sums are about the geometric mean, so they do not cancel, and over a power of two, so they do not overflow."""
    cdef double sums[SUMS]
    cdef int exponent
    frexp(sample.largest, &exponent)
    cdef double factor = ldexp(1, min(-exponent, 1000)), unit = sample.unit * factor
    cdef double centre = times_exp(sample.unit, sample.log_mean) * factor
    loops().power_sums(sample.x, sample.weights, sample.n, factor, -centre, sums)
    cdef double shift = sums[1] / sums[0], mean = centre + shift
    cdef double second = sums[2] / sums[0] - shift * shift
    cdef double third = sums[3] / sums[0] - shift * (3 * second + shift * shift)
    cdef Moments moments
    if 0.5 * unit < mean < 2 * unit:
        moments.log_mean = log1p(((centre - unit) + shift) / unit)
    else:
        moments.log_mean = log_ratio(mean / factor, sample.unit)
    moments.excess[0] = moments.excess[1] = 0
    moments.excess[2] = second / (mean * mean)
    moments.excess[3] = 3 * moments.excess[2] + third / (mean * mean * mean)
    return moments


cdef inline Moments law_moments(const Family* family, const Law* law) noexcept nogil:
    cdef Moments moments
    cdef double slope
    cdef int order
    moments.log_mean = law.location + family.log_mean(law.shape, &slope)
    for order in range(4):
        moments.excess[order] = expm1(family.log_moment_ratio(law.shape, order, &slope)) if order > 1 else 0
    return moments


cdef inline double mean_cube(const Moments* moments, double shift) noexcept nogil:
    """mean((x / unit + shift)^3)."""
    cdef double mean = exp(moments.log_mean)
    return (mean + shift) ** 3 + mean * mean * (3 * shift * moments.excess[2] + mean * moments.excess[3])
