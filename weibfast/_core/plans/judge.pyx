"""Goodness-of-fit statistics, for laws that are given or that are first fitted."""

cimport numpy as cnp
from libc.math cimport NAN, exp, fabs, isnan, log

from ..batch cimport Plan
from ..objectives.distances cimport Gaps, classic_distances, largest_gaps
from ..objectives.frequencies cimport Cells, Pairing, compare_classes, count_cells
from ..samples.intervals cimport calm_limit
from ..laws.parameters cimport convert_shape, location_of, log_ratio
from ..samples.nodes cimport compress
from ..samples.ranks cimport rank
from ..samples.data_rules cimport prepare, weight_at
from ..series cimport fit_series
from ..structs cimport EMPTY, INVALID, NO_MEMORY, OK, Jet, Record, Sample, Series, Settings
from ..samples.moments cimport Moments, law_moments, mean_cube, sample_moments
from ..workspace cimport Workspace

cnp.import_array()

# These follow the record in each row.
STATISTICS = ("ks", "cvm", "ad", "chisq", "lr", "rmse", "r2", "power_error", "cells", "n", "status")

cdef struct Statistics:
    double ks, cvm, ad, chisq, ratio, rmse, r_squared, power_error, cells, n, status


cdef inline double calm_term(const Sample* s, double log_below, double log_above) noexcept nogil:
    """What censored calms add to AD, given the logs of the law's probabilities below and above their limit."""
    cdef double calms = s.total - s.weight, rising = calms * calms / s.total
    return s.total * (exp(log_below) + log_above) - calms - rising * log_below - (2 * calms - rising) * log_above


cdef void add_censored_calms(const Pairing* pairing, Statistics* out) noexcept nogil:
    """The empirical distribution is unknown below the calms' limit, so distances are taken from there up."""
    cdef const Sample* s = pairing.sample
    cdef Jet lower, upper
    pairing.family.log_tails(&pairing.law, log_ratio(pairing.floor, s.unit) - pairing.law.location, &lower, &upper)
    cdef double n = s.total, calms = n - s.weight, u = exp(lower.value), rising = calms * calms / n
    out.ks = max(out.ks, fabs(u - calms / n))
    out.cvm += calms / 3 + u * (calms * u - rising - n * u * u / 3)
    out.ad += calm_term(s, lower.value, upper.value)


cdef void subtract_ties(const Sample* s, Statistics* out) noexcept nogil:
    """Takes from each distance the least that these ties allow, when the law passes through the middle of each step.

    That floor depends on the parameters, and on coarsely rounded data it would drown the misfit.
    """
    cdef double w, heaviest = 0
    cdef Py_ssize_t i
    for i in range(s.n):
        w = weight_at(s.weights, i)
        heaviest = max(heaviest, w)
        out.cvm -= w * (w / s.total) ** 2 / 12
        out.ad += w + s.rising[i] * log(s.rising[i] / (2 * w)) + s.falling[i] * log(s.falling[i] / (2 * w))
    if s.total > s.weight:
        out.ad -= calm_term(s, log(1 - s.weight / s.total), log(s.weight / s.total))
    out.ks -= heaviest / (2 * s.total)


cdef double power_error(const Pairing* pairing, double threshold) noexcept nogil:
    cdef const Sample* s = pairing.sample
    cdef Moments fitted = law_moments(pairing.family, &pairing.law), seen = sample_moments(s)
    return mean_cube(&fitted, threshold / s.unit) / mean_cube(&seen, threshold / s.unit) * (s.total / s.weight) - 1


cdef class Judge(Plan):
    """A plan whose rows hold a record and then its statistics."""

    cdef bint replicates, refit, rounded
    cdef double class_width
    cdef object arrays  # keeps the memory below alive
    cdef const double* breaks
    cdef Py_ssize_t n_breaks
    cdef double* table

    def __init__(self, arguments, cnp.ndarray breaks, double class_width, *, bint replicates=False, bint refit=False,
                 bint rounded=False, cnp.ndarray table=None):
        """Replicates are many and need no last digits, so they are compressed. `table` suits a single series."""
        super().__init__(**arguments)
        self.class_width, self.replicates, self.refit, self.arrays = class_width, replicates, refit, (breaks, table)
        self.rounded = rounded
        if breaks is not None:
            self.breaks, self.n_breaks = <double*>breaks.data, breaks.shape[0]
        if table is not None:
            self.table = <double*>table.data

    cdef int process(self, const Series* series, Workspace* work, double* row) noexcept nogil:
        cdef Record* record = <Record*>row
        cdef Statistics* out = <Statistics*>(record + 1)
        cdef int status = fit_series(series, &self.settings, work, record) if self.refit else OK
        out[0] = Statistics(NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, 0, status)
        if status != NO_MEMORY and not isnan(record.shape + record.scale):
            status = self.measure(series, work, record, out)
            out.status = status
        return status

    cdef int measure(self, const Series* series, Workspace* work, const Record* record, Statistics* out) noexcept nogil:
        cdef Settings settings = self.settings
        cdef Sample sample, nodes
        cdef Pairing pairing
        settings.threshold = record.threshold
        cdef int status = prepare(series, &settings, work, &sample)
        if status != OK or sample.n == 0:
            return status or EMPTY
        pairing.floor = 0
        if settings.censor and sample.n_calm > 0:
            sample.total += sample.n_calm
            pairing.floor = calm_limit(&sample, &settings) - record.threshold
            if not pairing.floor > 0:
                return INVALID
        status = rank(&sample)
        nodes = sample
        if status != OK or self.replicates and compress(&nodes, 3) != OK:
            return NO_MEMORY

        pairing.sample, pairing.family = &sample, settings.family
        pairing.half_step = 0 if isnan(settings.resolution) else settings.resolution / 2
        pairing.law.shape = convert_shape(settings.family, record.shape)
        pairing.law.location = location_of(settings.family, pairing.law.shape, record.scale, sample.unit)
        settings.family.prepare(&pairing.law)

        cdef Gaps gaps = largest_gaps(&sample, settings.family, &pairing.law)
        out.n, out.ks = sample.total, max(gaps.above, gaps.below)
        classic_distances(&nodes, settings.family, &pairing.law, &out.cvm, &out.ad)
        if pairing.floor > 0:
            add_censored_calms(&pairing, out)
        if self.rounded:
            subtract_ties(&sample, out)
        cdef Cells cells = count_cells(&pairing, self.breaks, self.n_breaks, record.threshold, self.table)
        out.chisq, out.ratio, out.cells = cells.chisq, cells.ratio, cells.count
        if not self.replicates:
            compare_classes(&pairing, self.class_width, record.threshold, &out.rmse, &out.r_squared)
            out.power_error = power_error(&pairing, record.threshold)
        return OK
