"""float32 values without a copy in doubles: in single-precision lanes where the tolerance allows."""

from libc.math cimport fabs, frexp, sqrt
from libc.string cimport memset

from weibfast._core.codes cimport NO_SHORTCUT, OK
from weibfast._core.damage cimport View, examine_order, may_have_outliers, may_have_tiny_values
from weibfast._core.loops cimport SUMMED, Ahead, Scan
from weibfast._core.maths cimport log_ratio, loops
from weibfast._core.rows cimport FitRow
from weibfast._core.samples cimport is_narrow
from weibfast._core.solvers cimport Profile, open_profile
from weibfast._core.structs cimport Sample, Settings
from weibfast._core.workspace cimport ON_AXIS, Workspace, reserve

# The exponents of 2 within which floats neither underflow nor, when summed, overflow.
cdef double LOWEST_EXPONENT = -100
cdef double HIGHEST_EXPONENT = 50
cdef double SINGLE_TOLERANCE = 1e-6  # Single precision serves for a tolerance of this or more.
# Rounding errs more in the shape of a narrow distribution, the more so far from the unit, and in the scale of a wide
# one. Between these standard deviations of ln x, the property test finds it within that tolerance.
cdef double NARROWEST_LOG_SD = 0.125
cdef double WIDEST_LOG_SD = 1.8

cdef struct Logs:
    void* values
    Ahead ahead
    Py_ssize_t n
    double low, high
    bint are_single, overflowed


cdef void tilt(void* source, double slope, double offset, double* sums) noexcept nogil:
    """Takes the sums of t^j 2^t, where t is the slope times each log, plus the offset."""
    cdef Logs* logs = <Logs*>source
    if not logs.are_single:
        loops().tilted_sums(<double*>logs.values, NULL, logs.n, slope, offset, logs.ahead, sums)
        return
    cdef double top = slope * logs.high + offset
    if not (slope * logs.low + offset > LOWEST_EXPONENT and top < HIGHEST_EXPONENT):
        logs.overflowed = True
    loops().tilted_singles(<float*>logs.values, logs.n, slope, offset, logs.ahead, sums)
    # The sum of order 8 is not taken. It only says how far the Taylor series reach, so a bound serves.
    sums[8] = sums[6] * max(top * top, 30)


cdef bint take_logs(const float* x, double calm, Logs* logs, Sample* sample) noexcept nogil:
    """Takes the logs and their sums, and returns whether the values are ordinary enough for this path."""
    cdef Scan sums
    cdef int exponent = 0
    # In doubles the unit is that of the general path, so that the digits are its own. Single precision needs a unit
    # near the bulk of the values, and the largest of three is seldom far below it.
    frexp(max(x[0], x[logs.n // 2], x[logs.n - 1]) if logs.are_single else x[0], &exponent)
    memset(sample, 0, sizeof(Sample))
    if logs.are_single:
        if not loops().scan_singles(x, logs.n, calm, exponent - 1, <float*>logs.values, &sums):
            return False
    elif logs.n > SUMMED or not loops().scan_floats(x, logs.n, calm, exponent - 1, <double*>logs.values, &sums):
        return False
    summarise(&sums, exponent - 1, sample)
    if may_have_tiny_values(sample) or may_have_outliers(sample) or is_narrow(sample):
        return False
    if not logs.are_single:
        return True
    return NARROWEST_LOG_SD * (1 + 2 * fabs(sample.t_mean)) < sqrt(sample.t_variance) < WIDEST_LOG_SD


cdef int fit_floats(const float* x, Py_ssize_t n, Ahead ahead, const Settings* settings, Workspace* work,
                    FitRow* row) noexcept nogil:
    cdef Sample sample
    cdef Profile profile
    cdef Logs logs
    logs.values = reserve(work, ON_AXIS, n)
    logs.ahead = ahead
    logs.n = n
    logs.overflowed = False
    logs.are_single = settings.control.tol >= SINGLE_TOLERANCE and loops().scan_singles != NULL
    if suits_bins(n) and not logs.are_single:  # The same values as doubles would be fitted in bins.
        return NO_SHORTCUT
    if not (logs.values and 1e-30 < x[0] < 1e30 and take_logs(x, settings.calm_edge, &logs, &sample)):
        return NO_SHORTCUT
    open_profile(&profile, &sample)
    logs.low = log_ratio(sample.smallest, sample.axis.unit)
    logs.high = sample.t_mean + profile.top
    profile.tilt = tilt
    profile.source = &logs
    cdef int status = finish(&profile, settings.family.shape_for_spread(sqrt(sample.t_variance)), settings, row)
    if status != OK or logs.overflowed:
        return NO_SHORTCUT
    cdef View view = View(<const char*>x, sizeof(float), n, sizeof(float))
    examine_order(&view, &sample, settings, &row.doubts)
    return OK
