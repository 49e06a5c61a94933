"""Time limits, progress and the second core."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from tierwise.parallel import CORES
from tierwise.progress import current_watcher
from tierwise.solvers.compiled import search_time

Answer = TypeVar("Answer")

CHUNK = 10_000_000
"""Inner steps per kernel call. Ctrl-C and the time limit take effect between calls."""


class OutOfTimeError(Exception):
    """Unwinds a search, whose best lineup and bound stay valid."""


STOPS = (OutOfTimeError, KeyboardInterrupt, MemoryError)
"""Whatever ends a search early."""


class Clock:
    def __init__(self, seconds: float | None = None) -> None:
        self._deadline = None if seconds is None else search_time() + seconds
        self._watcher, self._thread = current_watcher(), threading.get_ident()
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
