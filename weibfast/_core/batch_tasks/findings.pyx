"""Plans that look for damage and fit nothing."""

from libc.string cimport memset

from weibfast._core.batch cimport Plan
from weibfast._core.codes cimport AUTOCORRELATED, NO_MEMORY, OK, SATURATED, STUCK
from weibfast._core.damage cimport Screening, examine_values, screen_directions, screen_series
from weibfast._core.rows cimport Doubts, merge_doubts, no_doubts
from weibfast._core.samples cimport prepare
from weibfast._core.structs cimport Sample, Series
from weibfast._core.workspace cimport SCREENED, Workspace, reserve


cdef class CountValues(Plan):
    """Applies the data rules. Writes the numbers of usable, calm and missing values, and 1 if any is invalid."""

    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.width = 4

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        cdef Sample sample
        cdef int status = prepare(series, &self.settings, work, &sample)
        output[0] = sample.weight if status == OK else 0
        output[1] = sample.n_calm
        output[2] = sample.n_missing
        output[3] = status != OK
        return status


cdef class Examine(Plan):
    """Writes the doubts that a record raises, as a `Doubts`."""

    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.width = sizeof(Doubts) // sizeof(double)

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        (<Doubts*>output)[0] = no_doubts()
        examine_values(series, &self.settings, work, <Doubts*>output)
        return OK


cdef void merge_doubts_of_order(Doubts* doubts, const Doubts* of_a_piece) noexcept nogil:
    """Adds those doubts of a piece of a record that its summary cannot show."""
    cdef Doubts in_order = of_a_piece[0]
    in_order.flags = <int>in_order.flags & (STUCK | SATURATED | AUTOCORRELATED)
    in_order.stray = in_order.outlier = 0
    merge_doubts(doubts, &in_order)


cdef class JoinDoubts(Examine):
    """The series holds the `Doubts` of several pieces, end to end. Writes those that a summary cannot show."""

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        cdef Py_ssize_t piece
        (<Doubts*>output)[0] = no_doubts()
        for piece in range(series.n // self.width):
            merge_doubts_of_order(<Doubts*>output, <const Doubts*>series.x + piece)
        return OK


cdef class AddDoubts(Plan):
    """The series holds a `Doubts`, which is added to the row of a fit."""

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        self.note_record(<const Doubts*>series.x, output)
        return OK


cdef class Screen(Plan):
    """Writes a `Finding` for each value of a series of speeds, or of directions."""

    cdef public bint of_directions

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        cdef double* room = reserve(work, SCREENED, series.n)
        cdef Screening screening
        if not room:
            return NO_MEMORY
        memset(output, 0, series.n * sizeof(double))
        if self.of_directions:
            screen_directions(series.x, series.n, room, output)
            return OK
        return screen_series(series, &self.settings, room, output, &screening)
