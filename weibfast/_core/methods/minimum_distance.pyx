"""Minimum Anderson-Darling or Cramer-von Mises distance."""

from ..capsules cimport method_capsule
from ..codes cimport AD
from ..objectives.distances cimport smooth_distance
from ..samples.nodes cimport compress
from ..samples.ranks cimport rank
from ..solvers.minimiser cimport minimise
from ..solvers.on_nodes cimport descend_on_nodes, refine_nodes
from ..solvers.restarts cimport descend_from_enough_starts
from ..structs cimport POINTS, Estimate, Method, Sample, Settings


cdef int descend(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    return minimise(smooth_distance, sample, settings, estimate, NULL)


cdef int descend_from_law(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    return descend_on_nodes(descend, sample, settings, estimate)


cdef int estimate_distance(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef int status = rank(sample)
    if settings.family.search:
        return status or settings.family.search(descend_from_law, sample, settings, estimate)
    cdef Sample nodes = sample[0]
    status = status or compress(&nodes, settings)
    # AD is a sum of minus the logs of tails, which are convex in the location and shape of these families.
    cdef bint is_convex = settings.distance == AD and settings.family.count == 2
    status = status or descend_from_enough_starts(descend, &nodes, settings, is_convex, estimate)
    return refine_nodes(descend, sample, &nodes, settings, estimate, status)


cdef Method method = Method(reads=POINTS, estimate=estimate_distance, objective=smooth_distance)
KERNEL = method_capsule(&method)
