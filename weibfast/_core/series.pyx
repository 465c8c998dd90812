"""The fit of one series: screen it if asked, settle its recording, prepare the sample, estimate, and write the row.

Values come in by `fit_series`, and a summary by `fit_nodes`. Both end in `fit_sample`, unless a fast path serves.
"""

from libc.math cimport INFINITY, NAN, fabs, floor, isnan, rint

from .codes cimport (BEYOND_END, BOUNDARY, CENSOR, DEGENERATE, DROP, EMPTY, KNOWN_RECORDING, NOT_CONVERGED, NO_MEMORY,
                     OK, ONE_COMPONENT, SATURATED, STATED, TRUNCATE)
from .damage cimport Clusters, Screening, examine_clusters, examine_series, screen_series
from .distributions cimport is_fixed, move_to_axis, publish
from .effort cimport Effort, is_exhausted
from .fast_paths cimport (LONG, fit_in_bins, fit_long, fit_short, is_free_weibull, is_plain_weibull, suits_bins,
                          take_short_digits)
from .loops cimport SHORT
from .maths cimport lowest_value
from .objectives cimport (LowestWinds, choose_calms, doubt_calms, log_likelihood, lowest_winds, may_have_calms_apart,
                          open_truncated)
from .rows cimport (FEWEST_VALUES, Doubts, FitRow, Recording, add_doubt, clear_doubts, doubt_if_few, merge_doubts,
                    no_doubts, withdraw)
from .samples cimport (adopt_recording, as_recorded, calm_limit, compress, count_inner_edges, highest_left_end,
                       into_classes, into_midpoints, is_plain, lowest_right_end, prepare_classes, put_on_axis,
                       settle_recording, snap, stated_recording, weight_at)
from .serial_errors cimport allow_for_correlation
from .solvers cimport fit_threshold
from .structs cimport CLASSES, INTERVALS, POINTS, SHAPE, Estimate, Intervals, Sample, Series, Settings
from .workspace cimport BELOW_CEILING, ON_AXIS, SCREENED, Workspace, reserve


# Values that differ by less than this share of their size differ only by rounding noise.
cdef double SAME_VALUE = 1e-13
# With more rounding classes than this, it is quicker to sum over quadrature nodes than over the classes.
cdef Py_ssize_t MOST_CLASSES_SUMMED = 400
# The limit on effort is set for this many values, and grows with the series beyond that.
cdef double HOURS_IN_A_YEAR = 8760
# Smaller samples than this have more minima, so that sound ones need more starts. A rule of thumb allows for them.
cdef double SMALL_SAMPLE = 2000
cdef double EFFORT_FOR_SMALL_SAMPLES = 10


cdef bint fit_by_fast_path(const Series* series, const Settings* settings, Workspace* work, FitRow* row) noexcept nogil:
    """Fits a series by the fast path for its length, if there is one, and returns whether that served.

    Where a recording was looked for and none was found, the fit is then the plain one to the last digit.
    """
    if (SHORT < series.n < LONG and not suits_bins(series.n)) or series.weights or series.intervals.n:
        return False
    cdef Settings plain = settings[0]
    cdef Recording found = row.recording
    if settings.recording != STATED and isnan(found.calm) and not found.doubts:
        plain.recording = STATED
        plain.calm_policy = DROP
    if not is_plain_weibull(&plain):
        return False
    cdef int status
    if series.n >= LONG:
        status = fit_long(<const char*>series.x, sizeof(double), sizeof(double), series.n, &plain, work, row)
    elif series.n > SHORT:
        status = fit_in_bins(series, &plain, work, row)
    else:
        status = fit_short(series.x, <int>series.n, plain.calm_edge, &plain, row)
    if status == OK and (settings.recording == STATED or not row.n_calm):
        work.fast_fits += 1
        return True
    row.recording = found
    return False


cdef int fit_recorded(const Series* recorded, const Series* in_time, const Settings* settings, Workspace* work,
                      FitRow* row) noexcept nogil:
    """Fits a series whose recording is settled, and examines it. `recorded` may be the levels of `in_time`."""
    cdef Sample sample
    cdef Doubts doubts = no_doubts()
    cdef int status = prepare_classes(recorded, settings, work, &sample)
    if status == OK:
        examine_series(in_time, &sample, settings, &doubts)
    status = fit_sample(recorded, in_time, &sample, settings, status, row)
    doubt_the_data(&doubts, row.n < FEWEST_VALUES and counts_observations(in_time), row)
    return status


cdef int fit_values(const Series* series, const Series* in_time, const Settings* settings, Workspace* work,
                    FitRow* row) noexcept nogil:
    """Settles the recording, and fits. `series` is `in_time` without any values that are censored at a ceiling."""
    # Finding the recording changes the settings, and may replace the values by their levels, so both are copied.
    cdef Series recorded = series[0]
    cdef Settings own
    if settings.recording == STATED:
        row.recording = stated_recording(settings)
    else:
        own = settings[0]
        settings = &own
        if settle_recording(&recorded, &own, work, &row.recording) != OK:
            return NO_MEMORY
    if fit_by_fast_path(&recorded, settings, work, row):
        return OK
    if work.effort.is_interrupted:
        return NOT_CONVERGED
    cdef double left_end
    if series != in_time and settings.resolution > 0:  # The ceiling's own rounding interval is censored too.
        left_end = settings.saturation - settings.resolution / 2
        recorded.intervals.left = &left_end
    cdef int status = fit_recorded(&recorded, in_time, settings, work, row)
    cdef FitRow truncated
    if settings.recording != KNOWN_RECORDING and may_have_calms_apart(row, settings):
        own = settings[0]
        open_truncated(row, &own, &truncated)
        if fit_recorded(&recorded, in_time, &own, work, &truncated) == OK:
            choose_calms(row, &truncated, settings)
    return status


cdef int fit_below_ceiling(const Series* series, const Settings* settings, Workspace* work, FitRow* row) noexcept nogil:
    """Fits a series whose values from `settings.saturation` up are known only to be at least that."""
    cdef double* below = reserve(work, BELOW_CEILING, series.n)
    if not below:
        return NO_MEMORY
    cdef double censored = 0
    cdef double left_end = settings.saturation
    cdef double no_end = INFINITY
    cdef Py_ssize_t i
    for i in range(series.n):
        below[i] = series.x[i]
        if below[i] >= settings.saturation:
            below[i] = NAN
            censored += weight_at(series.weights, i)
    cdef Series rest = Series(series.n, below, series.weights, NULL,
                              Intervals(1, &left_end, &no_end, &censored))
    cdef const Series* fitted = series
    if censored:
        fitted = &rest
    cdef int status = fit_values(fitted, series, settings, work, row)
    row.n_missing -= censored
    row.doubts.flags = <int>row.doubts.flags & ~SATURATED
    row.doubts.saturation = settings.saturation
    return status


cdef int fit_screened(const Series* series, const Settings* settings, Workspace* work, FitRow* row) noexcept nogil:
    """Fits what screening leaves of a series. Only the likelihood can censor at a ceiling."""
    cdef double* room = reserve(work, SCREENED, series.n)
    cdef Screening screening
    if not room or screen_series(series, settings, room, NULL, &screening) != OK:
        return NO_MEMORY
    cdef Series kept = series[0]
    cdef Settings rest = settings[0]
    kept.x = screening.x
    rest.screens = False
    if settings.method.reads == INTERVALS and not settings.saturation:
        rest.saturation = screening.doubts.saturation
    cdef int status = fit_series(&kept, &rest, work, row)
    row.n_screened = screening.n_screened
    row.n_missing = max(row.n_missing - screening.n_screened, 0)
    return status


cdef int fit_series(const Series* series, const Settings* settings, Workspace* work, FitRow* row) noexcept nogil:
    """Fits one series, writes its row, and returns the status."""
    if settings.screens:
        return fit_screened(series, settings, work, row)
    if settings.saturation:
        return fit_below_ceiling(series, settings, work, row)
    return fit_values(series, series, settings, work, row)


cdef bint are_whole(const double* weights, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n if weights else 0):
        if weights[i] != floor(weights[i]):
            return False
    return True


cdef inline bint counts_observations(const Series* series) noexcept nogil:
    """Returns whether any weights are whole. Other weights, such as shares, say nothing of the sample's size."""
    return are_whole(series.weights, series.n) and are_whole(series.intervals.weights, series.intervals.n)


cdef void doubt_the_data(const Doubts* found, bint has_size, FitRow* row) noexcept nogil:
    """Adds what the examination found. A row without an estimate has nothing to doubt."""
    if isnan(row.tail[0]):
        return
    merge_doubts(&row.doubts, found)
    if has_size:
        doubt_if_few(row)


cdef int fit_nodes_once(const Sample* given, const Doubts* found, bint has_size, const Settings* settings, int status,
                        FitRow* row) noexcept nogil:
    cdef Sample nodes = given[0]
    nodes.collapsed = nodes.compressed = True
    if status == OK:
        status = put_on_axis(&nodes, ON_AXIS)
    nodes.total = nodes.weight
    nodes.truncation = -INFINITY
    status = fit_sample(NULL, NULL, &nodes, settings, status, row)
    row.n = rint(row.n) if has_size else row.n  # The nodes' weights add up to the count only to within rounding.
    doubt_the_data(found, has_size, row)
    return status


cdef int fit_nodes(const Sample* nodes, const Clusters* clusters, Doubts found, bint has_size, const Settings* settings,
                   int status, FitRow* row) noexcept nogil:
    """Fits a summary's ascending nodes. The caller sets n, x, weights, work and the counts in a zeroed sample.

    A recording that is not stated must be in the row already. `found` holds what the pieces of the record showed, and
    `has_size` says whether the weights were whole.
    """
    cdef Settings own = settings[0]
    if settings.recording == STATED:
        row.recording = stated_recording(settings)
    adopt_recording(&row.recording, &own)
    examine_clusters(clusters, nodes.n_calm, &own, &found)
    status = fit_nodes_once(nodes, &found, has_size, &own, status, row)
    cdef FitRow truncated
    if may_have_calms_apart(row, &own):
        open_truncated(row, &own, &truncated)
        if fit_nodes_once(nodes, &found, has_size, &own, OK, &truncated) == OK:
            choose_calms(row, &truncated, &own)
    return status


cdef bint has_calm_limit(const Sample* sample, const Settings* settings, const Recording* recording) noexcept nogil:
    """Returns whether the likelihood is censored or truncated at a calm limit."""
    if settings.calm_policy == TRUNCATE:
        return settings.recording == STATED or recording.calm > 0
    return settings.calm_policy == CENSOR and (sample.n_calm > 0 or recording.calm > 0)


cdef int allow_for_recording(Sample* sample, const Settings* settings, Recording* recording) noexcept nogil:
    """Turns rounded values into their intervals and the calms into theirs, and notes the calm limit."""
    cdef bint is_rounded = not isnan(settings.resolution)
    cdef int status = snap(sample, settings) if is_rounded else OK
    cdef double limit = calm_limit(sample, settings)
    if has_calm_limit(sample, settings, recording):
        recording.limit = limit
        if not recording.calm > 0:
            recording.calm = limit if limit > 0 else NAN
    # A class's probability is a smooth function of its middle, so many narrow classes can be replaced by nodes too.
    cdef bint is_smooth = not (settings.fit_threshold or settings.family.finest)
    if status == OK and is_rounded and is_smooth and sample.n > MOST_CLASSES_SUMMED:
        status = compress(sample, settings)
    if status != OK:
        return status
    return as_recorded(sample, settings, -INFINITY if isnan(recording.limit) else limit)


cdef inline bint needs_intervals(const Sample* sample, const Settings* settings) noexcept nogil:
    if sample.intervals.n or not isnan(settings.resolution):
        return True
    return settings.calm_policy != DROP and settings.method.reads == INTERVALS


cdef inline void open_estimate(Estimate* estimate, const Settings* settings) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(<Py_ssize_t>(sizeof(Estimate) // sizeof(double))):
        (<double*>estimate)[i] = NAN
    estimate.iterations = 0
    estimate.threshold = settings.threshold


cdef inline bint has_law(const Estimate* estimate) noexcept nogil:
    return not isnan(estimate.law.shape + estimate.law.location)


cdef int run_within_limit(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Runs the estimator. A search that was cut short may have missed the optimum, so it has not converged."""
    cdef Effort* effort = &sample.work.effort
    cdef double allowed = settings.effort_limit * max((sample.n + sample.intervals.n) / HOURS_IN_A_YEAR, 1)
    if sample.total < SMALL_SAMPLE:
        allowed *= EFFORT_FOR_SMALL_SAMPLES
    effort.limit = effort.spent + allowed
    cdef int status = run_estimator(sample, settings, estimate)
    if is_exhausted(effort) and (status == OK or BOUNDARY <= status < NO_MEMORY):
        status = NOT_CONVERGED
    effort.limit = 0
    return status


cdef int estimate_from(const Series* in_time, Sample* sample, const Settings* settings, Estimate* estimate,
                       FitRow* row) noexcept nogil:
    """Runs the estimator, and allows for autocorrelation if that was asked for. Returns the status."""
    cdef int status = run_within_limit(sample, settings, estimate)
    if status == OK and not has_law(estimate):
        return NOT_CONVERGED
    if status == OK and settings.serial and in_time:
        settings.family.prepare(&estimate.law)
        status = allow_for_correlation(in_time, sample, settings, estimate, row)
        # A mixture's evidence for its second component took the values for independent.
        if status == OK and estimate.evidence * row.n_effective < row.n:
            return ONE_COMPONENT
    return status


cdef int write_estimate(const Sample* sample, const Settings* settings, Estimate* estimate, int status,
                        FitRow* row) noexcept nogil:
    """Writes the parameters, their errors and the criteria. Returns the status, which that may change."""
    if isnan(estimate.loglik):
        settings.family.prepare(&estimate.law)
        estimate.loglik = log_likelihood(sample, settings.family, &estimate.law)
    cdef bint is_in_range = publish(estimate, settings, &sample.axis, row)
    if status != OK:
        return status
    if not is_in_range:
        return NOT_CONVERGED
    if (settings.family.has_end or settings.fit_threshold) and estimate.loglik == -INFINITY:
        add_doubt(row, BEYOND_END)
    if sample.n <= SHORT and is_plain(sample) and not sample.weights and is_free_weibull(settings):
        take_short_digits(sample, settings, row)
    return OK


cdef int fit_sample(const Series* series, const Series* in_time, Sample* sample, const Settings* settings, int status,
                    FitRow* row) noexcept nogil:
    """Fits a prepared sample, writes its row, and returns the status.

    `status` is that of the preparation. `series` may be the levels of `in_time`, and a summary has neither.
    """
    cdef Estimate estimate
    cdef LowestWinds lowest
    open_estimate(&estimate, settings)
    clear_doubts(row)
    row.recording.limit = row.df = row.n_effective = NAN
    if status == OK and sample.total == 0:
        status = EMPTY
    if status == OK:
        lowest = lowest_winds(sample, settings)
        if needs_intervals(sample, settings):
            status = allow_for_recording(sample, settings, &row.recording)
    row.n = sample.total if status == OK else 0
    row.n_calm = sample.n_calm
    row.n_missing = sample.n_missing
    if status == OK:
        if settings.calm_policy == CENSOR and settings.method.reads == CLASSES and not sample.intervals.n:
            row.n += sample.n_calm  # A method on classes puts the calms in its first class.
        status = estimate_from(in_time, sample, settings, &estimate, row)

    # The statuses from BOUNDARY on say that the search stopped short, so there is still an estimate to show.
    if (status == OK or BOUNDARY <= status < NO_MEMORY) and has_law(&estimate):
        status = write_estimate(sample, settings, &estimate, status, row)
        if status == OK and settings.method.reads == INTERVALS and row.recording.limit > 0:
            settings.family.prepare(&estimate.law)
            add_doubt(row, doubt_calms(series, sample, settings, &estimate, row.recording.limit, lowest))
    else:
        withdraw(row, settings.family.count)
        row.doubts = no_doubts()
    row.iterations = estimate.iterations
    row.status = status
    return status


cdef bint is_degenerate(const Sample* sample, const Settings* settings, bint with_intervals) noexcept nogil:
    """Returns whether the sample is too alike to fix the free parameters.

    A distribution can shrink onto any point that all observations share. Classes also fix no more parameters than there
    are edges between them.
    """
    cdef double low = lowest_right_end(sample) if with_intervals else sample.smallest
    cdef double high = highest_left_end(sample) if with_intervals else sample.largest
    if is_fixed(settings, SHAPE):
        return low == INFINITY or high <= lowest_value(&sample.axis)
    if not high - low > SAME_VALUE * fabs(high):
        return True
    cdef int free = 1 if settings.fit_threshold else 0
    cdef int coordinate
    for coordinate in range(settings.family.count):
        if not is_fixed(settings, coordinate):
            free += 1
    return free > 2 and count_inner_edges(sample, free) < free


cdef int estimate_from_midpoints(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Gives the estimator the midpoints of classes, while the log-likelihood stays that of the data as given."""
    cdef bint has_own_classes = sample.intervals.n > 0
    cdef int status = OK if has_own_classes else into_classes(sample, settings)
    cdef Sample classes = sample[0]
    classes.unbinned = NULL if has_own_classes else sample
    if not has_own_classes:
        sample.intervals.n = 0
    if status == OK:
        status = into_midpoints(&classes)
    if status == NO_MEMORY:
        return NO_MEMORY
    if status != OK or is_degenerate(&classes, settings, False):
        return DEGENERATE
    if settings.method.reads == POINTS:
        classes.intervals.n = 0
    status = settings.method.estimate(&classes, settings, estimate)
    move_to_axis(settings, &estimate.law, &classes.axis, &sample.axis)
    estimate.loglik = NAN
    return status


cdef int run_estimator(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef bint has_intervals = sample.intervals.n > 0
    if settings.method.reads == CLASSES or (settings.method.reads == POINTS and has_intervals):
        return estimate_from_midpoints(sample, settings, estimate)
    if is_degenerate(sample, settings, has_intervals):
        return DEGENERATE
    if settings.searches_threshold:
        return fit_threshold(sample, settings, estimate)
    return settings.method.estimate(sample, settings, estimate)
