from weibfast._core.loops cimport Cell
from weibfast._core.structs cimport Series
from weibfast._core.workspace cimport Workspace

# A series' distinct values in order, with how often each occurs. There is room for one more.
cdef struct Levels:
    Py_ssize_t n
    double* x
    double* counts
    double missing
    bint complete               # else they are only the lowest

cdef bint looks_rounded(const Series* series) noexcept nogil
cdef bint tally(const Series* series, double step, Workspace* work, Levels* levels) noexcept nogil
cdef int find_levels(const Series* series, double step, bint lowest_suffice, Workspace* work,
                     Levels* levels) noexcept nogil
cdef Series as_series(Levels* levels, const Series* series) noexcept nogil
cdef Cell* count_into_cells(const double* x, Py_ssize_t n, double slope, double offset, Py_ssize_t cells,
                            Workspace* work) noexcept nogil
