"""Newton's method with a line search, over a distribution's free coordinates."""

from libc.math cimport NAN, fabs, isfinite, sqrt
from libc.string cimport memset

from weibfast._core.codes cimport NOT_CONVERGED, OK
from weibfast._core.distributions cimport hold_fixed, is_fixed, quantile_at
from weibfast._core.effort cimport is_exhausted, may_spend
from weibfast._core.loops cimport COORDINATES
from weibfast._core.maths cimport pair
from weibfast._core.structs cimport SHAPE, Estimate, Family, Law, Objective, Sample, Settings, Surface

# The size of a step is its largest entry, in spreads for the location and in logs for the shape.
# The error after a Newton step is about the square of its size. All these limits are rules of thumb.
cdef double LONGEST_STEP = 2            # The line search begins with a step no larger than this.
cdef double BACKTRACK = 4               # It divides a step that fails by this,
cdef double SHORTEST_STEP = 1e-13       # and gives up at this size, which is near rounding error.
cdef double TRUSTED_STEP = 1e-4         # A shorter step gains too little for the objective to show it reliably.
cdef double NEGLIGIBLE_STEP = 5e-9      # A shorter step leaves the Hessian good to about eight digits.
cdef double NOISY_STEP = 1e-7           # Shorter steps that have stopped shrinking are rounding noise.
cdef double ROOT_TOL_SHARE = 0.1        # A step of this share of sqrt(tol) leaves an error of about tol / 100.
cdef double WALL_FOOT = 100             # An objective above this, for each observation, is on an exponential wall.
cdef double LEAST_LIFT = 1e-9           # The lift of a Hessian is at least this share of a bound on its eigenvalues.
cdef int LIFT_BISECTIONS = 10           # These find the lift to 2% over those nine decades.
cdef int MOST_START_TRIES = 200         # These widen a start by 2^200, or move it by 5000 spreads.

# A distribution on the way to the minimum, with the objective's surface there.
cdef struct Iterate:
    Objective objective
    const Sample* sample
    const Settings* settings
    Law law
    Surface surface


cdef bint solve_positive_definite(const double* matrix, int count, double lift, double* vector) noexcept nogil:
    """Solves (matrix + lift I) x = vector in place, or returns False if that matrix is not positive definite."""
    cdef double factors[COORDINATES][COORDINATES]  # L D L', with D on the diagonal
    cdef double rest
    cdef int a, b, k
    for a in range(count):
        for b in range(a + 1):
            rest = matrix[pair(a, b)] + (lift if a == b else 0)
            for k in range(b):
                rest -= factors[a][k] * factors[k][k] * factors[b][k]
            factors[a][b] = rest if a == b else rest / factors[b][b]
        if not factors[a][a] > 0:
            return False
    for a in range(count):
        for k in range(a):
            vector[a] -= factors[a][k] * vector[k]
    for a in range(count - 1, -1, -1):
        vector[a] /= factors[a][a]
        for k in range(a + 1, count):
            vector[a] -= factors[k][a] * vector[k]
    return True


cdef bint descent_step(const Surface* free, int count, double* step) noexcept nogil:
    """Writes a step that leads down, and returns whether it is Newton's own, at a positive definite Hessian."""
    cdef int a
    for a in range(count):
        step[a] = -free.slope[a]
    if solve_positive_definite(free.curve, count, 0, step):
        return True

    # The Hessian is lifted until its lowest eigenvalue has the opposite sign. Bisection finds that eigenvalue, from
    # a bound that includes the gradient so that it is positive even where the Hessian is 0.
    cdef int entries = pair(count, 0)
    cdef double high = 0
    for a in range(entries):
        high += 2 * fabs(free.curve[a]) + (fabs(free.slope[a]) if a < count else 0)
    cdef double low = LEAST_LIFT * high
    cdef double middle
    cdef double unused[COORDINATES]
    memset(unused, 0, sizeof(unused))
    for _ in range(LIFT_BISECTIONS):
        middle = sqrt(low) * sqrt(high)
        if solve_positive_definite(free.curve, count, middle, unused):
            high = middle
        else:
            low = middle
    solve_positive_definite(free.curve, count, 2 * high, step)
    return False


cdef bint evaluate_iterate(Iterate* point) noexcept nogil:
    """Fills in the point's surface, and returns False where that overflows or the effort is exhausted."""
    cdef int a, count = point.settings.family.count
    if not may_spend(&point.sample.work.effort, point.sample.n + point.sample.intervals.n):
        return False
    hold_fixed(point.settings, &point.sample.axis, &point.law)
    if not isfinite(point.law.location + point.law.shape):
        return False
    point.objective(point.sample, point.settings, &point.law, count, &point.surface)
    cdef double total = point.surface.value
    for a in range(count):
        total += point.surface.curve[pair(a, a)]
    return isfinite(total)


cdef void widen(const Family* family, Law* law) noexcept nogil:
    """Halves the shape. Where the support can end at the location, the median is kept, so that the end moves out."""
    if family.has_end:
        law.location -= quantile_at(family, law, 0.5)
    law.shape /= 2


cdef bint find_finite_start(Iterate* point) noexcept nogil:
    """Evaluates the start, changing it until the objective is finite, and returns whether that succeeded.

    A start so narrow that a far value overflows is widened. If its shape is fixed, it is moved to either side in turn
    by 1, 3, 6, 10 and so on spreads.
    """
    cdef double start = point.law.location
    cdef int tries, reach
    for tries in range(MOST_START_TRIES):
        if evaluate_iterate(point):
            return True
        if is_exhausted(&point.sample.work.effort):
            break
        if is_fixed(point.settings, SHAPE):
            reach = (tries // 2 + 1) * (tries // 2 + 2) // 2
            if tries % 2:
                reach = -reach
            point.law.location = start + reach * point.settings.family.spread(point.law.shape)
        else:
            widen(point.settings.family, &point.law)
    return False


cdef bint try_step(const Iterate* point, const FreeDirections* directions, const double* step, double length,
                   Iterate* trial) noexcept nogil:
    """Evaluates the point after `length` times the step into `trial`, and returns whether it is finite."""
    trial[0] = point[0]
    move_law(directions, step, length, &trial.law)
    return evaluate_iterate(trial)


cdef bint line_search(Iterate* point, const FreeDirections* directions, const double* step,
                      double size) noexcept nogil:
    """Moves the point to a lower objective along a step of this size, or returns False if it finds none."""
    cdef Iterate trial, further
    cdef double length = min(1, LONGEST_STEP / size)
    while not (try_step(point, directions, step, length, &trial) and trial.surface.value < point.surface.value):
        length /= BACKTRACK
        if not length * size > SHORTEST_STEP:
            return False
    # On the wall of an exponential each Newton step gains only a factor of e. So a step that halved the objective is
    # doubled repeatedly, but not past the wall's foot, beyond which the objective may be flat.
    cdef double foot = WALL_FOOT * point.sample.total
    if trial.surface.value < 0.5 * point.surface.value:
        while trial.surface.value > foot:
            if not try_step(point, directions, step, 2 * length, &further):
                break
            if not foot < further.surface.value < trial.surface.value:
                break
            trial = further
            length *= 2
    point[0] = trial
    return True


cdef void take_last_step(Iterate* point, const FreeDirections* directions, const Surface* free,
                         const double* step) noexcept nogil:
    """Takes a step so short that the quadratic model gives the objective after it."""
    cdef int a
    for a in range(directions.count):
        point.surface.value += free.slope[a] * step[a] / 2
    move_law(directions, step, 1, &point.law)
    hold_fixed(point.settings, &point.sample.axis, &point.law)


cdef inline double size_of_step(const double* step, int count) noexcept nogil:
    """Returns the largest absolute entry of the step."""
    cdef double size = 0
    cdef int a
    for a in range(count):
        if not fabs(step[a]) <= size:
            size = fabs(step[a])
    return size


cdef int iterate_to_minimum(Iterate* point, bint needs_surface, int* iterations) noexcept nogil:
    """Moves an evaluated point to the minimum, and adds the steps taken to `iterations`."""
    cdef const Settings* settings = point.settings
    cdef double tol = settings.control.tol
    cdef double converged_size = max(tol, ROOT_TOL_SHARE * sqrt(tol))
    # The last step need not be evaluated, unless the caller wants a surface that it would change.
    cdef double unevaluated_size = NEGLIGIBLE_STEP if needs_surface else max(TRUSTED_STEP, tol)
    cdef double previous_size = 1
    cdef FreeDirections directions
    cdef Surface free
    cdef Iterate trial
    cdef double step[COORDINATES]
    cdef double size
    cdef bint is_convex, has_stalled
    for _ in range(settings.control.max_iter):
        iterations[0] += 1
        find_free_directions(settings, settings.family.spread(point.law.shape), settings.family.count, &directions)
        restrict_to_free(&directions, &point.surface, &free)
        is_convex = descent_step(&free, directions.count, step)
        size = size_of_step(step, directions.count)
        if is_convex and size <= min(converged_size, unevaluated_size):
            take_last_step(point, &directions, &free, step)
            return OK
        # Near the optimum the gain is below the objective's rounding, so steps are taken on trust.
        if is_convex and size < TRUSTED_STEP and try_step(point, &directions, step, 1, &trial):
            point[0] = trial
            has_stalled = previous_size <= size < NOISY_STEP
            if size <= converged_size or has_stalled:
                return OK
            previous_size = size
        elif not line_search(point, &directions, step, size):
            break
    return NOT_CONVERGED


cdef int minimise(Objective objective, const Sample* sample, const Settings* settings, Estimate* estimate,
                  Surface* surface) noexcept nogil:
    """Moves the estimate's distribution to a minimum, and writes the surface there unless `surface` is NULL."""
    cdef Iterate point
    point.objective = objective
    point.sample = sample
    point.settings = settings
    point.law = estimate.law
    point.surface.value = NAN
    cdef int status = NOT_CONVERGED
    if find_finite_start(&point):
        status = iterate_to_minimum(&point, surface != NULL, &estimate.iterations)
    estimate.law = point.law
    estimate.objective = point.surface.value
    if surface:
        surface[0] = point.surface
    return status


cdef void invert_information(const Surface* surface, const Settings* settings, int coordinates,
                             Estimate* estimate) noexcept nogil:
    """Writes the covariance from the Hessian of minus the log-likelihood, or NaN if that is not positive definite."""
    cdef FreeDirections directions
    cdef Surface free
    cdef double column[COORDINATES]
    cdef double entry
    cdef bint definite
    cdef int a, b, k
    find_free_directions(settings, 1, coordinates, &directions)
    restrict_to_free(&directions, surface, &free)
    for a in range(coordinates):
        for k in range(directions.count):
            column[k] = directions.along[k][a]
        definite = solve_positive_definite(free.curve, directions.count, 0, column)
        for b in range(a + 1):
            entry = 0 if definite else NAN
            for k in range(directions.count):
                entry += directions.along[k][b] * column[k]
            estimate.covariance[pair(a, b)] = entry
