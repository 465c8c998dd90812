"""Minimum Anderson-Darling or Cramer-von Mises distance."""

from libc.math cimport fabs, log, sqrt

from ..capsules cimport method_capsule
from ..objectives.distances cimport ADL, ADR, CVM, smooth_distance, start_at_quartiles
from ..laws.parameters cimport start_law
from ..solvers.minimiser cimport minimise
from ..samples.nodes cimport compress
from ..samples.ranks cimport rank
from ..structs cimport OK, POINTS, Estimate, Law, Method, Sample, Settings, Surface


cdef void distance(const Sample* sample, const Settings* settings, const Law* law, Surface* total) noexcept nogil:
    smooth_distance(settings.variant, sample, settings.family, law, total)


cdef int estimate_distance(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef int status = rank(sample)
    cdef Sample nodes = sample[0]
    status = status or compress(&nodes)
    if status != OK:
        return status
    cdef Surface surface
    cdef Estimate second = estimate[0]
    cdef double centre, spread, whole_spread = sqrt(sample.log_variance)
    start_at_quartiles(sample, &centre, &spread)
    start_law(settings, sample.unit, centre, spread, &estimate.law)
    status = minimise(distance, &nodes, settings, estimate, &surface)

    # A distance that is bounded in a tail can have a second minimum, which takes in the outliers.
    cdef bint doubtful = sample.n < 30 or fabs(log(whole_spread / spread)) > 0.4
    if whole_spread > 0 and (doubtful and settings.variant in (ADR, ADL, CVM) or status != OK):
        start_law(settings, sample.unit, sample.log_mean, whole_spread, &second.law)
        if minimise(distance, &nodes, settings, &second, &surface) == OK and (
                status != OK or second.objective < estimate.objective * (1 - 1e-9)):
            estimate[0], status = second, OK
    return status


cdef Method method = Method(
    reads=POINTS, estimate=estimate_distance, objective=distance, needs_ranks=True, needs_whole_weights=False)
KERNEL = method_capsule(&method)
