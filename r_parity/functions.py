"""The d, p and q functions and the tests of significance, beside R's."""

import warnings

import numpy as np
from numpy.testing import assert_allclose

from weibfast import r as ours

from .comparison import DEFAULT, EXACT, TIGHT, Comparison
from .inference import printed

POSITIVE = [-1, 0, 1e-100, 1e-9, 0.3, 2, 9, 40, 300, 1e5, np.inf]
ANY = [-np.inf, -1e4, -40, -3, 0, 0.7, 9, 60, 1e4, np.inf]
SHARES = [0, 1e-300, 1e-20, 1e-4, 0.3, 0.5, 0.99, 1 - 1e-12, 1]
# Beyond these R's own qnorm and qgamma are off; tests/r goes further, with mpmath.
LOGS = [-np.inf, -700, -40, -1, -0.2, -1e-9, -1e-20, 0]
LAWS = [
    ("weibull", {"shape": 2.2, "scale": 8}, POSITIVE),
    ("weibull", {"shape": 0.7}, POSITIVE),
    ("gamma", {"shape": 3.5, "rate": 0.4}, POSITIVE),
    ("gamma", {"shape": 1, "scale": 3}, POSITIVE),
    ("lnorm", {"meanlog": 1, "sdlog": 0.6}, POSITIVE),
    ("exp", {"rate": 0.3}, POSITIVE),
    ("norm", {"mean": 2, "sd": 3}, ANY),
    ("logis", {"location": -1, "scale": 2}, ANY),
]
# These packages, and R's formulae for the laws that none has, lose the far tails.
NEAR_LAWS = [
    ("llogis", {"shape": 3, "rate": 0.2}),
    ("gumbel", {"loc": 4, "scale": 2}),
    ("gev", {"loc": 4, "scale": 2, "shape": -0.2}),
    ("gev", {"loc": 4, "scale": 2, "shape": 0.3}),
    ("gpd", {"loc": 0.2, "scale": 4, "shape": 0.2}),
    ("gpd", {"loc": 0.2, "scale": 6, "shape": -0.2}),
    ("burr", {"shape1": 2, "shape2": 3, "rate": 0.2}),
    ("nakagami", {"shape": 1.3, "scale": 60}),
    ("rayleigh", {"scale": 6}),
    ("gengamma", {"mu": 1.5, "sigma": 0.5, "Q": 0.8}),
    ("weibull_mixture", {"weight": 0.3, "shape1": 3, "scale1": 9, "shape2": 2, "scale2": 4}),
]


def _in_r(arguments):
    return ", ".join(
        f"{name.replace('_t', '.t').replace('_p', '.p')} = {str(value).upper()}" for name, value in arguments.items()
    )


def function(name, parameters, points, **flags):
    arguments = {**parameters, **flags}

    def check(answer, x):
        found = getattr(ours, name)(points, **arguments)
        # R's gamma quantile is good to about 1e-8.
        assert_allclose(found, answer["values"], rtol=TIGHT if name == "qgamma" else EXACT, atol=1e-305)

    code = f"list(values = {name}(points, {_in_r(arguments)}))"
    return Comparison(f"{name}({_in_r(arguments)})", "untied", lambda r, x: r(code, points=points), check)


def _functions():
    for name, parameters, points in LAWS:
        for log in False, True:
            yield function(f"d{name}", parameters, points, log=log)
            for lower in True, False:
                yield function(f"p{name}", parameters, points, lower_tail=lower, log_p=log)
                yield function(f"q{name}", parameters, LOGS if log else SHARES, lower_tail=lower, log_p=log)
    for name, parameters in NEAR_LAWS:
        yield from (function(letter + name, parameters, [0.5, 3, 8, 13]) for letter in "dp")
        if name not in ("gengamma", "weibull_mixture"):
            yield function(f"q{name}", parameters, [0.01, 0.5, 0.9])


def significance(name, sample, r_code, python, tolerance=EXACT):
    def check(answer, x):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "ties should not be present")
            result = python(x)
        assert_allclose(result.statistic, answer["statistic"], rtol=EXACT)
        assert_allclose(result.p_value, answer["p"], atol=tolerance, rtol=0)
        assert result.method.split() == " ".join(answer["method"]).split()

    code = f"with({r_code}, list(statistic = statistic, p = p.value, method = method))"
    return Comparison(name, sample, lambda r, x: r(code, x=x), check)


def _tests():
    # R sums the limiting law of the two-sided statistic to about 1e-4 only.
    for side, rough in ("two.sided", 1e-4), ("less", EXACT), ("greater", EXACT):
        for n, tolerance in (20, EXACT), (99, EXACT), (150, rough):
            yield significance(
                f"ks-{side}-{n}",
                "untied",
                f"ks.test(x[1:{n}], 'pweibull', 2, scale = 6.4, alternative = '{side}')",
                lambda x, side=side, n=n: ours.ks_test(x[:n], "pweibull", 2, scale=6.4, alternative=side),
                tolerance,
            )
        for sample, n, tolerance in ("untied", 30, EXACT), ("jfk", 40, EXACT), ("jfk", 200, rough):
            if (side, sample, n) == ("less", "jfk", 40):
                continue  # on ties R 4.2 takes the law of the other side; tests/r counts the permutations
            yield significance(
                f"ks-two-{side}-{n}",
                sample,
                f"ks.test(x[1:{n}], x[{n + 1}:{3 * n}], alternative = '{side}')",
                lambda x, side=side, n=n: ours.ks_test(x[:n], x[n : 3 * n], alternative=side),
                tolerance,
            )
    for n, scale in (8, 6), (30, 6.6), (150, 6.8), (150, 6.3), (150, 5.5), (150, 4):
        yield significance(
            f"ad-{n}-{scale}",
            "untied",
            f"goftest::ad.test(x[1:{n}], 'pweibull', shape = 2, scale = {scale})",
            lambda x, n=n, scale=scale: ours.ad_test(x[:n], "pweibull", shape=2, scale=scale),
        )
    for law in "pgamma", "plnorm", "pnorm", "pexp", "plogis":
        code = f"goftest::ad.test(x[1:10] / 3, '{law}', 1)"
        yield significance(f"ad-{law}", "untied", code, lambda x, law=law: ours.ad_test(x[:10] / 3, law, 1))
    yield printed("ks", "ks.test(x, 'pweibull', 2, 6)", lambda x: ours.ks_test(x, "pweibull", 2, 6), DEFAULT, "untied")
    yield printed("ks-tiny", "ks.test(x, 'pnorm')", lambda x: ours.ks_test(x, "pnorm"), 0, "untied")
    yield printed("ad", "goftest::ad.test(x, 'pweibull', 3, 3)", lambda x: ours.ad_test(x, "pweibull", 3, 3), 0)


COMPARISONS = [*_functions(), *_tests()]
