"""Whether the calms are the low end of the wind's distribution, or a state of their own such as a stalled cup.

Censoring takes them for the first. If they are the second, it stretches the distribution to reach them, and can
multiply the energy. Then the fit is truncated at the calm limit instead, and the calms keep their observed share.
"""

from libc.math cimport expm1, fabs, log, sqrt
from libc.string cimport memcpy

from weibfast._core.codes cimport AS_REPLICATE, CENSOR, LOW_LIMIT, OK, SURPLUS_CALMS, TRUNCATE
from weibfast._core.distributions cimport law_from, start_blocks, tails_at
from weibfast._core.loops cimport Jets
from weibfast._core.rows cimport FitRow, add_doubt, row_width
from weibfast._core.structs cimport INTERVALS, SHAPE, Axis, Block, Law, Settings

cdef double FEWEST_CALMS_APART = 4
# As a rule of thumb, a smaller share of calms cannot stretch a censored fit so far that it misses their surplus.
cdef double SHARE_THAT_STRETCHES = 0.1
# The calms are set apart if they are `least_calm_surplus` times what the truncated fit expects,
# if a share of their own raises twice the log-likelihood by this much, which is far above the 3.8 of a 5% test because
# calm hours come in spells (it lets 1% of simulated months through, and half of it serves for a vast surplus),
cdef double LEAST_DEVIANCE = 55
cdef double VAST_SURPLUS = 20
# and if it changes the shape by this share, which changes the energy by a few per cent.
cdef double LEAST_CHANGE_OF_SHAPE = 0.045
# Values that were rounded down have a class of zeros twice as wide as it seems, and so up to this many times too full.
# They bias every parameter, so a smaller change is enough.
cdef double SURPLUS_OF_ROUNDING_DOWN = 5
cdef double LEAST_CHANGE_OF_ROUNDING_DOWN = 0.015


cdef double log_share_above_calm(const FitRow* row, const Settings* settings) noexcept nogil:
    """Returns the log of the fitted probability of a speed above the calm limit."""
    cdef double at = row.recording.limit - row.tail[settings.family.count]
    cdef Axis axis = Axis(settings.family.whole_line, 0, 1, 0)
    cdef Law law
    cdef Block block
    cdef Jets lower, upper
    law_from(settings, row.tail, &axis, &law)
    start_blocks(&block, 0)
    block.upper_only = True
    tails_at(settings.family, &axis, &law, &at, 1, &block, &lower, &upper)
    return upper.value[0]


cdef bint may_have_calms_apart(const FitRow* censored, const Settings* settings) noexcept nogil:
    """Returns whether a censored fit leaves enough calms unexplained for a truncated one to be tried."""
    if not (settings.calm_policy == CENSOR and settings.method.reads == INTERVALS and <int>censored.status == OK):
        return False
    # With a stated policy, the truncated fit serves only for the doubt, and no one reads that of a replicate.
    cdef bint may_hide_surplus = censored.n_calm > SHARE_THAT_STRETCHES * censored.n
    if not (settings.separates_calms or (may_hide_surplus and settings.scrutiny != AS_REPLICATE)):
        return False
    if censored.n_calm < FEWEST_CALMS_APART or <int>censored.doubts.flags & LOW_LIMIT:
        return False
    cdef double expected = -censored.n * expm1(log_share_above_calm(censored, settings))
    return censored.n_calm - expected > sqrt(expected)


cdef void open_truncated(const FitRow* censored, Settings* settings, FitRow* truncated) noexcept nogil:
    """Readies the settings and a row for the truncated fit of the same values."""
    settings.calm_policy = TRUNCATE
    truncated.recording = censored.recording


cdef void choose_calms(FitRow* censored, FitRow* truncated, const Settings* settings) noexcept nogil:
    """Replaces the censored fit by the truncated one, or only doubts it, if the calms are a state of their own."""
    cdef double calms = censored.n_calm
    cdef double winds = truncated.n
    cdef double expected = winds * expm1(-log_share_above_calm(truncated, settings))
    cdef double of_the_share = calms * log(calms / (calms + winds)) + winds * log(winds / (calms + winds))
    cdef double deviance = 2 * (truncated.loglik + of_the_share - censored.loglik)
    cdef int shape = settings.parameters[SHAPE].place
    cdef double change = fabs(log(truncated.tail[shape] / censored.tail[shape]))
    cdef double least_deviance = LEAST_DEVIANCE / 2 if calms > VAST_SURPLUS * expected else LEAST_DEVIANCE
    cdef bint disagree = calms > settings.least_calm_surplus * expected and deviance > least_deviance
    cdef double least_change = LEAST_CHANGE_OF_SHAPE
    cdef bint zeros_are_a_class = censored.recording.limit < censored.recording.resolution
    if zeros_are_a_class and calms < SURPLUS_OF_ROUNDING_DOWN * expected:
        least_change = LEAST_CHANGE_OF_ROUNDING_DOWN
    if not (<int>censored.doubts.flags & SURPLUS_CALMS or (disagree and change > least_change)):
        return
    add_doubt(censored, SURPLUS_CALMS)
    if settings.separates_calms:
        truncated.recording.calms_apart = 1
        add_doubt(truncated, SURPLUS_CALMS)
        memcpy(censored, truncated, row_width(settings.family.count) * sizeof(double))
