"""A fit, written out as an R script that needs only fitdistrplus."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._fitting.censored import bounds_in_fit, bounds_of
from .._model.families import FAMILIES
from .._results.attributes import calm_edge, options_of, replicate_options, rows_of
from .._results.display import describe
from .._results.fits import Fit
from .._support.array_types import Floats
from .._support.version import VERSION
from ._criteria import repeated
from ._fits import METHODS
from ._request import CLOSED_MOMENTS, Sample

# fitdistrplus has starting values of its own for these.
HAS_R_START = ("weibull", "gamma", "lnorm", "exp", "norm", "logis")
GEV_TAIL = "pmax(1 + shape * (x - loc) / scale, 0)"
GENGAMMA_VALUE = "(pmax(x, 0) / exp(mu))^(Q / sigma) / Q^2"
KAPPA_TERMS = "z <- pmax(1 - k * (x - xi) / alpha, 0)^(1 / k); u <- pmax(1 - h * z, 0)"
BURR_VALUE = "(pmax(x, 0) / scale)^shape2"
MIXED = (
    "if (weight < 0 || weight > 1) x * NaN else weight * {0}(x, shape1, scale1) + (1 - weight) * {0}(x, shape2, scale2)"
)
# The formulae that base R lacks, by R's prefix: the density "d" and the distribution function "p" of x, and where the
# core has methods that need them, the quantile "q" of p and the raw moment "m" of an order.
FORMULAE: Mapping[str, Mapping[str, str]] = {
    "weibull": {"m": "scale^order * gamma(1 + order / shape)"},
    "rayleigh": {
        "d": "dweibull(x, 2, scale)",
        "p": "pweibull(x, 2, scale)",
        "q": "qweibull(p, 2, scale)",
        "m": "scale^order * gamma(1 + order / 2)",
    },
    "llogis": {
        "d": "ifelse(x > 0, dlogis(log(x), log(scale), 1 / shape) / x, 0)",
        "p": "plogis(log(pmax(x, 0)), log(scale), 1 / shape)",
        "q": "exp(qlogis(p, log(scale), 1 / shape))",
        "m": "scale^order * gamma(1 + order / shape) * gamma(1 - order / shape)",
    },
    "gumbel": {
        "d": "exp((loc - x) / scale - exp((loc - x) / scale)) / scale",
        "p": "exp(-exp((loc - x) / scale))",
        "q": "loc - scale * log(-log(p))",
        "m": "(loc - digamma(1) * scale)^order + (order == 2) * (pi * scale)^2 / 6",
    },
    "gev": {
        "d": f"{{ z <- {GEV_TAIL}; ifelse(z > 0, z^(-1 / shape - 1) * exp(-z^(-1 / shape)) / scale, 0) }}",
        "p": f"exp(-{GEV_TAIL}^(-1 / shape))",
    },
    "gengamma": {
        "d": f"{{ u <- {GENGAMMA_VALUE}; ifelse(x > 0, dgamma(u, Q^-2) * u * abs(Q) / (sigma * x), 0) }}",
        "p": f"pgamma({GENGAMMA_VALUE}, Q^-2, lower.tail = Q > 0)",
    },
    "gpd": {
        "d": f"{{ z <- {GEV_TAIL}; ifelse(x >= loc & z > 0, z^(-1 / shape - 1) / scale, 0) }}",
        "p": f"ifelse(x > loc, 1 - {GEV_TAIL}^(-1 / shape), 0)",
    },
    "kappa": {
        "d": f"{{ {KAPPA_TERMS}; ifelse(z > 0 & u > 0 & u < Inf, z^(1 - k) * u^(1 / h - 1) / alpha, 0) }}",
        "p": f"{{ {KAPPA_TERMS}; u^(1 / h) }}",
    },
    "burr": {
        "d": f"{{ u <- {BURR_VALUE}; ifelse(x > 0, shape1 * shape2 * u / (x * (1 + u)^(shape1 + 1)), 0) }}",
        "p": f"1 - (1 + {BURR_VALUE})^-shape1",
    },
    "nakagami": {
        "d": "ifelse(x > 0, 2 * x * dgamma(x^2, shape, shape / scale), 0)",
        "p": "pgamma(pmax(x, 0)^2, shape, shape / scale)",
        "q": "sqrt(qgamma(p, shape, shape / scale))",
        "m": "exp(lgamma(shape + order / 2) - lgamma(shape)) * (scale / shape)^(order / 2)",
    },
    "weibull_mixture": {"d": MIXED.format("dweibull"), "p": MIXED.format("pweibull")},
}

FIRST_ARGUMENTS = {"d": "x", "p": "q", "q": "p", "m": "order"}
SCRIPT_WIDTH = 110  # in characters
# A limit within this share of a step below a recorded level counts as on it. It only has to exceed rounding errors.
STEP_SLACK = 1e-6
# R's threshold starts this many interquartile ranges below weibfast's, which is a rule of thumb.
THRESHOLD_MARGIN = 0.02


def listed(values: Mapping[str, float]) -> str:
    """Returns R's code for a named list of these numbers."""
    items = ", ".join(f"{name} = {float(value)!r}" for name, value in values.items())
    return f"list({items})"


def _assignment(name: str, values: Floats) -> str:
    """Returns R's code that assigns the values to a vector of this name, without losing a digit."""
    cells = ", ".join("NA" if math.isnan(value) else repr(value).removesuffix(".0") for value in values.tolist())
    return textwrap.fill(f"{name} <- c({cells})", SCRIPT_WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def _recorded_intervals(fit: Fit, values: Floats) -> Floats:
    """Returns the left and the right ends of the intervals that the fit took the values to stand for."""
    options = options_of(fit)
    recording = rows_of(fit).recording
    step = recording.resolution
    offset = recording.offset
    half_step = step / 2 if step > 0 else 0

    centres = values
    if not np.isnan(offset):  # Each value moves to the nearest recorded level above the calms.
        highest_calm = np.fmax(options.calm, recording.limit)
        lowest_level = offset + step * (np.floor((highest_calm - offset) / step + STEP_SLACK) + 1)
        centres = np.maximum(offset + step * np.rint((values - offset) / step), lowest_level)
    left = centres - half_step
    if half_step and options.truncates:
        left = np.fmax(left, recording.limit)

    right = centres + half_step
    ceiling = replicate_options(fit).saturation
    if ceiling:
        right = np.where(values >= ceiling, np.nan, right)

    is_calm = values <= calm_edge(fit)
    ends = np.where(is_calm, [[np.nan], [recording.limit]], [left, right])
    return ends if options.censors else ends[:, ~is_calm]


@dataclass(frozen=True)
class Program:
    """A fit in R's language. `code` defines `fitter(...)`, which fits the vectors in `data`."""

    data: Mapping[str, Floats]
    code: str
    notes: list[str]
    fit: Fit

    def script(self) -> str:
        """Returns a script that makes the fit, and prints R's estimate above weibfast's."""
        options = options_of(self.fit)
        estimate = listed({name: self.fit.params[name] for name in options.estimated})
        lines = [
            f"# {describe(options)}, as made by weibfast {VERSION}.",
            *(f"# {note}" for note in self.notes),
            "suppressMessages(library(fitdistrplus))",
            "",
            *(_assignment(name, values) for name, values in self.data.items()),
            "",
            self.code,
            "",
            "fit <- suppressWarnings(fitter())",
            "print(summary(fit))",
            f"weibfast <- unlist({estimate})",
            "print(rbind(R = fit$estimate[names(weibfast)], weibfast), digits = 10)",
            "",
        ]
        return "\n".join(lines)


def _data(fit: Fit, sample: Sample) -> dict[str, Floats]:
    """Returns the vectors for R: the exact values "x", or the distinct intervals' "left", "right" and "counts"."""
    options = options_of(fit)
    if sample.censdata:
        left, right, counts = bounds_in_fit(bounds_of(sample.data, options), options)
        ends = np.array([repeated(left, counts), repeated(right, counts)])
    else:
        values = repeated(sample.seen_by(fit).typical, sample.weights)
        values = values[~np.isnan(values)]
        has_intervals = (
            fit.recording.resolution > 0 or (options.censors and fit.n_calm) or replicate_options(fit).saturation
        )
        if not has_intervals:
            return {"x": values[values > calm_edge(fit)]}
        ends = _recorded_intervals(fit, values)
    # NaN differs from itself, so infinity stands for an open end while the intervals are counted.
    distinct, repeats = np.unique(np.where(np.isfinite(ends), ends, np.inf), axis=1, return_counts=True)
    left, right = np.where(np.isfinite(distinct), distinct, np.nan)
    return {"left": left, "right": right, "counts": repeats.astype(float)}


def _family_functions(fit: Fit) -> list[str]:
    """Returns the definitions of those functions of the family that the method needs and base R lacks."""
    parameters = ", ".join(options_of(fit).family.slots)
    needed = {"qme": "dpq", "mme": "dpm"}.get(fit.method, "dp")
    lines = []
    for prefix, body in FORMULAE.get(fit.dist, {}).items():
        if prefix not in needed:
            continue
        if prefix == "p":  # fitdistrplus insists that the first argument is named q.
            body = f"{{ x <- q; {body} }}"
        lines.append(f"{prefix}{fit.dist} <- function({FIRST_ARGUMENTS[prefix]}, {parameters}) {body}")
    return lines


def _distribution(fit: Fit) -> tuple[str, list[str]]:
    """Returns the name by which fitdistrplus is to find the distribution, and the definitions that it needs."""
    options = options_of(fit)
    lines = _family_functions(fit)
    limit = rows_of(fit).recording.limit
    is_truncated = options.truncates and not np.isnan(limit)
    is_shifted = options.threshold == "fit"
    if not is_shifted and not is_truncated:
        return fit.dist, lines

    family_parameters = ", ".join(options.family.slots)
    if is_shifted:
        shift = " - threshold"
        parameters = ", ".join(fit.params)
    else:
        shift = ""
        parameters = family_parameters
        limit -= fit.params.get("threshold", 0)  # A fixed threshold is taken from the data too.
    name = f"{fit.dist}_shifted"
    density = f"d{fit.dist}(x{shift}, {family_parameters})"
    cdf = f"p{fit.dist}(q{shift}, {family_parameters})"
    if is_truncated:
        name = f"{fit.dist}_above"
        below = f"p{fit.dist}({limit!r}{shift}, {family_parameters})"
        density = f"{density} / (1 - {below})"
        cdf = f"pmax({cdf} - {below}, 0) / (1 - {below})"
    lines.append(f"d{name} <- function(x, {parameters}) {density}")
    lines.append(f"p{name} <- function(q, {parameters}) {cdf}")
    return name, lines


def _call(fit: Fit, distribution: str, is_censored: bool) -> str:
    """Returns the call of fitdist or fitdistcens, which passes on `start` and any further arguments."""
    options = options_of(fit)
    if is_censored:
        function = "fitdistcens"
        arguments = ["data.frame(left, right)", f'"{distribution}"', "weights = as.integer(counts)"]
    else:
        function = "fitdist"
        arguments = ["x", f'"{distribution}"', f'"{fit.method}"']
    if options.distance:
        arguments.append(f'gof = "{options.distance}"')
    if options.probs:
        arguments.append(f"probs = c({', '.join(map(repr, options.probs))})")
    if options.fixed:
        arguments.append(f"fix.arg = {listed(dict(options.fixed))}")
    if fit.method == "mme" and fit.dist not in CLOSED_MOMENTS:
        arguments.append(f"order = 1:{len(options.estimated)}, memp = function(x, order) mean(x^order)")
    return f"{function}({', '.join(arguments)}, start = start, ...)"


def _rough_start(fit: Fit) -> dict[str, float]:
    """Returns the estimate to two digits, so that R still has to find the optimum itself."""
    start = {name: float(f"{fit.params[name]:.2g}") for name in options_of(fit).estimated}
    if "threshold" in start:  # If it were rounded up, it could pass the smallest value.
        start["threshold"] = fit.params["threshold"] - THRESHOLD_MARGIN * float(np.ptp(fit.ppf([0.25, 0.75])))
    return start


def program_of(fit: Fit, sample: Sample) -> Program:
    """Returns the R program that repeats this fit of the sample."""
    options = options_of(fit)
    if fit.dist not in FAMILIES:
        raise ValueError(f"R has no functions for {options.family.title}; compare one of weibfast's own families")
    data = _data(fit, sample)
    distribution, lines = _distribution(fit)
    notes = []
    if options.threshold not in (0, "fit"):
        threshold = float(options.threshold)
        data = {name: values if name == "counts" else values - threshold for name, values in data.items()}
        notes.append(f"The threshold {threshold:g} has been taken from the data.")
    left_out = fit.n_missing + (0 if options.censors else fit.n_calm)
    if left_out:
        notes.append(f"{left_out:,} calm or missing values are left out on both sides; R would stop at them.")
    if fit.n_screened:
        notes.append(f"Screening leaves {fit.n_screened:,} damaged values out on both sides.")
    start = "NULL"
    if distribution not in HAS_R_START:
        start = listed(_rough_start(fit))
        notes.append("R has no start of its own for this distribution, so it begins near weibfast's estimate.")
    call = _call(fit, distribution, is_censored="x" not in data)
    lines.append(f"fitter <- function(start = {start}, ...)\n  {call}")
    return Program(data, "\n".join(lines), notes, fit)


def check_method(method: str) -> None:
    if method not in METHODS:
        raise ValueError(f"fitdistrplus has no method {method!r} to compare with; choose from {', '.join(METHODS)}")
