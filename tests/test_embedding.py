"""Threads, processes, imports, and the C-level interface."""

import json
import re

import numpy as np
import pytest

import weibfast as wf

from .samples import ROOT, B, run_python


def test_a_cython_consumer_fits_without_the_gil(tmp_path):
    """Builds the manual's own example."""
    manual = (ROOT / "docs" / "embedding.md").read_text()
    (tmp_path / "consumer.pyx").write_text(re.search(r"```cython\n(.*?)```", manual, re.DOTALL)[1])
    (tmp_path / "setup.py").write_text(re.search(r"```python\n(# setup.py.*?)```", manual, re.DOTALL)[1])
    run_python("setup.py", "build_ext", "--inplace", cwd=tmp_path, CFLAGS="-O0")
    script = f"from consumer import shapes; import json, numpy; x = numpy.array({B})\n"
    script += "print(json.dumps([shapes(x), shapes(-x)]))"
    expected = [wf.fit(B).params["shape"], wf.fit(B, "gamma", method="mge", distance="ADR").params["shape"]]
    assert json.loads(run_python("-c", script, cwd=tmp_path)) == [expected, None]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_child_processes(method):
    script = f"""
import functools, multiprocessing, numpy as np, weibfast as wf
rows, job = np.random.default_rng(0).weibull(2, (3, 40, 500)), functools.partial(wf.fit_many, workers=2)
expected = [list(job(part)) for part in rows]
with multiprocessing.get_context("{method}").Pool(2) as pool:
    print([list(fits) for fits in pool.map_async(job, rows).get(120)] == expected)"""
    assert run_python("-c", script) == "True\n"


def test_calls_return_their_memory():
    """The benchmarks make a million calls; one leaked block in each of these would already show."""
    script = f"""
import numpy as np, psutil, weibfast as wf
x, process = np.array({B} * 30), psutil.Process()
def calls(count):
    for _ in range(count):
        wf.fit(x), wf.fit(x, method="lsm", weights=np.ones(300)), wf.Accumulator().update(x).fit()
        wf.fit_many(x.reshape(30, 10).T)
calls(500)
before = process.memory_info().rss
calls(6000)
print(process.memory_info().rss - before)"""
    assert int(run_python("-c", script)) < 1 << 20


def test_importing_loads_no_heavy_library():
    script = "import sys, weibfast; weibfast.fit([1, 2, 4]); weibfast.wind; weibfast.datasets; print(*sys.modules)"
    heavy = {"polars", "rich", "pandas", "matplotlib", "scipy", "xarray", "dask"}
    assert not heavy & set(run_python("-c", script).split())


def test_the_commands_weibull_fit_loads_no_scipy():
    call = f"main(['fit', {str(wf.datasets.path('nycflights13'))!r}, '--by', 'station', '--recording', 'auto'])"
    loaded = run_python("-c", f"import sys; from weibfast._cli import main; {call}; print(*sys.modules)").split()
    assert "polars" in loaded
    assert "scipy" not in loaded


@pytest.mark.parametrize(
    ("call", "extra"),
    [
        ("wf.plot.qq(None, [1, 2])", "plot"),
        ("wf.grid.fit(None)", "grid"),
        ("exit(main(['report', 'a', '-o', 'b']))", "plot"),
    ],
)
def test_a_missing_extra_is_named(call, extra):
    hide = "import sys; sys.modules.update(dict.fromkeys(['matplotlib', 'xarray', 'pandas', 'pyarrow', 'dask']))"
    done = run_python("-c", f"{hide}; import weibfast as wf; from weibfast._cli import main; {call}", check=False)
    assert f'pip install ".[{extra}]"' in done.stderr


def test_input_stays_the_callers():
    x = np.array(B)
    fit = wf.fit(x)
    x[:] = 1
    assert fit == wf.fit(B)


def test_after_preload_no_first_call_imports_anything(tmp_path):
    script = """
import sys, warnings, numpy as np, weibfast as wf
wf.preload()
warnings.simplefilter("ignore")
before = set(sys.modules)
x = 8 * np.random.default_rng(0).weibull(2, 500)
for dist in "weibull", "gamma", "lnorm", "gengamma", "gev", "weibull_mixture":
    fit = wf.fit(x, dist)
    repr(fit), fit.confint(), fit.to_scipy(), fit.ppf(0.5), wf.gof(fit, x), fit.to_dict(strict_json=True)
fit = wf.fit(x.round(), recording="auto", errors="serial")
wf.confint(wf.fit(x), x), wf.bootstrap(fit, x.round(), n_boot=50).confint(), wf.compare(x), wf.screen(x)
wf.fit_groups(x, x > 7).to_polars(), wf.fit_many(x.reshape(5, -1), workers=2).to_pandas(), wf.describe(x)
wf.Accumulator().update(x).fit().save("fit.json"), wf.load("fit.json"), wf.stats.gamma.fit(x), wf.r.fitdist(x, "gamma")
record = wf.io.read(wf.datasets.path("nycflights13"), where={"station": "JFK"})
wf.wind.annual_energy(wf.wind.by_sector(record.speed, record.direction), [3, 12, 25], [0, 2000, 2000])
print(*sorted(set(sys.modules) - before))"""
    assert run_python("-c", script, cwd=tmp_path).split() == []


def test_preload_names_the_extras():
    with pytest.raises(ValueError, match="plot, grid"):
        wf.preload("pictures")
    script = "import sys, weibfast; weibfast.preload('plot', 'grid', 'excel', 'jit'); print(*sys.modules)"
    assert {"matplotlib.pyplot", "xarray", "xlsxwriter", "numba"} <= set(run_python("-c", script).split())


def test_strict_json(rng):
    x = rng.weibull(2, 60)
    days = np.repeat(np.array(["2020-01-01", "2020-01-02", "NaT"], "M8[ns]"), 20)
    fit = wf.fit(x, method="lsm")
    fits = wf.fit_groups(x, {"day": days})
    batch = wf.fit_many(x.reshape(2, 30))
    results = [fit, fits, wf.gof(fit, x), wf.gof(batch, x.reshape(2, 30)), wf.compare(x), wf.describe(x)]
    records = [json.loads(json.dumps(each.to_dict(strict_json=True), allow_nan=False)) for each in results]
    assert [list(record) for record in records] == [list(each.to_dict()) for each in results]
    assert (records[0]["shape"], records[0]["se_shape"]) == (fit.params["shape"], None)
    assert records[1]["day"] == ["2020-01-01 00:00:00", "2020-01-02 00:00:00", None]
    assert records[1]["scale"] == fits.params["scale"].tolist()


def test_after_preload_a_first_cube_imports_nothing(tmp_path):
    import xarray as xr

    speed = xr.DataArray(np.random.default_rng(0).weibull(2, (500, 3)), dims=("time", "site"), name="wind_speed")
    speed.to_netcdf(tmp_path / "cube.nc", encoding={"wind_speed": {"zlib": True}})
    script = """
import sys, weibfast as wf
wf.preload("grid")
before = set(sys.modules)
wf.grid.fit(wf.grid.open_speed("cube.nc")).compute()
print(*sorted(set(sys.modules) - before))"""
    assert run_python("-c", script, cwd=tmp_path).split() == []
