from libc.math cimport floor

from ..structs cimport Family, Intervals, Law, Sample, Settings, Surface


cdef int censor(Sample* sample, const Settings* settings) noexcept nogil
cdef double calm_limit(const Sample* sample, const Settings* settings) noexcept nogil
cdef int into_classes(Sample* sample, const Settings* settings) noexcept nogil
cdef int into_midpoints(Sample* sample) noexcept nogil
cdef double lowest_right_end(const Sample* sample) noexcept nogil
cdef double highest_left_end(const Sample* sample) noexcept nogil
cdef double typical_value(const Intervals* intervals, Py_ssize_t i) noexcept nogil
cdef void add_interval_deviance(const Sample* sample, const Family* family, const Law* law,
                                Surface* total) noexcept nogil


cdef inline double class_index(double x, double width) noexcept nogil:
    """Classes are closed on the left, and a decimal value sits a rounding error away from the edge it is on."""
    return floor(x / width + 1e-9)
