"""Settings of one product in the catalog, such as `products[Pro].cost` or `products[row 7].quality`."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from tierwise.errors import InputError, suggestion
from tierwise.model.catalog import Catalog, rows_of
from tierwise.sweeps.keys import Entry, named, path_of
from tierwise.tables.problems import quoted

COLUMNS = ("quality", "cost", "fixed_cost")
_MOST_SUGGESTED = 30


class Cell(NamedTuple):
    product: int
    """Its place in the catalog."""
    column: str


def is_product_key(key: str) -> bool:
    return key.startswith("products[")


def cells_of(catalog: Catalog, keys: Iterable[str]) -> dict[str, Cell]:
    """Of the products' keys among those that `full_names` has passed. Raises InputError."""
    cells = {key: _cell_of(catalog, key) for key in keys if is_product_key(key)}
    first: dict[Cell, str] = {}
    for key, cell in cells.items():
        if first.setdefault(cell, key) != key:
            raise InputError(f"{first[cell]!r} and {key!r} are the same. Keep one.")
    return cells


def _cell_of(catalog: Catalog, key: str) -> Cell:
    _, entry, column = path_of(key)
    assert isinstance(entry, Entry)
    names: list[str] = [] if catalog.names is None else catalog.names.tolist()
    place = named(entry.text, names)
    # A bare number is refused: it could mean a place among the products or a row of the file, and those differ.
    if place is None and (row := re.fullmatch(r"row\s*(\d{1,9})", entry.text, re.IGNORECASE)):
        place = next(iter(np.flatnonzero(rows_of(catalog) == int(row[1])).tolist()), None)
    if place is None:
        by_name = f"{suggestion(entry.text, names)} " if 0 < len(names) <= _MOST_SUGGESTED else ""
        raise InputError(
            f"{key!r}: {catalog.source} has no product {entry.text!r}. {by_name}"
            f"A product can also be given by its row, as in 'products[row {catalog.row(0)}].{column}'."
        )
    if column == "quality" and not catalog.has_quality:
        raise InputError(f"{key!r}: {catalog.source} has no qualities. Vary what its features are worth instead.")
    return Cell(place, str(column))


def with_cells(catalog: Catalog, cells: Mapping[str, Cell], settings: Mapping[str, Any]) -> Catalog:
    """The catalog with each key's cell at its value in `settings`. Raises InputError."""
    columns: dict[str, Any] = {}
    for key, (product, column) in cells.items():
        if column not in columns:
            held = getattr(catalog, column)
            columns[column] = np.full(len(catalog), np.nan) if held is None else np.array(held, dtype=float)
        columns[column][product] = _checked(key, column, settings[key])
    return replace(catalog, **columns) if columns else catalog


def _checked(key: str, column: str, value: Any) -> float:
    if value is None and column == "fixed_cost":  # as in an empty cell: the market's applies
        return math.nan
    if column == "quality" and checked_number(key, value) <= 0:
        raise InputError(f"{key!r} must be above 0, not {float(value):g}.")
    return checked_number(key, value, least=0 if column == "fixed_cost" else -math.inf)


def checked_number(key: str, value: Any, least: float = -math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(value) < 1e300:  # type: ignore[operator]
        raise InputError(f"{key!r} must be a finite number, not {quoted(value)}.")
    if float(value) < least:
        raise InputError(f"{key!r} must be {least:g} or more, not {float(value):g}.")
    return float(value)
