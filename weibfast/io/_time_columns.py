"""Choosing the columns that give each row's time."""

import re
from collections.abc import Sequence

from .._support.column_names import BRACKETED, words
from ._cells import MARKERS
from ._errors import ReadError
from ._providers import key_of
from ._request import Request
from ._sheet import Sheet

DAY_OF_YEAR = "day of year"
PARTS = {
    "year": r"year|yr|yy|yyyy|aaaa|jahr|jaar|annee|an|ano|anno|ar|rok|vuosi|год|年|.* in yyyy",
    "month": r"month|mo|mon|mm|monat|maand|mois|mes|mese|manad|maned|miesiac|kuukausi|kk|месяц|月",
    "day": r"day|dy|dd|jj|tag|dag|jour|dia|giorno|dzien|paiva|pv|день|日",
    "hour": r"hour|hr|hh?|hh 24|stunde|uur|heure|hora|ora|timme|godzina|час|[時时]",
    "minute": r"minute|minutes|minuto|minuut|min|mn|mi|mm|mi format.*|分",
    DAY_OF_YEAR: r"doy|day ?of ?(the )?year|jday|yday|julian( ?day)?|jour julien|dia juliano",
}
PLAIN_TIME = re.compile(
    r"(date ?)?time( ?stamp)?|dat[aeo]|datum|valid|mess datum|(yyyy|aaaa)mm\w*|zeit(stempel)?|fecha|tijd|tid"
)
ANY_TIME = re.compile(
    r"date|time|datum|zeit|tijd|fecha|horodat|yyyymm|aaaamm|yearmoda|yymmdd|ddmmyy|mmddyy|дата|время|日[時期付]|時刻|时间"
    r"|\b(dt|ts|utc|epoch|unix|mjd|hhmm(ss)?|hrmn|hmm|hour ?minute|hora|heure|ora|tid|klo|kl|czas|aika)\b"
)
# The time of something within a row, or of the row's upkeep; or no moment at all.
OF_AN_EVENT = re.compile(
    r"gust|max|minim|peak|highest|lowest|fastest|rafale|racha|rajada|boe|spitze|sun ?(rise|set|shine)|duration|zone"
    r"|status|flag|quality|offset|updated|created|modified|stmp"
    r"|\b(hi|low?|gtime|ctime|lead|step|min (time|date)|(time|date) (of )?min)\b"
)
ZONE = re.compile(r"\b(local|lst|lt|utc|gmt|ut)\b")


def _plain(name: str) -> str:
    return " ".join(ZONE.sub("", words(BRACKETED.sub("", name))).split())


def names_time(name: str) -> bool:
    return bool(ANY_TIME.search(words(name))) or any(re.fullmatch(pattern, _plain(name)) for pattern in PARTS.values())


def _in_one_zone(sheet: Sheet, utc: bool) -> list[int]:
    """Where local time and UTC stand side by side, the columns of one must not be mixed with the other's."""
    zones = [match[0] if (match := ZONE.search(words(name))) else "" for name in sheet.names]
    local, universal = ({i for i, zone in enumerate(zones) if zone.startswith(start)} for start in ("l", ("u", "g")))
    unwanted = (local if utc else universal) if local and universal else set()
    return [i for i in range(len(zones)) if i not in unwanted]


def _split_parts(sheet: Sheet, indices: Sequence[int]) -> dict[str, int]:
    parts: dict[str, int] = {}
    for index in indices:
        name = sheet.names[index]
        if sheet.kinds[index] in ("time", "missing") or key_of(name) in sheet.provider.directions:
            continue
        if key_of(name) == "dd" and any(re.fullmatch(r"\d{3}(\.\d*)?", cell) for cell in sheet.samples[index]):
            continue
        # "mm" is the month until a month has been seen, and "h" the hour only straight after a date.
        if name.lower() == "h" and not (index and names_time(sheet.names[index - 1])):
            continue
        if part := next((p for p, text in PARTS.items() if p not in parts and re.fullmatch(text, _plain(name))), None):
            parts[part] = index
    if "day" in parts and "month" not in parts:
        parts.setdefault(DAY_OF_YEAR, parts.pop("day"))
    return parts


def _given(sheet: Sheet, index: int) -> list[str]:
    return [cell for cell in sheet.samples[index] if cell.upper() not in MARKERS]


def _is_filled(sheet: Sheet, index: int) -> bool:
    return len(_given(sheet, index)) > len(sheet.samples[index]) / 2


def _is_clock(sheet: Sheet, index: int) -> bool:
    heading = " ".join([sheet.names[index], *(row[index] for row in sheet.notes)]).lower()
    digits = 6 if "hhmmss" in heading else 4
    clock = re.compile(rf"\d\d?[:h]|1899-12-3|(\d{{1,{digits}}}|\d\d?[.,]\d+)( ?(UTC|GMT|Z|[AaPp][Mm]))?$")
    return "since" not in heading and all(map(clock.match, _given(sheet, index)))


def _stated_time(sheet: Sheet, request: Request) -> dict[str, int]:
    indices = [sheet.column(selector) for selector in request.time]
    if len(indices) > 5:
        raise ReadError("--time takes a timestamp; a date and a time; or year, month, day, hour and minute")
    if len(indices) == 1 or (len(indices) == 2 and not _is_clock(sheet, indices[0])):
        return dict(zip(("date", "clock"), indices, strict=False))
    if not _is_clock(sheet, indices[0]):
        return dict(zip(("date", "hour", "minute"), indices, strict=False))
    second = [float(cell) for cell in _given(sheet, indices[1]) if re.fullmatch(r"[0-9]+(\.[0-9]*)?", cell)]
    by_day = re.fullmatch(f"{PARTS[DAY_OF_YEAR]}|day", _plain(sheet.names[indices[1]])) or min(second, default=0) > 12
    order = ("year", DAY_OF_YEAR, "hour", "minute") if by_day else ("year", "month", "day", "hour", "minute")
    return dict(zip(order, indices, strict=False))


def _is_timely(sheet: Sheet, index: int) -> bool:
    name, usual = sheet.names[index], sheet.kinds[index]
    if usual != "number":
        return usual == "time" or (usual == "text" and bool(ANY_TIME.search(words(name))))
    is_long = all(re.match(r"-?\d{5}|\d\.\d+[eE]", cell) for cell in _given(sheet, index))
    return bool(ANY_TIME.search(words(name)) or "since" in name or (is_long and PLAIN_TIME.fullmatch(_plain(name))))


def find_time(sheet: Sheet, request: Request) -> dict[str, int]:
    """The columns for a "date" or the PARTS of one; and for a "clock", or "hour" and "minute"."""
    if request.time:
        return _stated_time(sheet, request)
    indices = _in_one_zone(sheet, request.utc)
    parts = _split_parts(sheet, indices)
    timely = [i for i in indices if _is_timely(sheet, i)]
    of_rows = [i for i in timely if not OF_AN_EVENT.search(words(sheet.full_names[i]))]
    dates = [i for i in of_rows if not _is_clock(sheet, i)] or [i for i in timely if not _is_clock(sheet, i)]
    clocks = [
        i
        for i in of_rows
        if _is_clock(sheet, i)
        and _is_filled(sheet, i)
        and (names_time(sheet.names[i]) or i - 1 in (*dates, *parts.values()))
    ]
    clocks = [i for i in clocks if PLAIN_TIME.fullmatch(_plain(sheet.names[i]))] or clocks
    within_day: dict[str, int] = {part: parts[part] for part in ("hour", "minute") if part in parts and "hour" in parts}
    within_day = within_day or ({"clock": clocks[0]} if len(clocks) == 1 else {})
    for calendar in ("year", "month", "day"), ("year", DAY_OF_YEAR), ("year", "month"):
        if set(calendar) <= set(parts) and (len(calendar) == 3 or not dates):
            return {**{part: parts[part] for part in calendar}, **within_day}
    for usual in "time", "number":
        dates = [i for i in dates if sheet.kinds[i] == usual and _is_filled(sheet, i)] or dates
    dates = [i for i in dates if PLAIN_TIME.fullmatch(_plain(sheet.names[i]))] or dates
    dates = [i for i in dates if not ZONE.search(words(sheet.names[i]))] or dates
    if len(dates) == 2 and re.search(r"\b(end|to|stop|ende|fin)\b", words(sheet.names[dates[1]])):
        dates = [i for i in dates if re.search(r"\b(start|begin\w*|from|debut)\b", words(sheet.names[i]))] or dates
    if len(dates) != 1:
        what = f"several columns could be the time: {sheet.choices(dates)}" if dates else "no column looks like a date"
        raise ReadError(f"{what}; choose with --time")
    clocks_within = {match[0] for cell in sheet.samples[dates[0]] if (match := re.search(r"\d:\d\d", cell))}
    return {"date": dates[0], **(within_day if len(clocks_within) < 2 else {})}
