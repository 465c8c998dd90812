from ..structs cimport Estimate, Sample, Settings


cdef int maximise(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil
