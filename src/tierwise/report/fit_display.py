"""Several summaries in a row, as a fit and its uncertainty have."""

from collections.abc import Sequence

from tierwise.report import notebook, terminal
from tierwise.report.summary import Summary


def as_text(summaries: Sequence[Summary]) -> str:
    return "\n\n".join(map(terminal.as_text, summaries))


def as_html(summaries: Sequence[Summary], notes: Sequence[str]) -> str:
    """The warnings stand under the first summary, where they are seen."""
    return "".join(notebook.as_html(summary, () if index else notes) for index, summary in enumerate(summaries))
