"""r.validate and `weibfast validate`, against a live R."""

import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import weibfast as wf
from tests.samples import FAMILIES, FURTHER_FAMILIES, airport, run_python
from weibfast import r
from weibfast._cli import main
from weibfast._model.validation import validate
from weibfast._results.attributes import options_of, rows_of
from weibfast.r import _validation
from weibfast.r._request import Sample
from weibfast.r._validation import program_for, validation_of

from .ported_calls import classes
from .samples import sample

CASES = [
    *((dist, {"method": method}) for dist in FAMILIES + FURTHER_FAMILIES for method in ("mle", "mge", "mse")),
    *((dist, {"method": method}) for dist in (*FAMILIES, "llogis", "gumbel", "logis") for method in ("mme", "qme")),
    ("gamma", {"method": "mge", "gof": "ADR"}),
    ("weibull", {"method": "mge", "gof": "KS"}),
    ("gamma", {"fix_arg": {"scale": 2}}),
    ("weibull3", {}),
    ("lnorm", {"threshold": -1}),
    ("weibull", {"calm": 3, "calm_policy": "censor"}),
    ("weibull", {"calm": 3, "calm_policy": "truncate"}),
    ("weibull", {"weights": np.arange(150) % 3}),
]


@pytest.mark.parametrize(("dist", "options"), CASES, ids=lambda each: str(each)[:40])
def test_both_sides_agree(dist, options):
    result = r.validate(sample("untied"), dist, **options)
    assert result.agrees, result
    assert result.r_tightened["loglik"] == pytest.approx(
        result.weibfast["loglik"], rel=1e-3 if "KS" in str(options) else 1e-6
    )
    assert result.versions["fitdistrplus"] in repr(result)


@pytest.mark.parametrize(
    "options", [{}, {"recording": "auto"}, {"recording": "auto", "calm_policy": "truncate"}], ids=str
)
def test_a_real_record_with_calms_and_gaps(options):
    result = r.validate(np.append(airport("JFK"), np.nan), **options)
    assert result.agrees, result
    assert "left out on both sides" in repr(result)
    assert result.r["se_shape"] == pytest.approx(result.weibfast["se_shape"], rel=1e-3)


def test_censored_rows_and_the_mixture():
    assert r.validate(classes(sample("untied")), "gamma").agrees
    assert r.validate(sample("two_winds"), "weibull_mixture").agrees


@pytest.mark.parametrize(
    ("x", "dist", "options", "reason"),
    [
        (sample("untied") * 1e5, "gamma", {}, "R failed"),
        (sample("untied").round(1), "weibull", {"method": "mse"}, "tied values"),
        (np.append(sample("untied"), 90), "weibull", {"method": "mge", "gof": "AD"}, "R failed"),
    ],
    ids=["unit", "ties", "far value"],
)
@pytest.mark.filterwarnings("ignore::weibfast.doubts.OutliersWarning")
def test_where_r_fails_it_says_why(x, dist, options, reason):
    result = r.validate(x, dist, **options)
    assert (result.agrees, result.verdict) == (False, "R failed")
    assert reason in result.reason


def test_an_r_that_stops_short_is_named():
    data = Sample.of(sample("untied"), None)
    program = program_for(validate("weibull", {}), data)
    lazy = program.code.replace(
        "start = start, ...", "start = list(shape = 1, scale = 5), control = list(reltol = 0.1)"
    )
    code = f"{program.code}\nexact <- fitter\n{lazy}\nlazy <- fitter\nobjective_at_ <- objective_at"
    code += "\nobjective_at <- function(p, fitter) objective_at_(p, exact)"
    assert validation_of(replace(program, code=code), data).verdict == "R stopped short"


@pytest.mark.parametrize("method", ["mle", "qme"])
def test_a_wrong_estimate_of_ours_is_called_our_fault(method):
    data = Sample.of(sample("untied"), None)
    program = program_for(validate("weibull", {"method": method}), data)
    wrong = wf.fit(data.values, method=method, fixed={"shape": 2.5})
    result = validation_of(replace(program, fit=wf.Fit(options_of(program.fit), rows_of(wrong).array.tolist())), data)
    assert (result.agrees, result.verdict) == (False, "R is better")
    assert "weibfast's fault" in result.reason


def spoil(monkeypatch, name, factor):
    """Makes one figure in weibfast's column wrong."""
    honest = _validation._our_side

    def spoilt(*arguments):
        side = honest(*arguments)
        return {**side, name: factor * side[name]}

    monkeypatch.setattr(_validation, "_our_side", spoilt)


@pytest.mark.parametrize("factor", [10, 0.97, np.nan])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in ("se_shape", "se_scale", "objective", "loglik", "aic", "ks", "cvm", "ad")),
        ("se_shape", {"calm": 3, "calm_policy": "censor"}),
        *(("ad", {"method": method}) for method in ("mme", "qme", "mge", "mse")),
    ],
    ids=str,
)
def test_a_wrong_figure_of_ours_does_not_agree(name, options, factor, monkeypatch):
    spoil(monkeypatch, name, factor)
    result = r.validate(sample("untied"), **options)
    assert result.verdict == ("the standard errors differ" if name.startswith("se_") else "the statistics differ")
    assert f"R's {name} is" in result.reason


def test_a_wrong_standard_error_fails_the_command(monkeypatch):
    spoil(monkeypatch, "se_scale", 10)
    assert main(["validate", str(wf.datasets.path("nycflights13")), "--where", "station=JFK"]) == 1


def test_standard_errors_that_differ_for_a_reason_still_agree():
    small = r.validate(sample("untied") / 1000, "norm")
    assert small.agrees
    assert "R's default standard errors are rough" in repr(small)
    serial = r.validate(airport("JFK"), errors="serial")
    assert serial.agrees
    assert "no check of se_shape, se_scale" in serial.reason


def test_the_command_and_its_script(tmp_path, capsys):
    flags = ["--where", "station=JFK", "--dist", "gamma", "--recording", "auto", "--script", str(tmp_path / "fit.R")]
    assert main(["validate", str(wf.datasets.path("nycflights13")), *flags, "--format", "json"]) == 0
    ours, theirs, _ = json.loads(capsys.readouterr().out)
    assert ours["agrees"]
    assert ours["shape"] == pytest.approx(wf.fit(airport("JFK"), "gamma", recording="auto").params["shape"])
    printed = subprocess.run(["Rscript", tmp_path / "fit.R"], capture_output=True, text=True, check=True).stdout
    assert float(printed.splitlines()[-2].split()[1]) == pytest.approx(theirs["shape"], rel=1e-8)


@pytest.mark.filterwarnings("ignore")
def test_an_optimiser_that_runs_off_has_failed():
    assert r.validate(8 * np.random.default_rng(0).weibull(2, 150), "gev", method="mse").verdict == "R failed"


def test_child_processes_keep_their_library_path():
    script = "import os, weibfast.r; before = os.environ.get('LD_LIBRARY_PATH')\n"
    script += "weibfast.r.validate(list(range(1, 20))); print(os.environ.get('LD_LIBRARY_PATH') == before)"
    assert run_python("-c", script, LD_LIBRARY_PATH="") == "True\n"
