from weibfast._core.structs cimport Sample, Series, Settings
from weibfast._core.workspace cimport Workspace


cdef int prepare(const Series* series, const Settings* settings, Workspace* work, Sample* sample) noexcept nogil
cdef int screen(Sample* sample, double calm) noexcept nogil
