"""The range summary, for many series that arrive in short pieces. It is a sixtieth of an accumulator's size.

A piece keeps its range, and 64 Chebyshev sums of ln x over that range. The sums fix the weights of 64 nodes, which
give the same sum as the values for every polynomial in ln x of degree below 64. The Chebyshev polynomials of a wider
range are such polynomials, so pieces with different ranges are joined without any loss.
"""

from libc.math cimport INFINITY, M_PI, cos, isnan
from libc.string cimport memset

from weibfast._core.batch cimport Plan
from weibfast._core.codes cimport AS_RECORD, AS_SCALE, INVALID, NOT_CONVERGED, NO_MEMORY, OK
from weibfast._core.damage cimport Clusters, add_cluster, clusters_if_suspect, examine_series
from weibfast._core.loops cimport NODES, TERMS
from weibfast._core.maths cimport log_ratio, loops, times_exp
from weibfast._core.rows cimport Doubts, FitRow, merge_doubts, no_doubts, withdraw
from weibfast._core.samples cimport prepare
from weibfast._core.series cimport fit_nodes
from weibfast._core.structs cimport LOCATION, SHAPE, Sample, Series, Settings
from weibfast._core.workspace cimport Workspace

cdef struct RangeSummary:
    double smallest, largest, n, n_calm, n_missing, invalid
    Clusters clusters
    double sums[TERMS]
    Doubts doubts               # Those that the pieces showed in their order.

RANGE_WIDTH = sizeof(RangeSummary) // sizeof(double)
RANGE_DOUBTS = slice(RANGE_WIDTH - sizeof(Doubts) // sizeof(double), RANGE_WIDTH)

# Interpolating x^k errs by about exp(-64^2 / p), where p is k times the range of ln x. So p may not exceed this.
cdef double WIDEST_POWER_RANGE = 110
# Below this range of ln x, the rounding of the nodes' places shows in the estimates.
cdef double NARROWEST_RANGE = 1e-5
# Values whose relative range is within this count as one value.
cdef double ONE_VALUE = 1e-13

cdef enum:
    NODE_GROUPS = TERMS // NODES            # The loop that mixes rows weighs NODES nodes at once.

cdef double NODE_PLACES[TERMS]              # They ascend between -1 and 1.
# For each group of nodes, what each Chebyshev sum adds to the weight of each node.
cdef double WEIGHT_OF_SUM[NODE_GROUPS][TERMS][NODES]


cdef void tabulate_nodes() noexcept:
    cdef int node, order, odd
    cdef double polynomial
    for node in range(TERMS):
        odd = 2 * (TERMS - node) - 1
        NODE_PLACES[node] = cos(M_PI * odd / (2 * TERMS))
        for order in range(TERMS):
            polynomial = cos(M_PI * (order * odd % (4 * TERMS)) / (2 * TERMS))
            WEIGHT_OF_SUM[node // NODES][order][node % NODES] = (2.0 if order else 1.0) / TERMS * polynomial


tabulate_nodes()


cdef void open_range(RangeSummary* summary) noexcept nogil:
    memset(summary, 0, sizeof(RangeSummary))
    summary.smallest = INFINITY


cdef inline double log_range(const RangeSummary* summary) noexcept nogil:
    return log_ratio(summary.largest, summary.smallest) if summary.largest > summary.smallest else 0


cdef void weigh_nodes(const RangeSummary* summary, double* weights) noexcept nogil:
    """Writes the nodes' weights. What rounding takes from their total is given to the middle one."""
    cdef double rest = summary.n
    cdef int group, node
    for group in range(NODE_GROUPS):
        loops().mix_rows(WEIGHT_OF_SUM[group][0], summary.sums, TERMS, weights + group * NODES)
    for node in range(TERMS):
        rest -= weights[node]
    weights[TERMS // 2] += rest


cdef void add_sums(RangeSummary* whole, const double* t, const double* weights, Py_ssize_t n, double unit,
                   double stretch) noexcept nogil:
    """Adds the values unit * exp(stretch * t) to the sums. They must lie within the summary's range."""
    cdef double width = log_range(whole)
    cdef double slope = 2 / width if width else 0
    loops().chebyshev_sums(t, weights, n, slope * stretch, slope * log_ratio(unit, whole.smallest) - 1, whole.sums)


cdef void add_piece(RangeSummary* whole, const RangeSummary* piece) noexcept nogil:
    """Adds the sums of a piece whose range lies within that of the whole."""
    cdef double[TERMS] weights, places
    cdef int node
    weigh_nodes(piece, weights)
    for node in range(TERMS):
        places[node] = (1 + NODE_PLACES[node]) / 2
    add_sums(whole, places, weights, TERMS, piece.smallest, log_range(piece))


cdef class SummariseRange(Plan):
    """Applies the data rules, and writes the `RangeSummary` of each series."""

    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.width = RANGE_WIDTH

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        cdef RangeSummary* found = <RangeSummary*>output
        cdef Sample sample
        cdef Doubts doubts = no_doubts()
        cdef int status = prepare(series, &self.settings, work, &sample)
        open_range(found)
        found.n_calm = sample.n_calm
        found.n_missing = sample.n_missing
        found.invalid = status != OK
        if status != OK or sample.n == 0:
            return status
        found.smallest = sample.smallest
        found.largest = sample.largest
        found.n = sample.weight
        add_sums(found, sample.t, sample.weights, sample.n, sample.axis.unit, 1)
        clusters_if_suspect(&sample, &found.clusters)
        if self.settings.scrutiny == AS_RECORD:
            examine_series(series, &sample, &self.settings, &doubts)
            self.note_record(&doubts, output)
        return OK

    cdef void note_record(self, const Doubts* doubts, double* output) noexcept nogil:
        merge_doubts_of_order(&(<RangeSummary*>output).doubts, doubts)


cdef class JoinRanges(SummariseRange):
    """The series holds the summaries of several pieces, end to end. Writes the summary of them all."""

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        cdef RangeSummary* whole = <RangeSummary*>output
        cdef const RangeSummary* pieces = <const RangeSummary*>series.x
        cdef Py_ssize_t count = series.n // self.width
        cdef Py_ssize_t i
        cdef int cluster
        open_range(whole)
        for i in range(count):
            whole.smallest = min(whole.smallest, pieces[i].smallest)
            whole.largest = max(whole.largest, pieces[i].largest)
            whole.n += pieces[i].n
            whole.n_calm += pieces[i].n_calm
            whole.n_missing += pieces[i].n_missing
            whole.invalid += pieces[i].invalid
            merge_doubts(&whole.doubts, &pieces[i].doubts)
            for cluster in range(<int>pieces[i].clusters.n):
                add_cluster(&whole.clusters, pieces[i].clusters.each[cluster])
        for i in range(count):
            if pieces[i].n > 0:
                add_piece(whole, &pieces[i])
        return OK


cdef class RemoveCalms(SummingPlan):
    """The series holds values of the output's summary that were found to be calms. They are taken out of its sums."""

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        cdef RangeSummary* whole = <RangeSummary*>output
        cdef Sample calms
        cdef int status = prepare(series, &self.settings, work, &calms)
        if status != OK or calms.n == 0 or whole.invalid:
            return status
        cdef RangeSummary removed = whole[0]
        cdef int order
        memset(removed.sums, 0, sizeof(removed.sums))
        add_sums(&removed, calms.t, calms.weights, calms.n, calms.axis.unit, 1)
        for order in range(TERMS):
            whole.sums[order] -= removed.sums[order]
        whole.n -= calms.weight
        whole.n_calm += calms.weight
        whole.clusters = clusters_above(&whole.clusters, calms.largest)
        return OK


cdef Clusters clusters_above(const Clusters* clusters, double floor) noexcept nogil:
    """Returns the clusters that hold a value above the floor."""
    cdef Clusters kept
    cdef int i
    memset(&kept, 0, sizeof(Clusters))
    for i in range(<int>clusters.n):
        if clusters.each[i].highest > floor:
            add_cluster(&kept, clusters.each[i])
    return kept


cdef bint is_too_coarse(const RangeSummary* summary, const Settings* settings, const FitRow* row) noexcept nogil:
    """Returns whether the nodes cannot give this fit in full. They must follow x^3, and x to a Weibull's shape."""
    cdef double power = 3
    if settings.parameters[LOCATION].role == AS_SCALE:
        power = max(power, row.tail[settings.parameters[SHAPE].place])
    cdef double width = log_range(summary)
    return power * width > WIDEST_POWER_RANGE or ONE_VALUE < width < NARROWEST_RANGE


cdef class FitRange(Plan):
    """The series is a summary, and the fit is written."""

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        cdef const RangeSummary* whole = <const RangeSummary*>series.x
        cdef FitRow* row = <FitRow*>output
        cdef double[TERMS] x, weights
        cdef double width = log_range(whole)
        cdef Sample nodes
        cdef int node
        memset(&nodes, 0, sizeof(Sample))
        if whole.n > 0 and width > ONE_VALUE:
            nodes.n = TERMS
            weigh_nodes(whole, weights)
            for node in range(TERMS):
                x[node] = times_exp(whole.smallest, width * (1 + NODE_PLACES[node]) / 2)
        elif whole.n > 0:
            nodes.n = 1
            x[0] = whole.largest
            weights[0] = whole.n
        nodes.x = x
        nodes.weights = weights
        nodes.work = work
        nodes.n_calm = whole.n_calm
        nodes.n_missing = whole.n_missing
        cdef int status = fit_nodes(&nodes, &whole.clusters, whole.doubts, True, &self.settings,
                                    INVALID if whole.invalid else OK, row)
        if status != NO_MEMORY and not isnan(row.tail[0]) and is_too_coarse(whole, &self.settings, row):
            withdraw(row, self.settings.family.count)
            # The doubts stay, because far values are the usual cause of too wide a range.
            row.status = <int>NOT_CONVERGED
        return status
