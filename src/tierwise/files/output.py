"""Write a file whole or not at all, and never over an input."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from tierwise.errors import InputError
from tierwise.tables.problems import printable

Target = str | os.PathLike[str]


def check_target(path: Target, inputs: Iterable[object] = ()) -> None:
    """Refuse a path that cannot be written or that is one of `inputs`. Inputs that are not paths are ignored."""
    name, real = printable(os.fspath(path)), _resolve(path)
    if os.path.isdir(real):
        raise InputError(f"Cannot write {name}: it is a folder. Name a file in it.")
    if not os.path.isdir(os.path.dirname(real)):
        raise InputError(f"Cannot write {name}: its folder does not exist. Make the folder, or choose another.")
    if not os.path.isfile(real):
        return
    if any(_same_file(real, source) for source in inputs):
        raise InputError(f"Will not write {name}: it is an input of this run. Choose another name.")
    # Renaming needs no permission on the file that it replaces, so honour the user's protection here.
    if not os.access(real, os.W_OK):
        raise InputError(f"Cannot write {name}: it is read-only. Choose another name.")


@contextmanager
def atomic(path: Target, inputs: Iterable[object] = ()) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an error."""
    check_target(path, inputs)
    given = os.path.expanduser(path)
    try:
        if os.path.exists(given) and not os.path.isfile(given):
            # A device or a pipe must be written to: renaming would replace it.
            with open(given, "wb") as file:
                yield file
        else:
            with _replacement(_resolve(path)) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {printable(os.fspath(path))}: {_cause(error)}") from None


def write_atomic(path: Target, data: bytes, inputs: Iterable[object] = ()) -> None:
    with atomic(path, inputs) as file:
        file.write(data)


@contextmanager
def _replacement(real: str) -> Iterator[BinaryIO]:
    draft = os.path.join(os.path.dirname(real), f".tierwise-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(real).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, real)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _resolve(path: Target) -> str:
    try:
        return os.path.realpath(os.path.expanduser(path))
    except ValueError:
        raise InputError(f"Cannot write {printable(os.fspath(path))}: that is not a file name.") from None


def _same_file(real: str, source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    try:
        # The shell may have opened the file for us, as in `solve - < catalog.csv`.
        held = os.fstat(0) if os.fspath(source) == "-" else os.stat(os.path.expanduser(source))
        return os.path.samestat(held, os.stat(real))
    except (OSError, ValueError):
        return False


def _cause(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "permission denied. Close it if it is open in another program, or choose another folder."
    return f"{(error.strerror or str(error)).lower()}. Choose another place, or make room."
