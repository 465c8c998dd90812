from ..records cimport Record
from ..structs cimport Estimate, Sample, Series, Settings


cdef int allow_for_correlation(const Series* series, const Sample* sample, const Settings* settings,
                               Estimate* estimate, Record* record) noexcept nogil
