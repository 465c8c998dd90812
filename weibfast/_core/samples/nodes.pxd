from ..structs cimport Sample

cdef enum:
    NODES_PER_BIN = 8

cdef double node_position(int j) noexcept nogil
cdef void node_weights(const double* power_sums, double* weights) noexcept nogil
cdef int compress(Sample* sample, int coarseness=*) noexcept nogil
