"""The five methods of the comparison studies, beside their slow twins."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import weibfast as wf
from weibfast._model.methods import LITERATURE_NAMES, METHODS

from .. import twins
from ..samples import ROOT, B, airport, values

ON_HISTOGRAM = ["histogram", "equivalent_energy", "chisq"]
# A general optimiser on numerical derivatives finds a flat minimum to about this.
OPTIMISER = 1e-6
JFK = airport("JFK")
SAMPLES = {"ten": np.array(B), "airport": JFK[JFK > 0], "steady": 9 * np.random.default_rng(0).weibull(5, 400)}


@pytest.mark.parametrize("method", ON_HISTOGRAM)
@pytest.mark.parametrize("width", [1, 0.25])
@pytest.mark.parametrize("sample", SAMPLES)
def test_on_the_histogram(method, width, sample):
    x = SAMPLES[sample]
    edges = width * np.arange(x.max() // width + 2)
    expected = twins.on_histogram(edges, np.histogram(x, edges)[0], method, np.mean(x**3))
    assert_allclose(values(wf.fit(x, method=method, bin_width=width)), expected, rtol=OPTIMISER)


@pytest.mark.parametrize("method", ON_HISTOGRAM)
def test_on_a_table_with_unequal_and_empty_classes(method):
    edges, counts = np.array([0, 1, 3, 4, 6, 9, 12, 13, 20]), np.array([0, 30, 25, 60, 45, 12, 0, 2])
    mean_cube = np.average(((edges[1:] + edges[:-1]) / 2) ** 3, weights=counts)
    expected = twins.on_histogram(edges, counts, method, mean_cube)
    assert_allclose(values(wf.fit_binned(edges, counts, method=method)), expected, rtol=OPTIMISER)


@pytest.mark.parametrize("method", ["log_moments", "quartiles"])
@pytest.mark.parametrize("sample", SAMPLES)
def test_closed_forms(method, sample):
    x = SAMPLES[sample]
    assert_allclose(values(wf.fit(x, method=method)), twins.from_log_spread(x, method), rtol=1e-12)


def test_equivalent_energy_keeps_the_power_density():
    fit = wf.fit(SAMPLES["airport"], method="equivalent_energy")
    assert wf.wind.power_density(fit) == pytest.approx(wf.wind.power_density(SAMPLES["airport"]), rel=1e-12)


@pytest.mark.parametrize("method", [*ON_HISTOGRAM, "log_moments", "quartiles"])
def test_weights_count_as_repeats_and_one_value_is_degenerate(method, rng):
    x = 8 * rng.weibull(2, 60)
    counts = rng.integers(0, 4, 60)
    repeated = wf.fit(np.repeat(x, counts), method=method)
    assert_allclose(values(wf.fit(x, method=method, weights=counts)), values(repeated), rtol=1e-10)
    assert wf.fit_many([[3.0] * 60, x], method=method).status.tolist() == ["degenerate", "ok"]


def test_a_far_value_is_refused_with_the_way_out():
    with pytest.raises(wf.FitError, match=r"100,000 classes\. Raise bin_width"):
        wf.fit([*B, 1e9], method="histogram")


@pytest.mark.parametrize(
    ("given", "meant"),
    [("Justus", "empirical"), ("epf", "power_density"), ("M.O.M.", "mme"), ("quartile", "quartiles")],
)
def test_an_unknown_name_suggests_ours(given, meant):
    for call in lambda: wf.fit(B, method=given), lambda: wf.compare(B, "weibull", [given]):
        with pytest.raises(ValueError, match=f"Did you mean '{meant}'"):
            call()


def test_the_manual_lists_the_literatures_names():
    rows = (ROOT / "docs" / "comparing.md").read_text("utf-8").splitlines()
    for method, names in LITERATURE_NAMES.items():
        assert method in METHODS
        assert any(row.startswith(f"| {', '.join(names)} | `{method}`") for row in rows), method
