"""The Wakeby family, which is defined by its quantile function.

At the cumulative hazard z = -ln(1 - F), s = alpha (1 - e^(-beta z)) / beta + gamma (e^(delta z) - 1) / delta.
It is fitted only by L-moments, so it has derivatives only by the location. The core's shape is alpha.
"""

from libc.math cimport INFINITY, NAN, exp, fabs, log, log1p, sqrt

from weibfast._core.capsules cimport family_capsule
from weibfast._core.codes cimport OK, OUTSIDE_REGION
from weibfast._core.loops cimport Jets
from weibfast._core.maths cimport complement, hold_empty_tails, set_constant
from weibfast._core.structs cimport LOCATION, Axis, Block, Estimate, Family, Law, Settings

cdef enum:
    WAKEBY_TERMS = 2
    MOST_HAZARD_STEPS = 200     # a safety limit

# Newton's method stops after a step of this relative size. The error left is about its square.
cdef double HAZARD_TOLERANCE = 1e-9

# s is the sum of sizes[j] * box_cox(z, rates[j]).
cdef struct WakebyTerms:
    double[WAKEBY_TERMS] sizes, rates


cdef WakebyTerms wakeby_terms(const Law* law) noexcept nogil:
    """Returns the two terms. One of size 0 gets the rate 0, so that it stays 0 at any hazard."""
    cdef WakebyTerms terms
    terms.sizes[0] = law.shape
    terms.sizes[1] = law.further[1]
    terms.rates[0] = -law.further[0] if terms.sizes[0] else 0
    terms.rates[1] = law.further[2] if terms.sizes[1] else 0
    return terms


cdef double wakeby_at(const WakebyTerms* terms, double z) noexcept nogil:
    """Returns the s at a cumulative hazard."""
    cdef double s = 0
    cdef int j
    if z == INFINITY and terms.sizes[1] > 0 and terms.rates[1] >= 0:
        return INFINITY  # A negative alpha would otherwise take infinity from infinity.
    for j in range(WAKEBY_TERMS):
        if terms.sizes[j]:
            s += terms.sizes[j] * box_cox(z, terms.rates[j])
    return s


cdef double wakeby_slope(const WakebyTerms* terms, double z, int order) noexcept nogil:
    """Returns the first or second derivative of s by z."""
    cdef double slope = 0
    cdef int j
    for j in range(WAKEBY_TERMS):
        slope += terms.sizes[j] * exp(terms.rates[j] * z) * (terms.rates[j] if order == 2 else 1)
    return slope


cdef double wakeby_hazard(const WakebyTerms* terms, double s) noexcept nogil:
    """Returns the z that belongs to s, by Newton's method within a bracket. It is 0 or infinite beyond the ends."""
    if not s > 0:
        return 0
    if s >= wakeby_at(terms, INFINITY):
        return INFINITY
    cdef double low = 0
    cdef double high = INFINITY
    cdef double z = min(s / wakeby_slope(terms, 0, 1), 1)
    cdef double found, proposal
    for _ in range(MOST_HAZARD_STEPS):
        found = wakeby_at(terms, z)
        if found < s:
            low = z
        else:
            high = z
        # The step is that for ln s, which is nearly straight in a heavy tail.
        proposal = z - found * log(found / s) / wakeby_slope(terms, z, 1)
        if fabs(proposal - z) <= HAZARD_TOLERANCE * z:
            return proposal
        if not low < proposal < min(high, 2 * z + 1):
            proposal = (low + high) / 2 if high < INFINITY else 2 * z + 1
        z = proposal
    return z


cdef void wakeby_prepare(Law* law) noexcept nogil:
    """Does nothing, because the family caches nothing."""


cdef void wakeby_log_density(const Law* law, const Block* block, Jets* out) noexcept nogil:
    """Writes -z - ln(ds/dz)."""
    cdef WakebyTerms terms = wakeby_terms(law)
    cdef double z, slope
    cdef int i
    set_constant(block, -INFINITY, out)
    for i in range(block.n):
        z = wakeby_hazard(&terms, block.s[i])
        if block.s[i] >= 0 and z < INFINITY:
            slope = wakeby_slope(&terms, z, 1)
            out.value[i] = -z - log(slope)
            if block.coordinates:
                out.slope[LOCATION][i] = (1 + wakeby_slope(&terms, z, 2) / slope) / slope


cdef void wakeby_log_tails(const Law* law, const Block* block, Jets* lower, Jets* upper) noexcept nogil:
    cdef WakebyTerms terms = wakeby_terms(law)
    cdef int i
    set_constant(block, 0, upper)
    for i in range(block.n):
        upper.value[i] -= wakeby_hazard(&terms, block.s[i])
        if block.coordinates:
            upper.slope[LOCATION][i] = 1 / wakeby_slope(&terms, -upper.value[i], 1)
    if not block.upper_only:
        complement(upper, lower)
        hold_empty_tails(lower, upper)


cdef void wakeby_quantiles(const Law* law, double* p, int n) noexcept nogil:
    cdef WakebyTerms terms = wakeby_terms(law)
    cdef int i
    for i in range(n):
        p[i] = wakeby_at(&terms, -log1p(-p[i])) if 0 <= p[i] <= 1 else NAN


cdef double wakeby_spread(double shape) noexcept nogil:
    """Returns 1, because alpha alone says nothing about the spread."""
    return 1


cdef double wakeby_finest(const Law* law) noexcept nogil:
    """Returns the distance between the quartiles."""
    cdef WakebyTerms terms = wakeby_terms(law)
    return wakeby_at(&terms, -log(0.25)) - wakeby_at(&terms, -log(0.75))


cdef inline double term_covariance(double a, double b) noexcept nogil:
    """Returns the covariance of box_cox(z, a) and box_cox(z, b), for a z that is standard exponential."""
    return 1 / ((1 - a) * (1 - b) * (1 - a - b))


cdef inline double term_coskewness(double a, double b, double c) noexcept nogil:
    """Returns the third joint central moment of three such terms."""
    cdef double numerator = 2 * (1 - a - b - c) + (a + b) * (a + c) * (b + c)
    return numerator * term_covariance(a, b) / ((1 - c) * (1 - a - c) * (1 - b - c) * (1 - a - b - c))


cdef void wakeby_moments(const Law* law, double* out) noexcept nogil:
    """Writes the mean and the second and third central moments. That of order j is infinite from a rate of 1/j up."""
    cdef WakebyTerms terms = wakeby_terms(law)
    cdef const double* sizes = terms.sizes
    cdef const double* rates = terms.rates
    cdef int i, j, k
    out[0] = out[1] = out[2] = 0
    for i in range(WAKEBY_TERMS):
        out[0] += sizes[i] / (1 - rates[i])
        for j in range(WAKEBY_TERMS):
            out[1] += sizes[i] * sizes[j] * term_covariance(rates[i], rates[j])
            for k in range(WAKEBY_TERMS):
                out[2] += sizes[i] * sizes[j] * sizes[k] * term_coskewness(rates[i], rates[j], rates[k])
    for i in range(3):
        if (i + 1) * max(rates[0], rates[1]) >= 1:
            out[i] = INFINITY


cdef bint solve_wakeby(const double* moments, Law* law) noexcept nogil:
    """Sets alpha to delta from Hosking's equations, and returns whether they make a distribution with a mean.

    beta and minus delta are the roots of a quadratic. The ratios stand for the L-moments, which scales the sizes.
    """
    cdef double t3 = moments[2]
    cdef double t4 = moments[3]
    cdef double t5 = moments[4]
    cdef double[3] n = [3 - 25 * t3 + 32 * t4, -3 + 5 * t3 + 8 * t4, 3 + 5 * t3 + 2 * t4]
    cdef double[3] c = [7 - 85 * t3 + 203 * t4 - 125 * t5,
                        -7 + 25 * t3 + 7 * t4 - 25 * t5,
                        7 + 5 * t3 - 7 * t4 - 5 * t5]
    cdef double square = n[1] * c[2] - n[2] * c[1]
    cdef double middle = -(n[0] * c[2] - n[2] * c[0]) / (2 * square)
    cdef double half_gap = sqrt(middle * middle - (n[0] * c[1] - n[1] * c[0]) / square)
    cdef double beta = middle + half_gap
    cdef double delta = half_gap - middle
    cdef double size = moments[1] / (4 * (beta + delta))
    cdef double alpha = size * (1 + beta) * (2 + beta) * (3 + beta) * ((1 + delta) - (3 - delta) * t3)
    cdef double gamma = -size * (1 - delta) * (2 - delta) * (3 - delta) * ((1 - beta) - (3 + beta) * t3)
    law.shape = alpha
    law.further[0] = beta
    law.further[1] = gamma
    law.further[2] = delta
    return delta < 1 and 0 <= gamma < INFINITY and 0 <= alpha + gamma < INFINITY


cdef int match_wakeby(const double* moments, const Settings* settings, const Axis* axis,
                      Estimate* estimate) noexcept nogil:
    """Sets all five parameters. Where no Wakeby has the L-moments, the generalised Pareto matches the first three."""
    cdef Law* law = &estimate.law
    cdef int status = OK
    cdef double xi, scale
    if not solve_wakeby(moments, law):
        status = OUTSIDE_REGION
        xi = (3 * moments[2] - 1) / (1 + moments[2])
        scale = moments[1] * (1 - xi) * (2 - xi)
        law.shape = 0 if xi > 0 else scale
        law.further[0] = max(-xi, 0)
        law.further[1] = scale if xi > 0 else 0
        law.further[2] = max(xi, 0)
    law.location = moments[0] - law.shape / (1 + law.further[0]) - law.further[1] / (1 - law.further[2])
    return status


cdef Family wakeby_family
wakeby_family.count = 5
wakeby_family.whole_line = True
wakeby_family.has_end = True
wakeby_family.is_multimodal = True
wakeby_family.prepare = wakeby_prepare
wakeby_family.log_density = wakeby_log_density
wakeby_family.log_tails = wakeby_log_tails
wakeby_family.quantiles = wakeby_quantiles
wakeby_family.spread = wakeby_spread
wakeby_family.finest = wakeby_finest
wakeby_family.moments = wakeby_moments
wakeby_family.match_l_moments = match_wakeby
WAKEBY = family_capsule(&wakeby_family)
