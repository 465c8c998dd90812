"""Matching one sample quantile (type 7) for each free parameter."""

from libc.math cimport floor, sqrt

from ..capsules cimport method_capsule
from ..laws.parameters cimport hold_fixed, location_of, log_ratio, scale_is_fixed, shape_is_fixed
from ..solvers.matching cimport match_shape
from ..samples.ranks cimport collapse, order_statistic
from ..structs cimport DEGENERATE, OK, POINTS, Estimate, Method, Sample, Settings

cdef struct Target:
    const Settings* settings
    double unit, log_first, log_range, spread


cdef double quantile(const Sample* sample, double p) noexcept nogil:
    cdef double position = (sample.weight - 1) * p, whole = floor(position), below = order_statistic(sample, whole)
    return below + (position - whole) * (order_statistic(sample, whole + 1) - below)


cdef double range_mismatch(void* context, double shape) noexcept nogil:
    cdef const Settings* s = (<Target*>context).settings
    return ((s.family.log_quantile(shape, s.second_prob) - s.family.log_quantile(shape, s.first_prob))
            / (<Target*>context).log_range - 1)


cdef double level_mismatch(void* context, double shape) noexcept nogil:
    cdef Target* target = <Target*>context
    cdef const Settings* s = target.settings
    return (location_of(s.family, shape, s.fixed_scale, target.unit) + s.family.log_quantile(shape, s.first_prob)
            - target.log_first) / target.spread


cdef int estimate_quantiles(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef int status = collapse(sample)
    if status != OK:
        return status
    cdef double first = quantile(sample, settings.first_prob), start
    cdef Target target = Target(settings, sample.unit, log_ratio(first, sample.unit), 0, sqrt(sample.log_variance))
    cdef bint falling
    if scale_is_fixed(settings):
        start = settings.family.shape_for_spread(target.spread)
        falling = level_mismatch(&target, 2 * start) < level_mismatch(&target, start)
        status = match_shape(level_mismatch, &target, falling, start, estimate)
    elif not shape_is_fixed(settings):
        target.log_range = log_ratio(quantile(sample, settings.second_prob), first)
        if not target.log_range > 1e-13:
            return DEGENERATE
        status = match_shape(range_mismatch, &target, True, settings.family.shape_for_spread(target.log_range),
                             estimate)
    hold_fixed(settings, sample.unit, &estimate.law)
    if not scale_is_fixed(settings):
        estimate.law.location = target.log_first - settings.family.log_quantile(estimate.law.shape, settings.first_prob)
    return status


cdef Method method = Method(
    reads=POINTS, estimate=estimate_quantiles, objective=NULL, needs_ranks=True, needs_whole_weights=True)
KERNEL = method_capsule(&method)
