"""Let whoever starts a long job watch its progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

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
