"""The command line, in process unless the test is about the process."""

import csv
import io
import json
import os
import shlex
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from numpy.testing import assert_allclose

import weibfast as wf
from weibfast._cli import _inputs
from weibfast._cli._arguments import parser
from weibfast._model.methods import METHODS
from weibfast._report._energy import verdict

from ..samples import B, airport

SAMPLE = wf.datasets.path("nycflights13")
HOSTILE = ["=1+1", "<script>alert(1)</script>", "[bold]\x1b[31m$x^$"]


def write(name, rows):
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows(rows)
    return name


def test_the_main_job(run):
    rows, err = run("fit", SAMPLE, "--by", "station", "--format", "json")
    assert_allclose(rows[0]["shape"], 1.44, atol=0.005)
    assert "1048.36 on line 1011" in err
    assert all(text in err for text in ("--max-speed", "rounded to 1.15078", "--recording auto", "--bootstrap block"))
    rows, err = run("fit", SAMPLE, "--column", "speed", "--by", "station", "--max-speed", 200, "--format", "json")
    assert_allclose(rows[0]["shape"], 2.19, atol=0.005)
    assert " ".join(rows[0]) == (
        "file column station dist method shape scale se_shape se_scale loglik aic bic n n_calm n_missing unit status "
        "doubts"
    )
    assert [(row["station"], row["scale"]) for row in rows] == [
        (s, wf.fit(airport(s)).params["scale"]) for s in ("EWR", "JFK", "LGA")
    ]


def test_every_real_file_gives_its_expected_values(run, real_files):
    with (real_files / "expected.csv").open() as file:
        for expected in csv.DictReader(file):
            (row,), _ = run(
                "fit", real_files / expected.pop("file"), *shlex.split(expected.pop("options")), "--format", "json"
            )
            assert_allclose([row[name] for name in expected], list(map(float, expected.values())), rtol=1e-9)


def test_real_files_group_by_the_calendar(run, real_files):
    def sizes(name, *options):
        rows, _ = run("fit", real_files / name, *options, "--format", "json")
        return {row[options[-1]]: row["n"] + row["n_calm"] + row["n_missing"] for row in rows}

    assert list(sizes("tmy3_723170TYA.CSV", "--by", "month").values())[:3] == [744, 672, 744]
    assert sizes("knmi_uurgeg_260_2021-2030.txt", "--column", "FH", "--by", "year")[2021] == 8760
    assert sizes("windpowerlib_weather.csv", "--column", 7, "--by", "year") == {2010: 8760}
    assert list(sizes("irish_wind.data", "--column", "MAL", "--by", "year")) == list(range(1961, 1979))
    rows, _ = run("fit", real_files / "winds100.tab", "--method", "wasp", "--by", "sector", "--format", "json")
    assert (len(rows), rows[0]["se_shape"], rows[0]["n"]) == (12, None, None)


def test_csv_and_json_agree_at_full_precision(run):
    arguments = "fit", write("b.csv", [["speed"], *zip(B)]), "--dist", "gamma", "--dist", "lognormal", "--method", "mge"
    records, text = run(*arguments, "--format", "json")[0], run(*arguments, "--format", "csv")[0]
    assert list(csv.DictReader(io.StringIO(text))) == [
        {k: "" if v is None else str(v) for k, v in r.items()} for r in records
    ]
    assert (records[0]["rate"], records[0]["sdlog"]) == (wf.fit(B, "gamma", method="mge").params["rate"], None)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--calm 2 --calm-policy censor --resolution 0.1", {"calm": 2, "calm_policy": "censor", "resolution": 0.1}),
        ("--threshold fit --threshold-bounds -1 1.7", {"threshold": "fit", "threshold_bounds": (-1, 1.7)}),
        ("--method qme --probs 0.9 --fixed shape=2", {"method": "qme", "probs": 0.9, "fixed": {"shape": 2}}),
        (
            "--solver newton --start 3 --relaxation 0.5 --tol 1e-3",
            {"solver": "newton", "start": 3, "relaxation": 0.5, "tol": 1e-3},
        ),
        ("--method wlsm --positions hazen", {"method": "wlsm", "positions": "hazen"}),
        ("--weights count", {"weights": range(10)}),
    ],
)
def test_every_option_has_a_flag(run, flags, options):
    (row,), _ = run(
        "fit", write("b.csv", [["speed", "count"], *zip(B, range(10), strict=True)]), *flags.split(), "--format", "json"
    )
    assert wf.fit(B, **options).params.items() <= row.items()


def test_inference_and_energy_fit_an_80_column_table(run):
    curve = write("turbine.csv", [["speed", "kW"], [3, 0], [12, 2000], [25, 2000]])
    arguments = ["fit", SAMPLE, "--by", "station", "--max-speed", 90, "--unit", "mph", "--to-unit", "m/s", "--gof"]
    arguments += ["--bootstrap", "block", "--n-boot", 39, "--power-curve", curve]
    assert max(map(len, run(*arguments)[0].splitlines())) <= 80
    row, fit = run(*arguments, "--format", "json")[0][1], wf.fit(airport("JFK") * 0.44704)
    assert row["scale_low"] < row["scale"] - 4 * row["se_scale"] < row["scale_high"]
    assert row["p_ad"] == 1 / 40
    assert_allclose(row["capacity_factor"], wf.wind.capacity_factor(fit, [3, 12, 25], [0, 2000, 2000]))


def test_a_bad_file_or_group_does_not_lose_the_others(run):
    rows = [["site", "speed"], *(["good", speed] for speed in B), ["stuck", 4], ["stuck", 4]]
    assert [row["status"] for row in run("fit", write("a.csv", rows), "--by", "site", "--format", "json")[0]] == [
        "ok",
        "degenerate",
    ]
    files = "absent.csv", write("b.csv", [*rows, ["bad", -1]]), write("c.csv", [*rows, ["good", "?!"]])
    found, err = run("fit", *files, "--by", "site", "--format", "json", status=1)
    assert [row["status"] for row in found] == ["invalid", "ok", "degenerate"]
    assert all(part in err for part in ("absent.csv: No such file", "-1 on line 14", "c.csv: line 14", "site stuck"))


@pytest.mark.parametrize(
    "flags",
    [
        "--dist normal",
        "--dist gamma --method lysen",
        "--distance AD",
        "--unit x",
        "--nope",
        "--n-boot 9",
        "--u a",
        "--calm -1",
    ],
)
def test_bad_usage(run, flags):
    assert run("fit", SAMPLE, *flags.split(), status=2)[0] == ""


def test_output_is_atomic_and_never_over_an_input(run):
    name = write("b.csv", zip(B))
    os.symlink(name, "link.csv")
    for output in name, "link.csv":
        assert "also an input" in run("fit", name, "-o", output, status=2)[1]
    run("fit", name, "-o", "out.json")
    run("fit", "absent.csv", "-o", "out.json", status=1)
    with open("out.json") as file:
        assert json.load(file)[0]["n"] == 10
    assert sorted(os.listdir()) == ["b.csv", "link.csv", "out.json"]


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_labels_stay_text(run):
    name = write("b.csv", [["@site", "<b>speed"], *([label, speed] for label in HOSTILE for speed in B)])
    table, err = run("fit", name, "--by", 1)
    assert "\x1b" not in table + err
    assert "[bold]" in table
    rows = list(csv.reader(io.StringIO(run("fit", name, "--by", 1, "--format", "csv")[0])))
    assert (rows[0][2], rows[2][2]) == ("'@site", "'=1+1")
    run("report", name, "--by", 1, "--dist", "weibull", "--n-boot", 20, "-o", "r.html")
    with open("r.html") as file:
        page = Tags(file.read())
    assert "script" not in dict(page.tags)
    assert all(text in page.text for text in ("<b>speed", HOSTILE[1]))


def test_report(run):
    run("report", SAMPLE, "--max-speed", 90, "--unit", "mph", "--to-unit", "m/s", "--n-boot", 20, "-o", "r.html")
    with open("r.html") as file:
        page = Tags(file.read())
    assert [attributes["src"][:10] for _, attributes in page.tags if "src" in attributes] == ["data:image"] * 6
    assert all(text in page.text for text in ("26,110", "line 1011", "Power density", "Dec", "330°"))
    recorded = wf.fit(np.concatenate([airport(name) for name in ("EWR", "JFK", "LGA")]), recording="auto")
    assert (
        page.text.index(f"{recorded.params['shape']:.3f}") < page.text.index("Conventional") < page.text.index("2.238")
    )


def test_fits_as_recorded(run):
    flags = "--max-speed", 200, "--recording", "auto", "--format", "json"
    rows, err = run("fit", SAMPLE, "--by", "station", *flags)
    expected = [wf.fit(airport(name), recording="auto") for name in ("EWR", "JFK", "LGA")]
    assert_allclose([row["shape"] for row in rows], [fit.params["shape"] for fit in expected], rtol=1e-10)
    assert (rows[0]["resolution"], "--recording" in err) == (1.15078, False)
    data = wf.io.read(SAMPLE, max_speed=200)
    sectors = wf.wind.by_sector(data.speed, data.direction, recording="auto").fits.params["shape"]
    assert_allclose([row["shape"] for row in run("fit", SAMPLE, "--by", "sector", *flags)[0][:12]], sectors, rtol=1e-10)
    assert run("compare", SAMPLE, *flags)[0][0]["dist"] == "weibull"
    assert "best family is weibull, not gamma" in run("compare", SAMPLE, "--max-speed", 200, "-q")[1]


def test_a_key_gives_way_only_to_results_that_are_there(run):
    write("a.csv", [("loc", "calm", "speed"), *(("here", "no", value) for value in B)])
    keys = "--by", "loc", "--by", "calm", "--format", "json"
    assert run("fit", "a.csv", *keys)[0][0]["loc"] == "here"
    assert {"key_loc", "key_calm"} < set(run("fit", "a.csv", *keys, "--dist", "gev", "--recording", "auto")[0][0])


def test_compare_simulate_and_tab(run):
    rows, _ = run("compare", write("b.csv", zip(B)), "--threshold", 0, "--threshold", "fit", "--format", "json")
    expected = wf.compare(B, thresholds=[0, "fit"])
    assert [row["model"] for row in rows if row["rank"]] == list(expected["model"])
    assert (
        max(map(len, run("compare", "b.csv")[0].splitlines() + run("simulate", "--replicates", 9)[0].splitlines()))
        <= 80
    )
    rows, _ = run("simulate", "--shape", 1.5, 2, "--n", 30, "--method", "lsm", "--replicates", 50, "--format", "json")
    assert rows == list(wf.simulate(shape=[1.5, 2], n=30, methods="lsm", replicates=50, rng=0))
    run("tab", SAMPLE, "--unit", "mph", "--max-speed", 90, "--height", 10, "-o", "site.tab")
    assert wf.io.read_tab("site.tab").height == 10


def test_large_files_are_summarised(run, monkeypatch):
    arguments = (
        "fit",
        SAMPLE,
        "--by",
        "station",
        "--max-speed",
        200,
        "--dist",
        "gamma",
        "--dist",
        "weibull",
        "--format",
        "json",
    )
    whole, _ = run(*arguments)
    monkeypatch.setattr(_inputs, "MOST_HELD", 1000)
    streamed, err = run(*arguments)
    assert "summaries" in err
    assert streamed != whole
    for name in "shape", "se_shape", "loglik", "n", "n_calm", "n_missing":
        assert_allclose([row[name] for row in streamed], [row[name] for row in whole], rtol=1e-9)
    assert run(*arguments, "--in-memory")[0] == whole
    narrow = write("narrow.csv", zip(100 + np.arange(9000) / 9000))
    assert "--in-memory" in run("fit", narrow, status=1)[1]


@pytest.mark.parametrize("command", ["fit", "compare", "report", "simulate", "grid", "tab", "climate", "validate"])
def test_help_has_examples(run, command):
    assert f"examples:\n  weibfast {command} " in run(command, "--help")[0]


def test_standard_input():
    command = [sys.executable, "-m", "weibfast", "fit", "-", "--format", "json"]
    done = subprocess.run(command, input="\n".join(map(str, B)), capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)[0]["shape"] == wf.fit(B).params["shape"]


def test_inspect_shows_what_was_found_and_how_to_change_it(run):
    rows = [
        [f"2021-01-01 {hour:02}:00", speed, 2 * speed, "NA"] for hour, speed in zip((0, 1, 2, 3, 7), B, strict=False)
    ]
    name = write("a.csv", [["time", "ws10 (m/s)", "ws80 (knots)", HOSTILE[2]], *rows])
    text = " ".join(run("inspect", name)[0].split())
    assert all(part in text for part in ("usually 1 h apart", "Gaps: 1, the longest 4 h", "--column 'ws80 (knots)'"))
    assert "\x1b" not in text
    time, low, high, other = run("inspect", name, "--column", 3, "--format", "json")[0]
    assert (time["role"], time["first"], time["interval"]) == ("time", "2021-01-01T00:00:00", 3600)
    assert [(row["role"], row["unit"]) for row in (low, high)] == [("speed?", "m/s"), ("speed", "knots")]
    assert (high["max"], other["n_missing"]) == (2 * max(B[:5]), 5)


def test_quiet_does_not_hide_a_weak_guess(run):
    name = write("a.csv", [["settling_velocity"], *([speed] for speed in B)])
    assert "speed of something else" in run("fit", name, "-q")[1]


def test_every_flag_and_method_is_explained():
    (commands,) = (action for action in parser()._actions if action.dest == "command")
    for name, command in commands.choices.items():
        assert not [action.dest for action in command._actions if not action.help], name
        assert max(map(len, command.epilog.splitlines())) <= 80, name
    text = commands.choices["fit"].format_help()
    assert all(f"\n  {method} " in text for method in METHODS)


def test_a_wide_table_stays_one_block_and_names_k_and_a(run):
    text, _ = run("fit", SAMPLE, "--by", "station", "--max-speed", 200, "--recording", "auto")
    assert "shape k, scale A" in " ".join(text.split())
    assert text.count("EWR") == 1
    assert max(map(len, text.splitlines())) <= 80
    assert "status ok" in text.partition("In every row:")[2]


def test_many_warnings_do_not_call_sound_fits_problems(run):
    flags = "--where", "station=JFK", "--by", "month", "--bootstrap", "resample", "--n-boot", 20, "--format", "json"
    rows, told = run("fit", SAMPLE, *flags)
    assert {row["status"] for row in rows} == {"ok"}
    assert "only the first 10 of 12 warnings" in told
    assert "status" not in told


@pytest.mark.parametrize(
    ("change", "margin", "answer"),
    [(0.021, 0.088, "No"), (0.01, 0.005, "No"), (0.05, 0.03, "Yes"), (0.05, np.nan, "Yes")],
)
def test_a_change_matters_only_beyond_the_uncertainty(change, margin, answer):
    assert verdict("energy", change, margin).startswith(answer)
