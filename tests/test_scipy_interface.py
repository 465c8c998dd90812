"""`weibfast.stats`, beside SciPy itself."""

import pickle
import warnings
from unittest.mock import patch

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats as scipy

import weibfast as wf
from weibfast import stats

SHAPES = {
    "weibull_min": (2.0,),
    "gamma": (4.0,),
    "lognorm": (0.5,),
    "fisk": (4.0,),
    "genextreme": (-0.1,),
    "genpareto": (0.1,),
}
LOC = -2.0
SCALE = 3.0
HELD = [{}, {"floc": LOC}, {"fscale": SCALE}, {"f0": None}, {"floc": LOC, "f0": None}, {"fscale": SCALE, "f0": None}]
CALLS = [(name, held) for name in stats.__all__ for held in HELD if name in SHAPES or "f0" not in held]
every_name = pytest.mark.parametrize("name", stats.__all__)


def sample(name, n=300):
    return getattr(scipy, name).rvs(*SHAPES.get(name, ()), loc=LOC, scale=SCALE, size=n, random_state=1)


def by_scipy(name, *arguments, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return getattr(scipy, name).fit(*arguments, **keywords)


def without_scipy(name):
    return patch.object(type(getattr(scipy, name)), "fit", side_effect=AssertionError("it went to SciPy"))


@every_name
def test_it_is_scipys_distribution(name):
    ours = pickle.loads(pickle.dumps(getattr(stats, name)))
    theirs = getattr(scipy, name)
    shapes = SHAPES.get(name, ())
    assert type(ours) is type(getattr(stats, name))
    assert isinstance(ours, scipy.rv_continuous)
    assert (ours.name, ours.shapes, ours.support(*shapes)) == (theirs.name, theirs.shapes, theirs.support(*shapes))
    assert ours(*shapes, 1, 2).cdf(2.5) == theirs.cdf(2.5, *shapes, 1, 2)


@pytest.mark.parametrize(("name", "held"), CALLS, ids=str)
def test_the_likelihood_is_never_below_scipys(name, held):
    held = {keyword: SHAPES[name][0] if keyword == "f0" else value for keyword, value in held.items()}
    x = sample(name)
    expected = by_scipy(name, x, **held)
    if name == "expon" and "floc" not in held:
        found = stats.expon.fit(x, **held)
    else:
        with without_scipy(name):
            found = getattr(stats, name).fit(x, **held)
    assert getattr(scipy, name).nnlf(found, x) <= getattr(scipy, name).nnlf(expected, x) + 1e-9
    for keyword, place in ("f0", 0), ("floc", -2), ("fscale", -1):
        assert found[place] == held.get(keyword, found[place])


@pytest.mark.parametrize("name", [name for name in stats.__all__ if name != "expon"])
@pytest.mark.parametrize("held", [{}, {"floc": LOC}], ids=str)
def test_censored_data(name, held):
    x = np.sort(sample(name))
    middle = np.column_stack([x[100:150] - 0.2, x[100:150] + 0.3])
    data = scipy.CensoredData([*x[20:100], *x[150:250]], left=[x[20]] * 20, right=[x[250]] * 50, interval=middle)
    with without_scipy(name):
        found = getattr(stats, name).fit(data, **held)
    assert_allclose(found, by_scipy(name, data, *found[:-2], loc=found[-2] - 0.1, scale=found[-1], **held), atol=2e-3)


@pytest.mark.parametrize(
    ("starts", "keywords"),
    [((1.5,), {}), ((), {"loc": 1, "scale": 2}), ((), {"method": "MLE"}), ((), {"fscale": None, "f0": None})],
)
def test_starts_and_none_change_nothing(rng, starts, keywords):
    x = 8 * rng.weibull(2, 200)
    with without_scipy("weibull_min"):
        found = stats.weibull_min.fit(x, *starts, floc=0, **keywords)
    assert found == (wf.fit(x).params["shape"], 0, wf.fit(x).params["scale"])


def test_aliases_and_kinds_of_data(rng):
    x = np.ceil(80 * rng.weibull(2, 200))
    expected = stats.gamma.fit(x, f0=3, floc=0)
    masked = np.ma.masked_equal(np.append(x, -999), -999)
    for data in x.tolist(), x.astype(int), x.astype(">f4"), x.reshape(10, 20), masked:
        for alias in "fa", "fix_a":
            assert stats.gamma.fit(data, floc=0, **{alias: 3}) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("name", ["weibull_min", "gamma", "lognorm", "gumbel_r"])
@pytest.mark.parametrize("keywords", [{"method": "mm"}, {"optimizer": "fmin_powell"}], ids=str)
def test_what_goes_to_scipy(name, keywords):
    x = sample(name, 60)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert getattr(stats, name).fit(x, floc=LOC, **keywords) == by_scipy(name, x, floc=LOC, **keywords)


@every_name
@pytest.mark.parametrize(
    ("data", "starts", "keywords"),
    [
        ([1, 2, 4, np.nan], (), {"floc": 0}),
        ([1, 2, 4, np.nan], (), {}),
        ([1, 2, 4, np.inf], (), {}),
        (["a", "b"], (), {}),
        ([1, 2, 4], (1, 2, 3), {}),
        ([1, 2, 4], (), {"flock": 0}),
        ([1, 2, 4], (), {"f0": 1, "floc": 0, "fscale": 1}),
    ],
    ids=str,
)
def test_bad_input_raises_what_scipy_raises(name, data, starts, keywords):
    with pytest.raises((ValueError, TypeError, RuntimeError)) as expected:
        by_scipy(name, data, *starts, **keywords)
    with pytest.raises(expected.type) as found:
        getattr(stats, name).fit(data, *starts, **keywords)
    assert str(found.value) == str(expected.value)


def test_values_below_a_held_loc_are_refused_as_by_scipy():
    with pytest.raises(ValueError, match="Invalid values in `data`"):
        stats.gamma.fit([-1, 2, 3, 5], floc=0)


@pytest.mark.parametrize("name", ["weibull_min", "gamma", "lognorm", "rayleigh", "fisk"])
def test_values_at_a_held_loc_are_left_out_with_a_warning(name):
    x = sample(name)
    with pytest.warns(wf.FitWarning, match="3 value.* equal the held loc of -2"):
        found = getattr(stats, name).fit(np.insert(x, [5, 50, 90], LOC), floc=LOC)
    assert_allclose(found, by_scipy(name, x, floc=LOC), rtol=1e-3)


def test_zeros_are_data_to_the_exponential():
    assert stats.expon.fit([0, 1, 5], floc=0) == (0, 2)


def test_no_interior_optimum_gives_a_usable_answer_and_a_warning(rng):
    x = 3 + rng.weibull(0.7, 500)
    with pytest.warns(wf.FitWarning, match="nears the smallest value"):
        found = stats.weibull_min.fit(x)
    assert scipy.kstest(x, "weibull_min", found).pvalue > 0.01
    assert -np.inf < scipy.weibull_min.nnlf(found, x) <= scipy.weibull_min.nnlf(by_scipy("weibull_min", x), x)


def test_damage_warns_here_too(rng):
    with pytest.warns(wf.doubts.OutliersWarning):
        stats.weibull_min.fit(np.append(8 * rng.weibull(2, 500), 9999), floc=0)
