"""A family on the whole line whose functions are Python's, which is how a SciPy distribution gets every estimator.

`_model/scipy_evaluation.py` has the object that answers. An exception there stays pending while the core gets NaN and
unwinds, and `raise_pending` then passes it on.
"""

cimport numpy as cnp
from cpython.exc cimport PyErr_Occurred
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from cpython.ref cimport Py_DECREF, Py_INCREF
from libc.math cimport NAN, fabs, isnan
from libc.string cimport memcpy

from weibfast._core.codes cimport BOUNDARY, NOT_CONVERGED, NO_MEMORY, OK
from weibfast._core.distributions cimport is_fixed, law_from, quantile_at
from weibfast._core.loops cimport BLOCK, COORDINATES, PAIRS, Jets
from weibfast._core.maths cimport MM, from_axis, pair
from weibfast._core.samples cimport highest_left_end, into_midpoints, lowest_right_end, weight_at
from weibfast._core.structs cimport LOCATION, MOST_PARAMETERS, Block, Estimate, Estimator, Family, Law, Sample, Settings
from weibfast._core.workspace cimport PLANES, reserve

cnp.import_array()

# An end of the support within this share of the data's range from a value has run into it. It is a rule of thumb.
cdef double END_AT_DATA = 1e-4

# One question for Python: the name of a method, up to three arrays, and room for the answer.
cdef struct Question:
    void* callbacks
    const char* method
    const double* arguments[3]
    Py_ssize_t lengths[3]
    double* answer
    Py_ssize_t answer_length


cdef cnp.ndarray copy_of(const double* values, cnp.npy_intp n):
    cdef cnp.ndarray array = cnp.PyArray_SimpleNew(1, &n, cnp.NPY_DOUBLE)
    memcpy(array.data, values, n * sizeof(double))
    return array


cdef int put_question(const Question* question) except -1:
    cdef int i
    arguments = []
    for i in range(3):
        if question.lengths[i]:
            arguments.append(copy_of(question.arguments[i], question.lengths[i]))
    found = getattr(<object>question.callbacks, question.method.decode())(*arguments)
    cdef cnp.ndarray answer = cnp.PyArray_FROM_OTF(found, cnp.NPY_DOUBLE, cnp.NPY_ARRAY_CARRAY)
    if answer.size != question.answer_length:
        raise ValueError(f"the distribution gave {answer.size} numbers where {question.answer_length} belong")
    memcpy(question.answer, answer.data, question.answer_length * sizeof(double))
    return 0


# Called through this type, `put_question` leaves its exception pending.
ctypedef int (*Unchecked)(const Question*) noexcept


cdef void ask(const Question* question) noexcept nogil:
    """Writes the answer, or NaN once Python has raised an exception."""
    cdef Py_ssize_t i
    with gil:
        if not PyErr_Occurred() and (<Unchecked><void*>put_question)(question) == 0:
            return
    for i in range(question.answer_length):
        question.answer[i] = NAN


cdef void ask_about_law(const Law* law, const char* method, const double* values, int n, double* answer,
                        Py_ssize_t answer_length) noexcept nogil:
    """Asks a method that takes the shape with the further coordinates, and then any values."""
    cdef double coordinates[MOST_PARAMETERS - 1]
    coordinates[0] = law.shape
    memcpy(coordinates + 1, law.further, sizeof(law.further))
    cdef Question question = Question(law.callbacks, method, [&coordinates[0], values, NULL],
                                      [MOST_PARAMETERS - 1, n, 0], answer, answer_length)
    if answer_length:
        ask(&question)


cdef void ask_for_jets(const Law* law, const char* plain, const char* with_derivatives, const Block* block,
                       Jets* out) noexcept nogil:
    """Writes a function of the block. Python gives a row of values, and then one for each slope and each curve."""
    cdef double rows[(1 + COORDINATES + PAIRS) * BLOCK]
    cdef int n = block.n
    cdef int count = block.coordinates
    cdef int row
    ask_about_law(law, with_derivatives if count else plain, block.s, n, rows, (1 + count + pair(count, 0)) * n)
    out.n = n
    out.coordinates = count
    memcpy(out.value, rows, n * sizeof(double))
    for row in range(count):
        memcpy(out.slope[row], rows + (1 + row) * n, n * sizeof(double))
    for row in range(pair(count, 0)):
        memcpy(out.curve[row], rows + (1 + count + row) * n, n * sizeof(double))


cdef void python_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    ask_for_jets(law, "log_density", "log_density_jets", block, out)


cdef void python_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    ask_for_jets(law, "log_upper", "log_upper_jets", block, upper)
    if not block.upper_only:
        ask_for_jets(law, "log_lower", "log_lower_jets", block, lower)


cdef void python_quantiles(const Law* law, double* p, int n) noexcept nogil:
    ask_about_law(law, "quantiles", p, n, p, n)


cdef void python_moments(const Law* law, double* out) noexcept nogil:
    ask_about_law(law, "moments", NULL, 0, out, 3)


cdef bint ends_at_data(const Sample* sample, const Family* family, const Law* law) noexcept nogil:
    """Returns whether an end of the support has run into the smallest or the largest value."""
    cdef double low = lowest_right_end(sample)
    cdef double high = highest_left_end(sample)
    cdef double gap_below = low - from_axis(&sample.axis, law.location + quantile_at(family, law, 0))
    cdef double gap_above = from_axis(&sample.axis, law.location + quantile_at(family, law, 1)) - high
    return min(fabs(gap_below), fabs(gap_above)) < END_AT_DATA * (high - low)


cdef int search_in_python(Estimator descend, Sample* sample, const Settings* settings,
                          Estimate* estimate) noexcept nogil:
    """Descends from the start that Python finds for the points and the intervals' midpoints."""
    cdef int count = settings.family.count
    cdef double[2 * MOST_PARAMETERS] given  # the fixed values, and then the user's starts
    cdef double[MOST_PARAMETERS] start
    cdef int coordinate
    for coordinate in range(count):
        given[settings.parameters[coordinate].place] = settings.parameters[coordinate].fixed
        given[count + settings.parameters[coordinate].place] = settings.parameters[coordinate].start

    cdef Sample midpoints = sample[0]
    if sample.intervals.n and into_midpoints(&midpoints) == NO_MEMORY:
        return NO_MEMORY
    cdef Py_ssize_t n_midpoints = midpoints.n if sample.intervals.n else 0
    cdef double* table = reserve(sample.work, PLANES, 2 * (sample.n + n_midpoints))
    if not table:
        return NO_MEMORY
    cdef const Sample* part
    cdef Py_ssize_t n = sample.n + n_midpoints
    cdef Py_ssize_t i, place
    for i in range(n):
        part = sample if i < sample.n else &midpoints
        place = i if i < sample.n else i - sample.n
        table[i] = part.x[place]
        table[n + i] = weight_at(part.weights, place)

    cdef Question question = Question(settings.family.callbacks, "start", [&given[0], table, table + n],
                                      [2 * count, n, n], &start[0], count)
    ask(&question)
    law_from(settings, start, &sample.axis, &estimate.law)
    if isnan(start[0]):
        return NOT_CONVERGED
    cdef int status = descend(sample, settings, estimate)
    if status != NOT_CONVERGED or not ends_at_data(sample, settings.family, &estimate.law):
        return status
    # A descent stalls at such an end. Where that is the location, holding it there lets the other parameters settle.
    cdef Settings held = settings[0]
    cdef Estimate rival = estimate[0]
    if quantile_at(settings.family, &estimate.law, 0) == 0 and not is_fixed(settings, LOCATION):
        held.parameters[LOCATION].fixed = just_below(sample)
        if descend(sample, &held, &rival) == OK and rival.objective < estimate.objective:
            estimate[0] = rival
            estimate.covariance[MM] = NAN
    return BOUNDARY


cdef void release_family(capsule) noexcept:
    cdef Family* family = <Family*>PyCapsule_GetPointer(capsule, "weibfast.family")
    Py_DECREF(<object>family.callbacks)
    PyMem_Free(family)


def family_in_python(callbacks, int count):
    """Returns the kernel of a family with this many parameters, which the object evaluates."""
    cdef Family* family = <Family*>PyMem_Calloc(1, sizeof(Family))
    if not family:
        raise MemoryError
    Py_INCREF(callbacks)
    family.callbacks = <void*>callbacks
    family.count = count
    family.whole_line = True
    family.has_end = True  # Nothing is known of its smoothness, so nodes never stand for the values.
    family.is_multimodal = True
    family.prepare = cache_log_shape
    family.log_density = python_log_density
    family.log_tails = python_log_tails
    family.quantiles = python_quantiles
    family.spread = pareto_spread
    family.shape_for_spread = pareto_spread
    family.moments = python_moments
    family.search = search_in_python
    return PyCapsule_New(family, "weibfast.family", release_family)
