"""Goodness-of-fit statistics, for distributions that are given or that are first fitted."""

cimport numpy as cnp
from libc.math cimport INFINITY, NAN, exp, fabs, fmax, isfinite, isnan, log

from weibfast._core.batch cimport Plan
from weibfast._core.codes cimport CENSOR, EMPTY, INVALID, NO_MEMORY, OK, STATED, TRUNCATE
from weibfast._core.distributions cimport (Conditioned, condition, cube_above, finest_spread, law_from, start_blocks,
                                           tails_at)
from weibfast._core.loops cimport Jets
from weibfast._core.maths cimport lowest_value
from weibfast._core.objectives cimport (Cells, ClassErrors, Pairing, Walk, class_distances, classic_distances,
                                        compare_classes, count_cells, largest_gap)
from weibfast._core.rows cimport FitRow, row_width
from weibfast._core.samples cimport (Grid, adopt_recording, as_recorded, calm_limit, compress, is_straddled,
                                     prepare_classes, rank, sample_cube, snap, weight_at)
from weibfast._core.series cimport fit_series
from weibfast._core.structs cimport Block, Family, Law, Sample, Series, Settings
from weibfast._core.workspace cimport Workspace

cnp.import_array()

# These follow the fit in each row.
cdef struct Statistics:
    double ks, cvm, ad          # the Kolmogorov-Smirnov, Cramer-von Mises and Anderson-Darling statistics
    double chisq, lr            # Pearson's chi-square and the likelihood ratio, over the cells
    double rmse, rrmse, mae, mape, r2  # those of `ClassErrors`
    double power_error          # the relative error of the fitted mean cube
    double cells                # the number of cells
    double n
    double status
    double marked               # 1 if the sample has ties, weights or calms, and 0 otherwise

# Nodes are laid out for this fraction of the distribution's finest spread. The margin is a rule of thumb.
cdef double NODE_SPREAD_FRACTION = 0.8

cdef Statistics BLANK = Statistics(NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, 0, <int>OK, 0)
STATISTICS = tuple(<dict>BLANK)


cdef inline double calm_term(const Sample* s, double log_below, double log_above) noexcept nogil:
    """Returns what censored calms add to AD, given the log-probabilities below and above their limit."""
    cdef double calms = s.total - s.weight
    cdef double rising = calms * calms / s.total
    return s.total * (exp(log_below) + log_above) - calms - rising * log_below - (2 * calms - rising) * log_above


cdef void add_censored_calms(const Pairing* pairing, Statistics* out) noexcept nogil:
    """Adds the censored calms' terms to the distances.

    The empirical distribution is unknown below the calms' limit, so the distances are taken from there up.
    """
    cdef const Sample* s = pairing.sample
    cdef Block block
    cdef Jets lower, upper
    start_blocks(&block, 0)
    tails_at(pairing.family, &s.axis, pairing.law, &pairing.floor, 1, &block, &lower, &upper)
    cdef double n = s.total
    cdef double calms = n - s.weight
    cdef double u = exp(lower.value[0])  # the fitted probability of a calm
    cdef double rising = calms * calms / n
    out.ks = max(out.ks, fabs(u - calms / n))
    out.cvm += calms / 3 + u * (calms * u - rising - n * u * u / 3)
    out.ad += calm_term(s, lower.value[0], upper.value[0])


cdef void subtract_ties(const Sample* s, Statistics* out) noexcept nogil:
    """Subtracts from each distance the least that these ties allow.

    That floor is reached when the distribution function passes through the middle of each step. It depends on the
    parameters, and on coarsely rounded data it would drown the misfit.
    """
    cdef double w
    cdef double heaviest = 0
    cdef Py_ssize_t i
    for i in range(s.n):
        w = weight_at(s.weights, i)
        heaviest = max(heaviest, w)
        out.cvm -= w * (w / s.total) ** 2 / 12
        out.ad += w + s.rising[i] * log(s.rising[i] / (2 * w)) + s.falling[i] * log(s.falling[i] / (2 * w))
    if s.total > s.weight:
        out.ad -= calm_term(s, log(1 - s.weight / s.total), log(s.weight / s.total))
    out.ks -= heaviest / (2 * s.total)


cdef double power_error(const Sample* s, const Family* family, const Law* law, double threshold, double limit,
                        double log_seen) noexcept nogil:
    """Returns the relative error of the fitted mean cube, to which the power density is proportional.

    What lies below the limit is a calm and has no power, in the distribution as in the sample.
    """
    cdef double fitted = cube_above(family, &s.axis, law, threshold, limit) / exp(log_seen)
    return fitted / sample_cube(s, threshold) * (s.total / s.weight) - 1


cdef int measure_values(const Pairing* pairing, Settings* settings, bint less_ties, Statistics* out) noexcept nogil:
    """Fills in KS, CvM and AD for ranked values that are taken as exact, and returns a status."""
    cdef Sample nodes = pairing.sample[0]
    settings.family = pairing.family
    if compress(&nodes, settings, NODE_SPREAD_FRACTION * finest_spread(pairing.family, pairing.law)) != OK:
        return NO_MEMORY
    out.ks = largest_gap(pairing.sample, pairing.family, pairing.law)
    classic_distances(&nodes, pairing.family, pairing.law, &out.cvm, &out.ad)
    if pairing.floor > -INFINITY:
        add_censored_calms(pairing, out)
    if less_ties:
        subtract_ties(pairing.sample, out)
    return OK


cdef int measure_classes(const Pairing* pairing, const Settings* settings, double limit,
                         Statistics* out) noexcept nogil:
    """Fills in KS, CvM and AD for rounded values, each of which stands for a class, and returns a status."""
    cdef Sample classes = pairing.sample[0]
    cdef Walk walk
    classes.total = classes.weight
    if as_recorded(&classes, settings, limit) == NO_MEMORY:
        return NO_MEMORY
    classes.axis = pairing.sample.axis
    class_distances(&classes, pairing.family, pairing.law, &walk)
    out.ks = walk.ks
    out.cvm = classes.total * walk.cvm
    out.ad = classes.total * walk.ad
    return OK


cdef class Judge(Plan):
    """A plan whose rows hold a fit and then its goodness-of-fit statistics."""

    cdef bint replicates        # The series are simulated, so only the statistics that are tested are needed.
    cdef bint refit             # Each series is fitted first. Otherwise its row holds the distribution already.
    cdef bint rounded           # The part of each distance that ties alone cause is subtracted.
    cdef bint holds_calms       # The distribution describes the calms too, although the sample leaves them out.
    cdef double class_width     # RMSE and R2 compare frequencies in classes of this width.
    cdef object arrays          # This keeps the memory of `breaks` and `table` alive.
    cdef const double* breaks   # These are the edges of the chi-square cells, if they were given.
    cdef Py_ssize_t n_breaks
    cdef double* table          # If given, it receives the cells. All series share it, so it suits a single one.

    def __init__(self, arguments, cnp.ndarray breaks, double class_width, *, bint replicates=False, bint refit=False,
                 bint rounded=False, bint holds_calms=False, cnp.ndarray table=None):
        super().__init__(**arguments)
        self.width += len(STATISTICS)
        self.replicates = replicates
        self.refit = refit
        self.rounded = rounded
        self.holds_calms = holds_calms
        self.class_width = class_width
        self.arrays = (breaks, table)
        if breaks is not None:
            self.breaks = <double*>breaks.data
            self.n_breaks = breaks.shape[0]
        if table is not None:
            self.table = <double*>table.data

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        cdef FitRow* row = <FitRow*>output
        cdef Statistics* out = <Statistics*>(output + row_width(self.settings.family.count))
        cdef int status = fit_series(series, &self.settings, work, row) if self.refit else OK
        out[0] = BLANK
        out.status = status
        if status != NO_MEMORY and not isnan(row.tail[0]):
            status = self.measure(series, work, row, out)
            out.status = status
        return status

    cdef int measure(self, const Series* series, Workspace* work, const FitRow* row, Statistics* out) noexcept nogil:
        """Fills in the statistics of the series against the distribution in its row, and returns a status."""
        cdef Settings settings = self.settings
        cdef const Family* family = settings.family
        cdef double threshold = row.tail[family.count]
        cdef Sample sample
        cdef Law law
        cdef Conditioned seen

        # The sample is prepared as the fit saw it.
        settings.threshold = threshold
        settings.needs_ranks = True
        if settings.recording != STATED:
            adopt_recording(&row.recording, &settings)
        cdef int status = prepare_classes(series, &settings, work, &sample)
        if status != OK:
            return status
        if sample.n == 0:
            return EMPTY
        status = snap(&sample, &settings)
        if status != OK:
            return status

        # It is paired with the distribution, allowing for calms that were censored or truncated.
        cdef double limit = calm_limit(&sample, &settings)
        cdef Pairing pairing = Pairing(&sample, family, &law, -INFINITY, fmax(settings.resolution, 0) / 2,
                                       Grid(settings.resolution, settings.offset))
        law_from(&settings, row.tail, &sample.axis, &law)
        if settings.calm_policy == CENSOR and sample.n_calm > 0:
            sample.total += sample.n_calm
            pairing.floor = limit - threshold
            if not pairing.floor > lowest_value(&sample.axis):
                return INVALID
        if not isfinite(law.location):
            return INVALID
        cdef bint truncated = settings.calm_policy == TRUNCATE and not isnan(row.recording.limit)
        cdef double log_seen = 0  # the log of the probability that truncation leaves
        if truncated:
            condition(family, &sample.axis, &law, limit - threshold, &seen)
            pairing.family = &seen.family
            pairing.law = &seen.law
            log_seen = seen.log_seen

        out.n = sample.total
        out.marked = sample.weights != NULL or sample.n_calm > 0
        # A stated resolution leaves the distances as R has them.
        if not isnan(settings.resolution) and (truncated or settings.recording != STATED or is_straddled(&sample)):
            status = measure_classes(&pairing, &settings, limit if truncated or sample.n_calm else -INFINITY, out)
        else:
            status = rank(&sample)
            if status == OK:
                status = measure_values(&pairing, &settings, self.rounded, out)
        if status != OK:
            return NO_MEMORY

        cdef Cells cells
        if count_cells(&pairing, self.breaks, self.n_breaks, threshold, self.table, &cells) != OK:
            return NO_MEMORY
        out.chisq = cells.chisq
        out.lr = cells.ratio
        out.cells = cells.count
        if self.replicates:
            return OK

        cdef double lowest_with_power = -INFINITY
        if truncated or sample.total > sample.weight:  # Censored calms count in the total, but not in the weight.
            lowest_with_power = limit
        elif settings.calm >= 0:  # The values are speeds.
            lowest_with_power = 0
        out.power_error = power_error(&sample, family, &law, threshold, lowest_with_power, log_seen)
        if self.holds_calms:  # The sample's mean cube is then taken over the calms too.
            out.power_error = (1 + out.power_error) * (1 + sample.n_calm / sample.total) - 1
        cdef ClassErrors errors
        status = compare_classes(&pairing, self.class_width, threshold, &errors)
        out.rmse = errors.rmse
        out.rrmse = errors.rrmse
        out.mae = errors.mae
        out.mape = errors.mape
        out.r2 = errors.r2
        return status
