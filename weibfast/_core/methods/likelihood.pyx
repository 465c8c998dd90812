"""Maximum likelihood: the family's own shortcut where it has one, else Newton's method on the whole likelihood."""

from libc.math cimport sqrt

from ..capsules cimport method_capsule
from ..samples.intervals cimport add_interval_deviance, typical_value
from ..maths.jets cimport add_jet, clear
from ..laws.parameters cimport log_ratio, start_law
from ..solvers.minimiser cimport invert_information, minimise
from ..samples.nodes cimport compress
from ..samples.data_rules cimport weight_at
from ..structs cimport INTERVALS, NO_SHORTCUT, OK, THRESHOLD, Estimate, Jet, Law, Method, Sample, Settings, Surface


cdef void deviance(const Sample* sample, const Settings* settings, const Law* law, Surface* total) noexcept nogil:
    """Minus the log-likelihood. The density of x is that of s, over x."""
    cdef Jet jet
    cdef double weight, reach
    cdef Py_ssize_t i
    clear(total)
    for i in range(sample.n):
        weight, reach = weight_at(sample.weights, i), sample.unit / sample.x[i]
        settings.family.log_density(law, sample.logs[i] - law.location, &jet)
        add_jet(total, &jet, -weight, reach)
        total.gradient[THRESHOLD] -= weight * reach
        total.hessian[THRESHOLD][THRESHOLD] -= weight * reach * reach
    total.value += sample.weight * (sample.log_mean + sample.log_unit)
    add_interval_deviance(sample, settings.family, law, total)


cdef void start(const Sample* sample, const Settings* settings, Law* law) noexcept nogil:
    """From the mean and variance of the logs, with each interval standing at a typical value."""
    cdef double weight = sample.weight, mean = sample.log_mean, squares = sample.weight * sample.log_variance
    cdef double w, gap
    cdef Py_ssize_t i
    for i in range(sample.intervals.n):
        w = sample.intervals.weights[i]
        gap = log_ratio(typical_value(&sample.intervals, i), sample.unit) - mean
        squares += w * gap * gap * (weight / (weight + w))
        weight += w
        mean += gap * (w / weight)
    start_law(settings, sample.unit, mean, sqrt(squares / weight) if squares > 0 else 1, law)


cdef int maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef int status = NO_SHORTCUT if sample.intervals.n else settings.family.maximise(sample, settings, estimate)
    if status != NO_SHORTCUT:
        estimate.objective = -estimate.loglik
        return status
    cdef Surface surface
    status = compress(sample)
    if status != OK:
        return status
    start(sample, settings, &estimate.law)
    status = minimise(deviance, sample, settings, estimate, &surface)
    estimate.loglik = -estimate.objective
    invert_information(&surface, settings, False, estimate)
    return status


cdef Method method = Method(
    reads=INTERVALS, estimate=maximise, objective=deviance, needs_ranks=False, needs_whole_weights=False)
KERNEL = method_capsule(&method)
