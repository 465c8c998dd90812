"""Data and combinations that several test files use."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.special import ndtr

from weibfast import datasets

ROOT = Path(__file__).parent.parent
B = [1.8, 2.9, 3.6, 4.4, 5.1, 5.9, 6.8, 7.7, 9.2, 11.6]
LEFT_SKEWED = [1.0, 5.5, 7.2, 8.1, 8.6, 8.9, 9.2, 9.4, 9.6, 9.9]
J_SHAPED = [0.51, 0.53, 0.6, 0.7, 0.9, 1.3, 2.1, 3.4, 5.8, 9.9]
KNOT = 1852 / 3600

FAMILIES = ["weibull", "rayleigh", "gamma", "lnorm"]
DISTANCES = ["AD", "ADR", "ADL", "AD2", "AD2R", "AD2L", "CvM", "KS"]
CLASS_METHODS = ["modified_mle", "graphical", "wasp"]
WEIBULL_METHODS = ["lsm", "wlsm", "empirical", "lysen", "power_density", "energy_pattern", *CLASS_METHODS]
MODELS = [
    *((dist, {"method": method}) for dist in FAMILIES for method in ("mle", "mme", "qme")),
    *((dist, {"method": "mge", "distance": distance}) for dist in FAMILIES for distance in DISTANCES),
    *(("weibull", {"method": method}) for method in WEIBULL_METHODS),
    *(("rayleigh", {"method": method}) for method in ("lsm", "wlsm")),
]
MODEL_IDS = ["-".join([dist, *options.values()]) for dist, options in MODELS]
# Those beyond release 1.0, whose guard runs through MODELS. The mixture needs samples of its own.
FURTHER_FAMILIES = ["exp", "llogis", "gengamma", "norm", "logis", "gumbel", "gev"]
FURTHER_MODELS = [
    *((dist, {"method": method}) for dist in FAMILIES for method in ("lmom", "mse")),
    *((dist, {"method": method}) for dist in FURTHER_FAMILIES for method in ("mle", "mge", "lmom", "mse")),
    *((dist, {"method": method}) for dist in ("exp", "llogis", "logis", "gumbel") for method in ("mme", "qme")),
]
EVERY_MODEL = MODELS + FURTHER_MODELS
EVERY_MODEL_IDS = ["-".join([dist, *options.values()]) for dist, options in EVERY_MODEL]


def maiduguri(month):
    data = datasets.maiduguri()
    return data["speed"][data["month"] == month]


def airport(station):
    data = datasets.nycflights13()
    return data["speed"][(data["station"] == station) & (data["speed"] < 200)]


def airport_knots(x):
    """Whole numbers, with anything under 3 written as 0."""
    return np.where(x < 2.5, 0, np.round(x))


def correlated_year(rng, correlation, n=8760):
    """Weibull(2, 8) values from a normal autoregression."""
    from scipy.signal import lfilter

    shocks = rng.normal(size=n) * np.sqrt(1 - correlation**2)
    shocks[0] = rng.normal()
    return 8 * np.sqrt(-np.log(ndtr(-lfilter([1], [1, -correlation], shocks))))


def table(name):
    with (ROOT / "tests" / "data" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def values(fit):
    return np.array(list(fit.params.values()))


def run_python(*arguments, check=True, cwd=ROOT, **environment):
    """The standard output of a new interpreter, or with check=False the finished process."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], env=os.environ | environment, cwd=cwd, capture_output=True, text=True
    )
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done.stdout if check else done
