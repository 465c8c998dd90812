import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weibfast as wf
from weibfast import wind

from .weather import CURVE, site_and_reference

FIT = wf.Fit.from_params(shape=2, scale=8)


def energy(scale):
    speeds = np.linspace(0, 25, 250_001)
    return 8760 * np.mean(np.interp(speeds, *CURVE) * stats.weibull_min.pdf(speeds, 2, scale=scale)) * 25


def test_the_levels_follow_their_formula():
    found = wind.assess_yield(
        FIT,
        *CURVE,
        losses={"availability": 0.03, "wakes": 0.08},
        speed_uncertainty={"anemometer": 0.02, "shear": 0.01},
        energy_uncertainty={"power curve": 0.04},
        interannual=0.05,
        years=10,
    )
    sensitivity = np.log(energy(8.001) / energy(7.999)) / np.log(8.001 / 7.999)
    p50 = energy(8) * 0.97 * 0.92
    assert_allclose([found.gross, found.p50, found.sensitivity], [energy(8), p50, sensitivity], rtol=1e-4)
    for years in 1, 10, np.inf:
        sigma = np.sqrt(sensitivity**2 * (0.02**2 + 0.01**2 + 0.05**2 / years) + 0.04**2)
        assert_allclose(
            found.exceeded([0.5, 0.9, 0.99], years), stats.norm.isf([0.5, 0.9, 0.99], p50, p50 * sigma), rtol=1e-4
        )
    assert found.p90 == found.exceeded(0.9, 10)
    table = found.table
    assert list(table["name"][:3]) == ["availability", "wakes", "anemometer"]
    assert table["energy"][:2].sum() == pytest.approx(found.gross - found.net)
    assert np.hypot.reduce(table["energy"][2:]) == pytest.approx(found.net * found.uncertainty())


def test_nothing_is_assumed_in_silence():
    found = wind.assess_yield(FIT, *CURVE)
    assert found.p50 == found.gross
    assert all(words in repr(found) for words in ("No losses", "year-to-year", "not adjusted"))
    with pytest.warns(wf.FitWarning, match="no uncertainty was given"):
        assert found.p90 == found.p50
    assert "1.05" in repr(wind.assess_yield(FIT, *CURVE, air_density=1.05))


def test_the_spread_between_years_comes_from_the_reference(rng):
    site, reference = site_and_reference(rng, 8)
    corrected = wind.long_term(site.loc["2004"], reference)
    found = wind.assess_yield(corrected, *CURVE)
    means = site.speed.groupby(site.index.year).mean()
    assert found.interannual == pytest.approx(means.std() / means.mean(), rel=0.25)
    assert found.gross == wind.annual_energy(corrected.speed, *CURVE)
    assert found.speed_uncertainty["long-term correction"] == corrected.uncertainty
    assert wind.assess_yield(FIT, *CURVE, long_term=corrected, interannual=0.06).interannual == 0.06


@pytest.mark.parametrize(
    ("options", "message"),
    [({"losses": {"wakes": 8}}, "fraction"), ({"interannual": 6}, "fraction"), ({"years": 0}, "years")],
)
def test_percentages_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        wind.assess_yield(FIT, *CURVE, **options)
