"""One large catalog, split into groups by some of its columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.keywords import refused
from tierwise.errors import InputError
from tierwise.files.catalogs.columns import FIELDS
from tierwise.files.catalogs.read import build_catalog, fields_for, tidy
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, demand_for
from tierwise.tables.fields import match
from tierwise.tables.formats.detect import read_grid
from tierwise.tables.grid import Grid
from tierwise.tables.numbers.column import typed_numbers
from tierwise.tables.numbers.decimals import Decimals, parse_mark
from tierwise.tables.options import ReadOptions
from tierwise.tables.problems import listed
from tierwise.tables.read import Table

Key = tuple[str, ...]


class Group(NamedTuple):
    """A group's cells, still unchecked: a worker checks them, and a bad one fails this group alone."""

    grid: Grid
    marks: dict[int, str]

    def catalog(self, market: Market | None = None) -> Catalog:
        return build_catalog(Table(self.grid, _Decided(self.grid, self.marks)), market=market)


class _Decided(Decimals):
    """Decimal marks as the whole table shows them, since a group may have too few cells to tell."""

    def __init__(self, grid: Grid, marks: dict[int, str]) -> None:
        super().__init__(grid, FIELDS, None)
        self._marks = marks

    def mark(self, position: int) -> str | None:
        return self._marks.get(position) or super().mark(position)


class Groups:
    """In the order in which they first appear. Raises InputError for what is wrong with the table as a whole.

    The table must hold the columns that the least demanding of the `markets` needs. A group checks for its own.
    """

    def __init__(self, source: Any, by: Sequence[str], options: ReadOptions, markets: Sequence[Market] = ()) -> None:
        market = min(markets, key=lambda market: demand_for(market).needs_quality, default=None)
        told = parse_mark(options.decimal)
        grid = self._grid = read_grid(source, fields_for(market), options)
        table = Table(grid, Decimals(grid, FIELDS, told))
        tidy(table)
        if not len(table):
            build_catalog(table, market=market)  # raises, in the usual words
        positions = [table.position(header) for header in by]
        if len(set(positions)) < len(positions):
            raise refused("by", "names a column twice.", "Keep one.")
        _keep_groups_from_naming_products(grid, positions, options)
        self._marks = _marks(grid, decimals := Decimals(grid, FIELDS, told))
        if any(demand_for(market).features for market in markets):  # any other column may hold amounts
            self._marks |= {position: mark for position in table.others() if (mark := decimals.mark(position))}
        columns = [table.strings(position) for position in positions]
        for position, column in zip(positions, columns, strict=True):
            # Such a row belongs to some group, whose answer would be wrong without it. Merged cells do this.
            table.reject(position, np.array([not cell for cell in column]), "every row must name its group")
        table.check()
        numbers: dict[Key, int] = {}
        group = np.fromiter((numbers.setdefault(key, len(numbers)) for key in zip(*columns, strict=True)), np.intp)
        self.keys = list(numbers)
        self._order, self._ends = np.argsort(group, kind="stable"), np.append(0, np.cumsum(np.bincount(group)))
        self.notes = [*table.notes, *_look_alikes(grid.source, columns)]

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, number: int) -> Group:
        grid, at = self._grid, self._order[self._ends[number] : self._ends[number + 1]]
        columns = [cells[at] if isinstance(cells, np.ndarray) else [cells[i] for i in at] for cells in grid.columns]
        rows = at + 1 if grid.rows is None else grid.rows[at]
        return Group(replace(grid, columns=columns, rows=rows, notes=[], problems={}, doubts={}), self._marks)

    def content(self) -> list[Any]:
        """All that the answers depend on."""
        grid = self._grid
        columns = [cells if isinstance(cells, np.ndarray) else np.fromiter(cells, object) for cells in grid.columns]
        return [grid.headers, grid.found, self._marks, grid.rows, columns]


def _keep_groups_from_naming_products(grid: Grid, positions: list[int], options: ReadOptions) -> None:
    """Grouped by "Product", the versions take their names from the next likeliest column, such as "Plan"."""
    if grid.found.get("name") in positions:
        others = tuple("" if position in positions else header for position, header in enumerate(grid.headers))
        name = match(others, FIELDS, FIELDS.chosen(options)).found.get("name")
        del grid.found["name"]
        if name is not None:
            grid.found["name"] = name


def _marks(grid: Grid, decimals: Decimals) -> dict[int, str]:
    marks = {}
    for field, position in grid.found.items():
        if field not in ("name", "required") and typed_numbers(grid.columns[position]) is None:
            if (mark := decimals.mark(position)) is None:
                index, words = decimals.ambiguity(position)
                raise InputError(f"{grid.place(index, position)}: {words}.")
            marks[position] = mark
    return marks


def _look_alikes(source: str, columns: list[list[str]]) -> list[str]:
    for column in columns:
        first: dict[str, str] = {}
        for name in dict.fromkeys(column):
            if (other := first.setdefault(" ".join(name.casefold().split()), name)) != name:
                return [f"{source}: {listed([other, name])} are separate groups. Spell them alike if they are one."]
    return []
