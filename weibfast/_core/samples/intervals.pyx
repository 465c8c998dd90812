"""Observations known only to an interval: rounded values, censored calms and speed classes."""

from libc.math cimport INFINITY, ceil, exp, isnan, log

from ..maths.jets cimport add_jet, clear, log_one_minus_exp
from ..laws.parameters cimport log_ratio
from .ranks cimport collapse
from .data_rules cimport take_logs, weight_at
from ..structs cimport INVALID, NO_MEMORY, OK, Jet
from ..workspace cimport BINNED, CENSORED, LOGS, SCRATCH, SHIFTED_LOGS, reserve

# The share of a step within which a recorded value counts as equal to `calm`.
cdef double ON_EDGE = 1e-6

cdef struct Table:
    Py_ssize_t n
    double* left
    double* right
    double* weights


cdef bint open_table(Table* table, const Sample* sample, int slot, Py_ssize_t capacity) noexcept nogil:
    cdef double* block = reserve(sample.work, slot, 3 * capacity)
    if block:
        table[0] = Table(0, block, block + capacity, block + 2 * capacity)
    return block != NULL


cdef inline void append(Table* table, double left, double right, double weight) noexcept nogil:
    table.left[table.n], table.right[table.n], table.weights[table.n] = left, right, weight
    table.n += 1


cdef double calm_limit(const Sample* sample, const Settings* settings) noexcept nogil:
    """With a resolution, the calms end where the lowest class that could be recorded above `calm` begins."""
    cdef double step = settings.resolution, first = sample.smallest + settings.threshold
    if isnan(step) or sample.n == 0:
        return settings.calm
    cdef double limit = first - step * (max(ceil((first - settings.calm) / step - ON_EDGE), 1) - 0.5)
    return limit if limit > ON_EDGE * step else step / 2


cdef int censor(Sample* sample, const Settings* settings) noexcept nogil:
    """Moves censored calms and rounded values into the sample's intervals, and takes the threshold from those."""
    cdef Intervals given = sample.intervals
    cdef bint rounded = not isnan(settings.resolution), calms = settings.censor and sample.n_calm > 0
    cdef double half = settings.resolution / 2, shift = settings.threshold
    cdef Table table
    cdef Py_ssize_t i
    if rounded and collapse(sample) != OK:
        return NO_MEMORY
    if not open_table(&table, sample, CENSORED, 1 + given.n + (sample.n if rounded else 0)):
        return NO_MEMORY
    if calms:
        append(&table, -INFINITY, calm_limit(sample, settings) - shift, sample.n_calm)
        sample.total += sample.n_calm
    for i in range(given.n):
        append(&table, given.left[i] - shift, given.right[i] - shift, given.weights[i])
    if rounded:
        for i in range(sample.n):
            append(&table, sample.x[i] - half, sample.x[i] + half, weight_at(sample.weights, i))
        sample.n = 0
        take_logs(sample, LOGS)
    sample.intervals = Intervals(table.n, table.left, table.right, table.weights)
    if sample.n == 0 and table.n:
        sample.unit = typical_value(&sample.intervals, table.n // 2)
        sample.log_unit = log(sample.unit)
    return OK if lowest_right_end(sample) > 0 else INVALID


cdef int into_classes(Sample* sample, const Settings* settings) noexcept nogil:
    """Counts the points into classes closed on the left. Censored calms join the first class."""
    cdef Table table
    cdef double width = settings.bin_width, index, last = -1
    cdef Py_ssize_t i
    if collapse(sample) != OK or not open_table(&table, sample, BINNED, sample.n + 1):
        return NO_MEMORY
    if settings.censor and sample.n_calm > 0:
        append(&table, 0, width, sample.n_calm)
        last = 0
    for i in range(sample.n):
        index = class_index(sample.x[i], width)
        if index != last:
            append(&table, index * width, (index + 1) * width, 0)
            last = index
        table.weights[table.n - 1] += weight_at(sample.weights, i)
    sample.intervals = Intervals(table.n, table.left, table.right, table.weights)
    return OK


cdef double typical_value(const Intervals* intervals, Py_ssize_t i) noexcept nogil:
    """The midpoint, or the finite end of an interval that is open above."""
    cdef double left = max(intervals.left[i], 0), right = intervals.right[i]
    if right == INFINITY:
        return left if left > 0 else 1
    return left / 2 + right / 2


cdef int into_midpoints(Sample* sample) noexcept nogil:
    """Makes the classes' midpoints the sample's points. The classes stay readable."""
    cdef double* x = reserve(sample.work, SCRATCH, sample.intervals.n)
    cdef Py_ssize_t i
    if not x:
        return NO_MEMORY
    for i in range(sample.intervals.n):
        x[i] = typical_value(&sample.intervals, i)
    sample.n, sample.x, sample.weights, sample.ahead = sample.intervals.n, x, sample.intervals.weights, NULL
    sample.collapsed = True
    cdef int status = take_logs(sample, SHIFTED_LOGS)
    sample.total = sample.weight
    return status


cdef double lowest_right_end(const Sample* sample) noexcept nogil:
    cdef double end = sample.smallest
    cdef Py_ssize_t i
    for i in range(sample.intervals.n):
        end = min(end, sample.intervals.right[i])
    return end


cdef double highest_left_end(const Sample* sample) noexcept nogil:
    cdef double end = sample.largest
    cdef Py_ssize_t i
    for i in range(sample.intervals.n):
        end = max(end, sample.intervals.left[i])
    return end


cdef void subtract_log_sum(Surface* total, double weight, const Surface* a, const Surface* b,
                           double sign) noexcept nogil:
    """total -= weight ln(e^a + sign e^b)."""
    cdef double gap = b.value - a.value
    cdef double value = log_one_minus_exp(gap) if sign < 0 else log(1 + exp(gap))
    cdef double share = sign * exp(gap - value)
    cdef double apart[3]
    cdef int i, j
    if share == 0:
        b = a
    total.value -= weight * (a.value + value)
    for i in range(3):
        apart[i] = b.gradient[i] - a.gradient[i]
        total.gradient[i] -= weight * (a.gradient[i] + share * apart[i])
    for i in range(3):
        for j in range(i, 3):
            total.hessian[i][j] -= weight * (a.hessian[i][j] + share * (b.hessian[i][j] - a.hessian[i][j])
                                             + share * (1 - share) * apart[i] * apart[j])


cdef inline void lift(const Jet* jet, double reach, Surface* surface) noexcept nogil:
    clear(surface)
    add_jet(surface, jet, 1, reach)


cdef void add_narrow_deviance(double left, double right, double weight, double unit, const Family* family,
                              const Law* law, Surface* total) noexcept nogil:
    """A difference of probabilities would cancel, so integrate the density by the two-point Gauss rule."""
    cdef Surface ends[2]
    cdef Jet jet
    cdef double half = (right - left) / 2, x, s
    cdef int side
    for side in range(2):
        x = left + half * (1 + (2 * side - 1) * 0.5773502691896257)
        s = log_ratio(x, unit)
        family.log_density(law, s - law.location, &jet)
        jet.value += log_ratio(half, unit) - s
        lift(&jet, unit / x, &ends[side])
        ends[side].gradient[2] += unit / x
        ends[side].hessian[2][2] += (unit / x) ** 2
    subtract_log_sum(total, weight, &ends[0], &ends[1], 1)


cdef void add_interval_deviance(const Sample* sample, const Family* family, const Law* law,
                                Surface* total) noexcept nogil:
    """Adds minus the log-likelihood of the intervals, taking each difference in the smaller tail."""
    cdef Jet left_lower, left_upper, right_lower, right_upper
    cdef Surface larger, smaller
    cdef double left, right, weight, unit = sample.unit, narrow = 1e-3 * min(family.spread(law.shape), 1)
    cdef Py_ssize_t i
    for i in range(sample.intervals.n):
        left, right, weight = sample.intervals.left[i], sample.intervals.right[i], sample.intervals.weights[i]
        if weight == 0:
            continue
        if right - left < narrow * left:
            add_narrow_deviance(left, right, weight, unit, family, law, total)
            continue
        if left > 0:
            family.log_tails(law, log_ratio(left, unit) - law.location, &left_lower, &left_upper)
        if right < INFINITY:
            family.log_tails(law, log_ratio(right, unit) - law.location, &right_lower, &right_upper)
        if left > 0 and right < INFINITY:
            if right_lower.value < left_upper.value:
                lift(&right_lower, unit / right, &larger)
                lift(&left_lower, unit / left, &smaller)
            else:
                lift(&left_upper, unit / left, &larger)
                lift(&right_upper, unit / right, &smaller)
            subtract_log_sum(total, weight, &larger, &smaller, -1)
        elif left > 0:
            add_jet(total, &left_upper, -weight, unit / left)
        elif right < INFINITY:
            add_jet(total, &right_lower, -weight, unit / right)
