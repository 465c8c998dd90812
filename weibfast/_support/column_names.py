"""What a column's or a variable's name says that it holds. The patterns apply to `words`, which has no accents."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from .units import mentioned, recognise

WIND = re.compile(
    r"wind|wnd|vind|wiatr|tuul|vetr|ветр|anem|[風风풍]|\b(vents?|vi?ento|h?ws|wspd?|wdsp|wsavg|sknt|sped|wdir|wddir)\b"
)
SPEED = re.compile(
    r"speed|geschwindigkeit|snelheid|vitesse|veloci[dt]|hastighe|vindstyrke|m[ie]dd?elvind|predkos|rychlost|nopeus|sebesseg|viteza"
    r"|brzina|hitrost|rapidez|скорост|ταχυτητα|[风風]速|풍속|anem|(intensi\w+|force|forza|fuerza) d\w+ vi?ento?\b"
    r"|\b(w?spd|wsp|wdsp|h?ws|wsavg|vel|velmedia|ffm?|sknt|sped|awnd|sfcwind|wi?nd ?spd|sfc wind|si \d+)\b"
)
BARE_WIND = re.compile(r"wind|vent|vi?ento|vind|wiatr")
OTHER_STATISTIC = re.compile(
    r"gust|stdd?ev|deviat|sigma|max|peak|turbul|dispers|minim|highest|lowest|fastest|extreme|anomal"
    r"|boe|spitze|abweichung|stoot|hoogste|laagste|rafale|ecart|racha|rafaga|rajada|raffic|massim|desvi"
    r"|byvind|vindby|vindkast|puuska|poryw|naraz|порыв|最[大小]|瞬間|极大|阵风|\b(gst|sd|std|variance|lull|top \d)\b"
)
OTHER_MOTION = re.compile(
    r"friction|\bu ?star\b|verti[ck]al|upward|downward|radial|rotor|generator|sound|vehicle|vessel|ground speed"
    r"|\b(vert|ship|boat|gps|sog|shaft|tip|fan|pump|motor|engine|yaw|pitch|drift|water|wave|ocean|stream|storm)\b"
    r"|current(?! wind)|^(\d+ m )?[wz] (wind|speed|vel|comp)"
)
# In a name, these mark a note on a quantity. In a sentence that describes one, they mean nothing.
ANNOTATION = re.compile(
    r"std|dev|source|uncert|flag|[qk][uvw]al|calidad|chill|error|availab|品質|均質|[a-z]sd$|\bj$"
    r"|mi?n$(?<!\d mn)(?<!\d min)|\bmin\b(?<!\d min)|\bheight\b(?<!\d m height)(?<!hub height)"
    r"|\b(var|ti|qc|qn|q|count|fx|run|range|attributes|wsf|hi|high|low|units?|code|status|shear|ratio|diff|[cs]nr)\b"
)
DIRECTION = re.compile(
    r"dire[cz]|richtung|richting|ri[kc]tning|retning|kierunek|suun[tn]a|irany|направлен|[风風]向|풍향"
    r"|\b(w?dir|h?wd|drct|wddir|wi?nddir|bearing|vane|smer|rumbo)\b"
)
NOT_THE_DIRECTION = re.compile(r"wave|swell|\bdirect\b|directe?ur|diret[ao]|direct[ao]\b|solar|sun|nacelle")
OTHER_QUANTITY = re.compile(
    r"temp|press|humid|rain|precip|dew|radia|power|volt|batt|height|elev|electric|energ|leistung|puissance|potenc"
    r"|feucht|druck|niederschlag|neerslag|pluie|lluvia|chuva|moisture|latitude|longitude|^$"
    r"|\b(id|index|record|row|lat|lon|rh|t|p|station|tmp|prcp|slp|tavg|\w{3}id|stn|output|generation|production"
    r"|capacity|load|price|soil|snow|cloud|density|ghi|dni|dhi|tmax|tmin|visibility)\b"
)
# Words that leave a quantity what it is: how it was averaged, where it was measured, and its unit.
NEUTRAL = re.compile(
    r"[a-z]{1,2}|\d+|mean|avg|ave|average|med|medi[ao]|moy|moyenne?|mittel\w*|mittlere|gem\w*|medel|hourly|daily"
    r"|monthly|hor|horizontal|horari[ao]|scalar|surface|sfc|min|minutes?|hour|height|hub|boom|top|mast|sensor|obs"
    r"|observed|measured|true|north|south|east|west|deg[tn]?|degrees?|mps|mph|kph|kmh|kts|knots?|per|sec|second|met(er|re)s?"
    r"|values?|data|from|channel|smp"
)
COMPONENTS = (("u", "v"), ("uwnd", "vwnd"), ("ugrd", "vgrd"), ("uas", "vas"), ("ua", "va"), ("uwind", "vwind"),
              ("eastward", "northward"), ("zonal", "meridional"), ("ux", "uy"))  # fmt: skip
BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")

NO, PERHAPS, PLAINLY = range(3)


@lru_cache(4096)
def words(name: str) -> str:
    """In lower case, split at marks, digits and capitals, and without accents or a bracketed unit."""
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name[:300])))
    text = BRACKETED.sub(lambda part: " " if recognise(part[1]) else part[0], text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{3})|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", text)
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text.lower()))


def unit_in(name: str) -> str | None:
    """From brackets, or from the name's words, as in ws_kmh and WindSpeedMPH."""
    parts = re.split(r"[\s_,]+", name[:200].strip())
    endings = [" ".join(parts[-count:]) for count in (3, 2, 1) if count < len(parts)]
    unit = next((unit for text in BRACKETED.findall(name[:200]) + endings if (unit := recognise(text))), None)
    if not unit and len(spelt := mentioned(name) or mentioned(re.sub(r"\d+", "", words(name)))) == 1:
        unit = spelt.pop()
    if unit != "0.1 m/s" and re.search(r"(?i)tenth|\b0[.,]1\b|1/10|(\bx|\*|sx) ?10\b", name):
        return "0.1 m/s" if unit == "m/s" or re.search(r"m/s|meters per second", name) else None
    return unit


def is_neutral(name: str) -> bool:
    return all(map(NEUTRAL.fullmatch, words(name).split()))


def describes_another(text: str) -> bool:
    """A name or a sentence speaks of another statistic of the wind, or of something else that moves."""
    plain = words(text.replace("ö", "oe"))
    return bool(OTHER_STATISTIC.search(plain) or OTHER_MOTION.search(plain))


def is_other_statistic(name: str) -> bool:
    return describes_another(name) or bool(ANNOTATION.search(words(name)))


def _grade(text: str, quantity: re.Pattern[str]) -> int:
    others = [word for word in text.split() if not quantity.search(word)]
    return PLAINLY if WIND.search(text) or all(map(NEUTRAL.fullmatch, others)) else PERHAPS


def names_speed(name: str) -> int:
    """PERHAPS where unknown words could make it the speed of something else."""
    text = words(name)
    if is_other_statistic(name) or DIRECTION.search(text) or _is_component(text):
        return NO
    if SPEED.search(text):
        return _grade(text, SPEED)
    others = [word for word in text.split() if not NEUTRAL.fullmatch(word)]
    is_bare = len(others) == 1 and BARE_WIND.fullmatch(others[0]) and not re.search(r"\b(deg\w*|[wxyz]|dd?)\b", text)
    return PLAINLY if is_bare else NO


def names_direction(name: str) -> int:
    text = words(name)
    if re.fullmatch(r"wind deg(rees)?", text):
        return PLAINLY
    if not DIRECTION.search(text) or NOT_THE_DIRECTION.search(text) or is_other_statistic(name):
        return NO
    return _grade(text, DIRECTION)


def describes_speed(sentence: str) -> bool:
    text = words(sentence)
    return bool(WIND.search(text) and SPEED.search(text)) and not (
        describes_another(sentence) or DIRECTION.search(text) or re.search(r"flag|qual|compon", text)
    )


def describes_direction(sentence: str) -> bool:
    text = words(sentence)
    return bool(WIND.search(text) and DIRECTION.search(text)) and not (
        describes_another(sentence) or re.search(r"flag|qual", text)
    )


def _is_component(text: str) -> bool:
    """In a long name a lone u or v is as likely to be a part of some code."""
    return bool(
        {word for pair in COMPONENTS for word in pair if len(word) > 1 or text.count(" ") < 9} & set(text.split())
    )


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
