"""Maximum likelihood: the family's own shortcut where it has one, else Newton's method on the whole likelihood."""

from libc.math cimport NAN, fabs, isfinite, sqrt

from weibfast._core.capsules cimport method_capsule
from weibfast._core.codes cimport NOT_CONVERGED, NO_MEMORY, NO_SHORTCUT, OK, UNBOUNDED
from weibfast._core.distributions cimport change_axis, is_fixed, start_law
from weibfast._core.loops cimport BLOCK
from weibfast._core.objectives cimport deviance
from weibfast._core.samples cimport collapse, into_midpoints, is_plain
from weibfast._core.solvers cimport descend_on_nodes, invert_information, minimise, rival_wins
from weibfast._core.structs cimport INTERVALS, MEMO, Estimate, Estimator, Family, Law, Method, Sample, Settings, Surface

# A rule of thumb: midpoints that span less than this share of their size would give far too narrow a start.
cdef double LEAST_MIDPOINT_SPAN = 0.01


cdef bint start_by_shortcut(Sample* midpoints, const Settings* settings, Estimate* rough) noexcept nogil:
    """Fits the midpoints by the family's own shortcut, and returns whether that gave a start."""
    if not settings.family.maximise:
        return False
    if not midpoints.largest - midpoints.smallest > LEAST_MIDPOINT_SPAN * fabs(midpoints.largest):
        return False
    if settings.family.maximise(midpoints, settings, rough) != OK:
        return False
    return isfinite(rough.law.location + rough.law.shape)


cdef int start_likelihood(const Sample* sample, const Settings* settings, Law* law) noexcept nogil:
    """Writes a start, for which each interval stands at its midpoint.

    That is the family's own fit where there are only intervals, and else it has the mean and spread on the axis.
    """
    cdef Sample midpoints = sample[0]
    cdef bint has_midpoints = False
    cdef int status
    if sample.intervals.n:
        status = into_midpoints(&midpoints)
        if status == NO_MEMORY:
            return status
        has_midpoints = status == OK
    cdef Estimate rough
    if has_midpoints and sample.n == 0 and start_by_shortcut(&midpoints, settings, &rough):
        law[0] = rough.law
        change_axis(law, &midpoints.axis, &sample.axis)
        return OK

    cdef double point_share = sample.weight / sample.total
    cdef double mean = sample.t_mean
    cdef double variance = point_share * sample.t_variance
    cdef double gap
    if has_midpoints:
        # The midpoints have an axis of their own. Their mean and scale are carried over as a distribution's would be,
        # and then pooled with those of the points.
        rough.law.location = midpoints.t_mean
        rough.law.shape = 1
        change_axis(&rough.law, &midpoints.axis, &sample.axis)
        gap = rough.law.location - mean
        mean += (1 - point_share) * gap
        variance += (1 - point_share) * (midpoints.t_variance / rough.law.shape ** 2 + point_share * gap * gap)
    start_law(settings, &sample.axis, mean, sqrt(variance) if variance > 0 else 1, law)
    return OK


cdef int climb_likelihood(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Moves the estimate's distribution to a maximum of the likelihood, and fills in its covariance."""
    cdef Surface surface
    cdef int status = minimise(deviance, sample, settings, estimate, &surface)
    estimate.loglik = -estimate.objective
    if isfinite(estimate.objective):
        invert_information(&surface, settings, settings.family.count, estimate)
    if settings.family.runs_away and settings.family.runs_away(&estimate.law) and status == NOT_CONVERGED:
        return UNBOUNDED
    return status


cdef int climb_from_held(Sample* sample, const Settings* settings, double value, Estimate* estimate) noexcept nogil:
    """Climbs with the last coordinate held at a value, and then on from there with it free."""
    cdef Settings held = settings[0]
    held.parameters[settings.family.count - 1].fixed = value
    cdef int status = climb_likelihood(sample, &held, estimate)
    return climb_likelihood(sample, settings, estimate) if status == OK else status


cdef int descend_likelihood(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Finds the highest maximum that the estimate's distribution or one of the family's restarts leads to.

    A long step can pass a maximum and land where the density is infinite at an end, from where no climb returns. The
    likelihood means nothing there, so any maximum is preferred to that.
    """
    cdef const Family* family = settings.family
    cdef Estimate start = estimate[0]
    cdef int status = climb_likelihood(sample, settings, estimate)
    if is_fixed(settings, family.count - 1):
        return status
    cdef Estimate rival
    cdef int restart
    for restart in range(family.n_restarts):
        if status == OK and not family.has_rival_maxima:
            break
        rival = start
        if climb_from_held(sample, settings, family.restarts[restart], &rival) != OK:
            continue
        if status == UNBOUNDED or rival_wins(rival.objective, OK, estimate.objective, status):
            estimate[0] = rival
            status = OK
    return status


cdef int descend_likelihood_from_law(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Does the same on nodes that stand for a collapsed sample."""
    return descend_on_nodes(descend_likelihood, sample, settings, estimate)


cdef int maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Maximises the likelihood in the fastest way that the family and the sample allow."""
    cdef const Family* family = settings.family
    cdef int status = NO_SHORTCUT
    if family.search:
        return family.search(descend_likelihood_from_law, sample, settings, estimate)
    if family.maximise and is_plain(sample):
        status = family.maximise(sample, settings, estimate)
    if status != NO_SHORTCUT:
        estimate.objective = -estimate.loglik
        return status

    # More than one block of points is worth summarising, by the family's own sums or else by nodes.
    cdef double memo[MEMO]
    cdef Estimator descend = descend_likelihood
    if sample.n > BLOCK and family.point_deviance:
        memo[0] = NAN
        sample.memo = memo
    elif sample.n > BLOCK and not (family.has_end or sample.compressed):
        descend = descend_likelihood_from_law
        status = collapse(sample)
        if status != OK:
            return status
    status = start_likelihood(sample, settings, &estimate.law)
    if status == OK:
        status = descend(sample, settings, estimate)
    sample.memo = NULL
    return status


cdef Method likelihood_method = Method(reads=INTERVALS, estimate=maximise, objective=deviance)
LIKELIHOOD = method_capsule(&likelihood_method)
