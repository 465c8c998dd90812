"""From a mast's file, and perhaps a reference's, to a site's climate."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import wind
from .._fitting.damage import frozen_directions, screened
from .._model.options import Options
from .._model.validation import recorded_options
from .._support.array_types import Floats
from .._support.calendar import periods_of
from .._support.notices import Notice
from .._support.units import convert
from ..io import FrequencyTable, ReadError, WindData
from ..io._errors import listing, quoted
from ..io._heights import height_in
from ..io._read import make_request
from ..io._request import Request
from ..io._scan import Scan
from ..wind._audit import Stage
from ..wind._coverage import part_of_a_year
from ..wind._height import mean_profile, shear_of
from ..wind._sectors import height_of
from ..wind._site import Site, at_long_term_levels, in_one_sector
from ._inputs import check_sectors_of_table, heights_from, request_from
from ._output import UsageError, notify, usage, with_flags

# A warning comes if a larger share of the times repeat. The one hour that repeats when summer time ends is far less.
MANY_REPEATS = 0.001
NO_HEIGHTS = (
    "the shear cannot be measured, because fewer than two speed columns have a height in their names, as Spd80m has; "
    "a change of height then needs --height, --to-height, and one of --shear and --roughness"
)


def measures_shear(options: Namespace) -> bool:
    """Returns whether the flags leave it to the mast's own anemometers to give the shear."""
    return options.to_height is not None and options.shear is None and options.roughness is None


def _first_speed(data: WindData) -> Floats:
    """Returns the speeds that the climate is of. Any other columns serve only for the shear."""
    return next(iter(data.speeds.values()))


def _direction_if_any(data: WindData) -> Floats | None:
    with suppress(ReadError):
        return data.direction
    return None


def _repeated_times(data: WindData) -> Iterator[Notice]:
    """Yields a warning if rows that repeat a time are enough to move the energy."""
    with suppress(ReadError):  # The record may have no times.
        times = data.time
        times = times[~np.isnat(times) & ~np.isnan(_first_speed(data))]
        repeats = len(times) - len(np.unique(times))
        if repeats > MANY_REPEATS * len(times):
            text = f"{repeats:,} speeds repeat the time of another, so those times count more than once. Remove any "
            yield Notice(f"{text}rows that are there twice, or choose one station with --where.", is_warning=True)


def _from_table(table: FrequencyTable, model: Options, options: Namespace) -> wind.Sectors:
    """Returns the sectors of a .tab file."""
    if options.seasonal or options.reference:
        raise ValueError("a .tab file has no times; leave --seasonal and --reference out")
    check_sectors_of_table(options, table)
    if options.max_speed is not None or options.share_undirected:
        raise ValueError("a .tab file is counted already; leave --max-speed and --share-undirected out")
    table = replace(table, edges=convert(table.edges, request_from(options).unit or "m/s", "m/s"))
    given: Any = dict(model.given())
    if options.method:  # Without the flag, a table has a default method of its own.
        given["method"] = model.method
    return wind.Sectors.from_tab(table, model.dist, **given)


@dataclass
class SiteReader:
    """Takes the steps that the flags ask for, and keeps what it tells the user for the page."""

    options: Namespace
    model: Options
    notices: list[Notice] = field(default_factory=list)

    def tell(self, *notices: Notice) -> None:
        self.notices += notices
        notify(self.options, self.options.files[0], notices)

    def open(self, name: str, request: Request, subject: str = "") -> WindData | FrequencyTable:
        with ExitStack() as closing:
            scan = Scan(name, request, closing, everything=True)
            found = scan.table or WindData(scan)
        notices = [*found.notices, *_repeated_times(found)] if isinstance(found, WindData) else scan.notices
        self.tell(*(each.about(subject) if subject else each for each in notices))
        return found

    def by_sector(self, speed: Floats, direction: Floats, model: Options, weights: Floats | None) -> wind.Sectors:
        options = self.options
        given: Any = {**model.given(), "calm_policy": options.calm_policy}
        sectors = wind.by_sector(
            speed,
            direction,
            model.dist,
            sectors=options.sectors,
            sector_offset=options.sector_offset or 0.0,
            share_undirected=options.share_undirected,
            weights=weights,
            workers=options.workers,
            **given,
        )
        if sectors.n_undirected:
            is_shared = options.share_undirected
            left_out = (
                "they are left out of the fits, and their time is shared among the sectors; see --share-undirected"
            )
            fate = "they are shared out by speed class" if is_shared else left_out
            self.tell(Notice(f"{sectors.n_undirected:,} speeds above calm have no direction; {fate}."))
        return sectors

    def first_stages(self, data: WindData) -> list[Stage]:
        """Returns the speeds as they were measured, and then without what screening leaves out."""
        speed = _first_speed(data)
        count = np.count_nonzero(~np.isnan(speed))
        stages = [Stage("As measured", f"The column {quoted(next(iter(data.speeds)))} has {count:,} speeds.", speed)]
        if self.model.screen:
            sound = screened(speed, None, self.model)
            left_out = count - np.count_nonzero(~np.isnan(sound))
            stages.append(Stage("Screened", f"Screening left out {left_out:,} of them as damaged.", sound))
        return stages

    def sound_directions(self, data: WindData) -> Floats:
        """Returns the directions, without those of a frozen vane if the model screens."""
        if not self.model.screen:
            return data.direction
        return np.where(frozen_directions(data.direction, _first_speed(data)), np.nan, data.direction)

    def seasons_lacking(self, data: WindData, sound: Floats) -> Iterator[Notice]:
        """Yields a warning if the values that the sectors use do not cover the year."""
        direction = self.sound_directions(data)
        used = ~np.isnan(sound) & ((sound == 0) | ~np.isnan(direction) | self.options.share_undirected)
        with suppress(ValueError):  # The record may have no times.
            if partial := part_of_a_year(periods_of(data.time, used).times_seen):
                yield Notice(partial, is_warning=True)

    def with_a_direction(self, last: Stage, direction: Floats) -> list[Stage]:
        """Returns a stage without the speeds that the sectors leave out for want of a direction, if there are any."""
        is_lost = (last.speed > 0) & np.isnan(direction)
        if self.options.share_undirected or not is_lost.any():
            return []
        remark = (
            f"{is_lost.sum():,} speeds have no sound direction, so they are in no sector. To keep them, pass "
            "--share-undirected, or choose another vane with --direction."
        )
        return [Stage("With a direction", remark, np.where(is_lost, np.nan, last.speed), last.weights)]

    def as_measured(self, data: WindData) -> Site:
        """Returns the site as its own record shows it. The fits allow for rounding and calms, if the flags let them."""
        options = self.options
        model = self.model
        if model.method == "mle" and options.calm_policy in (None, "truncate"):
            model = recorded_options(model)
        speed = _first_speed(data)
        stages = self.first_stages(data)
        sound = stages[-1].speed
        weights = None
        if options.seasonal:
            least = {} if options.min_coverage is None else {"min_coverage": options.min_coverage}
            weights = wind.seasonal_weights(data.time, sound, **least)
            stages.append(Stage("Seasons balanced", "Each calendar month counts by its length.", sound, weights))
            # A damaged value has no weight so far, and would be passed over without being counted.
            weights = np.where(np.isnan(sound) & ~np.isnan(speed), 1.0, weights)
        fitted = self.by_sector(speed, data.direction, model, weights)
        self.tell(*self.seasons_lacking(data, sound))
        return Site(fitted, stages + self.with_a_direction(stages[-1], self.sound_directions(data)))

    def reference(self) -> WindData:
        options = self.options
        with usage():
            request = make_request(
                column=options.reference_column,
                direction=options.reference_direction,
                u=options.reference_u,
                v=options.reference_v,
                hub_height=options.to_height or options.height,
                screen=options.screen,
                utc=options.utc,
            )
        try:
            found = self.open(options.reference, request, "the reference")
            if isinstance(found, FrequencyTable):
                raise ValueError("a .tab file has no times")
            _ = found.time  # This raises the reason why there are none.
        except (ValueError, OSError) as error:
            flags = (
                "A reference must be a table, so save one cell of a cube as CSV. To choose its columns, write "
                "--reference-column, --reference-direction, --reference-u and --reference-v instead of the usual flags"
            )
            raise ValueError(f"the reference {options.reference} cannot be used: {error}. {flags}") from None
        return found

    def in_the_long_term(self, data: WindData) -> Site:
        """Returns the site as it is predicted over the reference's whole span."""
        options = self.options
        speed = _first_speed(data)
        direction = _direction_if_any(data)
        corrected = wind.long_term(
            (speed, data.time),
            self.reference(),
            site_direction=direction,
            sectors=options.sectors,
            shift=options.reference_shift or 0.0,
            screen=self.model.screen,
        )
        first, last = corrected.time[[0, -1]].astype("M8[D]")
        remark = f"The site's wind is predicted from {first} to {last}, by the variance ratio"
        remark += "." if corrected.direction is None else " in each direction sector."
        stages = self.first_stages(data)
        model = replace(self.model, screen=False)  # Predicted speeds have no sensor that could fail.
        later = [Stage("Long term", remark, corrected.speed)]
        if corrected.direction is not None:
            if direction is None:
                self.tell(Notice("No direction was found for the site, so the sectors are those of the reference."))
            fitted = self.by_sector(corrected.speed, corrected.direction, model, None)
            later += self.with_a_direction(later[0], corrected.direction)
        elif direction is not None:
            self.tell(Notice("No direction was found for the reference, so the sectors are the site's own."))
            moved = replace(later[0], speed=at_long_term_levels(stages[-1].speed, corrected))
            fitted = self.by_sector(moved.speed, self.sound_directions(data), model, None)
            later += self.with_a_direction(moved, self.sound_directions(data))
        else:
            self.tell(Notice("No direction was found for either record, so one sector holds all the wind."))
            fitted = in_one_sector(corrected.speed, model)
        is_screened = np.isnan(stages[-1].speed) & ~np.isnan(speed)
        if direction is not None:
            is_screened |= np.isnan(self.sound_directions(data)) & ~np.isnan(direction)
        fitted = replace(fitted, n_screened=int(is_screened.sum()))
        return Site(fitted, stages + later, corrected)

    def named_height(self, data: WindData) -> float | None:
        """Returns the height of the measurements, from --height or else from their column's name."""
        title = next(iter(data.speeds))
        named = height_in(title.partition(",")[0])
        stated = self.options.height
        if named and stated and named != stated and measures_shear(self.options):
            raise UsageError(f"--height is {stated:g}, but {quoted(title)} is at {named:g} m; choose with --column")
        if named and not stated:
            self.tell(Notice(f"Took the height of {named:g} m from the name {quoted(title)}; --height states another."))
        return stated or named

    def with_measured_shear(self, site: Site, data: WindData) -> Site:
        heights = {title: height_in(title.partition(",")[0]) for title in data.speeds}
        speeds = {height: data.speeds[title] for title, height in heights.items() if height}
        if len(speeds) < len(heights):
            raise UsageError("each --column needs a height of its own in its name, as Spd80m has, to measure the shear")
        log_heights, means = mean_profile(speeds, 0, None, self.model.screen)
        alpha = shear_of(log_heights, means)
        columns = listing([f"{quoted(title)} at {height:g} m" for title, height in heights.items()])
        remark = f"The shear exponent is {alpha:.3f}, as measured from {columns}."
        self.tell(Notice(remark))
        change = {"height": next(iter(speeds)), "to_height": self.options.to_height, "alpha": alpha}
        return replace(site, profile=dict(zip(speeds, means, strict=True))).at_hub(change, remark)

    def read(self) -> Site:
        """Returns the site at the height that the flags ask for."""
        options = self.options
        request = replace(request_from(options), to_unit="m/s")
        # The names of the columns are consulted only for what the flags leave open.
        uses_names = measures_shear(options) or (options.to_height is not None and options.height is None)
        if uses_names:
            request = replace(
                request, hub_height=options.height or options.to_height, with_profile=measures_shear(options)
            )
        else:
            heights_from(options if options.height else with_flags(options, height=1.0))  # Bad flags fail early.
        data = self.open(options.files[0], request)
        if measures_shear(options) and (isinstance(data, FrequencyTable) or len(data.speeds) < 2):
            raise UsageError(NO_HEIGHTS)
        height = options.height
        if isinstance(data, FrequencyTable):
            site = Site(_from_table(data, self.model, options))
        else:
            height = self.named_height(data) if uses_names else height
            site = self.in_the_long_term(data) if options.reference else self.as_measured(data)
        site = replace(site, fitted=replace(site.fitted, height=height_of(site.fitted, height)))
        if isinstance(data, WindData) and measures_shear(options):
            return self.with_measured_shear(site, data)
        heights = heights_from(with_flags(options, height=site.fitted.height))
        if not heights:
            return site
        profile = (
            f"shear exponent of {options.shear:g}" if "alpha" in heights else f"roughness of {options.roughness:g} m"
        )
        return site.at_hub(heights, f"The {profile} was given, and not measured here.")
