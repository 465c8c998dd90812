"""Quicker ways to the plain Weibull fit, for shapes of data on which the general path wastes work."""
