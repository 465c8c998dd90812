"""Slow, obvious twins of the estimators, written from the formulae with mpmath, NumPy and SciPy."""

import mpmath as mp
import numpy as np
from scipy import integrate, optimize, special, stats


class Mixture:
    def __init__(self, weight, shape1, scale1, shape2, scale2, threshold=0):
        self.weights = weight, 1 - weight
        self.parts = stats.weibull_min(shape1, threshold, scale1), stats.weibull_min(shape2, threshold, scale2)

    def __getattr__(self, name):
        """pdf, cdf, sf and moment are linear in the parts."""
        if name.startswith("log"):
            return lambda x: np.log(getattr(self, name[3:])(x))
        return lambda x: sum(w * getattr(part, name)(x) for w, part in zip(self.weights, self.parts, strict=True))

    def median(self):
        return root(lambda x: self.cdf(x) - 0.5)


def law(dist, params):
    p = dict(params)
    shift = p.get("threshold", 0)
    if dist == "norm":
        return stats.norm(p["mean"], p["sd"])
    if dist in ("logis", "gumbel"):
        return (stats.logistic if dist == "logis" else stats.gumbel_r)(*p.values())
    if dist == "exp":
        return stats.expon(shift, 1 / p["rate"])
    if dist == "llogis":
        return stats.fisk(p["shape"], shift, p["scale"])
    if dist == "gengamma":
        q, sigma = p["Q"], p["sigma"]
        return stats.gengamma(q**-2, q / sigma, shift, np.exp(p["mu"]) * (q * q) ** (sigma / q))
    if dist == "weibull_mixture":
        return Mixture(*p.values())
    if dist == "gev":
        return stats.genextreme(-p["shape"], p["loc"], p["scale"])
    if dist == "gamma":
        return stats.gamma(p["shape"], shift, 1 / p["rate"])
    if dist == "lnorm":
        return stats.lognorm(p["sdlog"], shift, np.exp(p["meanlog"]))
    return stats.weibull_min(p.get("shape", 2), shift, p["scale"])


def root(function, low=1e-2, high=1e3):
    return optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-15, maxiter=500)


def weibull_mle(x, weights=None):
    """Shape and scale, by a bracketed root in extended precision."""
    x = np.asarray(x, np.longdouble)
    w = np.ones(len(x)) if weights is None else np.asarray(weights, np.longdouble)
    x, w = x[w > 0], w[w > 0]
    logs = np.log(x / x.max())

    def score(log_shape):
        shape = np.exp(np.longdouble(log_shape))
        tilted = w * np.exp(shape * logs)
        return float(shape * (tilted @ logs / tilted.sum() - w @ logs / w.sum()) - 1)

    shape = np.exp(optimize.brentq(score, -12, 45, xtol=1e-15, rtol=1e-15))
    return shape, float(x.max() * (w @ np.exp(shape * logs) / w.sum()) ** (1 / shape))


def gamma_mle(x):
    with mp.workdps(60):
        x = [mp.mpf(float(value)) for value in x]
        mean = mp.fsum(x) / len(x)
        excess = mp.log(mean) - mp.fsum(map(mp.log, x)) / len(x)
        shape = mp.findroot(lambda a: mp.log(a) - mp.digamma(a) - excess, (0.4 / excess, 1 / excess), "anderson")
        return float(shape), float(shape / mean)


def g(j, shape):
    return special.gamma(1 + j / shape)


def weibull_rule(x, method):
    x = np.asarray(x)
    mean, pattern = x.mean(), np.mean(x**3) / x.mean() ** 3
    shape = {
        "mme": lambda: root(lambda k: g(2, k) / g(1, k) ** 2 - np.mean(x**2) / mean**2, 0.05),
        "energy_pattern": lambda: root(lambda k: g(3, k) / g(1, k) ** 3 - pattern, 0.05),
        "empirical": lambda: (mean / x.std(ddof=1)) ** 1.086,
        "lysen": lambda: (mean / x.std(ddof=1)) ** 1.086,
        "power_density": lambda: 1 + 3.69 / pattern**2,
    }[method]()
    return shape, mean * (0.568 + 0.433 / shape) ** (-1 / shape) if method == "lysen" else mean / g(1, shape)


def rank_regression(x, weighted, positions="mean", shape=None):
    logs, n = np.log(np.sort(x)), len(x)
    i = np.arange(1, n + 1)
    p = {"mean": i / (n + 1), "median": (i - 0.3) / (n + 0.4), "hazen": (i - 0.5) / n}[positions]
    y = np.log(-np.log1p(-p))
    w = ((1 - p) * np.log1p(-p)) ** 2 if weighted else np.ones(n)
    shape = shape or np.polyfit(logs, y, 1, w=np.sqrt(w))[0]
    return shape, np.exp(np.average(logs, weights=w) - np.average(y, weights=w) / shape)


def on_classes(edges, counts, method):
    edges, share = np.asarray(edges, float), np.asarray(counts) / np.sum(counts)
    centres, cumulative = (edges[1:] + edges[:-1]) / 2, np.cumsum(counts) / np.sum(counts)
    if method == "modified_mle":
        return weibull_mle(centres, share)
    if method == "graphical":
        used = (cumulative > 0) & (cumulative < 1 - 1e-12)
        slope, intercept = np.polyfit(np.log(edges[1:][used]), np.log(-np.log1p(-cumulative[used])), 1)
        return slope, np.exp(-intercept / slope)
    m1, m3 = share @ centres, share @ centres**3
    above = 1 - np.interp(m1, edges, np.append(0, cumulative))
    shape = root(lambda k: np.exp(-((m1 / (m3 / g(3, k)) ** (1 / 3)) ** k)) - above, 0.2, 30)
    return shape, (m3 / g(3, shape)) ** (1 / 3)


def distance(name, frozen, x):
    x, n = np.sort(x), len(x)
    i = np.arange(1, n + 1, dtype=np.longdouble)
    a, b = 2 * i - 1, 2 * n + 1 - 2 * i
    lu, lv = frozen.logcdf(x).astype(np.longdouble), frozen.logsf(x).astype(np.longdouble)
    u = np.exp(lu)
    formulae = {
        "CvM": lambda: 1 / (12 * n) + np.sum((u - a / (2 * n)) ** 2),
        "KS": lambda: max(np.max(i / n - u), np.max(u - (i - 1) / n)),
        "AD": lambda: -n - np.sum(a * lu + b * lv) / n,
        "ADR": lambda: n / 2 - 2 * u.sum() - np.sum(b * lv) / n,
        "ADL": lambda: -1.5 * n + 2 * u.sum() - np.sum(a * lu) / n,
        "AD2R": lambda: 2 * lv.sum() + np.sum(b * np.exp(-lv)) / n,
        "AD2L": lambda: 2 * lu.sum() + np.sum(a * np.exp(-lu)) / n,
        "AD2": lambda: formulae["AD2R"]() + formulae["AD2L"](),
    }
    return float(formulae[name]())


def interval_loglik(frozen, left, right, weights=1):
    left, right = np.asarray(left, float), np.asarray(right, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        mass = np.where(
            left > frozen.median(), frozen.sf(left) - frozen.sf(right), frozen.cdf(right) - frozen.cdf(left)
        )
        return np.sum(weights * np.where(left == right, frozen.logpdf(left), np.log(mass)))


def derivatives(function, point, steps):
    """The gradient and Hessian, by central differences with Richardson's extrapolation."""

    def at(size):
        moves = np.diag(steps * size)
        gradient = [function(point + a) - function(point - a) for a in moves]
        corners = ((1, 1), (1, -1), (-1, 1), (-1, -1))
        hessian = [[sum(s * t * function(point + s * a + t * b) for s, t in corners) for b in moves] for a in moves]
        return np.array(gradient) / (2 * steps * size), np.array(hessian) / (4 * np.outer(steps, steps) * size**2)

    return tuple((4 * fine - coarse) / 3 for fine, coarse in zip(at(0.5), at(1), strict=True))


def assert_minimum(fit, objective, names=None, step=1e-3, tolerance=1e-7):
    """Newton's step on the twin's objective goes nowhere from the fit. Returns the twin's Hessian."""
    names = list(names or fit.params)
    point = np.array([fit.params[name] for name in names])
    free_of_units = {"meanlog", "shape"} if fit.dist == "gev" else {"meanlog", "mu", "Q"}
    places = ("threshold", "mean", "loc", "location")
    sizes = np.array(
        [fit.std() if name in places else 1 if name in free_of_units else fit.params[name] for name in names]
    )
    gradient, hessian = derivatives(
        lambda p: objective(law(fit.dist, {**fit.params, **dict(zip(names, p, strict=True))})), point, step * sizes
    )
    assert np.all(np.linalg.eigvalsh(hessian) > 0)
    np.testing.assert_allclose(np.linalg.solve(hessian, gradient) / sizes, 0, atol=tolerance)
    return hessian


def l_moments(x):
    """By Hosking's probability-weighted moments: the first two, and the third over the second."""
    x, n = np.sort(x), len(x)
    below = np.arange(n)
    b0, b1, b2 = x.mean(), np.mean(x * below / (n - 1)), np.mean(x * below * (below - 1) / ((n - 1) * (n - 2)))
    return b0, 2 * b1 - b0, (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)


def law_l_moments(frozen):
    def against(polynomial):
        return integrate.quad(lambda p: frozen.ppf(p) * polynomial(p), 0, 1, epsabs=1e-11, epsrel=1e-11, limit=200)[0]

    second = against(lambda p: 2 * p - 1)
    return frozen.mean(), second, against(lambda p: 6 * p * p - 6 * p + 1) / second


def mean_log_spacing(frozen, x):
    """A tie counts by its density."""
    levels, counts = np.unique(x, return_counts=True)
    gaps = interval_loglik(frozen, [-np.inf, *levels], [*levels, np.inf])
    return (gaps + (counts - 1) @ frozen.logpdf(levels)) / (len(x) + 1)


def class_probabilities(edges, shape, scale):
    return -np.diff(stats.weibull_min.sf(edges, shape, scale=scale))


def on_histogram(edges, counts, method, mean_cube=None):
    """Minimises the method's sum over the classes with a general optimiser."""
    edges, share = np.asarray(edges, float), np.asarray(counts) / np.sum(counts)

    def weibull(logs):
        shape = np.exp(logs[0])
        return shape, (mean_cube / g(3, shape)) ** (1 / 3) if method == "equivalent_energy" else np.exp(logs[1])

    def residuals(logs):
        fitted = class_probabilities(edges, *weibull(logs))
        return (share - fitted) / (np.sqrt(fitted) if method == "chisq" else 1)

    start = np.log([2, share @ edges[1:]])[: 1 if method == "equivalent_energy" else 2]
    return weibull(optimize.least_squares(residuals, start, "3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15).x)


def from_log_spread(x, method):
    if method == "log_moments":
        shape = np.pi / (6**0.5 * np.log(x).std(ddof=1))
        return shape, np.exp(np.log(x).mean() + np.euler_gamma / shape)
    low, median, high = np.quantile(x, [0.25, 0.5, 0.75])
    shape = np.log(np.log(0.25) / np.log(0.75)) / np.log(high / low)
    return shape, median / np.log(2) ** (1 / shape)


def sample_l_moments(x, count):
    """Returns the first L-moments, from the unbiased probability-weighted moments."""
    n = len(x)
    weighted = [np.mean(np.sort(x) * special.comb(np.arange(n), j) / special.comb(n - 1, j)) for j in range(count)]
    return [
        sum((-1) ** (r - j) * special.comb(r, j) * special.comb(r + j, j) * weighted[j] for j in range(r + 1))
        for r in range(count)
    ]
