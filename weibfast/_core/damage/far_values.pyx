"""Values that lie so far from all others that the rest of the record makes them implausible."""

from libc.math cimport exp, fmax, log, pow, sqrt

from weibfast._core.codes cimport OUTLIERS, TINY_VALUES
from weibfast._core.maths cimport log_ratio
from weibfast._core.rows cimport Doubts, raise_flags
from weibfast._core.structs cimport Sample

# The Weibull shape is about this over the standard deviation of ln x. It is pi / sqrt(6).
cdef double SHAPE_TIMES_LOG_SD = 1.28255
cdef double EULER_CONSTANT = 0.5772
cdef double FEWEST_TO_JUDGE_BY = 5

# A tiny value, such as 1e-9 written for a zero, is under a thousandth of the others,
cdef double TINY = 1e-3
# and at least e^3, or 20, times smaller than the next.
cdef double LEAST_LOG_GAP = 3
# In a Weibull sample, the shape times the gap between the logs of the lowest m values and the next, times m, is about
# exponential with mean 1. It exceeds 14 once in a million samples. Where the gap may lie anywhere among some
# 3,000 values, the same chance needs ln 3,000, or 8, more.
cdef double RARE_AFTER_THE_LOWEST = 14
cdef double RARE_ANYWHERE = 22
# Logs this spread belong to a Weibull shape under 1, which no wind has. They show many far values at once.
cdef double WIDE_LOG_SD = 1.3

# Outliers are measured by their cumulative hazard H = (x / A)^k. The largest of n Weibull values has an H of about
# ln n, and exceeds that by h with a chance of e^-h. A series is looked at more closely beyond the first of these
# excesses, and a value above a wide gap is an outlier beyond the second.
cdef double SUSPECT_EXCESS = 6
cdef double IMPLAUSIBLE_EXCESS = 20
# Many outliers widen the spread so much that none of them looks far out. Then the logs are this spread, and the largest
# value is this many times the geometric mean. Both are rules of thumb.
cdef double MASKING_LOG_SD = 1.0
cdef double MASKING_LOG_RATIO = 1.6
# A cluster whose values differ by less than this factor holds codes or a sensor's floor, and no wind.
cdef double NARROW = 1.5
# In values that do not follow each other, every large one stands alone. There spikes need this gap below them too.
cdef double SMALL_GAP = 1.5


cdef inline double log_sd(const Cluster* cluster) noexcept nogil:
    cdef double mean = cluster.log_sum / cluster.count
    return sqrt(fmax(cluster.log_square_sum / cluster.count - mean * mean, 0))


cdef bint may_have_tiny_values(const Sample* sample) noexcept nogil:
    """Returns whether the smallest value is tiny beside the geometric mean, or the logs are widely spread."""
    if sample.axis.whole_line or not sample.smallest <= TINY * sample.largest:
        return False
    if sample.t_variance > WIDE_LOG_SD * WIDE_LOG_SD:
        return True
    return log_ratio(sample.smallest, sample.axis.unit) - sample.t_mean <= log(TINY)


cdef bint top_is_suspect(double log_top_over_mean, double log_variance, double count) noexcept nogil:
    """Returns whether the largest value is too large for the Weibull that has this mean and variance of ln x."""
    cdef double sd = sqrt(fmax(log_variance, 0))
    if sd > MASKING_LOG_SD and log_top_over_mean > MASKING_LOG_RATIO:
        return True
    cdef double log_hazard = log(log(fmax(count, 1)) + SUSPECT_EXCESS)
    return SHAPE_TIMES_LOG_SD * log_top_over_mean > (log_hazard + EULER_CONSTANT) * sd


cdef bint may_have_outliers(const Sample* sample) noexcept nogil:
    if sample.axis.whole_line or not sample.largest > WIDE_GAP * sample.smallest:
        return False
    cdef double log_top = log_ratio(sample.largest, sample.axis.unit)
    return top_is_suspect(log_top - sample.t_mean, sample.t_variance, fmax(sample.weight, sample.n))


cdef bint has_value_between(const Sample* sample, double low, double high, double* found) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(sample.n):
        if (sample.x[i] >= low) & (sample.x[i] <= high):  # One branch that is seldom taken is quicker than two.
            found[0] = sample.x[i]
            return True
    return False


cdef bint may_have_high_gap(const Sample* sample) noexcept nogil:
    """Returns False if the values surely lead from the geometric mean to the largest in steps of under SMALL_GAP.

    A tail that is merely heavier than a Weibull's has such steps, and the search for each ends after a few values.
    """
    if sample.t_variance > MASKING_LOG_SD * MASKING_LOG_SD:
        return True
    cdef double typical = sample.axis.unit * exp(sample.t_mean)
    cdef double step = sample.largest
    while has_value_between(sample, step / SMALL_GAP, step / sqrt(SMALL_GAP), &step):
        if step < typical:
            return False
    return True


cdef bint may_have_far_values(const Sample* sample) noexcept nogil:
    return may_have_tiny_values(sample) or (may_have_outliers(sample) and may_have_high_gap(sample))


cdef void clusters_if_suspect(const Sample* sample, Clusters* clusters) noexcept nogil:
    """Finds the clusters, but takes a sample whose moments and range show no far value for a single one."""
    clusters.n = 0
    if may_have_far_values(sample):
        find_clusters(sample, clusters)
    elif sample.n and not sample.axis.whole_line:
        add_cluster(clusters, as_one_cluster(sample))


cdef int main_cluster(const Clusters* clusters) noexcept nogil:
    """Returns the cluster that holds the winds: the largest that is not narrow. Fill values may outnumber it."""
    cdef int largest = 0
    cdef int largest_wide = -1
    cdef const Cluster* each = &clusters.each[0]
    cdef int i
    for i in range(<int>clusters.n):
        if each[i].count > each[largest].count:
            largest = i
        if each[i].highest > NARROW * each[i].lowest and each[i].count >= FEWEST_TO_JUDGE_BY:
            if largest_wide < 0 or each[i].count > each[largest_wide].count:
                largest_wide = i
    return largest_wide if largest_wide >= 0 else largest


cdef bint are_tiny(const Cluster* low, const Cluster* rest) noexcept nogil:
    """Returns whether the low values look like zeros which someone replaced."""
    cdef double gap = log_ratio(rest.lowest, low.highest)
    if rest.count < FEWEST_TO_JUDGE_BY or gap <= LEAST_LOG_GAP or low.highest > TINY * rest.highest:
        return False
    cdef double rarity = RARE_AFTER_THE_LOWEST if low.lowest == low.highest else RARE_ANYWHERE
    return SHAPE_TIMES_LOG_SD * gap * low.count > rarity * log_sd(rest)


cdef bint is_implausible(double value, const Cluster* rest) noexcept nogil:
    """Returns whether a value is beyond the reach of the tail of the rest."""
    if rest.count < FEWEST_TO_JUDGE_BY or not rest.highest > rest.lowest:
        return False
    # The shape is taken from the spread and from the top, whichever gives the heavier tail, and lowered by about two
    # standard errors.
    cdef double log_count = log(rest.count)
    cdef double by_top = (log(log_count) + EULER_CONSTANT) / (log(rest.highest) - rest.log_sum / rest.count)
    cdef double shape = min(SHAPE_TIMES_LOG_SD / log_sd(rest), by_top) * (1 - 1.6 / sqrt(rest.count))
    return log_count * (pow(value / rest.highest, shape) - 1) > IMPLAUSIBLE_EXCESS


cdef Cluster note_far_values(const Clusters* clusters, double threshold, Doubts* doubts) noexcept nogil:
    """Raises the doubts that the clusters show, and returns the values that are neither tiny nor outliers.

    The clusters are of the values less the threshold.
    """
    cdef int main = main_cluster(clusters)
    cdef int first = 0
    cdef int stop = <int>clusters.n
    cdef Cluster low, rest
    cdef int split
    for split in range(main, 0, -1):
        low = joined(clusters, 0, split)
        rest = joined(clusters, split, main + 1)
        if are_tiny(&low, &rest):
            first = split
            break
    if first and threshold == 0:  # A value just above a threshold is no stand-in for a zero.
        doubts.stray = clusters.each[first - 1].highest
        raise_flags(doubts, TINY_VALUES)
    for split in range(main + 1, stop):
        rest = joined(clusters, first, split)
        if is_implausible(clusters.each[split].lowest, &rest):
            doubts.outlier = clusters.each[split].lowest + threshold
            raise_flags(doubts, OUTLIERS)
            return rest
    return joined(clusters, first, stop)
