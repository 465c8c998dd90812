"""A Dask graph that can read an array twice.

Two passes over the same chunks would keep all of them in memory in between, so the second pass gets its own copy of
the tasks that make them. dask.graph_manipulation.bind is meant for this, but leaves some copies pointing at the
original chunks, and nothing else in Dask's public interface copies tasks.
"""

import uuid
from collections.abc import Callable, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from .._support.extras import require


def _signal(*results: Any) -> None:
    """Finishes once its arguments have."""


def _after(signal: None, result: Any) -> Any:
    return result


class Graph:
    def __init__(self, array: Any) -> None:
        self.spec = require("dask._task_spec", "grid")
        graph = dict(array.__dask_graph__())
        # The futures of a persisted array stand for themselves, and optimising would lose them.
        held = {key: node for key, node in graph.items() if isinstance(node, self.spec.TaskRef) and node.key == key}
        (array,) = (array,) if held else require("dask", "grid").optimize(array)
        self.source, self.token = array.name, uuid.uuid4().hex
        self.reading = self.spec.convert_legacy_graph(
            {key: node for key, node in dict(array.__dask_graph__()).items() if key not in held},
            set(graph) if held else None,
        )
        self.tasks = self.reading | held

    def _put(self, key: Any, function: Callable[..., Any], *arguments: Any) -> Any:
        self.tasks[key] = self.spec.Task(key, function, *arguments)
        return self.spec.TaskRef(key)

    def add(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """A reference to the result of this call, whose arguments may be such references."""
        return self._put((f"{function.__name__.strip('_')}-{self.token}", len(self.tasks)), function, *arguments)

    def chunk(self, *index: int) -> Any:
        return self.spec.TaskRef((self.source, *index))

    def reader_after(self, results: Sequence[Any]) -> Callable[..., Any]:
        """Like `chunk`, from copies of the reading tasks that wait for these results. Stored data are not copied."""
        signal = self.add(_signal, *results)
        copies: dict[Any, Any] = {}
        for key in TopologicalSorter({key: node.dependencies for key, node in self.reading.items()}).static_order():
            node = self.reading.get(key)
            inputs = {name: copies[name] for name in getattr(node, "dependencies", ()) if name in copies}
            if inputs or isinstance(node, self.spec.Task):
                copy = (
                    (f"again-{key[0]}-{self.token}", *key[1:])
                    if isinstance(key, tuple)
                    else f"again-{key}-{self.token}"
                )
                if inputs:
                    self.tasks[copy] = node.substitute(inputs, key=copy)
                else:
                    self._put(copy, _after, signal, node)
                copies[key] = copy
        return lambda *index: self.spec.TaskRef(copies.get((self.source, *index), (self.source, *index)))

    def array(self, blocks: Mapping[tuple[int, ...], tuple[Any, ...]], chunks: tuple[tuple[int, ...], ...]) -> Any:
        """The float64 array whose blocks are these calls."""
        name = f"fits-{self.token}"
        for index, call in blocks.items():
            self._put((name, *index), *call)
        return require("dask.array", "grid").Array(self.tasks, name, chunks, meta=np.empty((0,) * len(chunks)))
