"""A live R session, through rpy2."""

from functools import cache
from pathlib import Path

import numpy as np

from weibfast.r._session import OPTIMISERS


@cache
def _r():
    from rpy2 import robjects

    robjects.r("options(warn = -1); pdf(NULL)")
    robjects.r.source(str(OPTIMISERS))
    robjects.r.source(str(Path(__file__).with_name("helpers.R")))
    return robjects


def evaluate(code, **variables):
    """Runs R code that gives a named list, in an environment of its own, and returns it as a dict of lists."""
    robjects = _r()
    environment = robjects.r["new.env"](parent=robjects.globalenv)
    for name, values in variables.items():
        environment[name] = robjects.FloatVector(np.asarray(values, float))
    result = robjects.r["eval"](robjects.r["parse"](text=code), envir=environment)
    return {
        name: list(values) if isinstance(values, robjects.StrVector) else list(robjects.r["as.double"](values))
        for name, values in zip(result.names, result, strict=True)
    }


def versions():
    return evaluate("list(R = R.version.string, fitdistrplus = as.character(packageVersion('fitdistrplus')))")
