"""`weibfast inspect` shows what is found in each column of a file."""

from argparse import Namespace
from contextlib import ExitStack
from typing import NamedTuple

from .._results.display import wrapped
from .._results.findings import largest, moment_text
from .._support.notices import Notice
from ..io import FrequencyTable
from ..io._errors import listing, quoted
from ..io._inspection import Inspection
from ._formats import output_format
from ._inputs import each_file, request_from
from ._output import Row, emit, plain_rows, table, tell, write

SHOWN = ("position", "column", "role", "unit", "n", "n_missing", "min", "max", "step")
MOST_FINDINGS = 8  # For each column. A rule of thumb that keeps the list to about a screenful.
MOST_FLAGS = 6  # A rule of thumb that keeps the sentence about other candidates short.


class Findings(NamedTuple):
    """What was found in one file."""

    file: str
    rows: list[Row]  # There is one for each of the file's columns.
    sentences: list[Notice]
    damage: list[Row]  # There is one for each finding of screening that is listed.


def _damage(seen: Inspection) -> tuple[list[Row], list[Notice]]:
    """Returns the largest findings of each column, and sentences on the others and on what to do."""
    rows = []
    sentences = []
    for index, findings in sorted(seen.findings.items()):
        title = seen.sheet.titles[index]
        shown = largest(findings, MOST_FINDINGS)
        for finding in shown:
            times = {"start": moment_text(finding["start"]), "end": moment_text(finding["end"])}
            rows.append({"column": title, **finding, **times})
        if len(shown) < len(findings):
            n_values = sum(each["count"] for each in findings) - sum(each["count"] for each in shown)
            others = f"{len(findings) - len(shown):,} smaller findings, with {n_values:,} values"
            sentences.append(Notice(f"Not listed for {quoted(title)}: {others}. weibfast.screen gives them all."))
    if rows:
        sentences.append(Notice("Damaged values stay in a fit, unless --screen or --exclude leaves them out."))
    elif seen.findings:
        sentences.append(Notice("No damage was found."))
    return rows, sentences


def _about_table(table: FrequencyTable) -> list[Notice]:
    size = f"{len(table.frequencies)} sectors and {len(table.edges) - 1} classes up to {table.edges[-1]:g} m/s"
    return [Notice(f"A WAsP frequency table of {size}, at a height of {table.height:g} m."), *table.notices]


def _table_row(row: Row) -> Row:
    """Returns the fields that the table shows, under short headings and with blanks for missing values."""
    shown = {}
    for key in SHOWN:
        heading = "#" if key == "position" else key.removeprefix("n_")
        shown[heading] = "" if row[key] is None else row[key]
    return shown


def _text(findings: Findings) -> str:
    """Returns the table of a file's columns, followed by the sentences about it."""
    name, rows, notices, damage = findings
    if rows:
        shown = [_table_row(row) for row in plain_rows(rows)]
        head = table(shown, [name] * len(shown), ["#", "column"])
    else:
        head = wrapped(name) + "\n"
    if damage:
        head += "\n" + table(damage, ["Damage"] * len(damage), ["column", "kind"])
    sentences: list[str] = list(notices)
    flags = dict.fromkeys(row["flag"] for row in rows if row["flag"])
    if flags:
        sentences.append(f"Other candidates, marked ?, are taken with {listing(flags, MOST_FLAGS)}.")
    return head + "\n" + "".join(wrapped(sentence) + "\n" for sentence in sentences)


def _emit_rows(options: Namespace, found: list[Findings]) -> None:
    """Writes the rows for other programs. Their formats have no place for the sentences, which go to standard error."""
    rows: list[Row] = []
    for findings in found:
        for sentence in findings.sentences:
            if sentence.is_warning or not options.quiet:
                tell(f"{findings.file}: {sentence}")
        for row in findings.damage:
            extent = f"{row['count']:,} values from {row['start']} to {row['end']}"
            tell(f"{findings.file}: Damage in {quoted(row['column'])}: {row['kind']} at {row['value']:g}, {extent}.")
        rows += ({"file": findings.file, **row} for row in findings.rows)
    emit(options, rows, lambda row: row["file"], [], [])


def run(options: Namespace) -> int:
    request = request_from(options)
    found: list[Findings] = []
    unreadable: list[str] = []

    def inspect(name: str) -> None:
        with ExitStack() as closing:
            seen = Inspection(name, request, closing)
        if "rows" in seen.problems:
            unreadable.append(name)
        if seen.table:
            found.append(Findings(name, [], _about_table(seen.table), []))
        else:
            damage, about_damage = _damage(seen)
            found.append(Findings(name, list(seen.rows()), [*about_damage, *seen.sentences()], damage))

    good = each_file(options, inspect)
    if found and output_format(options) == "table":
        write(options, "\n".join(map(_text, found)))
    elif found:
        _emit_rows(options, found)
    return int(not good or bool(unreadable))
