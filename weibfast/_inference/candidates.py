"""Turning lists of families, methods and thresholds into the models that are to be fitted."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from .._model.families import FAMILIES, family_named
from .._model.methods import METHODS, method_named
from .._model.options import DEFAULT_BIN_WIDTH, Options, default_calm
from .._model.validation import validate
from .._support.arguments import number

# These change what the likelihood means, so no method may quietly go without them.
NEVER_DROPPED = ("resolution", "recording", "fixed")


def _listed(value: Any) -> list[Any]:
    return list(value) if np.iterable(value) and not isinstance(value, str | Mapping) else [value]


def _is_all(name: Any) -> bool:
    return isinstance(name, str) and name.lower() == "all"


def method_options(entry: str | Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    """Returns an entry's own options, with the shared ones that its method takes. "mge:ADR" names a distance."""
    if isinstance(entry, str):
        name, _, distance = entry.partition(":")
        entry = {"method": name, "distance": distance} if distance else {"method": name}
    method = method_named(entry.get("method", "mle"))
    of_any_method = {name for other in METHODS.values() for name in other.options}
    only_of_others = of_any_method - {*method.options, *NEVER_DROPPED}
    taken = {name: value for name, value in shared.items() if name not in only_of_others}
    return {**taken, **entry, "method": method.name}


def _spelled_out(given: Any, everything: Iterable[str]) -> list[Any]:
    """Returns the entries with "all" replaced by every name."""
    return [name for entry in _listed(given) for name in (everything if _is_all(entry) else [entry])]


def models(
    dists: Any, methods: Any, thresholds: Any, shared: Mapping[str, Any], source: str = "values"
) -> tuple[list[Options], dict[str, str]]:
    """Returns every combination that exists, and the reasons against the others."""
    every_family = any(map(_is_all, _listed(dists)))
    every_method = any(map(_is_all, _listed(methods)))
    dists = _spelled_out(dists, FAMILIES)
    if shared.get("calm") is None and len({default_calm(family_named(dist)) for dist in dists}) > 1:
        shared = {**shared, "calm": 0}  # All the models must see the same values.
    entries = [method_options(entry, shared) for entry in _spelled_out(methods, METHODS)]
    for name, value in shared.items():
        if value is not None and not any(name in entry for entry in entries):
            validate("weibull", {**entries[0], name: value})  # Its error names the methods that do take the option.

    found: dict[Options, None] = {}  # The keys serve as an ordered set.
    skipped: dict[str, str] = {}
    for dist, entry, threshold in product(dists, entries, _listed(thresholds)):
        if (every_family or every_method) and not METHODS[entry["method"]].serves(family_named(dist).name):
            continue  # "all" means all that exist.
        given = {**entry, "threshold": entry.get("threshold", threshold)}
        if given["threshold"] != "fit" and "fit" in _listed(thresholds):
            given.pop("threshold_bounds", None)
        label = f"{family_named(dist).name} {entry['method']}"
        if threshold:
            label += f" threshold={threshold}"
        try:
            found[validate(dist, given, source)] = None
        except ValueError as error:
            skipped[label] = str(error)
    if not found:
        raise ValueError(next(iter(skipped.values()), "there is no model to fit; name a family and a method"))
    return list(found), skipped


def models_to_rank(
    dists: Any, methods: Any, thresholds: Any, options: Mapping[str, Any], source: str = "values"
) -> tuple[list[Options], dict[str, str], float]:
    """Returns what `models` does for the arguments of `compare`, and then the width of the histogram's classes."""
    shared = dict(options)
    if "method" in shared or (thresholds is not None and "threshold" in shared):
        raise ValueError("compare takes lists: give methods and thresholds, not method and threshold")
    tried = [shared.pop("threshold", 0)] if thresholds is None else thresholds
    stated_width = shared.get("bin_width")
    class_width = DEFAULT_BIN_WIDTH if stated_width is None else number("bin_width", stated_width, 0)
    entries = [method_options(entry, shared) for entry in _spelled_out(methods, METHODS)]
    if source == "values" and not any("bin_width" in entry for entry in entries):
        shared.pop("bin_width", None)  # It still sets the classes of the measures.
    candidates, skipped = models(dists, methods, tried, shared, source)
    if len({(each.calm, each.calm_policy, each.resolution, each.recording, each.screen) for each in candidates}) > 1:
        raise ValueError(
            "models that differ in calm, calm_policy, resolution, recording or screen describe different data; "
            "rank them apart"
        )
    return candidates, skipped, class_width
