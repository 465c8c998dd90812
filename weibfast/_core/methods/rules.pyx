"""The Weibull's rules of thumb: closed forms in the first three moments."""

from libc.math cimport log

from ..capsules cimport method_capsule
from ..samples.moments cimport Moments, sample_moments
from ..structs cimport DEGENERATE, OK, POINTS, Estimate, Method, Sample, Settings

cdef enum:
    EMPIRICAL
    LYSEN
    POWER_DENSITY


cdef int estimate_by_rule(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef Moments moments = sample_moments(sample)
    cdef double shape, slope
    if settings.variant == POWER_DENSITY:
        shape = 1 + 3.69 / (1 + moments.excess[3]) ** 2
    elif sample.weight > 1:
        shape = (moments.excess[2] * (sample.weight / (sample.weight - 1))) ** (-1.086 / 2)
    else:
        return DEGENERATE
    estimate.law.shape = shape
    if settings.variant == LYSEN:
        estimate.law.location = moments.log_mean - log(0.568 + 0.433 / shape) / shape
    else:
        estimate.law.location = moments.log_mean - settings.family.log_mean(shape, &slope)
    return OK


cdef Method method = Method(
    reads=POINTS, estimate=estimate_by_rule, objective=NULL, needs_ranks=False, needs_whole_weights=False)
KERNEL = method_capsule(&method)
