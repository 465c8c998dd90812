"""What a column's or a variable's name says that it holds."""

import re
import unicodedata
from collections.abc import Sequence

from .units import recognise

SPEED = re.compile(
    r"speed|geschwindigkeit|snelheid|vitesse|velocid|velocit|hastighe|\u98ce\u901f|\u98a8\u901f"
    r"|\b(w?spd|wsp|wdsp|ws|wsavg|vel|ff|sknt|sped|awnd|sfcwind|wind ?spd|sfc wind|si \d+)\b"
)
# Other statistics of the wind, notes on it, and other things that move.
NOT_A_MEAN = re.compile(
    r"gust|std|dev|sigma|max|peak|turbul|source|uncert|flag|qual|dir|b[o\u00f6]e|spitze|stoot|rafale|racha|chill|error"
    r"|vertical|rotor|generator|current|sound|ship|minimum|mi?n$(?<!\d mn)(?<!\d min)|\bmin\b(?<!\d min)|[a-z]sd$"
    r"|\b(gst|sd|var|variance|ti|qc|qn|q|count|fx|run|range|attributes|wsf|hi|high|low|lull|fastest|extreme|units?|code|status|height)\b"
)
DIRECTION = re.compile(
    r"direction|richtung|richting|direcci|\u98ce\u5411|\u98a8\u5411|\b(w?dir|wd|drct|wddir|winddir|bearing|vane)\b"
)
NOT_THE_DIRECTION = re.compile(
    r"gust|std|dev|sigma|max|peak|source|uncert|flag|qual|wave|swell|current|\b(sd|min|qc|code)\b"
)
OTHER_QUANTITY = re.compile(
    r"temp|press|humid|rain|precip|dew|radia|power|volt|batt|height|elev|\b(id|index|record|row|lat|lon|rh|t|p|station)\b"
    r"|latitude|longitude|\b(tmp|prcp|slp|tavg|\w{3}id|stn)\b|^$"
)
COMPONENTS = (("u", "v"), ("uwnd", "vwnd"), ("ugrd", "vgrd"), ("uas", "vas"), ("ua", "va"), ("uwind", "vwind"),
              ("eastward", "northward"), ("zonal", "meridional"), ("ux", "uy"))  # fmt: skip
BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def words(name: str) -> str:
    """In lower case, split at marks, digits and capitals, and without a bracketed unit."""
    text = BRACKETED.sub(lambda part: " " if recognise(part[1]) else part[0], unicodedata.normalize("NFKC", name[:200]))
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", text)
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text.lower()))


def unit_in(name: str) -> str | None:
    """From brackets, or from the name's last words, as in ws_kmh."""
    parts = re.split(r"[\s_,]+", name[:200].strip())
    endings = [" ".join(parts[-count:]) for count in (3, 2, 1) if count < len(parts)]
    unit = next((unit for text in BRACKETED.findall(name[:200]) + endings if (unit := recognise(text))), None)
    if unit != "0.1 m/s" and re.search(r"(?i)tenth|\b0[.,]1\b|1/10|[x*] ?10\b", name):
        return "0.1 m/s" if unit == "m/s" or re.search(r"m/s|meters per second", name) else None
    return unit


def is_other_statistic(name: str) -> bool:
    return bool(NOT_A_MEAN.search(words(name)))


def is_speed(name: str) -> bool:
    text = words(name)
    plain_wind = re.fullmatch(
        r"((mean|avg|average) )?(wind|vent|viento)( (mean|avg|\d+|m|s|ms|mph|kts?|knots|kmh))*", text
    )
    return bool(SPEED.search(text) or plain_wind) and not is_other_statistic(name) and not _component(text)


def is_direction(name: str) -> bool:
    return bool(DIRECTION.search(words(name))) and not NOT_THE_DIRECTION.search(words(name))


def _component(text: str) -> bool:
    return bool({word for pair in COMPONENTS for word in pair} & set(text.split()))


def component_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The places of names that differ only in saying east or north."""
    split = [tuple(words(name).split()) for name in names]
    places = {parts: place for place, parts in enumerate(split) if not is_other_statistic(names[place])}
    return [
        (place, places[partner])
        for parts, place in places.items()
        for east, north in COMPONENTS
        if east in parts and (partner := tuple(north if word == east else word for word in parts)) in places
    ]
