"""A family's distribution functions over arrays, from the same formulae that fit it."""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY, NAN, exp, fabs, isfinite, isnan, log, sinh
from libc.string cimport memcpy, memset

from weibfast._core.capsules cimport raise_pending
from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport SAFE_EXPONENT, all_from_axis, all_to_axis, from_axis, loops
from weibfast._core.structs cimport LOCATION, Block, Settings

cnp.import_array()

# Writes a function of the distribution at n <= BLOCK arguments.
ctypedef void (*Function)(const Member*, const double* x, int n, double* out) noexcept nogil

cdef enum:
    # Each halves the bracket of a peak. They are generous counts, which leave it narrower than rounding.
    BISECTIONS_ON_LOG_AXIS = 90
    BISECTIONS_ON_WHOLE_LINE = 140

cdef extern from *:
    # Two values of s in the lower tail, where the log-density of s is a straight line. The slope is read very far down,
    # and the height nearer, where it still has its digits. Both are rules of thumb, as is the tolerance of that slope.
    const double FAR_DOWN_FOR_SLOPE "(-1e6)"
    const double FAR_DOWN_FOR_HEIGHT "(-256.0)"
    const double SLOPE_TOLERANCE "1e-12"


cdef inline const double* less_threshold(const Member* member, const double* x, int n, double* room) noexcept nogil:
    """Returns x less the threshold, in `room` unless there is nothing to subtract."""
    cdef double threshold = member.threshold
    cdef int i
    if not threshold:
        return x
    for i in range(n):
        room[i] = x[i] - threshold
    return room


cdef void log_density_at(const Member* member, double s, Jets* density) noexcept nogil:
    """Writes the log-density of s at one point, with its derivatives."""
    cdef Block block
    start_blocks(&block, member.family.count)
    block.n = 1
    block.s[0] = s
    member.family.log_density(&member.law, &block, density)


cdef double log_density_slope(const Member* member, double s) noexcept nogil:
    """Returns the slope of the log-density of s, or NaN outside the support."""
    cdef Jets density
    log_density_at(member, s, &density)
    return -density.slope[LOCATION][0]


cdef double density_at_zero(const Member* member) noexcept nogil:
    """Returns the limit of the density as x falls to 0.

    Far down, the log-density of s is a line, so the density of x goes as x^(slope - 1).
    """
    cdef double slope = log_density_slope(member, FAR_DOWN_FOR_SLOPE)
    cdef Jets density
    if not fabs(slope - 1) < SLOPE_TOLERANCE:
        return INFINITY if 0 < slope < 1 else 0
    log_density_at(member, FAR_DOWN_FOR_HEIGHT, &density)
    return exp(density.value[0] - FAR_DOWN_FOR_HEIGHT - member.law.location) / member.axis.unit


cdef double log_pdf_off_axis(const Member* member, double x) noexcept nogil:
    """Returns the log-density at a value that has no finite place on the axis."""
    if isnan(x):
        return NAN
    if x == 0 and not member.axis.whole_line:
        return log(density_at_zero(member))
    return -INFINITY


cdef void log_pdf(const Member* member, const double* x, int n, double* out) noexcept nogil:
    """Writes the log-density of x, which is that of s less ln(dx/dt)."""
    cdef Block block
    cdef Jets density
    cdef double[BLOCK] room, t
    cdef double log_unit = member.axis.log_unit
    cdef int i
    start_blocks(&block, 0)
    x = less_threshold(member, x, n, room)
    cdef bint ordinary = block_at(member.family, &member.axis, &member.law, x, n, &block, t)
    member.family.log_density(&member.law, &block, &density)
    if member.axis.whole_line:
        for i in range(n):
            out[i] = density.value[i] - log_unit
    else:
        for i in range(n):
            out[i] = density.value[i] - (t[i] + log_unit)
    if not ordinary:
        for i in range(n):
            if not isfinite(t[i]):
                out[i] = log_pdf_off_axis(member, x[i])


cdef void pdf(const Member* member, const double* x, int n, double* out) noexcept nogil:
    cdef double[BLOCK] room, t
    cdef int i
    if not member.family.density:
        log_pdf(member, x, n, out)
        loops().exp(out, n, out)
        return
    x = less_threshold(member, x, n, room)
    all_to_axis(&member.axis, x, n, t, finest_spread(member.family, &member.law))
    if not member.family.density(&member.law, &member.axis, t, n, out):
        for i in range(n):
            if not isfinite(t[i]):
                out[i] = exp(log_pdf_off_axis(member, x[i]))


cdef inline void log_upper_tail(const Member* member, const double* x, int n, Jets* upper) noexcept nogil:
    cdef Block block
    cdef Jets lower
    cdef double room[BLOCK]
    start_blocks(&block, 0)
    block.upper_only = True
    x = less_threshold(member, x, n, room)
    tails_at(member.family, &member.axis, &member.law, x, n, &block, &lower, upper)


cdef void cdf(const Member* member, const double* x, int n, double* out) noexcept nogil:
    cdef Jets upper
    log_upper_tail(member, x, n, &upper)
    probabilities(&upper, out)


cdef void sf(const Member* member, const double* x, int n, double* out) noexcept nogil:
    """Writes the survival function, 1 - cdf."""
    cdef Jets upper
    log_upper_tail(member, x, n, &upper)
    loops().exp(upper.value, n, out)


cdef inline void to_values(const Member* member, double* s, int n) noexcept nogil:
    """Replaces each s by its value x."""
    cdef double location = member.law.location
    cdef double threshold = member.threshold
    cdef int i
    for i in range(n):
        s[i] += location
    all_from_axis(&member.axis, s, n)
    if threshold:
        for i in range(n):
            s[i] += threshold


cdef void ppf(const Member* member, const double* p, int n, double* out) noexcept nogil:
    """Writes the quantiles at probabilities p."""
    memcpy(out, p, n * sizeof(double))
    member.family.quantiles(&member.law, out, n)
    to_values(member, out, n)


cdef void at_log_cdf(const Member* member, const double* logs, int n, double* out) noexcept nogil:
    """Writes the quantiles at which ln(cdf) has these values."""
    memcpy(out, logs, n * sizeof(double))
    invert_logs(member.family, &member.law, False, out, n)
    to_values(member, out, n)


cdef void at_log_sf(const Member* member, const double* logs, int n, double* out) noexcept nogil:
    """Writes the quantiles at which ln(sf) has these values."""
    memcpy(out, logs, n * sizeof(double))
    invert_logs(member.family, &member.law, True, out, n)
    to_values(member, out, n)


cdef void isf(const Member* member, const double* p, int n, double* out) noexcept nogil:
    """Writes the values that are exceeded with probabilities p."""
    cdef double logs[BLOCK]
    loops().log_ratio(p, n, 1, True, logs)  # This log keeps its digits for p near 1.
    at_log_sf(member, logs, n, out)


cdef void bracket_highest_mode(const Member* member, double power, double* low, double* high) noexcept nogil:
    """Narrows a bracket on s to the neighbours of the quantile, among many, where x^power times the density is highest.

    A distribution with several modes needs this before bisection.
    """
    cdef double[BLOCK] s, x, heights
    cdef double log_odds
    cdef int best = 0
    cdef int i
    for i in range(BLOCK):
        # The probabilities are dense in the middle and reach 1e-6 from either end. The spacing is a rule of thumb.
        log_odds = 3 * sinh((i - BLOCK / 2.0) / 14)
        s[i] = 1 / (1 + exp(-log_odds))
    member.family.quantiles(&member.law, s, BLOCK)
    for i in range(BLOCK):
        x[i] = from_axis(&member.axis, member.law.location + s[i]) + member.threshold
    pdf(member, x, BLOCK, heights)
    for i in range(BLOCK):
        heights[i] *= max(x[i], 0) ** power
        if heights[i] > heights[best]:
            best = i
    if best > 0:
        low[0] = s[best - 1]
    if best < BLOCK - 1:
        high[0] = s[best + 1]


cdef bint is_below_peak(const Member* member, double power, double s) noexcept nogil:
    """Returns whether x^power times the density of x still rises at s."""
    cdef double above_threshold = from_axis(&member.axis, member.law.location + s)
    cdef double x = above_threshold + member.threshold
    cdef double power_slope  # of ln(x^power), by s
    if power and x <= 0:
        return True
    if member.axis.whole_line:
        power_slope = power * member.axis.unit / x if power else 0
        return power_slope + log_density_slope(member, s) > 0
    # On the log axis the density of x is that of s over e^s, which takes 1 from the slope.
    power_slope = power / (1 + member.threshold / above_threshold) if power else 0
    return power_slope + log_density_slope(member, s) > 1


cdef double peak(const Member* member, double power) noexcept nogil:
    """Returns the x where x^power times the density is greatest, by bisection on the sign of its slope.

    A power of 0 gives the mode, and 3 gives the speed that carries the most energy.
    """
    cdef bint whole_line = member.axis.whole_line
    cdef double low = -SAFE_EXPONENT
    cdef double high = SAFE_EXPONENT
    cdef int bisections = BISECTIONS_ON_LOG_AXIS
    if whole_line:
        low = quantile_at(member.family, &member.law, LOWEST_PROBABILITY)
        high = quantile_at(member.family, &member.law, HIGHEST_PROBABILITY)
        bisections = BISECTIONS_ON_WHOLE_LINE
    cdef double s = quantile_at(member.family, &member.law, 0.5) if whole_line else 0
    if member.family.is_multimodal:
        bracket_highest_mode(member, power, &low, &high)
        s = (low + high) / 2
    for _ in range(bisections):
        if is_below_peak(member, power, s):
            low = s
        else:
            high = s
        s = (low + high) / 2
    if not whole_line and high == SAFE_EXPONENT:  # The tail is so heavy that the product never turns.
        return INFINITY
    cdef bint falls_from_start = not whole_line and not low > -SAFE_EXPONENT
    return member.threshold + (0 if falls_from_start else from_axis(&member.axis, member.law.location + s))


cdef void peaks(const Member* member, const double* powers, int n, double* out) noexcept nogil:
    cdef int i
    for i in range(n):
        out[i] = peak(member, powers[i])


cdef void cubes(const Member* member, const double* limits, int n, double* out) noexcept nogil:
    """Writes the part of the mean of x^3 that comes from above each limit."""
    cdef int i
    for i in range(n):
        out[i] = cube_above(member.family, &member.axis, &member.law, member.threshold, limits[i])
        out[i] *= member.axis.unit ** 3


cdef void moments(const Member* member, const double* orders, int n, double* out) noexcept nogil:
    """Writes the mean for an order of 1, and the standard deviation for an order of 2."""
    cdef double mean, deviation
    cdef int i
    mean_and_deviation(member.family, &member.axis, &member.law, &mean, &deviation)
    for i in range(n):
        out[i] = mean + member.threshold if orders[i] == 1 else deviation


cdef void log_cdf(const Member* member, const double* x, int n, double* out) noexcept nogil:
    cdef Block block
    cdef Jets lower, upper
    start_blocks(&block, 0)
    x = less_threshold(member, x, n, out)
    tails_at(member.family, &member.axis, &member.law, x, n, &block, &lower, &upper)
    memcpy(out, lower.value, n * sizeof(double))


cdef void log_sf(const Member* member, const double* x, int n, double* out) noexcept nogil:
    cdef Jets upper
    log_upper_tail(member, x, n, &upper)
    memcpy(out, upper.value, n * sizeof(double))


# A dict cannot hold C function pointers, so it holds their addresses.
cdef dict FUNCTIONS = {
    "pdf": <size_t>pdf,
    "cdf": <size_t>cdf,
    "sf": <size_t>sf,
    "log_pdf": <size_t>log_pdf,
    "log_cdf": <size_t>log_cdf,
    "log_sf": <size_t>log_sf,
    "ppf": <size_t>ppf,
    "isf": <size_t>isf,
    "at_log_cdf": <size_t>at_log_cdf,
    "at_log_sf": <size_t>at_log_sf,
    "peak": <size_t>peaks,
    "moment": <size_t>moments,
    "cube_above": <size_t>cubes,
}


cdef void evaluate_row(Function function, const Settings* settings, const double* estimates, const double* x,
                       Py_ssize_t n, double* out) noexcept nogil:
    """Writes one distribution's function at n arguments, a block at a time, or NaN if its fit failed."""
    cdef Member member
    cdef Py_ssize_t i
    cdef Py_ssize_t done = 0
    if not take_member(settings, estimates, &member):
        for i in range(n):
            out[i] = NAN
        return
    while done < n:
        function(&member, x + done, <int>min(n - done, <Py_ssize_t>BLOCK), out + done)
        done += BLOCK


def evaluate(kernel, roles, name, cnp.ndarray estimates, cnp.ndarray x):
    """Returns a row of the named function for each row of estimates, which end with the threshold.

    Both arrays are C-ordered float64 tables. `x` has a row for each distribution, or one for all.
    """
    cdef Function function = <Function><size_t>FUNCTIONS[name]
    cdef Py_ssize_t rows = estimates.shape[0]
    cdef Py_ssize_t n = x.shape[1]
    cdef Py_ssize_t x_stride = n if x.shape[0] == rows else 0
    cdef Py_ssize_t row
    cdef cnp.ndarray result = np.empty((rows, n))
    cdef Settings settings
    memset(&settings, 0, sizeof(Settings))
    take_family(&settings, kernel, roles)
    cdef int estimates_stride = settings.family.count + 1
    with nogil:
        for row in range(rows):
            evaluate_row(function, &settings, <double*>estimates.data + row * estimates_stride,
                         <double*>x.data + row * x_stride, n, <double*>result.data + row * n)
    raise_pending()
    return result
