"""What weibfast is measured beside."""

import os
import subprocess
from collections import deque
from pathlib import Path

import numpy as np
from scipy import stats

from .workloads import folder


def numpy_newton(x):
    """The Weibull shape of each row by Newton's method on the profile score: the fastest way in plain NumPy."""
    d = np.log(x, dtype=np.float64)
    d -= d.mean(axis=-1, keepdims=True)
    shape = np.pi / np.sqrt(6) / d.std(axis=-1)
    dot = np.dot if d.ndim == 1 else lambda a, b: np.einsum("ij,ij->i", a, b)
    change = np.inf
    while change > 1e-10:
        tilted = np.exp(shape[..., None] * d)
        total = tilted.sum(axis=-1)
        tilted *= d
        first, second = tilted.sum(axis=-1) / total, dot(tilted, d) / total
        step = (1 / shape - first) / (second - first * first + shape**-2)
        shape, change = shape + step, np.abs(step / shape).max()
    return shape


def scipy_weibull(x):
    return stats.weibull_min.fit(x, floc=0)


def r(code, x):
    """A call that runs R code on x, or None where R or rpy2 is missing."""
    from r_parity import session

    try:
        session.versions()
    except ImportError:
        return None
    return lambda: session.evaluate(f"{code}; list(done = 1)", x=x)


RFAST_PROGRAM = """
suppressMessages(library(Rfast))
x <- matrix(readBin("{path}", "double", {size}), {length})
requests <- file("stdin", "r")
while (length(readLines(requests, 1))) {{ cat(colweibull.mle(x)[1, "shape"], "\\n"); flush(stdout()) }}
"""


def rfast(rows):
    """A call that fits the rows with Rfast in an R of its own, or None if WEIBFAST_RFAST names no Rscript."""
    if not os.environ.get("WEIBFAST_RFAST"):
        return None
    path = Path(folder().name, "rows.bin")
    rows.tofile(path)
    program = path.with_name("rfast.R")
    program.write_text(RFAST_PROGRAM.format(path=path, size=rows.size, length=rows.shape[1]))
    # rpy2 sets variables that would send this R to the libraries of the other.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("R_", "LD_"))}
    command = [os.environ["WEIBFAST_RFAST"], program]
    session = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment)

    def call():
        print(file=session.stdin, flush=True)
        return float(session.stdout.readline())

    np.testing.assert_allclose(call(), numpy_newton(rows[0]), rtol=1e-6)
    return call


def each(function, rows):
    """Results are dropped at once, or a peer that returns arrays would pay for fresh memory."""
    return lambda: deque(map(function, rows), maxlen=0)
