"""One fitted distribution on an axis of its own, ready to be evaluated."""

from libc.math cimport INFINITY, exp, isnan, log, sqrt

from weibfast._core.codes cimport AS_LOG, AS_SQUARED_SCALE
from weibfast._core.structs cimport LOCATION, SHAPE, Axis, Family, Law, Settings

# One member of a family. Its values are the threshold plus those of `law` on `axis`.
cdef struct Member:
    const Family* family
    Axis axis
    Law law
    double threshold


cdef inline Axis axis_of_estimates(const Settings* settings, const double* estimates) noexcept nogil:
    """Returns an axis that is centred on the distribution itself, which keeps the digits of a narrow one."""
    cdef double location_parameter = estimates[settings.parameters[LOCATION].place]
    cdef double shape_parameter = estimates[settings.parameters[SHAPE].place]
    cdef double origin = 0
    cdef double unit
    if settings.family.whole_line:
        origin = location_parameter
        unit = shape_parameter  # On the whole line, users know it as the scale.
    elif settings.parameters[LOCATION].role == AS_LOG:
        unit = exp(location_parameter)
    elif settings.parameters[LOCATION].role == AS_SQUARED_SCALE:
        unit = sqrt(location_parameter)
    elif has_rate(settings):
        unit = shape_parameter / location_parameter
    else:
        unit = location_parameter
    if not 0 < unit < INFINITY:
        unit = 1
    return Axis(settings.family.whole_line, origin, unit, log(unit))


cdef inline bint take_member(const Settings* settings, const double* estimates, Member* member) noexcept nogil:
    """Fills in the distribution from its estimates, which end with the threshold. Returns False for a failed fit."""
    cdef int place
    for place in range(settings.family.count + 1):
        if isnan(estimates[place]):
            return False
    member.family = settings.family
    member.threshold = estimates[settings.family.count]
    member.axis = axis_of_estimates(settings, estimates)
    law_from(settings, estimates, &member.axis, &member.law)
    return True
