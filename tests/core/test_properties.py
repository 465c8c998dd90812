"""What must hold for every family and method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import weibfast as wf

from ..samples import CLASS_METHODS, EVERY_MODEL, EVERY_MODEL_IDS, B, values

pytestmark = [
    pytest.mark.parametrize(("dist", "options"), EVERY_MODEL, ids=EVERY_MODEL_IDS),
    pytest.mark.filterwarnings("ignore:the fitted distribution ends short"),
    pytest.mark.filterwarnings(
        "ignore:(unbounded|not_converged|outside_region)"
    ),  # a third parameter may have no optimum in 25 values
]
generators = st.integers(0, 2**32).map(np.random.default_rng)


def draw(rng):
    return (0.5 + 6 * rng.weibull(rng.uniform(1.2, 4), rng.choice([25, 60, 400]))).round(rng.choice([1, 8]))


def assert_same(first, second):
    """The KS minimum can be a flat valley, so only its depth is compared."""
    assert first.status == second.status
    if first.status != "ok":
        assert len(first.params) > 2
    elif first.options.get("distance") == "KS":
        assert_allclose(first.objective, second.objective, rtol=1e-9)
    else:
        assert_allclose(values(first), values(second), rtol=1e-9)
        assert_allclose([first.loglik, first.bic, *first.se.values()], [second.loglik, second.bic, *second.se.values()])


@pytest.mark.parametrize("factor", [1e-300, 1e-6, 1e3, 1e4, 1e150, 1e300])
def test_scale_equivariance(dist, options, factor):
    width = {"bin_width": factor} if options["method"] in CLASS_METHODS else {}
    plain, scaled = wf.fit(B, dist, **options), wf.fit(np.multiply(B, factor), dist, **options, **width)
    powers = np.array(
        [
            factor if name in ("scale", "mean", "sd", "loc", "location") else 1 / factor if name == "rate" else 1
            for name in plain.params
        ]
    )
    moves = [np.log(factor) * (name in ("meanlog", "mu")) for name in plain.params]
    assert_allclose(scaled.objective, plain.objective + 10 * np.log(factor) * (plain.method == "mle"), rtol=1e-9)
    if options.get("distance") != "KS":
        assert_allclose(values(scaled), values(plain) * powers + moves, rtol=1e-10)
        assert_allclose(list(scaled.se.values()), list(plain.se.values()) * powers, rtol=1e-10)


@given(rng=generators)
def test_order_does_not_matter(dist, options, rng):
    x = draw(rng)
    assert_same(wf.fit(x, dist, **options), wf.fit(rng.permutation(x), dist, **options))


@given(rng=generators)
def test_weights_equal_repeats(dist, options, rng):
    x = draw(rng)
    counts = rng.integers(0, 5, len(x))
    assert_same(wf.fit(x, dist, weights=counts, **options), wf.fit(np.repeat(x, counts), dist, **options))


@pytest.mark.filterwarnings("ignore::weibfast.doubts.StuckWarning")
def test_batches_equal_single_fits(dist, options, rng):
    rows = 0.5 + 6 * rng.weibull(2, (5, 250))
    rows[1, 7], rows[2, :30], rows[3] = np.nan, 0, rows[3].round()
    counts = rng.integers(1, 4, rows.shape)
    for weights in None, counts:
        each = [None] * 5 if weights is None else weights
        singles = [wf.fit(row, dist, weights=w, **options) for row, w in zip(rows, each, strict=True)]
        assert list(wf.fit_many(rows, dist, weights=weights, workers=2, **options)) == singles
        flat = None if weights is None else weights.T.ravel()
        assert list(wf.fit_groups(rows.T.ravel(), np.tile(np.arange(5), 250), dist, weights=flat, **options)) == singles
