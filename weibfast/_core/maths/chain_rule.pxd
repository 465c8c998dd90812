from libc.string cimport memset

from weibfast._core.loops cimport Jets
from weibfast._core.structs cimport Block, Surface


cdef void standardise(double shape, const Block* block, Jets* v) noexcept nogil
cdef void compose(const Jets* inner, const double* value, const double* first, const double* second,
                  Jets* out) noexcept nogil
cdef void complement(const Jets* log_p, Jets* out) noexcept nogil
cdef void add_log_shape(Jets* log_density) noexcept nogil
cdef void add_threshold(Jets* jets, const double* reach) noexcept nogil
cdef void hold_constant(Jets* jets, int first) noexcept nogil
cdef void add_own_coordinate(const Jets* inner, int coordinate, const double* first, const double* mixed,
                             const double* second, Jets* out) noexcept nogil
cdef void add_multiple(const Jets* term, double factor, int coordinate, double first, double second,
                       Jets* total) noexcept nogil
cdef void set_constant(const Block* block, double value, Jets* out) noexcept nogil
cdef void hold_empty_tails(Jets* lower, Jets* upper) noexcept nogil
cdef void copy_point(const Jets* source, int i, Jets* target, int j) noexcept nogil
cdef void set_point(Jets* jets, int i, double value) noexcept nogil

# The rows of `curve` that hold the second derivatives by the location m and by k = ln(shape).
cdef enum:
    MM
    MK
    KK


cdef inline int pair(int a, int b) noexcept nogil:
    """Returns the row of the second derivative by a and b. `pair(n, 0)` is the number of rows for n coordinates."""
    return a * (a + 1) // 2 + b if a >= b else b * (b + 1) // 2 + a


cdef inline void clear(Surface* total) noexcept nogil:
    """Sets a sum and its derivatives to 0."""
    memset(total, 0, sizeof(Surface))


cdef inline void add_derivatives(Surface* total, const Jets* inner, const double* first,
                                 const double* second) noexcept nogil:
    """Adds the derivatives of the sum of f(inner) to the total, given f' and f'' at each point."""
    loops().add_composed(inner, first, second, total.slope, total.curve)
