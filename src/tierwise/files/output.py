"""Write a file whole or not at all, and never over an input."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from tierwise.errors import InputError
from tierwise.tables.problems import printable, quoted

Target = str | os.PathLike[str]


def check_target(path: Target, inputs: Iterable[object] = ()) -> None:
    """Refuse a path that cannot be written or that is one of `inputs`. Inputs that are not paths are ignored."""
    name, real, inputs = printable(os.fspath(path)), _resolve(path), list(inputs)
    if os.path.isdir(real):
        raise InputError(f"Cannot write {name}: it is a folder. Name a file in it.")
    if not os.path.isdir(os.path.dirname(real)):
        raise InputError(f"Cannot write {name}: its folder does not exist. Make the folder, or choose another.")
    if is_device(path):
        return
    if any(_same_file(real, source) for source in inputs) or _is_named_by(real, inputs):
        raise InputError(f"Will not write {name}: it is an input of this run. Choose another name.")
    # Renaming needs no permission on the file that it replaces, so honour the user's protection here.
    if os.path.exists(real) and not os.access(real, os.W_OK):
        raise InputError(f"Cannot write {name}: it is read-only. Choose another name.")
    # Only an attempt tells: permission bits know nothing of read-only drives or a network share's own rules.
    try:
        with _draft(real), suppress(FileNotFoundError):
            os.stat(real)  # raises another error for a name that is too long
    except OSError as error:
        raise InputError(f"Cannot write {name}: {_cause(error)}") from None


def is_device(path: Target) -> bool:
    """Whether the path is a device or a pipe, such as /dev/stdout."""
    given = os.path.expanduser(path)
    return os.path.exists(given) and not os.path.isfile(given) and not os.path.isdir(given)


def suffix_of(path: Target) -> str:
    """In small letters. A device or a pipe, such as /dev/stdout, has none and gets CSV."""
    suffix = os.path.splitext(path)[1].lower()
    return ".csv" if not suffix and is_device(path) else suffix


def export_suffix(path: Target) -> str:
    """Raises InputError unless it is that of a format in which results are saved."""
    if (suffix := suffix_of(path)) not in (".csv", ".json", ".xlsx"):
        ending = f"as {quoted(suffix)}" if suffix else "to a name with no ending"
        raise InputError(f"A result cannot be saved {ending}. End the file's name in .csv, .json or .xlsx.")
    return suffix


@contextmanager
def atomic(path: Target, inputs: Iterable[object] = ()) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an error."""
    check_target(path, inputs)
    try:
        if is_device(path):
            # A device or a pipe must be written to: renaming would replace it.
            with open(os.path.expanduser(path), "wb") as file:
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
    with _draft(real) as file:
        with suppress(OSError):
            os.chmod(file.name, stat.S_IMODE(os.stat(real).st_mode))
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        os.replace(file.name, real)


@contextmanager
def _draft(real: str) -> Iterator[BinaryIO]:
    """A new file beside `real`, which is gone afterwards."""
    draft = os.path.join(os.path.dirname(real), f".tierwise-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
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


def _is_named_by(real: str, inputs: list[object]) -> bool:
    """Whether a market file among the inputs takes its customers from this file."""
    if not os.path.exists(real):
        return False
    from tierwise.files.markets import tables_named_in

    return any(_same_file(real, table) for source in inputs for table in tables_named_in(source))


def _cause(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "permission denied. Close it if it is open in another program, or choose another folder."
    return f"{(error.strerror or str(error)).lower()}. Choose another place, or make room."
