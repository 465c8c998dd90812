"""The plain fit without a log or an exp of each value, for processors on which those are slow.

Each value adds eight powers of its place to a bin, of which an octave has 16. A bin's sums give weights to eight nodes
in it, and the likelihood is solved on the nodes alone. Over so narrow a bin, ln x and x^k equal their interpolating
polynomials to rounding error, so the fit is that of the values themselves.
"""

from libc.math cimport frexp, ldexp, sqrt
from libc.string cimport memset

from weibfast._core.codes cimport NO_SHORTCUT, OK
from weibfast._core.damage cimport examine_series, may_have_far_values
from weibfast._core.loops cimport BIN_SUMS, NODES, RING_BINS, RING_BITS, Scan
from weibfast._core.maths cimport Rule, loops, make_rule, node_weights
from weibfast._core.rows cimport FitRow
from weibfast._core.samples cimport looks_rounded, put_on_axis, screen
from weibfast._core.solvers cimport Profile, open_profile
from weibfast._core.structs cimport Sample, Series, Settings
from weibfast._core.workspace cimport COMPRESSED, ON_AXIS, SCRATCH, Workspace, reserve

cdef enum:
    BINS_IN_OCTAVE = 1 << RING_BITS
    RING_OCTAVES = RING_BINS >> RING_BITS
    RING_SIZE = RING_BINS * BIN_SUMS
    EXPONENT_BIAS = 1023
    # Between these powers of two, no node is subnormal or infinite.
    LOWEST_OCTAVE = -1000
    HIGHEST_OCTAVE = 1000

# The interpolation of x^k errs by 7e-15 times "k choose 8", which grows quickly beyond this shape.
cdef double HIGHEST_BINNED_SHAPE = 8

cdef double OCTAVE_NODES[BINS_IN_OCTAVE][BIN_SUMS]  # These are the nodes of each bin from 1 to 2.
cdef double WEIGHTS_OF_POWERS[BIN_SUMS][NODES]  # Row j says what a unit of the sum of order j adds to each node.


cdef void make_bin_tables() noexcept nogil:
    cdef Rule rule
    cdef double unit_sums[BIN_SUMS]
    cdef int order, place, node
    make_rule(BIN_SUMS, &rule)
    for order in range(BIN_SUMS):
        memset(unit_sums, 0, sizeof(unit_sums))
        unit_sums[order] = 1
        node_weights(&rule, unit_sums, WEIGHTS_OF_POWERS[order])
    for place in range(BINS_IN_OCTAVE):
        for node in range(BIN_SUMS):
            OCTAVE_NODES[place][node] = 1 + (place + (1 + rule.positions[node]) / 2) / <double>BINS_IN_OCTAVE


make_bin_tables()


cdef inline int octave_of(double x) noexcept nogil:
    """Returns the whole part of log2 x."""
    cdef int exponent = 0
    frexp(x, &exponent)
    return exponent - 1


cdef Py_ssize_t nodes_of_ring(const double* ring, int lowest, int highest, double* x, double* weights) noexcept nogil:
    """Writes the nodes of the bins in these octaves that hold a value, and returns their number."""
    cdef const double* sums
    cdef double start
    cdef Py_ssize_t count = 0
    cdef int octave, place, node
    for octave in range(lowest, highest + 1):
        start = ldexp(1, octave)
        for place in range(BINS_IN_OCTAVE):
            sums = ring + ((octave + EXPONENT_BIAS) % RING_OCTAVES * BINS_IN_OCTAVE + place) * BIN_SUMS
            if sums[0]:
                loops().mix_rows(WEIGHTS_OF_POWERS[0], sums, BIN_SUMS, weights + count)
                for node in range(BIN_SUMS):
                    x[count + node] = start * OCTAVE_NODES[place][node]
                count += BIN_SUMS
    return count


cdef const double* sum_into_ring(Sample* values, double calm) noexcept nogil:
    """Returns the ring of the values' sums and notes their range, or returns NULL if there are calms or gaps."""
    cdef double* ring = reserve(values.work, SCRATCH, RING_SIZE)
    cdef Scan found
    if not ring:
        return NULL
    memset(ring, 0, RING_SIZE * sizeof(double))
    if not loops().ring_sums(values.x, values.n, calm, ring, &found):
        return NULL
    values.smallest = found.smallest
    values.largest = found.largest
    values.weight = values.total = values.n
    return ring


cdef bint as_nodes(const Sample* values, const double* ring, Sample* nodes) noexcept nogil:
    """Fills in a sample of nodes that stands for the values, and returns whether their range allows that."""
    cdef int lowest = octave_of(values.smallest)
    cdef int highest = octave_of(values.largest)
    # Values that span more octaves than the ring has would have shared its bins.
    if highest - lowest >= RING_OCTAVES or lowest < LOWEST_OCTAVE or highest > HIGHEST_OCTAVE:
        return False
    cdef double* x = reserve(values.work, COMPRESSED, 2 * RING_SIZE + NODES)
    if not x:
        return False
    nodes[0] = values[0]
    nodes.x = x
    nodes.weights = x + RING_SIZE
    nodes.n = nodes_of_ring(ring, lowest, highest, x, x + RING_SIZE)
    if put_on_axis(nodes, ON_AXIS) != OK:
        return False
    nodes.weight = values.weight
    nodes.smallest = values.smallest
    nodes.largest = values.largest
    return True


cdef int fit_in_bins(const Series* series, const Settings* settings, Workspace* work, FitRow* row) noexcept nogil:
    cdef Sample values, sample
    cdef Profile profile
    memset(&values, 0, sizeof(Sample))
    values.work = work
    values.n = series.n
    values.x = series.x
    cdef const double* ring = sum_into_ring(&values, settings.calm_edge)
    # A rounded record with calms or gaps is fitted more quickly from its counts. Any other is copied without them.
    if not ring and not looks_rounded(series) and screen(&values, settings.calm_edge) == OK and suits_bins(values.n):
        ring = sum_into_ring(&values, settings.calm_edge)
    if not (ring and as_nodes(&values, ring, &sample)):
        return NO_SHORTCUT
    cdef double shape = settings.family.shape_for_spread(sqrt(sample.t_variance))
    if not shape < HIGHEST_BINNED_SHAPE:
        return NO_SHORTCUT
    open_profile(&profile, &sample)
    if finish(&profile, shape, settings, row) != OK or not row.tail[0] < HIGHEST_BINNED_SHAPE:
        return NO_SHORTCUT

    # The search for damage needs the values themselves, and their logs only if some lie far from the rest.
    sample.n = values.n
    sample.x = values.x
    sample.weights = NULL
    sample.t = NULL
    if may_have_far_values(&sample) and put_on_axis(&sample, ON_AXIS) != OK:
        return NO_SHORTCUT
    examine_series(series, &sample, settings, &row.doubts)
    return OK
