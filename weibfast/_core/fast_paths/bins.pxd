from weibfast._core.maths cimport loops
from weibfast._core.rows cimport FitRow
from weibfast._core.structs cimport Series, Settings
from weibfast._core.workspace cimport Workspace

cdef enum:
    FEWEST_FOR_BINS = 4096  # With fewer values, the nodes would cost about as much as the bins save.


cdef inline bint suits_bins(Py_ssize_t n) noexcept nogil:
    return FEWEST_FOR_BINS <= n < LONG and loops().ring_sums != NULL


cdef int fit_in_bins(const Series* series, const Settings* settings, Workspace* work, FitRow* row) noexcept nogil
