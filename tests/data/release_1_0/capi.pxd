"""weibfast for other Cython modules: `from weibfast.capi cimport Result, fit_weibull`.

The functions need no GIL, raise nothing, only read their input, and may run on any number of threads at once.
Each returns the status, and fills `out` whatever it is. NaN is left out and counted, and so are zeros.
"""

cdef enum Status:
    STATUS_OK = 0
    STATUS_EMPTY = 1
    STATUS_DEGENERATE = 2
    STATUS_INVALID = 3
    STATUS_BOUNDARY = 4
    STATUS_UNBOUNDED = 5
    STATUS_NOT_CONVERGED = 6
    STATUS_NO_MEMORY = 7

cdef struct Result:
    double params[3]    # in the order of Fit.params, and NaN beyond them
    double se[3]
    double loglik, objective
    double n, n_calm, n_missing
    int iterations

# Two-parameter Weibull maximum likelihood: params[0] is the shape and params[1] the scale.
cdef int fit_weibull(const double* x, Py_ssize_t n, Result* out) noexcept nogil


# Any family, method and options: make `Fitter("gamma", method="mge")` once, with the GIL, and call it without.
cdef class Fitter:
    cdef object _plan
    cdef int _slots[3]

    # `weights` may be NULL.
    cdef int fit(self, const double* x, const double* weights, Py_ssize_t n, Result* out) noexcept nogil
