from weibfast._core.structs cimport Sample

cdef bint may_have_tiny_values(const Sample* sample) noexcept nogil
cdef bint may_have_outliers(const Sample* sample) noexcept nogil
cdef void clusters_if_suspect(const Sample* sample, Clusters* clusters) noexcept nogil
cdef bint may_have_far_values(const Sample* sample) noexcept nogil
