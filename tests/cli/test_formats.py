"""An output holds the format that its suffix names."""

import json
import os
import sys
import zipfile
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import xarray as xr
from polars.testing import assert_frame_equal

import weibfast as wf

from ..samples import B
from .test_cli import SAMPLE, write

READING = SAMPLE, "--where", "station=JFK", "--unit", "mph"
READERS = {"xlsx": pl.read_excel, "parquet": pl.read_parquet}
COMMANDS = {
    "fit": (*READING, "--by", "season"),
    "compare": READING,
    "climate": READING,
    "inspect": READING,
    "simulate": ("--replicates", 20),
    "grid": ("cube.nc",),
}


@pytest.fixture
def cube(run):
    speed = 8 * np.random.default_rng(0).weibull(2, (200, 2))
    xr.DataArray(speed, dims=("time", "lat"), name="speed", attrs={"units": "m s-1"}).to_netcdf("cube.nc")


@pytest.mark.parametrize("form", READERS)
@pytest.mark.parametrize("command", COMMANDS)
def test_workbooks_and_parquet_hold_what_json_does(run, cube, command, form):
    rows, _ = run(command, *COMMANDS[command], "--format", "json")
    run(command, *COMMANDS[command], "-o", f"out.{form.upper()}")
    found = READERS[form](f"out.{form.upper()}")
    assert found.columns == list(rows[0])
    filled = [name for name in found.columns if all(row[name] not in (None, "") for row in rows)]
    expected = pl.DataFrame(rows, infer_schema_length=None)
    assert_frame_equal(found[filled], expected[filled], check_dtypes=False)


def test_text_stays_text_in_a_workbook(run):
    labels = ["007", "<r>a&b</r>", "=1+1", "https://example.org", "{=A1}"]
    name = write("a.csv", [("=site", "speed"), *((label, x) for label in labels for x in B)])
    run("fit", name, "--by", "=site", "-o", "out.xlsx")
    with zipfile.ZipFile("out.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert "<f" not in sheet
    assert "hyperlink" not in sheet
    assert wf.io.read("out.xlsx", "scale", by="=site").keys["=site"].tolist() == labels


def test_parquet_takes_labels_that_are_numbers_in_only_one_file(run):
    names = [write(f"{label}.csv", [("site", "speed"), *((label, x) for x in B)]) for label in (1, "a")]
    run("fit", *names, "--by", "site", "-o", "out.parquet")
    assert pl.read_parquet("out.parquet")["site"].to_list() == ["1", "a"]


@pytest.mark.parametrize(
    "line",
    [
        "fit -o a.xls",
        "fit -o a.csv.gz",
        "fit -o a.nc",
        "fit -o a.csv --format=json",
        "fit -o a.xlsx --format table",
        "fit -o a.txt --format parquet",
        "fit --format xlsx",
        "fit -o a.html",
        "inspect -o a.tsv",
        "climate -o a.nc",
        "climate -o a.yaml --format csv",
        "report -o a.pdf",
        "tab -o a.csv",
        "validate --script a.py",
        "grid -o a.tif",
        "grid -o a.zarr/ --format csv",
        "grid --map a.html",
    ],
)
def test_a_broken_promise_is_refused_before_the_input_is_read(run, line):
    command, *flags = line.split()
    run(command, "absent.csv", *flags, status=2)
    assert not os.listdir()


@pytest.mark.parametrize("name", ["a", "a.txt", "a.out", "a.2020"])
def test_a_suffix_that_promises_no_other_format_leaves_the_choice(run, name):
    run("fit", write("b.csv", zip(B)), "--format=json", "-o", name)
    assert json.loads(Path(name).read_text())[0]["n"] == len(B)


def test_a_grid_in_a_text_file_is_a_table(run, cube):
    run("grid", "cube.nc", "-o", "a.txt")
    assert Path("a.txt").read_text() == run("grid", "cube.nc", "-o", "-")[0]


def test_a_missing_extra_is_told_before_the_input_is_read(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    assert "'excel' extra" in run("fit", "absent.csv", "-o", "a.xlsx", status=1)[1]


def test_saved_fits_are_json(tmp_path):
    with pytest.warns(wf.FitWarning, match=r"\.parquet names another format"):
        wf.fit(B).save(tmp_path / "fit.parquet")
    assert wf.load(tmp_path / "fit.parquet") == wf.fit(B)
