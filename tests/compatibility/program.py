"""A program written against release 1.0. It uses public names only, and is never changed to suit a later release."""

import contextlib
import io
import json
import warnings

import numpy as np
import xarray as xr

import weibfast as wf
from weibfast import r, wind
from weibfast._cli import main

from ..samples import FAMILIES, MODEL_IDS, MODELS, B, airport

SMOOTH = 0.4 + 8 * np.random.RandomState(1).weibull(2.1, 3000)
SAMPLES = {"ten": np.array(B), "smooth": SMOOTH, "airport": airport("LGA")}
CURVE = [3, 12, 25], [0, 2000, 2000]
RULES = {
    "censored": {"calm": 3.5, "calm_policy": "censor"},
    "rounded": {"resolution": 1.15078, "calm": 3, "calm_policy": "censor"},
    "shifted": {"threshold": 0.25},
    "three": {"threshold": "fit"},
    "bounded": {"threshold": "fit", "threshold_bounds": (-1, 0.1)},
    "three by distance": {"threshold": "fit", "method": "mge"},
}
FIXED = {"weibull": [{"shape": 2.5}, {"scale": 9}], "gamma": [{"shape": 3}, {"rate": 0.5}]}
FIXED["lnorm"] = [{"meanlog": 2}, {"sdlog": 0.6}]


def fields(fit):
    """The count of steps is no result, and on a flat KS minimum only the depth is one."""
    found = {**fit.to_dict(), "cov": fit.cov, "options": repr(dict(fit.options))}
    del found["iterations"]
    return {name: found[name] for name in ("objective", "status")} if "KS" in found["options"] else found


def fits():
    for sample, x in SAMPLES.items():
        for label, (dist, options) in zip(MODEL_IDS, MODELS, strict=True):
            yield f"{label} {sample}", fields(wf.fit(x, dist, **options))
        for dist in FAMILIES:
            for label, options in RULES.items():
                yield f"{dist} {label} {sample}", fields(wf.fit(x, dist, **options))
            for fixed in FIXED.get(dist, ()):
                for method in "mle", "mge":
                    yield f"{dist} {method} {fixed} {sample}", fields(wf.fit(x, dist, method=method, fixed=fixed))
    for solver in "wegstein", "newton", "newton_profile":
        yield solver, fields(wf.fit(SMOOTH, solver=solver, start=3, tol=1e-13, max_iter=90))
    yield "median ranks", fields(wf.fit(B, method="wlsm", positions="median"))
    yield "quantiles", fields(wf.fit(B, method="qme", probs=[0.2, 0.9]))


def other_data():
    for dist in FAMILIES:
        yield f"weights {dist}", fields(wf.fit(B, dist, weights=np.arange(10) / 2))
        yield f"classes {dist}", fields(wf.fit_binned([0, 2, 4, 8, np.inf], [10, 25.5, 40, 12], dist))
        yield f"intervals {dist}", fields(wf.fit_intervals([np.nan, 2, 3.5, 6], [1.5, 3, 3.5, np.nan], dist))
        yield f"summary {dist}", fields(wf.Accumulator(calm=1).update(SMOOTH).fit(dist))
    yield "many", fields(wf.fit_many(SMOOTH.reshape(3, 1000).T, "gamma", axis=0))
    yield "groups", fields(wf.fit_groups([*B, 0, -1, 3, 3], {"k": [*"aaaaabbbbbcdee"]}))
    yield "profile", fields(wf.profile_threshold(B, "lnorm", [0.5, 1, 2]))
    cube = xr.DataArray(SMOOTH.reshape(500, 2, 3), dims=("time", "y", "x"), attrs={"units": "m/s"})
    for strategy in "whole", "passes":
        grid = wf.grid.fit(cube.chunk(time=260), "gamma", strategy=strategy)
        yield f"grid {strategy}", {name: [grid[name].values, grid[name].attrs.get("units")] for name in grid}


def laws():
    for dist in FAMILIES:
        fit = wf.fit(SAMPLES["airport"], dist, threshold=0.5)
        found = {name: getattr(fit, name)([-1, 0.5, 0.6, 9, 60]) for name in ("pdf", "cdf", "sf")}
        found |= {"ppf": fit.ppf([0, 1e-9, 0.5, 0.999, 1]), "mean": fit.mean(), "std": fit.std()}
        found |= {"confint": fit.confint(), "scipy": fit.to_scipy().cdf(9), "power": wind.power_density(fit)}
        found |= {"mode": wind.most_probable_speed(fit), "peak": wind.max_energy_speed(fit)}
        yield f"law {dist}", {**found, "energy": wind.annual_energy(fit, *CURVE, unit="mph")}
    sectors = wind.by_sector(SMOOTH, np.arange(3000) * 37 % 360, sectors=4, calm=1)
    yield "sectors", {**fields(sectors.fits), "frequencies": sectors.frequencies, "calm": sectors.calm}


def judgements():
    for sample, x in SAMPLES.items():
        for dist in FAMILIES:
            for label in "plain", "censored", "shifted":
                judged = wf.gof(wf.fit(x, dist, **RULES.get(label, {})), x)
                yield f"gof {dist} {label} {sample}", {**judged.to_dict(), "decisions": judged.decisions}
        yield f"compare {sample}", wf.compare(x).to_dict()
        yield f"describe {sample}", wf.describe(x).to_dict()
    fit = wf.fit(SMOOTH[:200])
    yield "p-values", wf.gof(fit, SMOOTH[:200], n_boot=19, rng=0).to_dict()
    for kind in "parametric", "resample", "block":
        yield f"bootstrap {kind}", wf.bootstrap(fit, SMOOTH[:200], kind=kind, n_boot=19, rng=0).se
    yield "simulate", wf.simulate(n=20, replicates=50, rng=0).to_dict()
    in_r = r.fitdist(B, "gamma")
    yield "r", {"summary": str(in_r.summary()), "gofstat": repr(r.gofstat(in_r)), "estimate": dict(in_r.estimate)}


def commands():
    sample = [str(wf.datasets.path("nycflights13")), "--max-speed", "200", "--unit", "mph", "--by", "station"]
    for command in ["fit", "--gof", "--energy"], ["fit", "--dist", "gamma", "--threshold", "1"], ["compare"]:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            status = main([command[0], *sample, *command[1:], "--format", "json", "-q"])
        rows = [{**row, "file": None} for row in json.loads(printed.getvalue())]
        yield " ".join(command), {"status": status, "rows": rows}


PARTS = {part.__name__: part for part in (fits, other_data, laws, judgements, commands)}


def results(part):
    """As JSON would hold them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wf.FitWarning)
        return json.loads(json.dumps(dict(PARTS[part]()), default=lambda value: np.asarray(value).tolist()))
