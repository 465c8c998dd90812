"""The comparison study: its measures, its ranks and its tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import weibfast as wf
from weibfast._model.criteria import CRITERIA
from weibfast._model.methods import METHODS

from .. import twins
from ..samples import airport_knots, maiduguri, table

HOSTILE = ["a&b_c 100% #1", r"\input{x} $y$ ^~", "[1] <b>|*", "x--y `z'"]


@pytest.fixture
def x(rng):
    return 8 * rng.weibull(2, 1200)


@pytest.fixture
def keys():
    return {"station": np.repeat(["B", "A"], 600), "month": np.arange(1200) % 2 + 1}


def test_the_measures_follow_their_definitions(x):
    row = wf.compare(x, "weibull", bin_width=2)[0]
    edges = 2 * np.arange(x.max() // 2 + 2)
    observed = np.histogram(x, edges)[0] / len(x)
    errors = np.abs(observed - twins.class_probabilities(edges, row["shape"], row["scale"]))
    rmse = np.sqrt(np.mean(errors**2))
    expected = {
        "rmse": rmse,
        "rrmse": rmse / observed.mean(),
        "mae": errors.mean(),
        "mape": 100 * np.mean(errors[observed > 0] / observed[observed > 0]),
        "r2": 1 - rmse**2 / observed.var(),
    }
    on_table = wf.compare(wf.Binned(edges, observed * len(x)), "weibull")
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-10)
    assert {name: on_table[0][name] for name in ("rrmse", "mae")} == pytest.approx(
        {name: expected[name] for name in ("rrmse", "mae")}, rel=0.2
    )
    judged = wf.gof(wf.fit(x), x)
    assert [row["chisq"], row["power_error"], row["ks"]] == [judged.chisq, judged.power_error, judged.ks]


@pytest.mark.parametrize("by", CRITERIA)
def test_every_measure_ranks_and_each_group_is_its_own_comparison(x, keys, by):
    study = wf.compare_groups(x, keys, "weibull", methods="all", by=by)
    rows = [row for row in study if (row["station"], row["month"]) == ("A", 2)]
    alone = wf.compare(x[(keys["station"] == "A") & (keys["month"] == 2)], "weibull", "all", by=by)
    assert [{name: row[name] for name in alone.columns} for row in rows] == list(alone)
    assert sorted(alone["method"]) == sorted(METHODS)
    assert alone["rank"].tolist() == list(range(1, len(METHODS) + 1))
    badness = {"r2": -alone[by], "power_error": abs(alone[by])}.get(by, alone[by])
    assert np.all(np.diff(badness) >= 0)
    assert study.fit(len(METHODS)) == alone.best


def test_the_summary_counts_wins_and_failures(x, keys):
    x[keys["station"] == "A"] = np.where(keys["month"][600:] == 1, np.nan, 3 + x[600:] / 100)  # no value, and one class
    study = wf.compare_groups(x, keys, "weibull", ["mle", "histogram"], by="rmse")
    assert study["status"].tolist() == ["empty", "empty", "ok", "degenerate", *["ok"] * 4]
    assert_allclose(study["rank"], [np.nan, np.nan, 1, np.nan, 1, 2, 1, 2])
    summary = {row["method"]: (row["mean_rank"], row["wins"], row["failed"]) for row in study.summary()}
    assert summary == {"histogram": (1, 2, 2), "mle": (5 / 3, 1, 1)}


def test_all_models_of_a_group_treat_its_calms_alike(rng):
    knots = airport_knots(12 * rng.weibull(2, (2, 3000)))
    knots[1, rng.random(3000) < 0.3] = 0
    with pytest.warns(wf.doubts.SurplusCalmsWarning):
        study = wf.compare_groups(knots.ravel(), np.repeat([0, 1], 3000), recording="auto")
    with pytest.warns(wf.doubts.SurplusCalmsWarning):
        alone = [wf.compare(row, recording="auto") for row in knots]
    assert_allclose(study["aic"], np.concatenate([each["aic"] for each in alone]), rtol=1e-12)
    assert [study.fit(row).options.get("calm_policy") for row in range(4, 8)] == ["truncate"] * 4


def test_gongsin_and_saporus_ranking_for_november():
    """Their Tables 5.3 and 5.4. Only this month reproduces, and only AD has the standard definition there."""
    methods = {"mle": "mle", "moments": "mme", "regression": "lsm"}
    cells = [cell for cell in table("gongsin") if (cell["month"], cell["quantity"]) == ("11", "ad")]
    published = {f"{cell['dist']} {methods[cell['method']]}": float(cell["published"]) for cell in cells}
    data = wf.datasets.maiduguri()
    study = wf.compare_groups(
        data["speed"], {"month": data["month"]}, ["weibull", "rayleigh"], methods.values(), by="ad"
    )
    november = [row for row in study if row["month"] == 11]
    assert [row["model"] for row in november] == sorted(published, key=published.get)
    # The paper took AD at estimates rounded to two decimals, which moves the Rayleigh's by up to 0.02.
    assert_allclose([row["ad"] for row in november], sorted(published.values()), atol=0.02)
    assert november[0]["shape"] == pytest.approx(twins.weibull_mle(maiduguri(11))[0])


def test_a_terminal_gets_one_block_and_the_names_of_the_rest(x, keys):
    for result in wf.compare_groups(x, keys, "weibull", "all", by="mape"), wf.compare(x, "all"):
        text = repr(result)
        assert max(map(len, text.splitlines())) <= 80
        assert text.count(" rank ") + text.count("\nrank ") == 1
        assert "rrmse" in text.partition("Left out for lack of room:")[2]


def test_labels_stay_text_in_markdown_and_latex(x):
    from markdown_it import MarkdownIt

    study = wf.compare_groups(x, {"site": np.repeat(HOSTILE, 300)}, "weibull")
    tokens = MarkdownIt("commonmark").enable("table").parse(study.to_markdown(["site", "shape"]))
    cells = [token.children for token in tokens if token.type == "inline"]
    assert all(child.type == "text" for cell in cells for child in cell)
    assert [cell[0].content for cell in cells[2::2]] == sorted(HOSTILE)
    rows = [line.partition(" & ")[0] for line in study.to_latex(["site", "shape"]).splitlines()[4:8]]
    assert rows == [
        r"{[}1] \textless{}b\textgreater{}\textbar{}{*}",
        r"\textbackslash{}input\{x\} \$y\$ \textasciicircum{}\textasciitilde{}",
        r"a\&b\_c 100\% \#1",
        "x-{}-{}y {`}z{'}",
    ]


def test_numbers_in_latex():
    text = wf.Table({"x": [-1.23456, 2.5e-7, np.nan, np.inf]}).to_latex(digits=3)
    assert text.splitlines()[4:8] == [r"$-1.23$ \\", r"$2.5 \times 10^{-7}$ \\", r"-- \\", r"$\infty$ \\"]
    assert "longtable" in wf.Table({"x": range(100)}).to_latex()
