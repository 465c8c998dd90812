"""The one path of every fit: prepare the sample, run the estimator, write the record."""

from libc.math cimport INFINITY, NAN, isfinite, isnan, sqrt

from .laws.parameters cimport convert_shape, log_ratio, scale_is_fixed, scale_of, shape_is_fixed
from .maths.jets cimport clear
from .samples.data_rules cimport prepare, stray_minimum, take_logs
from .samples.intervals cimport (add_interval_deviance, censor, highest_left_end, into_classes, into_midpoints,
                                 lowest_right_end)
from .solvers.threshold cimport fit_threshold
from .structs cimport (AS_LOG, AS_RATE, BOUNDARY, CLASSES, DEGENERATE, EMPTY, INTERVALS, LOCATION, NO_MEMORY,
                       NOT_CONVERGED, OK, POINTS, SHAPE, THRESHOLD, Estimate, Family, Record, Sample, Series, Settings,
                       Surface)
from .workspace cimport LOGS, Workspace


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
    status = status or take_logs(nodes, LOGS)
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
            estimate.loglik = log_likelihood(sample, settings.family, &estimate)
        publish(&estimate, settings, sample.unit, record)
        # A parameter beyond the range of doubles is no answer.
        if status == OK and not (0 < record.shape < INFINITY and isfinite(record.scale) and not isnan(record.loglik)
                                 and (record.scale > 0 or settings.family.scale_kind == AS_LOG)):
            status = NOT_CONVERGED
    else:
        for i in range(&record.n - &record.shape):
            (&record.shape)[i] = NAN
    record.iterations, record.status, record.stray = estimate.iterations, status, 0
    return status


cdef bint is_degenerate(const Sample* sample, const Settings* settings, bint with_intervals) noexcept nogil:
    """A law can shrink onto any point that all observations share. Values that differ by rounding noise share one."""
    cdef double low = lowest_right_end(sample) if with_intervals else sample.smallest
    cdef double high = highest_left_end(sample) if with_intervals else sample.largest
    if shape_is_fixed(settings):
        return low == INFINITY or high <= 0
    return not high - low > 1e-13 * high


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
    estimate.law.location += log_ratio(classes.unit, sample.unit)
    estimate.loglik = NAN
    return status


cdef double log_likelihood(const Sample* sample, const Family* family, Estimate* estimate) noexcept nogil:
    cdef Surface intervals
    family.prepare(&estimate.law)
    clear(&intervals)
    add_interval_deviance(sample, family, &estimate.law, &intervals)
    return (family.loglik(sample, &estimate.law) if sample.n else 0) - intervals.value


cdef void publish(const Estimate* estimate, const Settings* settings, double unit, Record* record) noexcept nogil:
    """Errors and correlations are kept apart, because a variance overflows long before its parameter does."""
    cdef const Family* family = settings.family
    cdef bint shape_is_free = not shape_is_fixed(settings), scale_is_free = not scale_is_fixed(settings)
    record.shape = convert_shape(family, estimate.law.shape) if shape_is_free else settings.fixed_shape
    record.scale = scale_of(family, &estimate.law, unit) if scale_is_free else settings.fixed_scale
    record.threshold, record.loglik, record.objective = estimate.threshold, estimate.loglik, estimate.objective

    # Covariances of k = ln(shape), of c = the scale's log or the meanlog, and of t = the threshold.
    cdef double kk = estimate.covariance[SHAPE][SHAPE] if shape_is_free else 0
    cdef double kc = estimate.covariance[LOCATION][SHAPE] if shape_is_free else 0
    cdef double kt = estimate.covariance[SHAPE][THRESHOLD] if shape_is_free else 0
    cdef double cc = estimate.covariance[LOCATION][LOCATION], ct = estimate.covariance[LOCATION][THRESHOLD]
    if family.scale_kind == AS_RATE:
        cc, kc, ct = kk - 2 * kc + cc, kk - kc, kt - ct
    cdef double k = sqrt(kk) if shape_is_free and kk >= 0 else NAN, c = sqrt(cc) if scale_is_free and cc >= 0 else NAN
    cdef double t, sign = -1 if family.inverse_shape else 1
    record.errors[0] = k * record.shape
    record.errors[1] = c if family.scale_kind == AS_LOG else c * record.scale
    record.correlations[0] = sign * kc / (k * c)
    record.errors[2] = record.correlations[1] = record.correlations[2] = NAN
    if estimate.covariance[THRESHOLD][THRESHOLD] > 0:
        t = sqrt(estimate.covariance[THRESHOLD][THRESHOLD])
        record.errors[2], record.correlations[1], record.correlations[2] = t * unit, sign * kt / (k * t), ct / (c * t)
