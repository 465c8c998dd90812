from ..structs cimport Family


cdef const Family* weibull_family() noexcept nogil
