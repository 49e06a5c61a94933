"""Run the command line from a test.

Starting Python and loading the libraries costs far more than most commands do, so `run` calls the command in this
process, and gives it what a new process would have. `run_process` is for tests of the process itself: its signals,
pipes, imports and logs.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from contextlib import ExitStack, chdir, contextmanager
from unittest import mock

from tierwise import cli
from tierwise.search import compiled

LINE = [sys.executable, "-m", "tierwise"]
_HIDDEN_BY_PYTHON = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)


def run(folder, *arguments, env=None, input="", interpreted=False):
    """As `run_process`, but here. An exception that a user would see as a traceback is raised.

    A real command runs its first small jobs uncompiled. That is slow, so it happens only with `interpreted`.
    """
    line = ["tierwise", *map(str, arguments)]
    with ExitStack() as stack:
        stack.enter_context(chdir(folder))
        stack.enter_context(mock.patch.dict(os.environ, dict(os.environ if env is None else env), clear=True))
        stack.enter_context(mock.patch.object(sys, "argv", line))
        stack.enter_context(_default_warnings())
        stack.enter_context(_unloaded_kernels() if interpreted else mock.patch.object(compiled, "interpret_small_jobs"))
        _, *outputs = (stack.enter_context(_stream(number, text)) for number, text in enumerate((input, "", "")))
        try:
            status = cli.main()
        except SystemExit as stopped:
            status = stopped.code
        return subprocess.CompletedProcess(line, status or 0, *map(_written, outputs))


def run_process(folder, *arguments, **keys):
    return subprocess.run(
        [*LINE, *map(str, arguments)], cwd=folder, capture_output=True, text=True, timeout=300, **keys
    )


@contextmanager
def _default_warnings():
    with warnings.catch_warnings():
        warnings.resetwarnings()
        for kind in _HIDDEN_BY_PYTHON:
            warnings.simplefilter("ignore", kind)
        yield


@contextmanager
def _unloaded_kernels():
    """A command's first small calls run uncompiled, whichever kernels other tests have loaded. Later tests' do not."""
    call = compiled.Kernel.__call__

    def as_in_a_new_process(kernel, work, *arguments):
        if work < compiled._interpreter_budget:
            return call(compiled.Kernel(kernel._function), work, *arguments)
        compiled._interpreter_budget = 0
        return call(kernel, work, *arguments)

    with (
        mock.patch.object(compiled, "_interpreter_budget", 0),
        mock.patch.object(compiled.Kernel, "__call__", as_in_a_new_process),
    ):
        yield


@contextmanager
def _stream(number, text):
    """A file in place of a standard stream. It takes the descriptor too, which worker processes write to."""
    with tempfile.TemporaryFile("a+", encoding="utf-8") as file:
        file.write(text)
        file.seek(0)
        before = os.dup(number)
        os.dup2(file.fileno(), number)
        try:
            with mock.patch.object(sys, ("stdin", "stdout", "stderr")[number], file):
                yield file
        finally:
            os.dup2(before, number)
            os.close(before)


def _written(file):
    file.seek(0)
    return file.read()
