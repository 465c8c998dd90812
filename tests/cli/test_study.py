"""`weibfast compare` as a comparison study, in every format."""

import re
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import weibfast as wf
from weibfast.plot._style import line

STUDY = ["compare", "winds.csv", "--by", "station", "--by", "month", "--method", "all", "--rank-by", "rmse"]
STATIONS = ["=cmd|x", "<script>50%&$"]


@pytest.fixture
def winds(run, rng):
    days = np.tile(np.datetime64("2021-01-01T00", "ms") + 6 * np.arange(236).astype("m8[h]"), 2)
    frame = pl.DataFrame({"station": np.repeat(STATIONS, 236), "time": days, "speed": 8 * rng.weibull(2, 472)})
    frame.write_csv("winds.csv")
    keys = {"station": frame["station"], "month": frame["time"].dt.month()}
    return wf.compare_groups(frame["speed"], keys, "weibull", "all", by="rmse")


def test_the_command_gives_the_librarys_table(run, winds):
    rows, _ = run(*STUDY, "--format", "json")
    assert [row["method"] for row in rows] == winds["method"].tolist()
    for name in "rank", "shape", "scale", "rmse", "rrmse", "mae", "mape", "r2", "chisq", "power_error", "ks", "aic":
        assert_allclose([row[name] for row in rows], winds[name], rtol=1e-12)
    for suffix, expected in ("tex", winds.to_latex()), ("md", winds.to_markdown()):
        run(*STUDY, "-o", f"table.{suffix}")
        with open(f"table.{suffix}") as file:
            assert file.read() == expected


def test_the_terminal(run, winds):
    text, _ = run(*STUDY)
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("Left out for lack of room") == 4
    assert text.endswith(f"{winds.summary()!r}\n")


def test_the_page(run, winds):
    run(*STUDY, "-o", "study.html")
    with open("study.html") as file:
        page = file.read()
    assert "<script>" not in page
    assert "&lt;script&gt;50%&amp;$" in page
    pictures = re.findall(r'<img alt="([^"]*)"', page)
    assert pictures == ["Ranks", *["Histograms with each model", "Each model&#x27;s parameters"] * 2]
    assert "weibull histogram has the best mean rank, 1 among 20" in page
    assert "histogram optimises rmse itself" in page


def test_every_method_has_a_line_of_its_own():
    assert len({(line(index)["color"], line(index)["linestyle"]) for index in range(20)}) == 20


def test_classes_narrower_than_the_rounding_are_warned_of(run, rng):
    Path("tenths.csv").write_text("speed\n" + "\n".join(map(str, 10 * np.round(5 * rng.weibull(2, 2000)))))
    assert "leaves some classes empty" in run("compare", "tenths.csv", "--rank-by", "rmse")[1]
    assert "leaves some classes empty" in run("compare", "tenths.csv", "--method", "all", "-q")[1]
    assert "classes" not in run("compare", "tenths.csv")[1]


@pytest.mark.parametrize("suffix", ["tex", "html", "csv"])
def test_the_mean_ranks_are_printed_beside_a_file(run, winds, suffix):
    assert run(*STUDY, "-o", f"table.{suffix}")[1].endswith(f"{winds.summary()!r}\n")
    assert "Mean rank" not in run(*STUDY, "-o", f"table.{suffix}", "--quiet")[1]


def test_one_group_has_the_note_on_a_method_that_was_bound_to_win(run, winds):
    text, _ = run("compare", "winds.csv", "--method", "all", "--rank-by", "rmse")
    assert "histogram optimises rmse itself" in text
