"""Choosing the columns of speed and direction."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._support.column_names import component_pairs, words
from .._support.notices import Notice, Say
from ._errors import ReadError, listing, quoted
from ._evidence import Column, Evidence, Grade, Verdict
from ._heights import height_in, nearest, other_heights
from ._request import Request
from ._time_columns import names_time

# These are rules of thumb.
SPARSE = 0.1  # Of the fullest rival's share of values. A daily summary among hourly rows has less.
WIDEST_FREQUENCY_TABLE = 4  # Columns, in a table that has times.
MOST_PAIRS_OFFERED = 9

FREQUENCY_NAME = re.compile(
    r"\b(fre[qc]\w*|weights?|weighting|prob|probability|counts?|occurrences?|hours|share|hae?ufigkeit|gewicht|poids)\b"
)


@dataclass(frozen=True)
class ChosenSpeed:
    title: str
    columns: tuple[int, ...]
    """The index of one column, or those of the eastward and northward components."""
    unit: str | None


@dataclass(frozen=True)
class Candidate:
    """A column, or a pair of components, that could take a role."""

    columns: tuple[Column, ...]
    verdict: Verdict

    @property
    def grade(self) -> Grade:
        return self.verdict.grade

    @property
    def indices(self) -> tuple[int, ...]:
        return tuple(column.index for column in self.columns)

    @property
    def title(self) -> str:
        return quoted(",".join(column.title for column in self.columns))

    @property
    def filled_share(self) -> float:
        return min(column.filled_share for column in self.columns)


def _best(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Returns the candidates that share the highest grade."""
    top = max((candidate.grade for candidate in candidates), default=None)
    return [candidate for candidate in candidates if candidate.grade == top]


def _without_sparse(candidates: Sequence[Candidate], lowest_rival: Grade) -> list[Candidate]:
    """Returns the candidates that are not far emptier than some rival of at least the given grade."""
    fullest = max((each.filled_share for each in candidates if each.grade >= lowest_rival), default=0)
    return [each for each in candidates if each.filled_share >= SPARSE * fullest]


def speed_candidates(evidence: Evidence) -> list[Candidate]:
    """Returns the columns that could be the speed, and then the pairs of components."""
    candidates = [Candidate((column,), column.as_speed) for column in evidence if column.as_speed.grade]
    for u, v in component_pairs(evidence.sheet.names):
        pair = (evidence[u], evidence[v])
        if all(column.kind in ("number", "missing") and not column.other_unit() for column in pair):
            candidates.append(Candidate(pair, Verdict(Grade.COMPONENTS)))
    return candidates


def _every_speed(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Returns the candidates that --all-columns takes."""
    best = _best(candidates)
    if best[0].grade != Grade.NAMED:
        return best
    # A doubt about one of several named speeds is no reason to leave it out.
    return [each for each in candidates if each.grade in (Grade.NAMED, Grade.DOUBTFUL)]


def _no_speed_error(evidence: Evidence) -> ReadError:
    numeric = [column for column in evidence if column.kind == "number"]
    reasons = [f"{quoted(each.title)} {each.as_speed.doubt}" for each in numeric if each.unit or each.other_unit()]
    why = f" ({listing(reasons, most=3)})" if reasons else ""
    choices = evidence.sheet.choices([column.index for column in numeric or evidence])
    return ReadError(f"no column looks like a mean wind speed{why}; choose with --column from {choices}")


def _tie_error(evidence: Evidence, best: Sequence[Candidate]) -> ReadError:
    if len(best[0].columns) == 2:
        pairs = (each.columns for each in best[:MOST_PAIRS_OFFERED])
        flags = " or ".join(f"--u {quoted(u.title)} --v {quoted(v.title)}" for u, v in pairs)
        return ReadError(f"there are several pairs of components; choose {flags}, or --all-columns")
    choices = evidence.sheet.choices([each.indices[0] for each in best])
    return ReadError(f"several columns could be the speed: {choices}. Choose with --column, or take --all-columns")


def _sparse_notice(titles: list[str], all_seen: bool) -> Notice:
    finding = f"over {listing(titles, most=5)}, with few or no values"
    if all_seen:
        return Notice(f"Passed {finding}; --column chooses another.")
    return Notice(f"passed {finding} in the first rows; --column chooses another.", is_warning=True)


def _only_speed(evidence: Evidence, candidates: Sequence[Candidate], say: Say) -> Candidate:
    """Returns the best candidate, and says which were passed over. Raises ReadError for a tie."""
    all_seen = evidence.sheet.all_seen
    # A column that starts empty may fill later, so it takes a better rival to displace it on the first rows alone.
    filled = _without_sparse(candidates, lowest_rival=Grade.BY_UNIT if all_seen else Grade.DOUBTFUL)
    best = _best(filled)
    if best[0].grade <= Grade.BY_UNIT:
        # No name helps, so the values decide.
        best = [each for each in best if not each.columns[0].unlike_speeds] or best
    if len(best) > 1:
        raise _tie_error(evidence, best)
    (chosen,) = best

    sparse = [each.title for each in candidates if each not in filled and each.grade >= chosen.grade]
    if sparse:
        say(_sparse_notice(sparse, all_seen))
    doubtful = [each.title for each in filled if each.grade == Grade.DOUBTFUL]
    if chosen.verdict.doubt:
        text = f"{chosen.title} {chosen.verdict.doubt}, but was taken as the best candidate; see --column."
        say(Notice(text, is_warning=True))
    elif doubtful:
        say(Notice(f"Passed over {listing(doubtful, most=5)}, as less plainly a wind speed; --column chooses another."))
    return chosen


def _check_units(speeds: Sequence[Sequence[Column]], say: Say) -> None:
    """Refuses components in different units, and warns once of each unit that no speed has."""
    titles_by_unit: dict[str, list[str]] = {}
    for columns in speeds:
        units = {column.unit for column in columns if column.unit}
        if len(units) > 1:
            raise ReadError(f"the components are in different units, {' and '.join(units)}; convert one")
        if other := columns[0].other_unit():
            titles_by_unit.setdefault(other, []).append(quoted(columns[0].title))
    for other, titles in titles_by_unit.items():
        verb = "is" if len(titles) == 1 else "are"
        say(Notice(f"{listing(titles)} {verb} in {quoted(other)}, which is no unit of speed.", is_warning=True))


def _on_a_mast(evidence: Evidence, request: Request, named: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Returns the speed nearest to the hub, and then any others for its profile. It prefers those that are `named`."""
    titles = evidence.sheet.titles
    candidates = _without_sparse(speed_candidates(evidence), lowest_rival=Grade.DOUBTFUL)
    found = [each.indices for each in _every_speed(candidates)] if candidates else []
    choices = named or found
    place = nearest([titles[indices[0]] for indices in choices], request.hub_height or 1)
    if place is None:
        return named
    main = choices[place]
    if len(named) > 1 or not request.with_profile:
        return [main, *named]
    return [main, *(found[each] for each in other_heights([titles[each[0]] for each in found], titles[main[0]]))]


def find_speeds(evidence: Evidence, request: Request, say: Say) -> list[ChosenSpeed]:
    """Returns the speeds that the caller names, or else those that the evidence points to."""
    sheet = evidence.sheet
    chosen: list[tuple[int, ...]] = [(sheet.column(selector),) for selector in request.columns]
    if request.u is not None and request.v is not None:
        chosen.append((sheet.column(request.u), sheet.column(request.v)))
    if request.hub_height:
        chosen = _on_a_mast(evidence, request, chosen)
    if not chosen:
        candidates = speed_candidates(evidence)
        if not candidates:
            raise _no_speed_error(evidence)
        taken = _every_speed(candidates) if request.all_columns else [_only_speed(evidence, candidates, say)]
        chosen = [candidate.indices for candidate in taken]

    chosen = list(dict.fromkeys(chosen))  # A column that is named twice is read once.
    _check_units([[evidence[index] for index in indices] for indices in chosen], say)
    speeds = []
    for indices in chosen:
        title = ",".join(sheet.titles[index] for index in indices)
        speeds.append(ChosenSpeed(title, indices, evidence.unit_of(indices)))
    return speeds


def _numbers_in(title: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", title))


def find_direction(evidence: Evidence, request: Request, speeds: Sequence[ChosenSpeed]) -> Candidate:
    """Returns the column of directions, or the pair of components that gives them."""
    if request.direction is not None:
        column = evidence[evidence.sheet.column(request.direction)]
        return Candidate((column,), Verdict(Grade.NAMED))
    if request.hub_height:
        speeds = speeds[:1]  # The others serve only for the shear.
    if len(speeds) == 1 and len(speeds[0].columns) == 2:
        components = tuple(evidence[index] for index in speeds[0].columns)
        return Candidate(components, Verdict(Grade.COMPONENTS))

    candidates = [Candidate((column,), column.as_direction) for column in evidence if column.as_direction.grade]
    best = _best(_without_sparse(candidates, lowest_rival=Grade.DOUBTFUL))
    if not best:
        raise ReadError("no column looks like a direction; choose with --direction")
    # A vane at the anemometer's height has the same numbers in its title.
    heights = {_numbers_in(speed.title) for speed in speeds}
    best = [each for each in best if heights == {_numbers_in(each.title)}] or best
    # Where the direction is given both in degrees and in words, the degrees are the more exact.
    by_kind = {each.columns[0].kind: each for each in best}
    if len(best) == 2 and set(by_kind) == {"number", "text"}:
        return by_kind["number"]
    if request.hub_height:
        place = nearest([each.columns[0].title for each in best], height_in(speeds[0].title) or request.hub_height)
        best = best if place is None else [best[place]]
    if len(best) > 1:
        choices = evidence.sheet.choices([each.indices[0] for each in best])
        raise ReadError(f"several columns could be the direction: {choices}; choose with --direction")
    return best[0]


def frequency_doubts(evidence: Evidence, request: Request) -> Iterator[Notice]:
    """Yields a warning for each sign that the table counts speeds rather than lists them."""
    has_times = any(column.kind == "time" or names_time(column.name) for column in evidence)
    if request.weights is not None or (has_times and len(evidence) > WIDEST_FREQUENCY_TABLE):
        return
    for column in evidence:
        name = words(column.name)
        # Beside times, a longer name is more likely that of a logger's channel.
        is_named = FREQUENCY_NAME.fullmatch(name) if has_times else FREQUENCY_NAME.search(name)
        if is_named and column.kind == "number" and not column.unit:
            title = quoted(column.title)
            text = f"each row counts once. If {title} says how often its speed occurs, pass --weights {title}."
            yield Notice(text, is_warning=True)
