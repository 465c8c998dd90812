"""The one path of every fit: prepare the sample, run the estimator, write the record."""

from libc.math cimport INFINITY, NAN, fabs, isnan

from .codes cimport BOUNDARY, DEGENERATE, EMPTY, NO_MEMORY, NOT_CONVERGED, OK
from .laws.parameters cimport change_axis, is_fixed
from .laws.publishing cimport publish
from .maths.axis cimport lowest_value
from .objectives.deviance cimport log_likelihood
from .records cimport Record, withdraw
from .samples.data_rules cimport prepare, stray_minimum
from .samples.intervals cimport censor, highest_left_end, into_classes, into_midpoints, lowest_right_end
from .samples.scaling cimport put_on_axis
from .solvers.threshold cimport fit_threshold
from .structs cimport CLASSES, INTERVALS, POINTS, SHAPE, Estimate, Sample, Series, Settings
from .workspace cimport ON_AXIS, Workspace


cdef int fit_series(const Series* series, const Settings* settings, Workspace* work, Record* record) noexcept nogil:
    cdef Sample sample
    cdef int status = prepare(series, settings, work, &sample)
    cdef double stray = stray_minimum(&sample) if status == OK and settings.threshold == 0 else 0
    status = fit_sample(&sample, settings, status, record)
    record.stray = stray
    return status


cdef int fit_nodes(Sample* nodes, const Settings* settings, int status, Record* record) noexcept nogil:
    """For a summary's ascending nodes. The caller sets n, x, weights, work and the counts in a zeroed sample."""
    nodes.collapsed = nodes.compressed = True
    status = status or put_on_axis(nodes, ON_AXIS)
    nodes.total = nodes.weight
    return fit_sample(nodes, settings, status, record)


cdef int fit_sample(Sample* sample, const Settings* settings, int status, Record* record) noexcept nogil:
    """`status` is that of the sample's preparation."""
    cdef Estimate estimate
    cdef Py_ssize_t i
    for i in range(<Py_ssize_t>(sizeof(Estimate) // sizeof(double))):
        (<double*>&estimate)[i] = NAN
    estimate.iterations, estimate.threshold = 0, settings.threshold

    if status == OK and sample.total == 0:
        status = EMPTY
    if status == OK and (sample.intervals.n or not isnan(settings.resolution)
                         or settings.censor and settings.method.reads == INTERVALS):
        status = censor(sample, settings)
    record.n, record.n_calm, record.n_missing = sample.total if status == OK else 0, sample.n_calm, sample.n_missing
    if status == OK and settings.censor and settings.method.reads == CLASSES and not sample.intervals.n:
        record.n += sample.n_calm
    if status == OK:
        status = run_estimator(sample, settings, &estimate)

    if status == OK and isnan(estimate.law.shape + estimate.law.location):
        status = NOT_CONVERGED
    if (status == OK or BOUNDARY <= status <= NOT_CONVERGED) and not isnan(estimate.law.shape + estimate.law.location):
        if isnan(estimate.loglik):
            settings.family.prepare(&estimate.law)
            estimate.loglik = log_likelihood(sample, settings.family, &estimate.law)
        if not publish(&estimate, settings, &sample.axis, record) and status == OK:
            status = NOT_CONVERGED
    else:
        withdraw(record, settings.family.count)
    record.iterations, record.status, record.stray = estimate.iterations, status, 0
    return status


cdef bint is_degenerate(const Sample* sample, const Settings* settings, bint with_intervals) noexcept nogil:
    """A law can shrink onto any point that all observations share. Values that differ by rounding noise share one."""
    cdef double low = lowest_right_end(sample) if with_intervals else sample.smallest
    cdef double high = highest_left_end(sample) if with_intervals else sample.largest
    if is_fixed(settings, SHAPE):
        return low == INFINITY or high <= lowest_value(&sample.axis)
    return not high - low > 1e-13 * fabs(high)


cdef int run_estimator(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef int reads = settings.method.reads, status = OK
    if reads == INTERVALS or reads == POINTS and not sample.intervals.n:
        if is_degenerate(sample, settings, sample.intervals.n > 0):
            return DEGENERATE
        if settings.fit_threshold:
            return fit_threshold(sample, settings, estimate)
        return settings.method.estimate(sample, settings, estimate)

    # The estimator gets class midpoints, while the log-likelihood stays that of the data as given.
    cdef Sample classes
    cdef bint binned_here = not sample.intervals.n
    if binned_here:
        status = into_classes(sample, settings)
    classes = sample[0]
    if binned_here:
        sample.intervals.n = 0
    status = status or into_midpoints(&classes)
    if status != OK:
        return status if status == NO_MEMORY else DEGENERATE
    if is_degenerate(&classes, settings, False):
        return DEGENERATE
    if reads == POINTS:
        classes.intervals.n = 0
    status = settings.method.estimate(&classes, settings, estimate)
    change_axis(&estimate.law, &classes.axis, &sample.axis)
    estimate.loglik = NAN
    return status
