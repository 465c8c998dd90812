"""Carrying first and second derivatives through the chain rule, for a block of points at a time.

`Jets` holds a function's values at the points, with its first derivatives (`slope`) and its second (`curve`) by the
coordinates of a distribution. With no coordinates it holds only the values.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.structs cimport LOCATION, SHAPE, Block


cdef void standardise(double shape, const Block* block, Jets* v) noexcept nogil:
    """Writes v = shape * s, on which a location-scale family depends. Further coordinates are left to the caller."""
    cdef int n = block.n
    cdef int i
    v.n = n
    v.coordinates = block.coordinates
    for i in range(n):
        v.value[i] = shape * block.s[i]
    if not block.coordinates:
        return
    for i in range(n):
        v.slope[LOCATION][i] = v.curve[MK][i] = -shape
        v.slope[SHAPE][i] = v.curve[KK][i] = v.value[i]
        v.curve[MM][i] = 0


cdef void compose(const Jets* inner, const double* value, const double* first, const double* second,
                  Jets* out) noexcept nogil:
    """Writes f(inner) with its derivatives, given f, f' and f'' at the values of `inner`."""
    if value != out.value:
        memcpy(out.value, value, inner.n * sizeof(double))
    loops().compose(inner, first, second, out)


cdef void complement(const Jets* log_p, Jets* out) noexcept nogil:
    """Writes ln(1 - p) with its derivatives, given ln p."""
    cdef double[BLOCK] first, second
    cdef double odds
    cdef int i
    # The loop leaves the odds p / (1 - p) in `first`.
    loops().complement(log_p.value, log_p.n, out.value, first if log_p.coordinates else NULL)
    if log_p.coordinates:
        for i in range(log_p.n):
            odds = first[i]
            first[i] = -odds
            second[i] = -odds * (1 + odds)
    loops().compose(log_p, first, second, out)


cdef void add_log_shape(Jets* log_density) noexcept nogil:
    """Adds the slope of ln(shape) to a log-density, because the density of s is the shape times that of v.

    The caller has already put ln(shape) into the values.
    """
    cdef int i
    if log_density.coordinates:
        for i in range(log_density.n):
            log_density.slope[SHAPE][i] += 1


cdef void add_threshold(Jets* jets, const double* reach) noexcept nogil:
    """Appends the threshold as a coordinate, at the points x = unit / reach.

    Raising the threshold by d units moves ln x as raising the location by reach d + (reach d)^2 / 2 would.
    """
    cdef int threshold = jets.coordinates
    cdef int n = jets.n
    cdef int other, i
    cdef double* curve
    for other in range(threshold):
        curve = jets.curve[pair(threshold, other)]
        for i in range(n):
            curve[i] = reach[i] * jets.curve[pair(other, LOCATION)][i]
    curve = jets.curve[pair(threshold, threshold)]
    for i in range(n):
        jets.slope[threshold][i] = reach[i] * jets.slope[LOCATION][i]
        curve[i] = reach[i] * (reach[i] * (jets.curve[MM][i] + jets.slope[LOCATION][i]))
    jets.coordinates = threshold + 1


cdef void hold_constant(Jets* jets, int first) noexcept nogil:
    """Sets the derivatives by the coordinates from `first` on to 0."""
    cdef int row
    for row in range(first, jets.coordinates):
        memset(jets.slope[row], 0, jets.n * sizeof(double))
    for row in range(pair(first, 0), pair(jets.coordinates, 0)):
        memset(jets.curve[row], 0, jets.n * sizeof(double))


cdef void add_own_coordinate(const Jets* inner, int coordinate, const double* first, const double* mixed,
                             const double* second, Jets* out) noexcept nogil:
    """Completes the derivatives of f(inner, c), for a coordinate c on which `inner` does not depend.

    `out` holds what `compose` gave. `first`, `mixed` and `second` are f's derivatives by c, by both, and twice by c.
    """
    cdef double* curve
    cdef int other, i
    for other in range(inner.coordinates):
        curve = out.curve[pair(coordinate, other)]
        for i in range(inner.n):
            curve[i] = mixed[i] * inner.slope[other][i]
    memcpy(out.slope[coordinate], first, inner.n * sizeof(double))
    memcpy(out.curve[pair(coordinate, coordinate)], second, inner.n * sizeof(double))


cdef void add_multiple(const Jets* term, double factor, int coordinate, double first, double second,
                       Jets* total) noexcept nogil:
    """Adds a factor times the term, by the product rule. The factor has these derivatives by its one coordinate."""
    cdef int n = term.n
    cdef double* curve
    cdef int row, i
    for i in range(n):
        total.value[i] += factor * term.value[i]
    if not term.coordinates:
        return
    for row in range(pair(term.coordinates, 0)):
        for i in range(n):
            total.curve[row][i] += factor * term.curve[row][i]
    for row in range(term.coordinates):
        curve = total.curve[pair(coordinate, row)]
        for i in range(n):
            total.slope[row][i] += factor * term.slope[row][i]
            curve[i] += first * term.slope[row][i]
    curve = total.curve[pair(coordinate, coordinate)]
    for i in range(n):
        total.slope[coordinate][i] += first * term.value[i]
        curve[i] += first * term.slope[coordinate][i] + second * term.value[i]


cdef void set_constant(const Block* block, double value, Jets* out) noexcept nogil:
    """Writes the same constant for every point of the block."""
    cdef int i
    out.n = block.n
    out.coordinates = block.coordinates
    for i in range(block.n):
        out.value[i] = value
    hold_constant(out, 0)


cdef void hold_empty_tails(Jets* lower, Jets* upper) noexcept nogil:
    """Makes both log-tails constants at the points beyond an end of the support, where one tail is empty."""
    cdef int i
    for i in range(upper.n):
        if lower.value[i] == -INFINITY or upper.value[i] == -INFINITY:
            set_point(lower, i, lower.value[i])
            set_point(upper, i, upper.value[i])


cdef void copy_point(const Jets* source, int i, Jets* target, int j) noexcept nogil:
    """Copies point i of the source, with its derivatives, to point j of the target."""
    cdef int row
    target.value[j] = source.value[i]
    for row in range(source.coordinates):
        target.slope[row][j] = source.slope[row][i]
    for row in range(pair(source.coordinates, 0)):
        target.curve[row][j] = source.curve[row][i]


cdef void set_point(Jets* jets, int i, double value) noexcept nogil:
    """Sets point i to a constant, whose derivatives are 0."""
    cdef int row
    jets.value[i] = value
    for row in range(jets.coordinates):
        jets.slope[row][i] = 0
    for row in range(pair(jets.coordinates, 0)):
        jets.curve[row][i] = 0
