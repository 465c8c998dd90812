from ..structs cimport Jet


cdef void gamma_log_tails(double a, double s, const Jet* log_density, Jet* lower, Jet* upper) noexcept nogil
cdef void gamma_normal_score(double a, double s, Jet* z) noexcept nogil
