"""The conventions of data providers: what their files mean but do not say."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Provider:
    """A provider is known by its `first_line`, its `packed` cells, or columns of all its `marks` and a speed."""

    name: str
    speeds: Mapping[str, str] = field(default_factory=dict)  # names as `key_of` gives them, with their units
    directions: tuple[str, ...] = ()
    marks: tuple[str, ...] = ()
    codes: tuple[float, ...] = ()  # missing speeds, beyond the usual runs of nines
    unit: str | None = None  # of other speed columns, such as gusts
    direction_unit: str = "degrees"
    zero_is_calm: bool = False  # as a direction, north being 360
    note_rows: int = 0  # between the names and the data, where they cannot be told from data
    packed: str | None = None  # the pattern of a cell that holds several fields, one of them named "speed"
    # For files with no header row:
    first_line: str | None = None
    skip: int = 0
    names: Mapping[int, str] = field(default_factory=dict)
    spans: tuple[tuple[int, int], ...] = ()  # of fixed-width fields, as characters from 1
    quality: tuple[str, str] | None = None  # a column of flags, and those that mean "suspect" or "erroneous"


TENTHS = "0.1 m/s"
ISD_QUALITY = ("quality", "2367")
CALENDAR = {0: "year", 1: "month", 2: "day", 3: "hour"}
PROVIDERS = (
    Provider(
        "NOAA ISD",
        {"speed": TENTHS},
        first_line=r"\d{4}\w{6}\d{17}.[-+]\d{5}[-+]\d{6}.{19}\d{3}..\d{4}",
        names=dict(enumerate(["station", "time", "report", "direction", "speed", "quality"])),
        spans=((5, 15), (16, 27), (42, 46), (61, 63), (66, 69), (70, 70)),
        quality=ISD_QUALITY,
    ),
    Provider(
        "NOAA ISD",
        {"wnd": TENTHS},
        ("direction",),
        packed=r"(?P<direction>\d{3}),\w,\w,(?P<speed>\d{4}),(?P<quality>\w)",
        quality=ISD_QUALITY,
    ),
    Provider(
        "NOAA ISD-Lite",
        {"speed": TENTHS},
        first_line=r"\d{4} \d\d \d\d \d\d([ \d-]{5}\d){8}$",
        names={**CALENDAR, 7: "direction", 8: "speed"},
    ),
    Provider(
        "EnergyPlus EPW",
        {"speed": "m/s"},
        first_line=r'(?i)"?LOCATION"?[,;\t].*\n"?DESIGN CONDITIONS',
        skip=8,
        names={**CALENDAR, 20: "direction", 21: "speed"},
    ),
    Provider(
        "NOAA GSOD",
        {"wdsp": "knots"},
        unit="knots",
        first_line=r"STN--- WBAN   YEARMODA",
        skip=1,
        names=dict(enumerate(["STN", "WBAN", "YEARMODA", "WDSP", "MXSPD", "GUST"])),
        spans=((1, 6), (8, 12), (15, 22), (79, 83), (89, 93), (96, 100)),
    ),
    Provider("NOAA GSOD", {"wdsp": "knots"}, (), ("mxspd",), unit="knots"),
    Provider(
        "NREL TMY2",
        {"speed": TENTHS},
        first_line=r" \d{5} .{22} .. .{3} [NS] [ \d]\d [ \d]\d [EW] .*\n \d{8}.{133}",
        skip=1,
        names={**CALENDAR, 4: "direction", 5: "speed"},
        spans=((2, 3), (4, 5), (6, 7), (8, 9), (91, 93), (96, 98)),
    ),
    Provider("NREL TMY3", {"wspd_(m/s)": "m/s"}, ("wdir_(degrees)",), ("wspd_source",), zero_is_calm=True),
    *(
        Provider("NOAA NDBC", dict.fromkeys(names, "m/s"), ("wdir", "wd", "dir"), marks, codes=(99.0,), unit="m/s")
        for names, marks in [(["wspd"], ("gst",)), (["wspd"], ("mm", "dd")), (["wspd", "spd"], ("gdr",))]
    ),
    Provider("Deutscher Wetterdienst", {"ff_10": "m/s"}, ("dd_10",), ("mess_datum",)),
    Provider(
        "Deutscher Wetterdienst",
        dict.fromkeys(["f", "ff", "fm", "windgeschwindigkeit"], "m/s"),
        ("d", "dd", "windrichtung"),
        ("mess_datum",),
        zero_is_calm=True,
    ),
    Provider(
        "KNMI",
        dict.fromkeys(["fh", "ff", "fg"], TENTHS),
        ("dd", "ddvec"),
        ("stn", "yyyymmdd"),
        unit=TENTHS,
        zero_is_calm=True,
    ),
    *(
        Provider("Météo-France", dict.fromkeys(["ff", "ffm"], "m/s"), ("dd",), (mark,), unit="m/s", zero_is_calm=True)
        for mark in ("num_poste", "numer_sta")
    ),
    Provider(
        "Environment and Climate Change Canada",
        {"wind_speed": "km/h"},
        ("wind_direction",),
        ("climate_identifier",),
        direction_unit="tens",
        zero_is_calm=True,
    ),
    *(
        Provider("Iowa Environmental Mesonet", {"sknt": "knots", "sped": "mph"}, ("drct",), (mark,), zero_is_calm=True)
        for mark in ("valid", "drct")
    ),
    Provider("NREL SAM", {"speed": "m/s"}, ("direction",), ("temperature", "pressure", "direction"), note_rows=2),
)
UNKNOWN = Provider("")


def key_of(name: str) -> str:
    return name.lower().replace(" ", "_")


def by_first_line(text: str) -> Provider | None:
    return next((p for p in PROVIDERS if p.first_line and re.match(p.first_line, text[:5000], re.MULTILINE)), None)


def by_names(names: Sequence[str], line: int = 0) -> Provider:
    """A provider with note rows has its names on the third line."""
    lower = set(map(key_of, names))
    for provider in PROVIDERS:
        placed = not provider.note_rows or (line == 3 and lower - {""} == {*provider.marks, *provider.speeds})
        if placed and provider.marks and lower >= set(provider.marks) and lower & set(provider.speeds):
            return provider
    return UNKNOWN
