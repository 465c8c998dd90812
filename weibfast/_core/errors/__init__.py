"""Standard errors that allow for autocorrelation."""
