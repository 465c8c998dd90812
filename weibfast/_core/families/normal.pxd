from ..structs cimport Family


cdef Family normal_family() noexcept
