"""The rest of fitdistrplus and MASS: each call in R beside its port."""

import inspect
import re
import warnings

import numpy as np
from numpy.testing import assert_allclose

from tests.samples import ROOT
from weibfast import r as ours
from weibfast._inference.classes import turnbull

from .comparison import DEFAULT, EXACT, TIGHT, Comparison
from .inference import printed

TIGHTLY = "custom.optim = tight_optim"
BOXED = "optim.method = 'L-BFGS-B', control = list(factr = 1, ndeps = c(1e-6, 1e-6))"
CLASSES = "data.frame(left = floor(x) + 0.5, right = floor(x) + 1.5)"


def classes(x):
    return {"left": x // 1 + 0.5, "right": x // 1 + 1.5}


def call(r_code, python, tolerance=TIGHT, sample="untied"):
    def check(answer, x):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the estimate lies on the bound")
            found = python(x)
        parts = found if isinstance(found, tuple) else [found]
        assert_allclose(np.hstack([np.ravel(part, "F") for part in parts]), answer["values"], rtol=tolerance)

    return Comparison(r_code, sample, lambda r, x: r(f"list(values = unlist({r_code}))", x=x), check)


def estimation(r_code, python, tolerance=TIGHT):
    """With its value and log-likelihood."""
    code = f"with({r_code}, c(estimate, loglik, 1 + value))"
    return call(code, lambda x: ((e := python(x)).estimate, e.loglik, 1 + e.value), tolerance)


def _estimators():
    yield estimation(f"mledist(x, 'weibull', {TIGHTLY})", lambda x: ours.mledist(x, "weibull"))
    yield estimation(f"mledist({CLASSES}, 'gamma', {TIGHTLY})", lambda x: ours.mledist(classes(x), "gamma"))
    yield estimation(f"mgedist(x, 'lnorm', {TIGHTLY})", lambda x: ours.mgedist(x, "lnorm"))
    yield call("mledist(x, 'weibull')$hessian", lambda x: ours.mledist(x, "weibull").hessian, 10 * DEFAULT)
    for dist in "norm", "exp", "logis":
        yield call(f"mmedist(x, '{dist}')$estimate", lambda x, dist=dist: ours.mmedist(x, dist).estimate, EXACT)
    yield estimation(
        f"mmedist(x, 'weibull', c(1, 3), raw_moment, {TIGHTLY})",
        lambda x: ours.mmedist(x, "weibull", [1, 3], lambda x, order: np.mean(x**order)),
    )
    for qtype in range(1, 10):
        yield estimation(
            f"qmedist(x, 'gamma', c(0.213, 0.8), qtype = {qtype}, {TIGHTLY})",
            lambda x, qtype=qtype: ours.qmedist(x, "gamma", [0.213, 0.8], qtype=qtype),
        )
    yield estimation(
        f"qmedist(x, 'gev', c(0.1, 0.5, 0.9), first_guess(x, 'gev'), {TIGHTLY})",
        lambda x: ours.qmedist(x, "gev", [0.1, 0.5, 0.9]),
    )
    for phidiv, power in ("KL", None), ("J", None), ("R", 0.5), ("R", 2), ("H", 2), ("V", 2):
        yield estimation(
            f"msedist(x, 'weibull', '{phidiv}', {power or 'NULL'}, {TIGHTLY})",
            lambda x, phidiv=phidiv, power=power: ours.msedist(x, "weibull", phidiv, power),
            DEFAULT if phidiv == "V" else TIGHT,  # which is so flat that rounding leaves its minimum loose by 1e-5
        )
    yield call(
        "prefit(x, 'weibull', 'mle', list(shape = 2, scale = 3), lower = 0, upper = Inf)",
        lambda x: ours.prefit(x, "weibull", "mle", {"shape": 2, "scale": 3}, lower=0),
        DEFAULT,
    )
    yield call(
        "detectbound('norm', c(mean = 2, sd = 3), x)", lambda x: ours.detectbound("norm", {"mean": 2, "sd": 3}, x)
    )
    for kind, event in ("interval", (0, 1, 2, 3)), ("left", (0, 1, 1, 0)), ("right", (1, 2, 2, 1)):
        yield call(
            f"lapply(Surv2fitdistcens(x[1:4], x[1:4] + 1, c{event}, '{kind}'), function(e) replace(e, is.na(e), -1))",
            lambda x, kind=kind, event=event: tuple(
                np.nan_to_num(end, nan=-1) for end in ours.Surv2fitdistcens(x[:4], x[:4] + 1, event, kind).values()
            ),
        )


def _arguments():
    for method, extra in ("mle", {}), ("mge", {}), ("mse", {}), ("qme", {"probs": (0.2, 0.7)}):
        given = "".join(f", {name} = c{value}" for name, value in extra.items())
        for side, ends in ("upper", (1.5, 99)), ("lower", (0.1, 7.5)), ("upper", (1.5, 5)):
            start = "list(shape = 1.2, scale = 8)" if side == "lower" else "list(shape = 1.2, scale = 4)"
            yield call(
                f"fitdist(x, 'weibull', '{method}', {start}, {side} = c{ends}, {BOXED}{given})$estimate",
                lambda x, m=method, o={side: ends, **extra}: ours.fitdist(x, "weibull", m, **o).estimate,
                10 * TIGHT,  # R's bounded optimiser has only finite differences
            )
    yield call(
        "fitdist(x, 'gamma', start = list(scale = 1, shape = 2), control = list(reltol = 1e-15))"
        "[c('estimate', 'sd', 'vcov')]",
        lambda x: ((f := ours.fitdist(x, "gamma", start={"scale": 1, "shape": 2})).estimate, f.sd, ours.vcov(f)),
        DEFAULT,
    )
    yield call(
        f"fitdist(x, 'weibull', fix.arg = function(x) list(scale = median(x)), {TIGHTLY})$estimate",
        lambda x: ours.fitdist(x, "weibull", fix_arg=lambda x: {"scale": np.median(x)}).estimate,
    )
    yield call(
        "estimates(x, 'gamma3')$tight^c(1, -1, 1)", lambda x: ours.fitdist(x, "gamma3").estimate, sample="maiduguri11"
    )
    yield call(
        "gofstat(fitdist(x, 'lnorm'), meancount = 17)[c('chisqbreaks', 'chisq')]",
        lambda x: ((g := ours.gofstat(ours.fitdist(x, "lnorm"), meancount=17)).chisqbreaks, g.chisq),
        EXACT,
    )
    yield call(
        "with(fitdistr(x, 'lognormal'), c(estimate, sd, loglik))",
        lambda x: ((f := ours.fitdistr(x, "lognormal")).estimate, f.sd, f.loglik),
        EXACT,
    )
    yield call(
        "c(AIC(fitdistr(x, 'normal')), BIC(fitdistr(x, 'exponential')))",
        lambda x: (ours.AIC(ours.fitdistr(x, "normal")), ours.BIC(ours.fitdistr(x, "exponential"))),
        EXACT,
    )
    yield call(
        f"{{ set.seed(1); quantile(bootdistcens(fitdistcens({CLASSES}, 'weibull'), 200), 0.5)$quantCI }}",
        lambda x: ours.quantile(ours.bootdistcens(ours.fitdistcens(classes(x), "weibull"), 2000, rng=0), 0.5).quantCI,
        0.03,  # four standard errors of a 2.5% point of 200 replicates, as a share of this median
    )
    yield call(
        "1 - summary(survfit(Surv(floor(x), ceiling(x) + seq(x) %% 2, type = 'interval2') ~ 1), times = 3:10)$surv",
        lambda x: np.interp(np.arange(3, 11), *turnbull((x // 1, np.ceil(x) + np.arange(1, 151) % 2, np.ones(150)))),
        10 * DEFAULT,  # survfit stops its iteration early
    )


def _printed_forms():
    def fit(x):
        return ours.fitdist(x, "lnorm")

    def boot(x):
        return ours.bootdistcens(ours.fitdistcens(classes(x), "weibull"), 12, rng=0)

    in_r, boot_in_r = "fitdist(x, 'lnorm')", f"bootdistcens(fitdistcens({CLASSES}, 'weibull'), 12)"
    yield printed("quantile", f"quantile({in_r})", lambda x: ours.quantile(fit(x)), 0)
    yield printed("quantile-values", "quantile(x, type = 6)", lambda x: ours.quantile(x, type=6), 0)
    yield printed("coef", f"coef({in_r})", lambda x: ours.coef(fit(x)), 0)
    yield printed("confint", f"confint({in_r}, level = 0.9)", lambda x: ours.confint(fit(x), level=0.9))
    yield printed("bootdistcens", boot_in_r, boot, None)
    yield printed("summary-bootdistcens", f"summary({boot_in_r})", lambda x: ours.summary(boot(x)), None)
    for side in "two.sided", "less", "greater":
        code = f"quantile({boot_in_r}, c(0.1, 0.5), CI.type = '{side}')"
        yield printed(f"quantile-{side}", code, lambda x, side=side: ours.quantile(boot(x), [0.1, 0.5], side), None)
    for name in "normal", "lognormal", "exponential", "weibull", "gamma", "logistic":
        tolerance = 0 if name.endswith("al") else DEFAULT
        yield printed(
            f"fitdistr-{name}", f"fitdistr(x, '{name}')", lambda x, name=name: ours.fitdistr(x, name), tolerance
        )
    yield printed("logLik", "logLik(fitdistr(x, 'normal'))", lambda x: repr(ours.logLik(ours.fitdistr(x, "normal"))), 0)
    yield printed(
        "descdist-sample",
        "descdist(x - 3, method = 'sample', graph = FALSE)",
        lambda x: ours.descdist(x - 3, method="sample", graph=False),
        0,
    )


def exports():
    """Each export of fitdistrplus and each of its arguments is in a signature, or in the table of docs/r.md."""

    def check(answer, x):
        table = "\n".join(re.findall(r"^\|.*", (ROOT / "docs" / "r.md").read_text(encoding="utf-8"), re.MULTILINE))
        named = set(re.findall(r"`(\w+)", table))
        assert len(answer) > 20
        assert set(answer) - named == set()
        for function in set(answer) & set(ours.__all__):
            taken = inspect.signature(getattr(ours, function)).parameters
            arguments = {name.replace(".", "_") for name in answer[function] if name != "..."}
            assert arguments - set(taken) - named == set(), function

    code = "sapply(ls('package:fitdistrplus'), function(name) names(formals(get(name))), simplify = FALSE)"
    return Comparison("exports", "untied", lambda r, x: r(code), check)


COMPARISONS = [*_estimators(), *_arguments(), *_printed_forms(), exports()]
