"""A law's mean, deviation and mean cube, on either axis."""

from libc.math cimport INFINITY, expm1, sqrt

from ..maths.axis cimport from_axis
from ..samples.moments cimport Moments, mean_cube
from ..structs cimport Axis, Family, Law


cdef inline Moments law_moments(const Family* family, const Law* law) noexcept nogil:
    """Of a law of ln x."""
    cdef Moments moments
    cdef double slope
    cdef int order
    moments.log_mean = law.location + family.log_mean(law.shape, &slope)
    for order in range(4):
        moments.excess[order] = expm1(family.log_moment_ratio(law.shape, order, &slope)) if order > 1 else 0
    return moments


cdef inline void mean_and_deviation(const Family* family, const Axis* axis, const Law* law, double* mean,
                                    double* deviation) noexcept nogil:
    cdef double central[3]
    cdef Moments moments
    if family.whole_line:
        family.moments(law, central)
        mean[0], deviation[0] = from_axis(axis, law.location + central[0]), axis.unit * sqrt(central[1])
    else:
        moments = law_moments(family, law)
        mean[0] = from_axis(axis, moments.log_mean)
        deviation[0] = mean[0] * sqrt(moments.excess[2])


cdef inline double law_cube(const Family* family, const Axis* axis, const Law* law, double shift) noexcept nogil:
    """The mean of ((x + shift) / unit)^3."""
    cdef double central[3]
    cdef Moments moments
    if not family.whole_line:
        moments = law_moments(family, law)
        return mean_cube(&moments, shift / axis.unit)
    family.moments(law, central)
    cdef double mean = (axis.origin + shift) / axis.unit + law.location + central[0]
    return mean ** 3 + 3 * mean * central[1] + central[2] if central[2] < INFINITY else INFINITY
