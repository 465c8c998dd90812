"""Damaged records on the command line."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import weibfast as wf
from weibfast._cli import _inputs

HOURS = 8760
DEAD = slice(1000, 2000)
FROZEN = slice(4000, 6000)


@pytest.fixture
def mast(tmp_path):
    """Writes a year with a dead cup and a frozen vane, its list of periods, and the same year with those left empty."""
    rng = np.random.default_rng(0)
    time = pd.date_range("2021-01-01", periods=HOURS, freq="h")
    speed = np.round(0.01 + 8 * rng.weibull(2, HOURS), 2)
    direction = np.round(rng.uniform(1, 359, HOURS), 1)

    def write(name):
        frame = pd.DataFrame({"time": time, "speed (m/s)": speed, "direction": direction})
        frame.to_csv(tmp_path / name, index=False)

    speed[DEAD] = np.nan
    direction[FROZEN] = np.nan
    write("clean.csv")
    speed[DEAD] = 0
    direction[FROZEN] = 200.5
    write("mast.csv")
    (tmp_path / "periods.csv").write_text(
        "Sensor,Start,Stop,Reason\n"
        f"speed,{time[DEAD.start]},{time[DEAD.stop]},<b>Dead</b> $x^$\n"
        f"dir,{time[FROZEN.start]},{time[FROZEN.stop]},Frozen\n"
    )
    return speed


def without_file(rows):
    return [{name: value for name, value in row.items() if name != "file"} for row in rows]


@pytest.mark.parametrize("command", ["fit", "fit --by sector", "fit --by month", "compare", "climate", "inspect"])
def test_exclude_equals_empty_cells(run, mast, command):
    found, told = run(*command.split(), "mast.csv", "--exclude", "periods.csv", "--format", "json")
    expected, _ = run(*command.split(), "clean.csv", "--format", "json")
    assert without_file(found) == without_file(expected)
    assert "1,000 for '<b>Dead</b> $x^$'" in told


def test_exclude_reaches_summaries(run, mast, monkeypatch):
    monkeypatch.setattr(_inputs, "MOST_HELD", 100)
    (row,), told = run("fit", "mast.csv", "--exclude", "periods.csv", "--format", "json")
    assert "summaries" in told
    assert (row["n_missing"], row["n_calm"]) == (1000, 0)
    assert row["shape"] == pytest.approx(wf.fit(mast[mast > 0]).params["shape"])


def test_exclude_refusals(run, mast):
    run("tab", "mast.csv", "--exclude", "periods.csv", "-o", "site.tab")
    assert "no times" in run("fit", "site.tab", "--exclude", "periods.csv", status=1)[1]
    assert "also an input" in run("fit", "mast.csv", "--exclude", "periods.csv", "-o", "periods.csv", status=2)[1]
    assert "the exclusion list 'none.csv'" in run("fit", "mast.csv", "--exclude", "none.csv", status=1)[1]


def test_inspect_lists_findings(run, mast):
    text, _ = run("inspect", "mast.csv")
    assert re.search(r"stuck +2021-02-11 16:00 +2021-03-25 07:00 +1000 +0\n", text)
    assert re.search(r"stuck_direction .* 2000 +200.5\n", text)
    rows, told = run("inspect", "mast.csv", "--format", "json")
    assert [row["n_damaged"] for row in rows] == [None, 1000, 2000]
    assert "1,000 values from 2021-02-11 16:00" in told
    assert "No damage was found" in run("inspect", "clean.csv")[0]


def test_inspect_caps_its_list_and_counts_rows_from_one(run, tmp_path):
    speed = np.round(8 * np.random.default_rng(0).weibull(2, 5000), 2)
    speed[::500] = 300
    pd.DataFrame({"speed": speed}).to_csv(tmp_path / "spikes.csv", index=False)
    text, _ = run("inspect", "spikes.csv")
    assert text.count("outliers") == 8
    assert "row 501" in text
    assert "2 smaller findings" in text
    assert "row 501" in page(run, "spikes.csv")


@pytest.mark.parametrize("command", ["fit", "fit --by sector", "fit --by year --by sector", "compare", "climate"])
def test_screen_equals_empty_cells(run, mast, command):
    found, told = run(*command.split(), "mast.csv", "--screen", "--format", "json")
    expected, _ = run(*command.split(), "clean.csv", "--format", "json")
    for name in "shape", "scale", "n", "frequency":
        assert [row.get(name) for row in found] == pytest.approx([row.get(name) for row in expected])
    assert found[-1]["n_screened"] == (3000 if command == "climate" else 1000)
    assert "calms" not in told


def test_seasons_are_balanced_after_screening(run, mast):
    flags = "--seasonal", "--min-coverage", "0.1", "--format", "json"
    found, _ = run("climate", "mast.csv", "--screen", *flags)
    expected, _ = run("climate", "clean.csv", *flags)
    assert found[0]["power_density"] == pytest.approx(expected[0]["power_density"])
    assert found[0]["n_screened"] > 2900


def test_frozen_vane_is_told(run, mast):
    assert "stuck for 2,000 rows" in run("fit", "mast.csv", "--by", "sector", "-q")[1]
    assert "2,000 stuck directions" in run("fit", "mast.csv", "--by", "sector", "--screen")[1]
    assert "3,000 rows look damaged" in run("tab", "mast.csv", "-q")[1]
    screened, told = run("tab", "mast.csv", "--screen")
    assert screened.splitlines()[1:] == run("tab", "clean.csv")[0].splitlines()[1:]
    assert "3,000 rows" in told


def page(run, *arguments, status=0):
    run("report", *arguments, "--n-boot", 20, "--dist", "weibull", "-o", "page.html", status=status)
    return re.sub(r"base64,[^\"]+", "", Path("page.html").read_text(encoding="utf-8"))


def figures(html):
    """Returns the page's summary and cards, and everything from the coverage on."""
    return re.findall(r'<p class="opening">.*|<div class="cards">.*', html), html[html.index("Coverage by month") :]


def test_report_uses_only_the_screened_record(run, mast):
    expected = figures(page(run, "clean.csv"))
    screened = page(run, "mast.csv", "--screen")
    assert figures(screened) == expected
    assert "damage in 3,000 of 8,760 rows" in screened
    excluded = page(run, "mast.csv", "--exclude", "periods.csv")
    assert figures(excluded) == expected
    assert "&lt;b&gt;Dead&lt;/b&gt;" in excluded
    assert "1,000 values of speed" in excluded


def test_report_opens_with_the_damage(run, mast):
    html = page(run, "mast.csv")
    assert html.index("looks damaged in 3,000") < html.index("The mean speed")
    assert "Frozen vane" in html


def test_report_screens_sectors_together(run, mast):
    html = page(run, "mast.csv", "--screen", "--by", "sector", "--sectors", 2)
    assert "frozen vane 2,000" in html


@pytest.mark.parametrize("flags", [(), ("--screen",), ("--calm-policy", "drop")])
def test_a_group_of_calms_without_a_sector_is_no_failure(run, mast, flags):
    html = page(run, "mast.csv", "--by", "sector", "--sectors", 1, *flags)
    assert "sector: missing: it holds only calms" in html


def test_a_report_with_nothing_to_fit_fails(run):
    Path("calm.csv").write_text("speed\n" + "0\n" * 50)
    run("report", "calm.csv", "-o", "page.html", status=1)
    assert not Path("page.html").exists()


def test_report_does_not_lead_with_a_fit_that_misses_the_energy(run, mast):
    run("report", "clean.csv", "--dist", "exp", "--n-boot", 20, "-o", "page.html")
    (summary, cautions, cards), _ = figures(Path("page.html").read_text(encoding="utf-8"))
    assert "measured power density is" in summary
    assert "fitted" not in summary
    assert "scale" not in cards
    assert "does not describe this record" in cautions


def test_report_censors_at_a_ceiling(run, tmp_path):
    speed = np.round(np.minimum(8 * np.random.default_rng(0).weibull(2, HOURS), 13.8), 1)
    pd.DataFrame({"speed (m/s)": speed}).to_csv(tmp_path / "clipped.csv", index=False)
    shape = wf.fit(speed, recording="auto", screen=True).params["shape"]
    assert f"Weibull has shape k {shape:.2f}" in page(run, "clipped.csv", "--screen")
