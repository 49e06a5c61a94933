"""Time limits, progress and the second core."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from tierwise.core.progress import current_watcher
from tierwise.model.solution import Status
from tierwise.parallel import CORES
from tierwise.search.compiled import search_time

Answer = TypeVar("Answer")

CHUNK = 10_000_000
"""Inner steps per kernel call. Ctrl-C and the time limit take effect between calls."""
_THREAD_FROM = 500_000
"""Inner steps. A shorter job is done before a second thread has started."""


class OutOfTimeError(Exception):
    """Unwinds a search, whose best lineup and bound stay valid."""


STOPPED: dict[type[BaseException], Status] = {
    OutOfTimeError: "time_limit",
    KeyboardInterrupt: "interrupted",
    MemoryError: "out_of_memory",
}
"""Whatever ends a search early, and the status that it leaves."""
STOPS = tuple(STOPPED)
_keeping: ContextVar[bool] = ContextVar("keeping", default=False)


@contextmanager
def keeping_the_best() -> Iterator[None]:
    """Within this, Ctrl-C or a lack of memory ends a search as the time limit does, with its best lineup so far."""
    token = _keeping.set(True)
    try:
        yield
    finally:
        _keeping.reset(token)


class Clock:
    def __init__(self, seconds: float | None = None) -> None:
        self._deadline = None if seconds is None else search_time() + seconds
        self._watcher, self._thread = current_watcher(), threading.get_ident()
        self._stopped: type[BaseException] | None = None
        self.stops: tuple[type[BaseException], ...] = STOPS if _keeping.get() else (OutOfTimeError,)
        """What ends a search with its best lineup so far. Anything else reaches the caller."""

    def tick(self, stage: str, done: float | None = None) -> None:
        """Report progress, and raise OutOfTimeError if the time is up."""
        if self._stopped is not None:
            raise self._stopped
        if self._watcher is not None and threading.get_ident() == self._thread:
            self._watcher(stage, done)  # even once the time is up, so that it can end a long run of such searches
        if self._deadline is not None and search_time() >= self._deadline:
            raise OutOfTimeError

    def seconds_left(self) -> float:
        """Infinite with no time limit."""
        return math.inf if self._deadline is None else max(self._deadline - search_time(), 0.0)

    def stop(self, error: BaseException) -> Status:
        """Whatever ended one part of a search also ends the other parts, at their next tick. Returns its status."""
        self._stopped = next((kind for kind in STOPS if isinstance(error, kind)), OutOfTimeError)
        return STOPPED[self._stopped]

    def both(self, job: Callable[[bool], Answer], work: int) -> tuple[Answer, Answer]:
        """`job(True)` and `job(False)`, side by side where the work pays for a thread."""
        if work < _THREAD_FROM or CORES < 2:
            return job(True), job(False)
        with ThreadPoolExecutor(1) as pool:
            other = pool.submit(job, False)
            try:
                return job(True), other.result()
            except BaseException as error:
                self.stop(error)
                raise
