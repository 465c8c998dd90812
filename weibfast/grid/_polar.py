"""The components of a wind that a cube gives as a speed and a direction."""

from typing import Any

import numpy as np

from .._support.extras import require
from ._north import AXES
from ._origin import origin_of_pair
from ._winds import SHARED_ATTRIBUTES, aligned, unit_of

# In degrees. A rule of thumb, far above the rounding of a sine and far below the step of any vane. It keeps a
# direction that lies on the edge of a sector in the sector that starts there.
EDGE_NUDGE = 1e-9


def _component(speed: Any, direction: Any, function: np.ufunc) -> Any:
    """Returns -speed * function(direction). A calm needs no direction, and any other speed without one is missing."""
    speed = np.asarray(speed, np.float64)
    direction = np.asarray(direction, np.float64)
    is_usable = (direction >= -180) & (direction <= 360) & (speed >= 0)  # Anything else is a code, such as 999.
    angle = np.radians(np.where(is_usable, direction, np.nan) + EDGE_NUDGE)
    return np.where(speed == 0, 0, -speed * function(angle))


def components_of(speed: Any, direction: Any) -> tuple[Any, Any]:
    """Returns u and v, lazily if the cubes are lazy."""
    xr = require("xarray", "grid")
    speed, direction = aligned(speed, direction)
    unit = unit_of(direction)
    if unit and not unit.lower().startswith(("deg", "\N{DEGREE SIGN}")):
        raise ValueError(f"{direction.name} is in {unit!r}; give the direction in degrees")
    sign = -1 if direction.attrs.get("standard_name") == "wind_to_direction" else 1
    attributes = {key: speed.attrs[key] for key in SHARED_ATTRIBUTES if key in speed.attrs}
    attributes |= {"zero_width": 0.0, AXES: "earth", **origin_of_pair(speed, direction)}

    def component(name: str, function: np.ufunc) -> Any:
        values = xr.apply_ufunc(
            _component,
            speed.variable,
            direction.variable,
            kwargs={"function": function},
            dask="parallelized",
            output_dtypes=[np.float64],
        )
        return xr.DataArray(sign * values, speed.coords, name=name, attrs=attributes)

    return component("u", np.sin), component("v", np.cos)
