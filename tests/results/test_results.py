"""Fit and Fits."""

import json
import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf

from .. import twins
from ..samples import FAMILIES, B


@pytest.mark.parametrize("dist", FAMILIES)
@pytest.mark.parametrize("threshold", [0, 1.5])
def test_distribution_functions_match_scipy(dist, threshold):
    fit = wf.fit(B, dist, threshold=threshold)
    law = twins.law(dist, fit.params)
    x, q = [-1, 0, 1e-3, 1.5, 2, 7, 30, 90, np.nan], [-0.1, 0, 1e-200, 1e-9, 0.5, 1 - 1e-12, 1, 2, np.nan]
    for name, points in ("pdf", x), ("cdf", x), ("sf", x), ("ppf", q):
        assert_allclose(getattr(fit, name)(points), getattr(law, name)(points), rtol=1e-11)
    assert (fit.pdf(np.inf), fit.cdf(np.inf), fit.sf(np.inf)) == (0, 1, 0)
    assert_allclose([fit.mean(), fit.std()], [law.mean(), law.std()], rtol=1e-12)
    assert_allclose(fit.to_scipy().cdf(x), law.cdf(x), rtol=1e-12)


@pytest.mark.parametrize("shape", [0.01, 0.5, 1, 2, 7, 30.5, 999, 1001, 1e6])
def test_gamma_tails_match_mpmath(shape):
    law = wf.Fit.from_params("gamma", shape=shape, rate=1)
    for x in [*law.ppf([0.01, 0.3, 0.7, 1 - 1e-4, 1 - 1e-12]), shape + 5.01, shape + 20 * shape**0.5 + 20]:
        with mp.workdps(150):
            upper = mp.gammainc(shape, x, mp.inf, regularized=True)
            assert_allclose([law.cdf(x), law.sf(x)], [float(1 - upper), float(upper)], rtol=1e-11)
    assert_allclose(law.cdf(law.ppf([0.01, 0.6])), [0.01, 0.6], rtol=1e-11)


@pytest.mark.parametrize("dist", ["weibull", "gamma"])
def test_density_at_zero(dist):
    for shape in 0.5, 1, 2:
        law = wf.Fit.from_params(dist, shape=shape, **{"scale" if dist == "weibull" else "rate": 4})
        with np.errstate(divide="ignore"):
            assert_allclose(law.pdf(0), twins.law(dist, law.params).pdf(0))


def test_parameter_names_and_intervals():
    assert [list(wf.fit(B, dist).params) for dist in FAMILIES] == [
        ["shape", "scale"],
        ["scale"],
        ["shape", "rate"],
        ["meanlog", "sdlog"],
    ]
    fit = wf.fit(B)
    assert_allclose(fit.confint()["shape"], fit.params["shape"] + np.array([-1, 1]) * 1.959963985 * fit.se["shape"])
    assert_allclose(np.diff(fit.confint(0.5)["scale"]), 2 * 0.67448975 * fit.se["scale"])


def test_a_fit_is_immutable_small_and_picklable(rng):
    x = rng.weibull(2, 10_000)
    fit = wf.fit(x, "gamma", method="mge", distance="ADR", fixed={"shape": 3}, calm=0.1)
    with pytest.raises(AttributeError):
        fit.loglik = 0
    with pytest.raises(TypeError):
        fit.params["shape"] = 0
    stored = pickle.dumps(fit)
    assert len(stored) < 1000
    assert {pickle.loads(stored), wf.fit(x, fit.dist, **fit.options)} == {fit}
    assert json.loads(json.dumps(fit.to_dict()))["rate"] == fit.params["rate"]


def test_a_batch_has_the_same_attributes_as_arrays():
    fits = wf.fit_groups([*B, *np.square(B), 3], ["p"] * 10 + ["q"] * 10 + ["r"], "gamma")
    for name in "loglik", "aic", "bic", "objective", "iterations", "status", "n", "n_calm", "n_missing", "cov":
        assert_array_equal(getattr(fits, name), [getattr(fit, name) for fit in fits])
    assert_array_equal(fits.cdf(4), [fit.cdf(4) for fit in fits])
    assert_array_equal(fits.mean(), [fit.mean() for fit in fits])
    assert list(fits[fits.status == "ok"].keys["group"]) == ["p", "q"]
    assert list(pickle.loads(pickle.dumps(fits))) == list(fits)
    assert fits.to_polars().row(1, named=True) == {"group": "q", **fits[1].to_dict()}
    with pytest.raises(ValueError, match="read-only"):
        fits.params["shape"][0] = 1
    with pytest.raises(IndexError):
        fits[0, 1]


def test_displays_are_readable_and_keep_labels_as_text():
    fit = wf.fit(B)
    for text in repr(fit), fit._repr_html_():
        assert all(part in text for part in ("Weibull", "maximum likelihood", "2.21632", "n 10", "status ok"))
    fits = wf.fit_groups(B, {"<i>": ["<script>\x1b[31m"] * 10})
    assert "<script>" not in fits._repr_html_()
    assert "<i>" not in fits._repr_html_()
    assert "\x1b" not in repr(fits)
    assert "and 76 more" in repr(wf.fit_many(np.tile(B, (10, 10, 1))))


@pytest.mark.parametrize("shape", [(), (3,), (2, 1), (4, 1, 1), (70, 2, 3), (0, 2, 3)])
def test_functions_broadcast_against_a_batch(shape, rng):
    fits, x = wf.fit_many(rng.weibull(2, (2, 3, 20))), rng.random(shape)
    for name in "pdf", "cdf", "sf", "ppf":
        found, expected = getattr(fits, name)(x), getattr(fits.to_scipy(), name)(x)
        assert found.shape == expected.shape
        assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("shape", [0.02, 0.7, 3, 80, 999, 5e4, 1e9])
def test_gamma_quantiles_invert_the_tails(shape):
    law, p = wf.Fit.from_params("gamma", shape=shape, rate=2), np.geomspace(1e-300 if shape > 1 else 1e-5, 0.5, 150)
    assert_allclose(law.cdf(law.ppf(p)), p, rtol=1e-13 * (30 + 100 * shape**0.5))
    assert_allclose(law.ppf(1 - p[-6:]), law.to_scipy().ppf(1 - p[-6:]), rtol=1e-12)


def test_normal_tails_match_mpmath():
    law, z = wf.Fit.from_params("norm", mean=0, sd=1), np.linspace(-37, 37, 371)
    exact = np.array([float(mp.ncdf(value)) for value in z])
    for found in law.cdf(z), law.sf(-z):
        assert np.all(np.abs(found / exact - 1) <= 1e-15 * (3 + z**2))
