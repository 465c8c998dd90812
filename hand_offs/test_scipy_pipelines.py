"""Libraries that take a SciPy distribution, run with SciPy's and with ours. `pytest -s` prints the gains."""

import time

import numpy as np
import pytest
import xarray as xr
from ibicus.debias import QuantileMapping
from numpy.testing import assert_allclose
from scipy import stats as scipy
from xclim.compute import stats as xclim_stats

from weibfast import stats

# These libraries warn of matters of their own, and SciPy's searches of overflows on their way.
pytestmark = pytest.mark.filterwarnings("ignore")
SCIPY_ACCURACY = 2e-3  # SciPy's simplex search stops about this far from the optimum.


def with_both(title, name, job):
    """Returns the job's results with SciPy's distribution and with ours, and prints the gain from end to end."""
    job(getattr(stats, name))  # This pays for any imports.
    results = []
    seconds = []
    for module in scipy, stats:
        start = time.perf_counter()
        results.append(job(getattr(module, name)))
        seconds.append(time.perf_counter() - start)
    print(f"\n{title}: {seconds[0]:.2f} s with SciPy, {seconds[1]:.3f} s with ours, {seconds[0] / seconds[1]:.0f}x")
    return results


def cube(values, step):
    times = xr.date_range("1981", periods=len(values), freq=step)
    return xr.DataArray(values, {"time": times}, ("time", "lat", "lon"), attrs={"units": "m s-1"})


def test_xclim_fits_hourly_years():
    winds = cube(8 * np.random.default_rng(0).weibull(2, (8760, 10, 10)), "h")
    expected, found = with_both("xclim, Weibull", "weibull_min", lambda dist: xclim_stats.fit(winds, dist, floc=0))
    assert_allclose(found, expected, rtol=SCIPY_ACCURACY)
    assert found.attrs["scipy_dist"] == "weibull_min"


def test_xclim_finds_return_levels():
    maxima = cube(np.random.default_rng(0).gumbel(20, 3, (40, 10, 10)), "YS")
    expected, found = with_both("xclim, GEV", "genextreme", lambda dist: xclim_stats.fa(maxima, 50, dist))
    assert_allclose(found, expected, rtol=SCIPY_ACCURACY)


@pytest.mark.parametrize("method", ["ML", "MM"])
def test_xclim_on_dask_processes(method):
    winds = cube(np.random.default_rng(0).gamma(3, 2, (300, 2, 2)), "D").chunk(lat=1)
    found = xclim_stats.fit(winds, stats.gamma, method, floc=0).compute(scheduler="processes", num_workers=2)
    assert_allclose(found, xclim_stats.fit(winds, scipy.gamma, method, floc=0), rtol=SCIPY_ACCURACY)


def shortfall_of_scipy(x):
    """Returns how far the log-likelihood of SciPy's three-parameter Weibull lies below that of ours."""
    theirs, ours = (scipy.weibull_min.nnlf(module.weibull_min.fit(x), x) for module in (scipy, stats))
    return theirs - ours


def test_ibicus_corrects_a_bias():
    rng = np.random.default_rng(0)
    observed, past, future = (scale * rng.weibull(2, (3650, 6, 6)) for scale in (8, 7, 7.3))

    def correct(dist):
        method = QuantileMapping(
            distribution=dist, mapping_type="parametric", detrending="no_detrending", running_window_mode=False
        )
        return method.apply(observed, past, future, progressbar=False)

    expected, found = with_both("ibicus, Weibull", "weibull_min", correct)
    # ibicus leaves loc free here, and SciPy's search then stops short of the optimum in some cells.
    shortfall = sum(np.apply_along_axis(shortfall_of_scipy, 0, winds) for winds in (observed, past))
    reached = shortfall < 1e-3
    print(f"SciPy reached the optimum in {reached.sum()} of {reached.size} cells")
    assert reached.mean() > 0.5
    assert shortfall.min() > -1e-9
    assert_allclose(found[:, reached], expected[:, reached], atol=10 * SCIPY_ACCURACY)
    assert np.abs(found - future * 8 / 7).mean(axis=0).max() < 0.3
