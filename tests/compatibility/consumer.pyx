"""An extension written against the capi.pxd of release 1.0."""

from weibfast.capi cimport (STATUS_BOUNDARY, STATUS_DEGENERATE, STATUS_EMPTY, STATUS_INVALID, STATUS_NOT_CONVERGED,
                            STATUS_OK, STATUS_UNBOUNDED, Fitter, Result, fit_weibull)

NAMES = {STATUS_OK: "ok", STATUS_EMPTY: "empty", STATUS_DEGENERATE: "degenerate", STATUS_INVALID: "invalid",
         STATUS_BOUNDARY: "boundary", STATUS_UNBOUNDED: "unbounded", STATUS_NOT_CONVERGED: "not_converged"}


def fit(const double[::1] x, const double[::1] weights, dist, options):
    cdef Result result
    cdef Fitter fitter = Fitter(dist, **options)
    cdef const double* counts = NULL if weights is None else &weights[0]
    cdef bint plain = dist == "weibull" and not options and weights is None
    cdef int status
    with nogil:
        status = fit_weibull(&x[0], x.shape[0], &result) if plain else fitter.fit(&x[0], counts, x.shape[0], &result)
    return {"status": NAMES[status], **<dict>result}
