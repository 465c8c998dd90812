from ..structs cimport Sample, Series, Settings
from ..workspace cimport Workspace


cdef int prepare(const Series* series, const Settings* settings, Workspace* work, Sample* sample) noexcept nogil
cdef int take_logs(Sample* sample, int slot) noexcept nogil
cdef double log_exp_total(const Sample* sample, double rate, double location) noexcept nogil
cdef double exp_total(const Sample* sample, double rate, double location) noexcept nogil
cdef double stray_minimum(const Sample* sample) noexcept nogil


cdef inline double weight_at(const double* weights, Py_ssize_t i) noexcept nogil:
    return weights[i] if weights else 1
