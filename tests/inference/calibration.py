"""How often each kind of interval covers and each test rejects. `make calibration` writes the table into the manual."""

import re
import sys
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
from scipy import signal, special, stats

import weibfast as wf

from ..samples import ROOT

SHAPE, SCALE, P = 2, 8, 0.98
TRUTH = {"shape": SHAPE, "scale": SCALE, "quantile": stats.weibull_min.ppf(P, SHAPE, scale=SCALE)}


def speeds(rng, n, correlation=0.0, seasons=0.0):
    """Weibull values over normal scores: an autoregression, and a yearly wave with this share of their deviation."""
    scores = signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.standard_normal(n + 500))[500:]
    if not seasons:
        return SCALE * (-special.log_ndtr(-scores)) ** (1 / SHAPE)
    wave = np.sqrt(2) * seasons * np.cos(2 * np.pi * np.arange(n) / 8760)
    grid = np.linspace(-7, 7, 2001)
    above = special.ndtr((wave[:8760:73, None] - grid) / np.sqrt(1 - seasons**2)).mean(axis=0)
    logs = np.interp(wave + np.sqrt(1 - seasons**2) * scores, grid, -np.log(above))
    return SCALE * np.maximum(logs, 1e-12) ** (1 / SHAPE)


def in_knots(x):
    return np.where(x < 2.5, 0, x.round())


CENSORED = {"calm": 3, "calm_policy": "censor"}
KNOTS = {"resolution": 1, "calm": 2.5, "calm_policy": "censor"}
# A name, with a maker of values and the options of their fit.
INDEPENDENT = {
    "10 values": (partial(speeds, n=10), {}),
    "30 values": (partial(speeds, n=30), {}),
    "1,000 values": (partial(speeds, n=1000), {}),
    "30, rounded": (lambda rng: in_knots(speeds(rng, 30)), KNOTS),
    "1,000, rounded": (lambda rng: in_knots(speeds(rng, 1000)), {"recording": "auto"}),
    "30, censored": (partial(speeds, n=30), CENSORED),
    "1,000, censored": (partial(speeds, n=1000), CENSORED),
}
HOURLY = {
    "A week of hours": (partial(speeds, n=168, correlation=0.95), {}),
    "A month": (partial(speeds, n=744, correlation=0.95), {}),
    "A year": (partial(speeds, n=8760, correlation=0.95), {}),
    "A month, rounded": (lambda rng: in_knots(speeds(rng, 744, 0.95)), KNOTS),
    "A year, rounded": (lambda rng: in_knots(speeds(rng, 8760, 0.95)), {"recording": "auto"}),
    "A year, censored": (partial(speeds, n=8760, correlation=0.95), CENSORED),
    "A year with seasons": (partial(speeds, n=8760, correlation=0.95, seasons=0.25), {}),
}
SAMPLES = INDEPENDENT | HOURLY


def by_bootstrap(kind, method, x, options, rng):
    return wf.bootstrap(wf.fit(x, **options), x, kind=kind, n_boot=199, rng=rng).confint(method=method)


def by_profile(x, options, rng):
    return wf.confint(wf.fit(x, **options), x, quantile=P)


def rejects(serial, x, options, rng):
    return wf.gof(wf.fit(x, **options), x, n_boot=39, serial=serial, rng=rng).pvalues["ad"] <= 0.05


def procedures(sample):
    is_hourly = sample in HOURLY
    return {
        "`confint()`": lambda x, options, rng: wf.fit(x, **options).confint(),
        "Serial errors": lambda x, options, rng: wf.fit(x, errors="serial", **options).confint(),
        "Profile": lambda x, options, rng: by_profile(x, {**options, "errors": "serial" if is_hourly else None}, rng),
        "Parametric": None if is_hourly else partial(by_bootstrap, "parametric", "pivot"),
        "Resampled": partial(by_bootstrap, "block" if is_hourly else "resample", "pivot"),
        "Percentile": partial(by_bootstrap, "block" if is_hourly else "parametric", "percentile"),
        "AD test": partial(rejects, is_hourly),
    }


def trial(sample, procedure, runs):
    """The share of runs that cover each true value, or that reject; and the share that warn of a short record."""
    (make, options), apply = SAMPLES[sample], procedures(sample)[procedure]
    rng, hits, warned = np.random.default_rng(zlib.crc32(f"{sample} {procedure}".encode())), [], 0
    for _ in range(runs if apply else 0):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = apply(make(rng), options, rng)
        warned += any("too short" in str(warning.message) for warning in caught)
        hits.append(
            [low <= TRUTH[name] <= high for name, (low, high) in found.items()] if isinstance(found, dict) else [found]
        )
    return np.mean(hits, axis=0) if hits else [], warned / runs


def cell(sample, procedure, runs):
    shares, warned = trial(sample, procedure, runs)
    falls_short = any(share > 0.075 if procedure == "AD test" else share < 0.915 for share in shares)
    text = " ".join(f"{100 * share:.0f}" for share in shares)
    return (f"**{text}**" if falls_short else text) + f" (warns {100 * warned:.0f})" * (warned >= 0.05)


def table(runs):
    names = list(procedures(""))
    with ProcessPoolExecutor() as pool:
        cells = np.reshape(
            list(pool.map(partial(cell, runs=runs), *zip(*product(SAMPLES, names), strict=True))), (len(SAMPLES), -1)
        )
    rows = [
        ["Sample", *names],
        ["---"] * (1 + len(names)),
        *([name, *row] for name, row in zip(SAMPLES, cells, strict=True)),
    ]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    page, found = ROOT / "docs" / "inference.md", table(int(sys.argv[1]))
    page.write_text(re.sub(r"(?m)^\| Sample \|.*\n(\|.*\n)*", found, page.read_text("utf-8")), "utf-8")
    print(found)
