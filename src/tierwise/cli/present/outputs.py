"""Check a command's output files before the work, and write them after it without losing the results."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from tierwise.cli.common import say
from tierwise.errors import InputError


class Output(NamedTuple):
    path: str | None
    """None if the file was not asked for."""
    write: Callable[[str], None]
    """Takes the path. Raises InputError."""
    advice: str = ""


def check_outputs(paths: Mapping[str, str | None], inputs: Sequence[object]) -> None:
    """Refuse files that could not be written, or would replace an input or each other. `paths` is by flag."""
    from tierwise.files.output import check_target, is_device

    taken: dict[str, str] = {}
    for flag, path in paths.items():
        if path is None:
            continue
        check_target(path, inputs)
        if flag == "--report" and not path.lower().endswith((".html", ".htm")):
            raise InputError(
                f"--report writes a web page, so end its name in .html, not {path!r}. A browser prints it to PDF."
            )
        first = taken.setdefault(os.path.realpath(os.path.expanduser(path)), flag)
        if first != flag and not is_device(path):
            raise InputError(f"{first} and {flag} must name different files.")


def page_output(path: str | None, page: Callable[[], str], inputs: Sequence[object]) -> Output:
    from tierwise.files.output import write_atomic

    return Output(path, lambda path: write_atomic(path, page().encode(errors="backslashreplace"), inputs))


def deliver(outputs: Iterable[Output], show: Callable[[], None]) -> None:
    """Write the files and show the results. A file that fails costs nothing else: its InputError comes last."""
    failures = []
    for path, write, advice in outputs:
        if path is None:
            continue
        try:
            write(path)
        except InputError as error:
            failures.append(str(error))
        else:
            say(f"Wrote {path}. {advice}" if advice else f"Wrote {path}")
    try:
        show()
    finally:
        if failures:
            raise InputError("\n".join(failures))
