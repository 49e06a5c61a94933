"""Show a result, and write the files that were asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tierwise.cli.common import print_json, say, solving

if TYPE_CHECKING:
    from tierwise.api.result import Result


@dataclass(frozen=True)
class Wanted:
    """The output flags of `solve`, `evaluate` and `demo`."""

    json: bool = False
    out: str | None = None
    by_count: bool = False


def present(compute: Callable[[], "Result"], wanted: Wanted, inputs: Sequence[object]) -> "Result":
    """`inputs` are the files that were read, which no output may replace."""
    from tierwise.files.export import write_result
    from tierwise.files.output import check_target
    from tierwise.report import summary, terminal

    if wanted.out is not None:
        check_target(wanted.out, inputs)
    with solving():
        result = compute()
        data = result.to_dict()
        counts = result.by_count() if wanted.by_count else []
        if wanted.by_count:
            data["by_count"] = [each.to_dict() for each in counts]
    if wanted.out is not None:
        write_result(data, wanted.out, inputs)
        say(f"Wrote {wanted.out}")
    if wanted.json:
        print_json(data)
        return result
    console = terminal.console()
    terminal.show(console, summary.summarise(result._answer))
    if counts:
        console.print()
        table = summary.count_table([each._answer for each in counts])
        terminal.show(console, summary.Summary("The best lineup for each number of products:", table, []))
    return result
