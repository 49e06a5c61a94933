"""Kernels: plain functions over arrays, compiled by Numba when first called and then cached on disk.

They release the GIL and allocate nothing, so any number of threads may run them at once. None uses Numba's own thread
pool, which can abort the process when two Python threads enter it.
"""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False}
_lock = threading.Lock()
_helpers: list[Callable[..., Any]] = []
_interpreter_budget = 0
_pauses: tuple[float, float | None] = 0.0, None
"""The seconds spent compiling, and when the present compile began. One value, so that any thread may read it."""


def search_time() -> float:
    """A clock, in seconds, that stands still while kernels are compiled or loaded."""
    seconds, began = _pauses
    return (began or time.monotonic()) - seconds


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
        global _interpreter_budget
        if self._compiled is None:
            if work < _interpreter_budget:
                _interpreter_budget -= work
                return _interpret(self._function, *arguments)
            _interpreter_budget = 0
            with _compiling():
                self._compiled = self._compiled or _dispatcher(self._function)
        return self._compiled(*arguments)


def _dispatcher(function: Callable[..., Any]) -> Any:
    """Numba's, which compiles or loads the function whenever it meets new types of arguments."""
    import numba
    from numba.extending import register_jitable

    if numba.config.DISABLE_JIT:
        return partial(_interpret, function)
    while _helpers:
        register_jitable(forceinline=True, **_OPTIONS)(_helpers.pop())
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher.compile = partial(_compile, dispatcher, dispatcher.compile)
    return dispatcher


def _compile(dispatcher: Any, compile_for: Callable[[Any], Any], signature: Any) -> Any:
    """Numba has no public way to give a function another cache, so any fault in that leads to a plain compile."""
    with _compiling():
        try:
            from tierwise.search.kernel_cache import KernelCache

            no_cache, dispatcher._cache = dispatcher._cache, KernelCache(dispatcher.py_func, _OPTIONS, _announce)
            try:
                return compile_for(signature)
            finally:
                dispatcher._cache = no_cache
        except Exception:
            _announce()
        return compile_for(signature)


@contextmanager
def _compiling() -> Iterator[None]:
    """One thread at a time, with `search_time` standing still."""
    global _pauses
    with _lock, _interrupts_held():
        seconds, began = _pauses = _pauses[0], time.monotonic()
        try:
            yield
        finally:
            _pauses = seconds + time.monotonic() - began, None


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C takes effect at the end. In one of the compiler's callbacks or finalizers, Python would discard it.

    A second one is also passed on at once, for those who will not wait.
    """
    handler, held = signal.getsignal(signal.SIGINT), []
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return

    def hold(*details: Any) -> None:
        held.append(details)
        if len(held) > 1:
            handler(*details)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])


@cache
def _announce() -> None:
    if sys.stderr is not None:
        print("Tierwise is compiling its solver for this machine, which takes a few seconds.", file=sys.stderr)


def _interpret(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(all="ignore"):
        return function(*arguments)
