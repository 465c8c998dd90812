"""Energy figures: as measured, at hub height, and under more flexible distributions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import wind
from .._fitting.entry_points import fit_quietly
from .._inference.estimates import Bootstrap, at_once, relative_margin
from .._results.attributes import options_of
from .._results.fits import Fit
from ..wind._air import density_note
from ..wind._energy import KWH_PER_MWH
from ..wind._measured import mean_speed
from ._page import table, tag
from ._study import Settings, Study, figure_text, parameter_heading, parameters_text, range_text

FLEXIBLE = ("gengamma", "weibull_mixture")  # Each has the Weibull distribution as a special case.
NOTABLE_CHANGE = 0.02  # A rule of thumb for the relative change in energy that deserves a caution.
MOST_RIVALS = 3  # Columns for more models than this would crowd the table.
POWER = "Power density (W/m\u00b2)"

# A figure is computed from one fit, or from a batch of bootstrap replicates at once.
Figures = dict[str, Callable[[Any], Any]]


def _figures(unit: str, settings: Settings) -> Figures:
    """Returns the function that computes each energy figure, by the figure's label."""
    figures: Figures = {
        POWER: lambda fit: wind.power_density(fit, air_density=settings.air_density, unit=unit),
        f"Most probable speed ({unit})": wind.most_probable_speed,
        f"Speed of most energy ({unit})": wind.max_energy_speed,
    }
    if curve := settings.curve:
        site: Any = {"air_density": settings.curve_density, "unit": unit}
        figures["Gross annual energy (MWh)"] = lambda fit: wind.annual_energy(fit, *curve, **site) / KWH_PER_MWH
        figures["Capacity factor (%)"] = lambda fit: 100 * wind.capacity_factor(fit, *curve, **site)
    return figures


def _parameter(name: str, fit: Any) -> Any:
    return fit.params[name]


def _column(figures: Figures, fit: Fit) -> list[str]:
    return [figure_text(function(fit)) for function in figures.values()]


def _measured_power(study: Study, speed_factor: float = 1.0) -> float:
    """Returns the power density of the record itself, once its speeds are multiplied by the factor."""
    speeds = study.record.speed * speed_factor
    return wind.power_density(speeds, air_density=study.settings.air_density, unit=study.record.unit or "m/s")


def energy(study: Study) -> Iterator[str]:
    """Yields the energy figures at the height of measurement, for the main fit and its best rivals."""
    fit = study.fit
    unit = study.record.unit
    yield tag("h3", "Energy")
    if not unit:
        yield tag("p", "The file does not state its unit, so there are no energy figures. Pass --unit to get them.")
        return
    figures = _figures(unit, study.settings)
    power = figures[POWER](fit)
    if study.misses_power:
        study.findings.append(f"The measured power density is {figure_text(_measured_power(study), 3)} W/m\u00b2.")
    else:
        study.findings.append(f"Its power density is {figure_text(power, 3)} W/m\u00b2.")
    label = options_of(fit).label
    columns = {"": list(figures), label: _column(figures, fit)}
    if study.replicates:
        margin = relative_margin(at_once(study.replicates, figures[POWER]))
        if not study.misses_power:
            study.cautions.append(
                f"The power density is good to about \u00b1{margin:.0%}, allowing for autocorrelation."
            )
        intervals = [at_once(study.replicates, function).confint() for function in figures.values()]
        columns["95% interval"] = [range_text(*interval) for interval in intervals]
    rivals = [other for other in study.ranked.fits if options_of(other).label != label]
    for rival in rivals[:MOST_RIVALS]:
        columns[options_of(rival).label] = _column(figures, rival)
    yield table(columns)
    density = f"{study.settings.air_density:g} kg/m\u00b3"
    note = f"These are at the height of measurement and an air density of {density}. Calms count as no wind."
    if study.settings.curve:
        note += f" {density_note(study.settings.curve_density)}"
    yield tag("p", note, "note")


def hub_height(study: Study) -> Iterator[str]:
    """Yields the parameters and energy figures at both heights, if the user gave a hub height."""
    heights = study.settings.heights
    if not heights:
        return
    measured = heights["height"]
    hub = heights["to_height"]
    unit = study.record.unit
    yield tag("h3", f"At a hub height of {hub:g} m")

    def at_hub(fit_or_speed: Any) -> Any:
        return wind.at_height(fit_or_speed, **heights)  # type: ignore[arg-type]

    def interval_at_hub(replicates: Bootstrap, function: Callable[[Any], Any]) -> str:
        estimate = at_once(replicates, lambda fits: function(at_hub(fits)))
        return range_text(*estimate.confint()) if estimate.se > 0 else "-"

    hub_fit = at_hub(study.fit)
    hub_mean = at_hub(mean_speed(study.record.speed))
    figures: Figures = {parameter_heading(hub_fit, name): partial(_parameter, name) for name in hub_fit.params}
    if unit:
        figures |= _figures(unit, study.settings)
    columns = {"": list(figures)}
    columns[f"At {measured:g} m"] = _column(figures, study.fit)
    columns[f"At {hub:g} m"] = _column(figures, hub_fit)
    if study.replicates:
        columns["95% interval"] = [interval_at_hub(study.replicates, function) for function in figures.values()]
    yield table(columns)

    if "alpha" in heights:
        profile = f"a shear exponent of {heights['alpha']:g}"
    else:
        profile = f"a roughness of {heights['roughness']:g} m"
    yield tag("p", f"From {measured:g} m with {profile}. The intervals take that value to be exact.", "note")
    power = ""
    if unit:
        hub_power = _measured_power(study, at_hub(1.0)) if study.misses_power else figures[POWER](hub_fit)
        power = f" and {figure_text(hub_power, 3)} W/m\u00b2"
    study.findings.append(f"At {hub:g} m that becomes a mean of {study.speed_text(hub_mean)}{power}.")
    study.cautions.append(f"The figures at hub height rest on {profile}, which was given and not measured here.")


def matters(change: float, margin: float) -> bool:
    """Returns whether a relative change is notable, and beyond the figure's own 95% margin if that is known."""
    return change > NOTABLE_CHANGE and not change <= margin


def verdict(quantity: str, change: float, margin: float) -> str:
    """Returns the sentences that say whether the choice of distribution matters."""
    found = f"A distribution that fits better changes the {quantity} by at most {change:.1%}."
    if matters(change, margin):
        beyond = f", and more than the figure's own uncertainty of \u00b1{margin:.1%}" if margin > 0 else ""
        return f"Yes. {found} That is enough to matter{beyond}."
    if change > NOTABLE_CHANGE:
        return f"No. {found} That lies within the figure's own uncertainty of \u00b1{margin:.1%}."
    return f"No. {found} That is too little to matter."


def _compare_energy(study: Study, rivals: Sequence[Fit]) -> Iterator[str]:
    """Yields a table of how much each rival would change the energy, and a verdict on those that fit better."""
    fit = study.fit
    unit = study.record.unit or "m/s"  # A ratio of power densities is the same in any unit.
    curve = study.settings.curve if study.record.unit else None
    quantity = "annual energy" if curve else "power density"

    def energy_of(fit: Fit) -> float:
        if curve:
            return wind.annual_energy(fit, *curve, air_density=study.settings.curve_density, unit=unit)
        return wind.power_density(fit, unit=unit)

    changes = [energy_of(rival) / energy_of(fit) - 1 for rival in rivals]
    if rivals:
        yield table(
            {
                "Distribution": [options_of(rival).family.title for rival in rivals],
                "Gain in AIC": [f"{fit.aic - rival.aic:,.1f}" for rival in rivals],
                f"Change in {quantity}": [f"{change:+.1%}" for change in changes],
                "Parameters": list(map(parameters_text, rivals)),
            }
        )
    margin = relative_margin(at_once(study.replicates, energy_of)) if study.replicates else np.nan
    of_better_fits = [abs(change) for rival, change in zip(rivals, changes, strict=True) if rival.aic < fit.aic]
    if not of_better_fits:
        yield tag("p", "No: neither the generalised gamma nor a mixture of two Weibulls fits better.")
        return
    largest = max(of_better_fits)
    yield tag("p", verdict(quantity, largest, margin))
    if matters(largest, margin):
        study.cautions.append(f"A more flexible distribution fits better, and changes the {quantity} by {largest:.0%}.")


def flexible_distributions(study: Study) -> Iterator[str]:
    """Yields whether a more flexible distribution would change the energy."""
    options = options_of(study.fit)
    if options.method != "mle" or options.dist in FLEXIBLE or not options.of_speeds:
        return
    yield tag("h3", "Would a more flexible distribution matter?")
    # The data rules stay the same, so that the AICs can be compared.
    same_data = replace(options, fixed=None, start=None, solver=None, errors=None, threshold=0.0, threshold_bounds=None)
    fits = [fit_quietly(replace(same_data, dist=dist), study.record.speed) for dist in FLEXIBLE]
    yield from _compare_energy(study, [fit for fit in fits if fit.status == "ok"])
    for fit in fits:
        if fit.status != "ok":
            family = options_of(fit).family
            yield tag("p", f"{family.title}: {family.meaning(fit.status)}.", "note")
