"""Running a program in a live R, through rpy2."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from os import environ
from pathlib import Path
from typing import Any

from ._script import Program, listed

INSTALL = (
    "install R and its package fitdistrplus (on Debian: apt-get install r-base-dev r-cran-fitdistrplus), and then "
    "weibfast's 'r' extra: pip install \".[r]\" in weibfast's source folder. "
    "Or take fit_script (--script) to a machine that has R"
)
LIBRARY_PATH = "LD_LIBRARY_PATH"
OPTIMISERS = Path(__file__).with_name("optimisers.R")
# fitdistrplus looks for a distribution's functions on the search path, so they are attached for the time of the call.
COMPARISON = """
function(code, data, ours, steps) {
  place <- attach(data, name = "weibfast", warn.conflicts = FALSE)
  on.exit(detach("weibfast"))
  own <- new.env(parent = globalenv())
  eval(parse(text = code), own)
  list2env(as.list(own), place)
  list2env(data, own)
  found <- list(R = paste(R.version$major, R.version$minor, sep = "."),
                fitdistrplus = as.character(packageVersion("fitdistrplus")))
  summarise <- function(fit, usual = fit) {
    # gofstat refuses a fit by spacings from a custom optimiser, so it gets the usual fit with this one's estimate.
    usual$estimate[] <- fit$estimate[names(usual$estimate)]
    judged <- tryCatch(gofstat(usual), error = function(e) NULL)
    errors <- if (length(fit$sd) == length(ours)) setNames(fit$sd, names(fit$estimate))[names(ours)] else NA
    c(fit$estimate[names(ours)], rep_len(errors, length(ours)), own$objective_at(fit$estimate, own$fitter), fit$loglik,
      fit$aic, if (is.null(judged)) rep(NA, 3) else c(judged$ks, judged$cvm, judged$ad))
  }
  capture.output(suppressWarnings(tryCatch({
    found$at_ours <- own$objective_at(ours, own$fitter)
    begun <- Sys.time()
    fit <- own$fitter()
    found$seconds <- as.numeric(Sys.time() - begun, units = "secs")
    found$default <- summarise(fit)
    try(found$same_estimate <- summarise(own$fit_at(ours, steps, own$fitter), fit), silent = TRUE)
    found$tight <- summarise(own$tightened(fit, own$fitter), fit)
  }, error = function(e) found$error <<- conditionMessage(e))))
  found
}
"""


@contextmanager
def _same_library_path() -> Iterator[None]:
    """Undoes the change that rpy2 makes to the path of libraries.

    With R's path, a child process of this Python can load the library of another Python, and fail.
    """
    before = environ.get(LIBRARY_PATH)
    try:
        yield
    finally:
        if before is None:
            environ.pop(LIBRARY_PATH, None)
        else:
            environ[LIBRARY_PATH] = before


def _objects() -> Any:
    """Returns rpy2's `robjects` with fitdistrplus loaded, or says what must be installed."""
    if not (shutil.which("R") or environ.get("R_HOME")):
        raise ImportError(f"validation needs R, which was not found; {INSTALL}")
    try:
        with _same_library_path():
            objects = import_module("rpy2.robjects")
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"validation needs rpy2; {INSTALL}", name=error.name) from error
    except Exception as error:  # rpy2 fails in many ways on an R that it does not suit
        raise ImportError(f"rpy2 cannot load this R ({error}); R before 4.5 needs rpy2 3.5.17; {INSTALL}") from error
    if not objects.r("isTRUE(suppressMessages(suppressWarnings(require(fitdistrplus, quietly = TRUE))))")[0]:
        raise ImportError('validation needs R\'s package fitdistrplus; in R, run install.packages("fitdistrplus")')
    return objects


def run_in_r(program: Program, ours: Mapping[str, float], steps: Mapping[str, float]) -> dict[str, list[Any]]:
    """Returns the list that COMPARISON makes in R.

    `ours` is weibfast's estimate. R takes the curvature there over `steps`.
    """
    objects = _objects()
    with objects.default_converter.context():
        data = objects.ListVector({name: objects.FloatVector(values) for name, values in program.data.items()})
        code = f"{OPTIMISERS.read_text()}\n{program.code}"
        named_steps = objects.FloatVector(list(steps.values()))
        named_steps.names = list(steps)
        found = objects.r(COMPARISON)(code, data, objects.r(f"unlist({listed(ours)})"), named_steps)
        return {
            name: list(values if isinstance(values, objects.StrVector) else objects.r["as.double"](values))
            for name, values in zip(found.names, found, strict=True)
        }
