"""Writing an estimate into a row, as the parameters that users name with their standard errors and correlations."""

from libc.math cimport NAN, isfinite, isnan, sqrt

from weibfast._core.codes cimport AS_CENTRE, AS_LENGTH, AS_SECOND_SCALE, AS_SHAPE, AS_SHARE, AS_SQUARED_SCALE
from weibfast._core.loops cimport COORDINATES
from weibfast._core.maths cimport KK, MK, MM, pair
from weibfast._core.rows cimport FitRow, correlation_place, errors_start
from weibfast._core.structs cimport FURTHER, LOCATION, SHAPE, Axis, Estimate, Settings


cdef inline bint is_second_scale(const Settings* settings, int coordinate) noexcept nogil:
    return FURTHER <= coordinate < settings.family.count and settings.parameters[coordinate].role == AS_SECOND_SCALE


cdef inline double link_covariance(const Estimate* estimate, const Settings* settings, int a, int b) noexcept nogil:
    """Returns the covariance of the parameters of coordinates a and b <= a, each on the scale of its link function.

    The link is the log of a positive parameter, the log-odds of a share, and otherwise the parameter up to its unit.
    Each is a sum or difference of coordinates, among them the location m and k = ln(shape).
    """
    cdef const double* covariance = &estimate.covariance[0]
    cdef double value = covariance[pair(a, b)]

    # The log of a second scale is its coordinate plus m.
    if is_second_scale(settings, a):
        value += covariance[pair(LOCATION, b)]
    if is_second_scale(settings, b):
        value += covariance[pair(a, LOCATION)] + (covariance[MM] if a == b else 0)

    # The log of a rate is k - m.
    if has_rate(settings) and b == LOCATION:
        if is_fixed(settings, SHAPE):
            return value if a == LOCATION else -value
        if a == LOCATION:
            return covariance[KK] - 2 * covariance[MK] + value
        return covariance[pair(a, SHAPE)] - value

    # The log of a width or of an inverse shape is -k.
    cdef bint one_is_shape = (a == SHAPE) != (b == SHAPE)
    if one_is_shape and settings.parameters[SHAPE].role != AS_SHAPE:
        return -value
    return value


cdef inline double slope_by_link(int role, double value, const Axis* axis) noexcept nogil:
    """Returns a parameter's slope by its link, which turns the link's standard error into its own (delta method)."""
    if role == AS_SHARE:
        return value * (1 - value)
    if role == AS_SQUARED_SCALE:  # Its link is the log of its root.
        return 2 * value
    if is_positive(role):
        return value
    return axis.unit if role in (AS_CENTRE, AS_LENGTH) else 1


cdef inline bint publish(const Estimate* estimate, const Settings* settings, const Axis* axis,
                         FitRow* row) noexcept nogil:
    """Writes the estimate into the row. Returns False if a parameter is out of range or the log-likelihood is NaN.

    Standard errors and correlations are kept apart, because a variance overflows long before its parameter does.
    """
    cdef int count = settings.family.count
    cdef int places[COORDINATES]
    cdef double link_errors[COORDINATES]
    cdef double value, slope, correlation
    cdef bint in_range = not isnan(estimate.loglik)
    cdef bint is_free
    cdef int a, b
    row.loglik = estimate.loglik
    row.objective = estimate.objective
    row.ceiling = estimate.ceiling
    for a in range(count + 1):
        if a == count:  # The threshold comes after the family's own coordinates.
            places[a] = count
            is_free = settings.fit_threshold
            value = estimate.threshold
            slope = axis.unit
        else:
            places[a] = settings.parameters[a].place
            is_free = not is_fixed(settings, a)
            value = parameter_of(settings, a, axis, &estimate.law) if is_free else settings.parameters[a].fixed
            slope = slope_by_link(settings.parameters[a].role, value, axis)
            if not (isfinite(value) and slope > 0):
                in_range = False
        link_errors[a] = sqrt(link_covariance(estimate, settings, a, a)) if is_free else NAN
        row.tail[places[a]] = value
        row.tail[errors_start(count) + places[a]] = link_errors[a] * slope
        for b in range(a):
            correlation = link_covariance(estimate, settings, a, b) / (link_errors[a] * link_errors[b])
            row.tail[correlation_place(count, max(places[a], places[b]), min(places[a], places[b]))] = correlation
    return in_range
