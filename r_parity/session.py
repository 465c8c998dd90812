"""A live R session, through rpy2."""

import os
import subprocess
import tempfile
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


def evaluate_with_lmom(code, **variables):
    """Does what `evaluate` does for numbers, in the R with lmom whose Rscript WEIBFAST_LMOM names."""
    lines = ["library(lmom)"]
    lines += [f"{name} <- c({', '.join(map(repr, map(float, values)))})" for name, values in variables.items()]
    lines += [f"found <- {{{code}}}", 'for (name in names(found)) cat(name, sprintf("%.17g", found[[name]]), "\\n")']
    # rpy2 sets variables that would point this R to the libraries of the other.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("R_", "LD_"))}
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "question.R")
        script.write_text("\n".join(lines).replace(", ", ",\n"))
        command = [os.environ["WEIBFAST_LMOM"], script]
        printed = subprocess.run(command, env=environment, capture_output=True, check=True, text=True).stdout
    return {name: list(map(float, numbers)) for name, *numbers in map(str.split, printed.splitlines())}
