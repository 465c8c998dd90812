from ..records cimport Record
from ..samples.gather cimport Source
from ..structs cimport Settings


cdef int fit_several(const Source* source, Py_ssize_t first, Py_ssize_t stop, const Settings* settings, double* rows,
                     Py_ssize_t width, int* left) noexcept nogil
cdef int fit_short(const double* x, int n, const Settings* settings, Record* record) noexcept nogil
