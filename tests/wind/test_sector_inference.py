import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weibfast as wf
from weibfast import wind

from .weather import CURVE, scores, weibull

SCALES = np.array([5.0, 6, 8, 10])


def record(rng, size, persistence):
    """Returns speeds and directions. The four quarters are equally frequent, and have the scales above."""
    direction = 360 * stats.norm.cdf(scores(rng, size, persistence))
    return weibull(scores(rng, size, persistence), 2, SCALES[wind.sector(direction, 4).astype(int)]), direction


def energy(climate):
    return wind.annual_energy(climate, *CURVE)


def test_gof_by_sector_against_scipy(rng):
    speed, direction = record(rng, 2000, 0)
    speed[::70] = 0
    direction[50:80] = np.nan
    climate = wind.by_sector(speed, direction, sectors=4)
    found = wf.gof(climate, speed, direction=direction)
    for number, fit in enumerate(climate.fits):
        own = speed[(wind.sector(direction, 4) == number) & (speed > 0)]
        assert found.ks[number] == pytest.approx(stats.kstest(own, fit.cdf).statistic)
    with pytest.raises(ValueError, match="pass direction"):
        wf.gof(climate, speed)
    with pytest.raises(ValueError, match="not the speeds"):
        wf.gof(climate, speed[1:], direction=direction[::-1][1:])


@pytest.mark.parametrize("kind", ["parametric", "resample", "block"])
def test_the_bootstrap_of_independent_values_has_the_known_errors(rng, kind):
    speed, direction = record(rng, 4000, 0)
    climate = wind.by_sector(speed, direction, sectors=4)
    found = wf.bootstrap(climate, speed, direction=direction, kind=kind, n_boot=300, rng=1)
    assert_allclose(found.se["scale"], climate.fits.se["scale"], rtol=0.2)
    assert_allclose(found.apply(lambda each: each.frequencies).se, np.sqrt(0.25 * 0.75 / 4000), rtol=0.2)
    assert found.apply(energy).estimate == energy(climate)


@pytest.mark.simulation
def test_blocks_cover_the_energy_of_an_hourly_climate(rng):
    truth = energy(wind.Sectors.from_params([0.25] * 4, 2, SCALES))
    covered = []
    for _ in range(100):
        speed, direction = record(rng, 3000, 0.9)
        climate = wind.by_sector(speed, direction, sectors=4)
        found = wf.bootstrap(climate, speed, direction=direction, kind="block", n_boot=99, rng=rng)
        low, high = found.apply(energy).confint()
        covered.append(low < truth < high)
    assert np.mean(covered) >= 0.88
