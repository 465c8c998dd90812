cdef double log_gamma_curve(double t, double* slope) noexcept nogil
cdef double log_minus_digamma(double a) noexcept nogil
cdef double trigamma_excess(double a) noexcept nogil
cdef double stirling_error(double a) noexcept nogil
cdef double exp_remainder(double s) noexcept nogil
