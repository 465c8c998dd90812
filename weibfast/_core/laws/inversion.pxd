from ..structs cimport Family, Law


cdef void invert_tails(const Family* family, const Law* law, const double* start, double* p, int n) noexcept nogil
