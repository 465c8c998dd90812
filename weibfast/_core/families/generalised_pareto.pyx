"""The generalised Pareto family: above v = 0 the upper tail is e^-y, where y = ln(1 + xi v) / xi and v = shape * s.

The core's shape is the inverse of the scale. What users call the shape is xi, and xi = 0 gives the exponential.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, isnan, sqrt

from weibfast._core.capsules cimport family_capsule
from weibfast._core.codes cimport INVALID, OK, OUTSIDE_REGION
from weibfast._core.distributions cimport hold_fixed, is_fixed, start_law
from weibfast._core.loops cimport Jets
from weibfast._core.maths cimport (MM, add_log_shape, add_multiple, complement, hold_empty_tails, loops, set_constant,
                                   set_point)
from weibfast._core.samples cimport highest_left_end, lowest_right_end
from weibfast._core.structs cimport (INTERVALS, LOCATION, Axis, Block, Estimate, Estimator, Family, Law, Sample,
                                     Settings)

# A location is kept this many rounding errors below the smallest value, so that no rounding puts that value outside.
cdef double ROUNDINGS_BELOW = 8
# A search for the location starts this share of the data's range below the smallest value. It is a rule of thumb.
cdef double START_BELOW = 0.01


cdef void pareto_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    """Writes ln(shape) - (1 + xi) y."""
    cdef Jets log_upper
    cdef int i
    standardise_and_undo(law, block, 1, &log_upper)
    set_constant(block, law.cache[LOG_OF_SHAPE], out)
    add_log_shape(out)
    add_multiple(&log_upper, 1 + law.further[0], XI, 1, 0, out)
    for i in range(block.n):
        if block.s[i] < 0 or log_upper.value[i] == -INFINITY:
            set_point(out, i, -INFINITY)


cdef void pareto_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef int i
    standardise_and_undo(law, block, 1, upper)
    for i in range(block.n):
        if block.s[i] <= 0:
            set_point(upper, i, 0)
    if not block.upper_only:
        complement(upper, lower)
        hold_empty_tails(lower, upper)


cdef void pareto_quantiles(const Law* law, double* p, int n) noexcept nogil:
    """Replaces each p by s = v / shape, where v = (e^(xi y) - 1) / xi and y = -ln(1 - p)."""
    cdef int i
    for i in range(n):
        p[i] = NAN if p[i] < 0 else -p[i]
    loops().log1p(p, n, p)
    for i in range(n):
        p[i] = -p[i]
    box_cox_of_logs(law.further[0], law.shape, p, n)


cdef double pareto_spread(double shape) noexcept nogil:
    """Returns the standard deviation of s at xi = 0. The function is its own inverse."""
    return 1 / shape


cdef void pareto_moments(const Law* law, double* out) noexcept nogil:
    """Writes the mean and the second and third central moments. That of order j is infinite from xi = 1/j up."""
    cdef double xi = law.further[0]
    cdef double mean = 1 / (law.shape * (1 - xi))
    out[0] = mean if xi < 1 else INFINITY
    out[1] = mean * mean / (1 - 2 * xi) if 2 * xi < 1 else INFINITY
    out[2] = 2 * (1 + xi) * mean * out[1] / (1 - 3 * xi) if 3 * xi < 1 else INFINITY


cdef int match_pareto(const double* moments, const Settings* settings, const Axis* axis,
                      Estimate* estimate) noexcept nogil:
    """Sets the free parameters from as many L-moments.

    The mean of s is 1 / (shape (1 - xi)), the L-scale is that over 2 - xi, and the L-skewness is (1 + xi) / (3 - xi).
    """
    cdef Law* law = &estimate.law
    hold_fixed(settings, axis, law)
    if not is_fixed(settings, XI) and is_fixed(settings, LOCATION):
        law.further[0] = 2 - (moments[0] - law.location) / moments[1]
    elif not is_fixed(settings, XI):
        law.further[0] = (3 * moments[2] - 1) / (1 + moments[2])
    cdef double xi = law.further[0]
    cdef double mean = moments[0] - law.location if is_fixed(settings, LOCATION) else moments[1] * (2 - xi)
    if not (xi < 1 and mean > 0):
        law.shape = NAN
        return OUTSIDE_REGION
    law.shape = 1 / (mean * (1 - xi))
    if not is_fixed(settings, LOCATION):
        law.location = moments[0] - mean
    return OK


cdef double just_below(const Sample* sample) noexcept nogil:
    """Returns the highest location that leaves the smallest value safely within the support."""
    cdef double lowest = lowest_right_end(sample)
    return lowest - ROUNDINGS_BELOW * DBL_EPSILON * (fabs(lowest) + highest_left_end(sample) - lowest)


cdef bint has_interval_below(const Sample* sample) noexcept nogil:
    """Returns whether an interval starts below the smallest point, as all do where there is no point."""
    cdef Py_ssize_t i
    for i in range(sample.intervals.n):
        if sample.intervals.left[i] < sample.smallest:
            return True
    return False


cdef int descend_from_exponential(Estimator descend, Sample* sample, Settings settings,
                                  Estimate* estimate) noexcept nogil:
    """Descends from a start whose support holds all the data."""
    cdef double lowest = lowest_right_end(sample)
    if isnan(settings.parameters[LOCATION].start):
        settings.parameters[LOCATION].start = lowest - START_BELOW * (highest_left_end(sample) - lowest)
    cdef double spread = sqrt(sample.t_variance) if sample.t_variance > 0 else 1
    start_law(&settings, &sample.axis, 0, spread, &estimate.law)
    return descend(sample, &settings, estimate)


cdef int search_pareto(Estimator descend, Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Finds the optimum, also where it lies at the edge.

    The density falls from the location, so the likelihood of exact values is greatest with that at the smallest.
    """
    if lowest_right_end(sample) < settings.parameters[LOCATION].fixed:
        return INVALID
    cdef bint lowest_is_exact = sample.n > 0 and lowest_right_end(sample) == sample.smallest
    cdef bint may_be_at_edge = settings.method.reads == INTERVALS and lowest_is_exact
    cdef int status
    if is_fixed(settings, LOCATION) or not may_be_at_edge or has_interval_below(sample):
        status = descend_from_exponential(descend, sample, settings[0], estimate)
        if is_fixed(settings, LOCATION) or not may_be_at_edge or status == OK:
            return status
    cdef Settings held = settings[0]
    held.parameters[LOCATION].fixed = just_below(sample)
    status = descend_from_exponential(descend, sample, held, estimate)
    estimate.covariance[MM] = NAN  # The curvature says nothing about an estimate at the edge.
    return status


cdef Family pareto_family
pareto_family.count = 3
pareto_family.whole_line = True
pareto_family.has_end = True
pareto_family.prepare = cache_log_shape
pareto_family.log_density = pareto_log_density
pareto_family.log_tails = pareto_log_tails
pareto_family.quantiles = pareto_quantiles
pareto_family.spread = pareto_spread
pareto_family.shape_for_spread = pareto_spread
pareto_family.moments = pareto_moments
pareto_family.match_l_moments = match_pareto
pareto_family.runs_away = gev_runs_away
# Between xi = -1/2 and -1 the maximum lies ever closer to the end of the support, and is most easily passed.
pareto_family.restarts[:2] = [-0.5, -0.9]
pareto_family.n_restarts = 2
pareto_family.search = search_pareto
GENERALISED_PARETO = family_capsule(&pareto_family)
