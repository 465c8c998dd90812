"""The whole analyses under examples/from_r, each run in R and in Python."""

import runpy
import warnings

import matplotlib.pyplot as plt
from numpy.testing import assert_allclose

from tests.samples import ROOT

from .comparison import DEFAULT, Comparison


def analysis(path):
    def ask(r, x):
        run = f"capture.output(source('{path.as_posix()}', local = TRUE))"
        return r(f"setwd('{ROOT.as_posix()}'); {run}; list(results = results)")

    def check(answer, x):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "ties should not be present")
            results = runpy.run_path(str(path.with_suffix(".py")))["results"]
        plt.close("all")
        assert_allclose(results, answer["results"], rtol=DEFAULT)

    return Comparison(f"analysis-{path.stem}", "untied", ask, check)


COMPARISONS = [analysis(path) for path in sorted((ROOT / "examples" / "from_r").glob("*.R"))]
