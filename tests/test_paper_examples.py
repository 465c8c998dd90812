"""The scripts that rerun the papers name their data, and print the numbers that independent sources give."""

import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weibfast as wf

from . import twins
from .samples import ROOT, maiduguri, table

MPH = 0.44704  # in m/s, by definition
PRINTED = 1e-5  # The tables show six significant digits.


def rows_under(title, output):
    """Returns the cells of each row of the printed table whose title begins so."""
    lines = output[output.index(title) :].split("\n\n")[0].splitlines()
    return [line.split() for line in lines[2:]]


def windy_speeds(station, month=None):
    data = wf.datasets.nycflights13()
    kept = (data["station"] == station) & (data["speed"] > 0)
    if month:
        kept &= data["time"].astype("datetime64[M]").astype(int) % 12 + 1 == month
    return MPH * data["speed"][kept]


def check_ahmed(output):
    expected = []
    for month in range(1, 13):
        x = windy_speeds("LGA", month)
        rules = [twins.weibull_rule(x, method) for method in ("empirical", "power_density")]
        expected.append([twins.weibull_mle(x), twins.rank_regression(x, weighted=False), *rules])
    for place, parameter in enumerate(["shape", "scale"]):
        printed = np.array(rows_under(f"The {parameter} by month", output), float)
        assert_allclose(printed[:, 1:], np.array(expected, float)[..., place], rtol=PRINTED)


def check_gongsin_saporu(output):
    by_month = np.array([row[1:3] for row in rows_under("12 Weibull (shape k, scale A) fits", output)], float)
    assert_allclose(by_month, [twins.weibull_mle(maiduguri(month)) for month in range(1, 13)], rtol=PRINTED)

    methods = {"likelihood": "mle", "optimization": "optimisation", "moments": "moments", "regression": "regression"}
    columns = {"shape": 1, "scale": 2, "se_shape": 3}
    printed = {methods[row[0]]: row for row in rows_under("November (Tables", output)}
    november = [cell for cell in table("gongsin") if (cell["month"], cell["dist"]) == ("11", "weibull")]
    # The paper took its KS and RMSE at rounded estimates. test_published does the same, and checks them there.
    estimates = [cell for cell in november if cell["quantity"] in columns]
    assert len(estimates) == 12
    for cell in estimates:
        value = float(printed[cell["method"]][columns[cell["quantity"]]])
        assert abs(value - float(cell["published"])) <= float(cell["tolerance"]), cell


def check_kidmo_kaoga(output):
    x = windy_speeds("JFK")
    expected = {"mle": twins.weibull_mle(x)}
    for method in "empirical", "power_density":
        expected[method] = twins.weibull_rule(x, method)
    counts, edges = np.histogram(x, np.arange(np.ceil(x.max()) + 1))
    for method in "modified_mle", "graphical":
        expected[method] = twins.on_classes(edges, counts, method)
    printed = {row[0]: np.array(row[1:4], float) for row in rows_under("The measured sd", output)}
    for method, (shape, scale) in expected.items():
        assert_allclose(printed[method], [shape, scale, stats.weibull_min.std(shape, scale=scale)], rtol=PRINTED)


def check_otieno(output):
    x = MPH * wf.datasets.nycflights13()["speed"]
    lower, upper = np.nanquantile(x, [0.25, 0.75])
    x = x[(x > 0) & (x <= upper + 1.5 * (upper - lower))]  # Tukey's fence
    profile = {float(row[0]): row[1:] for row in rows_under("AIC at fixed thresholds", output)}
    ranked = {" ".join(row[1:-6]): row[-6] for row in rows_under("Models ranked", output) if row[0].isdigit()}
    families = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lnorm": stats.lognorm}
    for place, (dist, family) in enumerate(families.items()):
        aic = 2 * 2 - 2 * family.logpdf(x, *family.fit(x, floc=0)).sum()
        assert_allclose([float(profile[0][place]), float(ranked[f"{dist} mle"])], aic, rtol=0, atol=0.06)


def check_pobocikova(output):
    methods = {"MLM": "mle", "MOM": "mme", "EM": "empirical", "EML": "lysen", "PDM": "power_density"}
    printed = {(float(row[0]), row[2], row[3]): row for row in rows_under("5,000 replicates", output)}
    for cell in table("pobocikova"):
        row = printed[float(cell["true_shape"]), cell["n"], methods.get(cell["method"], cell["method"].lower())]
        for place, name in (4, "shape"), (5, "scale"):
            # Both means are of 5,000 replicates, so their difference has twice the variance of either.
            standard_error = np.sqrt(2 * float(cell[f"var_{name}"]) / 5000)
            assert abs(float(row[place]) - float(cell[f"mean_{name}"])) < 3.5 * standard_error + PRINTED, cell


CHECKS = {
    "ahmed": check_ahmed,
    "gongsin_saporu": check_gongsin_saporu,
    "kidmo_kaoga": check_kidmo_kaoga,
    "otieno": check_otieno,
    "pobocikova": check_pobocikova,
}


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_each_paper_reruns_and_names_its_data(script, capsys):
    runpy.run_path(str(script))
    output = capsys.readouterr().out
    assert output.startswith("Data: ")
    CHECKS[script.stem](output)
