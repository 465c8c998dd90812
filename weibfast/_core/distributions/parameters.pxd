"""Conversions between the parameters that users name and the coordinates that the core works in.

A parameter's role, listed in codes.pxd, says how it follows from the coordinates.
"""

from libc.float cimport DBL_MIN
from libc.math cimport NAN, exp, isnan, log, log1p, sqrt

from weibfast._core.capsules cimport family_in
from weibfast._core.codes cimport (AS_CENTRE, AS_INVERSE_SHAPE, AS_LENGTH, AS_LOG, AS_RATE, AS_REAL, AS_SECOND_SCALE,
                                   AS_SECOND_SHAPE, AS_SHAPE, AS_SHARE, AS_SQUARED_SCALE, AS_WIDTH)
from weibfast._core.maths cimport from_axis, log_ratio, to_axis
from weibfast._core.structs cimport FURTHER, LOCATION, SHAPE, Axis, Family, Law, Parameter, Settings


cdef inline void take_family(Settings* settings, kernel, roles) except *:
    """Sets the family, and gives each coordinate its parameter. `roles` is in the order of a row's estimates."""
    cdef int next_further = FURTHER
    cdef bint has_shape = False
    cdef int place, role, coordinate
    settings.family = family_in(kernel)
    if len(roles) != settings.family.count:
        raise ValueError(f"this kernel has {settings.family.count} parameters, but its row states {len(roles)}")
    for place, role in enumerate(roles):
        if role in (AS_REAL, AS_SHARE, AS_SECOND_SHAPE, AS_SECOND_SCALE) or (role == AS_LENGTH and has_shape):
            coordinate = next_further
            next_further += 1
        elif role in (AS_SHAPE, AS_INVERSE_SHAPE, AS_WIDTH, AS_LENGTH):
            coordinate = SHAPE
            has_shape = True
        else:
            coordinate = LOCATION
        settings.parameters[coordinate] = Parameter(role, place, NAN, NAN)


cdef inline bint is_positive(int role) noexcept nogil:
    """Returns whether a parameter of this role must be above 0."""
    return role not in (AS_LOG, AS_CENTRE, AS_REAL, AS_LENGTH)


cdef inline int in_turn(int step) noexcept nogil:
    """Returns the coordinate to set at this step: the shape, then the location, then the others.

    A rate needs the shape to be known, and a second scale needs the location.
    """
    return step if step >= FURTHER else SHAPE - step


cdef inline double further_parameter(int role, double value, const Axis* axis, double location) noexcept nogil:
    """Returns the parameter that a further coordinate stands for."""
    if role == AS_SECOND_SCALE:
        return from_axis(axis, location + value)
    if role == AS_SECOND_SHAPE:
        return exp(value)
    if role == AS_SHARE:
        return 1 / (1 + exp(-value))
    return value


cdef inline double further_coordinate(int role, double value, const Axis* axis, double location) noexcept nogil:
    """Returns the further coordinate that stands for a parameter."""
    if role == AS_SECOND_SCALE:
        return to_axis(axis, value) - location
    if role == AS_SECOND_SHAPE:
        return log(value)
    if role == AS_SHARE:
        return log(value) - log1p(-value)
    if role == AS_LENGTH:
        return value / axis.unit
    return value


cdef inline double convert_shape(int role, double value, const Axis* axis) noexcept nogil:
    """Returns the parameter for the core's shape, or the shape for the parameter. Each map is its own inverse."""
    if role == AS_SHAPE:
        return value
    if role == AS_WIDTH:
        return axis.unit / value
    return 1 / value


cdef inline double parameter_of(const Settings* settings, int coordinate, const Axis* axis,
                                const Law* law) noexcept nogil:
    """Returns the parameter that users name for one coordinate."""
    cdef int role = settings.parameters[coordinate].role
    if role == AS_LENGTH:
        return axis.unit * (law.shape if coordinate == SHAPE else law.further[coordinate - FURTHER])
    if coordinate == SHAPE:
        return convert_shape(role, law.shape, axis)
    if coordinate != LOCATION:
        return further_parameter(role, law.further[coordinate - FURTHER], axis, law.location)
    if role == AS_LOG:
        return law.location + log(axis.unit)
    if role == AS_RATE:
        return law.shape / from_axis(axis, law.location)
    if role == AS_SQUARED_SCALE:
        return from_axis(axis, law.location) ** 2
    return from_axis(axis, law.location)


cdef inline void set_parameter(const Settings* settings, int coordinate, double value, const Axis* axis,
                               Law* law) noexcept nogil:
    """Sets one coordinate from the parameter that users name. See `in_turn` for the order of several."""
    cdef int role = settings.parameters[coordinate].role
    if coordinate == SHAPE:
        law.shape = value / axis.unit if role == AS_LENGTH else convert_shape(role, value, axis)
    elif coordinate != LOCATION:
        law.further[coordinate - FURTHER] = further_coordinate(role, value, axis, law.location)
    elif role == AS_LOG:
        law.location = value - log(axis.unit)
    elif role == AS_RATE and value >= DBL_MIN:
        law.location = log(law.shape) + log_ratio(1 / value, axis.unit)
    elif role == AS_RATE:  # The inverse of so small a rate could overflow.
        law.location = log(law.shape) + (-log(value) - log(axis.unit))
    elif role == AS_SQUARED_SCALE:
        law.location = to_axis(axis, sqrt(value))
    else:
        law.location = to_axis(axis, value)


cdef inline void law_from(const Settings* settings, const double* estimates, const Axis* axis, Law* law) noexcept nogil:
    """Fills in and prepares the distribution that has these estimates."""
    cdef int step, coordinate
    law.callbacks = settings.family.callbacks
    for step in range(settings.family.count):
        coordinate = in_turn(step)
        set_parameter(settings, coordinate, estimates[settings.parameters[coordinate].place], axis, law)
    settings.family.prepare(law)


cdef inline bint is_fixed(const Settings* settings, int coordinate) noexcept nogil:
    return not isnan(settings.parameters[coordinate].fixed)


cdef inline bint has_rate(const Settings* settings) noexcept nogil:
    return settings.parameters[LOCATION].role == AS_RATE


cdef inline void hold_fixed(const Settings* settings, const Axis* axis, Law* law) noexcept nogil:
    """Puts the fixed parameters into the distribution, and prepares it."""
    cdef int step, coordinate
    for step in range(settings.family.count):
        coordinate = in_turn(step)
        if is_fixed(settings, coordinate):
            set_parameter(settings, coordinate, settings.parameters[coordinate].fixed, axis, law)
    settings.family.prepare(law)


cdef inline double fixed_location(const Settings* settings, const Axis* axis, double shape) noexcept nogil:
    """Returns the location that its fixed parameter implies. Only a rate makes that depend on the shape."""
    cdef Law law
    law.shape = shape
    set_parameter(settings, LOCATION, settings.parameters[LOCATION].fixed, axis, &law)
    return law.location


cdef inline double quantile_at(const Family* family, const Law* law, double p) noexcept nogil:
    """Returns the s below which lies the probability p."""
    family.quantiles(law, &p, 1)
    return p


cdef inline bint take_given(const Settings* settings, int coordinate, const Axis* axis, Law* law) noexcept nogil:
    """Sets a coordinate from its fixed value, or else from the user's start. Returns False if there is neither."""
    cdef const Parameter* parameter = &settings.parameters[coordinate]
    cdef double value = parameter.start if isnan(parameter.fixed) else parameter.fixed
    if isnan(value):
        return False
    set_parameter(settings, coordinate, value, axis, law)
    return True


cdef inline double starting_shape(const Settings* settings, const Axis* axis, double spread) noexcept nogil:
    """Returns the shape that the user gave, or else the one at which t has this spread."""
    cdef Law law
    if take_given(settings, SHAPE, axis, &law):
        return law.shape
    return settings.family.shape_for_spread(spread)


cdef inline void start_law(const Settings* settings, const Axis* axis, double median, double spread,
                           Law* law) noexcept nogil:
    """Fills in and prepares a starting distribution, from what the user gave and the median and spread of t."""
    cdef int coordinate
    law.callbacks = settings.family.callbacks
    law.shape = starting_shape(settings, axis, spread)
    for coordinate in range(FURTHER, settings.family.count):
        if not take_given(settings, coordinate, axis, law):
            law.further[coordinate - FURTHER] = 0
    if not take_given(settings, LOCATION, axis, law):
        law.location = median - quantile_at(settings.family, law, 0.5)
    settings.family.prepare(law)


cdef inline void change_axis(Law* law, const Axis* old, const Axis* new) noexcept nogil:
    """Rewrites a distribution's coordinates for another axis of the same kind."""
    if not old.whole_line:
        law.location += log_ratio(old.unit, new.unit)
        return
    law.location = to_axis(new, from_axis(old, law.location))
    law.shape *= new.unit / old.unit


cdef inline void move_to_axis(const Settings* settings, Law* law, const Axis* old, const Axis* new) noexcept nogil:
    """Does what `change_axis` does, also for a family whose coordinates are lengths."""
    cdef Law before = law[0]
    cdef int coordinate
    change_axis(law, old, new)
    for coordinate in range(settings.family.count):
        if settings.parameters[coordinate].role == AS_LENGTH:
            set_parameter(settings, coordinate, parameter_of(settings, coordinate, old, &before), new, law)
