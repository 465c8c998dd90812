"""From a series as given to what an estimator sees."""
