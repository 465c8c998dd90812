from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weibfast as wf
from weibfast import wind

from .test_cli import SAMPLE, Tags, write

READING = "--where", "station=JFK", "--unit", "mph"
CURVE = [3, 12, 25], [0, 2000, 2000]


def test_climate(run):
    curve = write("curve.csv", [("speed", "kW"), *zip(*CURVE, strict=True)])
    flags = *READING, "--height", 10, "--to-height", 100, "--shear", 0.2, "--seasonal", "--power-curve", curve
    data = wf.io.read(SAMPLE, where={"station": "JFK"}, unit="mph", to_unit="m/s")
    weights = wind.seasonal_weights(data.time, data.speed)
    expected = wind.by_sector(data.speed, data.direction, recording="auto", weights=weights)
    expected = wind.at_height(expected, 10, 100, alpha=0.2)
    rows, _ = run("climate", SAMPLE, *flags, "--format", "json")
    assert_allclose([row["scale"] for row in rows], expected.fits.params["scale"])
    assert rows[0]["annual_energy"] == pytest.approx(wind.annual_energy(expected, *CURVE))
    table, _ = run("climate", SAMPLE, *flags, "-o", "site.yaml")
    assert all(text in " ".join(table.split()) for text in ("at 100 m", "capacity factor", "330"))
    with open("site.yaml") as file:
        assert file.read() == expected.to_windio(name="nycflights13.csv", power_curve=CURVE)


def test_a_tab_file_brings_its_height(run):
    run("tab", SAMPLE, *READING, "--height", 10, "-o", "a.tab")
    rows, _ = run("climate", "a.tab", "--to-height", 40, "--shear", 0.5, "--format", "json")
    assert_allclose(
        [row["scale"] for row in rows], 2 * wf.io.read_tab("a.tab").fit_sectors(method="wasp").params["scale"]
    )


@pytest.mark.parametrize(
    "text",
    [
        "ws,ct,power\n3,.8,0\n12,.5,2000\n25,.1,2000",
        ",wind_speed,power\n0,3,0\n1,12,2000\n2,25,2000",
        "power,speed\n0,3\n2000,12\n2000,25",
        "Wind speed [m/s],Power coefficient,Power [W]\n3,0,0\n12,.4,2e6\n25,.1,2e6",
        "v;P\nm/s;MW\n3,0;0,0\n12,0;2,0\n25,0;2,0",
        "speed (km/h),kW\n10.8,0\n43.2,2000\n90,2000",
        "3,0\n12,2000\n25,2000",
        "a b\n3 0\n12 2000\n25 2000",
    ],
)
def test_a_power_curve_is_read_by_its_names_and_units(run, text):
    Path("curve.csv").write_text(text + "\n")
    (row,), said = run("fit", SAMPLE, *READING, "--power-curve", "curve.csv", "--format", "json")
    fit = wf.fit(wf.io.read(SAMPLE, where={"station": "JFK"}).speed)
    assert row["annual_energy"] == pytest.approx(wind.annual_energy(fit, *CURVE, unit="mph"))
    assert "highest power is 2,000 kW" in said
    assert "Warning" not in said


def test_a_power_curve_with_unclear_columns_warns(run):
    curve = write("curve.csv", [("a", "b", "c"), *zip(*CURVE, [1, 1, 1], strict=True)])
    assert "has 3 columns" in run("climate", SAMPLE, *READING, "--power-curve", curve, "-q")[1]


def test_what_a_climate_leaves_out_is_said(run):
    times, rng = pd.date_range("2021", periods=8760, freq="h"), np.random.default_rng(0)
    direction = np.where(times.month > 2, rng.uniform(0, 360, 8760).round(), np.nan)
    name = write(
        "a.csv", [("time", "speed (m/s)", "direction"), *zip(times, 8 * rng.weibull(2, 8760), direction, strict=True)]
    )
    rows, said = run("climate", name, "--errors", "serial", "--format", "json")
    assert f"{59 * 24:,} speeds above calm have no direction" in said
    assert "Warning: The record lacks January and February" in said
    assert all(0 < row["se_scale"] < 1 for row in rows)


def test_thin_months_can_be_taken_in(run):
    times, rng = pd.date_range("2021-01-15", "2021-12-31", freq="h"), np.random.default_rng(0)
    columns = times, 8 * rng.weibull(2, len(times)), rng.uniform(0, 360, len(times))
    name = write("a.csv", [("time", "speed (m/s)", "direction"), *zip(*columns, strict=True)])
    assert "(--min-coverage) to take in 2021-01 (54%)" in run("climate", name, "--seasonal", status=1)[1]
    assert "balanced" in run("climate", name, "--seasonal", "--min-coverage", 0.5)[0]


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (("--height", 2, "--to-height", 100, "--shear", 0.2), 1, "height of 10, not 2"),
        (("--sectors", 8), 1, "its own sectors"),
        (("--sector-offset", 15), 1, "its own sectors"),
        (("--share-undirected",), 1, "counted already"),
        (("-o", "b.tab"), 2, "`weibfast tab`"),
    ],
)
def test_flags_that_contradict_a_tab_file_are_refused(run, flags, status, message):
    run("tab", SAMPLE, *READING, "--height", 10, "-o", "a.tab")
    assert message in run("climate", "a.tab", *flags, status=status)[1]


@pytest.mark.parametrize("command", ["climate", "report"])
def test_no_shear_is_assumed(run, command):
    assert "--shear" in run(command, SAMPLE, *READING, "--height", 10, "--to-height", 80, "-o", "x", status=2)[1]


def test_the_report_of_a_long_record_with_uneven_seasons(run):
    times = pd.date_range("2000-01-01", "2011-12-31 18:00", freq="6h")
    times = times[(times.year > 2000) | (times.month > 10)]
    speed = (6 + (times.hour == 12)) * np.random.default_rng(0).weibull(2, len(times))

    def report(rows, *flags):
        name = write("a.csv", [("time", "speed (m/s)"), *zip(times[:rows], speed, strict=False)])
        run("report", name, "--n-boot", 20, "-o", "r.html", *flags)
        with open("r.html", encoding="utf-8") as file:
            return Tags(file.read()).text

    text = report(None, "--height", 10, "--to-height", 40, "--shear", 0.5)
    with pytest.warns(wf.FitWarning, match="2000"):
        level = wind.extremes(speed, times).return_level(50)
    opening = text[: text.index("measured, with calms")]
    assert f"averaging time, the 50-year wind is {level:.1f} m/s" in opening
    assert f"At 40 m that becomes a mean of {2 * speed.mean():.1f} m/s" in opening
    assert all(part in text for part in ("at 12:00, by the file", "Left out as incomplete: 2000", "fits better"))
    text = report(4 * (61 + 365))
    assert "November and December appear twice and the other months once. Weighting the months equally would" in text
    assert "at least 10 complete years" in text
    assert "covers only November and December" in report(4 * 61)


@pytest.mark.parametrize("command", [("climate",), ("fit", "--by", "sector")])
def test_the_default_number_of_sectors_contradicts_a_tab_file_only_when_given(run, command):
    run("tab", SAMPLE, *READING, "--sectors", 36, "-o", "a.tab")
    run(*command, "a.tab")
    run(*command, "a.tab", "--sectors", 36, "--sector-offset", 0)
    assert "its own sectors, here 36" in run(*command, "a.tab", "--sectors", 12, status=1)[1]


def test_sectors_from_north_and_shared_speeds_in_every_command(run):
    speed = 8 * np.random.default_rng(0).weibull(2, 900)
    direction = np.tile([50, 80, 100, 200, 300, ""], 150)  # Two fifths of them lie in the first quadrant.
    name = write("a.csv", [("speed (m/s)", "direction"), *zip(speed, direction, strict=True)])
    flags = "--sectors", 4, "--sector-offset", 45
    run("fit", name, "--by", "sector", *flags, "-o", "fit.csv")
    assert pd.read_csv("fit.csv").n.tolist() == [300, 150, 150, 150, 150]
    run("climate", name, *flags, "--share-undirected", "-o", "climate.csv")
    climate = pd.read_csv("climate.csv")
    assert (climate.centre.tolist(), climate.n.sum()) == ([45, 135, 225, 315], 900)
    assert "Left out" not in run("tab", name, *flags, "--share-undirected", "-o", "a.tab")[1]
    table = wf.io.read_tab("a.tab")
    assert table.offset == 45
    assert_allclose([climate.frequency, table.frequencies], [[0.4, 0.2, 0.2, 0.2]] * 2, atol=0.01)
    run("report", name, *flags, "--n-boot", 20, "-o", "r.html")
    assert "most often from 45\u00b0, 40%" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["fit", "climate"])
def test_every_output_says_whether_the_curve_was_corrected(run, command):
    curve = write("curve.csv", [("speed", "kW"), *zip(*CURVE, strict=True)])
    flags = command, SAMPLE, *READING, "--power-curve", curve, "--air-density", 1.0
    (plain, *_), warning = run(*flags, "--format", "json")
    (thin, *_), _ = run(*flags, "--correct-density", "--format", "json")
    assert "without --correct-density" in warning
    assert (plain["density_corrected"], thin["density_corrected"]) == (False, True)
    assert plain["power_density"] == thin["power_density"]
    # Thin air moves this curve's two lower speeds up, and leaves its cut-out.
    write("moved.csv", [("speed", "kW"), (3 * 1.225 ** (1 / 3), 0), (12 * 1.225 ** (1 / 3), 2000), (25, 2000)])
    (moved, *_), _ = run(command, SAMPLE, *READING, "--power-curve", "moved.csv", "--format", "json")
    assert thin["annual_energy"] == pytest.approx(moved["annual_energy"])
    assert "is not adjusted" in " ".join(run(*flags)[0].split())
    assert "corrected to an air density of 1 " in " ".join(run(*flags, "--correct-density")[0].split())
    run(command, SAMPLE, *READING, "--correct-density", status=2)


def test_the_report_corrects_the_curve(run):
    curve = write("curve.csv", [("speed", "kW"), *zip(*CURVE, strict=True)])
    flags = *READING, "--dist", "weibull", "--power-curve", curve, "--air-density", 1.05, "--correct-density"
    run("report", SAMPLE, *flags, "--n-boot", 20, "-o", "a.html")
    speed = wf.io.read(SAMPLE, where={"station": "JFK"}).speed
    energy = wind.annual_energy(wf.fit(speed, recording="auto"), *CURVE, air_density=1.05, unit="mph")
    page = Path("a.html").read_text(encoding="utf-8")
    assert f"{energy / 1000:,.0f}" in page
    assert "corrected to an air density of 1.05" in page
