"""Serial errors, against a slow twin that finds each stretch's influence by fitting again with more weight on it."""

import json

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import weibfast as wf
from weibfast import wind
from weibfast._cli import main

from ..inference.calibration import CENSORED, KNOTS, in_knots, speeds

SERIAL = {"errors": "serial"}


def twin(x, dist, weights, options):
    """The errors of the parameters, and the degrees of freedom, for a record without long gaps."""
    weights, stretch = (
        np.ones(len(x)) if weights is None else weights,
        np.searchsorted(len(x) * np.arange(64) // 64, np.arange(len(x)), "right") - 1,
    )

    def estimates(change):
        return np.array(list(wf.fit(x, dist, weights=weights * (1 + change), **options).params.values()))

    moves = np.array([estimates(1e-3 * (stretch == b)) - estimates(-1e-3 * (stretch == b)) for b in range(64)]) / 2e-3
    r = np.maximum((moves[1:] * moves[:-1]).sum(0) / np.maximum((moves**2).sum(0), 1e-300) * (1 + 2 / 64), 0)
    memory = np.sqrt(r) / (1 - r)
    orders = np.arange(1, int(np.clip(0.45 * 64 / (np.pi * memory.max()), 4, 32)) + 1)[:, None]
    projections = np.sqrt(2) * np.cos(np.pi * orders * (np.arange(64) + 0.5) / 64) @ moves
    return np.sqrt(np.mean(projections**2 * (1 + (2 * memory * np.sin(np.pi * orders / 128)) ** 2), 0)), len(orders)


def with_gaps(x):
    return np.where((np.arange(len(x)) % 17 == 5) & (np.arange(len(x)) < len(x) - 1), np.nan, x)


@pytest.mark.parametrize(
    ("dist", "options", "record"),
    [
        *((dist, {}, np.asarray) for dist in ("weibull", "rayleigh", "lnorm", "norm", "gev")),
        ("weibull", {"calm": 2}, with_gaps),
        ("weibull", {"threshold": -1}, np.asarray),
        ("weibull", {"threshold": "fit"}, lambda x: 2 + x**0.6),
        ("weibull", {"fixed": {"scale": 7}}, np.asarray),
        ("gamma", {"fixed": {"rate": 0.5}}, np.asarray),
        ("weibull", CENSORED, with_gaps),
        ("weibull", {"calm": 3, "calm_policy": "truncate"}, np.asarray),
        ("weibull", KNOTS, lambda x: with_gaps(in_knots(x))),
        ("lnorm", {**KNOTS, "calm_policy": "truncate"}, in_knots),
        ("weibull", {"resolution": 0.01}, lambda x: x.round(2)),
        *(("weibull", {"method": method}, in_knots) for method in ("mme", "energy_pattern", "power_density", "lysen")),
        ("norm", {"method": "mme"}, with_gaps),
    ],
)
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.filterwarnings("ignore:there are far more calms")
def test_errors_are_the_twins(dist, options, record, weighted, rng):
    x = record(speeds(rng, 3000, 0.93))
    weights = 1 + np.arange(3000) % 3 if weighted else None
    fit = wf.fit(x, dist, weights=weights, **options, **SERIAL)
    errors, df = twin(x, dist, weights, options)
    assert_allclose(np.nan_to_num(list(fit.se.values())), errors, rtol=3e-3)
    assert fit.df == pytest.approx(df, rel=0.03)
    assert fit.params == wf.fit(x, dist, weights=weights, **options).params


def test_intervals_use_students_t_and_the_size_follows_the_errors(rng):
    x = speeds(rng, 8760, 0.95)
    fit, plain = wf.fit(x, **SERIAL), wf.fit(x)
    assert_allclose(fit.confint(0.9)["scale"], stats.t.interval(0.9, fit.df, fit.params["scale"], fit.se["scale"]))
    assert_allclose(fit.n_effective, 8760 * min(plain.se[name] / fit.se[name] for name in fit.se) ** 2)
    assert np.isnan(plain.n_effective)
    assert wf.fit(x, errors="independent") == plain


@pytest.mark.parametrize(("n", "least"), [(744, 0.91), (8760, 0.93)])
@pytest.mark.parametrize("options", [{}, {"method": "mme"}, {"recording": "auto"}])
@pytest.mark.filterwarnings("ignore:in .* series")
def test_coverage_and_width(n, least, options, rng):
    x = np.array([speeds(rng, n, 0.95) for _ in range(1000)])
    fits = wf.fit_many(in_knots(x) if "recording" in options else x, **options, **SERIAL)
    for (name, (low, high)), truth in zip(fits.confint().items(), (2, 8), strict=True):
        assert np.mean((low < truth) & (truth < high)) >= least
        assert np.mean(high - low) < 1.4 * 3.92 * fits.params[name].std()


def test_gaps_at_the_ends_change_nothing_and_a_long_one_costs_freedom(rng):
    x, gap = speeds(rng, 4000, 0.5), np.full(4000, np.nan)
    fit = wf.fit(x, **SERIAL)
    assert_allclose(wf.fit([*gap, *x, *gap], **SERIAL).cov, fit.cov, rtol=1e-9)
    assert wf.fit([*x[:2000], *gap, *x[2000:]], **SERIAL).df <= 17


def test_a_short_record_warns(rng):
    with pytest.warns(wf.FitWarning, match="too short"):
        wf.fit(speeds(rng, 72, 0.97), **SERIAL)


def test_batches_groups_sectors_grids_and_files_agree(rng, tmp_path):
    x = np.array([speeds(rng, 4000, 0.9) for _ in range(3)])
    expected = [wf.fit(row, **SERIAL).se["scale"] for row in x]
    groups = wf.fit_groups(x.T.ravel(), np.tile(range(3), 4000), **SERIAL)
    groups.save(tmp_path / "fits.json")
    cube = xr.DataArray(x, dims=("site", "time")).chunk(time=500)
    for found in (
        wf.fit_many(x, **SERIAL).se["scale"],
        wf.load(tmp_path / "fits.json").se["scale"],
        wind.by_sector(x.ravel(), np.repeat([0, 120, 240], 4000), sectors=3, **SERIAL).fits.se["scale"],
        wf.grid.fit(cube, **SERIAL)["se_scale"],
    ):
        assert_allclose(found, expected, rtol=1e-9)
    assert_array_equal(wf.load(tmp_path / "fits.json").confint()["shape"], groups.confint()["shape"])


def test_what_has_no_order_or_no_influence_is_refused():
    for call in (
        lambda: wf.fit([1, 2, 3], method="mge", **SERIAL),
        lambda: wf.fit_binned([0, 1, 2, 3], [1, 2, 3], **SERIAL),
        lambda: wf.Accumulator().update([1, 2, 3]).fit(**SERIAL),
    ):
        with pytest.raises(ValueError, match="errors"):
            call()


def test_a_real_year(real_files, capsys):
    assert main(["fit", str(real_files / "ndbc_tplm2h2020.txt"), "--errors", "serial", "--format", "json"]) == 0
    out, err = capsys.readouterr()
    (row,) = json.loads(out)
    assert 0.12 < row["se_scale"] < 0.25  # blocks give 0.14, without the seasons
    assert row["scale_low"] < row["scale"] - 2 * row["se_scale"]
    assert "autocorrelated" not in err
