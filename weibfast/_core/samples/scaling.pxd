from ..structs cimport Sample


cdef int put_on_axis(Sample* sample, int slot, double above=*) noexcept nogil
