from .records cimport Record
from .structs cimport Sample, Series, Settings
from .workspace cimport Workspace


cdef int fit_series(const Series* series, const Settings* settings, Workspace* work, Record* record) noexcept nogil
cdef int fit_nodes(Sample* nodes, const Settings* settings, int status, Record* record) noexcept nogil
