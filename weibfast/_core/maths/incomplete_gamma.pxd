from ..structs cimport Block
from .vector cimport Jets


cdef void gamma_log_tails(double a, const Block* block, const Jets* log_density, Jets* lower,
                          Jets* upper) noexcept nogil
