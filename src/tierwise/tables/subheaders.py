"""Join a header that takes several rows into one."""

import re

import numpy as np

from tierwise.tables.fields import STACKED, Chosen, Fields, key, match
from tierwise.tables.grid import Grid
from tierwise.tables.header import check_header

_SAMPLE = 30
"""Enough rows to show what the data below a header look like."""
_PANDAS_BLANK = re.compile(r"Unnamed: \d+|\.\.\.\d+|_duplicated_\d+")


def join_subheaders(grid: Grid, fields: Fields, chosen: Chosen) -> None:
    """Move the rows that `fields.subheaders` names into the header, and only then look for the fields."""
    if fields.subheaders is None:
        return
    headers = ["" if _PANDAS_BLANK.fullmatch(header) else header for header in grid.headers]
    lines = {index: line for index in range(min(len(grid), _SAMPLE)) if any(line := grid.line(index))}
    below = fields.subheaders(headers, list(lines.values()))
    if below:
        grid.headers = _joined(headers, below)
        grid.keep(np.arange(len(grid)) > list(lines)[len(below) - 1])
    found = match(tuple(grid.headers), fields, chosen)
    check_header(grid.source, grid.headers, found, fields, chosen)
    grid.found = dict(found.found)


def _joined(headers: list[str], below: list[list[str]]) -> list[str]:
    joined, spanning = [], ""
    for header, *cells in zip(headers, *below, strict=True):
        # A heading over several columns is written only above the first.
        spanning = header or spanning
        parts: dict[str, str] = {}
        for part in filter(None, [spanning if any(cells) else header, *cells]):
            parts.setdefault(key(part), part)
        joined.append(STACKED.join(parts.values()))
    return joined
