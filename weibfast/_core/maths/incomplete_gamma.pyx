"""Logs of the incomplete gamma ratios at x = a e^s, with derivatives. SciPy has neither the logs nor those by a."""

from libc.math cimport INFINITY, exp, fabs, log, sqrt

from .jets cimport complement
from .normal cimport normal_log_tails

# The normal score is sqrt(a) (c0(s) + c1(s)/a + c2(s)/a^2 + c3(s)/a^3). With eta^2/2 = e^s - 1 - s and ' for d/d eta:
# c0 = eta, c1 = ln((e^s - 1)/eta)/eta, c2 = (c1' - c1^2/2 + 1/12)/eta and c3 = (c2' - c1'^2/2 - c1 c2)/eta.
# These are their Taylor series in s, which are exact to rounding for a >= 1000 and |s| <= 1/4.
cdef double[4][12] SCORE_SERIES = [
    [0, 1, 0.16666666666666666, 0.027777777777777776, 0.003703703703703704, 0.00038580246913580245,
     3.123162845385068e-05, 2.020870076425632e-06, 1.224769743288262e-07, 8.930612711476909e-09,
     6.275913983389978e-10, 1.4022160410722694e-11],
    [0.3333333333333333, -0.027777777777777776, -0.005246913580246914, 0.00010288065843621399,
     0.00011022927689594356, 4.062152981906068e-06, -1.983446556491824e-06, -1.5990049426263417e-07,
     3.269288689289451e-08, 0, 0, 0],
    [0.008024691358024692, 0.0030606995884773663, -0.0009694052518126593, -0.00014277413068565332,
     4.1274740348814425e-05, 5.995418000304831e-06, -1.426248203487763e-06, 0, 0, 0, 0, 0],
    [-0.0037906623554771705, 0.0014685465521370872, 0.00016397058556695044, -0.0001324977833179708,
     0, 0, 0, 0, 0, 0, 0, 0]]


cdef void gamma_normal_score(double a, double s, Jet* z) noexcept nogil:
    cdef double factor = sqrt(a), power = 0.5, value, first, second
    cdef int order, j
    z[0] = Jet(0, 0, 0, 0, 0, 0)
    for order in range(4):
        value = first = second = 0
        for j in range(11, -1, -1):
            second = second * s + 2 * first
            first = first * s + value
            value = value * s + SCORE_SERIES[order][j]
        z.value += factor * value
        z.m -= factor * first
        z.k += power * factor * value
        z.mm += factor * second
        z.mk -= power * factor * first
        z.kk += power * power * factor * value
        factor /= a
        power -= 1


cdef void log_series(double a, double x, Jet* out) noexcept nogil:
    """ln(P / density) = ln sum_j x^j / (a (a + 1) .. (a + j)), with its derivatives by ln a at a fixed s."""
    cdef double term = 1, first = -1, second = 0, j = 0, inverse
    cdef double total = 1, total_first = -1, total_second = 1
    while term * (1 + first * first) > 1e-17 * total:
        j += 1
        inverse = 1 / (a + j)
        term *= x * inverse
        first += j * inverse
        second -= a * j * inverse * inverse
        total += term
        total_first += term * first
        total_second += term * (first * first + second)
    out.value = log(total / a)
    out.k = total_first / total
    out.kk = total_second / total - out.k * out.k


cdef void log_fraction(double a, double x, Jet* out) noexcept nogil:
    """The same for Q, by Legendre's fraction 1/(x + 1 - a + 1 (a - 1)/(x + 3 - a + 2 (a - 2)/..)).

    Lentz's method finds its length, and it is then evaluated from the far end with its derivatives.
    """
    cdef double gap = x - a, c = gap + 1, d = 0
    cdef int j, length = 0
    while length < 1000:
        length += 1
        d = 1 / (gap + 2 * length + 1 + length * (a - length) * d)
        c = gap + 2 * length + 1 + length * (a - length) / c
        # At a whole a the fraction ends early but its derivatives go on, so c and d must not end it.
        if length > a - 1 and length < 4 + 170 / x:
            continue
        if not fabs(c * d - 1) > 1e-15:
            break
    length += 4
    cdef double f = gap + 2 * length + 1, first = gap, second = gap, inverse, ratio, ratio_first
    for j in range(length, 0, -1):
        inverse = 1 / f
        ratio = j * (a - j) * inverse
        ratio_first = (j * a - ratio * first) * inverse
        second = gap + (j * a - 2 * ratio_first * first - ratio * second) * inverse
        first = gap + ratio_first
        f = gap + 2 * j - 1 + ratio
    out.value = -log(f)
    out.k = -first / f
    out.kk = out.k * out.k - second / f


cdef void gamma_log_tails(double a, double s, const Jet* log_density, Jet* lower, Jet* upper) noexcept nogil:
    cdef Jet ratio
    if a >= 1000 and fabs(s) <= 0.25:
        gamma_normal_score(a, s, &ratio)
        normal_log_tails(&ratio, lower, upper)
        return
    cdef double x = a * exp(s)
    cdef bint is_lower = x < a + 1 + 4 * min(a, 1)
    if x == INFINITY:
        lower[0], upper[0] = Jet(0, 0, 0, 0, 0, 0), log_density[0]
        return
    if is_lower:
        log_series(a, x, &ratio)
    else:
        log_fraction(a, x, &ratio)
    # Raising the location moves density out of the lower tail, which gives the derivatives by m.
    cdef double m = -exp(-ratio.value) if is_lower else exp(-ratio.value)
    cdef Jet direct = Jet(log_density.value + ratio.value, m, log_density.k + ratio.k,
                          m * (log_density.m - m), -m * ratio.k, log_density.kk + ratio.kk)
    lower[0] = direct if is_lower else complement(&direct)
    upper[0] = complement(&direct) if is_lower else direct
