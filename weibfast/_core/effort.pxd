"""Counting a worker's effort, so that a search can be cut short and Ctrl-C can be heard in the middle of a fit.

Effort is counted in values evaluated, and never in seconds, so that a result does not depend on the machine.
"""

cdef enum:
    EFFORT_OF_A_CALL = 100          # An evaluation costs about this many values' worth before it reads any.
    EFFORT_BETWEEN_POLLS = 200000   # This takes a few milliseconds.

cdef struct Effort:
    double spent
    double limit                    # The search in hand must end when this much is spent. It is 0 without a limit.
    double last_poll                # `spent` at the time
    bint is_interrupted
    # Returns whether the work should stop. It is NULL for callers from Cython, which never take the GIL.
    bint (*poll)(Effort*) noexcept nogil
    void* stop_flag                 # This and the next are for `poll` alone.
    double polled_at


cdef inline bint is_exhausted(const Effort* effort) noexcept nogil:
    return effort.is_interrupted or 0 < effort.limit < effort.spent


cdef inline bint may_spend(Effort* effort, Py_ssize_t values) noexcept nogil:
    """Counts an evaluation of so many values, and returns whether it may be made."""
    effort.spent += values + EFFORT_OF_A_CALL
    if effort.spent - effort.last_poll > EFFORT_BETWEEN_POLLS and effort.poll and not effort.is_interrupted:
        effort.last_poll = effort.spent
        effort.is_interrupted = effort.poll(effort)
    return not is_exhausted(effort)
