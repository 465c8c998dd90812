from ..structs cimport Family


cdef Family logistic_family() noexcept
