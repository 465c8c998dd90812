"""`weibfast climate` from a mast's file to P50 and P90."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from weibfast import wind

from ..wind.weather import CURVE, site_and_reference
from .test_cli import Tags

SITE, REFERENCE = site_and_reference(np.random.default_rng(1), 5)
SHEAR = 0.2
YEAR = SITE.loc["2003"]
MAST = pd.DataFrame({f"Spd{z}m{side} (m/s)": YEAR.speed * (z / 80) ** SHEAR for z in (40, 80, 60) for side in "NS"})
MAST["Spd40mS (m/s)"] *= 0.9
MAST["Dir38m"] = (YEAR.direction + 90) % 360
MAST["Dir78m"] = YEAR.direction
TO_THE_HUB = "--to-height", 100, "--power-curve", "curve.csv"
WHOLE = "climate", "mast.csv", "--reference", "era5.csv", *TO_THE_HUB
TRUE_ENERGY = wind.annual_energy(SITE.speed * (100 / 80) ** SHEAR, *CURVE)


def save(frame, name):
    frame.to_csv(name, index_label="time")


@pytest.fixture(autouse=True)
def files(run):
    save(MAST, "mast.csv")
    save(REFERENCE, "era5.csv")
    pd.DataFrame({"speed": CURVE[0], "kW": CURVE[1]}).to_csv("curve.csv", index=False)


def test_the_command_gives_what_the_functions_give(run):
    flags = "--loss", "wakes=8%", "--speed-uncertainty", "anemometer=0.02", "--energy-uncertainty", "curve=4%"
    rows, told = run(*WHOLE, *flags, "--years", 10, "--air-density", 1.1, "--correct-density", "--format", "json")
    corrected = wind.long_term(YEAR, REFERENCE)
    climate = wind.at_height(wind.by_sector(corrected.speed, corrected.direction), 80, 100, alpha=SHEAR)
    shares = {"losses": {"wakes": 0.08}, "speed_uncertainty": {"a": 0.02}, "energy_uncertainty": {"b": 0.04}}
    expected = wind.assess_yield(climate, *CURVE, **shares, years=10, long_term=corrected, air_density=1.1)
    assert_allclose([row["scale"] for row in rows], climate.fits.params["scale"])
    found = [rows[0][name] for name in ("shear", "annual_energy", "p50", "p90")]
    assert_allclose(found, [SHEAR, expected.gross, expected.p50, expected.p90])
    assert "'Dir78m'" in told


@pytest.mark.parametrize(("has_vane", "reference"), [(True, ["speed"]), (False, ["speed"]), (False, list(REFERENCE))])
def test_either_record_may_lack_directions(run, has_vane, reference):
    save(MAST if has_vane else MAST.filter(like="Spd"), "mast.csv")
    save(REFERENCE[reference], "era5.csv")
    rows, told = run(*WHOLE, "--format", "json")
    assert "No direction was found" in told
    assert len(rows) == (12 if has_vane or len(reference) == 2 else 1)
    assert rows[0]["p50"] == pytest.approx(TRUE_ENERGY, rel=0.03)


def test_a_reanalysis_gives_its_components_nearest_the_hub(run):
    angle = np.radians(REFERENCE.direction)
    u, v = -REFERENCE.speed * np.sin(angle), -REFERENCE.speed * np.cos(angle)
    (expected, *_), _ = run(*WHOLE, "--format", "json")
    save(pd.DataFrame({"u10": v, "v10": u, "u100": u, "v100": v}), "era5.csv")
    (found, *_), _ = run(*WHOLE, "--format", "json")
    assert found["p90"] == pytest.approx(expected["p90"])


def test_the_page_shows_each_step(run):
    damaged = MAST.copy()
    damaged.iloc[1000:1600, :6] = 0
    save(damaged, "mast.csv")
    printed, _ = run(*WHOLE, "--screen", "--loss", "<b>$x$=3%", "-o", "site.html")
    page = Path("site.html").read_text(encoding="utf-8")
    measured = wind.annual_energy(damaged["Spd80mN (m/s)"], *CURVE)
    sound = wind.annual_energy(damaged["Spd80mN (m/s)"].replace(0, np.nan), *CURVE)
    for text in page, printed:
        assert f"{measured / 1000:,.0f}" in text
        assert f"{sound / measured - 1:+.1%}" in text
        assert "is not adjusted for air density" in text
    assert all(words in page for words in ("left out 600", "Long term", "At hub height", "P90"))
    assert "Loss: <b>$x$" in Tags(page).text
    assert max(map(len, printed.splitlines())) <= 80


def test_a_frozen_vane_is_a_step_of_its_own(run):
    damaged = MAST.copy()
    damaged.iloc[3000:5000, -1] = 123.4
    save(damaged, "mast.csv")
    printed, told = run("climate", "mast.csv", "--screen", *TO_THE_HUB, "--interannual", "5%")
    speed = MAST["Spd80mN (m/s)"]
    change = wind.annual_energy(speed[damaged["Dir78m"] != 123.4], *CURVE) / wind.annual_energy(speed, *CURVE) - 1
    (line,) = (line for line in printed.splitlines() if "With a direction" in line)
    assert line.endswith(f"{change:+.1%}")
    assert "--share-undirected" in told


def test_there_is_no_p90_without_an_uncertainty(run):
    (row, *_), _ = run("climate", "mast.csv", *TO_THE_HUB, "--loss", "wakes=0.1", "--format", "json")
    assert row["p50"] == pytest.approx(0.9 * row["annual_energy"])
    assert row["p90"] is None
    run("climate", "mast.csv", *TO_THE_HUB, "-o", "site.html")
    assert "There is no P90" in Path("site.html").read_text(encoding="utf-8")
    run("climate", "mast.csv", "--to-height", 100, "--seasonal", "-o", "site.html")
    assert "no power curve was given" in Path("site.html").read_text(encoding="utf-8")


def test_named_columns_choose_the_anemometers(run):
    columns = "--column", "Spd40mS (m/s)", "--column", "Spd80mS (m/s)"
    (row, *_), _ = run("climate", "mast.csv", *columns, "--to-height", 100, "--format", "json")
    assert row["shear"] == pytest.approx(SHEAR - np.log(0.9) / np.log(2))


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--loss", "wakes=8"], 2, "write 3% or 0.03"),
        (["--loss", "a=1%", "--loss", "a=2%"], 2, "a name of its own"),
        (["--seasonal"], 2, "leave --seasonal out"),
        (["--height", 75], 2, "is at 80 m"),
        (["--reference-column", "gust"], 1, "the reference era5.csv cannot be used"),
        (["-o", "era5.csv"], 2, "also an input"),
    ],
)
def test_mistakes(run, flags, status, message):
    assert message in run(*WHOLE, *flags, status=status)[1]


def test_unnamed_heights_need_a_shear(run):
    _, told = run("climate", "era5.csv", "--unit", "m/s", "--to-height", 100, status=2)
    assert "--shear" in told


def test_rows_that_are_there_twice_are_warned_of(run):
    assert "repeat the time" not in run("climate", "mast.csv", *TO_THE_HUB)[1]
    save(pd.concat([MAST, MAST[:2000]]), "mast.csv")
    assert "2,000 speeds repeat the time" in run("climate", "mast.csv", *TO_THE_HUB, "--quiet")[1]
