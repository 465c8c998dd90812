"""How tests/data/release_1_0 was written, with release 1.0 installed. Those files are never regenerated."""

import json
import shutil
from pathlib import Path

import numpy as np

import weibfast as wf

from ..samples import ROOT, B
from . import program, surface

FOLDER = ROOT / "tests" / "data" / "release_1_0"


def saved_objects():
    yield "weibull_three", wf.fit(program.SMOOTH, threshold="fit", threshold_bounds=(None, 1))
    yield "rayleigh", wf.fit(B, "rayleigh", method="qme")
    yield "gamma_rounded", wf.fit(program.SAMPLES["airport"], "gamma", **program.RULES["rounded"])
    yield "lnorm_three", wf.fit_many(program.SMOOTH.reshape(2, 3, 500), "lnorm", threshold="fit")
    yield "classes", wf.fit_binned([0, 2, 4, 8, np.inf], [10, 25.5, 40, 12])
    yield "given", wf.Fit.from_params("lnorm", meanlog=-1, sdlog=0.5, threshold=2)
    yield "profile", wf.profile_threshold(B, "gamma", [0.5, 1, 2])


def contents(saved):
    found = {**saved.to_dict(), "cov": saved.cov, "options": repr(dict(saved.options)), "cdf": saved.cdf(4)}
    return json.loads(json.dumps(found, default=lambda value: np.asarray(value).tolist()))


def write(name, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    if wf.__version__ != "1.0.0" or (FOLDER / "names.json").exists():
        raise SystemExit("only release 1.0 can record what release 1.0 did, and it has")
    write("names", surface.names())
    write("flags", surface.flags())
    for part in program.PARTS:
        write(part, program.results(part))
    for name, each in saved_objects():
        each.save(FOLDER / "saved" / f"{name}.json")
    write("saved", {name: contents(each) for name, each in saved_objects()})
    shutil.copy(Path(wf.__file__).with_name("capi.pxd"), FOLDER)
