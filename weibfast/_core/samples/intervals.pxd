from libc.math cimport floor

from ..structs cimport Sample, Settings


cdef int censor(Sample* sample, const Settings* settings) noexcept nogil
cdef double calm_limit(const Sample* sample, const Settings* settings) noexcept nogil
cdef int into_classes(Sample* sample, const Settings* settings) noexcept nogil
cdef int into_midpoints(Sample* sample) noexcept nogil
cdef double lowest_right_end(const Sample* sample) noexcept nogil
cdef double highest_left_end(const Sample* sample) noexcept nogil
cdef double typical_value(const Sample* sample, Py_ssize_t i) noexcept nogil
cdef void take_axis_from_intervals(Sample* sample) noexcept nogil

# Classes are closed on the left, and a decimal value sits a rounding error away from the edge that it is on.
cdef extern from *:
    const double EDGE_SLACK "1e-9"


cdef inline double class_index(double x, double width) noexcept nogil:
    return floor(x / width + EDGE_SLACK)
