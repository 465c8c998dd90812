"""Fits as recorded in bounded memory: accumulators, Dask frames, grids and large files."""

import json

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import weibfast as wf
from weibfast._cli import _inputs, main

from ..samples import airport_knots

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
RECORDS = {
    "knots": airport_knots,
    "hundredths": lambda x: x.round(2),
    "floor": lambda x: np.maximum(x, 0.715),
    "limit": lambda x: np.where(x < 1.5, 0, x),
    "clean": lambda x: x,
}
NUMBERS = ("shape", "scale", "se_shape", "loglik", "n", "n_calm", "n_missing", "resolution", "calm")


def assert_same(found, expected, names=NUMBERS):
    for name in names:
        assert_allclose(found[name], expected[name], rtol=2e-8, err_msg=name)


def stations(rng, n):
    x = np.array([record(7.8 * rng.weibull(2, n)) for record in RECORDS.values()])
    x[:, ::97] = np.nan
    return x


@pytest.mark.parametrize("kind", RECORDS)
def test_an_accumulator_counts_levels(kind, rng, tmp_path):
    x = RECORDS[kind](np.append(7.8 * rng.weibull(2, 90_000), np.nan))
    total = wf.Accumulator(recording="auto")
    for piece in np.array_split(x, 7):
        total.merge(wf.Accumulator(recording="auto").update(piece))
    total.save(tmp_path / "total.json")
    assert (tmp_path / "total.json").stat().st_size < 200_000
    assert_same(wf.load(tmp_path / "total.json").fit().to_dict(), wf.fit(x, recording="auto").to_dict())
    assert_same(total.fit(recording=None).to_dict(), wf.fit(x).to_dict(), NUMBERS[:-2])


def test_an_accumulator_must_be_told_beforehand():
    with pytest.raises(wf.SummaryError, match=r"pass it to Accumulator\(\)"):
        wf.Accumulator().update([1, 2, 2, 3]).fit(recording="auto")


@pytest.mark.parametrize("options", [{"recording": "auto"}, {"resolution": 0.01, "calm": 2, "calm_policy": "truncate"}])
@pytest.mark.filterwarnings("ignore:.*true limit is higher")
def test_dask_frames(options, rng):
    x = stations(rng, 80_000)
    frame = pd.DataFrame({"speed": x.ravel(), "station": np.repeat(np.arange(len(x)), x.shape[1])})
    lazy = dd.from_pandas(frame, npartitions=9)
    found = wf.fit_groups(lazy["speed"], lazy["station"], **options).to_dict()
    assert_same(found, wf.fit_many(x, **options).to_dict(), [name for name in NUMBERS if name in found])


@pytest.mark.parametrize("by", [None, "month", "hour"])
def test_time_chunked_grids(by, rng):
    x = stations(rng, 9000)
    cube = xr.DataArray(x.T, {"time": pd.date_range("2020", periods=9000, freq="h"), "station": list(RECORDS)})
    whole = wf.grid.fit(cube, by=by, recording="auto")
    assert_same(wf.grid.fit(cube.chunk(time=700), by=by, strategy="passes", recording="auto").compute(), whole)
    keys = getattr(cube.time.dt, by).values if by else np.zeros(9000)
    for station, row in zip(RECORDS, x, strict=True):
        assert_same(whole.sel(station=station), wf.fit_groups(row, keys, recording="auto").to_dict())


def test_grids_with_a_stated_resolution(rng):
    cube = xr.DataArray(stations(rng, 9000)[[1, 4]].T, dims=("time", "station"))
    found = wf.grid.fit(cube.chunk(time=700), strategy="passes", resolution=0.01).compute()
    assert list(found["status"].values) == ["ok", "not_converged"]
    assert_allclose(found["shape"][0], wf.fit(cube[:, 0], resolution=0.01).params["shape"], rtol=1e-10)


def test_large_files(rng, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(_inputs, "MOST_HELD", 1000)
    x = stations(rng, 70_000)
    pd.DataFrame({"station": np.repeat(np.arange(len(x)), 70_000), "speed": x.ravel()}).to_csv(
        tmp_path / "a.csv", index=False
    )
    assert main(["fit", str(tmp_path / "a.csv"), "--by", "station", "--recording", "auto", "--format", "json"]) == 0
    out, err = capsys.readouterr()
    assert "summaries" in err
    assert_same(
        pd.DataFrame(json.loads(out)).astype({"resolution": float, "calm": float}),
        wf.fit_many(x, recording="auto").to_dict(),
    )
