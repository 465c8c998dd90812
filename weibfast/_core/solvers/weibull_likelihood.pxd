from ..structs cimport Estimate, Sample, Settings


cdef int maximise_weibull(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil
