"""From flags to models, and from files to groups of speeds."""

import os
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from .. import wind
from .._fitting.collector import Collector
from .._fitting.damage import screened
from .._fitting.groups import GroupedRecord
from .._fitting.keys import Coded, code_key, group_coded, labels_in
from .._fitting.summary import summary_rules
from .._inference.advice import FIRST_VALUES, about_classes, advice
from .._inference.candidates import models
from .._model.criteria import ON_CLASSES
from .._model.data_rules import DataRules
from .._model.families import FAMILIES, USUAL
from .._model.options import FitOptions, Options
from .._results.display import key_columns
from .._support.array_types import Floats
from .._support.calendar import SEASONS
from .._support.notices import Notice
from .._support.threads import worker_count
from ..io import FrequencyTable
from ..io._labels import lookalikes, typed
from ..io._read import make_request
from ..io._request import Request
from ..io._scan import Scan
from ._flag_values import DefaultSectors
from ._output import Progress, UsageError, notify, tell, usage
from ._vanes import checked_pieces

MOST_HELD = 12_000_000  # Beyond this many values of a file, which take 100 MB, long groups are summarised.
# A key of the groups may not take the name of one of the output's own columns.
RESULT_FIELDS = "file column doubts dist method distance threshold loglik aic bic n n_calm n_missing unit status"
RESULT_FIELDS += " rank model delta ks cvm ad chisq lr rmse r2 rrmse mae mape power_error"
RESERVED = [*RESULT_FIELDS.split(), *(name for dist in USUAL for name in FAMILIES[dist].slots)]


def fit_options(options: Namespace) -> dict[str, Any]:
    """Returns the options of a fit that the flags give, but for the method and threshold, which may be several."""
    names = set(FitOptions.__annotations__) - {"method", "threshold"}
    given = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    keys = np.atleast_1d(getattr(options, "by", None) or [])  # The grid command has one key, and some have none.
    if options.recording and "sector" in map(str.lower, keys):
        given.setdefault("calm_policy", "truncate")  # Calms have no direction, so no sector holds them.
    for name in "fixed", "start":
        if name in given:
            given[name] = dict(given[name])
    return given


def chosen_models(options: Namespace, dists: Sequence[str]) -> list[Options]:
    """Returns the models that the flags ask for, and tells of those that are skipped. `dists` is the default."""
    with usage():
        worker_count(options.workers)
        found, skipped = models(
            options.dist or dists, options.method or ["mle"], options.threshold or [0], fit_options(options)
        )
    for label, reason in skipped.items():
        tell(f"Skipped {label}: {reason}")
    return found


def request_from(options: Namespace) -> Request:
    """Returns what the flags ask of the file reader."""
    names = {field.name for field in fields(Request)} - {"columns"} | {"column"}
    with usage():
        return make_request(**{name: getattr(options, name, None) for name in names})


def check_sectors_of_table(options: Namespace, table: FrequencyTable) -> None:
    """Refuses flags that ask for other sectors than those of a .tab file, which cannot be sorted again."""
    count = len(table.frequencies)
    other_count = not isinstance(options.sectors, DefaultSectors) and options.sectors != count
    other_offset = options.sector_offset is not None and (options.sector_offset - table.offset) % 360 != 0
    if other_count or other_offset:
        raise ValueError(
            f"a .tab file has its own sectors, here {count} with the first centred on {table.offset:g} degrees; "
            "leave --sectors and --sector-offset out"
        )


def each_file(options: Namespace, work: Callable[[str], None]) -> bool:
    """Does the work on each file and returns whether all were good. A bad file is reported and passed over."""
    good = True
    for name in options.files:
        try:
            work(name)
        except (ValueError, OSError, ImportError) as error:
            tell(f"Error: {name}: {getattr(error, 'strerror', None) or error}")
            good = False
    return good


def as_key(name: str, labels: list[Any]) -> Coded:
    """Returns a file's labels as a key: numbers where they all are, and seasons in the order of the calendar."""
    if set(labels) <= {*SEASONS, None}:
        codes = [-1 if label is None else SEASONS.index(label) for label in labels]
        return Coded(np.array(codes, np.intp), -1, np.array([None, *SEASONS], object), ordered=True)
    return code_key(np.fromiter(typed(labels), object, len(labels)), name)


@dataclass(frozen=True)
class Source:
    """One column of one file, in its groups."""

    file: str
    column: str
    unit: str | None
    record: GroupedRecord
    reserved: Sequence[str]  # The names of results, which no key may take.

    @property
    def identity(self) -> dict[str, Any]:
        return {"file": self.file, "column": self.column}

    def identities(self) -> list[dict[str, Any]]:
        """Returns the fields that identify each group."""
        identities = [self.identity for _ in range(self.record.count)]
        for name, labels in key_columns(self.record.keys, dict.fromkeys(self.reserved)).items():
            for identity, label in zip(identities, labels_in(labels), strict=True):
                identity[name] = label
        return identities


def group_labels(identity: dict[str, Any]) -> dict[str, Any]:
    """Returns a group's label for each key. These follow the file and the column in its identity."""
    return dict(list(identity.items())[2:])


def describe_group(identity: dict[str, Any]) -> str:
    """Returns a group's name for messages, such as "mast.csv, speed, month 3"."""
    labels = [f"{name} {'missing' if label is None else label}" for name, label in group_labels(identity).items()]
    return ", ".join([identity["file"], identity["column"], *labels])


def asks_for_several_columns(options: Namespace) -> bool:
    """Returns whether the flags name more than one column of one file."""
    return len(options.files) > 1 or len(options.column or ()) > 1 or options.all_columns


def _collect(name: str, scan: Scan, options: Namespace, rules: DataRules | None) -> tuple[dict[str, Collector], Floats]:
    """Returns each column's values and the file's first speeds. With `rules`, a large file is summarised."""
    collectors = {column: Collector() for column in scan.speeds}
    head = np.empty(0)
    size = os.path.getsize(name) if os.path.isfile(name) else None
    with Progress(f"Reading {name}", size, options.quiet) as progress:
        for piece in checked_pieces(scan, bool(options.screen)):
            # The groups are sorted once, at the end. Marking the labels as ordered spares each piece a sort of its own.
            keys = {name: replace(key, ordered=True) for name, key in piece.keys.items()}
            groups = group_coded(keys) if keys else None
            for column, values in piece.speeds.items():
                collectors[column].add(groups, values, piece.weights)
            if len(head) < FIRST_VALUES and piece.weights is None:
                head = np.append(head, next(iter(piece.speeds.values()))[:FIRST_VALUES])
            if rules and sum(collector.held for collector in collectors.values()) > MOST_HELD:
                text = "The file is large, so long groups were fitted from summaries, which is exact to 1e-9."
                scan.notices.say(Notice(text, kind="summaries"))
                for collector in collectors.values():
                    collector.summarise(rules)
            progress.update(scan.opened.outer.count)
    return collectors, head


def _new_advice(head: Floats, candidates: Sequence[Options], options: Namespace) -> list[Notice]:
    """Returns the advice of kinds that no earlier file has had."""
    model = candidates[0]
    allows_for_correlation = options.command != "fit" or bool(options.bootstrap or model.errors)
    if model.screen:
        head = screened(head, None, model)
    told = vars(options).setdefault("told", set())
    found = advice(head, model, allows_for_correlation)
    ranks_on_classes = getattr(options, "rank_by", None) in ON_CLASSES
    if ranks_on_classes or any("bin_width" in each.estimator.options for each in candidates):
        found += about_classes(head, options.bin_width or 1)
    new = {notice.kind: notice for notice in found if notice.kind not in told}
    told.update(new)
    return list(new.values())


def gather(name: str, scan: Scan, options: Namespace, candidates: Sequence[Options], summarise: bool) -> list[Source]:
    """Reads a file into its groups, and tells the user what was read."""
    rules = summary_rules(candidates[0], any(model.as_recorded for model in candidates)) if summarise else None
    collectors, head = _collect(name, scan, options, rules)
    notices = list(scan.notices)
    keys = next(iter(collectors.values())).numbers
    for place, key in enumerate(scan.keys):
        notices += lookalikes(key, {labels[place] for labels in keys})
    notify(options, name, notices + _new_advice(head, candidates, options))
    reserved = [*RESERVED, *(name for model in candidates for name in model.slots)]
    if options.recording:
        reserved += ["resolution", "calm"]
    if options.screen:
        reserved.append("n_screened")
    if options.errors:
        reserved += ["n_effective", "df"]
    sector_key = next((key for key, source in scan.keys.items() if source == "sector"), None)
    sources = []
    for column, collector in collectors.items():
        record, _ = collector.finish(list(scan.keys), as_key, worker_count(options.workers), sector_key)
        sources.append(Source(name, column, scan.speeds[column].unit, record, reserved))
    return sources


def heights_from(options: Namespace) -> dict[str, float] | None:
    """Returns the arguments of `wind.at_height`, or None if no change of height is asked for."""
    profile = {}
    if options.shear is not None:
        profile["alpha"] = options.shear
    if options.roughness is not None:
        profile["roughness"] = options.roughness
    if options.to_height is None and not profile:
        return None
    if options.height is None or options.to_height is None or len(profile) != 1:
        raise UsageError("a change of height needs --height, --to-height, and one of --shear and --roughness")
    heights = {"height": options.height, "to_height": options.to_height, **profile}
    with usage():
        wind.at_height(1.0, **heights)  # A trial with any speed checks the values.
    return heights
