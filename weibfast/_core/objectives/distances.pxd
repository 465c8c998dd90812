from ..structs cimport Family, Law, Sample, Surface

# In the order of `weibfast._methods.DISTANCES`.
cdef enum:
    AD
    ADR
    ADL
    AD2
    AD2R
    AD2L
    CVM

# The largest gaps with the empirical distribution above and below the law's, and the values where they occur.
cdef struct Gaps:
    double above, below
    Py_ssize_t above_at, below_at

cdef void smooth_distance(int kind, const Sample* sample, const Family* family, const Law* law,
                          Surface* total) noexcept nogil
cdef void classic_distances(const Sample* sample, const Family* family, const Law* law, double* cvm,
                            double* ad) noexcept nogil
cdef Gaps largest_gaps(const Sample* sample, const Family* family, const Law* law) noexcept nogil
cdef void start_at_quartiles(const Sample* sample, double* log_median, double* spread) noexcept nogil
