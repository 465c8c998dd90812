"""Two closed forms for the Weibull from the spread of ln x: by its standard deviation, and by its quartiles."""

from libc.math cimport M_LN2, log, sqrt

from weibfast._core.capsules cimport method_capsule
from weibfast._core.codes cimport DEGENERATE, OK
from weibfast._core.loops cimport SUMS
from weibfast._core.maths cimport EULER, extreme_spread, loops, span_on_axis, to_axis
from weibfast._core.samples cimport collapse
from weibfast._core.structs cimport POINTS, Estimate, Method, Sample, Settings


cdef int by_log_moments(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Sets k = pi / (sqrt(6) sd(ln x)), with the divisor n - 1, and ln c = mean(ln x) + EULER / k."""
    cdef double sums[SUMS]
    if not sample.weight > 1:
        return DEGENERATE
    loops().power_sums(sample.t, sample.weights, sample.n, 1, -sample.t_mean, sums)
    cdef double variance = (sums[2] - sums[1] * sums[1] / sums[0]) / (sample.weight - 1)
    estimate.law.shape = extreme_spread(sqrt(variance))
    estimate.law.location = sample.t_mean + EULER / estimate.law.shape
    return OK


cdef int by_quartiles(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Sets k = ln(ln 0.25 / ln 0.75) / ln(q75 / q25), and c = median / (ln 2)^(1/k)."""
    cdef int status = collapse(sample)
    if status != OK:
        return status
    cdef double width = span_on_axis(&sample.axis, quantile(sample, 0.25), quantile(sample, 0.75))
    if not width > LEAST_QUANTILE_WIDTH:
        return DEGENERATE
    estimate.law.shape = log(log(0.25) / log(0.75)) / width
    estimate.law.location = to_axis(&sample.axis, quantile(sample, 0.5)) - log(M_LN2) / estimate.law.shape
    return OK


cdef Method log_moments_method = Method(reads=POINTS, estimate=by_log_moments, objective=NULL)
cdef Method quartiles_method = Method(reads=POINTS, estimate=by_quartiles, objective=NULL)
LOG_MOMENTS = method_capsule(&log_moments_method)
QUARTILES = method_capsule(&quartiles_method)
