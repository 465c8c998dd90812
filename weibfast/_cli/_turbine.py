"""From flags to a turbine: its power curve, the density of the air that it works in, and its losses."""

from argparse import Namespace
from typing import Any

from .._support.arguments import number
from ..io._power_curve import read_power_curve
from ..io._scan import Notices
from ..wind._air import STANDARD_DENSITY, density_note, plausible
from ..wind._curves import Curve
from ._output import UsageError, notify, tell, usage

CORRECTED = "density_corrected"  # This column says whether the power curve was corrected for the density of the air.


def curve_density(options: Namespace) -> float | None:
    """Returns the density for which the power curve is to be corrected, or None if it is used as given."""
    return options.air_density if options.correct_density else None


def _check_density(options: Namespace) -> None:
    """Refuses a density that cannot be used, and warns of flags that do less than the user may think."""
    with usage():
        number("--air-density", options.air_density, 0)
        if options.correct_density:
            plausible("air_density", options.air_density)
    is_standard = options.air_density == STANDARD_DENSITY
    if options.correct_density and not options.power_curve:
        raise UsageError("--correct-density has no effect without --power-curve")
    if options.correct_density and is_standard:
        tell("Warning: --correct-density changes nothing in standard air. Give the site's own with --air-density.")
    if options.power_curve and not options.correct_density and not is_standard:
        tell(f"Warning: {density_note(None)} --air-density changes only the power density, without --correct-density.")


def power_curve(options: Namespace) -> Curve | None:
    """Returns the speeds and powers in the file of --power-curve, if there is one."""
    _check_density(options)
    if not options.power_curve:
        return None
    notices = Notices()
    try:
        curve = read_power_curve(options.power_curve, notices.say)
    except (ValueError, OSError) as error:
        raise ValueError(f"the power curve {options.power_curve} needs two columns, m/s and kW: {error}") from None
    notify(options, options.power_curve, notices)
    return curve


def _shares(flag: str, given: list[tuple[str, float]]) -> dict[str, float]:
    """Returns the shares of a repeated flag by their names."""
    shares = dict(given)
    if len(shares) < len(given) or "" in shares:
        raise UsageError(f"each {flag} needs a name of its own")
    return shares


def yield_options(options: Namespace) -> dict[str, Any]:
    """Returns the arguments of `wind.assess_yield` that the flags give."""
    given = {
        "losses": options.loss and _shares("--loss", options.loss),
        "speed_uncertainty": options.speed_uncertainty and _shares("--speed-uncertainty", options.speed_uncertainty),
        "energy_uncertainty": options.energy_uncertainty
        and _shares("--energy-uncertainty", options.energy_uncertainty),
        "interannual": options.interannual,
        "years": options.years,
    }
    found = {name: value for name, value in given.items() if value is not None}
    if found and not options.power_curve:
        raise UsageError("losses, uncertainties and --years have no effect without --power-curve")
    if options.years is not None:
        with usage():
            number("--years", options.years, 1, closed=True)
    return found
