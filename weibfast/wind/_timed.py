"""Records of speed and direction against time, and averaging them to another step."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._fitting.alignment import aligned
from .._fitting.arrays import as_floats
from .._fitting.damage import damage_sentences, screened_record
from .._fitting.directions import sector
from .._fitting.value_checks import check_values
from .._results.doubts import warn_of
from .._support.array_labels import is_data_array
from .._support.array_types import Floats
from ._coverage import timed_speeds

Seconds = NDArray[np.int64]
LEAST_FILLED = 0.8  # As a rule of thumb, a mean counts only if this share of its period has values.


def _parts_of(record: Any, name: str) -> tuple[Any, Any, Any]:
    """Returns the speeds, the times and any directions of one of the kinds of record that `long_term` takes."""
    if isinstance(record, tuple) and len(record) == 2:
        return *record, None
    if hasattr(record, "notices"):  # It comes from `io.read`.
        try:
            direction = record.direction
        except ValueError:
            direction = None
        return record.speed, record.time, direction
    if hasattr(record, "iloc") and record.ndim == 2 and "speed" in record:
        return record["speed"], record.index, record.get("direction")
    if hasattr(record, "iloc") and record.ndim == 1:
        return record, record.index, None
    if is_data_array(record) and record.ndim == 1:
        return record, record[record.dims[0]], None
    raise TypeError(
        f"{name} must be speeds with their times: a pandas series with a time index, a data frame with a column named "
        f"speed, a DataArray, the result of io.read, or a pair (speed, time), and not a {type(record).__name__}"
    )


def unit_of(record: Any) -> Any:
    """Returns the unit that a result of `io.read` or a DataArray states, or None."""
    if hasattr(record, "notices"):
        return record.unit
    return record.attrs.get("units") if is_data_array(record) else None


def time_zone_of(record: Any) -> Any:
    return getattr(getattr(record, "index", None), "tz", None)


@dataclass(frozen=True)
class TimedRecord:
    seconds: Seconds  # They count from 1970, and rise.
    speed: Floats
    direction: Floats | None

    @staticmethod
    def of(record: Any, direction: Any, name: str, screen: bool, in_utc: bool) -> "TimedRecord":
        """Returns a user's record, after warning of any damage that is not screened out."""
        given_speed, time, own_direction = _parts_of(record, name)
        speed, times = timed_speeds(given_speed, time, will_screen=screen)
        if in_utc:
            times = time.tz_convert(None).to_numpy().astype(times.dtype)
        direction = own_direction if direction is None else direction
        degrees = None
        if direction is not None:
            degrees = as_floats(aligned(given_speed, direction, f"{name}_direction"), f"{name}_direction")
            if len(sector(degrees)) != len(speed):  # `sector` refuses what is no direction.
                raise ValueError(f"the {name} has {len(degrees)} directions for {len(speed)} speeds; give one for each")
        if np.any(np.isnat(times) & ~np.isnan(speed)):
            raise ValueError(f"some speeds of the {name} have no time; leave those rows out")
        order = np.argsort(times, kind="stable")[: np.count_nonzero(~np.isnat(times))]
        speed = speed[order]
        degrees = None if degrees is None else degrees[order]
        if screen:
            speed, degrees = screened_record(speed, degrees)
            check_values(speed)
        warn_of({code: f"in the {name}, {text}" for code, text in damage_sentences(speed).items()})
        return TimedRecord(times[order].astype(np.int64), speed, degrees)

    @property
    def step(self) -> int:
        """The usual number of seconds between two rows."""
        gaps = np.diff(self.seconds)
        if not gaps.any():
            raise ValueError("a record has values at fewer than two times")
        return int(np.quantile(gaps[gaps > 0], 0.5, method="lower"))

    @property
    def usual_start(self) -> int:
        """A time that lies on the grid of most rows."""
        phases, counts = np.unique(self.seconds % self.step, return_counts=True)
        return int(phases[counts.argmax()])

    def shifted(self, seconds: int) -> "TimedRecord":
        return replace(self, seconds=self.seconds + seconds)

    def averaged(self, origin: int, step: int, count: int) -> "TimedRecord":
        """Returns the means over `count` adjoining periods. Each holds the times from its own up to the next."""
        own_step = self.step
        periods = (self.seconds - origin) // step
        used = (periods >= 0) & (periods < count) & ~np.isnan(self.speed)
        sizes = np.bincount(periods[used], minlength=count)
        is_filled = (sizes > 0) & (sizes >= LEAST_FILLED * (step // own_step))
        speed = np.where(is_filled, np.bincount(periods[used], self.speed[used], count) / np.maximum(sizes, 1), np.nan)
        direction = None
        if self.direction is not None:
            used &= ~np.isnan(self.direction)
            angles = np.radians(self.direction[used])
            east, north = (np.bincount(periods[used], part(angles), count) for part in (np.sin, np.cos))
            # Rounding away the error of the sines keeps a direction that lies on a sector's edge in its own sector.
            degrees = np.degrees(np.arctan2(east, north)).round(9) % 360
            direction = np.where((east != 0) | (north != 0), degrees, np.nan)
        return TimedRecord(origin + step * np.arange(count), speed, direction)
