"""Fits to a histogram: least squares of its relative frequencies, the same with the energy kept, and least chi-square.

Raw values are counted into every class from 0 to that of the largest value, the empty ones included.
"""

from libc.math cimport isnan, log1p, round

from weibfast._core.capsules cimport method_capsule
from weibfast._core.codes cimport INVALID, NO_MEMORY, OK
from weibfast._core.distributions cimport start_blocks, tails_at
from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport (KK, MK, MM, add_derivatives, clear, compose, from_axis, log_minus_digamma, loops,
                                   pair, trigamma_excess)
from weibfast._core.samples cimport Moments, sample_moments
from weibfast._core.solvers cimport minimise
from weibfast._core.structs cimport (CLASSES, LOCATION, SHAPE, Block, Estimate, Intervals, Law, Method, Objective,
                                     Sample, Settings, Surface)
from weibfast._core.workspace cimport SPACINGS, reserve

# Every class is evaluated at every step, so this rule of thumb bounds the time that a far outlier can cost.
cdef double MOST_HISTOGRAM_CLASSES = 1e5


cdef int with_empty_classes(Sample* sample, double width) noexcept nogil:
    """Makes the sample's classes adjoin, so that `left` holds all their edges. A table's do so already."""
    cdef Intervals given = sample.intervals
    cdef double count = given.n if isnan(width) else round(given.right[given.n - 1] / width)
    if count > MOST_HISTOGRAM_CLASSES:
        return INVALID
    cdef Py_ssize_t n = <Py_ssize_t>count
    cdef double* edges = reserve(sample.work, SPACINGS, 2 * n + 1)
    if not edges:
        return NO_MEMORY
    cdef double* counts = edges + n + 1
    cdef Py_ssize_t i
    for i in range(n):
        edges[i] = given.left[i] if isnan(width) else i * width
        counts[i] = 0
    edges[n] = given.right[given.n - 1]
    for i in range(given.n):
        counts[i if isnan(width) else <Py_ssize_t>round(given.left[i] / width)] = given.weights[i]
    sample.intervals = Intervals(n, edges, edges + 1, counts)
    return OK


cdef void class_probabilities(const Sample* sample, const Settings* settings, const Law* law, Py_ssize_t first, int n,
                              Jets* out) noexcept nogil:
    """Writes the probabilities of n < BLOCK classes from this one on, as differences of the upper tail."""
    cdef Block block
    cdef Jets lower, upper
    cdef int row, i
    start_blocks(&block, settings.family.count)
    block.upper_only = True
    tails_at(settings.family, &sample.axis, law, sample.intervals.left + first, n + 1, &block, &lower, &upper)
    loops().exp(upper.value, n + 1, out.value)
    compose(&upper, out.value, out.value, out.value, out)
    out.n = n
    for i in range(n):
        out.value[i] -= out.value[i + 1]
        for row in range(out.coordinates):
            out.slope[row][i] -= out.slope[row][i + 1]
        for row in range(pair(out.coordinates, 0)):
            out.curve[row][i] -= out.curve[row][i + 1]


cdef void sum_over_classes(const Sample* sample, const Settings* settings, const Law* law, bint is_chi_square,
                           Surface* total) noexcept nogil:
    """Writes the sum of (f - p)^2 or of n (f - p)^2 / p, for the relative frequencies f and the probabilities p."""
    cdef Jets probabilities
    cdef double[BLOCK] first, second
    cdef double n = sample.weight
    cdef double f, p, ratio
    cdef Py_ssize_t done = 0
    cdef int count, i
    clear(total)
    while done < sample.intervals.n:
        count = <int>min(sample.intervals.n - done, BLOCK - 1)
        class_probabilities(sample, settings, law, done, count, &probabilities)
        for i in range(count):
            f = sample.intervals.weights[done + i] / n
            p = probabilities.value[i]
            if is_chi_square:
                ratio = f / p if f else 0
                total.value += n * (ratio - 1) * (f - p)
                first[i] = n * (1 - ratio * ratio)
                second[i] = 2 * n * ratio * ratio / p if f else 0
            else:
                total.value += (f - p) ** 2
                first[i] = 2 * (p - f)
                second[i] = 2
        add_derivatives(total, &probabilities, first, second)
        done += count


cdef void squared_gaps(const Sample* sample, const Settings* settings, const Law* law, int coordinates,
                       Surface* total) noexcept nogil:
    sum_over_classes(sample, settings, law, False, total)


cdef void chi_square(const Sample* sample, const Settings* settings, const Law* law, int coordinates,
                     Surface* total) noexcept nogil:
    sum_over_classes(sample, settings, law, True, total)


cdef double log_scale_over_cube_root(const Settings* settings, double shape) noexcept nogil:
    """Returns ln c - ln(mean(x^3)) / 3 = -ln Gamma(1 + 3/k) / 3."""
    cdef double slope
    return -settings.family.log_mean(shape / 3, &slope) / 3


cdef void squared_gaps_at_same_energy(const Sample* sample, const Settings* settings, const Law* law, int coordinates,
                                      Surface* total) noexcept nogil:
    """Writes `squared_gaps` for a law whose location is held at the cube root of the mean cube, in place of the scale.

    The true location then follows the shape, and the chain rule carries that into the derivatives by ln k.
    """
    cdef Law tied = law[0]
    tied.location += log_scale_over_cube_root(settings, law.shape)
    squared_gaps(sample, settings, &tied, coordinates, total)
    cdef double t = 3 / law.shape
    cdef double digamma = log1p(t) - log_minus_digamma(1 + t)
    cdef double trigamma = (trigamma_excess(1 + t) + 1 + t) / (1 + t) ** 2
    cdef double first = t * digamma / 3
    cdef double second = -first - t * t * trigamma / 3
    total.curve[KK] += first * (2 * total.curve[MK] + first * total.curve[MM]) + second * total.slope[LOCATION]
    total.slope[SHAPE] += first * total.slope[LOCATION]


cdef int fit_histogram(Objective objective, Sample* sample, const Settings* start_settings, const Settings* settings,
                       Estimate* estimate) noexcept nogil:
    """Minimises the objective, from the likelihood fit of the midpoints."""
    cdef Estimate start = estimate[0]
    cdef int status = settings.family.maximise(sample, start_settings, &start)
    if status == OK:
        status = with_empty_classes(sample, settings.bin_width)
    if status != OK:
        return status
    estimate.law = start.law
    return minimise(objective, sample, settings, estimate, NULL)


cdef int by_least_squares(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    return fit_histogram(squared_gaps, sample, settings, settings, estimate)


cdef int by_chi_square(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    return fit_histogram(chi_square, sample, settings, settings, estimate)


cdef int by_equivalent_energy(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Keeps the mean cube of the values themselves, or for a table that of its midpoints."""
    cdef const Sample* values = sample.unbinned if sample.unbinned else sample
    cdef Moments moments = sample_moments(values)
    cdef Settings held = settings[0]
    held.parameters[LOCATION].fixed = from_axis(&values.axis, moments.log_mean + log1p(moments.excess[3]) / 3)
    cdef int status = fit_histogram(squared_gaps_at_same_energy, sample, settings, &held, estimate)
    estimate.law.location += log_scale_over_cube_root(settings, estimate.law.shape)
    return status


cdef Method histogram_method = Method(reads=CLASSES, estimate=by_least_squares, objective=NULL)
cdef Method equivalent_energy_method = Method(reads=CLASSES, estimate=by_equivalent_energy, objective=NULL)
cdef Method chi_square_method = Method(reads=CLASSES, estimate=by_chi_square, objective=NULL)
HISTOGRAM = method_capsule(&histogram_method)
EQUIVALENT_ENERGY = method_capsule(&equivalent_energy_method)
CHI_SQUARE = method_capsule(&chi_square_method)
