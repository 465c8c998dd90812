from weibfast._core.samples cimport Grid
from weibfast._core.structs cimport Family, Law, Sample

# A ranked sample beside a distribution.
cdef struct Pairing:
    const Sample* sample
    const Family* family
    const Law* law
    double floor                # censored calms hold the weight below this; minus infinity if there are none
    double half_step            # half the resolution: a cell's last value stands for this much more
    Grid grid                   # that the values were moved onto, if any

# The statistics of a table of cells.
cdef struct Cells:
    double chisq                # Pearson's chi-square
    double ratio                # the likelihood-ratio statistic
    Py_ssize_t count

# How far the fitted probabilities of the speed classes are from their relative frequencies.
cdef struct ClassErrors:
    double rmse
    double rrmse                # the RMSE over the mean frequency
    double mae
    double mape                 # in percent, over the classes that hold a value
    double r2

cdef int count_cells(const Pairing* pairing, const double* breaks, Py_ssize_t n_breaks, double shift, double* table,
                     Cells* cells) noexcept nogil
cdef int compare_classes(const Pairing* pairing, double width, double shift, ClassErrors* errors) noexcept nogil
