"""Maximum likelihood: the family's own shortcut where it has one, else Newton's method on the whole likelihood."""

from libc.math cimport NAN, fabs, isfinite, sqrt

from ..capsules cimport method_capsule
from ..codes cimport EMPTY, NO_MEMORY, NO_SHORTCUT, OK
from ..laws.parameters cimport change_axis, start_law
from ..maths.vector cimport BLOCK
from ..objectives.deviance cimport deviance
from ..samples.intervals cimport into_midpoints, is_plain
from ..samples.nodes cimport compress
from ..solvers.minimiser cimport invert_information, minimise
from ..structs cimport INTERVALS, MEMO, Estimate, Family, Law, Method, Sample, Settings, Surface


cdef bint start_by_shortcut(Sample* typical, const Settings* settings, Estimate* rough) noexcept nogil:
    return (settings.family.maximise != NULL and typical.largest - typical.smallest > 0.01 * fabs(typical.largest)
            and settings.family.maximise(typical, settings, rough) == OK
            and isfinite(rough.law.location + rough.law.shape))


cdef int start(const Sample* sample, const Settings* settings, Law* law) noexcept nogil:
    """With each interval standing at a typical value: the family's own fit of those, or the spread on the axis."""
    cdef Sample typical = sample[0]
    cdef Estimate rough
    cdef double share = sample.weight / sample.total, mean = sample.t_mean, variance = share * sample.t_variance, gap
    cdef int status = into_midpoints(&typical) if sample.intervals.n else EMPTY
    if status == NO_MEMORY:
        return status
    if status == OK and not sample.n and start_by_shortcut(&typical, settings, &rough):
        law[0] = rough.law
        change_axis(law, &typical.axis, &sample.axis)
        return OK
    if status == OK:
        rough.law.location, rough.law.shape = typical.t_mean, 1
        change_axis(&rough.law, &typical.axis, &sample.axis)
        gap = rough.law.location - mean
        mean += (1 - share) * gap
        variance += (1 - share) * (typical.t_variance / rough.law.shape ** 2 + share * gap * gap)
    start_law(settings, &sample.axis, mean, sqrt(variance) if variance > 0 else 1, law)
    return OK


cdef int maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef const Family* family = settings.family
    cdef int status = NO_SHORTCUT
    if family.maximise and is_plain(sample):
        status = family.maximise(sample, settings, estimate)
    if status != NO_SHORTCUT:
        estimate.objective = -estimate.loglik
        return status
    cdef Surface surface
    cdef double memo[MEMO]
    if family.point_deviance and sample.n > BLOCK:
        sample.memo, memo[0] = memo, NAN
    status = (OK if sample.memo else compress(sample, settings)) or start(sample, settings, &estimate.law)
    status = status or minimise(deviance, sample, settings, estimate, &surface)
    sample.memo, estimate.loglik = NULL, -estimate.objective
    if isfinite(estimate.objective):
        invert_information(&surface, settings, family.count, estimate)
    return status


cdef Method method = Method(reads=INTERVALS, estimate=maximise, objective=deviance)
KERNEL = method_capsule(&method)
