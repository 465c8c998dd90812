"""Differences of special functions that lose their digits when taken from the functions themselves.

They come from asymptotic series and recurrences rather than from SciPy, whose import would double the time that a
command takes on a small file.
"""

from libc.math cimport INFINITY, fabs, log, log1p, tgamma

from weibfast._core.loops cimport BLOCK

cdef enum:
    LOG_GAMMA_TERMS = 12
    BERNOULLI_TERMS = 7
    REMAINDER_TERMS = 12

cdef extern from *:
    # Up to these sizes of their arguments, the terms that the Taylor series below leave out are of rounding size.
    const double LOG_GAMMA_SERIES_RANGE "0.05"
    const double REMAINDER_SERIES_RANGE "0.3"

# The Taylor series of (ln Gamma(1 + t) + EULER t) / t^2, whose coefficients are (-1)^j zeta(j) / j from j = 2.
cdef double[LOG_GAMMA_TERMS] LOG_GAMMA_SERIES = [
    0.8224670334241132, -0.40068563438653143, 0.27058080842778454, -0.20738555102867398, 0.1695571769974082,
    -0.1440498967688461, 0.12550966952474304, -0.11133426586956469, 0.1000994575127818, -0.09095401714582904,
    0.083353840546109, -0.0769325164113522]

# The Bernoulli numbers B2, B4 .. B14, whose asymptotic series are exact to rounding from a = 12.
cdef double[BERNOULLI_TERMS] BERNOULLI = [1 / 6., -1 / 30., 1 / 42., -1 / 30., 5 / 66., -691 / 2730., 7 / 6.]
cdef double ASYMPTOTIC_FROM = 12

# The Taylor series of (e^s - 1 - s) / s^2, whose coefficients are 1 / j! from j = 2.
cdef double[REMAINDER_TERMS] REMAINDER_SERIES = [
    1 / 2., 1 / 6., 1 / 24., 1 / 120., 1 / 720., 1 / 5040., 1 / 40320., 1 / 362880., 1 / 3628800., 1 / 39916800.,
    1 / 479001600., 1 / 6227020800.]


cdef inline double stirling(double a) noexcept nogil:
    """Returns Stirling's approximation to ln Gamma(a)."""
    return (a - 0.5) * log(a) - a + HALF_LOG_TAU


cdef double log_gamma_curve(double t, double* slope) noexcept nogil:
    """Returns ln Gamma(1 + t) + EULER t, and writes its derivative to `slope`.

    This is ln Gamma less its tangent at 1, so it keeps its digits in sums where the linear terms cancel.
    """
    if fabs(t) > LOG_GAMMA_SERIES_RANGE:
        slope[0] = log(1 + t) - log_minus_digamma(1 + t) + EULER
        if t < ASYMPTOTIC_FROM:
            return log(tgamma(1 + t)) + EULER * t
        return stirling(1 + t) + stirling_error(1 + t) + EULER * t
    cdef double value = 0
    cdef double derivative = 0
    cdef int j
    for j in range(LOG_GAMMA_TERMS - 1, -1, -1):
        value = value * t + LOG_GAMMA_SERIES[j]
        derivative = derivative * t + (j + 2) * LOG_GAMMA_SERIES[j]
    slope[0] = derivative * t
    return value * t * t


cdef double log_minus_digamma(double a) noexcept nogil:
    """Returns ln a - digamma(a)."""
    # The recurrence digamma(b + 1) = digamma(b) + 1/b raises the argument until the asymptotic series holds.
    cdef double b = a
    cdef double steps = 0
    while 0 < b < ASYMPTOTIC_FROM:
        steps += 1 / b
        b += 1
    cdef double inverse_square = 1 / (b * b)
    cdef double series = 0
    cdef int j
    for j in range(BERNOULLI_TERMS - 1, -1, -1):
        series = (series + BERNOULLI[j] / (2 * j + 2)) * inverse_square
    return steps + log(a / b) + 0.5 / b + series


cdef double trigamma_excess(double a) noexcept nogil:
    """Returns a^2 trigamma(a) - a, the Fisher information in one gamma value about ln(shape)."""
    # The recurrence trigamma(b + 1) = trigamma(b) - 1/b^2 raises the argument until the asymptotic series holds.
    cdef double b = a
    cdef double steps = 0
    while 0 < b < ASYMPTOTIC_FROM:
        steps += (a / b) ** 2
        b += 1
    cdef double series = 0
    cdef int j
    for j in range(BERNOULLI_TERMS - 1, -1, -1):
        series = series / (b * b) + BERNOULLI[j]
    return steps + a / b * (a - b) + (a / b) ** 2 * (0.5 + series / b)


cdef double stirling_error(double a) noexcept nogil:
    """Returns ln Gamma(a) less Stirling's approximation."""
    if a < ASYMPTOTIC_FROM:
        return log(tgamma(1 + a)) - log(a) - stirling(a)
    cdef double series = 0
    cdef int j
    for j in range(BERNOULLI_TERMS - 1, -1, -1):
        series = series / (a * a) + BERNOULLI[j] / ((2 * j + 2) * (2 * j + 1))
    return series / a


cdef inline double log1p_ratio(double x) noexcept nogil:
    """Returns ln(1 + x) / x, which is 1 at 0."""
    return log1p(x) / x if x else 1


cdef double log_gamma_step(double a, double step) noexcept nogil:
    """Returns (ln Gamma(a + step) - ln Gamma(a)) / step - ln a, without loss for a small step or a large a."""
    if a == INFINITY:
        return 0
    # The recurrence of Gamma raises the argument. The product of its factors 1 + step / b is 1 + step * growth.
    cdef double b = a
    cdef double growth = 0
    while 0 < min(b, b + step) < ASYMPTOTIC_FROM:
        growth += (1 + step * growth) / b
        b += 1

    # Stirling's series has the terms b^-m for odd m. With p = 1 / b and q = 1 / (b + step), the change in such a term
    # over the step is -p q (p^(m-1) + p^(m-2) q + .. + q^(m-1)).
    cdef double p = 1 / b
    cdef double q = 1 / (b + step)
    cdef double power = 1
    cdef double mixed_powers = 1
    cdef double series = 0
    cdef int j
    for j in range(BERNOULLI_TERMS):
        series -= BERNOULLI[j] / ((2 * j + 2) * (2 * j + 1)) * p * q * mixed_powers
        mixed_powers = q * q * mixed_powers + power * p * (p + q)
        power *= p * p
    cdef double leading = (1 + (step - 0.5) * p) * log1p_ratio(step * p) - 1
    return leading + series + log(b / a) - growth * log1p_ratio(step * growth)


cdef void exp_remainders(const double* s, int n, double* out) noexcept nogil:
    """Writes e^s - 1 - s for up to BLOCK values, by a series where the subtraction would cancel."""
    cdef double series[BLOCK]
    cdef int i
    loops().expm1(s, n, out)
    loops().polynomial(REMAINDER_SERIES, REMAINDER_TERMS, s, n, series)
    for i in range(n):
        out[i] = out[i] - s[i] if fabs(s[i]) > REMAINDER_SERIES_RANGE else s[i] * s[i] * series[i]
