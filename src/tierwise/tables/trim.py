"""Leave out what surrounds a table's data: lower rows of the header, empty rows and columns, an index and footnotes."""

import re

import numpy as np

from tierwise.core.messages import Place
from tierwise.tables.cells import UNCALCULATED, as_list, empties, texts
from tierwise.tables.fields import Chosen, Fields, key, match
from tierwise.tables.grid import Grid
from tierwise.tables.header import check_header
from tierwise.tables.numbers.currencies import CURRENCY
from tierwise.tables.numbers.spelling import spelling
from tierwise.tables.problems import STACKED
from tierwise.tables.source import still_reading

_MOST_FOOTNOTES = 100
_UNNAMED = re.compile(r"|Unnamed: \d+|__index_level_\d+__|\.\.\.\d+")
_PROSE = r"[*†‡(\[`©¹²³]|#(?![A-Z/ 0]+[!?]?$)|[-=_]{3}|.*:|.*[.!]$(?<![A-Z0]!)|(?i:notes?|source|end)\b"
_MARKED = r"[*†‡©¹²³]\s*[^\W\d]|# |```|[-=_]{3}|.*:$|(?i:notes?|sources?|quelle|hinweis|fuente|fonte|bron|nota) ?:"
"""Only these make a footnote of a row that is as full as the data."""
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b"
_COMPARED = 50
"""How many rows show how full a row of data is."""
_COMPARED_WITH_HEADER = 30
"""Enough rows to show what the data below a header look like."""
_PANDAS_BLANK = re.compile(r"Unnamed: \d+|\.\.\.\d+|_duplicated_\d+")


def drop_margins(grid: Grid, fields: Fields) -> None:
    filled = np.zeros(len(grid), dtype=bool)
    for column in grid.columns:
        still_reading(len(grid))
        filled |= ~empties(column)
        if filled.all():
            break
    grid.keep(filled)
    numeric = [position for name, position in grid.found.items() if name not in fields.labels]
    if len(grid) and all(re.fullmatch(r":?-{2,}:?|", cell) for cell in grid.line(0)):
        grid.keep(np.arange(len(grid)) > 0)  # the line under the header of a pasted Markdown table
    if len(grid) > 1 and numeric and _is_units(grid, numeric):
        grid.skip([0], "a row of units")
    grid.skip(_footnotes(grid, numeric), "a footnote")


def _is_units(grid: Grid, numeric: list[int]) -> bool:
    line = grid.line(0)
    if any(spelling(cell) or cell.startswith("#") for cell in line):
        return False
    unit = rf"\(.*\)|\[.*\]|(?:in )?{CURRENCY}(?:\s?(?:/|per ).*)?|%|units?|points|pts"
    return any(re.fullmatch(unit, line[position], re.IGNORECASE) for position in numeric)


def _footnotes(grid: Grid, numeric: list[int]) -> list[int]:
    """The last rows, if they hold words and no data. A bare name may be an unfinished row, so it stays, as an error."""
    found: list[int] = []
    for index in range(len(grid) - 1, max(0, len(grid) - 1 - _MOST_FOOTNOTES), -1):
        line = grid.line(index)
        first = next(filter(None, line), "")
        numbers = sum(spelling(line[position]) is not None for position in numeric or range(len(line)))
        # "Rows exported:, 12" has a number, but too few for a row of data.
        if numbers > (len(numeric) > 1 and first.endswith(":")) or _is_like_data(grid, index, line):
            break
        found.append(index)
    found.reverse()
    for place, index in enumerate(found):
        cells = list(filter(None, grid.line(index)))
        apart = grid.row(index) - grid.row(index - 1) > 1
        # A product whose numbers read "tbd" fills its columns; a sentence spills over only at its commas.
        in_columns = len(cells) > 1 and all(len(cell.split()) == 1 for cell in cells[1:]) and ":" not in cells[0]
        # A few words are a sentence, unless the row is damaged: then they are a name that was cut short.
        wordy = len(cells[0].split()) > 2 and (len(cells) > 1 or grid.row(index) not in grid.problems)
        if not in_columns and (apart or wordy or re.match(_PROSE, cells[0][:200])) and UNCALCULATED not in cells:
            return found[place:]
    return []


def _is_like_data(grid: Grid, index: int, line: list[str]) -> bool:
    """Whether a row is as full as those above it, or starts with a date as they do."""
    if grid.row(index) in grid.problems or re.match(_MARKED, next(filter(None, line), "")[:200]):
        return False
    above = [grid.line(other) for other in range(min(index, _COMPARED))]
    if re.match(_DATE, line[0]) and re.match(_DATE, above[0][0]):
        return True
    # Rows with one cell may be headings or footnotes themselves.
    sizes = [size for row in above if (size := sum(map(bool, row))) > 1]
    return sum(map(bool, line)) >= min(sizes, default=1)


def name_columns(grid: Grid, fields: Fields, chosen: Chosen) -> None:
    """Drop the columns without a header that are empty or an index, and give the rest a header of their own."""
    headers = grid.headers
    unnamed = {i for i, header in enumerate(headers) if _UNNAMED.fullmatch(header) and i not in grid.found.values()}
    if not unnamed:
        return
    dropped, first = set(), True
    for position in range(len(headers)):
        if position in unnamed and empties(grid.columns[position]).all():
            dropped.add(position)
            continue
        if position in unnamed:
            leads = first or headers[position].startswith("__")
            lacking = [name for name in fields.labels[:1] if name not in grid.found and name not in dict(chosen)]
            if leads and _is_index(texts(grid.columns[position][:1000])):
                dropped.add(position)
                _keep_total_label(grid, position, fields)
            elif leads and lacking:
                grid.found[lacking[0]], headers[position] = position, lacking[0]
            else:
                headers[position] = f"column {position + 1}"
        first = False
    kept = [position for position in range(len(headers)) if position not in dropped]
    grid.dropped = tuple(sorted(dropped))
    grid.found = {name: kept.index(position) for name, position in grid.found.items()}
    grid.headers = [headers[position] for position in kept]
    grid.columns = [grid.columns[position] for position in kept]


def _keep_total_label(grid: Grid, index_column: int, fields: Fields) -> None:
    """pandas labels a total row in the index."""
    (last,) = texts(grid.columns[index_column][-1:])
    for name in fields.labels[:1]:
        if name in grid.found and not last.isdigit() and not grid.line(-1)[grid.found[name]]:
            grid.columns[grid.found[name]] = [*as_list(grid.columns[grid.found[name]])[:-1], last]


def _is_index(cells: list[str]) -> bool:
    """Whole numbers, each one once. The last cell may say "Total"."""
    numbers = cells[:-1] or cells
    are_whole = all(cell.isdigit() and cell == (cell.lstrip("0") or "0") for cell in numbers)
    return are_whole and len(set(numbers)) == len(numbers)


def join_subheaders(grid: Grid, fields: Fields, chosen: Chosen) -> None:
    """Move the rows that `fields.subheaders` names into the header, and only then look for the fields."""
    if fields.subheaders is None:
        return
    headers = ["" if _PANDAS_BLANK.fullmatch(header) else header for header in grid.headers]
    lines = {index: line for index in range(min(len(grid), _COMPARED_WITH_HEADER)) if any(line := grid.line(index))}
    below = fields.subheaders(headers, list(lines.values()))
    if below:
        grid.headers = _stacked(headers, below)
        grid.keep(np.arange(len(grid)) > list(lines)[len(below) - 1])
    found = match(tuple(grid.headers), fields, chosen)
    check_header(Place(grid.source), grid.headers, found, fields, chosen)
    grid.found = dict(found.found)


def _stacked(headers: list[str], below: list[list[str]]) -> list[str]:
    joined, spanning = [], ""
    for header, *cells in zip(headers, *below, strict=True):
        # A heading over several columns is written only above the first.
        spanning = header or spanning
        parts: dict[str, str] = {}
        for part in filter(None, [spanning if any(cells) else header, *cells]):
            parts.setdefault(key(part), part)
        joined.append(STACKED.join(parts.values()))
    return joined
