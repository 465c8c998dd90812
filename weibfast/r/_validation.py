"""The same fit in weibfast and in a live R, side by side."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._inference.gof import without_warnings
from .._model.options import Options
from .._results import display
from .._results.attributes import options_of
from .._results.fits import Fit
from .._support.version import VERSION
from ._argument_types import Data, Distr, FixArg, Method, Start
from ._fits import request_for
from ._request import Sample
from ._script import Program, check_method, program_of
from ._search import evaluated
from ._session import run_in_r

# The relative tolerances of a verdict. The last two are the square root of R's `reltol`, which is how well an optimiser
# can place a quadratic minimum, with a margin that is a rule of thumb.
EXACT = 1e-10  # for objectives at the same parameters, which differ only by rounding
TIGHT = 1e-6  # for estimates against R's tightened optimiser
DEFAULT = 1e-3  # for estimates against R's default optimiser
# These three are rules of thumb, for figures that both sides work out at weibfast's estimate.
SAME_STATISTIC = 1e-5  # It is relative, or absolute for a sum below 1.
SAME_STANDARD_ERROR = 1e-2  # R's are from differences.
STEP_IN_STANDARD_ERRORS = 3e-3  # Differences over this step lose little to either rounding or the third derivative.
FALLBACK_STEP = 1e-3  # This is the step of R's optim, for a parameter without a standard error.
# From this version on, fitdistrplus divides the sums that it minimises by the number of values.
AVERAGES_SINCE = (1, 2, 2)
STATISTICS = ("objective", "loglik", "aic", "ks", "cvm", "ad")
Side = Mapping[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """Each side maps the parameters, `se_<parameter>`, the objective, the statistics and `seconds` to their values."""

    verdict: str
    """"agrees", "R stopped short", "R failed", "R is better", "the objectives differ", "the standard errors differ"
    or "the statistics differ"."""
    reason: str
    fit: Fit
    weibfast: Side
    r: Side
    """With R's default optimiser. NaN where R gave nothing."""
    r_tightened: Side
    """With that optimiser driven to the limit of its precision."""
    versions: Mapping[str, str]
    notes: list[str]
    _program: Program = field(kw_only=True)

    @property
    def agrees(self) -> bool:
        """Whether weibfast's objective is no worse, and its estimates are within 1e-6 of R's tightened ones or 1e-3 of
        R's default ones. For the KS distance, whose minimum can be flat, the objectives are compared. The standard
        errors and statistics must also be those that R gets at weibfast's estimate."""
        return self.verdict == "agrees"

    @property
    def script(self) -> str:
        """An R script that holds the data and repeats the fit."""
        return self._program.script()

    def _parts(self) -> tuple[str, dict[str, Any], list[str]]:
        sides = {"weibfast": self.weibfast, "R": self.r, "R, tightened": self.r_tightened}
        names = [name for name in self.weibfast if not all(np.isnan(side[name]) for side in sides.values())]
        columns = {
            heading: [display.cell(side[name], 3 if name == "seconds" else 10) for name in names]
            for heading, side in sides.items()
        }
        versions = ", ".join(f"{name} {version}" for name, version in self.versions.items())
        return display.describe(options_of(self.fit)), {"": names, **columns}, [*self.notes, versions, self.reason]

    def __repr__(self) -> str:
        title, columns, lines = self._parts()
        return "\n".join([display.table_text(title, columns), *map(display.printable, lines)])

    def _repr_html_(self) -> str:
        title, columns, lines = self._parts()
        return display.table_html(title, columns) + display.paragraphs(lines)


def _largest_difference(fit: Fit, side: Side) -> float:
    """Returns the largest relative difference between weibfast's estimates and R's, or infinity if R has none.

    A parameter that may be 0 is judged against the interquartile range, or against 1 if it has no unit.
    """
    options = options_of(fit)
    spread = float(np.ptp(fit.ppf([0.25, 0.75])))
    differences = []
    for parameter in map(options.family.parameter, options.estimated):
        ours = fit.params[parameter.name]
        least_size = 0 if parameter.low == 0 else spread**parameter.unit_power
        differences.append(abs(side[parameter.name] - ours) / max(abs(ours), least_size))
    return float(np.nan_to_num(np.max(differences), nan=np.inf))


def _judge(fit: Fit, sample: Sample, default: Side, tight: Side, r_at_ours: float) -> tuple[str, str]:
    """Returns the verdict and its reason. `r_at_ours` is R's objective at weibfast's estimate."""
    options = options_of(fit)
    from_tight = _largest_difference(fit, tight)
    from_default = _largest_difference(fit, default)
    is_close = from_tight <= TIGHT or from_default <= DEFAULT
    apart = f"the estimates differ by {from_default:.1e} from R's defaults"
    if from_tight < np.inf:
        apart += f" and by {from_tight:.1e} from its tightened ones"

    ours = fit.objective
    if np.isnan(ours):  # Moments and quantiles are matched without an objective, so R's criterion decides.
        if is_close:
            return "agrees", f"They agree: {apart}."
        if r_at_ours > np.fmin(default["objective"], tight["objective"]):
            reason = f"R matches the sample more closely, which is weibfast's fault; please report it: {apart}."
            return "R is better", reason
        return "R stopped short", f"R stopped short: {apart}."

    # R's estimates are scored by weibfast's objective, so that both are on one scale.
    refit = sample.refit(options)
    r_estimates = [{name: side[name] for name in options.estimated} for side in (default, tight)]
    theirs = np.fmin.reduce([evaluated(options, refit, estimate).objective for estimate in r_estimates])
    size = max(abs(ours), 1)
    if theirs < ours - EXACT * size:
        gain = f"its objective is lower by {ours - theirs:.3g}"
        if fit.status != "ok":
            return "R is better", f"There is no proper optimum here ({fit.status}), and R went further: {gain}."
        return "R is better", f"R is better, which is weibfast's fault; please report it: {gain}, and {apart}."
    if not theirs < np.inf:
        return "R failed", f"R failed: it ran off to a distribution that cannot have given these data; {apart}."
    if fit.method == "mse" and len(np.unique(sample.typical)) < fit.n and not is_close:
        return "R failed", f"R failed: it drops the spacings of tied values, which biases its fit; {apart}."

    tolerance = EXACT if fit.method == "mle" else TIGHT
    same_objective = abs(r_at_ours - ours) <= tolerance * size
    if not same_objective and not is_close:
        values = f"at weibfast's estimate R's objective is {r_at_ours:.12g}, not {ours:.12g}"
        if np.isfinite(r_at_ours) and fit.sf(np.nanmax(sample.typical)) > TIGHT:
            return "the objectives differ", f"The objectives differ; please report it: {values}."
        return "R failed", f"R failed: it loses the far tail to rounding, so {values}."
    on_same_flat_minimum = options.distance == "KS" and theirs - ours <= TIGHT * ours
    if is_close or on_same_flat_minimum:
        return "agrees", f"They agree: {apart}, and weibfast's objective is no worse."
    return "R stopped short", f"R stopped short: its objective is higher by {theirs - ours:.3g}, and {apart}."


def _comparable(fit: Fit, sample: Sample, is_censored: bool) -> list[str]:
    """Returns the names of the standard errors and statistics that R defines as weibfast does, and can work out."""
    options = options_of(fit)
    # R takes the upper tail as 1 - F, which has lost most of its digits at a far value.
    loses_tail = not fit.sf(np.nanmax(sample.typical)) > EXACT
    if loses_tail and is_censored:
        return []
    names = ["loglik", "aic"]
    if not is_censored:
        names += ["ks", "cvm"] if loses_tail else ["ks", "cvm", "ad"]
    drops_ties = fit.method == "mse" and len(np.unique(sample.typical)) < fit.n
    if not (np.isnan(fit.objective) or drops_ties or loses_tail):
        names.append("objective")
    if fit.method == "mle" and fit.status == "ok" and not options.errors:
        names += [f"se_{name}" for name in options.estimated]
    return names


def _is_same(name: str, ours: float, theirs: float) -> bool:
    """Returns whether weibfast's standard error or statistic is within the tolerance of R's."""
    if name.startswith("se_"):
        return abs(ours - theirs) <= SAME_STANDARD_ERROR * theirs
    least_size = 0 if name == "ks" else 1
    return abs(ours - theirs) <= SAME_STATISTIC * max(abs(theirs), least_size)


def _judge_figures(verdict: str, reason: str, names: list[str], ours: Side, same_estimate: Side) -> tuple[str, str]:
    """Returns the verdict and its reason, once the named figures are compared with R's at weibfast's estimate.

    R's own estimate is a little off, which moves a statistic by up to a per cent, so its columns cannot serve.
    """
    checked = [name for name in names if np.isfinite(same_estimate[name])]
    wrong = [name for name in checked if not _is_same(name, ours[name], same_estimate[name])]
    if wrong:
        what = "standard errors" if all(name.startswith("se_") for name in wrong) else "statistics"
        values = ", and ".join(f"{name} is {same_estimate[name]:.7g}, not {ours[name]:.7g}" for name in wrong)
        return f"the {what} differ", f"The {what} differ; please report it: at weibfast's estimate R's {values}."
    if checked:
        reason += f" At weibfast's estimate R confirms {', '.join(checked)}."
    unchecked = [name for name in ours if name.startswith("se_") or name in STATISTICS]
    unchecked = [name for name in unchecked if name not in checked and not np.isnan(ours[name])]
    if unchecked:
        reason += f" R has no check of {', '.join(unchecked)}."
    return verdict, reason


def _notes_on_rough_errors(default: Side, same_estimate: Side) -> list[str]:
    """Returns a note if the standard errors in R's column are not those that R gets with more care."""
    names = [name for name in default if name.startswith("se_") and np.isfinite(default[name] + same_estimate[name])]
    rough = [name for name in names if not _is_same(name, default[name], same_estimate[name])]
    if not rough:
        return []
    values = " and ".join(f"{name} {same_estimate[name]:.7g}" for name in rough)
    return [f"R's default standard errors are rough. At weibfast's estimate, with steps to suit it, R gets {values}."]


def _our_side(fit: Fit, sample: Sample, is_censored: bool) -> dict[str, float]:
    """Returns weibfast's column of the table. The fit is repeated in order to time it."""
    options = options_of(fit)
    refit = sample.refit(options)
    begun = time.perf_counter()
    refit(options)
    seconds = time.perf_counter() - begun
    goodness = None if is_censored else without_warnings(fit, sample.values, sample.weights)
    return {
        **{name: fit.params[name] for name in options.estimated},
        **{f"se_{name}": fit.se[name] for name in options.estimated},
        **{name: getattr(fit, name, getattr(goodness, name, np.nan)) for name in STATISTICS},
        "seconds": seconds,
    }


def _r_side(fit: Fit, names: list[str], numbers: list[float] | None, objective_factor: float) -> dict[str, float]:
    """Returns one of R's columns. R sends a number for each name but the last, "seconds", or none if it failed."""
    side = dict.fromkeys(names, np.nan)
    if numbers is not None:
        side.update(zip(names[:-1], numbers, strict=True))
    if fit.method == "mle":
        side["objective"] = -side["loglik"]
    else:
        side["objective"] *= objective_factor
    return side


def _objective_factor(fit: Fit, fitdistrplus_version: str) -> float:
    """Returns what R's objective must be multiplied by to be weibfast's."""
    version = tuple(map(int, fitdistrplus_version.split(".")[:3]))
    is_sum = fit.method == "mle" or (fit.method == "mge" and options_of(fit).distance != "KS")
    return fit.n if is_sum and version >= AVERAGES_SINCE else 1


def _curvature_steps(fit: Fit) -> dict[str, float]:
    """Returns the steps of R's differences. The standard errors only give their size, which hardly moves the result."""
    steps = {name: STEP_IN_STANDARD_ERRORS * fit.se[name] for name in options_of(fit).estimated}
    return {name: step if 0 < step < np.inf else FALLBACK_STEP for name, step in steps.items()}


def program_for(options: Options, sample: Sample) -> Program:
    """Makes the fit, and returns the R program that repeats it."""
    check_method(options.method)
    program = program_of(sample.fit(options), sample)
    if options.errors:
        program.notes.append("weibfast's errors allow for autocorrelation, and R's do not.")
    return program


def validation_of(program: Program, sample: Sample) -> Validation:
    """Runs the program in R, and returns the comparison."""
    fit = program.fit
    estimate = {name: fit.params[name] for name in options_of(fit).estimated}
    is_censored = "x" not in program.data
    ours = _our_side(fit, sample, is_censored)
    answer = run_in_r(program, estimate, _curvature_steps(fit))
    versions = {"weibfast": VERSION, "R": answer["R"][0], "fitdistrplus": answer["fitdistrplus"][0]}

    factor = _objective_factor(fit, versions["fitdistrplus"])
    default = _r_side(fit, list(ours), answer.get("default"), factor)
    default["seconds"] = answer.get("seconds", [np.nan])[0]
    tight = _r_side(fit, list(ours), answer.get("tight"), factor)
    for name in estimate:  # The tightened optimiser gives no curvature.
        tight[f"se_{name}"] = np.nan
    same_estimate = _r_side(fit, list(ours), answer.get("same_estimate"), factor)
    if _largest_difference(fit, same_estimate) > EXACT:  # A closed form in R ignores the start that it is given.
        same_estimate = dict.fromkeys(ours, np.nan)
    notes = [*program.notes, *_notes_on_rough_errors(default, same_estimate)]

    if np.isnan([default[name] for name in estimate]).any():
        message = answer.get("error", ["it gave no estimate"])[0]
        verdict = "R failed"
        reason = f"R failed: {' '.join(message.split())}."
    else:
        r_at_ours = factor * answer.get("at_ours", [np.nan])[0]
        verdict, reason = _judge(fit, sample, default, tight, r_at_ours)
    if verdict in ("agrees", "R stopped short"):
        names = _comparable(fit, sample.seen_by(fit), is_censored)
        verdict, reason = _judge_figures(verdict, reason, names, ours, same_estimate)
    return Validation(verdict, reason, fit, ours, default, tight, versions, notes, _program=program)


def _prepared(
    x: Any, distr: Any, method: str, start: Any, fix_arg: Any, given: dict[str, Any]
) -> tuple[Program, Sample]:
    """Returns the R program and the sample, from the arguments of `fitdist`."""
    check_method(str(method).lower())
    sample = Sample.of(x, given.pop("weights", None))
    request = request_for(sample, distr, method, start, fix_arg, given)
    options = request.validated(sample)
    if options.method != request.method:
        raise ValueError(f"validation does not cover {request.method!r} for this model; use 'mle', 'mge' or 'mse'")
    if request.bounds(options) or request.needs_search(options):
        raise ValueError("validation covers the core's own fits; leave out bounds, qtype, order, memp and phidiv")
    return program_for(options, sample), sample


def validate(
    x: Data,
    distr: Distr = "weibull",
    method: Method = "mle",
    start: Start = None,
    fix_arg: FixArg = None,
    **options: Any,
) -> Validation:
    """Makes the same fit here and in a live R, and says whether they agree, or why not. It needs the `r` extra.

    The arguments are those of `fitdist`, and x may be censored data as for `fitdistcens`. With `recording="auto"`,
    R is given the intervals that weibfast found.
    """
    return validation_of(*_prepared(x, distr, method, start, fix_arg, options))


def fit_script(
    x: Data,
    distr: Distr = "weibull",
    method: Method = "mle",
    start: Start = None,
    fix_arg: FixArg = None,
    **options: Any,
) -> str:
    """Returns an R script that holds the data, repeats the fit and prints both estimates. Writing it needs no R."""
    return _prepared(x, distr, method, start, fix_arg, options)[0].script()
