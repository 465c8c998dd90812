"""Observed against expected frequencies: chi-square cells, and speed classes."""

from libc.math cimport INFINITY, NAN, ceil, fabs, isnan, log, round, sqrt

from weibfast._core.codes cimport NO_MEMORY, OK
from weibfast._core.distributions cimport probabilities, start_blocks, tails_at
from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport loops
from weibfast._core.samples cimport EDGE_SLACK, Grid, class_index, weight_at
from weibfast._core.structs cimport Block, Sample
from weibfast._core.workspace cimport SCRATCH, reserve

cdef double MOST_CLASSES = 1e5          # A rule of thumb: more classes than this mean a far outlier or a wrong unit.
cdef double FLAT_TOLERANCE = 1e-12      # A rule of thumb for frequencies that are all equal but for rounding.

# R's rule for the default cells.
cdef double CELL_EXPONENT = 0.4         # A cell holds at least round(n / (4n)^0.4) values.
cdef double LAST_CELL_RATIO = 1.5       # The last cell takes all that is left once that is at most this many cells.


cdef void edges_to_probabilities(const Pairing* pairing, double* edges, Py_ssize_t n) noexcept nogil:
    """Replaces each of n rising edges by the probability between the one before and it.

    That is S(before) (1 - S(edge) / S(before)) for the survival function S, which keeps its digits in the top tail.
    """
    cdef Block block
    cdef Jets lower, upper
    cdef double before[BLOCK + 1]  # the log-survival at the edge before
    cdef Py_ssize_t first = 0
    cdef int i, count
    start_blocks(&block, 0)
    block.upper_only = True
    before[0] = 0
    while first < n:
        count = <int>min(n - first, <Py_ssize_t>BLOCK)
        tails_at(pairing.family, &pairing.sample.axis, pairing.law, edges + first, count, &block, &lower, &upper)
        for i in range(count):
            before[i + 1] = upper.value[i]
            upper.value[i] = upper.value[i] - before[i] if before[i] > -INFINITY else 0
        probabilities(&upper, edges + first)
        loops().exp(before, count, before)
        for i in range(count):
            edges[first + i] *= before[i]
        before[0] = before[count]
        first += count


cdef Py_ssize_t count_up_to(const Sample* s, Py_ssize_t i, double edge, double* observed) noexcept nogil:
    """Returns the first index from i with a value above the edge, and adds the weight passed to `observed`."""
    if s.weights:
        while i < s.n and s.x[i] <= edge:
            observed[0] += s.weights[i]
            i += 1
        return i
    cdef Py_ssize_t low = i, high = s.n
    cdef Py_ssize_t middle
    while low < high:
        middle = (low + high) // 2
        if s.x[middle] <= edge:
            low = middle + 1
        else:
            high = middle
    observed[0] += low - i
    return low


cdef double fill_default_cell(const Pairing* pairing, double least, Py_ssize_t* index, double* observed) noexcept nogil:
    """Takes values from `index` on until the cell holds at least `least`, and returns its upper edge."""
    cdef const Sample* s = pairing.sample
    cdef Py_ssize_t i = index[0]
    cdef double edge = pairing.floor  # The calms alone may fill the first cell.
    if not s.weights and observed[0] == 0:
        # Without ties, a cell is a count of places.
        observed[0] = min(least, s.n - i)
        i += <Py_ssize_t>observed[0]
        edge = s.x[i - 1]
    while i < s.n and observed[0] < least:
        edge = s.x[i]
        observed[0] += weight_at(s.weights, i)
        i += 1
    index[0] = i
    return edge


cdef void add_cell(Cells* cells, double edge, double observed, double expected, double* table) noexcept nogil:
    """Adds a cell to the statistics, and to the table unless that is NULL."""
    cells.chisq += (observed - expected) ** 2 / expected
    if observed > 0:
        cells.ratio += 2 * observed * log(observed / expected)
    if table:
        table[3 * cells.count] = edge
        table[3 * cells.count + 1] = observed
        table[3 * cells.count + 2] = expected
    cells.count += 1


cdef int count_cells(const Pairing* pairing, const double* breaks, Py_ssize_t n_breaks, double shift, double* table,
                     Cells* cells) noexcept nogil:
    """Fills `cells` with the chi-square statistics of cells that are closed on the right. Without breaks they are R's.

    `table`, unless NULL, receives each cell's upper edge, observed count and expected count.
    """
    cdef const Sample* s = pairing.sample
    cdef Py_ssize_t most = 2 + (n_breaks if breaks else s.n)
    cdef double* edges = reserve(s.work, SCRATCH, 3 * most)
    if not edges:
        return NO_MEMORY
    cdef double* counts = edges + most
    cdef double* masses = counts + most
    cdef double least = max(round(s.total / (4 * s.total) ** CELL_EXPONENT), 1)
    cdef double remaining = s.total
    cdef double observed = s.total - s.weight  # Censored calms belong to the first cell.
    cdef double edge = 0
    cdef Py_ssize_t i = 0, next_break = 0, count = 0
    while edge < INFINITY:
        edge = INFINITY
        if breaks:
            # A break among the calms cannot part them.
            while next_break < n_breaks and breaks[next_break] - shift < pairing.floor:
                next_break += 1
            if next_break < n_breaks:
                edge = breaks[next_break] - shift
            next_break += 1
        elif remaining > ceil(LAST_CELL_RATIO * least) and i < s.n:
            edge = fill_default_cell(pairing, least, &i, &observed)
        i = count_up_to(s, i, edge, &observed)
        edges[count] = edge + shift
        counts[count] = observed
        # An edge that is a recorded value stands for the top of its rounding interval.
        masses[count] = edge if breaks or i == 0 else edge + pairing.half_step
        count += 1
        remaining -= observed
        observed = 0

    edges_to_probabilities(pairing, masses, count)
    cells[0] = Cells(chisq=0, ratio=0, count=0)
    cdef double expected
    cdef Py_ssize_t j
    for j in range(count):
        expected = s.total * masses[j]
        if counts[j] > 0 or expected > 0:
            add_cell(cells, edges[j], counts[j], expected, table)
    return OK


cdef int compare_classes(const Pairing* pairing, double width, double shift, ClassErrors* errors) noexcept nogil:
    """Writes the errors of the relative frequencies of speed classes, or NaN where they are not defined.

    The classes run from 0, or from a negative smallest value, to the largest. Those that censored calms reach are one.
    """
    cdef const Sample* s = pairing.sample
    cdef double first = min(class_index(s.smallest + shift, width), 0)
    cdef double last = class_index(s.largest + shift, width)
    cdef double observed = s.total - s.weight
    cdef double squared_residuals = 0, squares = 0
    cdef Grid grid = pairing.grid
    cdef double absolute_residuals = 0, relative_residuals = 0, occupied = 0
    errors[0] = ClassErrors(NAN, NAN, NAN, NAN, NAN)
    if not last - first < MOST_CLASSES:
        return OK
    if observed > 0:
        first = min(max(ceil((pairing.floor + shift) / width) - 1, 0), last)
    cdef Py_ssize_t count = <Py_ssize_t>(last - first) + 1
    cdef Py_ssize_t i = 0, j
    cdef double edge, frequency, residual
    cdef double* masses = reserve(s.work, SCRATCH, count)
    if not masses:
        return NO_MEMORY
    for j in range(count):
        masses[j] = (first + j + 1) * width
        if not isnan(grid.offset):
            # The class really ends at the top of the last step that reads below its edge.
            masses[j] = grid.offset + grid.step * (ceil((masses[j] - grid.offset) / grid.step - EDGE_SLACK) - 0.5)
        masses[j] -= shift
    edges_to_probabilities(pairing, masses, count)
    for j in range(count):
        edge = (first + j + 1 - EDGE_SLACK) * width - shift if j < count - 1 else INFINITY
        i = count_up_to(s, i, edge, &observed)
        frequency = observed / s.total
        residual = fabs(frequency - masses[j])
        squares += frequency ** 2
        squared_residuals += residual ** 2
        absolute_residuals += residual
        if frequency > 0:
            relative_residuals += residual / frequency
            occupied += 1
        observed = 0
    errors.rmse = sqrt(squared_residuals / count)
    errors.rrmse = errors.rmse * count
    errors.mae = absolute_residuals / count
    errors.mape = 100 * relative_residuals / occupied
    if squares * count > 1 + FLAT_TOLERANCE:
        errors.r2 = 1 - squared_residuals / (squares - 1.0 / count)
    return OK
