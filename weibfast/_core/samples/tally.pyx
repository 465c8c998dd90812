"""A series' distinct values and their counts.

Rounded values are counted into cells so narrow that each holds one distinct value. Every cell remembers the last value
that it saw, which proves afterwards that this was so. Anything else is sorted.
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, fabs, isfinite, isnan
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from weibfast._core.codes cimport NO_MEMORY, OK
from weibfast._core.loops cimport BATCH, FEW_CHANGES, MANY_CHANGES, UNWATCHED, Cell
from weibfast._core.maths cimport loops
from weibfast._core.structs cimport Series
from weibfast._core.workspace cimport CELLS, LEVELS, Workspace, reserve

# These sizes are all rules of thumb.
cdef enum:
    PROBE = 64                  # So many values are sampled to guess the spacing.
    WIDE_PROBE = 512            # So many are sampled to show that a series has no ties.
    PROBES_IN_SERIES = 4        # A probe pays only in a series of at least this many times its size.
    LOWEST = 16                 # An unrounded series is searched for calms up to this many values into the probe.
    TIES_OF_CALMS = 2           # Ties among the probe's lowest values, up to this many above the first, may be calms.
    FEWEST_SIGNS = 4            # So many gaps must be whole multiples of the least one to suggest rounding.
    LONGEST_MULTIPLE = 20       # A longer gap says little, because the least gap's error grows with it.
    VALUES_PER_CELL = 16        # With more values to a cell than this, a cell seldom sees a new one.
    NARROWING = 8               # A second try at counting uses cells this many times narrower.

cdef double WHOLE_TOLERANCE = 1e-3      # A rule of thumb for a ratio of gaps that is whole but for float32 noise.
cdef double CELLS_ALWAYS_CHEAP = 1000   # A rule of thumb: so many cells cost little, however short the series.
cdef double MOST_CELLS = 1e6            # A rule of thumb that keeps the table to 16 MB.
cdef double FARTHEST_CELL = 1e12        # So many widths from 0, a double still places a value to 1e-4 of a cell.


cdef Py_ssize_t probe(const Series* series, int size, double* out) noexcept nogil:
    """Writes up to `size` finite values from all through the series in ascending order, and returns how many."""
    # An odd stride keeps clear of the daily cycle.
    cdef Py_ssize_t stride = (series.n // size - 1) | 1
    cdef Py_ssize_t i, n = 0
    for i in range(size):
        out[n] = series.x[i * stride]
        n += isfinite(out[n]) != 0
    sort_doubles(out, n)
    return n


cdef double likely_spacing(const Series* series) noexcept nogil:
    """Returns the least gap in a probe if its ties and its other gaps show rounding, and else NaN."""
    cdef double x[PROBE]
    cdef Py_ssize_t n = probe(series, PROBE, x)
    cdef double least = INFINITY
    cdef Py_ssize_t i
    for i in range(1, n):
        if x[i] > x[i - 1]:
            least = min(least, x[i] - x[i - 1])
    cdef int signs = 0
    cdef double ratio
    for i in range(1, n):
        ratio = (x[i] - x[i - 1]) / least
        # Ties at the lowest value are no sign of rounding, because they may be calms.
        if x[i] > x[0] and ratio < LONGEST_MULTIPLE:
            signs += fabs(ratio - <int>(ratio + 0.5)) < WHOLE_TOLERANCE
    return least if signs >= FEWEST_SIGNS else NAN


cdef bint looks_rounded(const Series* series) noexcept nogil:
    return series.n >= PROBES_IN_SERIES * PROBE and not isnan(likely_spacing(series))


cdef Cell* count_into_cells(const double* x, Py_ssize_t n, double slope, double offset, Py_ssize_t cells,
                            Workspace* work) noexcept nogil:
    """Returns the counts by the whole part of slope x + offset, which must be below `cells`, or NULL without memory."""
    cdef Cell* table = empty_cells(cells, work)
    if table:
        loops().count(x, n, slope, offset, UNWATCHED, NULL, table)
    return table


cdef Cell* empty_cells(Py_ssize_t cells, Workspace* work) noexcept nogil:
    """Returns a table of empty cells, or NULL without memory. Their witness is a NaN that no arithmetic gives."""
    cdef double* room = reserve(work, CELLS, BATCH // 2 + 2 * cells)
    if not room:
        return NULL
    cdef Cell* table = <Cell*>(room + BATCH // 2)
    cdef Py_ssize_t i
    for i in range(cells):
        table[i].count = 0
        table[i].witness = ~(<uint64_t>0)
    return table


cdef bint open_levels(Levels* levels, Py_ssize_t most, Workspace* work) noexcept nogil:
    """Makes empty levels with room for `most` values and one more, and returns False without memory."""
    cdef double* room = reserve(work, LEVELS, 2 * (most + 1))
    if room:
        levels[0] = Levels(n=0, x=room, counts=room + most + 1, missing=0, complete=True)
    return room != NULL


cdef bint tally_at(const Series* series, double low, double high, double width, Workspace* work,
                   Levels* levels) noexcept nogil:
    """Counts the series into cells of this width, and returns whether each cell held only one distinct value."""
    cdef double span = (high - low) / width
    cdef double slope = 1 / width
    cdef double affordable_cells = min(max(2.0 * series.n, CELLS_ALWAYS_CHEAP), MOST_CELLS)
    if not (span < affordable_cells and fabs(low) * slope < FARTHEST_CELL and slope < INFINITY):
        return False
    # Cell 0 takes NaN, the lowest value goes in the middle of cell 1, and the last cells allow for rounding.
    cdef Py_ssize_t cells = <Py_ssize_t>span + 4
    cdef double offset = 1.5 - low * slope
    cdef Cell* table = empty_cells(cells, work)
    if not table or not open_levels(levels, cells, work):
        return False
    cdef int watch = FEW_CHANGES if VALUES_PER_CELL * cells < series.n else MANY_CHANGES
    cdef Py_ssize_t changes = loops().count(series.x, series.n, slope, offset, watch, series.ahead, table)
    cdef double* x = levels.x
    cdef double* counts = levels.counts
    cdef Py_ssize_t i, count
    cdef Py_ssize_t n = 0
    for i in range(1, cells):
        # An empty cell is written too and then overwritten, which saves a branch.
        count = table[i].count
        memcpy(x + n, &table[i].witness, sizeof(double))
        counts[n] = count
        n += count > 0
    levels.n = n
    levels.missing = table[0].count
    # A cell's witness changes at its first value. Any further change shows a second value in some cell.
    cdef Py_ssize_t occupied_cells = n + (table[0].count > 0)
    return changes == occupied_cells


cdef bint tally(const Series* series, double step, Workspace* work, Levels* levels) noexcept nogil:
    """Fills the levels by counting, or returns False where sorting is better. `step` is the resolution, or NaN."""
    if series.weights or series.n < PROBES_IN_SERIES * PROBE:
        return False
    cdef double width = likely_spacing(series) if isnan(step) else step
    if not width < INFINITY:
        return False
    cdef double low, high
    loops().extent(series.x, series.n, &low, &high)
    if not low <= high:
        return False
    if tally_at(series, low, high, width, work, levels):
        return True
    return tally_at(series, low, high, width / NARROWING, work, levels)


cdef double cutoff_if_untied(const Series* series) noexcept nogil:
    """Returns a value just above the lowest few if a wide probe shows no ties above those, and else infinity."""
    cdef double x[WIDE_PROBE]
    cdef double cutoff = INFINITY
    cdef Py_ssize_t i, distinct = 0
    for i in range(1, probe(series, WIDE_PROBE, x)):
        distinct += x[i] > x[i - 1]
        if distinct == LOWEST:
            cutoff = x[i]
        if distinct > TIES_OF_CALMS and x[i] == x[i - 1]:
            return INFINITY
    return cutoff if distinct > WIDE_PROBE // 2 else INFINITY


cdef int sort_weighted_levels(const Series* series, Workspace* work, Levels* levels) noexcept nogil:
    """Fills empty levels from the values that have a positive, finite weight."""
    cdef const double* given = series.x
    cdef double* x = levels.x
    cdef Py_ssize_t i, n = 0
    for i in range(series.n):
        if not 0 < series.weights[i] <= DBL_MAX:
            continue
        if isnan(given[i]):
            levels.missing += series.weights[i]
        else:
            x[n] = given[i]
            levels.counts[n] = series.weights[i]
            n += 1
    if sort_pairs(x, levels.counts, n, work) != OK:
        return NO_MEMORY
    levels.n = merge_ties(x, levels.counts, n, x, levels.counts)
    return OK


cdef void sort_levels_up_to(const Series* series, double cutoff, Levels* levels) noexcept nogil:
    """Fills empty levels from the unweighted values at or below the cutoff. The others count as missing."""
    cdef const double* given = series.x
    cdef double* x = levels.x
    cdef Py_ssize_t i, n = 0
    for i in range(series.n):
        x[n] = given[i]
        n += given[i] <= cutoff
    sort_doubles(x, n)
    levels.missing = series.n - n
    levels.complete = cutoff == INFINITY
    levels.n = merge_ties(x, NULL, n, x, levels.counts)


cdef int find_levels(const Series* series, double step, bint lowest_suffice, Workspace* work,
                     Levels* levels) noexcept nogil:
    """Fills the levels of a series. If the `lowest_suffice`, a long one that is plainly unrounded gives only those."""
    if tally(series, step, work, levels):
        return OK
    if not open_levels(levels, series.n, work):
        return NO_MEMORY
    if series.weights:
        return sort_weighted_levels(series, work, levels)
    cdef double cutoff = INFINITY
    if lowest_suffice and series.n >= PROBES_IN_SERIES * WIDE_PROBE:
        cutoff = cutoff_if_untied(series)
    sort_levels_up_to(series, cutoff, levels)
    return OK


cdef Series as_series(Levels* levels, const Series* series) noexcept nogil:
    """Returns the levels as a series of weighted values, with the missing ones as a last NaN."""
    levels.x[levels.n] = NAN
    levels.counts[levels.n] = levels.missing
    return Series(levels.n + 1, levels.x, levels.counts, NULL, series.intervals)
