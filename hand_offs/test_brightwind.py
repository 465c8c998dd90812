"""The long-term correction beside brightwind's, on the real mast and the MERRA-2 record that it ships."""

import warnings

import pytest

from weibfast import wind

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import brightwind as bw

# brightwind warns of matters of its own. The mast's clock is shifted, which both sides leave as it is.
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def records():
    return bw.load_csv(bw.demo_datasets.demo_data), bw.load_csv(bw.demo_datasets.demo_merra2_NE)


@pytest.mark.parametrize("by_sector", [False, True])
def test_the_long_term_mean(records, by_sector):
    mast, merra = records
    site = mast["Spd80mN"]
    reference = merra["WS50m_m/s"]
    direction = merra["WD50m_deg"] if by_sector else None
    theirs = bw.Correl.OrdinaryLeastSquares(reference, site, "1h", coverage_threshold=0.8, ref_dir=direction)
    theirs.run(show_params=False)
    expected = theirs.synthesize().iloc[:, 0].clip(lower=0).reindex(reference.index).mean()
    regressed = wind.long_term(site, reference, reference_direction=direction, method="regression")
    by_default = wind.long_term(site, reference, reference_direction=direction)
    print(f"\nbrightwind {expected:.5f}, regression {regressed.mean:.5f}, variance ratio {by_default.mean:.5f}")
    # brightwind keeps the site's own values where it has some, so ours get them too.
    spliced = regressed.speed.copy()
    spliced[regressed.concurrent["time"]] = regressed.concurrent["site"]
    assert spliced.mean() == pytest.approx(expected, rel=1e-6)
    # The default method draws another line through the same means, so it need only be close.
    assert by_default.mean == pytest.approx(expected, rel=0.005)
