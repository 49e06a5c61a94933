"""Kernels: plain functions over arrays, compiled by Numba when first called and then cached on disk.

They release the GIL and allocate nothing, so any number of threads may run them at once. None uses Numba's own thread
pool, which can abort the process when two Python threads enter it.
"""

import sys
import threading
import time
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_lock = threading.Lock()
_helpers: list[Callable[..., Any]] = []
_interpreter_budget = 0
_seconds_compiling = 0.0


def search_time() -> float:
    """A clock, in seconds, that stands still while kernels are compiled or loaded."""
    return time.monotonic() - _seconds_compiling


def interpret_small_jobs() -> None:
    """Let the first few small calls run uncompiled. Loading Numba takes longer than a command on ten products does."""
    global _interpreter_budget
    _interpreter_budget = 250_000


def helper(function: Function) -> Function:
    """Mark a function that kernels call."""
    _helpers.append(function)
    return function


class Kernel:
    """Call it with `work`, a rough count of its inner steps, and then the function's own arguments."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._compiled: Callable[..., Any] | None = None

    def __call__(self, work: int, *arguments: Any) -> Any:
        global _interpreter_budget, _seconds_compiling
        if self._compiled is None:
            if work < _interpreter_budget:
                _interpreter_budget -= work
                with np.errstate(all="ignore"):
                    return self._function(*arguments)
            _interpreter_budget = 0
            with _lock:
                if self._compiled is None:
                    began = time.monotonic()
                    self._compiled = _compile(self._function, arguments)
                    _seconds_compiling += time.monotonic() - began
        return self._compiled(*arguments)


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    import numba
    from numba.extending import register_jitable

    _announce_compiling()
    options = {"error_model": "numpy", "_nrt": False}
    while _helpers:
        register_jitable(forceinline=True, **options)(_helpers.pop())
    # Numba notices a change only in a kernel's own file, so the cache's name carries the files that kernels share.
    shared = b"".join(
        (Path(__file__).with_name("given") / name).read_bytes() for name in ("climb.py", "offers.py", "survival.py")
    )
    function.__qualname__ += f"_{zlib.crc32(shared):08x}"
    try:
        compiled = numba.njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # no cache folder is writable
        compiled = numba.njit(nogil=True, **options)(function)
    compiled.compile(tuple(map(numba.typeof, arguments)))
    return compiled


@cache
def _announce_compiling() -> None:
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, started: Any) -> None:
            if not self.said and started.data["dispatcher"].py_func.__module__.startswith(__package__):
                self.said = True
                print("Tierwise is compiling its solver for this machine, which takes a few seconds.", file=sys.stderr)

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Notice())
