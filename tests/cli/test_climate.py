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
    assert f"once in 50 years is {level:.1f} m/s" in opening
    assert f"At 40 m that becomes a mean of {2 * speed.mean():.1f} m/s" in opening
    assert all(part in text for part in ("at 12:00, by the file", "Left out as incomplete: 2000", "fits better"))
    text = report(4 * (61 + 365))
    assert all(part in text for part in ("counts November and December more", "at least 10 complete years"))
    assert "covers only November and December" in report(4 * 61)
