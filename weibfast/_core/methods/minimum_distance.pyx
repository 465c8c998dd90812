"""Minimum Anderson-Darling or Cramer-von Mises distance."""

from ..capsules cimport method_capsule
from ..codes cimport AD, NO_MEMORY
from ..objectives.distances cimport smooth_distance
from ..samples.nodes cimport compress, is_too_coarse
from ..samples.ranks cimport rank
from ..solvers.minimiser cimport minimise
from ..solvers.restarts cimport descend_from_enough_starts
from ..structs cimport POINTS, Estimate, Method, Sample, Settings


cdef int descend(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    return minimise(smooth_distance, sample, settings, estimate, NULL)


cdef int estimate_distance(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef int status = rank(sample)
    cdef Sample nodes = sample[0]
    status = status or compress(&nodes, settings)
    # AD is a sum of minus the logs of tails, which are convex in the location and shape of these families.
    cdef bint is_convex = settings.distance == AD and settings.family.count == 2
    status = status or descend_from_enough_starts(descend, &nodes, settings, is_convex, estimate)
    # A law that fits one cluster of the values is narrower than the nodes were made for.
    cdef double spread
    for _ in range(5 if nodes.x != sample.x else 0):
        spread = settings.family.spread(estimate.law.shape)
        if status == NO_MEMORY or not is_too_coarse(&nodes, settings, spread):
            break
        nodes = sample[0]
        status = compress(&nodes, settings, spread) or descend(&nodes, settings, estimate)
    return status


cdef Method method = Method(reads=POINTS, estimate=estimate_distance, objective=smooth_distance)
KERNEL = method_capsule(&method)
