"""One series' part of the report."""

import warnings
from calendar import month_abbr
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import plot, wind
from .._fitting.diagnosis import warn_of_doubts
from .._fitting.directions import fit_sectors
from .._fitting.entry_points import checked_batch
from .._fitting.levels import record_of_part
from .._inference.bootstrap import bootstrap
from .._inference.compare import Comparison, rank
from .._inference.estimates import Bootstrap
from .._model.options import Options
from .._results.attributes import options_of, records_of
from .._results.display import describe, describe_recording
from .._results.fits import Fit, Fits
from .._results.recording import calm_edge
from .._support.array_types import Floats
from ._page import cards, picture, table, tag

FEWEST_FOR_INTERVALS = 10
WIDER = ("gengamma", "weibull_mixture")
MATTERS = 0.02  # of the energy


@dataclass(frozen=True)
class Record:
    speed: Floats
    unit: str | None
    time: tuple[Any, Floats] | None  # with each row's month
    direction: Floats | None
    notices: Sequence[str]
    absent: Mapping[str, str]  # why there is no time or no direction


@dataclass(frozen=True)
class Settings:
    models: Sequence[Options]
    n_boot: int
    seed: int
    workers: int
    sectors: int
    air_density: float
    curve: tuple[Floats, Floats] | None

    def resample(self, fit: Fit, x: Floats) -> Bootstrap | None:
        if fit.status != "ok" or fit.n < FEWEST_FOR_INTERVALS:
            return None
        return bootstrap(fit, x, kind="block", n_boot=self.n_boot, rng=self.seed, workers=self.workers)

    def intervals(self, fit: Fit, x: Floats) -> Mapping[str, tuple[float, float]]:
        """Of the parameters: from serial errors where the method has them, else from blocks."""
        if options_of(fit).errors and fit.status == "ok" and fit.n >= FEWEST_FOR_INTERVALS:
            return fit.confint()
        return replicates.confint() if (replicates := self.resample(fit, x)) else {}


def _figure(value: float, digits: int = 4) -> str:
    return "-" if value != value else f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:#.{digits}g}"


def _range(low: float, high: float) -> str:
    return "-" if low != low else f"{_figure(low, 3)} to {_figure(high, 3)}"


def _parameters(fit: Fit) -> str:
    return ", ".join(f"{name} {_figure(value)}" for name, value in fit.params.items())


def _beside_conventional(record: Record, fit: Fit, settings: Settings) -> Iterator[str]:
    options = options_of(fit)
    if not options.recording or not (fit.recording.resolution > 0 or fit.recording.calm > 0):
        return
    usual = replace(options, recording=None, resolution=None, calm_policy="drop")
    fits = fit, Fit(usual, usual.plan.fit(record.speed))
    columns = {"": ["As recorded", "Conventional"]}
    columns |= {name.capitalize(): [_figure(each.params[name]) for each in fits] for name in fit.params}
    if record.unit:
        power = (wind.power_density(each, air_density=settings.air_density, unit=record.unit) for each in fits)
        columns["Power density (W/m\u00b2)"] = list(map(_figure, power))
    yield table(columns)
    yield tag("p", "The conventional fit, which most studies print, leaves the calms out and ignores rounding.", "note")


def _headline(record: Record, fit: Fit, settings: Settings) -> Iterator[str]:
    unit, ends = f" {record.unit}" if record.unit else "", settings.intervals(fit, record.speed)
    items = [("Mean speed", _figure(float(np.nanmean(record.speed)), 3) + unit, "measured, with calms")]
    for name, value in fit.params.items():
        interval = f"95%: {_range(*ends[name])}" if ends and ends[name][0] == ends[name][0] else ""
        items.append(
            (
                f"{options_of(fit).family.title} {name}",
                _figure(value, 3) + unit * (options_of(fit).family.parameter(name).unit_power == 1),
                interval,
            )
        )
    if record.unit:
        measured = wind.power_density(record.speed, air_density=settings.air_density, unit=record.unit)
        items.append(("Power density", f"{_figure(measured, 3)} W/m\u00b2", "measured, with calms"))
    yield cards(items)
    worth = f": the {fit.n:,} values are worth about {_figure(fit.n_effective, 2)} independent ones"
    how = worth if options_of(fit).errors else f", by a block bootstrap of {settings.n_boot} replicates"
    about_intervals = f" Intervals allow for autocorrelation{how}." * bool(ends)
    recorded = f", as recorded: {describe_recording(**vars(fit.recording))}" * bool(options_of(fit).recording)
    yield tag("p", f"{describe(options_of(fit))}{recorded}.{about_intervals}", "note")
    yield from _beside_conventional(record, fit, settings)
    yield from (tag("p", notice, "warning") for notice in record.notices if notice.startswith("Warning"))


def _data(record: Record, fit: Fit) -> Iterator[str]:
    yield tag("h3", "What was read")
    counts = {"Rows": len(record.speed), "In the fit": fit.n, "Calm": fit.n_calm, "Missing": fit.n_missing}
    columns = {name: [f"{count:,}"] for name, count in counts.items()}
    if record.time and len(times := record.time[0][~np.isnat(record.time[0])]):
        columns |= {"From": [str(times.min())[:10]], "To": [str(times.max())[:10]]}
    yield table(columns)
    yield "<ul>" + "".join(tag("li", notice) for notice in record.notices if not notice.startswith("Warning")) + "</ul>"


def _models(record: Record, ranked: Comparison) -> Iterator[str]:
    yield tag("h3", "Models, best first")
    yield table(
        {
            "Model": ranked["model"],
            "Parameters": list(map(_parameters, ranked.fits)),
            "AIC": [f"{value:,.1f}" for value in ranked["aic"]],
            "Behind the best": [f"{value:,.1f}" for value in ranked["delta"]],
            "KS": [_figure(value, 3) for value in ranked["ks"]],
            "AD": [_figure(value, 3) for value in ranked["ad"]],
        }
    )
    yield tag(
        "p",
        "Lower is better in each. Autocorrelation exaggerates the gaps in AIC"
        + ("." if options_of(ranked.best).recording else ", and rounding raises KS and AD."),
        "note",
    )
    for fit in ranked.unranked:
        yield tag(
            "p",
            f"Not ranked: {options_of(fit).label} ({fit.status}): {options_of(fit).family.meaning(fit.status)}.",
            "note",
        )

    def draw(figure: Any) -> None:
        shown, (top, bottom) = ranked.fits[:4], figure.subplots(2, 2)
        for function, ax in zip(
            (plot.histogram, plot.cdf, plot.qq, plot.weibull_probability), (*top, *bottom), strict=True
        ):
            function(shown, record.speed, unit=record.unit, ax=ax)

    yield picture("Histogram, distribution function, Q-Q plot and Weibull plot of the best models", draw, (10, 7))


def _energy(
    record: Record, fit: Fit, ranked: Comparison, replicates: Bootstrap | None, settings: Settings
) -> Iterator[str]:
    yield tag("h3", "Energy")
    if not (unit := record.unit):
        yield tag("p", "The file does not state its unit, so there are no energy figures. Pass --unit to get them.")
        return
    figures: dict[str, Any] = {
        "Power density (W/m\u00b2)": lambda f: wind.power_density(f, air_density=settings.air_density, unit=unit),
        f"Most probable speed ({unit})": wind.most_probable_speed,
        f"Speed of most energy ({unit})": wind.max_energy_speed,
    }
    if curve := settings.curve:
        figures["Gross annual energy (MWh)"] = lambda f: wind.annual_energy(f, *curve, unit=unit) / 1000
        figures["Capacity factor (%)"] = lambda f: 100 * wind.capacity_factor(f, *curve, unit=unit)
    columns = {"": list(figures), options_of(fit).label: [_figure(function(fit)) for function in figures.values()]}
    if replicates:
        columns["95% interval"] = [_range(*replicates.apply(function).confint()) for function in figures.values()]
    others = [other for other in ranked.fits if options_of(other).label != options_of(fit).label][:3]
    yield table(columns | {options_of(other).label: [_figure(f(other)) for f in figures.values()] for other in others})
    yield tag(
        "p",
        f"At the height of measurement and an air density of {settings.air_density:g} kg/m\u00b3, allowing for calms.",
        "note",
    )


def _wider_laws(record: Record, fit: Fit, replicates: Bootstrap | None, settings: Settings) -> Iterator[str]:
    """Whether a more flexible law would change the energy."""
    options = options_of(fit)
    if options.method != "mle" or options.dist in WIDER or not options.of_speeds:
        return
    yield tag("h3", "Would a more flexible law matter?")
    same_data = replace(options, fixed=None, start=None, solver=None, errors=None, threshold=0.0, threshold_bounds=None)
    fits = [Fit(model, model.plan.fit(record.speed)) for model in (replace(same_data, dist=dist) for dist in WIDER)]
    unit, curve = record.unit or "m/s", settings.curve if record.unit else None

    def energy(law: Fit) -> float:
        return wind.annual_energy(law, *curve, unit=unit) if curve else wind.power_density(law, unit=unit)

    what, found = "annual energy" if curve else "power density", [each for each in fits if each.status == "ok"]
    changes = [energy(each) / energy(fit) - 1 for each in found]
    if found:
        yield table(
            {
                "Law": [options_of(each).family.title for each in found],
                "Parameters": list(map(_parameters, found)),
                "Gain in AIC": [f"{fit.aic - each.aic:,.1f}" for each in found],
                f"Change in {what}": [f"{change:+.1%}" for change in changes],
            }
        )
    largest = max((abs(change) for each, change in zip(found, changes, strict=True) if each.aic < fit.aic), default=0)
    low, high = replicates.apply(energy).confint() if replicates else (np.nan, np.nan)
    margin = (high - low) / (2 * energy(fit))
    beside = f", against its own uncertainty of \u00b1{margin:.1%}" * bool(margin > 0)
    verdict = "That is enough to matter" if largest > MATTERS else "That is too little to matter"
    yield tag("p", f"A law that fits better changes the {what} by at most {largest:.1%}{beside}. {verdict}.")
    for each in fits:
        if each.status != "ok":
            family = options_of(each).family
            yield tag("p", f"{family.title}: {family.meaning(each.status).partition(';')[0]}.", "note")


def _by_group(
    name: str,
    labels: Sequence[str],
    runs: Sequence[Floats],
    fits: Fits,
    settings: Settings,
    extra: Mapping[str, Any],
) -> Iterator[str]:
    model = options_of(fits)
    fits = Fits(model, records_of(fits), {name: np.array(labels)})
    intervals = [settings.intervals(fit, run) for fit, run in zip(fits, runs, strict=True)]
    columns: dict[str, Any] = {name: labels, **extra, "Values": [f"{n:,}" for n in fits.n]}
    ends = {}
    for parameter in model.estimated:
        ends[parameter] = np.array([each.get(parameter, (np.nan, np.nan)) for each in intervals])
        columns[parameter.capitalize()] = list(map(_figure, fits.params[parameter]))
        columns[f"{parameter.capitalize()}, 95%"] = [_range(*pair) for pair in ends[parameter]]

    def draw(figure: Any) -> None:
        for parameter, ax in zip(ends, figure.subplots(1, len(ends), squeeze=False)[0], strict=True):
            plot.parameters(fits, parameter, intervals=ends[parameter].T, ax=ax)

    yield picture(f"Parameters by {name.lower()}", draw, (10, 3.1))
    yield table(columns | ({"Status": fits.status} if np.any(fits.status != "ok") else {}))


def _months(record: Record, fit: Fit, settings: Settings) -> Iterator[str]:
    yield tag("h3", "By month")
    months = [month for month in range(1, 13) if record.time and month in record.time[1]]
    if not (record.time and months):
        yield tag("p", f"Left out: {record.absent.get('time', 'no row has a time')}.")
        return
    runs = [record.speed[record.time[1] == month] for month in months]
    model = options_of(fit)
    fits = checked_batch(model, np.array([record_of_part(model, run, None, records_of(fit)) for run in runs]))
    yield from _by_group("Month", [month_abbr[month] for month in months], runs, fits, settings, {})


def _sectors(record: Record, fit: Fit, settings: Settings) -> Iterator[str]:
    model = options_of(fit)
    calm = max(calm_edge(model, records_of(fit)), 0)
    yield tag("h3", "By direction")
    if record.direction is None or np.isnan(record.direction[record.speed > calm]).all():
        yield tag("p", f"Left out: {record.absent.get('direction', 'no row has a direction')}.")
        return
    count = settings.sectors
    allows = model.method == "mle" and model.calm_policy != "drop"
    above_calm = replace(model, calm=max(model.calm, 0), calm_policy="truncate" if allows else "drop")
    fits, found = fit_sectors(above_calm, record.speed, record.direction, count)

    def draw(figure: Any) -> None:
        ax = figure.add_subplot(projection="polar")
        wind.rose(record.speed, record.direction, sectors=count, calm=calm, unit=record.unit, ax=ax)

    yield picture("Wind rose", draw, (6.4, 4.4))
    shares = {"Frequency": [f"{share:.1%}" for share in found.frequencies]}
    labels = [f"{360 * i / count:g}\u00b0" for i in range(count)]
    yield from _by_group("Sector", labels, found.runs, fits, settings, shares)
    left_out = f"Calms have no direction and are left out here, as are {found.undirected:,} speeds without one."
    yield tag("p", left_out + " The fits allow for the missing calms." * allows, "note")


def section(record: Record, settings: Settings) -> str:
    """The first model that succeeds is the one shown in detail."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        ranked = rank(record.speed, None, settings.models, {}, "aic")
        fit = min(ranked.fits or [ranked.best], key=lambda found: settings.models.index(options_of(found)))
        if "errors" in options_of(fit).estimator.options:
            serial = replace(options_of(fit), errors="serial")
            fit = Fit(serial, serial.plan.fit(record.speed))
            warn_of_doubts(records_of(fit).tolist(), options_of(fit))
        replicates = settings.resample(fit, record.speed)
        parts = [
            *_headline(record, fit, settings),
            *_data(record, fit),
            *_models(record, ranked),
            *_energy(record, fit, ranked, replicates, settings),
            *_wider_laws(record, fit, replicates, settings),
            *_months(record, fit, settings),
            *_sectors(record, fit, settings),
        ]
    doubts = dict.fromkeys(str(warning.message) for warning in caught if warning.category.__name__ == "FitWarning")
    return "\n".join(parts + [tag("p", f"Warning: {doubt}.", "warning") for doubt in doubts])
