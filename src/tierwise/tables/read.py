"""The one table reader."""

import re
from collections.abc import Callable, Collection, Iterable
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Message, Option, Place, fault
from tierwise.errors import InputError
from tierwise.tables.cells import (
    Cells,
    Labels,
    as_list,
    cell_text,
    empties,
    is_text,
    json_cells,
    labels_of,
    objects,
    texts,
    yes_or_no,
)
from tierwise.tables.fields import Fields, plain, positions
from tierwise.tables.formats.detect import read_grid
from tierwise.tables.grid import Grid
from tierwise.tables.numbers.column import not_a_number, typed_numbers
from tierwise.tables.numbers.currencies import same_currency
from tierwise.tables.numbers.decimals import Decimals, parse_mark
from tierwise.tables.numbers.spelling import COMMA, POINT
from tierwise.tables.options import DEFAULTS, ReadOptions
from tierwise.tables.problems import SHOWN, Problems, column_flag, listed, listed_headers, quoted
from tierwise.tables.source import Upload, still_reading

__all__ = ["Fields", "Table", "Upload", "read_table"]

Column = str | int
_MISSING = {"na", "n/a", "n.a.", "null", "none"}
"""How R, databases and people write an empty cell."""
SAMPLE = 2000
"""Rows, which are enough to show what a column holds."""
_FEW = 8
"""Comparing a column with so many values is faster than looking up each of its cells."""


class Table:
    """The rows under a header. A column is named by its field, or by its position in `headers`.

    Typed access never raises for a bad cell: it notes the problem and gives NaN. Read every column, add checks of
    your own with `reject`, then call `check`, which raises one `InputError` for them all.

        table = read_table(source, FIELDS, options)
        if "low" in table:
            low = table.numbers("low")
            table.reject("low", low < 0, "must be 0 or more")
        answers = [table.numbers(column, empty=True) for column in table.others()]
        group = table.text(table.position("Region"))
        table.check()

    Attributes:
        source: What messages call the table.
        headers: As typed.
        found: The position of each field that the table has.
        rows: Each row's number in the source; None means 1, 2, 3 and so on.
        chosen: The fields whose column the user named, or said to be absent.
        constants: The fields for which the user gave one value for all rows.
        notes: Warnings about what was skipped or assumed. Reading a column may add to them.
        lists_people: Set it, and no problem quotes a cell of words, which may be a name that slipped into the column.
        currencies: The currency that the cells name, by position, for the columns read so far.
        periods: The same for the period, as in $8/mo.
    """

    def __init__(self, grid: Grid, decimals: Decimals) -> None:
        self.source, self.headers, self.found, self.rows = grid.source, grid.headers, grid.found, grid.rows
        self.notes, self.chosen, self.constants = grid.notes, grid.chosen, grid.constants
        self.currencies: dict[int, str] = {}
        self.lists_people = False
        self.periods: dict[int, str] = {}
        self._grid, self._decimals, self._problems = grid, decimals, Problems()
        if grid.problems or grid.doubts:
            for row, line in grid.about_kept_rows(grid.problems):
                self._problems.add(row, -1, line)
            self.notes += [line for _, line in grid.about_kept_rows(grid.doubts)[:3]]

    def __len__(self) -> int:
        return len(self._grid)

    def __contains__(self, field: str) -> bool:
        return field in self.found

    def row(self, index: int) -> int:
        return self._grid.row(index)

    def position(self, header: str) -> int:
        """Where the column with this header is, in any letter case. Raises `InputError` unless there is just one."""
        found = positions(self.headers, header)
        if len(found) != 1:
            count = "more than one" if found else "no"
            raise InputError(
                f"{self.source} has {count} column {quoted(header)}. Its columns are {listed(self.headers)}."
            )
        return found[0]

    def place(self, index: int, column: Column) -> Place:
        """The file, row and column of a cell, for a message."""
        return self._grid.place(index, self._position(column))

    def listed(self, positions: Iterable[int], most: int = 12) -> str:
        """Headers for a message, shortened so that they still differ."""
        return listed_headers(self.headers, positions, most)

    def number(self, position: int) -> int:
        """A column's number in the source, as --column takes it."""
        for dropped in self._grid.dropped:
            position += dropped <= position
        return position + 1

    def flag(self, field: str, position: int) -> Option:
        """The option that reads this column as a field."""
        header = self.headers[position]
        by_header = self.headers.count(header) == 1 and not header.startswith("column ")
        return column_flag(field, header if by_header else "", self.number(position))

    def skip(self, where: Flags, reason: str) -> None:
        """Leave rows out, with a warning that says "skipped … as `reason`". Do so before reading any column."""
        if where.any():
            self._grid.skip(np.flatnonzero(where).tolist(), reason)
            self.rows, self._decimals = self._grid.rows, self._decimals.over(self._grid)

    def rewritten(self, column: Column, cells: list[Any], indices: Ints) -> "Table":
        """A table for reading this one column with other cells, each of which stands for the row at its index.

        It serves to read numbers that were picked out of text. Its problems and notes are this table's.
        """
        columns = list(self._grid.columns)
        columns[self._position(column)] = cells
        other = copy(self)
        rows = indices + 1 if self.rows is None else self.rows[indices]
        other._grid = replace(self._grid, columns=columns, rows=rows, currencies={})
        other._decimals = self._decimals.over(other._grid)
        return other

    def in_headers(self, numbers: dict[int, str]) -> Floats:
        """Numbers that were picked out of the headers at these positions, read together as a column's cells are."""
        grid = Grid(
            f"{self.source}, the numbers in the headers", ["number"], [list(numbers.values())], {}, self._grid.habit
        )
        grid.notes = self.notes
        row = Table(grid, self._decimals.over(grid))
        values = row.numbers(0)
        row.check()
        return values

    def others(self) -> list[int]:
        """The positions of the columns that are no field."""
        taken = self.found.values()
        return [position for position in range(len(self.headers)) if position not in taken]

    def worded(self, pattern: str, unless: str | None = None) -> list[int]:
        """Those of `others` whose header, as `plain` writes it, holds the one pattern and not the other."""
        found = [at for at in self.others() if re.search(pattern, plain(self.headers[at]))]
        return [at for at in found if not (unless and re.search(unless, plain(self.headers[at])))]

    def column(self, column: Column) -> Cells:
        """The cells as they were read, not copied. Do not change them."""
        still_reading(len(self))
        return self._grid.columns[self._position(column)]

    def shown_currencies(self, column: Column) -> list[str] | None:
        """The currency that each cell's format shows, or "". None if no cell has one."""
        shown = self._grid.currencies and self._grid.currencies.get(self.number(self._position(column)))
        return [shown.get(row, "") for row in self.rows.tolist()] if shown and self.rows is not None else None

    def cells(self, column: Column) -> NDArray[Any]:
        """The cells as the source holds them, in an array whose `tolist()` strict JSON can hold."""
        return json_cells(self.column(column))

    def raw(self, column: Column) -> list[Any]:
        """The cells as the source holds them, whatever their type. Do not change the list."""
        return as_list(self.column(column))

    def text(self, column: Column) -> NDArray[Any]:
        """The cells as text, "" where empty."""
        return objects(self.strings(column))

    def strings(self, column: Column) -> list[str]:
        """The same as a list."""
        return texts(self.column(column))

    def sample(self, column: Column) -> list[str]:
        """The distinct cells that are not empty, in rows from all over the table."""
        return list(filter(None, dict.fromkeys(texts(self.column(column)[:: 1 + len(self) // SAMPLE]))))

    def labels(self, column: Column) -> Labels:
        cells = self.column(column)
        if is_text(cells) and len(self) > SAMPLE and len(few := ["", *self.sample(column)]) <= _FEW:
            codes = np.full(len(self), -1)
            for code, value in enumerate(few):
                codes[cells == value] = code
            if codes.min() >= 0:
                return Labels(few, codes) if (codes == 0).any() else Labels(few[1:], codes - 1)
        found = labels_of(as_list(cells) if is_text(cells) else texts(cells))
        return Labels(texts(found.values), found.codes)

    def empty(self, column: Column) -> Flags:
        return empties(self.column(column))

    def glance(self, column: Column, *, money: bool = False) -> Floats:
        """The numbers under either decimal mark, and NaN for other cells: for telling what a column holds."""
        read = self._decimals.column(self._position(column), money=money)
        values = read.values(POINT)
        return np.where(np.isnan(values), read.values(COMMA), values) if COMMA in read.evidence else values

    def is_numeric(self, column: Column, *, money: bool = False) -> bool:
        """Whether most of the cells that are not empty hold numbers. With `money`, Free and $8/mo count too."""
        read = self._decimals.column(self._position(column), money=money)
        numbers = np.isfinite(read.values(POINT)) | np.isfinite(read.values(COMMA))
        others = np.flatnonzero(~numbers & ~empties(self.column(column)))
        return bool(numbers.sum() > len(others) - _among(_MISSING, self.column(column), others).sum())

    def numbers(
        self, column: Column, *, empty: bool = False, blank: Collection[str] = (), percent: bool = False
    ) -> Floats:
        """Finite numbers, in an array that may be the caller's.

        With `empty`, an empty cell is NaN and no problem. So are the lower-case words in `blank`, such as "inf", and,
        with a warning, "NA" and its kin. With `percent`, 25% is 0.25; without, it is a problem.
        """
        position = self._position(column)
        cells = self.column(position)
        values, mark = typed_numbers(cells), POINT
        named: dict[str, int] = {}
        for index, currency in enumerate(self.shown_currencies(position) or ()):
            if currency and cells[index]:  # 0 is the same in any
                named.setdefault(currency, index)
        if values is None:
            decided = self._decimals.mark(position)
            if decided is None:
                self._note(position, *self._decimals.ambiguity(position))
            mark = decided or POINT
            values = self._decimals.column(position).values(mark, percent=percent)
            named |= self._decimals.column(position).currencies
            self._check_basis(position)
        if named:
            self._check_currency(position, named)
        finite = np.isfinite(values)
        if np.count_nonzero(finite) == len(values):
            return values
        bad = ~finite
        if empty:
            bad &= ~empties(cells)
            at = np.flatnonzero(bad)
            if blank:
                bad[at[_among(blank, cells, at)]] = False
                at = np.flatnonzero(bad)
            if len(missing := at[_among(_MISSING, cells, at)]):
                bad[missing] = False
                place, cell = self.place(missing[0], position), quoted(cells[missing[0]])
                note = Message("read-as-empty", "{cell} was read as an empty cell.", at=place, cell=cell)
                if note not in self.notes and len(self.notes) < SHOWN:
                    self.notes.append(note)
        self._note_all(position, bad, lambda cell: not_a_number(cell, mark))
        return np.where(finite, values, np.nan) if bad.any() else values

    def flags(self, column: Column, *, empty: bool = True) -> Flags:
        """Yes or no, as people spell them. With `empty`, an empty cell is no; without, it is a problem."""
        cells = self.column(column)
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "b":
            return cells
        labels = self.labels(column)
        self.reject(
            column, labels.each(lambda word: yes_or_no(word) is None and (word or not empty)), "must be yes or no"
        )
        return labels.each(yes_or_no)

    def reject(self, column: Column, where: Flags, rule: str) -> None:
        """Note a problem in each row of `where`. The `rule` reads like "must be above 0"; the cell is added."""
        if np.count_nonzero(where):
            self._note_all(
                self._position(column),
                where,
                lambda cell: rule + f", not {quoted(text)}" if (text := cell_text(cell)) else "is empty, but " + rule,
            )

    def error(self, code: str, text: str, /, remedy: str = "", *, at: Place | str = "", **values: Any) -> InputError:
        """With the arguments of a `Message`. It is about the whole table, unless `at` names a place in it."""
        return fault(code, text, remedy, at=at or self.source, **values)

    def warn(self, code: str, doubt: str, /, remedy: str = "", *, at: Place | str = "", **values: Any) -> None:
        """The same for one of the `notes`."""
        self.notes.append(Message(code, doubt, remedy, at=at or self.source, **values))

    def problems(self) -> dict[tuple[int, int], Message]:
        """Those noted so far, by row number and position."""
        return self._problems.lines

    def check(self) -> None:
        """Raise one `InputError` that lists the first several problems, if there are any."""
        self._problems.check()

    def _position(self, column: Column) -> int:
        return self.found[column] if isinstance(column, str) else column

    def _note(self, position: int, index: int, text: str) -> None:
        at = self._grid.place(index, position)
        self._problems.add(self.row(index), position, Message("bad-cell", "{fault}.", at=at, fault=text))

    def _note_all(self, position: int, where: Flags, describe: Callable[[object], str]) -> None:
        at = np.flatnonzero(where)
        for index in at[:SHOWN].tolist():
            cell = self._grid.columns[position][index]
            may_be_a_name = "@" in (text := cell_text(cell)) or sum(map(str.isalpha, text)) > len(text) / 2
            is_hidden = self.lists_people and may_be_a_name and text.lower() not in (*_MISSING, "nan")
            self._note(position, index, describe("…" if is_hidden else cell))
        self._problems.unlisted += len(at[SHOWN:])

    def _check_basis(self, position: int) -> None:
        prices = list(self._decimals.column(position).listed.items())
        for price, index in prices:
            first, first_index = prices[0]
            if price.period:
                self.periods.setdefault(position, price.period)
            others = (at for at, period in self.periods.items() if at != position and period != price.period)
            if price.basis() != first.basis():
                unlike = f"row {self.row(first_index)} is paid {first.basis()}"
            elif price.period and (other := next(others, None)) is not None:
                unlike = f"column {self.listed([other])} has another period ({self.periods[other]})"
            else:
                continue
            self._note(position, index, f"is paid {price.basis()}, but {unlike}. Put all amounts on one basis")

    def _check_currency(self, position: int, first_cells: dict[str, int]) -> None:
        named = sorted(first_cells.items(), key=lambda item: item[1])
        for currency, index in named:
            first = self.currencies.setdefault(position, currency)
            if not same_currency(first, currency):
                other = f"is in {currency}, but row {self.row(named[0][1])} is in {first}. Use one currency"
                self._note(position, index, other)


def _among(words: Collection[str], cells: Cells, at: NDArray[np.intp]) -> Flags:
    return np.array([cell_text(cells[index]).lower() in words for index in at.tolist()], dtype=bool)


def read_table(source: Any, fields: Fields, options: ReadOptions = DEFAULTS) -> Table:
    """The table in a path ("-" is standard input), an `Upload`, a data frame, a dict of columns or a list of rows.

    Titles, empty rows and columns, an index, totals and footnotes are left out. The table may have no rows.

    Raises:
        InputError: The source cannot be read, is past a limit, or lacks a column or has one twice.
    """
    told = parse_mark(options.decimal)
    grid = read_grid(source, fields, options)
    return Table(grid, Decimals(grid, fields, told))
