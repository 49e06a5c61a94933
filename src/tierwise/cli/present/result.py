"""Show a result, and write the files that were asked for."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tierwise.cli.common import print_json, say, solving
from tierwise.errors import InputError

if TYPE_CHECKING:
    from tierwise.api.result import Result


@dataclass(frozen=True)
class Wanted:
    """The output flags of `solve`, `evaluate` and `demo`."""

    json: bool = False
    out: str | None = None
    by_count: bool = False
    explain: bool = False
    current: str | None = None
    report: str | None = None
    decimal: str | None = None
    """With `encoding`, for reading `current`."""
    encoding: str | None = None


def present(compute: Callable[[], "Result"], wanted: Wanted, inputs: Sequence[object]) -> "Result":
    """`inputs` are the files that were read, which no output may replace."""
    from tierwise.files.exports.result import check_export, write_result
    from tierwise.report import summary, terminal

    inputs = (*inputs, wanted.current)
    if wanted.out is not None:
        check_export(wanted.out, inputs)
    check_report(wanted.report, inputs)
    with solving():
        result = compute()
        data, current = result.to_dict(), _against_current(result, wanted)
        counts = result.by_count() if wanted.by_count else []
        if wanted.by_count:
            data["by_count"] = [each.to_dict() for each in counts]
        if wanted.explain or current:
            data["explanation"] = {**(result.explain() if wanted.explain else {}), "current": current}
        if wanted.report is not None:
            from tierwise.report import document

            page = document.report(result._reasons, current)
    if wanted.out is not None:
        write_result(data, wanted.out, inputs)
        say(f"Wrote {wanted.out}")
    if wanted.report is not None:
        write_report(page, wanted.report, inputs)
    if wanted.json:
        print_json(data)
        return result
    parts = [summary.summarise(result._answer)]
    if counts:
        table = summary.count_table([each._answer for each in counts])
        parts.append(summary.Summary("The best lineup for each number of products:", table, []))
    if "explanation" in data:
        from tierwise.report import reasons

        parts += reasons.summarise(result._answer.printable, data["explanation"])
    terminal.show(terminal.console(), *parts)
    return result


def _against_current(result: "Result", wanted: Wanted) -> dict[str, Any] | None:
    if wanted.current is None:
        return None
    from tierwise.files.catalogs.current import load_current
    from tierwise.tables.options import ReadOptions

    options = ReadOptions(decimal=wanted.decimal, encoding=wanted.encoding)
    found: dict[str, Any] = result.explain(load_current(wanted.current, result._answer.catalog, options))["current"]
    return found


def check_report(path: str | None, inputs: Sequence[object]) -> None:
    """Refuse, before the work of solving, a report that could not be written."""
    from tierwise.files.output import check_target

    if path is not None:
        check_target(path, inputs)
        if os.path.splitext(path)[1].lower() not in (".html", ".htm"):
            raise InputError(
                f"--report writes a web page, so end its name in .html, not {path!r}. A browser prints it to PDF."
            )


def write_report(page: str, path: str, inputs: Sequence[object]) -> None:
    from tierwise.files.output import write_atomic

    write_atomic(path, page.encode(errors="backslashreplace"), inputs)
    say(f"Wrote {path}")
