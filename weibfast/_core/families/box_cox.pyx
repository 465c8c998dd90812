"""The Box-Cox transform and its inverse, which give the GEV, the generalised Pareto and the Kappa their shapes."""

from libc.math cimport expm1, fabs

from weibfast._core.loops cimport BLOCK, Jets
from weibfast._core.maths cimport add_own_coordinate, compose, hold_constant, loops, set_point, standardise
from weibfast._core.structs cimport FURTHER, Block, Law

cdef enum:
    LOG_SERIES_TERMS = 22       # enough for rounding accuracy within LOG_SERIES_RANGE

cdef extern from *:
    # Below this |w| the closed forms of the derivatives of ln(1 + w) / w cancel. It is a rule of thumb.
    const double LOG_SERIES_RANGE "0.15"
    # An xi or a w this small is 0 to rounding, yet its square does not underflow.
    const double GUMBEL_LIMIT "1e-100"

# The Taylor series of the first and the second derivative of ln(1 + w) / w.
cdef double LOG_SERIES[2][LOG_SERIES_TERMS]


cdef void tabulate_log_series() noexcept:
    cdef int j
    for j in range(LOG_SERIES_TERMS):
        LOG_SERIES[0][j] = -(-1.0) ** j * (j + 1) / (j + 2)
        LOG_SERIES[1][j] = (-1.0) ** j * (j + 1) * (j + 2) / (j + 3)


tabulate_log_series()


cdef inline double box_cox(double log_base, double xi) noexcept nogil:
    """Returns the Box-Cox transform (base^xi - 1) / xi, which is ln(base) at xi = 0."""
    return expm1(log_base * xi) / xi if fabs(xi) > GUMBEL_LIMIT else log_base


cdef void box_cox_of_logs(double xi, double shape, double* logs, int n) noexcept nogil:
    """Replaces each log by its Box-Cox transform over the shape."""
    cdef double divisor = shape
    cdef int i
    if fabs(xi) > GUMBEL_LIMIT:
        divisor *= xi
        for i in range(n):
            logs[i] *= xi
        loops().expm1(logs, n, logs)
    for i in range(n):
        logs[i] /= divisor


cdef void undo_box_cox(const Jets* v, int coordinate, double value, double sign, Jets* out) noexcept nogil:
    """Writes -y, for y = ln(1 + xi v) / xi. Beyond the end of its range that is infinite.

    xi is the sign times a further coordinate, which has this value. With w = xi v, y = v ln(1 + w) / w, so the
    derivatives by xi come from those of ln(1 + w) / w.
    """
    cdef double[BLOCK] w, logs, first, second, by_xi, by_xi_v, by_xi_xi
    cdef double xi = sign * value
    cdef double factor = -1 / xi
    cdef double inverse, ratio_first, ratio_second
    cdef int n = v.n
    cdef int i
    for i in range(n):
        w[i] = max(xi * v.value[i], -1) if xi else 0
    loops().log1p(w, n, logs)
    for i in range(n):
        out.value[i] = logs[i] * factor if fabs(w[i]) > GUMBEL_LIMIT else -v.value[i]
    if not v.coordinates:
        compose(v, out.value, first, second, out)
        return

    loops().polynomial(LOG_SERIES[0], LOG_SERIES_TERMS, w, n, by_xi)
    loops().polynomial(LOG_SERIES[1], LOG_SERIES_TERMS, w, n, by_xi_xi)
    for i in range(n):
        inverse = 1 / (1 + w[i])
        ratio_first = by_xi[i]
        ratio_second = by_xi_xi[i]
        if not fabs(w[i]) < LOG_SERIES_RANGE:
            ratio_first = (inverse - logs[i] / w[i]) / w[i]
            ratio_second = -(inverse * inverse + 2 * ratio_first) / w[i]
        first[i] = -inverse
        second[i] = xi * inverse * inverse
        by_xi[i] = -sign * v.value[i] * v.value[i] * ratio_first
        by_xi_v[i] = sign * v.value[i] * inverse * inverse
        by_xi_xi[i] = -v.value[i] * v.value[i] * v.value[i] * ratio_second
    compose(v, out.value, first, second, out)
    add_own_coordinate(v, coordinate, by_xi, by_xi_v, by_xi_xi, out)
    for i in range(n):
        if w[i] == -1:  # Beyond the end of the support, a small change in the parameters changes nothing.
            set_point(out, i, out.value[i])


cdef void standardise_and_undo(const Law* law, const Block* block, double sign, Jets* out) noexcept nogil:
    """Writes what `undo_box_cox` does for v = shape * s and the first further coordinate."""
    cdef Jets v
    standardise(law.shape, block, &v)
    hold_constant(&v, FURTHER)
    undo_box_cox(&v, FURTHER, law.further[0], sign, out)
