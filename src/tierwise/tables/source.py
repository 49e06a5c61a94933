"""Get the bytes of a path, of standard input or of an upload."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any, BinaryIO

from tierwise.core.progress import report
from tierwise.errors import InputError
from tierwise.tables.limits import FILE_BYTES, megabytes
from tierwise.tables.problems import printable

_CHUNK = 1 << 22
_MANY = 20_000


@dataclass(frozen=True)
class Upload:
    """A file held in memory. Messages call it by `name`, which is never opened."""

    name: str
    data: bytes = field(repr=False)


File = str | os.PathLike[str] | Upload


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike | Upload)


def fetch(source: File, limit: int) -> Upload:
    """The content of a file, under a name that is safe to print. "-" is standard input."""
    if isinstance(source, Upload):
        name, data = printable(source.name), source.data
    else:
        path = os.fsdecode(source)
        name = "standard input" if path == "-" else printable(path)
        data = _read(path, name, limit)
    _check_size(name, len(data), limit)
    if not data and source == "-":
        raise InputError("standard input is empty. Pipe a file into it; of several inputs, only one of them can be -.")
    if not data:
        raise InputError(f"{name} is empty. Save or export it again.")
    return Upload(name, data)


def held(source: Any, limit: int = FILE_BYTES) -> Any:
    """A source that can be read more than once, as a pipe cannot. Any but a file is returned as it is."""
    return fetch(source, limit) if is_file(source) else source


def still_reading(size: int) -> None:
    """Let whoever watches end a long read. `size` counts the rows or cells in hand: a small file is not reported."""
    if size > _MANY:
        report("Reading")


@contextmanager
def damaged(name: str, kind: str) -> Iterator[None]:
    """Around a library that parses a binary format: each fails in many ways, and all of them mean the same."""
    try:
        yield
    except BaseException as error:
        # A panic in a Rust library is no Exception. Nor is Ctrl-C, or whatever a watcher raises to end the job.
        is_fault = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if not is_fault or isinstance(error, InputError | MemoryError):
            raise
        if type(error).__name__ == "PasswordError":
            raise password_protected(name) from None
        raise InputError(
            f"{name} is damaged or cut short, or is not a {kind} ({printable(str(error), 80)}). "
            "Save or copy it again, or save the table as CSV."
        ) from None


def password_protected(name: str) -> InputError:
    return InputError(f"{name} is protected by a password. Save a copy without one.")


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name} is larger than the limit of {megabytes(limit)}. Remove what is not needed.")


def _read(path: str, name: str, limit: int) -> bytes:
    try:
        if path == "-":
            return b"" if sys.stdin is None else _drain(sys.stdin.buffer, name, limit)
        with open(os.path.expanduser(path), "rb") as file:
            _check_size(name, os.fstat(file.fileno()).st_size, limit)
            return _drain(file, name, limit)
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. {_similar(Path(path))}") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder. Name a file in it.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{name} cannot be read: {getattr(error, 'strerror', None) or error}.") from None


def _drain(file: BinaryIO, name: str, limit: int) -> bytes:
    """A pipe does not say how long it is, so count while reading."""
    chunks, size = [], 0
    while chunk := file.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        _check_size(name, size, limit)
    return b"".join(chunks)


def _similar(path: Path) -> str:
    try:
        close = get_close_matches(path.name, os.listdir(path.parent), n=1, cutoff=0.8)
    except OSError:
        close = []
    return f"Did you mean {printable(str(path.parent / close[0]))}?" if close else "Check the name and the folder."
