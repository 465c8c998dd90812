from ..maths.vector cimport Ahead
from ..records cimport Record
from ..structs cimport Settings
from ..workspace cimport Workspace


cdef int fit_floats(const float* x, Py_ssize_t n, Ahead ahead, const Settings* settings, Workspace* work,
                    Record* record) noexcept nogil
