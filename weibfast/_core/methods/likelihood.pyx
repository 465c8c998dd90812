"""Maximum likelihood: the family's own shortcut where it has one, else Newton's method on the whole likelihood."""

from libc.math cimport isfinite, sqrt

from ..capsules cimport method_capsule
from ..codes cimport NO_SHORTCUT, OK
from ..laws.parameters cimport start_law
from ..maths.axis cimport to_axis
from ..objectives.deviance cimport deviance
from ..samples.intervals cimport typical_value
from ..samples.nodes cimport compress
from ..solvers.minimiser cimport invert_information, minimise
from ..structs cimport INTERVALS, Estimate, Family, Law, Method, Sample, Settings, Surface


cdef void start(const Sample* sample, const Settings* settings, Law* law) noexcept nogil:
    """From the mean and variance on the axis, with each interval standing at a typical value."""
    cdef double weight = sample.weight, mean = sample.t_mean, squares = sample.weight * sample.t_variance
    cdef double w, gap
    cdef Py_ssize_t i
    for i in range(sample.intervals.n):
        w = sample.intervals.weights[i]
        gap = to_axis(&sample.axis, typical_value(sample, i)) - mean
        squares += w * gap * gap * (weight / (weight + w))
        weight += w
        mean += gap * (w / weight)
    start_law(settings, &sample.axis, mean, sqrt(squares / weight) if squares > 0 else 1, law)


cdef int maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef const Family* family = settings.family
    cdef int status = NO_SHORTCUT
    if family.maximise and not sample.intervals.n:
        status = family.maximise(sample, settings, estimate)
    if status != NO_SHORTCUT:
        estimate.objective = -estimate.loglik
        return status
    cdef Surface surface
    status = compress(sample, settings)
    if status != OK:
        return status
    start(sample, settings, &estimate.law)
    status = minimise(deviance, sample, settings, estimate, &surface)
    estimate.loglik = -estimate.objective
    if isfinite(estimate.objective):
        invert_information(&surface, settings, family.count, estimate)
    return status


cdef Method method = Method(reads=INTERVALS, estimate=maximise, objective=deviance)
KERNEL = method_capsule(&method)
