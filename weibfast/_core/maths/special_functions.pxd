cdef double log_gamma_curve(double t, double* slope) noexcept nogil
cdef double log_minus_digamma(double a) noexcept nogil
cdef double trigamma_excess(double a) noexcept nogil
cdef double stirling_error(double a) noexcept nogil
cdef double log_gamma_step(double a, double step) noexcept nogil
cdef void exp_remainders(const double* s, int n, double* out) noexcept nogil

cdef extern from *:
    const double EULER "0.5772156649015329"         # the Euler-Mascheroni constant
    const double HALF_LOG_TAU "0.9189385332046728"  # ln(2 pi) / 2
