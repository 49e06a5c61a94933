"""Tell what a source is from its type or its first bytes, never from its name, and pass it to its reader.

The readers are imported when they are needed, because their libraries are slow to load.
"""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tierwise.core.keywords import refused
from tierwise.core.messages import Option, fault, label
from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.cells import empties, is_number, widened
from tierwise.tables.fields import Chosen, Fields, not_needing
from tierwise.tables.formats.decoding import to_utf8, unfenced
from tierwise.tables.formats.delimited import read_delimited
from tierwise.tables.formats.json_text import looks_like_json, parse_json
from tierwise.tables.formats.structured import read_json, read_structured
from tierwise.tables.grid import Grid
from tierwise.tables.numbers.decimals import parse_mark
from tierwise.tables.options import ReadOptions
from tierwise.tables.problems import quoted
from tierwise.tables.source import Upload, fetch, is_file
from tierwise.tables.totals import drop_totals
from tierwise.tables.trim import drop_margins, join_subheaders, name_columns

_WORKBOOKS = (b"PK\3\4", b"PK\5\6", b"\xd0\xcf\x11\xe0")
_FOREIGN = (
    (rb"%PDF", "a PDF"),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "compressed"),
    (rb"(?i)(?:\xef\xbb\xbf)?\s{0,99}<(?:\?xml|!doctype|html|table|meta)", "a web page or XML"),
)


def read_grid(source: Any, fields: Fields, options: ReadOptions) -> Grid:
    """The table's data, without what surrounds it."""
    chosen = fields.chosen(options)
    if options.constants:
        fields = not_needing(fields, tuple(options.constants))
    if isinstance(source, dict | list | tuple | Mapping):
        grid = read_structured(fields.what, source, fields, chosen)
    elif is_file(source):
        grid = _read_file(fetch(source, limits.FILE_BYTES), fields, chosen, options)
    elif isinstance(source, np.ndarray) and source.dtype.names:
        grid = read_structured(fields.what, {name: source[name] for name in source.dtype.names}, fields, chosen)
    else:
        from tierwise.tables.formats.frames import read_frame

        grid = read_frame(fields.what, source, fields, chosen)
    is_sheet = grid.rows is not None  # only text and workbooks number their rows, and have margins
    join_subheaders(grid, fields, chosen)
    if is_sheet:
        drop_margins(grid, fields)
    elif isinstance(source, list) and len(source) == len(grid) and not all(source):
        grid.keep(np.array(list(map(bool, source))))  # a row with no cells, as the app has until one is typed
    name_columns(grid, fields, chosen)
    drop_totals(grid, fields)
    if chosen:
        grid.chosen = tuple(name for name, _ in chosen)
    if options.constants:
        _add_constants(grid, options.constants)
    return grid


def _read_file(file: Upload, fields: Fields, chosen: Chosen, options: ReadOptions) -> Grid:
    if file.data.startswith(b"PAR1"):
        from tierwise.tables.formats.frames import read_parquet

        return read_parquet(file, fields, chosen)
    if file.data.startswith(_WORKBOOKS):
        from tierwise.tables.formats.workbooks.read import read_workbook

        return read_workbook(file, options.sheet, fields, chosen)
    for pattern, kind in _FOREIGN:
        if re.match(pattern, file.data):
            raise InputError(f"{file.name} is {kind}, which cannot be read. Save the table as CSV or .xlsx.")
    text, notes = to_utf8(file, options.encoding, private=fields.private)
    text = unfenced(text)
    if looks_like_json(text):
        grid = read_json(file.name, parse_json(file.name, text), fields, chosen)
    else:
        grid = read_delimited(file.name, text, fields, chosen, parse_mark(options.decimal))
    grid.notes[:0] = notes
    return grid


def _add_constants(grid: Grid, constants: Mapping[str, float]) -> None:
    """An empty column of the same field is filled. One that holds anything is an error: neither may win silently."""
    for name, value in constants.items():
        if not (is_number(value) and abs(value) < math.inf):
            raise refused(name, "must be a finite number, not {given}.", given=quoted(value))
        position = grid.found.setdefault(name, len(grid.headers))
        column = np.full(len(grid), widened(value))
        if position == len(grid.headers):
            grid.headers.append(name)
            grid.columns.append(column)
        elif empties(grid.columns[position]).all():
            grid.columns[position] = column
        else:
            raise fault(
                "column-and-constant",
                "{source} has the column {header}, and {option} gives one value for all rows too.",
                "Leave that out, or ignore the column with {ignore}",
                source=grid.source,
                header=quoted(grid.headers[position]),
                option=label(name),
                ignore=Option("column", f"{name}="),
            )
        grid.constants += (name,)
