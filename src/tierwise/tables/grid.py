"""The cells under a header, as every format hands them over."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from tierwise.core.arrays import Flags, Ints
from tierwise.core.messages import Message, Place
from tierwise.tables.cells import Cells, cell_text
from tierwise.tables.fields import Chosen, Fields, match
from tierwise.tables.header import Header, check_header
from tierwise.tables.problems import quoted, shortened

Habit = Literal["csv", "code", "any"]
"""What a source leads one to expect of 1.234 and 1,234.

Comma-separated files come from places with a decimal point. Text in JSON and Python has one too, but says nothing
about thousands. Anything else may come from anywhere.
"""


@dataclass
class Grid:
    source: str
    headers: list[str]
    columns: list[Cells]
    found: dict[str, int]
    habit: Habit
    rows: Ints | None = None
    notes: list[str] = field(default_factory=list)
    problems: dict[int, str] = field(default_factory=dict)
    """What is wrong with a row as a whole, by row number. It is forgiven if the row turns out to be a footnote."""
    doubts: dict[int, str] = field(default_factory=dict)
    """The same for what deserves only a warning."""
    chosen: tuple[str, ...] = ()
    """The fields whose column the user named, or said to be absent."""
    constants: tuple[str, ...] = ()
    """The fields whose one value the user gave."""
    dropped: tuple[int, ...] = ()
    """Where the source has columns that were left out, rising."""
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)
    """The currency that a cell's format shows, by the numbers of its column and its row."""
    private: bool = False
    """As for `Fields`."""

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, index: int) -> int:
        return int(index + 1 if self.rows is None else self.rows[index])

    def place(self, index: int, position: int) -> Place:
        header = shortened(self.headers[position], self.headers) or str(position + 1)
        return Place(self.source, self.row(index), header)

    def line(self, index: int) -> list[str]:
        return [cell_text(column[index]) for column in self.columns]

    def about_kept_rows(self, remarks: dict[int, str]) -> list[tuple[int, Message]]:
        if not remarks or self.rows is None:
            return []
        kept = self.rows[np.isin(self.rows, list(remarks))].tolist()
        return [(row, Message("bad-row", "{fault}.", at=Place(self.source, row), fault=remarks[row])) for row in kept]

    def keep(self, rows: Flags) -> None:
        if rows.all():
            return
        at = np.flatnonzero(rows)
        self.rows = at + 1 if self.rows is None else self.rows[at]
        for position, column in enumerate(self.columns):
            self.columns[position] = column[at] if isinstance(column, np.ndarray) else [column[i] for i in at.tolist()]

    def skip(self, indices: list[int], reason: str) -> None:
        """Leave rows out, with a warning."""
        if not indices:
            return
        first, others = min(indices), len(indices) - 1
        text = "it" if self.private else quoted(next(filter(None, self.line(first)), ""))
        more = f", and {others:,} more like it" if others else ""
        at, skipped = Place(self.source, self.row(first)), "skipped {text} as {reason}{more}."
        self.notes.append(Message("skipped-rows", skipped, at=at, text=text, reason=reason, more=more))
        kept = np.ones(len(self), dtype=bool)
        kept[indices] = False
        self.keep(kept)


def named_grid(source: str, headers: list[str], columns: list[Cells], fields: Fields, chosen: Chosen) -> Grid:
    """The grid of a source whose columns come with their names."""
    found = match(tuple(headers), fields, chosen)
    if fields.subheaders is None:  # otherwise the header is not complete yet
        check_header(Place(source), headers, found, fields, chosen)
    return Grid(source, headers, columns, dict(found.found), "code", private=fields.private)


def grid_under(source: str, header: Header, row: int, habit: Habit, fields: Fields, chosen: Chosen) -> Grid:
    """A grid, still without cells, for a header that was found in row number `row`."""
    if fields.subheaders is None:
        check_header(Place(source, row), header.cells, header.match, fields, chosen)
    above = "what stands" if fields.private else quoted(header.above)
    notes = [f"{source}: skipped {above} above the header in row {row}."] if header.above else []
    return Grid(source, list(header.cells), [], dict(header.match.found), habit, notes=notes, private=fields.private)
