"""Let whoever starts a long job watch its progress."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Made = TypeVar("Made")
Watcher = Callable[[str, float | None], None]
"""Takes the name of a stage and the fraction of it that is done, if that is known."""

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Report the progress of the jobs that this thread starts."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(stage: str, done: float | None = None) -> None:
    """Call it often in a long loop. The watcher may raise, to end the job."""
    if watcher := _watcher.get():
        watcher(stage, done)


def current_watcher() -> Watcher | None:
    return _watcher.get()


class _OverdueError(BaseException):
    """No `Exception`, which a reader of files would take for damage."""


def if_in_time(seconds: float | None, work: Callable[[], Made]) -> Made | None:
    """None if the work is still reporting progress after so many seconds."""
    if seconds is None:
        return work()
    deadline, outer = time.monotonic() + seconds, _watcher.get()

    def check(stage: str, done: float | None) -> None:
        if time.monotonic() > deadline:
            raise _OverdueError
        if outer:
            outer(stage, done)

    try:
        with watching(check):
            return work()
    except _OverdueError:
        return None
