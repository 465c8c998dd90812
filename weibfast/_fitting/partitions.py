"""`fit_groups` on Dask series and frames."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import numpy as np

from .._model.options import Options
from .._support.array_types import Floats
from .._support.extras import require
from .arrays import as_series, as_weights, is_dask
from .keys import find_groups, named_keys
from .piles import Key, Pile, Piles
from .summary import SummaryError

FAN_IN = 6


def reduce_tree(join: Callable[..., Any], parts: list[Any]) -> Any:
    """Joins lazy results a few at a time, so that none waits in memory for all the others."""
    while len(parts) > 1:
        parts = [join(*parts[first : first + FAN_IN]) for first in range(0, len(parts), FAN_IN)]
    return parts[0]


def _gather(frame: Any, options: Options, only: Collection[Key] | None) -> Piles:
    piles = Piles()
    weights = as_weights(frame["weights"], len(frame)) if "weights" in frame else None
    keys = {name: frame[name] for name in frame.columns if name.startswith("key")}
    piles.add(find_groups(keys, len(frame)), as_series(frame["x"]), weights)
    if only is not None:
        return Piles({key: pile for key, pile in piles.items() if key in only})
    if options.bounded_in_memory:
        piles.fold([options])
    return piles


def _combine(options: Options | None, *parts: Piles) -> Piles:
    """Builds a new result, because Dask may run a task on the same inputs again."""
    piles = Piles()
    for part in parts:
        for key, pile in part.items():
            piles.setdefault(key, Pile()).absorb(pile)
    if options and options.bounded_in_memory:
        piles.fold([options])
    return piles


def fit_partitions(options: Options, x: Any, keys: Any, weights: Any) -> tuple[Floats, dict[str, Any]]:
    """Records and sorted keys. Groups that a summary cannot serve are gathered whole, in a second pass if need be."""
    named: Mapping[str, Any] = named_keys(keys)
    columns = {f"key{place}": key for place, key in enumerate(named.values())}
    columns |= {} if weights is None else {"weights": weights}
    if not all(map(is_dask, columns.values())):
        raise TypeError("with a Dask series for x, keys and weights must be columns of the same Dask frame")
    parts, delayed = x.to_frame("x").assign(**columns).to_delayed(), require("dask", "grid").delayed

    def collect(only: Collection[Key] | None) -> Piles:
        combine = delayed(partial(_combine, options if only is None else None))
        return reduce_tree(
            combine, [delayed(partial(_gather, options=options, only=only))(part) for part in parts]
        ).compute()

    records: dict[Key, list[float] | None] = {}
    piles = collect(None)
    parent = piles.recording(options)
    for key, pile in piles.items():
        try:
            records[key] = pile.record(options, parent)
        except SummaryError:
            records[key] = None
    if narrow := frozenset(key for key, record in records.items() if record is None):
        records |= {key: pile.record(options, parent) for key, pile in collect(narrow).items()}
    groups = find_groups({name: [key[place] for key in records] for place, name in enumerate(named)}, len(records))
    places = groups.arrange(np.arange(len(records), dtype=np.float64)).astype(np.intp)[groups.order]
    return np.array(list(records.values()), np.float64).reshape(-1, options.layout.width)[places], groups.keys
