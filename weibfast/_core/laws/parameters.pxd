"""Between the parameters that users name and the location and shape that the core works in."""

from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport exp, fabs, isnan, log, log1p

from ..structs cimport AS_LOG, AS_RATE, Family, Law, Settings


cdef inline double log_ratio(double x, double unit) noexcept nogil:
    """ln(x / unit), with full relative accuracy near 0 and no overflow."""
    cdef double ratio = x / unit
    if 0.5 < ratio < 2:
        return log1p((x - unit) / unit)
    return log(ratio) if DBL_MIN <= ratio <= DBL_MAX else log(x) - log(unit)


cdef inline double times_exp(double unit, double power) noexcept nogil:
    return unit * exp(power) if fabs(power) < 700 else exp(power + log(unit))


cdef inline double convert_shape(const Family* family, double shape) noexcept nogil:
    """From the user's shape to the core's, or back."""
    return 1 / shape if family.inverse_shape else shape


cdef inline double location_of(const Family* family, double shape, double scale, double unit) noexcept nogil:
    if family.scale_kind == AS_LOG:
        return scale - log(unit)
    if family.scale_kind == AS_RATE:
        return log(shape) + (log_ratio(1 / scale, unit) if scale >= DBL_MIN else -log(scale) - log(unit))
    return log_ratio(scale, unit)


cdef inline double scale_of(const Family* family, const Law* law, double unit) noexcept nogil:
    if family.scale_kind == AS_LOG:
        return law.location + log(unit)
    if family.scale_kind == AS_RATE:
        return law.shape / times_exp(unit, law.location)
    return times_exp(unit, law.location)


cdef inline bint shape_is_fixed(const Settings* settings) noexcept nogil:
    return not isnan(settings.fixed_shape)


cdef inline bint scale_is_fixed(const Settings* settings) noexcept nogil:
    return not isnan(settings.fixed_scale)


cdef inline void hold_fixed(const Settings* settings, double unit, Law* law) noexcept nogil:
    """Puts the fixed parameter, if any, into the law, and makes it ready for use."""
    if shape_is_fixed(settings):
        law.shape = convert_shape(settings.family, settings.fixed_shape)
    if scale_is_fixed(settings):
        law.location = location_of(settings.family, law.shape, settings.fixed_scale, unit)
    settings.family.prepare(law)


cdef inline double starting_shape(const Settings* settings, double spread) noexcept nogil:
    """The fixed shape, else the user's start, else the shape at which ln x has this spread."""
    if shape_is_fixed(settings):
        return convert_shape(settings.family, settings.fixed_shape)
    if not isnan(settings.start_shape):
        return convert_shape(settings.family, settings.start_shape)
    return settings.family.shape_for_spread(spread)


cdef inline void start_law(const Settings* settings, double unit, double log_median, double spread,
                           Law* law) noexcept nogil:
    law.shape = starting_shape(settings, spread)
    if isnan(settings.start_scale):
        law.location = log_median - settings.family.log_quantile(law.shape, 0.5)
    else:
        law.location = location_of(settings.family, law.shape, settings.start_scale, unit)
    hold_fixed(settings, unit, law)
