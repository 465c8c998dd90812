"""The data rules: from a series as given to a sample of positive values and their logs."""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, M_LN2, M_LOG2E, exp, fabs, floor, fmax, isnan, log, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ..laws.parameters cimport log_ratio, times_exp
from ..structs cimport INVALID, NO_MEMORY, OK
from ..maths.vector cimport SUMS, Counts, Scan, loops
from ..workspace cimport KEPT, KEPT_WEIGHTS, LOGS, SCRATCH, reserve


cdef int prepare(const Series* series, const Settings* settings, Workspace* work, Sample* sample) noexcept nogil:
    """Clean data are checked by the log pass itself and never copied."""
    sample.n, sample.x, sample.weights, sample.ahead = series.n, series.x, series.weights, series.ahead
    sample.intervals = series.intervals
    sample.work = work
    sample.n_calm = sample.n_missing = sample.weight = 0
    sample.collapsed = sample.compressed = False
    sample.rising = sample.falling = NULL
    cdef int status = INVALID
    if not series.weights and settings.threshold == 0:
        status = scan(sample, LOGS, settings.calm_edge)
    if status == INVALID:
        status = screen_weighted(sample, settings) if series.weights else screen(sample, settings.calm_edge)
        if status == OK and settings.threshold != 0:
            status = subtract(sample, settings.threshold)
        if status == OK:
            status = take_logs(sample, LOGS)
    cdef Py_ssize_t i
    sample.total = sample.weight
    for i in range(series.intervals.n):
        sample.total += series.intervals.weights[i]
    return status


cdef int screen(Sample* sample, double calm) noexcept nogil:
    cdef double* kept = reserve(sample.work, KEPT, sample.n)
    if not kept:
        return NO_MEMORY
    cdef Counts counts = loops().keep(sample.x, sample.n, calm, kept)
    sample.n_missing = counts.missing
    sample.n_calm = sample.n - counts.kept - counts.missing
    sample.x, sample.n = kept, counts.kept
    if not counts.invalid:
        return OK
    # Infinite values were kept, and negative ones are not calms.
    cdef Py_ssize_t i
    for i in range(counts.kept):
        counts.invalid -= kept[i] > DBL_MAX
    sample.n_calm -= counts.invalid
    return INVALID


cdef int screen_weighted(Sample* sample, const Settings* settings) noexcept nogil:
    """A weight counts as that many repeats, so a value of weight 0 is not there at all."""
    cdef double* kept = reserve(sample.work, KEPT, sample.n)
    cdef double* weights = reserve(sample.work, KEPT_WEIGHTS, sample.n)
    if not kept or not weights:
        return NO_MEMORY
    cdef Py_ssize_t i, n = 0
    cdef double x, w, lightest = INFINITY, heaviest = 0, smallest = INFINITY, largest = 0
    cdef int status = OK
    for i in range(sample.n):
        x, w = sample.x[i], sample.weights[i]
        if w == 0:
            continue
        if isnan(x):
            sample.n_missing += w if 0 < w <= DBL_MAX else 1
        elif not (0 < w <= DBL_MAX and 0 <= x <= DBL_MAX) or (settings.method.needs_whole_weights and w != floor(w)):
            status = INVALID
        elif x <= settings.calm_edge:
            sample.n_calm += w
        else:
            kept[n], weights[n] = x, w
            lightest, heaviest = min(lightest, w), max(heaviest, w)
            smallest, largest = min(smallest, x), max(largest, x)
            n += 1
    sample.x, sample.weights, sample.n = kept, weights, n
    # With both so spread, a term can matter although its factors are beyond the range of doubles.
    return INVALID if heaviest > 1e30 * lightest and largest > 1e30 * smallest else status


cdef int subtract(Sample* sample, double threshold) noexcept nogil:
    cdef double* kept = <double*>sample.x  # screening made this copy
    cdef Py_ssize_t i
    for i in range(sample.n):
        kept[i] -= threshold
    return OK


cdef int take_logs(Sample* sample, int slot) noexcept nogil:
    """Fills in the logs and the summary of the sample's points. INVALID unless all are positive and finite."""
    return scan(sample, slot, 0)


cdef int scan(Sample* sample, int slot, double limit) noexcept nogil:
    if sample.n == 0:
        sample.unit, sample.log_unit, sample.smallest, sample.largest = 1, 0, INFINITY, 0
        sample.weight = sample.log_mean = sample.log_variance = 0
        return OK
    cdef double* logs = reserve(sample.work, slot, sample.n)
    if not logs:
        return NO_MEMORY

    # The unit is the power of two at the first value: dividing by it is exact and free.
    cdef uint64_t field
    memcpy(&field, sample.x, 8)
    field = field >> 52 & 0x7ff or 1
    cdef double exponent = <double>field - 1023
    field <<= 52
    memcpy(&sample.unit, &field, 8)
    sample.log_unit = exponent * M_LN2

    cdef Scan sums
    if not loops().scan(sample.x, sample.weights, sample.n, limit, exponent, logs, &sums):
        return INVALID
    sample.logs, sample.weight, sample.smallest, sample.largest = logs, sums.weight, sums.smallest, sums.largest
    sample.log_mean = sums.log_sum / sums.weight
    sample.log_variance = sums.log_square_sum / sums.weight - sample.log_mean * sample.log_mean
    if sample.log_variance < 1e-6 * (1 + sample.log_mean * sample.log_mean):
        recentre(sample, logs)
    return OK


cdef void recentre(Sample* sample, double* logs) noexcept nogil:
    """The logs of a narrow sample differ only in their last digits, so take them from its central value."""
    cdef Py_ssize_t i
    cdef double centre = times_exp(sample.unit, sample.log_mean)
    sample.unit = sample.x[0]
    for i in range(sample.n):
        if fabs(sample.x[i] - centre) < fabs(sample.unit - centre):
            sample.unit = sample.x[i]
    for i in range(sample.n):
        logs[i] = log_ratio(sample.x[i], sample.unit)
    cdef double sums[SUMS]
    loops().power_sums(logs, sample.weights, sample.n, 1, 0, sums)
    sample.log_unit = log_ratio(sample.unit, 1)
    sample.log_mean = sums[1] / sums[0]
    sample.log_variance = fmax(sums[2] / sums[0] - sample.log_mean * sample.log_mean, 0)


cdef double log_exp_total(const Sample* sample, double rate, double location) noexcept nogil:
    """ln sum(w e^(rate (ln x - location))), summed from the largest value down so that nothing overflows."""
    cdef double top = log_ratio(sample.largest, sample.unit), slope = rate * M_LOG2E
    return rate * (top - location) + log(loops().exp_sum(sample.logs, sample.weights, sample.n, slope, -slope * top,
                                                         sample.ahead))


cdef double exp_total(const Sample* sample, double rate, double location) noexcept nogil:
    """The sum itself, taken directly where it can be, which keeps its last digits."""
    cdef double slope = rate * M_LOG2E
    cdef double total = loops().exp_sum(sample.logs, sample.weights, sample.n, slope, -slope * location, sample.ahead)
    return total if total < INFINITY else exp(log_exp_total(sample, rate, location))


cdef double stray_minimum(const Sample* sample) noexcept nogil:
    """The smallest value if it looks like a zero that someone replaced, else 0.

    In a Weibull sample, shape times the gap between the logs of the lowest m values and the next is about
    exponential with mean 1/m. A product of 14 therefore happens once in a million samples.
    """
    if sample.n < 6 or sample.smallest > 1e-3 * sample.largest:
        return 0
    if sample.log_mean - log_ratio(sample.smallest, sample.unit) < 6.9:  # a thousandth of the geometric mean
        return 0
    cdef double* others = reserve(sample.work, SCRATCH, sample.n)
    if not others:
        return 0
    cdef Py_ssize_t n = loops().keep(sample.x, sample.n, sample.smallest, others).kept
    cdef Scan sums
    if n < 5:
        return 0
    loops().scan(others, NULL, n, 0, floor(sample.log_unit / M_LN2), others, &sums)
    cdef double mean = sums.log_sum / n, gap = log_ratio(sums.smallest, sample.smallest)
    cdef double spread = sqrt(fmax(sums.log_square_sum / n - mean * mean, 0))
    return sample.smallest if gap > 3 and 1.28 * gap * (sample.n - n) > 14 * spread else 0
