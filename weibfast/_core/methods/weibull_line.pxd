"""The Weibull plot, on which ln(-ln(1 - F)) against ln x is a line of slope `shape`."""

from ..laws.parameters cimport hold_fixed, scale_is_fixed, shape_is_fixed
from ..structs cimport Estimate, Settings

# Weighted sums over the plot's points, with u = ln(x / unit) - centre.
cdef struct Line:
    double centre, weight, u, uu, y, uy


cdef inline void fit_line(const Line* line, const Settings* settings, double unit, Estimate* estimate) noexcept nogil:
    cdef double mean_u = line.u / line.weight, mean_y = line.y / line.weight, through
    estimate.law.shape = (line.uy - line.u * mean_y) / (line.uu - line.u * mean_u)
    hold_fixed(settings, unit, &estimate.law)
    if not scale_is_fixed(settings):
        estimate.law.location = line.centre + mean_u - mean_y / estimate.law.shape
    elif not shape_is_fixed(settings):
        through = estimate.law.location - line.centre
        estimate.law.shape = (line.uy - through * line.y) / (line.uu - through * (2 * line.u - through * line.weight))
