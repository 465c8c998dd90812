"""From flags to a turbine: its power curve, and the density of the air that it works in."""

from argparse import Namespace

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
