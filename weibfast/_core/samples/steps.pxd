from libc.math cimport fabs, rint

# Values are offset + step times a whole number, though they may be written a little off that. NaN for no grid.
cdef struct Grid:
    double step, offset

# Distinct values in order with their counts, and what the search needs to know of them.
cdef struct Comb:
    Py_ssize_t n
    double* x
    double* counts
    double total
    double low, high            # all but the outer hundredths lie between these
    double spread
    double written              # the last decimal place that is in use, or 0

cdef double to_digits(double value, int digits) noexcept nogil
cdef void survey_comb(Comb* comb) noexcept nogil
cdef Grid find_grid(const Comb* comb) noexcept nogil
cdef bint lies_on(const Comb* comb, Grid grid) noexcept nogil
cdef bint is_plainly_coarser(const Comb* comb, double step, double than) noexcept nogil
cdef double reach_of_grid(const Comb* comb, Grid grid) noexcept nogil
cdef bint keep_spikes(const Comb* comb, Comb* spikes) noexcept nogil


cdef inline double place_on(Grid grid, double x) noexcept nogil:
    return rint((x - grid.offset) / grid.step)


cdef inline double off_grid(Grid grid, double x) noexcept nogil:
    return fabs(x - grid.offset - grid.step * place_on(grid, x))
