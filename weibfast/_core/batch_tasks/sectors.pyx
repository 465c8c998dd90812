"""Runs another plan on the speeds of each direction sector of a series of wind components."""

import numpy as np

cimport numpy as cnp
from libc.string cimport memset

from weibfast._core.batch cimport Plan
from weibfast._core.codes cimport AS_RECORD, AS_SECTOR, NO_MEMORY, OK
from weibfast._core.damage cimport Screening, examine_values, screen_series
from weibfast._core.loops cimport turn_of
from weibfast._core.maths cimport loops
from weibfast._core.rows cimport Doubts, FitRow, no_doubts
from weibfast._core.structs cimport Intervals, Series, Settings
from weibfast._core.workspace cimport BY_SECTOR, Workspace, reserve

cnp.import_array()

# A direction is held as a "turn", which rises with the angle from 0 to 4 around the compass and needs no arctangent.
cdef enum:
    STEPS = 1024  # The lookup table has this many steps to a quarter turn, so no step holds two edges of 360 sectors.

# Each edge is lowered by this many turns, so that a sector stays closed on the left where rounding moves its edge.
# It is a rule of thumb, about 20 times the spacing of doubles just below 4.
EDGE_MARGIN = 1e-14


cdef class BySector(Plan):
    """A plan whose row holds one row of the inner plan for each sector. A series holds u, and its weights hold v.

    Sector 0 is centred on `offset` degrees. Values without a direction, which are calms or missing, go to the sector
    that holds north. Speeds up to `zero` are 0.
    """

    cdef Plan inner
    cdef int sectors
    cdef int northern           # This sector holds north. The speeds are grouped clockwise from it.
    cdef int inner_width
    cdef double zero
    cdef cnp.ndarray edges      # These are the turns at which the sectors end, and then infinity.
    cdef cnp.ndarray passed     # This is the number of edges at or before the start of each step.

    def __init__(self, Plan inner, int sectors, int width, double zero, double offset=0):
        self.inner = inner
        self.sectors = sectors
        self.inner_width = width
        self.zero = zero
        self.settings = inner.settings
        self.width = sectors * width
        north = 0.5 - offset * sectors / 360  # North lies this many sectors past the left edge of sector 0.
        north = round(north, 9)  # An edge that misses north only by rounding lies on it.
        self.northern = int(np.floor(north)) % sectors
        angles = 2 * np.pi * (np.arange(sectors) + 1 - north % 1) / sectors
        edges = [turn_of(np.sin(angle), np.cos(angle)) - EDGE_MARGIN for angle in angles]
        if north % 1 == 0:
            edges[sectors - 1] = np.inf  # The last sector ends at north, where the turns start again.
        self.edges = np.array([*edges, np.inf])
        step_starts = np.arange(4 * STEPS + 1) / STEPS
        self.passed = np.searchsorted(self.edges, step_starts, "right").astype(np.intc)

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        """Groups the speeds by sector with a counting sort, and runs the inner plan on each group."""
        cdef Py_ssize_t n = series.n
        cdef Py_ssize_t i
        # One buffer holds the speeds, their turns, ranks and sectors, and the start of each sector's group.
        cdef double* speeds = reserve(work, BY_SECTOR, 4 * n + self.sectors + 1)
        if not speeds:
            return NO_MEMORY
        cdef double* turns = speeds + n
        cdef Py_ssize_t* ranks = <Py_ssize_t*>(speeds + 2 * n)  # Each counts the earlier speeds of its sector.
        cdef int* sectors = <int*>(speeds + 3 * n)
        cdef Py_ssize_t* starts = <Py_ssize_t*>(speeds + 4 * n)
        cdef const double* edges = <double*>self.edges.data
        cdef const int* passed = <int*>self.passed.data
        cdef int count = self.sectors
        cdef int sector

        # The table gives the sector at the start of a step, and one comparison finds any edge within the step.
        memset(starts, 0, (count + 1) * sizeof(Py_ssize_t))
        loops().polar(series.x, series.weights, n, self.zero, speeds, turns)
        cdef Doubts doubts = no_doubts()
        cdef Screening screening
        screening.n_screened = 0
        if self.settings.scrutiny == AS_SECTOR and self.look_at_record(speeds, n, work, &screening, &doubts) != OK:
            return NO_MEMORY
        for i in range(n):
            sector = passed[<int>(turns[i] * STEPS)]
            sector += turns[i] >= edges[sector]
            sector = sector if sector < count else 0  # Past the last edge lies the rest of the northern sector.
            sectors[i] = sector
            ranks[i] = starts[sector + 1]
            starts[sector + 1] += 1

        # The running sums of the counts are the starts of the groups.
        cdef double* arranged = turns  # The turns are no longer needed.
        for sector in range(count):
            starts[sector + 1] += starts[sector]
        for i in range(n):
            arranged[starts[sectors[i]] + ranks[i]] = speeds[i]

        cdef Series part = series[0]
        cdef double* row
        part.weights = NULL
        part.ahead = NULL
        for sector in range(count):
            part.x = arranged + starts[sector]
            part.n = starts[sector + 1] - starts[sector]
            row = output + (sector + self.northern) % count * self.inner_width
            if self.inner.process(&part, work, row) == NO_MEMORY:
                return NO_MEMORY
            self.inner.note_record(&doubts, row)
        if screening.n_screened:
            self.count_screened(screening.n_screened, output + self.northern * self.inner_width)
        return OK

    cdef int look_at_record(self, double* speeds, Py_ssize_t n, Workspace* work, Screening* screening,
                            Doubts* doubts) noexcept nogil:
        """Examines the speeds while they are still in time order, after screening them in place if that was asked."""
        cdef Series record = Series(n, speeds, NULL, NULL, Intervals(0, NULL, NULL, NULL))
        cdef Settings as_record = self.settings
        as_record.scrutiny = AS_RECORD
        if as_record.screens and screen_series(&record, &as_record, speeds, NULL, screening) != OK:
            return NO_MEMORY
        examine_values(&record, &as_record, work, doubts)
        return OK

    cdef void count_screened(self, double count, double* output) noexcept nogil:
        """Moves the count from the missing values to the screened ones. Only their sums over the sectors are shown."""
        cdef FitRow* first = <FitRow*>output
        first.n_screened += count
        first.n_missing -= count
