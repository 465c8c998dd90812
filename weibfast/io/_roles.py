"""Choosing the columns of speed, direction and time."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from .._support import column_names as _names
from .._support import units as _units
from ._errors import ReadError, listing, quoted
from ._request import Request, Selector
from ._sheet import Sheet

PARTS = {
    "year": r"year|yr|yy|yyyy|jahr|jaar|annee|ann\u00e9e|a\u00f1o|ano",
    "month": r"month|mo|mon|mm|monat|maand|mois|mes",
    "day": r"day|dy|dd|tag|dag|jour|dia",
    "hour": r"hour|hr|hh|hh 24|stunde|uur|heure|hora",
    "minute": r"minute|min|mn|mi|mm",
}
PLAIN_TIME = re.compile(r"(date ?)?time( ?stamp)?( utc)?|date|datum|valid|mess datum|yyyymmdd\w*|zeit(stempel)?|fecha")
ANY_TIME = re.compile(r"date|time|datum|zeit|tijd|fecha|yyyymm|aaaamm|\b(dt|utc|epoch|hhmm)\b")


@dataclass(frozen=True)
class Speed:
    title: str
    columns: tuple[int, ...]  # one, or the eastward and northward components
    unit: str | None


def find_column(sheet: Sheet, selector: Selector) -> int | None:
    """By name, then in any letter case and spacing, then by position. None if there is no such column."""
    if isinstance(selector, str):
        for same in (str, str.casefold, _names.words):
            for names in sheet.titles, sheet.names:
                found = [i for i, name in enumerate(names) if same(name) and same(name) == same(selector.strip())]
                if len(found) > 1:
                    raise ReadError(
                        f"several columns are named {quoted(selector)}; give the position: {_choices(sheet, found)}"
                    )
                if found:
                    return found[0]
    is_position = re.fullmatch(r"[0-9]{1,9}", str(selector)) and 1 <= int(selector) <= len(sheet.names)
    return int(selector) - 1 if is_position else None


def _choices(sheet: Sheet, indices: Sequence[int]) -> str:
    return listing(f"{i + 1} {quoted(sheet.titles[i])}" for i in indices)


def column(sheet: Sheet, selector: Selector) -> int:
    if (index := find_column(sheet, selector)) is None:
        raise ReadError(
            f"there is no column {quoted(selector)}; the columns are {_choices(sheet, range(len(sheet.names)))}"
        )
    return index


def _stated_unit(sheet: Sheet, index: int) -> str | None:
    noted = next((unit for row in sheet.notes if (unit := _units.recognise(row[index]))), None)
    return noted or _names.unit_in(sheet.names[index])


def _unit(sheet: Sheet, index: int) -> str | None:
    return _stated_unit(sheet, index) or sheet.provider.speeds.get(sheet.names[index].lower(), sheet.provider.unit)


def _is_other_statistic(sheet: Sheet, index: int) -> bool:
    """Loggers name the statistic in a row of its own."""
    noted = any(re.fullmatch(r"std|sd|stdev|max|min|gust", row[index], re.IGNORECASE) for row in sheet.notes)
    return noted or _names.is_other_statistic(sheet.names[index])


def _leftovers(sheet: Sheet) -> list[int]:
    """Columns of numbers that no name marks as something other than a mean speed."""
    known = re.compile("|".join([rf"^({'|'.join(PARTS.values())})$", ANY_TIME.pattern, _names.OTHER_QUANTITY.pattern]))
    nameless = not any(sheet.names)
    return [
        i
        for i, name in enumerate(sheet.names)
        if sheet.kinds[i] == "number"
        and (
            nameless
            or not (known.search(_names.words(name)) or _names.is_direction(name) or _is_other_statistic(sheet, i))
        )
    ]


def _speed_candidates(sheet: Sheet) -> list[tuple[int, ...]]:
    means = [i for i in range(len(sheet.names)) if not _is_other_statistic(sheet, i)]
    pairs = _names.component_pairs(sheet.names)
    tiers: list[Sequence[tuple[int, ...]]] = [
        [(i,) for i in means if sheet.names[i].lower() in sheet.provider.speeds],
        [(i,) for i in means if _names.is_speed(sheet.names[i])],
        pairs,
        [(i,) for i in means if _stated_unit(sheet, i) and sheet.names[i].lower()[:1] not in "uvw"],
        [(i,) for i in _leftovers(sheet)],
    ]
    return list(next((tier for tier in tiers if tier), []))


def find_speeds(sheet: Sheet, request: Request) -> list[Speed]:
    chosen: list[tuple[int, ...]] = [(column(sheet, selector),) for selector in request.columns]
    if request.u is not None and request.v is not None:
        chosen.append((column(sheet, request.u), column(sheet, request.v)))
    if not chosen:
        chosen = _speed_candidates(sheet)
        if not chosen:
            numeric = [i for i, usual in enumerate(sheet.kinds) if usual == "number"] or range(len(sheet.names))
            raise ReadError(
                f"no column looks like a mean wind speed; choose with --column from {_choices(sheet, numeric)}"
            )
        if len(chosen) > 1 and not request.all_columns:
            if len(chosen[0]) == 2:
                flags = " or ".join(
                    f"--u {quoted(sheet.titles[u])} --v {quoted(sheet.titles[v])}" for u, v in chosen[:9]
                )
                raise ReadError(f"there are several pairs of components; choose {flags}, or --all-columns")
            names = _choices(sheet, [index for (index,) in chosen])
            raise ReadError(f"several columns could be the speed: {names}. Choose with --column, or take --all-columns")
    return [
        Speed(",".join(sheet.titles[i] for i in columns), columns, request.unit or _unit(sheet, columns[0]))
        for columns in dict.fromkeys(chosen)
    ]


def find_direction(sheet: Sheet, request: Request, speeds: Sequence[Speed]) -> tuple[int, ...]:
    """A column of degrees, or a pair of components."""
    if request.direction is not None:
        return (column(sheet, request.direction),)
    if len(speeds) == 1 and len(speeds[0].columns) == 2:
        return speeds[0].columns
    found = [i for i, name in enumerate(sheet.names) if name.lower() in sheet.provider.directions]
    found = found or [i for i, name in enumerate(sheet.names) if _names.is_direction(name)]
    heights = {tuple(re.findall(r"\d+", speed.title)) for speed in speeds}
    level = [i for i in found if {tuple(re.findall(r"\d+", sheet.titles[i]))} == heights]
    if len(found) != 1 and len(level) != 1:
        what = (
            f"several columns could be the direction: {_choices(sheet, found)}"
            if found
            else "no column looks like a direction"
        )
        raise ReadError(f"{what}; choose with --direction")
    return (found[0] if len(found) == 1 else level[0],)


def _split_parts(sheet: Sheet) -> dict[str, int]:
    parts: dict[str, int] = {}
    for index, name in enumerate(sheet.names):
        if sheet.kinds[index] == "time" or name.lower() in sheet.provider.directions:
            continue
        text = _names.words(_names.BRACKETED.sub("", name))
        # "mm" is the month until a month has been seen.
        if part := next(
            (part for part, pattern in PARTS.items() if part not in parts and re.fullmatch(pattern, text)), None
        ):
            parts[part] = index
    return parts


def _is_clock(sheet: Sheet, index: int) -> bool:
    return all(re.match(r"\d\d?:|1899-12-3|\d{1,4}$|$", cell) for cell in sheet.samples[index])


def find_time(sheet: Sheet, request: Request) -> dict[str, int]:
    """The columns for "date" or "year", "month" and "day"; and for "clock" or "hour" and "minute"."""
    if request.time:
        indices = [column(sheet, selector) for selector in request.time]
        is_split = len(indices) > 2 or (len(indices) == 2 and _is_clock(sheet, indices[0]))
        if len(indices) > len(PARTS):
            raise ReadError("--time takes a timestamp; a date and a time; or year, month, day, hour and minute")
        return dict(zip(PARTS if is_split else ("date", "clock"), indices, strict=False))
    parts = _split_parts(sheet)
    words = [_names.words(_names.BRACKETED.sub("", name)) for name in sheet.names]
    timely = [
        i
        for i, usual in enumerate(sheet.kinds)
        if usual == "time"
        or (ANY_TIME.search(words[i]) and usual != "missing")
        or (PLAIN_TIME.fullmatch(words[i]) and usual == "number" and not _is_clock(sheet, i))
    ]
    clocks, dates = [i for i in timely if _is_clock(sheet, i)], [i for i in timely if not _is_clock(sheet, i)]
    within_day: dict[str, int] = {part: parts[part] for part in ("hour", "minute") if part in parts and "hour" in parts}
    within_day = within_day or ({"clock": clocks[0]} if len(clocks) == 1 else {})
    if "year" in parts and "month" in parts and ("day" in parts or not dates):
        return {**{part: parts[part] for part in ("year", "month", "day") if part in parts}, **within_day}
    dates = [i for i in dates if PLAIN_TIME.fullmatch(words[i])] or dates
    if len(dates) != 1:
        what = (
            f"several columns could be the time: {_choices(sheet, dates)}" if dates else "no column looks like a date"
        )
        raise ReadError(f"{what}; choose with --time")
    return {"date": dates[0], **within_day}


def doubts(sheet: Sheet, request: Request, speeds: Sequence[Speed], keys: Collection[object]) -> Iterator[str]:
    """Signs that the table is not a plain series of wind speeds."""
    first = speeds[0].columns[0]
    if not (request.columns or request.all_columns) and len(speeds[0].columns) == 1 and not speeds[0].unit:
        name = sheet.names[first]
        if not (_names.is_speed(name) or _names.words(name) in ("", "v", "x", "value", "values", "data")):
            yield f"Warning: {quoted(name)} is not named as a wind speed, and was taken as the only candidate."
    for index, name in enumerate(map(_names.words, sheet.names)):
        title = quoted(sheet.titles[index])
        if (
            request.weights is None
            and re.fullmatch(r"freq\w*|counts?|occurrences|hours", name)
            and len(sheet.names) < 5
        ):
            yield f"Warning: each row counts once. If {title} says how often its speed occurs, pass --weights {title}."
        if (
            index not in keys
            and re.fullmatch(r"variable|parameter|element", name)
            and len(set(sheet.samples[index])) > 1
        ):
            yield f"Warning: rows with different values of {title} were pooled; --by {title} keeps them apart."
