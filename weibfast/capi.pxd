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
    STATUS_OUTSIDE_REGION = 8

# The reasons not to trust a fit, as flags that add up. Each is the code of the same name in `Fit.doubts`.
cdef enum Doubt:
    DOUBT_MIXED_STEPS = 1
    DOUBT_UNEVEN_STEPS = 2
    DOUBT_LOW_LIMIT = 4
    DOUBT_SURPLUS_CALMS = 8
    DOUBT_SHORT_RECORD = 16
    DOUBT_ZEROS_AS_DATA = 32
    DOUBT_BEYOND_END = 64
    DOUBT_TINY_VALUES = 128
    DOUBT_TOO_FEW = 256
    DOUBT_OUTLIERS = 512
    DOUBT_STUCK = 1024
    DOUBT_SATURATED = 2048
    DOUBT_AUTOCORRELATED = 4096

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


# The same two fits, which also write the flags of their doubts. They are functions of their own so that `Result` and
# `Fitter` keep the layout that compiled programs rely on.
cdef int fit_weibull_with_doubts(const double* x, Py_ssize_t n, Result* out, int* doubts) noexcept nogil
cdef int fit_with_doubts(Fitter fitter, const double* x, const double* weights, Py_ssize_t n, Result* out,
                         int* doubts) noexcept nogil
