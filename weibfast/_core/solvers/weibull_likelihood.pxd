from ..structs cimport Estimate, Law, Sample, Settings, Surface


cdef int maximise_weibull(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil
cdef void weibull_deviance(const Sample* sample, const Law* law, Surface* total) noexcept nogil
