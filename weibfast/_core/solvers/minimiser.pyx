"""Newton's method with a line search over a law's location and log shape."""

from libc.math cimport NAN, exp, fabs, hypot, isfinite, sqrt

from ..laws.parameters cimport hold_fixed, scale_is_fixed, shape_is_fixed
from .newton cimport newton_step
from ..structs cimport AS_RATE, LOCATION, NOT_CONVERGED, OK, SHAPE, THRESHOLD, Law

cdef struct Search:
    Objective objective
    const Sample* sample
    const Settings* settings
    Law law
    Surface surface


cdef inline double tilt(const Settings* settings) noexcept nogil:
    """How far the location follows ln(shape): at a fixed rate, the mean is proportional to the shape."""
    return scale_is_fixed(settings) and settings.family.scale_kind == AS_RATE


cdef bint evaluate(Search* point) noexcept nogil:
    """False where the objective or a derivative overflows."""
    hold_fixed(point.settings, point.sample.unit, &point.law)
    point.objective(point.sample, point.settings, &point.law, &point.surface)
    return isfinite(point.surface.value + point.surface.hessian[LOCATION][LOCATION]
                    + point.surface.hessian[SHAPE][SHAPE])


cdef bint direction(const Search* point, double spread, double* step) noexcept nogil:
    """A step down, with the location in spreads. True if it is Newton's own, at a positive curvature."""
    cdef const Surface* s = &point.surface
    cdef double g0 = s.gradient[LOCATION] * spread, g1 = s.gradient[SHAPE], h11 = s.hessian[SHAPE][SHAPE]
    cdef double h00 = s.hessian[LOCATION][LOCATION] * spread * spread, h01 = s.hessian[LOCATION][SHAPE] * spread
    cdef double follow = tilt(point.settings) / spread
    if scale_is_fixed(point.settings):
        g1 += follow * g0
        h11 += follow * (2 * h01 + follow * h00)
        g0, h00, h01 = 0, fabs(h11), 0
    elif shape_is_fixed(point.settings):
        g1, h11, h01 = 0, fabs(h00), 0
    if newton_step(h00, h01, h11, g0, g1, step):
        return True
    # Lift the Hessian until its lowest eigenvalue has the opposite sign.
    cdef double lowest = (h00 + h11) / 2 - hypot((h00 - h11) / 2, h01)
    cdef double lift = 2 * fabs(lowest) + 1e-8 * (fabs(h00) + fabs(h11) + fabs(g0) + fabs(g1))
    newton_step(h00 + lift, h01, h11 + lift, g0, g1, step)
    return False


cdef bint try_step(const Search* point, const double* step, double spread, double length, Search* trial) noexcept nogil:
    trial[0] = point[0]
    trial.law.location += length * step[0] * spread
    trial.law.shape *= exp(length * step[1])
    return evaluate(trial)


cdef bint line_search(Search* point, const double* step, double spread, double size) noexcept nogil:
    cdef Search trial, further
    cdef double length = min(1, 2 / size), foot = 100 * point.sample.total
    while not (try_step(point, step, spread, length, &trial) and trial.surface.value < point.surface.value):
        length /= 4
        if not length * size > 1e-13:
            return False
    # On the wall of an exponential each Newton step gains only a factor of e, so stride on, but not past
    # the wall's foot, beyond which the objective may be flat.
    if trial.surface.value < 0.5 * point.surface.value:
        while (trial.surface.value > foot and try_step(point, step, spread, 2 * length, &further)
               and foot < further.surface.value < trial.surface.value):
            trial = further
            length *= 2
    point[0] = trial
    return True


cdef int minimise(Objective objective, const Sample* sample, const Settings* settings, Estimate* estimate,
                  Surface* surface) noexcept nogil:
    """From the estimate's law. Leaves the optimum there, and the objective's surface at it in `surface`."""
    cdef Search point, trial
    point.objective, point.sample, point.settings, point.law = objective, sample, settings, estimate.law
    cdef int status = NOT_CONVERGED, retreats = 0
    cdef double step[2]
    cdef double spread, size, previous = 1
    cdef bint convex

    # A start so narrow that a far value overflows is widened, or moved up if the shape is fixed.
    while not evaluate(&point) and retreats < 100:
        retreats += 1
        if shape_is_fixed(settings):
            point.law.location += retreats * settings.family.spread(point.law.shape)
        else:
            point.law.shape /= 2

    for _ in range(settings.control.max_iter):
        estimate.iterations += 1
        spread = settings.family.spread(point.law.shape)
        convex = direction(&point, spread, step)
        size = max(fabs(step[0]), fabs(step[1]))
        # Near the optimum the gain is below the objective's rounding, so steps are taken on trust.
        if convex and size < 1e-4 and try_step(&point, step, spread, 1, &trial):
            point = trial
            if size <= max(settings.control.tol, 0.01 * sqrt(settings.control.tol)) or previous <= size < 1e-7:
                status = OK
                break
            previous = size
        elif not line_search(&point, step, spread, size):
            break
    estimate.law, estimate.objective, surface[0] = point.law, point.surface.value, point.surface
    return status


cdef void invert_information(const Surface* surface, const Settings* settings, bint with_threshold,
                             Estimate* estimate) noexcept nogil:
    """The covariance, from the Hessian of minus the log-likelihood; NaN unless that is positive definite.

    The free directions are made conjugate to each other, and then the inverse is the sum of d d' / (d' H d).
    """
    cdef double free[3][3]
    cdef double image[3]
    cdef double curvature, overlap
    cdef int count = 0, i, j, a, b
    for i in range(3):
        for j in range(3):
            free[i][j] = estimate.covariance[i][j] = 0
    if not scale_is_fixed(settings):
        free[count][LOCATION] = 1
        count += 1
    if not shape_is_fixed(settings):
        free[count][LOCATION], free[count][SHAPE] = tilt(settings), 1
        count += 1
    if with_threshold:
        free[count][THRESHOLD] = 1
        count += 1
    for a in range(count):
        curvature = 0
        for i in range(3):
            image[i] = 0
            for j in range(3):
                if free[a][j] != 0 and (with_threshold or i != THRESHOLD):
                    image[i] += surface.hessian[min(i, j)][max(i, j)] * free[a][j]
            curvature += free[a][i] * image[i]
        if not curvature > 0:
            curvature = NAN
        for b in range(a + 1, count):
            overlap = (free[b][0] * image[0] + free[b][1] * image[1] + free[b][2] * image[2]) / curvature
            for i in range(3):
                free[b][i] -= overlap * free[a][i]
        for i in range(3):
            for j in range(3):
                estimate.covariance[i][j] += free[a][i] * free[a][j] / curvature
