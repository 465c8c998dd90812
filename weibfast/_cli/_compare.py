"""`weibfast compare` ranks the models of each group."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np

from .._inference.candidates import models_to_rank
from .._inference.compare import check_data, warn_of_recording
from .._inference.compare_groups import GroupComparison, rank_groups, summary_of_ranks
from .._inference.nesting import nested_tests
from .._inference.rankings import columns_to_show, note_on_winner, ranking_text
from .._model.criteria import MEASURES
from .._model.families import USUAL
from .._model.options import Options
from .._results.display import wrapped
from .._results.fits import Fit, warn_of_doubts
from .._support.errors import FAILURES, FitError
from .._support.extras import require
from .._support.threads import worker_count
from .._support.warning import collected_warnings, warn
from ..io._scan import Scan
from ._fit import fit_fields
from ._formats import output_format
from ._inputs import Source, describe_group, each_file, fit_options, gather, request_from
from ._output import Progress, Row, columns_of, tell, usage, write, write_columns

SOURCE = ("file", "column")


class Study:
    """The comparisons of every column of every file."""

    def __init__(self, options: Namespace) -> None:
        self.options = options
        # "All methods" are those of the Weibull, as in the papers, unless families are named.
        has_all_methods = "all" in map(str.lower, options.method or ())
        dists = options.dist or ("weibull" if has_all_methods else USUAL)
        with usage():
            worker_count(options.workers)
            found = models_to_rank(dists, options.method or ["mle"], options.threshold or [0], fit_options(options))
        self.candidates, skipped, self.class_width = found
        self._tell_of(skipped)
        self.rows: list[Row] = []
        self.failures: list[str] = []
        self.results: list[tuple[Source, GroupComparison]] = []

    @staticmethod
    def _tell_of(skipped: Mapping[str, str]) -> None:
        for label, reason in skipped.items():
            tell(f"Skipped {label}: {reason}")

    def _check_group(self, source: Source, group: int, subject: str, fits: Sequence[Fit], n_ranked: int) -> None:
        """Raises FitError if the group's values allow no fit, and otherwise warns of any doubts about its ranking."""
        model: Options = self.candidates[0]
        series = source.record.series(group)
        check_data(*series, model)
        if all(fit.status in FAILURES for fit in fits):
            raise source.record.failure(group, fits[0]) or FitError("no model could be fitted", fits[0].status)
        if n_ranked:
            warn_of_doubts(fits[0])
            if not model.as_recorded:
                with collected_warnings() as raised:
                    warn_of_recording(*series, fits[:n_ranked], self.options.rank_by, self.class_width)
                for warning in raised:
                    warn(f"{subject}: {warning}", type(warning))

    def _rows_of(self, source: Source, result: GroupComparison, group: int, identity: Row) -> Iterator[Row]:
        """Yields a row for each model of one group: the ranked ones in order, and then the others."""
        count = len(result) // source.record.count
        places = range(group * count, (group + 1) * count)
        fits = [result.fit(place) for place in places]
        n_ranked = int(np.sum(result["rank"][places.start : places.stop] > 0))
        self._check_group(source, group, describe_group(identity), fits, n_ranked)
        nested = {row["model"]: row["pvalue"] for row in nested_tests(fits[:n_ranked])}
        for place, fit in zip(places, fits, strict=True):
            scores = result[place]
            rank = int(scores["rank"]) if scores["rank"] > 0 else None
            row = {**identity, "rank": rank, "model": scores["model"], "delta": scores["delta"]}
            row |= fit_fields(fit, source.unit)
            row |= {name: scores[name] for name in MEASURES}
            if nested:
                row["p_nested"] = nested.get(scores["model"])
            yield {**row, "doubts": scores["doubts"]}

    def _add_source(self, source: Source) -> None:
        result = rank_groups(source.record, self.candidates, {}, self.options.rank_by, self.class_width)
        self._tell_of(result.skipped)
        self.results.append((source, result))
        with Progress(f"Comparing {source.file}", source.record.count, self.options.quiet) as progress:
            for group, identity in enumerate(source.identities()):
                progress.update(group)
                try:
                    self.rows += self._rows_of(source, result, group, identity)
                except FitError as error:
                    if not source.record.is_vacant(group):
                        tell(f"Warning: {describe_group(identity)}: {error}")
                        self.failures.append(error.status)

    def add_file(self, name: str) -> None:
        with ExitStack() as closing:
            scan = Scan(name, request_from(self.options), closing)
            if scan.table:
                raise ValueError("a .tab file gives no sample size, so models cannot be ranked; use `weibfast fit`")
            sources = gather(name, scan, self.options, self.candidates, summarise=False)
        for source in sources:
            self._add_source(source)

    def _shown(self, columns: Mapping[str, Any], keys: Sequence[str]) -> dict[str, Any]:
        parameters = list(dict.fromkeys(name for model in self.candidates for name in model.slots))
        return columns_to_show(columns, keys, parameters, self.options.rank_by)

    def _terminal_text(self, columns: Mapping[str, list[Any]]) -> str:
        """Returns a table for each group, and then the mean ranks if there are several groups."""
        by_group: dict[str, list[Row]] = {}
        for row in self.rows:
            identity = {name: row[name] for name in _identifying(row)}
            left_out = f", with {row['n_screened']:,} values screened out" if self.options.screen else ""
            unit = f", in {row['unit']}" if row["unit"] else ""
            title = f"{describe_group(identity)}{unit}{left_out}. Models ranked by {self.options.rank_by}"
            by_group.setdefault(title, []).append(row)
        tables = [ranking_text(title, self._shown(columns_of(rows), ())) for title, rows in by_group.items()]
        return "\n\n".join(filter(None, [*tables, self._conclusion(columns)])) + "\n"

    def _conclusion(self, columns: Mapping[str, list[Any]]) -> str:
        """Returns the mean ranks of several groups, or for one group any note on its winner."""
        by = self.options.rank_by
        if len(columns["model"]) > len(set(columns["model"])):
            return repr(summary_of_ranks(columns, by))
        return "\n".join(map(wrapped, note_on_winner(columns["method"], by)))

    def write(self) -> None:
        form = output_format(self.options)
        columns = columns_of(self.rows)
        if form == "table":
            write(self.options, self._terminal_text(columns))
        elif form == "html":
            from .._report import comparison_page

            studies = [
                (describe_group(source.identity), source.record, result, source.unit) for source, result in self.results
            ]
            write(self.options, comparison_page(studies, self.class_width))
        else:
            # The file and the column are shown only where they tell rows apart.
            keys = [name for name in _identifying(columns) if name not in SOURCE or len(set(columns[name])) > 1]
            write_columns(self.options, columns, self._shown(columns, keys))
        # A file leaves the terminal free for the conclusion, which its rows alone do not show.
        is_to_file = self.options.output not in (None, "-")
        if is_to_file and form != "table" and not self.options.quiet and (conclusion := self._conclusion(columns)):
            print(conclusion, file=sys.stderr)


def _identifying(fields: Mapping[str, Any]) -> list[str]:
    """Returns the fields that identify a group, which are those before the rank."""
    names = list(fields)
    return names[: names.index("rank")]


def run(options: Namespace) -> int:
    request_from(options)  # A fault in the flags is told before any file is opened.
    if output_format(options) == "html":
        require("matplotlib", "plot")
    study = Study(options)
    good = each_file(options, study.add_file)
    if study.rows:
        study.write()
    return int(not good or "invalid" in study.failures or not study.rows)
