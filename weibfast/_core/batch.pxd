from .rows cimport Doubts
from .structs cimport Series, Settings
from .workspace cimport Workspace


cdef class Plan:
    cdef Settings settings
    cdef object kernel  # This keeps the family of the settings alive.
    cdef bint is_plain  # the fast paths serve it
    cdef readonly int width  # of the rows that it writes
    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil
    cdef void note_record(self, const Doubts* doubts, double* output) noexcept nogil
