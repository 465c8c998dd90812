"""`recording="auto"` where the zeros, the steps or the rows are not what they seem."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import weibfast as wf
from weibfast import wind

from ..samples import KNOT, airport_knots, values
from .records import MONTH, YEAR, hours

pytestmark = pytest.mark.filterwarnings("ignore::weibfast.FitWarning")


def stalled(rng, share, shape=1.6, digits=1):
    x = np.round(4 * rng.weibull(shape, YEAR), digits)
    x[rng.random(YEAR) < share] = 0
    return x


@pytest.mark.parametrize("digits", [1, 12])
@pytest.mark.parametrize("shape", [1.3, 2.5])
@pytest.mark.parametrize("share", [0.03, 0.25, 0.6])
def test_surplus_zeros_are_a_state_of_their_own(share, shape, digits, rng):
    x = stalled(rng, share, shape, digits)
    fit = wf.fit(x, recording="auto")
    assert "counted apart" in fit.doubts["surplus_calms"]
    assert_allclose(values(fit), [shape, 4], rtol=0.04)
    assert_allclose(wind.power_density(fit), 0.6125 * np.mean(x**3), rtol=0.05)
    assert values(wf.fit(x, **fit.options)).tolist() == values(fit).tolist()
    cube = xr.DataArray(x, dims="time").chunk(time=3000)
    in_passes = wf.grid.fit(cube, dim="time", recording="auto", strategy="passes")
    assert_allclose(in_passes["shape"], fit.params["shape"], rtol=1e-8)


def test_each_member_of_a_batch_has_its_own_calms(rng):
    rows = np.array([stalled(rng, 0.25), airport_knots(8 * rng.weibull(2, YEAR))])
    fits, singles = wf.fit_many(rows, recording="auto"), [wf.fit(row, recording="auto") for row in rows]
    assert list(fits) == singles
    assert_allclose(wind.power_density(fits), [wind.power_density(fit) for fit in singles])
    assert_allclose(wf.gof(fits, rows).ad, [wf.gof(fit, row).ad for fit, row in zip(singles, rows, strict=True)])
    errors = wf.bootstrap(fits, rows, n_boot=199, rng=0).se["shape"]
    assert_allclose(errors, fits.se["shape"], rtol=0.2)
    assert values(singles[1]).tolist() == values(wf.fit(rows[1], recording="auto", calm_policy="censor")).tolist()


def test_a_stated_policy_wins(rng):
    fit = wf.fit(stalled(rng, 0.25), recording="auto", calm_policy="censor")
    assert (fit.n, fit.options["calm_policy"]) == (YEAR, "censor")
    assert "distort the fit" in fit.doubts["surplus_calms"]


@pytest.mark.parametrize("share", [0, 0.3, 0.7])
def test_a_stated_policy_keeps_the_doubt_where_the_censored_fit_stretches_to_reach_the_calms(share, rng):
    x = np.round(8 * rng.weibull(2, YEAR))
    x[(x < 3) | (rng.random(YEAR) < share)] = 0
    fit = wf.fit(x, calm=2.5, calm_policy="censor")
    assert fit.n == YEAR
    assert ("surplus_calms" in fit.doubts) == (share > 0)
    assert (wind.power_density(fit) > 1.1 * wind.power_density(x)) == (share > 0)


def test_models_are_compared_on_the_same_values(rng):
    for x in stalled(rng, 0.25), airport_knots(8 * rng.weibull(2, YEAR)):
        ranking = wf.compare(x, ["lnorm", "gamma", "weibull"], recording="auto")
        assert len({fit.n for fit in ranking.fits}) == 1
        assert ranking.best == wf.fit(x, recording="auto")


@pytest.mark.parametrize("length", [8, 22, 100])
def test_an_outage_in_a_month(length, rng):
    x = np.round(8 * rng.weibull(2, MONTH), 1)
    x[100 : 100 + length] = 0
    assert wf.fit(x, recording="auto").params["shape"] == pytest.approx(wf.fit(x).params["shape"], abs=0.01)


def test_a_change_of_step_seldom_invents_a_calm_limit(rng):
    x = np.array([hours(rng, MONTH) for _ in range(400)])
    knots = np.round(np.where(x < 2.5 * KNOT, 0, np.round(x / KNOT)) * KNOT, 1)
    mixed = np.where(np.arange(MONTH) < MONTH / 2, knots, np.round(x))
    fits = wf.fit_many(mixed, recording="auto")
    assert np.mean(fits.n_calm > np.count_nonzero(mixed < 2.5, axis=1)) < 0.02


def test_repeated_rows_seldom_invent_a_step(rng):
    day, rest = (np.round(3 * rng.weibull(2, (400, n)) + 0.1, 1) for n in (25, 50))
    fits = wf.fit_many(np.hstack([np.tile(day, 12), rest]), recording="auto")
    assert np.mean(~np.isclose(fits.recording.resolution, 0.1)) < 0.02


def test_values_that_were_rounded_down_are_doubted(rng):
    fit = wf.fit(np.floor(8 * rng.weibull(2, 3 * YEAR)), recording="auto")
    assert fit.recording == wf.Recording(1, 0.5)
    assert "rounded down" in fit.doubts["surplus_calms"]
