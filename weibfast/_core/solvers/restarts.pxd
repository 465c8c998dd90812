from weibfast._core.structs cimport Estimate, Estimator, Sample, Settings


cdef bint rival_wins(double rival, int rival_status, double best, int best_status) noexcept nogil
cdef int descend_from_enough_starts(Estimator descend, Sample* sample, const Settings* settings, bint is_convex,
                                    Estimate* estimate) noexcept nogil
