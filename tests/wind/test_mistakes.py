"""Records and calls from which a study would mislead."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weibfast as wf
from weibfast import wind

from .test_study import CURVE, DIRECTION, SPEED

ATLAS = wind.Sectors.from_params([25] * 4, 2, [8, 7, 9, 8], height=100)


def test_light_winds_without_a_direction_raise_the_power():
    variable = (SPEED < 3) & (np.arange(len(SPEED)) % 2 == 0)
    excess = np.mean(SPEED[~variable] ** 3) / np.mean(SPEED**3) - 1
    with pytest.warns(wf.FitWarning, match=f"{variable.sum():,} speeds .* {excess:.1%} too high"):
        wind.by_sector(SPEED, np.where(variable, np.nan, DIRECTION))
    assert wind.by_sector(SPEED, np.where(np.arange(len(SPEED)) % 2, np.nan, DIRECTION)).n_undirected == 10_000


@pytest.mark.parametrize(("step", "uneven", "even"), [(10, 16, 12), (10, 24, 36), (22.5, 12, 16), (45, 12, 8)])
def test_sectors_that_do_not_share_out_the_direction_steps(step, uneven, even):
    direction = step * np.round(DIRECTION / step)
    with pytest.warns(wf.FitWarning, match=f"steps of {step} degrees.*{even}"):
        assert np.ptp(wind.by_sector(SPEED, direction, sectors=uneven).frequencies) > 0.3 / uneven
    assert np.ptp(wind.by_sector(SPEED, direction, sectors=even).frequencies) < 0.3 / even


def test_a_sector_without_light_winds_does_not_doubt_the_limit_that_was_found():
    speed = np.where(DIRECTION < 90, np.maximum(SPEED, 3 + SPEED / 10), SPEED).round(1)
    speed[0] = 0
    assert wind.by_sector(speed, DIRECTION, recording="auto").fits.recording.calm[0] == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wind.by_sector(SPEED, np.radians(DIRECTION)), "convert radians"),
        (lambda: wind.Sectors.from_params([25] * 4, [8, 7, 9, 8], 2), "order is frequencies, k, A"),
        (lambda: wind.capacity_factor(ATLAS, *CURVE[::-1]), "speeds come first"),
        (lambda: wind.power_density(ATLAS, air_density=1225), "not that of air"),
    ],
)
def test_slips_warn(call, message):
    with pytest.warns(wf.FitWarning, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wind.by_sector(SPEED, DIRECTION - 180), "direction % 360"),
        (lambda: ATLAS.to_windio(height=80), "height of 100, not 80"),
        (lambda: wind.convert(ATLAS, "knots"), "takes speeds, not a Sectors"),
        (lambda: wind.at_height(xr.Dataset({"shape": 2.0, "scale": 8.0}), 10, 80, alpha=0.1), "not a Dataset"),
    ],
)
def test_slips_are_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_code_among_the_annual_maxima():
    days = pd.date_range("2001", "2020-12-31")
    with pytest.warns(wf.FitWarning, match="maximum of 2003, 99.9"):
        wind.extremes(np.where(days == "2003-05-05", 99.9, SPEED[: len(days)]), days)
