"""Sharing independent pieces of work between threads."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from .._core.batch import StopFlag
from .arguments import check_workers

Piece = TypeVar("Piece")


def worker_count(workers: Any) -> int:
    """Returns the number of threads to use. -1 asks for every core that this process may run on."""
    if check_workers(workers) > 0:
        return int(workers)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def share(job: Callable[[Iterator[Piece], StopFlag], None], pieces: Iterable[Piece], workers: int) -> None:
    """Runs `job` on up to `workers` threads, this one included, each drawing pieces until none is left.

    An error or Ctrl-C sets the flag and ends the supply. No thread outlives the call, so forking stays safe.
    """
    waiting = list(pieces)[::-1]  # They are popped from the end, which is atomic and so needs no lock.
    stop = StopFlag()
    errors: list[BaseException] = []

    def supply() -> Iterator[Piece]:
        while not stop.is_set():
            try:
                piece = waiting.pop()
            except IndexError:
                return
            yield piece

    def helper() -> None:
        try:
            job(supply(), stop)
        except BaseException as error:
            errors.append(error)
            stop.set()

    threads: list[threading.Thread] = []
    try:
        for _ in range(min(workers, len(waiting)) - 1):
            thread = threading.Thread(target=helper)
            thread.start()
            threads.append(thread)
        job(supply(), stop)
        for thread in threads:
            thread.join()
    finally:
        stop.set()
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]
