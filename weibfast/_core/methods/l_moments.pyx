"""Matching L-moments: the mean, half the mean difference of two values, the skew of three, and so on (Hosking)."""

from libc.math cimport INFINITY, NAN, fabs, log, sqrt

from weibfast._core.capsules cimport method_capsule
from weibfast._core.codes cimport DEGENERATE, NOT_CONVERGED, NO_MEMORY, OK, OUTSIDE_REGION
from weibfast._core.distributions cimport hold_fixed, is_fixed, start_law
from weibfast._core.maths cimport log_ratio
from weibfast._core.samples cimport collapse, put_on_axis
from weibfast._core.solvers cimport match_shape
from weibfast._core.structs cimport (FURTHER, LOCATION, MOST_PARAMETERS, POINTS, SHAPE, Estimate, Family, Law, Method,
                                     Sample, Settings)
from weibfast._core.workspace cimport SHIFTED, SHIFTED_AXIS, reserve

# These are rules of thumb.
cdef double SKEW_TOLERANCE = 1e-13      # This is a few hundred rounding errors.
cdef double SKEW_MARGIN = 1e-9          # An L-skewness this close to 1 or -1 is that of a single outlier.
cdef double FIRST_SKEW_STEP = 3         # The first step of the further coordinate is this many times the mismatch.
cdef double LARGEST_FURTHER = 12        # Beyond this the skew has all but reached its limit.
cdef int MOST_SKEW_STEPS = 60
cdef double SKEW_PER_DOUBLING = 0.1     # Doubling a usual shape lowers the L-skewness by about this.
cdef double LEAST_VARIATION = 1e-6      # Below this L-CV a family with a threshold has reached its limit.

cdef struct LMomentTarget:
    const Family* family
    Law law
    double moments[MOST_PARAMETERS]  # as `Family.l_moments` has them


cdef void sample_l_moments(const Sample* sample, double* out) noexcept nogil:
    """Writes the unbiased L-moments of a collapsed sample, as `Family.l_moments` has them.

    They are of t on the whole line, and else of x over its largest value. They are summed over the gaps between
    values: a gap with r values below it and s above counts in r s pairs.
    """
    cdef const double* x = sample.t if sample.axis.whole_line else sample.x
    cdef double factor = 1 if sample.axis.whole_line else 1 / sample.largest
    cdef double n = sample.weight
    cdef double first = 0, second = 0, third = 0
    cdef double below = 0
    cdef double above, gap
    cdef Py_ssize_t i
    for i in range(sample.n - 1):
        below += sample.weights[i] if sample.weights else 1
        above = n - below
        gap = (x[i + 1] - x[i]) * factor * above
        first += gap
        second += gap * below
        third += gap * below * (below - above)
    out[0] = x[0] * factor + first / n
    out[1] = second / (n * (n - 1))
    out[2] = third / (second * (n - 2))
    if not sample.axis.whole_line:
        out[1] /= out[0]


cdef void higher_l_moments(const Sample* sample, double* out) noexcept nogil:
    """Adds the ratios of the fourth and fifth L-moments of t to the second, summed over the gaps in the same way."""
    cdef double n = sample.weight
    cdef double fourth = 0, fifth = 0
    cdef double below = 0
    cdef double above, term, two_below, two_above
    cdef Py_ssize_t i
    for i in range(sample.n - 1):
        below += sample.weights[i] if sample.weights else 1
        above = n - below
        term = (sample.t[i + 1] - sample.t[i]) * below * above
        # These count the ways to draw two further values on one side of the gap.
        two_below = (below - 1) * (below - 2)
        two_above = (above - 1) * (above - 2)
        fourth += term * (two_below - 3 * (below - 1) * (above - 1) + two_above)
        fifth += term * (two_below * (below - 3 - 6 * (above - 1)) - two_above * (above - 3 - 6 * (below - 1)))
    cdef double divisor = out[1] * n * (n - 1) * (n - 2) * (n - 3)
    out[3] = fourth / divisor
    out[4] = fifth / (divisor * (n - 4))


cdef double variation_mismatch(void* context, double shape) noexcept nogil:
    """Returns the log of the distribution's L-CV over the sample's, or 1 where a shape is too small to have one."""
    cdef LMomentTarget* target = <LMomentTarget*>context
    cdef double found[3]
    target.law.shape = shape
    target.family.l_moments(&target.law, found)
    return log(found[1] / target.moments[1]) if found[1] < 1 or target.family.count == 2 else 1


cdef int match_variation(LMomentTarget* target, Estimate* estimate) noexcept nogil:
    """Sets the target's shape so that the L-CV matches."""
    cdef int status = match_shape(variation_mismatch, target, True, target.law.shape, estimate)
    target.law.shape = estimate.law.shape
    return status


cdef int match_skew(LMomentTarget* target, Estimate* estimate) noexcept nogil:
    """Sets the further coordinate so that the L-skewness matches, by secants with the L-CV matched at each.

    The skew falls as the further coordinate rises, to a limit.
    """
    cdef double found[3]
    cdef double previous = 0, previous_gap = 0
    cdef double gap, step
    cdef int count
    for count in range(MOST_SKEW_STEPS):
        if match_variation(target, estimate) != OK:
            break
        target.family.l_moments(&target.law, found)
        gap = found[2] - target.moments[2]
        estimate.iterations = count + 1
        if fabs(gap) < SKEW_TOLERANCE:
            return OK
        if count == 0:
            step = FIRST_SKEW_STEP * gap
        else:
            step = -gap * (target.law.further[0] - previous) / (gap - previous_gap)
        previous = target.law.further[0]
        previous_gap = gap
        target.law.further[0] += min(max(step, -1), 1)
        if not fabs(target.law.further[0]) < LARGEST_FURTHER:
            return OUTSIDE_REGION
    return NOT_CONVERGED


cdef double skewness_mismatch(void* context, double shape) noexcept nogil:
    cdef LMomentTarget* target = <LMomentTarget*>context
    return (target.family.l_skewness(shape) - target.moments[2]) / SKEW_PER_DOUBLING


cdef int match_with_threshold(Sample* sample, const Settings* settings, LMomentTarget* target,
                              Estimate* estimate) noexcept nogil:
    """Finds the shape from the L-skewness, the scale from the L-scale, and the threshold from the mean.

    Like the search for a threshold, it leaves the sample shifted, unless the threshold lies above some of the values.
    """
    cdef Law* law = &estimate.law
    cdef double found[3]
    cdef int status = OK
    hold_fixed(settings, &sample.axis, law)
    if not is_fixed(settings, SHAPE):
        status = match_shape(skewness_mismatch, target, True, 2, estimate)
    settings.family.l_moments(law, found)
    if status != OK or not found[1] > LEAST_VARIATION:
        law.shape = NAN
        return OUTSIDE_REGION
    cdef double mean = target.moments[0] * sample.largest
    cdef double mean_above = mean * target.moments[1] / found[1]
    estimate.threshold = mean - mean_above

    cdef double* shifted
    cdef Py_ssize_t i
    if estimate.threshold < sample.smallest:
        shifted = reserve(sample.work, SHIFTED, sample.n)
        if not shifted:
            return NO_MEMORY
        for i in range(sample.n):
            shifted[i] = sample.x[i] - estimate.threshold
        sample.x = shifted
        status = put_on_axis(sample, SHIFTED_AXIS)
    else:
        estimate.loglik = -INFINITY
    law.location = log_ratio(mean_above / found[0], sample.axis.unit)
    return status


cdef int estimate_l_moments(Sample* sample, const Settings* settings, Estimate* estimate) noexcept nogil:
    """Matches one L-moment for each free parameter. On the whole line that needs no iteration."""
    cdef const Family* family = settings.family
    cdef int status = collapse(sample)
    cdef bint fits_skew = family.count > FURTHER and not is_fixed(settings, FURTHER)
    cdef bint needs_skew = fits_skew and not is_fixed(settings, LOCATION)
    if settings.fit_threshold:
        needs_skew = not is_fixed(settings, SHAPE)
    cdef LMomentTarget target
    cdef double found[3]
    if status != OK:
        return status
    sample_l_moments(sample, target.moments)
    if needs_skew and not fabs(target.moments[2]) < 1 - SKEW_MARGIN:
        return DEGENERATE
    target.family = family
    if settings.fit_threshold:
        return match_with_threshold(sample, settings, &target, estimate)
    if family.match_l_moments:
        if family.count > 3:
            higher_l_moments(sample, target.moments)
        return family.match_l_moments(target.moments, settings, &sample.axis, estimate)
    cdef Law* law = &target.law
    if family.whole_line:
        law.shape = 1
        if fits_skew:
            law.further[0] = family.further_for_skew(target.moments[2])
        else:
            law.further[0] = settings.parameters[FURTHER].fixed
        family.l_moments(law, found)
        law.shape = found[1] / target.moments[1]
        hold_fixed(settings, &sample.axis, law)
        law.location = target.moments[0] - found[0] / law.shape
    else:
        # A uniform distribution has a standard deviation of sqrt(3) times its second L-moment, and others nearly so.
        start_law(settings, &sample.axis, 0, sqrt(3) * target.moments[1], law)
        if not is_fixed(settings, SHAPE):
            status = match_skew(&target, estimate) if fits_skew else match_variation(&target, estimate)
        family.l_moments(law, found)
        law.location = log_ratio(sample.largest, sample.axis.unit) + log(target.moments[0] / found[0])
    estimate.law = law[0]
    return status


cdef Method l_moments_method = Method(reads=POINTS, estimate=estimate_l_moments, objective=NULL)
L_MOMENTS = method_capsule(&l_moments_method)
