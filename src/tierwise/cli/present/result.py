"""Show a result, and write the files that were asked for."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tierwise.api.arguments import reading_of
from tierwise.api.found import answer_of
from tierwise.api.result import Result, compared, reasons_of
from tierwise.cli.common import print_json, say, solving
from tierwise.cli.present.outputs import Outputs, print_tables
from tierwise.core.keywords import Reading
from tierwise.files.exports.result import result_bytes
from tierwise.model.solution import CUT_OFF
from tierwise.report import summary
from tierwise.report.parts import Summary
from tierwise.search.clock import STOPPED, keeping_the_best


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
    page: Callable[[Result], str] | None = None
    """Makes the report, where it has more to say than the result does."""
    welfare: bool = False


def present(compute: Callable[[], Result], wanted: Wanted, inputs: Sequence[object]) -> Result:
    """`inputs` are the files that were read, which no output may replace."""
    outputs = Outputs((*inputs, wanted.current), {"--out": wanted.out, "--report": wanted.report})
    with solving():
        with keeping_the_best():
            result = compute()
        result = compared(result, wanted.current, reading_of(wanted.reading or {}).for_another_table())
        stop, found = _stop(result), None
        try:
            found = None if stop else _found(result, wanted)
        except (KeyboardInterrupt, MemoryError) as error:  # the answer itself is known by now
            stop, result = type(error), Result(answer_of(result).with_no_further_solve())
        data, parts, page = found or _found(result, Wanted(welfare=wanted.welfare))
    outputs.write("--out", lambda suffix: result_bytes(data, suffix))
    if page:
        outputs.report(lambda: page)
    outputs.end(lambda: print_json(data) if wanted.json else print_tables(parts))
    if stop is not None:
        if wanted.explain or wanted.by_count or wanted.report:
            say("The run was stopped, so there are no reasons, lineups by count or report.")
        raise stop
    return result


def _stop(result: Result) -> type[BaseException] | None:
    """What cut the search off. The best lineup so far is shown first, and then the command ends as it would have."""
    solution = answer_of(result).solution
    ended = {solution.status, (solution.without_rules or solution).status}.intersection(CUT_OFF)
    return next((error for error, status in STOPPED.items() if status in ended), None)


def _found(result: Result, wanted: Wanted) -> tuple[dict[str, Any], list[Summary], str]:
    """The JSON, the text and the report, as far as they are wanted. Each may solve again."""
    data, current = result.to_dict(), None if answer_of(result).today is None else result.explain()["current"]
    counts = result.by_count() if wanted.by_count else []
    if wanted.by_count:
        data["by_count"] = [each.to_dict() for each in counts]
    if wanted.welfare:
        figures = {"consumer_surplus": result.consumer_surplus, "total_welfare": result.total_welfare}
        data |= {key: figure if math.isfinite(figure) else None for key, figure in figures.items()}
    if wanted.explain or current:
        data["explanation"] = {**(result.explain() if wanted.explain else {}), "current": current}
    parts = [] if wanted.json else _summaries(result, counts, wanted)
    page = wanted.page or Result.to_html
    return data, parts, "" if wanted.report is None else page(result)


def _summaries(result: Result, counts: list[Result], wanted: Wanted) -> list[Summary]:
    parts = summary.checked(answer_of(result))
    if wanted.welfare:
        parts.append(summary.welfare(answer_of(result)))
    if counts:
        table = summary.count_table([answer_of(each) for each in counts])
        parts.append(Summary("The best lineup for each number of products:", table, []))
    if wanted.explain or answer_of(result).today is not None:
        from tierwise.report import reasons

        parts += reasons.summarise(reasons_of(result)) if wanted.explain else reasons.moves(reasons_of(result))
    return parts
