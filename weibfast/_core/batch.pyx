"""The loop over series, and the only door from Python into the estimators."""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_Occurred
from libc.math cimport NAN, fabs, isnan
from libc.string cimport memset

from .capsules cimport method_in, raise_pending
from .codes cimport NO_MEMORY, NO_SHORTCUT, NOT_CONVERGED, OK, STATED
from .distributions cimport take_family
from .effort cimport Effort
from .fast_paths cimport LONG, fit_floats, fit_long, fit_several, is_plain_weibull
from .loops cimport SHORT
from .rows cimport Doubts, FitRow, as_list, merge_doubts, row_width, take_row
from .samples cimport Column, Source, gather, length_of, locate, what_follows
from .series cimport fit_series
from .structs cimport Control, Intervals, Parameter, Series, Settings
from .workspace cimport Workspace, close_workspace, open_workspace

cdef extern from "<time.h>" nogil:
    enum:
        TIME_UTC

    cdef struct timespec:
        long tv_sec, tv_nsec

    int timespec_get(timespec*, int)

# It is declared without `except`, so that the exception waits until the core has unwound.
cdef extern from "Python.h":
    int PyErr_CheckSignals() noexcept

cnp.import_array()

cdef double TIME_SLICE = 0.05  # seconds between two chances for Ctrl-C
# Reading the clock costs as much as a short fit, so it waits for this much work, counted in values.
cdef Py_ssize_t WORK_BETWEEN_CLOCKS = 8000
cdef Py_ssize_t WORK_OF_ANY_FIT = 500
cdef Py_ssize_t FIRST_START = 0


cdef double now() noexcept nogil:
    cdef timespec time
    timespec_get(&time, TIME_UTC)
    return time.tv_sec + 1e-9 * time.tv_nsec


@cython.final
cdef class StopFlag:
    """Tells the threads of one call to give up.

    `threading.Event` cannot serve. Asking it runs Python code, in which a signal handler may raise where the core
    cannot pass the exception on.
    """

    cdef bint is_raised

    def set(self):
        with cython.critical_section(self):
            self.is_raised = True

    cpdef bint is_set(self) noexcept:
        with cython.critical_section(self):
            return self.is_raised


cdef bint is_told_to_stop(Effort* effort) noexcept nogil:
    """Runs Python's signal handlers once in a time slice, and returns whether one raised or another thread gave up."""
    cdef double time = now()
    if effort.polled_at == 0:
        effort.polled_at = time
    if fabs(time - effort.polled_at) < TIME_SLICE:
        return False
    effort.polled_at = time
    with gil:
        if PyErr_Occurred() or PyErr_CheckSignals() != 0:
            return True
        return effort.stop_flag != NULL and (<StopFlag>effort.stop_flag).is_set()


cdef inline bint may_take_fast_path(const Source* source, Plan plan) noexcept nogil:
    return plan.is_plain and not (source.weights.data or source.intervals.n)


cdef inline bint are_adjacent_doubles(const Column* values) noexcept nogil:
    return values.stride == sizeof(double) and values.item_size == sizeof(double)


cdef int fit_in_place(Column* values, Py_ssize_t index, Py_ssize_t stop, Py_ssize_t n, const Settings* settings,
                      Workspace* work, FitRow* row) noexcept nogil:
    """Fits values that are not adjacent doubles without copying them, or returns NO_SHORTCUT."""
    cdef Py_ssize_t stride
    cdef const char* start = locate(values, index, stop, n, work, False, &stride)
    if n >= LONG:
        return fit_long(start, stride, values.item_size, n, settings, work, row)
    if n > SHORT and stride == values.item_size == sizeof(float):
        return fit_floats(<const float*>start, n, what_follows(values, index, stop, n), settings, work, row)
    return NO_SHORTCUT


cdef int fit_one(Source* source, Py_ssize_t index, Py_ssize_t stop, Plan plan, Workspace* work,
                 double* output) noexcept nogil:
    """Runs the plan on the series at `index`. Those up to `stop` will follow, and may be fetched ahead."""
    cdef Py_ssize_t n = length_of(source, index)
    if may_take_fast_path(source, plan) and not are_adjacent_doubles(&source.values):
        if fit_in_place(&source.values, index, stop, n, &plan.settings, work, <FitRow*>output) == OK:
            work.fast_fits += 1
            return OK
    if work.effort.is_interrupted:
        return NOT_CONVERGED
    cdef Series series = Series(n, gather(&source.values, index, stop, n, work, False), NULL, NULL, source.intervals)
    if source.weights.data:
        series.weights = gather(&source.weights, index, stop, n, work, True)
    if not series.x or (source.weights.data and not series.weights):
        return NO_MEMORY
    if index + 1 < stop and are_adjacent_doubles(&source.values):
        series.ahead = <const double*>(source.values.data + source.values.starts[index + 1])
    return plan.process(&series, work, output)


cdef Column column_of(cnp.ndarray array, const Py_ssize_t* starts) except *:
    """The series lie along the last axis."""
    if array is None:
        return Column(NULL, NULL, 0, 0, 0, 0)
    if not is_native(array):
        raise TypeError("the core reads aligned, native float32 or float64 arrays")
    return Column(array.data, starts, array.strides[array.ndim - 1], cnp.PyArray_ITEMSIZE(array), 0, 0)


cpdef bint is_native(values) noexcept:
    """Whether the core can read this object as it is."""
    if not cnp.PyArray_CheckExact(values):
        return False
    cdef int kind = cnp.PyArray_TYPE(values)
    return (kind == cnp.NPY_DOUBLE or kind == cnp.NPY_FLOAT) and cnp.PyArray_ISBEHAVED_RO(values)


cdef const Py_ssize_t* indices(cnp.ndarray array) noexcept:
    return NULL if array is None else <Py_ssize_t*>array.data


cdef class Plan:
    """Validated options, ready for any number of fits from any thread."""

    def __init__(self, *, double calm, double calm_edge, int calm_policy, int recording, double resolution,
                 double threshold, bint screen, int scrutiny, model=None):
        """Takes the data rules. A plan that fits or judges a model also takes the arguments of `_take_model`."""
        cdef Settings* settings = &self.settings
        settings.calm = calm
        settings.calm_edge = calm_edge
        settings.calm_policy = calm_policy
        settings.whole_line = calm < 0
        settings.recording = recording
        settings.finds_calm = recording != STATED and calm <= 0
        settings.resolution = resolution
        settings.offset = NAN
        settings.threshold = threshold
        settings.screens = screen
        settings.scrutiny = scrutiny
        if model is not None:
            self._take_model(**model)

    def _take_model(self, *, family, roles, start, fixed, method, bint needs_ranks, bint needs_whole_weights,
                    int distance, int positions, int solver, int max_iter, double tol, double relaxation, probs,
                    double bin_width, threshold_bounds, bint searches_threshold, bint serial,
                    double least_calm_surplus, bint separates_calms, double saturation, double effort_limit):
        """`roles`, `start` and `fixed` have an entry for each of the family's parameters."""
        cdef Settings* settings = &self.settings
        cdef Parameter* parameter
        take_family(settings, family, roles)
        self.kernel = family
        settings.whole_line = settings.family.whole_line
        for coordinate in range(settings.family.count):
            parameter = &settings.parameters[coordinate]
            parameter.start = start[parameter.place]
            parameter.fixed = fixed[parameter.place]
        settings.method = method_in(method)
        settings.needs_ranks = needs_ranks
        settings.needs_whole_weights = needs_whole_weights
        settings.distance = distance
        settings.positions = positions
        settings.control = Control(solver, max_iter, tol, relaxation)
        settings.first_prob, settings.second_prob = probs
        settings.bin_width = bin_width
        settings.serial = serial
        settings.least_calm_surplus = least_calm_surplus
        settings.separates_calms = separates_calms
        settings.saturation = saturation
        settings.effort_limit = effort_limit
        settings.fit_threshold = threshold_bounds is not None
        settings.searches_threshold = searches_threshold
        settings.threshold_low, settings.threshold_high = threshold_bounds or (0, 0)
        self.width = row_width(settings.family.count)
        self.is_plain = type(self) is Plan and is_plain_weibull(settings)

    cdef int process(self, const Series* series, Workspace* work, double* output) noexcept nogil:
        return fit_series(series, &self.settings, work, <FitRow*>output)

    cdef void note_record(self, const Doubts* doubts, double* output) noexcept nogil:
        """Adds what was found in a whole record to the output for one of its sectors."""
        cdef FitRow* row = <FitRow*>output
        if not isnan(row.tail[0]):
            merge_doubts(&row.doubts, doubts)

    def fit(self, cnp.ndarray x, cnp.ndarray weights=None, cnp.ndarray intervals=None, known=None):
        """Returns the row of a batch of one. `intervals` is C-ordered float64: left ends, right ends and weights.

        A plan that reads a recording finds it in the row `known`.
        """
        cdef Source source
        cdef FitRow row
        cdef Workspace work
        cdef int status
        cdef Py_ssize_t m = 0 if intervals is None else intervals.shape[1]
        take_row(known, &row)
        memset(&source, 0, sizeof(Source))
        source.values, source.weights = column_of(x, &FIRST_START), column_of(weights, &FIRST_START)
        source.length = x.shape[0]
        if m:
            source.intervals = Intervals(m, <double*>intervals.data, <double*>intervals.data + m,
                                         <double*>intervals.data + 2 * m)
        with nogil:
            open_workspace(&work)
            work.effort.poll = is_told_to_stop
            status = fit_one(&source, 0, 1, self, &work, <double*>&row)
            close_workspace(&work)
        raise_pending()
        if status == NO_MEMORY:
            raise out_of_memory(source.length)
        return as_list(&row, self.settings.family.count)


cdef object out_of_memory(Py_ssize_t n):
    return MemoryError(f"no memory for the working copies of a series of {n:,} values; "
                       "weibfast.Accumulator fits a series piece by piece")


cdef class Worker:
    """One thread's scratch memory."""

    cdef Workspace work
    cdef object stop

    def __init__(self, StopFlag stop=None):
        """`stop` ends the fit in hand once it is set. Its rows are then not to be used."""
        self.stop = stop
        self.work.effort.poll = is_told_to_stop
        self.work.effort.stop_flag = NULL if stop is None else <void*>stop

    @property
    def effort(self):
        """The number of values that the searches have evaluated."""
        return self.work.effort.spent

    @property
    def fast_fits(self):
        """The number of series that have taken a fast path."""
        return self.work.fast_fits

    def __dealloc__(self):
        close_workspace(&self.work)

    def run(self, Plan plan, cnp.ndarray values, cnp.ndarray starts, cnp.ndarray weights, cnp.ndarray weight_starts,
            cnp.ndarray lengths, cnp.ndarray output, Py_ssize_t first):
        """Fits the series from `first` on, for one time slice, and returns the index of the next.

        Starts are byte offsets and, like lengths, contiguous intp arrays. `output` is C-ordered float64.
        """
        cdef Source source
        memset(&source, 0, sizeof(Source))
        source.values = column_of(values, indices(starts))
        source.weights = column_of(weights, indices(weight_starts))
        source.lengths = indices(lengths)
        source.length = values.shape[values.ndim - 1]
        cdef double* rows = <double*>output.data
        cdef Py_ssize_t width = output.shape[1]
        cdef Py_ssize_t stop = starts.shape[0]
        cdef Py_ssize_t index = first
        cdef Py_ssize_t n = 0
        cdef Py_ssize_t unclocked = 0
        cdef double begun = now()
        cdef int status = OK
        cdef int count, i
        cdef int unfitted = 0  # It has a bit for each of the `count` series that needs the general path.
        with nogil:
            while index < stop and status != NO_MEMORY and not self.work.effort.is_interrupted:
                n = length_of(&source, index)
                if n <= SHORT and may_take_fast_path(&source, plan):
                    count = fit_several(&source, index, stop, &plan.settings, rows + index * width, width, &unfitted)
                else:
                    count = unfitted = 1
                for i in range(count):
                    if not unfitted >> i & 1:
                        self.work.fast_fits += 1
                    elif status != NO_MEMORY:
                        status = fit_one(&source, index + i, stop, plan, &self.work, rows + (index + i) * width)
                index += count
                unclocked += n + WORK_OF_ANY_FIT
                if unclocked > WORK_BETWEEN_CLOCKS or plan.settings.fit_threshold:
                    unclocked = 0
                    if fabs(now() - begun) > TIME_SLICE:  # The clock may be set back.
                        break
        raise_pending()
        if status == NO_MEMORY:
            raise out_of_memory(n)
        return index
