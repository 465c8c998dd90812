"""Minimum Kolmogorov-Smirnov distance.

At a given shape the best location makes the largest gaps above and below equal. What remains has one valley.
"""

from libc.math cimport exp, log

from ..capsules cimport method_capsule
from ..objectives.distances cimport Gaps, largest_gaps, start_at_quartiles
from ..solvers.golden cimport golden_section
from ..laws.parameters cimport hold_fixed, scale_is_fixed, shape_is_fixed, start_law
from ..solvers.newton cimport newton_root
from ..samples.ranks cimport rank
from ..solvers.roots cimport Root
from ..structs cimport AUTO, OK, POINTS, Control, Estimate, Jet, Law, Method, Sample, Settings

cdef struct Search:
    const Sample* sample
    const Settings* settings
    Law law
    double anchor, spread       # the location is anchor + spread ln(x), for a root x above 0
    double distance
    int evaluations


cdef Gaps measure(Search* search) noexcept nogil:
    cdef Gaps gaps = largest_gaps(search.sample, search.settings.family, &search.law)
    search.distance = max(gaps.above, gaps.below)
    return gaps


cdef double imbalance(void* context, double x, double* slope) noexcept nogil:
    cdef Search* search = <Search*>context
    cdef const double* logs = search.sample.logs
    cdef Jet above, below
    search.law.location = search.anchor + search.spread * log(x)
    cdef Gaps gaps = measure(search)
    search.settings.family.log_density(&search.law, logs[gaps.above_at] - search.law.location, &above)
    search.settings.family.log_density(&search.law, logs[gaps.below_at] - search.law.location, &below)
    slope[0] = (exp(above.value) + exp(below.value)) * search.spread / x + 1e-300
    return gaps.above - gaps.below


cdef double distance_at(void* context, double log_shape) noexcept nogil:
    cdef Search* search = <Search*>context
    cdef Control control = Control(AUTO, 200, 1e-13, 1)
    cdef Root root = Root(1, 1e-30, 1e30, 0)
    cdef double log_median, ignored
    search.evaluations += 1
    search.law.shape = exp(log_shape)
    hold_fixed(search.settings, search.sample.unit, &search.law)
    if scale_is_fixed(search.settings):
        measure(search)
    else:
        start_at_quartiles(search.sample, &log_median, &ignored)
        search.anchor = log_median - search.settings.family.log_quantile(search.law.shape, 0.5)
        search.spread = search.settings.family.spread(search.law.shape)
        newton_root(imbalance, search, &control, &root)
    return search.distance


cdef double best_log_shape(Search* search, double middle) noexcept nogil:
    cdef double step = 0.1, value = distance_at(search, middle), behind = middle - step, ahead, ahead_value
    if distance_at(search, behind) < value:
        step, behind = -step, middle + step
    for _ in range(9):
        ahead = middle + step
        ahead_value = distance_at(search, ahead)
        if not ahead_value < value:
            break
        behind, middle, value, step = middle, ahead, ahead_value, 2 * step
    return golden_section(distance_at, search, min(behind, ahead), middle, value, max(behind, ahead),
                          search.settings.control.tol)


cdef int estimate_kolmogorov(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    cdef int status = rank(sample)
    if status != OK:
        return status
    cdef Search search
    cdef double centre, spread
    search.sample, search.settings, search.evaluations = sample, settings, 0
    start_at_quartiles(sample, &centre, &spread)
    start_law(settings, sample.unit, centre, spread, &search.law)
    distance_at(&search, 0 if shape_is_fixed(settings) else best_log_shape(&search, log(search.law.shape)))
    estimate.law, estimate.objective, estimate.iterations = search.law, search.distance, search.evaluations
    return OK


cdef Method method = Method(
    reads=POINTS, estimate=estimate_kolmogorov, objective=NULL, needs_ranks=True, needs_whole_weights=False)
KERNEL = method_capsule(&method)
