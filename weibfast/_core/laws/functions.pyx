"""A family's distribution functions over arrays, from the same formulae that fit it."""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY, NAN, exp, isnan, log, sqrt

from ..capsules cimport family_in
from .parameters cimport convert_shape, location_of, log_ratio, times_exp
from ..structs cimport AS_LOG, AS_RATE, Family, Jet, Law
from ..samples.moments cimport Moments, law_moments, mean_cube

cnp.import_array()

cdef enum:
    PDF
    CDF
    SF
    PPF
    MODE
    ENERGY_PEAK
    MEAN
    STD
    CUBE

NAMES = ("pdf", "cdf", "sf", "ppf", "mode", "energy_peak", "mean", "std", "cube")


cdef double density_at_zero(const Family* family, const Law* law, double unit) noexcept nogil:
    """The limit from above. Far down, the log-density of s is a line whose slope decides it."""
    cdef Jet jet
    family.log_density(law, -1e6, &jet)
    if jet.m != -1:
        return 0 if jet.m < -1 else INFINITY
    return exp(-law.location) / unit


cdef double peak(const Family* family, const Law* law, int power, double shift) noexcept nogil:
    """Where (y + shift)^power times the density of y = x / unit is greatest, by bisection on its slope's sign."""
    cdef Jet jet
    cdef double low = -700, high = 700, s = 0, y
    for _ in range(90):
        y = exp(law.location + s)
        family.log_density(law, s, &jet)
        if power and y + shift <= 0 or (power / (1 + shift / y) if power else 0) - jet.m > 1:
            low = s
        else:
            high = s
        s = (low + high) / 2
    return shift + (exp(law.location + s) if low > -700 else 0)


cdef double value_of(int what, const Family* family, const Law* law, double unit, double x) noexcept nogil:
    cdef Jet lower, upper
    cdef Moments moments
    cdef double s
    if isnan(x + law.shape + law.location):
        return NAN
    if what == PPF:
        return times_exp(unit, law.location + family.log_quantile(law.shape, x)) if 0 <= x <= 1 else NAN
    if what == MODE or what == ENERGY_PEAK:
        return unit * peak(family, law, 3 if what == ENERGY_PEAK else 0, x / unit)
    if what >= MEAN:
        moments = law_moments(family, law)
        if what == CUBE:
            return unit ** 3 * mean_cube(&moments, x / unit)
        s = times_exp(unit, moments.log_mean)
        return s + x if what == MEAN else s * sqrt(moments.excess[2])
    if what == PDF and x == 0:
        return density_at_zero(family, law, unit)
    if x <= 0 or x == INFINITY:
        return what == (SF if x <= 0 else CDF)
    s = log_ratio(x, unit) - law.location
    if what == CDF:
        return family.cdf(law, s)
    if what == SF:
        family.log_tails(law, s, &lower, &upper)
        return exp(upper.value)
    family.log_density(law, s, &lower)
    return exp(lower.value - log(x))


def evaluate(kernel, name, shape, scale, x):
    """The named function at x, which for the peaks, the "mean" and the mean "cube" is a shift. Arguments broadcast."""
    cdef const Family* family = family_in(kernel)
    cdef int what = NAMES.index(name)
    arguments = [np.asarray(argument, np.float64) for argument in (shape, scale, x)]
    cdef cnp.ndarray out = np.empty(np.broadcast_shapes(*[argument.shape for argument in arguments]))
    cdef cnp.broadcast each = np.broadcast(*arguments)
    cdef double last_shape = NAN, last_scale = NAN, unit = 1, k, c
    cdef Law law
    cdef Py_ssize_t i, n = cnp.PyArray_SIZE(out)
    for i in range(n):
        k, c = (<double*>cnp.PyArray_MultiIter_DATA(each, 0))[0], (<double*>cnp.PyArray_MultiIter_DATA(each, 1))[0]
        if k != last_shape or c != last_scale:
            last_shape, last_scale, law.shape = k, c, convert_shape(family, k)
            # Measuring from the law's own centre keeps the digits of a narrow one.
            unit = exp(c) if family.scale_kind == AS_LOG else k / c if family.scale_kind == AS_RATE else c
            if not 0 < unit < INFINITY:
                unit = 1
            law.location = location_of(family, law.shape, c, unit)
            family.prepare(&law)
        (<double*>out.data)[i] = value_of(what, family, &law, unit, (<double*>cnp.PyArray_MultiIter_DATA(each, 2))[0])
        cnp.PyArray_MultiIter_NEXT(each)
    return out
