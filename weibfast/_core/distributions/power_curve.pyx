"""The mean of a power curve P, which is piecewise linear in the speed, under many distributions.

By parts, the integral of P dF is P times the upper tail at the ends, plus each segment's slope times the integral of
that tail. The segments are cut at quantiles, so that the tail is smooth on every piece, however narrow the
distribution is.
"""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY, NAN, exp, expm1
from libc.string cimport memset

from weibfast._core.capsules cimport raise_pending
from weibfast._core.loops cimport BLOCK
from weibfast._core.maths cimport loops
from weibfast._core.structs cimport Settings

cnp.import_array()

cdef enum:
    GAUSS_ORDER = 8
    CUTS = 25

# The Gauss-Legendre rule, moved to [0, 1].
cdef double[GAUSS_ORDER] GAUSS_NODES, GAUSS_WEIGHTS
_nodes, _weights = np.polynomial.legendre.leggauss(GAUSS_ORDER)
GAUSS_NODES = (_nodes + 1) / 2
GAUSS_WEIGHTS = _weights / 2

# The probabilities at which segments are cut, in ascending order. Their log-odds are symmetric about the median, and
# spread out by rule of thumb until the tails are about 1e-14.
cdef double[CUTS] CUT_PROBABILITIES
_log_odds = np.array([0.8, 1.6, 2.5, 3.6, 5, 6.7, 8.8, 11.4, 14.6, 18.6, 24, 31])
CUT_PROBABILITIES = 1 / (1 + np.exp([*_log_odds[::-1], 0, *-_log_odds]))

# A weighted sum of the upper tail, given that the speed is above a limit. Points wait until they fill a block.
cdef struct TailSum:
    const Member* member
    double log_seen             # the log of the probability above the limit
    double total
    int waiting
    double[BLOCK] x, weights


cdef void flush(TailSum* tails) noexcept nogil:
    """Adds the waiting points to the total."""
    cdef double tail[BLOCK]
    cdef int i
    log_sf(tails.member, tails.x, tails.waiting, tail)
    for i in range(tails.waiting):
        tail[i] = tail[i] - tails.log_seen if tail[i] < tails.log_seen else 0
    loops().exp(tail, tails.waiting, tail)
    tails.total += loops().dot(tails.weights, tail, tails.waiting)
    tails.waiting = 0


cdef inline void add_jump(TailSum* tails, double speed, double rise) noexcept nogil:
    """Adds a jump in the power, times the upper tail at its speed."""
    if tails.waiting == BLOCK:
        flush(tails)
    tails.x[tails.waiting] = speed
    tails.weights[tails.waiting] = rise
    tails.waiting += 1


cdef inline void add_ramp(TailSum* tails, double left, double right, double slope) noexcept nogil:
    """Adds the power's slope, times the integral of the upper tail from left to right."""
    cdef int i
    if tails.waiting + GAUSS_ORDER > BLOCK:
        flush(tails)
    for i in range(GAUSS_ORDER):
        tails.x[tails.waiting + i] = left + (right - left) * GAUSS_NODES[i]
        tails.weights[tails.waiting + i] = slope * (right - left) * GAUSS_WEIGHTS[i]
    tails.waiting += GAUSS_ORDER


cdef void find_cuts(const Member* member, double log_seen, double* cuts) noexcept nogil:
    """Writes the speeds at which to cut: quantiles of the distribution, given that the speed is above the limit."""
    cdef int i
    for i in range(CUTS):
        if log_seen:
            cuts[i] = min(exp(log_seen) * CUT_PROBABILITIES[i] - expm1(log_seen), HIGHEST_PROBABILITY)
        else:
            cuts[i] = CUT_PROBABILITIES[i]
    ppf(member, cuts, CUTS, cuts)


cdef double mean_power_of(const Member* member, double limit, const double* speeds, const double* power,
                          Py_ssize_t n) noexcept nogil:
    """Returns the mean power under one distribution, given that the speed is above the limit."""
    cdef TailSum tails
    tails.member = member
    tails.log_seen = 0
    tails.total = 0
    tails.waiting = 0
    if limit > -INFINITY:
        log_sf(member, &limit, 1, &tails.log_seen)
    cdef double cuts[CUTS]
    find_cuts(member, tails.log_seen, cuts)

    # The power is 0 outside the curve, so it jumps at both ends.
    add_jump(&tails, speeds[0], power[0])
    add_jump(&tails, speeds[n - 1], -power[n - 1])
    cdef double left, slope
    cdef int cut = 0
    cdef Py_ssize_t i
    for i in range(1, n):
        if speeds[i] == speeds[i - 1]:
            add_jump(&tails, speeds[i], power[i] - power[i - 1])
        elif power[i] != power[i - 1]:
            left = speeds[i - 1]
            slope = (power[i] - power[i - 1]) / (speeds[i] - speeds[i - 1])
            while cut < CUTS and not cuts[cut] >= speeds[i]:
                if cuts[cut] > left:
                    add_ramp(&tails, left, cuts[cut], slope)
                    left = cuts[cut]
                cut += 1
            add_ramp(&tails, left, speeds[i], slope)
    flush(&tails)
    return tails.total


def mean_power(kernel, roles, cnp.ndarray estimates, cnp.ndarray limits, cnp.ndarray speeds, cnp.ndarray power):
    """Returns the mean power for each row of estimates, given that the speed is above that row's limit.

    All arrays are C-ordered float64. A failed fit gives NaN.
    """
    cdef Settings settings
    cdef Member member
    cdef Py_ssize_t rows = estimates.shape[0]
    cdef Py_ssize_t n = speeds.shape[0]
    cdef Py_ssize_t row
    cdef cnp.ndarray result = np.empty(rows)
    cdef double* out = <double*>result.data
    cdef const double* limit_of = <double*>limits.data
    memset(&settings, 0, sizeof(Settings))
    take_family(&settings, kernel, roles)
    cdef int estimates_stride = settings.family.count + 1
    with nogil:
        for row in range(rows):
            if take_member(&settings, <double*>estimates.data + row * estimates_stride, &member):
                out[row] = mean_power_of(&member, limit_of[row], <double*>speeds.data, <double*>power.data, n)
            else:
                out[row] = NAN
    raise_pending()
    return result
