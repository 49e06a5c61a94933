"""What every command shares: exit statuses, messages, JSON and the progress bar."""

import codecs
import errno
import io
import json
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from tierwise.errors import InfeasibleError, InputError, InputWarning
from tierwise.parallel.errors import WorkersLostError

_QUIET_SECONDS = 0.5
_PLAIN_SIGNS = str.maketrans("─━–—−│“”„‘’…·•×→≤≥≈\xa0\u202f", '-----|"""\'\'.**x><>~  ')


def say(message: str) -> None:
    """Write to standard error. The message may quote a user's text."""
    from tierwise.report.text import safe

    print("\n".join(map(safe, message.split("\n"))), file=sys.stderr)


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"Warning: {message}")


def _nearest(error: UnicodeError) -> tuple[str, int]:
    """For a code page that lacks a character. Lines, dashes and quotes get a plain one, so that columns stay even."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(_PLAIN_SIGNS)
    return lacking.encode("ascii", errors="backslashreplace").decode(), error.end


@contextmanager
def guarded() -> Iterator[None]:
    """Turn what can go wrong into a message and an exit status."""
    codecs.register_error("tierwise.nearest", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="tierwise.nearest")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _show_warning
            try:
                yield
            finally:
                if sys.stdout is not None:
                    sys.stdout.flush()
    except (InputError, InfeasibleError) as error:
        say(f"Error: {error}")
        sys.exit(3 if isinstance(error, InfeasibleError) else 1 if isinstance(error, WorkersLostError) else 2)
    except KeyboardInterrupt:
        sys.exit(130)
    except MemoryError:
        say("Error: the job does not fit in this machine's memory. Try fewer rows, or fewer rules.")
        sys.exit(2)
    except OSError as error:
        # Python flushes standard output once more on the way out, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # Windows reports a closed pipe as an invalid argument.
        if isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and error.filename is None):
            sys.exit(1)
        say(f"Error: {error.filename or 'cannot write the output'}: {error.strerror or error}.")
        sys.exit(2)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """Yields a function of a stage and its finished fraction. On a terminal, a bar appears once the job is slow."""
    started, bar = time.monotonic(), None
    with ExitStack() as stack:

        def report(stage: str, done: float | None) -> None:
            nonlocal bar
            if bar is None:
                if time.monotonic() - started < _QUIET_SECONDS or not sys.stderr.isatty():
                    return
                from rich import progress
                from rich.console import Console

                columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
                figures = progress.TaskProgressColumn(), progress.TimeElapsedColumn()
                made = progress.Progress(
                    *columns, *figures, console=Console(stderr=True), transient=True, redirect_stdout=False
                )
                made.add_task(stage, total=None)
                bar = stack.enter_context(made)
            task = bar.tasks[0]
            task.description, task.total, task.completed = stage, None if done is None else 1.0, done or 0.0

        yield report


@contextmanager
def solving() -> Iterator[None]:
    """Wrap a command's solves: they show progress, and small ones skip loading the compiler."""
    from tierwise.core.progress import watching
    from tierwise.search.compiled import interpret_small_jobs

    interpret_small_jobs()
    with progress_bar() as report, watching(report):
        yield
