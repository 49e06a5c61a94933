"""Check a command's output files before the work, and write them after it without losing the results."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from tierwise.api.found import Found, summaries_of
from tierwise.cli.common import print_json, say
from tierwise.errors import InputError
from tierwise.files.output import check_target, export_suffix, is_device, suffix_of, write_atomic
from tierwise.report.parts import Summary


class Outputs:
    """Refuses files that could not be written, or would replace one of the `inputs` or each other.

    `paths` is by flag, with None for a file that was not asked for. A flag in `endings` takes one of those, or none.
    Otherwise --out takes .csv, .json or .xlsx, and --report .html.
    """

    def __init__(
        self, inputs: Sequence[object], paths: Mapping[str, str | None], endings: Mapping[str, Sequence[str]] = {}
    ) -> None:
        self._inputs = inputs
        self._paths: dict[str, str] = {}
        self._failures: list[str] = []
        for flag, path in paths.items():
            if path is not None:
                self.add(flag, path, endings.get(flag, ()))

    def add(self, flag: str, path: str, endings: Sequence[str] = ()) -> None:
        """One more file. `flag` is whatever a message should call it."""
        check_target(path, self._inputs)
        if endings and os.path.splitext(path)[1].lower() not in (*endings, ""):
            raise InputError(f"{flag} writes a {' or '.join(endings)} file, not {path!r}. Change the ending.")
        if flag == "--out" and not endings:
            export_suffix(path)
        if flag == "--report" and suffix_of(path) not in (".html", ".htm"):
            raise InputError(
                f"--report writes a web page, so end its name in .html, not {path!r}. A browser prints it to PDF."
            )
        for other, taken in self._paths.items():
            if _real(taken) == _real(path) and not is_device(path):
                raise InputError(f"{other} and {flag} must name different files.")
        self._paths[flag] = path

    def save(self, flag: str, write: Callable[[str], None], advice: str = "") -> None:
        """`write` takes the path, if the flag was given. A file that fails costs nothing else: its error comes last."""
        if (path := self._paths.get(flag)) is None:
            return
        try:
            write(path)
        except InputError as error:
            self._failures.append(str(error))
        else:
            say(f"Wrote {path}. {advice}" if advice else f"Wrote {path}")

    def write(self, flag: str, content: Callable[[str], bytes], advice: str = "") -> None:
        """`content` takes the file's suffix, in small letters."""
        self.save(flag, lambda path: write_atomic(path, content(suffix_of(path)), self._inputs), advice)

    def report(self, page: Callable[[], str]) -> None:
        self.write("--report", lambda _: page().encode(errors="backslashreplace"))

    def show(self, found: Found[Any], json: bool) -> None:
        """End with what a public function returned, as JSON or as tables."""
        self.end(lambda: print_json(found.to_dict()) if json else print_tables(summaries_of(found)))

    def end(self, show: Callable[[], None]) -> None:
        """Show the results, and then raise InputError for the files that could not be written."""
        try:
            show()
        finally:
            if self._failures:
                raise InputError("\n".join(self._failures))


def print_tables(summaries: Sequence[Summary]) -> None:
    from tierwise.report import terminal

    terminal.show(terminal.console(), *summaries)


def _real(path: str) -> str:
    return os.path.realpath(os.path.expanduser(path))
