"""Quicker ways to the plain Weibull fit, for shapes of data on which the general path wastes work."""

include "fast_paths/bins.pyx"
include "fast_paths/floats.pyx"
include "fast_paths/long_series.pyx"
include "fast_paths/short_series.pyx"
