"""The fit inside code that Numba compiles."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import weibfast as wf
from weibfast import jit

from .samples import run_python


@numba.njit(nogil=True)
def compiled(x):
    return jit.fit_weibull_with_doubts(x)


def read_only(x):
    return np.frombuffer(x.tobytes())


@pytest.mark.parametrize("form", [np.asarray, read_only, np.float32, lambda x: x[::-3], lambda x: x.astype(int)])
def test_any_real_array_gives_the_usual_fit(rng, form):
    x = form(80 * rng.weibull(2, 500))
    expected = wf.fit(x).params
    assert_allclose(compiled(x), (expected["shape"], expected["scale"], 0, 0), rtol=1e-12)
    assert compiled(x) == jit.fit_weibull_with_doubts(x)


@pytest.mark.parametrize(
    ("x", "status"), [([], "empty"), ([0, np.nan], "empty"), ([2, 2], "degenerate"), ([1, -2, 3], "invalid")]
)
@pytest.mark.parametrize("function", [compiled, jit.fit_weibull_with_doubts])
def test_bad_data_give_a_status(function, x, status):
    shape, scale, code, _ = function(np.array(x, float))
    assert jit.STATUSES[code] == status
    assert np.isnan([shape, scale]).all()


def test_doubts(rng):
    assert compiled(np.append(8 * rng.weibull(2, 500), 9999))[3] == jit.DOUBT_FLAGS["outliers"]


def test_a_table_is_refused():
    with pytest.raises(numba.TypingError, match="one row at a time"):
        compiled(np.ones((2, 2)))


def test_prange_and_the_cache(tmp_path, rng):
    """It has processes of its own, because Numba's threads would outlive the test, and the second reads the cache."""
    rows = rng.weibull(2, (50, 200))
    np.save(tmp_path / "rows.npy", rows)
    (tmp_path / "user.py").write_text("""
import numba, numpy as np
from weibfast import jit

@numba.njit(parallel=True, cache=True)
def shapes(rows):
    found = np.empty(len(rows))
    for row in numba.prange(len(rows)):
        found[row] = jit.fit_weibull(rows[row])[0]
    return found

np.save("shapes.npy", shapes(np.load("rows.npy")))
print(sum(shapes.stats.cache_hits.values()))""")
    for hits in "0\n", "1\n":
        assert run_python("user.py", cwd=tmp_path) == hits
        assert_array_equal(np.load(tmp_path / "shapes.npy"), wf.fit_many(rows).params["shape"])
