"""Summaries and tables as terminal text."""

import io
from collections.abc import Iterable
from typing import IO

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

from tierwise.report.summary import Grid, Summary

_WIDTH_IN_FILES = 100
_LEAST_TEXT_WIDTH = 16


def console(file: IO[str] | None = None) -> Console:
    """A console that prints text as it is: no markup, emoji codes or highlighting."""
    made = Console(file=file, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = _WIDTH_IN_FILES
    return made


def table(grid: Grid, width: int) -> Table:
    """Numbers are never cut or wrapped. Where the table is too wide, its columns of words wrap, longest first."""
    lines = [grid.headers, *grid.rows, *([grid.total] if grid.total else [])]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for longest in sorted((column for column in grid.left if column < len(widths)), key=lambda one: -widths[one]):
        spare = width - sum(widths) - 3 * (len(widths) - 1)
        widths[longest] = min(widths[longest], max(widths[longest] + spare, _LEAST_TEXT_WIDTH))
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, width=sum(widths) + 3 * (len(widths) - 1))
    for column, header in enumerate(grid.headers):
        justify = "left" if column in grid.left else "right"
        made.add_column(Text(header), justify=justify, width=widths[column], overflow="fold")  # type: ignore[arg-type]
    for row in grid.rows:
        made.add_row(*map(Text, row))
    if grid.total:
        made.add_row(*map(Text, grid.total), style="bold")
    return made


def facts(pairs: Iterable[tuple[str, str]]) -> Table:
    made = Table.grid(padding=(0, 2))
    made.add_column(style="bold", no_wrap=True)
    made.add_column(overflow="fold")
    for label, sentence in pairs:
        made.add_row(Text(label), Text(sentence))
    return made


def _lines(target: Console, part: RenderableType) -> list[list[Segment]]:
    """A table wider than the terminal runs over its edge rather than lose digits."""
    width = max(target.width, getattr(part, "width", None) or 0)
    return target.render_lines(part, target.options.update(width=width), pad=False) or [[]]


def show(target: Console, *summaries: Summary) -> None:
    parts: list[RenderableType] = []
    for summary in summaries:
        parts += [""] if parts else []
        parts.append(Text(summary.headline, style="bold"))
        parts += ["", table(summary.table, target.width)] if summary.table else []
        parts += ["", facts(summary.facts)] if summary.facts else []
    for line in (line for part in parts for line in _lines(target, part)):
        printed = Text.assemble(*((segment.text, segment.style or "") for segment in line))
        printed.rstrip()
        target.print(printed, soft_wrap=True)


def as_text(*summaries: Summary) -> str:
    file = io.StringIO()
    show(Console(file=file, width=_WIDTH_IN_FILES, color_system=None, force_jupyter=False), *summaries)
    return file.getvalue().rstrip()
