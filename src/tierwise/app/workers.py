"""Run each request's work on a thread of its own, and stop it when its time is up or its client has gone."""

import asyncio
import math
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, TypeVar

from starlette.responses import JSONResponse

from tierwise.app.problems import RefusalError
from tierwise.core.progress import watching
from tierwise.search.compiled import search_time

Made = TypeVar("Made")
MOST_AT_ONCE = 8
_MOST_HELD = 32
"""Requests that run or wait."""
_GRACE = 1.5
"""Seconds past the time limit, in which a search that was cut off may still put its best answer into words."""
_POLL = 0.1
"""Seconds between looks at the clock, which stands still while kernels are compiled."""


class PassingRefusalError(RefusalError):
    """The same request may well be answered a moment later."""

    def response(self) -> JSONResponse:
        response = super().response()
        response.headers["Retry-After"] = "1"
        return response


class _Abandoned(BaseException):
    """Like Ctrl-C, it must pass the readers that take any `Exception` for a damaged file."""


@dataclass
class _Turn:
    """What a request and its thread share."""

    deadline: float = math.inf
    """The time that it waits for a thread does not count."""
    is_abandoned: bool = False

    def check(self, _stage: str, _done: float | None) -> None:
        if self.is_abandoned:
            raise _Abandoned


class Workers:
    """All long work reports its progress often, so the watcher of that progress can end it.

    The answer to a request never waits for that, nor does the end of the program.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._running = threading.BoundedSemaphore(MOST_AT_ONCE)
        self._held = threading.BoundedSemaphore(_MOST_HELD)
        self.is_closing = False
        """Set it to end all work."""

    async def run(self, work: Callable[[], Made], disconnect: Callable[[], Awaitable[Any]]) -> Made:
        if not self._held.acquire(blocking=False):
            raise PassingRefusalError(503, "Too many requests are waiting. Try again in a moment.")
        outcome, turn = Future[Made](), _Turn()
        outcome.set_running_or_notify_cancel()
        threading.Thread(target=self._work, args=(work, outcome, turn), daemon=True).start()
        done, gone = asyncio.wrap_future(outcome), asyncio.ensure_future(disconnect())
        try:
            while True:
                await asyncio.wait([done, gone], timeout=_POLL, return_when=asyncio.FIRST_COMPLETED)
                if done.done():
                    return done.result()
                if gone.done():
                    raise RefusalError(499, "The client closed the request.")
                if self.is_closing:
                    raise PassingRefusalError(503, "Tierwise was stopped. Start it again; your work is kept.")
                if search_time() > turn.deadline:
                    raise RefusalError(503, self._too_slow())
        finally:
            turn.is_abandoned = True
            done.cancel()
            gone.cancel()

    def _too_slow(self) -> str:
        longer = max(60, math.ceil(6 * self._seconds))
        return (
            f"This takes longer than the time limit of {self._seconds:g} s. To allow more, stop Tierwise with Ctrl-C "
            f"and start it again as “tierwise serve --time-limit {min(longer, 3600)}”. Your work is kept."
        )

    def _work(self, work: Callable[[], Made], outcome: Future[Made], turn: _Turn) -> None:
        try:
            with self._running, watching(turn.check):
                turn.check("Waiting", None)
                turn.deadline = search_time() + self._seconds + _GRACE
                outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)
        finally:
            self._held.release()
