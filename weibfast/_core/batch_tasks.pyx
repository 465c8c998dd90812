"""Work on a batch of series other than the plain fit."""

include "batch_tasks/bin_summary.pyx"
include "batch_tasks/findings.pyx"
include "batch_tasks/judge.pyx"
include "batch_tasks/levels.pyx"
include "batch_tasks/range_summary.pyx"
include "batch_tasks/sectors.pyx"
include "batch_tasks/unshuffle.pyx"
