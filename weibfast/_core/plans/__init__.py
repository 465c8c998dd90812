"""Work on a batch of series other than the plain fit."""
