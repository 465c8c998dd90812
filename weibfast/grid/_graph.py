"""A Dask array that is built task by task from the chunks of others, in the form that Dask documents for this."""

import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._support.extras import require

Key = tuple[Any, ...]  # It stands for the result of a task, or for a chunk.


class Graph:
    def __init__(self, arrays: Sequence[Any]) -> None:
        self.arrays = arrays
        self.token = uuid.uuid4().hex
        self.tasks: dict[Key, tuple[Any, ...]] = {}

    def chunks_at(self, *index: int) -> list[Key]:
        """Returns the key of each array's chunk at this index."""
        return [(array.name, *index) for array in self.arrays]

    def add(self, label: str, function: Callable[..., Any], *inputs: Key) -> Key:
        """Adds the task that calls the function on the results that the keys stand for, and returns its own key."""
        key = (f"{label}-{self.token}", len(self.tasks))
        self.tasks[key] = (function, *inputs)
        return key

    def array(
        self, function: Callable[..., Any], inputs: Mapping[tuple[int, ...], Key], chunks: tuple[tuple[int, ...], ...]
    ) -> Any:
        """Returns the float64 array whose block at each index is the function of that index's input."""
        name = f"fits-{self.token}"
        for index, key in inputs.items():
            self.tasks[(name, *index)] = (function, key)
        layers = require("dask.highlevelgraph", "grid").HighLevelGraph.from_collections(name, self.tasks, self.arrays)
        return require("dask.array", "grid").Array(layers, name, chunks, meta=np.empty((0,) * len(chunks)))
