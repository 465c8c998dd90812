"""A Dask array that is built task by task from the chunks of others, in the form that Dask documents for this."""

import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._support.extras import require

Key = tuple[Any, ...]  # It stands for the result of a task, or for a chunk.
Task = tuple[Any, ...]  # It holds a function, and then the keys of its inputs.


class Graph:
    def __init__(self, arrays: Sequence[Any]) -> None:
        self.arrays = arrays
        self.token = uuid.uuid4().hex
        self.tasks: dict[Key, Task] = {}

    def chunks_at(self, *index: int) -> list[Key]:
        """Returns the key of each array's chunk at this index."""
        return [(array.name, *index) for array in self.arrays]

    def add(self, label: str, function: Callable[..., Any], *inputs: Key) -> Key:
        """Adds the task that calls the function on the results that the keys stand for, and returns its own key."""
        key = (f"{label}-{self.token}", len(self.tasks))
        self.tasks[key] = (function, *inputs)
        return key

    def array(self, last_tasks: Mapping[tuple[int, ...], Task], chunks: tuple[tuple[int, ...], ...]) -> Any:
        """Returns the float64 array whose block at each index is the result of that index's task."""
        name = f"fits-{self.token}"
        for index, task in last_tasks.items():
            self.tasks[(name, *index)] = task
        layers = require("dask.highlevelgraph", "grid").HighLevelGraph.from_collections(name, self.tasks, self.arrays)
        return require("dask.array", "grid").Array(layers, name, chunks, meta=np.empty((0,) * len(chunks)))
