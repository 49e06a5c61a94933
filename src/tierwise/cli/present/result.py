"""Show a result, and write the files that were asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tierwise.cli.common import print_json, solving
from tierwise.cli.present.outputs import Output, check_outputs, deliver, page_output
from tierwise.keywords import Reading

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
    reading: Reading | None = None
    """Its decimal mark and encoding also serve for `current`."""


def present(compute: Callable[[], "Result"], wanted: Wanted, inputs: Sequence[object]) -> "Result":
    """`inputs` are the files that were read, which no output may replace."""
    from tierwise.api.result import answer_of, reasons_of
    from tierwise.files.exports.result import check_export, write_result

    inputs = (*inputs, wanted.current)
    check_outputs({"--out": wanted.out, "--report": wanted.report}, inputs)
    if wanted.out is not None:
        check_export(wanted.out, inputs)
    with solving():
        result = _with_current(compute(), wanted)
        data, current = result.to_dict(), None if answer_of(result).today is None else result.explain()["current"]
        counts = result.by_count() if wanted.by_count else []
        if wanted.by_count:
            data["by_count"] = [each.to_dict() for each in counts]
        if wanted.explain or current:
            data["explanation"] = {**(result.explain() if wanted.explain else {}), "current": current}
        if wanted.report is not None:
            from tierwise.report import document

            page = document.report(reasons_of(result), current)
    outputs = (
        Output(wanted.out, lambda path: write_result(data, path, inputs)),
        page_output(wanted.report, lambda: page, inputs),
    )
    deliver(outputs, lambda: print_json(data) if wanted.json else _show(result, counts, data))
    return result


def _show(result: "Result", counts: list["Result"], data: dict[str, Any]) -> None:
    from tierwise.api.result import answer_of
    from tierwise.report import summary, terminal

    parts = summary.checked(answer_of(result))
    if counts:
        table = summary.count_table([answer_of(each) for each in counts])
        parts.append(summary.Summary("The best lineup for each number of products:", table, []))
    if "explanation" in data:
        from tierwise.report import reasons

        parts += reasons.summarise(answer_of(result).printable, data["explanation"])
    terminal.show(terminal.console(), *parts)


def _with_current(result: "Result", wanted: Wanted) -> "Result":
    if wanted.current is None:
        return result
    from tierwise.api.result import answer_of, compared
    from tierwise.files.catalogs.current import load_current
    from tierwise.tables.options import ReadOptions

    reading = wanted.reading or {}
    options = ReadOptions(decimal=reading.get("decimal"), encoding=reading.get("encoding"))
    return compared(result, load_current(wanted.current, answer_of(result).catalog, options))
