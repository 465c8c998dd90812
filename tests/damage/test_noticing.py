"""Every route notices damage by default, and leaves sound records in peace."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weibfast as wf
from weibfast import wind

from . import rates
from .records import FAULTS, MONTH, SOUND, YEAR, damaged, hours, tenths

pytestmark = pytest.mark.filterwarnings("ignore::weibfast.FitWarning")
NEEDS_ORDER = ("Spikes of 60 to 120",)


def codes_of_cell(dataset):
    flags = dataset["doubts"]
    return [
        code
        for mask, code in zip(flags.flag_masks, flags.flag_meanings.split(), strict=True)
        if flags.values.max() & mask
    ]


def by_grid(x, strategy):
    cube = xr.DataArray(x, {"time": pd.date_range("2020", periods=len(x), freq="h")}).chunk(time=YEAR)
    return codes_of_cell(wf.grid.fit(cube, strategy=strategy).compute(scheduler="sync"))


def by_dask(x):
    frame = dd.from_pandas(pd.DataFrame({"speed": x, "site": 1}), npartitions=3)
    return wf.fit_groups(frame["speed"], frame["site"]).doubts


def by_sectors_of_a_grid(x):
    angle = np.random.default_rng(0).integers(4, size=len(x)) * np.pi / 2
    cube = xr.Dataset({"u10": ("time", x * np.rint(np.sin(angle))), "v10": ("time", x * np.rint(np.cos(angle)))})
    return codes_of_cell(wf.grid.fit(cube, dim="time", by="sector", sectors=4))


IN_ORDER = {
    "fit": lambda x: wf.fit(x).doubts,
    "float32": lambda x: wf.fit(x.astype("f4")).doubts,
    "a long series": lambda x: wf.fit(np.tile(x, 6)).doubts,
    "a long column": lambda x: wf.fit_many(np.tile(x, (2, 6)).T.copy(), axis=0).doubts,
    "gamma by moments": lambda x: wf.fit(x, "gamma", method="mme").doubts,
    "minimum distance": lambda x: wf.fit(x, method="mge").doubts,
    "weighted": lambda x: wf.fit(x, weights=np.linspace(0.8, 1.2, len(x))).doubts,
    "as recorded": lambda x: wf.fit(x, recording="auto").doubts,
    "grid": lambda x: by_grid(x, "whole"),
    "by_sector": lambda x: wind.by_sector(x, np.random.default_rng(0).uniform(0, 360, len(x))).doubts,
    "sectors of a grid": by_sectors_of_a_grid,
}
IN_PIECES = {"grid in pieces": lambda x: by_grid(x, "passes"), "Dask frame": by_dask}


@pytest.mark.parametrize("make", [hours, tenths])
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("route", [*IN_ORDER, *IN_PIECES])
def test_each_fault_raises_its_doubt(route, fault, make, rng):
    x = make(rng)
    if route in IN_PIECES and fault in NEEDS_ORDER:
        pytest.skip("spikes leave no trace in a summary")
    doubts_of = {**IN_ORDER, **IN_PIECES}[route]
    assert set(doubts_of(x)) == {"autocorrelated"}
    expected = FAULTS[fault][1]
    if route == "as recorded" and expected == "tiny_values":
        expected = "surplus_calms"  # So many equal values are taken for a sensor's floor.
    assert expected in doubts_of(damaged(x, fault, rng))


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault not in NEEDS_ORDER])
def test_an_accumulator_raises_what_it_can(fault, rng):
    x, code = damaged(tenths(rng), fault, rng), FAULTS[fault][1]
    is_zero = fault.startswith("Dead")
    if code not in ("stuck", "saturated") or is_zero:
        assert ("surplus_calms" if is_zero else code) in wf.Accumulator().update(x).fit().doubts
    is_floor = is_zero or code == "tiny_values"
    assert ("surplus_calms" if is_floor else code) in wf.Accumulator(recording="auto").update(x).fit().doubts


@pytest.mark.parametrize("n", [12, 24, 48, 49, 200])
@pytest.mark.parametrize("dist", ["weibull", "gumbel"])
def test_a_code_in_a_short_series(dist, n, rng):
    rows = 8 * rng.weibull(2, (16, n))
    rows[3, 5] = 9999
    assert np.flatnonzero(wf.fit_many(rows, dist).doubts["outliers"]).tolist() == [3]


@pytest.mark.parametrize("fault", ["14% of 9.97e36", "60% of 9999"])
def test_many_fill_values_do_not_make_the_winds_tiny(fault, rng):
    doubts = wf.fit(damaged(hours(rng), fault, rng)).doubts
    assert "tiny_values" not in doubts
    assert f"from {fault.split()[-1].replace('e', 'e+')} up" in doubts["outliers"]


def test_the_ewr_sample():
    data = wf.datasets.nycflights13()
    x = data["speed"][data["station"] == "EWR"]
    assert "1048.36" in wf.fit(x, recording="auto").doubts["outliers"]
    assert wf.fit(x, recording="auto", screen=True).params == pytest.approx(wf.fit(x[x < 200], recording="auto").params)


@pytest.mark.parametrize("length", [MONTH, YEAR])
@pytest.mark.parametrize("kind", SOUND)
def test_sound_records_are_seldom_doubted(kind, length):
    assert rates.simulated_alarms(kind, length, 300 if length == MONTH else 60).mean() < 0.02
    assert rates.simulated_alarms(kind, length, 300 if length == MONTH else 60, recording="auto").mean() < 0.02


@pytest.mark.parametrize("options", [{}, {"recording": "auto"}], ids=["plain", "as recorded"])
def test_real_months_are_seldom_doubted(options, real_files):
    # The Irish daily means would outnumber all the others.
    names = [name for name in (*rates.REAL_FILES, rates.CUBE) if not name.startswith("irish")]
    assert np.concatenate([rates.real_alarms(real_files, name, **options) for name in names]).mean() < 0.02


@pytest.mark.parametrize(
    "draw", [lambda rng, size: rng.lognormal(0, 1, size), lambda rng, size: rng.weibull(0.4, size)]
)
def test_a_heavy_tail_is_no_damage(draw, rng):
    assert rates.alarms(wf.fit_many(draw(rng, (500, 1000)))).mean() < 0.02


def test_sorted_or_repeated_values_are_not_stuck(rng):
    x = tenths(rng, YEAR)
    assert not wf.fit(np.sort(x)).doubts
    assert list(wf.fit(np.repeat(x, 24)).doubts) == ["autocorrelated"]


def test_autocorrelation_warns_only_of_intervals_and_p_values(rng, recwarn):
    x = hours(rng, YEAR)
    fit, serial = wf.fit(x), wf.fit(x, errors="serial")
    assert "doubt autocorrelated" in repr(fit)
    assert "autocorrelated" in repr(wf.gof(fit, x))
    assert not serial.doubts
    serial.confint()
    wf.bootstrap(fit, x, kind="block", n_boot=19, rng=0)
    wf.gof(fit, x, n_boot=9, serial=True, rng=0)
    assert not recwarn.list
    for ask in (
        fit.confint,
        lambda: wf.confint(fit, x),
        lambda: wf.bootstrap(fit, x, n_boot=9),
        lambda: wf.gof(fit, x, n_boot=9),
    ):
        with pytest.warns(wf.doubts.AutocorrelatedWarning):
            ask()


def test_independent_values_are_not_autocorrelated(rng):
    for n in 60, MONTH, YEAR:
        assert np.sum(wf.fit_many(8 * rng.weibull(2, (500, n))).doubts.get("autocorrelated", 0)) <= 1


@pytest.mark.simulation
def test_gof_keeps_its_level_for_a_fit_with_serial_errors(rng):
    records = [tenths(rng, YEAR) for _ in range(60)]
    found = [wf.gof(wf.fit(x, recording="auto", errors="serial"), x, n_boot=19, rng=rng).pvalues["ad"] for x in records]
    assert np.sum(np.less_equal(found, 0.05)) <= 8  # A test of 5% exceeds this once in 350 studies.
