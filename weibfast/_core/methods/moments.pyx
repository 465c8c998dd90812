"""Matching the mean and one higher moment: the second (moments) or the third (the exact energy pattern factor)."""

from libc.math cimport NAN, expm1, log, log1p, sqrt

from ..capsules cimport method_capsule
from ..laws.parameters cimport hold_fixed, location_of, scale_is_fixed, shape_is_fixed, starting_shape
from ..solvers.matching cimport match_shape
from ..solvers.newton cimport newton_root
from ..solvers.roots cimport Root, bracketed
from ..samples.moments cimport Moments, sample_moments
from ..structs cimport AS_RATE, LOCATION, OK, POINTS, SHAPE, WEGSTEIN, Estimate, Family, Method, Sample, Settings
from ..solvers.wegstein cimport wegstein

cdef struct Target:
    const Settings* settings
    double log_ratio, log_mean, unit


cdef double substitution(void* context, double shape) noexcept nogil:
    """g(k) - k for Gongsin and Saporu's eq. 4.10, where g(k) is k times the sample's moment ratio over the law's."""
    cdef const Settings* settings = (<Target*>context).settings
    cdef double slope, ratio = settings.family.log_moment_ratio(shape, settings.variant, &slope)
    return shape * expm1((<Target*>context).log_ratio - ratio)


cdef double ratio_mismatch(void* context, double shape, double* slope) noexcept nogil:
    cdef const Settings* settings = (<Target*>context).settings
    cdef double ratio = settings.family.log_moment_ratio(shape, settings.variant, slope)
    slope[0] /= -ratio * shape
    return log((<Target*>context).log_ratio / ratio)


cdef double mean_mismatch(void* context, double shape) noexcept nogil:
    cdef Target* target = <Target*>context
    cdef const Family* family = target.settings.family
    cdef double slope
    return (location_of(family, shape, target.settings.fixed_scale, target.unit) + family.log_mean(shape, &slope)
            - target.log_mean)


cdef double moment_covariance(const Family* family, double shape, int i, int j) noexcept nogil:
    """n times the covariance of the logs of the sample moments of orders i and j."""
    cdef double slope
    return expm1(family.log_moment_ratio(shape, i + j, &slope) - family.log_moment_ratio(shape, i, &slope)
                 - family.log_moment_ratio(shape, j, &slope))


cdef void delta_method(const Settings* settings, double n, Estimate* estimate) noexcept nogil:
    """Carries the covariance of h1 = ln(mean) and h2 = ln(moment ratio), under the fitted law, to the parameters."""
    cdef const Family* family = settings.family
    cdef double shape = estimate.law.shape, mean_slope, ratio_slope
    cdef int r = settings.variant
    family.log_mean(shape, &mean_slope)
    family.log_moment_ratio(shape, r, &ratio_slope)
    cdef double h11 = moment_covariance(family, shape, 1, 1), cross = moment_covariance(family, shape, 1, r)
    cdef double h12 = cross - r * h11, h22 = moment_covariance(family, shape, r, r) - r * (cross + h12)
    if shape_is_fixed(settings):
        estimate.covariance[LOCATION][LOCATION] = h11 / n
    elif scale_is_fixed(settings):
        estimate.covariance[SHAPE][SHAPE] = h11 / (n * (mean_slope + (family.scale_kind == AS_RATE)) ** 2)
    else:
        # h22 is of the order of h11^2, so in a very narrow sample only rounding is left of it.
        h12, h22 = h12 / ratio_slope, h22 / ratio_slope ** 2 if h11 > 1e-10 else NAN
        estimate.covariance[SHAPE][SHAPE] = h22 / n
        estimate.covariance[LOCATION][SHAPE] = (h12 - mean_slope * h22) / n
        estimate.covariance[LOCATION][LOCATION] = (h11 - mean_slope * (2 * h12 - mean_slope * h22)) / n


cdef int estimate_moments(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef Moments moments = sample_moments(sample)
    cdef Target target = Target(settings, log1p(moments.excess[settings.variant]), moments.log_mean, sample.unit)
    cdef Root root = bracketed(starting_shape(settings, sqrt(log1p(moments.excess[2]))), 1e-30, 1e300)
    cdef int status = OK
    cdef double slope
    if scale_is_fixed(settings):
        status = match_shape(mean_mismatch, &target, settings.family.scale_kind != AS_RATE, root.x, estimate)
    elif shape_is_fixed(settings):
        estimate.law.shape = root.x
    else:
        if settings.control.solver == WEGSTEIN:
            status = wegstein(substitution, &target, False, &settings.control, &root)
        else:
            status = newton_root(ratio_mismatch, &target, &settings.control, &root)
        estimate.law.shape, estimate.iterations = root.x, root.iterations
    estimate.law.location = moments.log_mean - settings.family.log_mean(estimate.law.shape, &slope)
    hold_fixed(settings, sample.unit, &estimate.law)
    delta_method(settings, sample.weight, estimate)
    return status


cdef Method method = Method(
    reads=POINTS, estimate=estimate_moments, objective=NULL, needs_ranks=False, needs_whole_weights=False)
KERNEL = method_capsule(&method)
