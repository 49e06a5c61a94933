"""Time limits, progress and the second core."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from tierwise.solvers.compiled import search_time

Watcher = Callable[[str, float | None], None]
"""Takes the name of a stage and the fraction of it that is done, if that is known."""

Answer = TypeVar("Answer")
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

CHUNK = 10_000_000
"""Inner steps per kernel call. Ctrl-C and the time limit take effect between calls."""


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Report the progress of the solves that this thread starts."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


class OutOfTimeError(Exception):
    """Unwinds a search, whose best lineup and bound stay valid."""


class Clock:
    def __init__(self, seconds: float | None = None) -> None:
        self._deadline = None if seconds is None else search_time() + seconds
        self._watcher, self._thread = _watcher.get(), threading.get_ident()
        self._abandoned = False

    def tick(self, stage: str, done: float | None = None) -> None:
        """Report progress, and raise OutOfTimeError if the time is up."""
        if self._abandoned or (self._deadline is not None and search_time() >= self._deadline):
            raise OutOfTimeError
        if self._watcher is not None and threading.get_ident() == self._thread:
            self._watcher(stage, done)

    def both(self, job: Callable[[bool], Answer], work: int) -> tuple[Answer, Answer]:
        """`job(True)` and `job(False)`, side by side where the work pays for a thread."""
        if work < 500_000 or CORES < 2:
            return job(True), job(False)
        with ThreadPoolExecutor(1) as pool:
            other = pool.submit(job, False)
            try:
                return job(True), other.result()
            except BaseException:
                self._abandoned = True
                raise
