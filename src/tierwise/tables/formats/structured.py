"""Read tables held as dicts and lists, from Python or from JSON."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.cells import Cells, cell_text, widened_array
from tierwise.tables.fields import Chosen, Fields, match
from tierwise.tables.grid import Grid, named_grid
from tierwise.tables.problems import quoted


def read_json(name: str, value: Any, fields: Fields, chosen: Chosen) -> Grid:
    """A table in any shape that pandas writes, or under one key of an object, as the products of a result are."""
    if isinstance(value, dict) and not match(tuple(value), fields, chosen).fits:
        columns, data = value.get("columns"), value.get("data")
        tables = [key for key, inner in value.items() if isinstance(inner, list) and inner and type(inner[0]) is dict]
        if "schema" in value and isinstance(value.get("products"), list):
            value = [fields.flatten(product) for product in value["products"]]
        elif isinstance(columns, list) and isinstance(data, list):
            value = [columns, *data]
        elif len(tables) == 1:
            value = value[tables[0]]
        elif len(value) == 1 and isinstance(inner := next(iter(value.values())), dict):
            wraps = all(isinstance(column, list) for column in inner.values())
            value = inner if wraps else value
    if not isinstance(value, dict | list):
        raise InputError(f"{name} holds no table. Give a list of rows, or an object of columns.")
    grid = read_structured(name, value, fields, chosen)
    limits.check_shape(name, len(grid), len(grid.columns))
    return grid


def read_structured(name: str, source: Mapping[Any, Any] | Sequence[Any], fields: Fields, chosen: Chosen) -> Grid:
    if not isinstance(source, Mapping):
        keys, columns = _from_rows(name, source, fields, chosen)
    elif source and all(isinstance(inner, dict) for inner in source.values()):
        keys, columns = _from_nested(name, source, fields, chosen)
    else:
        keys, columns = list(source), [_column(name, key, cells) for key, cells in source.items()]
    headers = list(map(cell_text, keys))
    grid = named_grid(name, headers, columns, fields, chosen)
    if len(set(map(len, columns))) > 1:
        other = next(position for position, column in enumerate(columns) if len(column) != len(columns[0]))
        raise InputError(
            f"{name}: column {quoted(headers[0])} has {len(columns[0]):,} values and column {quoted(headers[other])} "
            f"has {len(columns[other]):,}. Give each column one value for each row."
        )
    return grid


def _column(name: str, key: object, cells: Any) -> Cells:
    if type(cells) is list:
        return cells
    if isinstance(cells, np.ma.MaskedArray):
        return list(np.ma.masked_array(widened_array(cells.data), cells.mask).tolist())
    if hasattr(cells, "to_list") and str(getattr(cells, "dtype", "")).endswith("Int128"):
        return list(cells.to_list())  # Polars cannot hand these to NumPy
    if hasattr(cells, "__array__"):
        array = np.asarray(cells)
        if array.ndim == 1:
            if array.dtype.kind in "Mm":
                return [None if np.isnat(cell) else str(cell) for cell in array]
            return widened_array(array) if array.dtype.kind in "fiubO" else list(array.tolist())
    elif isinstance(cells, Collection) and not isinstance(cells, str | bytes | Mapping | set | frozenset):
        return list(cells)
    raise InputError(f"{name}: column {quoted(key)} must be a list with one value for each row.")


def _from_rows(name: str, rows: Sequence[Any], fields: Fields, chosen: Chosen) -> tuple[list[Any], list[Cells]]:
    if not rows:
        keys = [dict(chosen).get(field) or field for field in fields.layouts[0]]
        return keys, [[] for _ in keys]
    if all(isinstance(row, list | tuple) for row in rows):
        keys = list(rows[0])
        limits.check_shape(name, len(rows), len(keys))
        for number, row in enumerate(rows):
            if len(row) != len(keys):
                raise InputError(f"{name}, row {number}: has {len(row)} cells under {len(keys)} headers. Even them up.")
        return keys, [list(cells[1:]) for cells in zip_longest(*rows)]
    for number, row in enumerate(rows, 1):
        if type(row) is not dict and not isinstance(row, Mapping):
            raise InputError(f"{name}, row {number}: must give values by column name, not {quoted(cell_text(row))}.")
    keys = list(dict.fromkeys(chain.from_iterable(rows)))
    limits.check_shape(name, len(rows), len(keys))
    return keys, [[row.get(key) for row in rows] for key in keys]


def _from_nested(name: str, source: Mapping[Any, Any], fields: Fields, chosen: Chosen) -> tuple[list[Any], list[Cells]]:
    """Columns by row label, or rows by label. The labels become a column without a header."""
    first = next(iter(source.values()))
    outer_fits = len(source) <= limits.COLUMNS and match(tuple(map(cell_text, source)), fields, chosen).fits
    if not outer_fits and len(first) <= limits.COLUMNS and match(tuple(map(cell_text, first)), fields, chosen).fits:
        keys, columns = _from_rows(name, list(source.values()), fields, chosen)
        return ["", *keys], [list(source), *columns]
    labels = list(dict.fromkeys(chain.from_iterable(source.values())))
    limits.check_shape(name, len(labels), len(source))
    return ["", *source], [labels, *([column.get(label) for label in labels] for column in source.values())]
