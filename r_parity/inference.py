"""gofstat, descdist, bootdist and the printed summaries beside R's."""

import re

import numpy as np
from numpy.testing import assert_allclose

import weibfast as wf
from tests.samples import FAMILIES
from weibfast import r as ours

from .comparison import DEFAULT, EXACT, TIGHT, Comparison

NUMBER = re.compile(r"(?<![\w.-])-?\d+\.?\d*(?![\w%.-])")


def _fit_in_r(fit):
    """R's own fit object, moved to our estimate so that the statistics are at the same parameters."""
    estimate, dist = ", ".join(map(repr, fit.estimate.values())), fit.distname
    return f"f <- fitdist(x, '{dist}', '{fit.method}', first_guess(x, '{dist}')); f$estimate[] <- c({estimate})"


def statistics(sample, dist, method="mle", breaks=None):
    cells = f", chisqbreaks = c{breaks}" if breaks else ""

    def ask(r, x):
        fit = _fit_in_r(ours.fitdist(x, dist, method))
        return r(f"{fit}; g <- gofstat(f{cells}); unclass(g)", x=x)

    def check(answer, x):
        result = ours.gofstat(ours.fitdist(x, dist, method), breaks)
        for name in "ks", "cvm", "ad", "chisq", "chisqdf":
            assert_allclose(list(getattr(result, name).values()), answer[name], rtol=EXACT, err_msg=name)
        assert_allclose(list(result.chisqpvalue.values()), answer["chisqpvalue"], atol=EXACT)
        assert result.chisqbreaks == answer["chisqbreaks"]
        assert_allclose(np.concatenate(list(result.chisqtable.values())), answer["chisqtable"], rtol=EXACT)
        for name in "kstest", "cvmtest", "adtest":
            assert list(getattr(result, name).values()) == answer[name]

    return Comparison(f"gofstat-{dist}-{method}{'-breaks' * bool(breaks)}", sample, ask, check)


def description(sample):
    def check(answer, x):
        result = ours.descdist(x, graph=False)
        for name in "min", "max", "median", "mean", "sd", "skewness", "kurtosis":
            assert_allclose(getattr(result, name), answer[name], rtol=EXACT)

    return Comparison("descdist", sample, lambda r, x: r("unclass(descdist(x, graph = FALSE))", x=x), check)


def resamples(sample, dist):
    """bootdist draws all its values in one call, so the same seed gives them again."""
    code = f"""
        f <- fitdist(x, '{dist}', control = list(reltol = 1e-15))
        set.seed(1); b <- bootdist(f, niter = 12)
        set.seed(1); drawn <- do.call(r{dist}, c(12 * length(x), as.list(f$estimate)))
        list(estimates = unlist(b$estim), drawn = drawn)"""

    def check(answer, x):
        fits = wf.fit_many(np.reshape(answer["drawn"], (12, len(x))), dist)
        assert_allclose(np.concatenate(list(fits.params.values())), answer["estimates"], rtol=TIGHT)

    return Comparison(f"bootdist-{dist}-refits", sample, lambda r, x: r(code, x=x), check)


def intervals(sample, method):
    code = f"set.seed(1); b <- bootdist(fitdist(x, 'weibull'), '{method}', 2001); list(CI = c(t(b$CI)))"

    def check(answer, x):
        result = ours.bootdist(ours.fitdist(x, "weibull"), method, 20_001, rng=0)
        for (name, row), expected in zip(result.CI.items(), np.reshape(answer["CI"], (2, 3)), strict=True):
            # A 2.5% point of 2,001 replicates has a standard error of 0.06 standard deviations.
            assert_allclose(list(row.values()), expected, atol=4 * 0.06 * result.bootstrap.se[name])

    return Comparison(f"bootdist-{method}", sample, lambda r, x: r(code, x=x), check)


def printed(name, r_code, python, tolerance=DEFAULT, sample="maiduguri11"):
    def check(answer, x):
        theirs, mine = ("\n".join(answer["text"]).strip(), str(python(x)).strip())
        assert [NUMBER.sub("#", line).split() for line in mine.splitlines()] == [
            NUMBER.sub("#", line).split() for line in theirs.splitlines()
        ]
        if tolerance == 0:
            assert mine == theirs
        elif tolerance:
            assert_allclose(*(np.array(NUMBER.findall(text), float) for text in (mine, theirs)), rtol=tolerance)

    code = f"list(text = capture.output(print({r_code})))"
    return Comparison(f"printed-{name}", sample, lambda r, x: r(code, x=x), check)


def _printed_forms():
    classes = "data.frame(left = floor(x) + 0.5, right = floor(x) + 1.5)"
    for name, r_code, python, tolerance in [
        ("mle", "fitdist(x, 'weibull')", lambda x: ours.fitdist(x, "weibull"), DEFAULT),
        ("mme", "fitdist(x, 'gamma', 'mme')", lambda x: ours.fitdist(x, "gamma", "mme"), 0),
        ("mge", "fitdist(x, 'lnorm', 'mge')", lambda x: ours.fitdist(x, "lnorm", "mge"), DEFAULT),
        (
            "fixed",
            "fitdist(x, 'weibull', fix.arg = list(shape = 2))",
            lambda x: ours.fitdist(x, "weibull", fix_arg={"shape": 2}),
            DEFAULT,
        ),
        (
            "censored",
            f"fitdistcens({classes}, 'weibull')",
            lambda x: ours.fitdistcens({"left": x // 1 + 0.5, "right": x // 1 + 1.5}, "weibull"),
            DEFAULT,
        ),
        (
            "bootdist",
            "bootdist(fitdist(x, 'weibull'), niter = 20)",
            lambda x: ours.bootdist(ours.fitdist(x, "weibull"), niter=20),
            None,
        ),
    ]:
        yield printed(name, r_code, python, tolerance)
        yield printed(
            f"summary-{name}", f"summary({r_code})", lambda x, python=python: ours.summary(python(x)), tolerance
        )
    yield printed("descdist", "descdist(x, graph = FALSE)", lambda x: ours.descdist(x, graph=False), 0)
    yield printed(
        "gofstat",
        "gofstat(list(fitdist(x, 'gamma', 'mme'), fitdist(x, 'lnorm')))",
        lambda x: ours.gofstat([ours.fitdist(x, "gamma", "mme"), ours.fitdist(x, "lnorm")]),
        0,
    )


COMPARISONS = [
    *(statistics(s, dist) for s in ("maiduguri11", "maiduguri6", "jfk", "buoy", "thesis_part") for dist in FAMILIES),
    *(statistics(s, dist) for s in ("maiduguri11", "maiduguri6", "untied") for dist in ("exp", "norm", "logis")),
    statistics("thesis", "gamma"),
    statistics("jfk", "gamma", "mme"),
    statistics("jfk", "weibull", breaks=(4, 8, 11.5078, 20)),
    *(description(sample) for sample in ("maiduguri11", "jfk", "thesis")),
    *(resamples("maiduguri11", dist) for dist in ("weibull", "lnorm")),
    *(intervals("maiduguri11", method) for method in ("param", "nonparam")),
    *_printed_forms(),
]
