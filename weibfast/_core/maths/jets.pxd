"""Carrying first and second derivatives through the chain rule."""

from libc.math cimport exp, expm1, log, log1p
from libc.string cimport memset

from ..structs cimport LOCATION, SHAPE, THRESHOLD, Jet, Surface


cdef inline Jet compose(const Jet* inner, double value, double first, double second) noexcept nogil:
    """f(inner), given f and its two derivatives at inner's value."""
    return Jet(value, first * inner.m, first * inner.k,
               first * inner.mm + second * inner.m * inner.m,
               first * inner.mk + second * inner.m * inner.k,
               first * inner.kk + second * inner.k * inner.k)


cdef inline Jet standardised(double shape, double s) noexcept nogil:
    """v = shape * s, on which a location-scale family depends."""
    cdef double v = shape * s
    return Jet(v, -shape, v, 0, -shape, v)


cdef inline double log_one_minus_exp(double t) noexcept nogil:
    return log(-expm1(t)) if t > -0.7 else log1p(-exp(t))


cdef inline Jet complement(const Jet* log_p) noexcept nogil:
    """ln(1 - p) from ln p."""
    cdef double odds = 1 / expm1(-log_p.value)
    if odds == 0:
        return Jet(0, 0, 0, 0, 0, 0)
    return compose(log_p, log_one_minus_exp(log_p.value), -odds, -odds * (1 + odds))


cdef inline void clear(Surface* total) noexcept nogil:
    memset(total, 0, sizeof(Surface))


cdef inline void add_jet(Surface* total, const Jet* jet, double weight, double reach) noexcept nogil:
    """Adds a term at the point x = unit / reach. Only the upper triangle of the Hessian is kept.

    Raising the threshold by t units moves ln x as raising the location by reach t + (reach t)^2 / 2 would.
    """
    total.value += weight * jet.value
    total.gradient[LOCATION] += weight * jet.m
    total.gradient[SHAPE] += weight * jet.k
    total.hessian[LOCATION][LOCATION] += weight * jet.mm
    total.hessian[LOCATION][SHAPE] += weight * jet.mk
    total.hessian[SHAPE][SHAPE] += weight * jet.kk
    weight *= reach
    total.gradient[THRESHOLD] += weight * jet.m
    total.hessian[LOCATION][THRESHOLD] += weight * jet.mm
    total.hessian[SHAPE][THRESHOLD] += weight * jet.mk
    total.hessian[THRESHOLD][THRESHOLD] += weight * reach * (jet.mm + jet.m)
