"""Observations known only to an interval: rounded values, censored calms and speed classes."""

from libc.math cimport INFINITY, ceil, fabs, isnan, log

from ..codes cimport INVALID, NO_MEMORY, OK
from ..maths.axis cimport lowest_value
from ..structs cimport Axis, Intervals, Sample, Settings
from ..workspace cimport BINNED, CENSORED, ON_AXIS, SCRATCH, SHIFTED_AXIS, reserve
from .ranks cimport collapse
from .scaling cimport put_on_axis
from .sums cimport weight_at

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
        put_on_axis(sample, ON_AXIS)
    sample.intervals = Intervals(table.n, table.left, table.right, table.weights)
    if sample.n == 0 and table.n:
        take_axis_from_intervals(sample)
    return OK if lowest_right_end(sample) > lowest_value(&sample.axis) else INVALID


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


cdef double typical_value(const Sample* sample, Py_ssize_t i) noexcept nogil:
    """An interval's midpoint, or its finite end if it is open."""
    cdef double left = max(sample.intervals.left[i], lowest_value(&sample.axis)), right = sample.intervals.right[i]
    if right == INFINITY:
        return left if left > lowest_value(&sample.axis) else 1
    return left / 2 + right / 2 if left > -INFINITY else right


cdef void take_axis_from_intervals(Sample* sample) noexcept nogil:
    """For a sample that has no points."""
    cdef double centre = typical_value(sample, sample.intervals.n // 2), unit = centre
    if sample.axis.whole_line:
        unit = fabs(highest_left_end(sample) / 2 - lowest_right_end(sample) / 2)
        unit = unit if 0 < unit < INFINITY else fabs(centre) or 1
    sample.axis = Axis(sample.axis.whole_line, centre if sample.axis.whole_line else 0, unit, log(unit))


cdef int into_midpoints(Sample* sample) noexcept nogil:
    """Makes the classes' midpoints the sample's points. The classes stay readable."""
    cdef double* x = reserve(sample.work, SCRATCH, sample.intervals.n)
    cdef Py_ssize_t i
    if not x:
        return NO_MEMORY
    for i in range(sample.intervals.n):
        x[i] = typical_value(sample, i)
    sample.n, sample.x, sample.weights, sample.ahead = sample.intervals.n, x, sample.intervals.weights, NULL
    sample.collapsed = True
    cdef int status = put_on_axis(sample, SHIFTED_AXIS)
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
