"""What Cython knows of loops/loops.h, which documents each loop."""

from libc.stdint cimport uint64_t

cdef extern from "loops.h" nogil:
    enum:
        SUMS "WF_SUMS"
        NODES "WF_NODES"
        BIN_BITS "WF_BIN_BITS"
        BIN_SUMS "WF_BIN_SUMS"
        RING_BITS "WF_RING_BITS"
        RING_BINS "WF_RING_BINS"
        TERMS "WF_TERMS"
        UNWATCHED "WF_UNWATCHED"
        FEW_CHANGES "WF_FEW_CHANGES"
        MANY_CHANGES "WF_MANY_CHANGES"
        BATCH "WF_BATCH"
        BLOCK "WF_BLOCK"
        SUMMED "WF_SUMMED"
        ABREAST "WF_ABREAST"
        SHORT "WF_SHORT"
        PROBE_PAIRS "WF_PROBE"
        COORDINATES "WF_COORDINATES"
        PAIRS "WF_PAIRS"

    ctypedef struct Jets "wf_jets":
        double value[BLOCK]
        double slope[COORDINATES][BLOCK]
        double curve[PAIRS][BLOCK]
        int n, coordinates

    ctypedef struct Scan "wf_scan":
        double weight, log_sum, log_square_sum, smallest, largest

    ctypedef struct Counts "wf_counts":
        Py_ssize_t kept, missing, invalid

    ctypedef struct Cell "wf_cell":
        Py_ssize_t count
        uint64_t witness

    ctypedef struct ShortFits "wf_short_fits":
        double[ABREAST] shape, scale, shape_error, scale_error, correlation, loglik, kept, missing, passes

    ctypedef struct Probes "wf_probes":
        double near, far
        Py_ssize_t pairs, ties, at_top, flat

    ctypedef struct Ahead "wf_ahead":
        const void* start
        Py_ssize_t step, second

    Ahead doubles_ahead "wf_doubles_ahead"(const double* values) noexcept
    double turn_of "wf_turn"(double east, double north) noexcept
    void fetch "WF_FETCH"(const void* address) noexcept

    ctypedef struct Loops "wf_loops":
        const char* name
        void (*log)(const double*, Py_ssize_t, double*) noexcept nogil
        void (*exp)(const double*, Py_ssize_t, double*) noexcept nogil
        void (*log1p)(const double*, Py_ssize_t, double*) noexcept nogil
        void (*expm1)(const double*, Py_ssize_t, double*) noexcept nogil
        void (*log_ratio)(const double*, Py_ssize_t, double, int, double*) noexcept nogil
        void (*complement)(const double*, Py_ssize_t, double*, double*) noexcept nogil
        int (*weibull_density)(const double*, Py_ssize_t, double, double, double, double*) noexcept nogil
        void (*ramp)(double, double, double, Py_ssize_t, double*) noexcept nogil
        void (*polynomial)(const double*, int, const double*, Py_ssize_t, double*) noexcept nogil
        double (*dot)(const double*, const double*, Py_ssize_t) noexcept nogil
        void (*compose)(const Jets*, const double*, const double*, Jets*) noexcept nogil
        void (*add_composed)(const Jets*, const double*, const double*, double*, double*) noexcept nogil
        void (*mix)(const Jets*, const Jets*, const double*, const double*, const double*, double,
                    Jets*) noexcept nogil
        int (*scan)(const double*, const double*, Py_ssize_t, double, double, double*, Scan*) noexcept nogil
        int (*scan_floats)(const float*, Py_ssize_t, double, double, double*, Scan*) noexcept nogil
        Counts (*keep)(const double*, Py_ssize_t, double, double*) noexcept nogil
        void (*extent)(const double*, Py_ssize_t, double*, double*) noexcept nogil
        Py_ssize_t (*count)(const double*, Py_ssize_t, double, double, int, const double*, Cell*) noexcept nogil
        Py_ssize_t (*rising)(const double*, Py_ssize_t) noexcept nogil
        void (*power_sums)(const double*, const double*, Py_ssize_t, double, double, double*) noexcept nogil
        void (*tilted_sums)(const double*, const double*, Py_ssize_t, double, double, Ahead, double*) noexcept nogil
        double (*exp_sum)(const double*, const double*, Py_ssize_t, double, double, const double*) noexcept nogil
        void (*node_sums)(const double*, const double*, Py_ssize_t, double, double, double*) noexcept nogil
        void (*mix_rows)(const double*, const double*, int, double*) noexcept nogil
        Py_ssize_t (*bin_sums)(const double*, const double*, Py_ssize_t, double**) noexcept nogil
        int (*ring_sums)(const double*, Py_ssize_t, double, double*, Scan*) noexcept nogil
        void (*chebyshev_sums)(const double*, const double*, Py_ssize_t, double, double, double*) noexcept nogil
        void (*widen)(const float*, Py_ssize_t, double*) noexcept nogil
        void (*fit_short)(const double*, int, int, double, ShortFits*) noexcept nogil
        void (*polar)(const double*, const double*, Py_ssize_t, double, double*, double*) noexcept nogil
        void (*probe)(const void*, int, Py_ssize_t, Py_ssize_t, double, Probes*) noexcept nogil
        int (*scan_singles)(const float*, Py_ssize_t, double, int, float*, Scan*) noexcept nogil
        void (*tilted_singles)(const float*, Py_ssize_t, double, double, Ahead, double*) noexcept nogil
