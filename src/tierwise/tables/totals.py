"""Tell a total row from a product that happens to be called Total."""

import re
from math import isclose

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.tables.cells import Cells, as_list, cell_text, is_text, texts
from tierwise.tables.fields import Fields
from tierwise.tables.grid import Grid
from tierwise.tables.numbers.column import NumberColumn
from tierwise.tables.numbers.spelling import COMMA, POINT, spelling
from tierwise.tables.problems import quoted

_WORD = (
    r"(?:grand |sub[- ]?|sous-)?tota(?:l[sei]?|al|lt|ux)(?: g[eé]n[eé]ral)?|(?:gesamt|zwischen|end)?summe|sum|suma|"
    r"summa|gesamt(?:ergebnis)?|ergebnis|razem|celkem|toplam|yhteensä|итого|всего|合計|合计|总计|합계|average|avg|mean"
)
_ONLY = re.compile(rf"\W*(?:{_WORD})\W*(?:\((?!row \d).*\))?")
_AMONG = re.compile(rf"\b(?:{_WORD})\b")
_MOST = 1000
_TAIL = 5
_ROUNDING = 0.005

_Readings = list[tuple[Floats, Floats]]


def drop_totals(grid: Grid, fields: Fields) -> None:
    """Skip the rows that sum or average others."""
    label = next((grid.found[name] for name in fields.labels if name in grid.found), None)
    suspects = _suspects(grid, label) if len(grid) > 1 else {}
    if not suspects:
        return
    needed = next((layout for layout in fields.layouts if all(name in grid.found for name in layout)), ())
    columns = _running_sums(grid, list(suspects))
    totals: list[int] = []
    for index, name in suspects.items():
        line = grid.line(index)
        only = _ONLY.fullmatch(name.lower()) is not None
        lacking = any(line[grid.found[field]] in ("", "-", "–", name) for field in needed)
        lacking |= not needed and not _holds_categories(grid.columns[label or 0])
        if (only and lacking) or _adds_up(columns, index, totals, name, only=only):
            totals.append(index)
        elif only and grid.rows is not None:
            doubt = f"{quoted(name)} is kept, since it does not add up the rows above. Delete it if it is a total"
            grid.doubts[grid.row(index)] = doubt
    grid.skip(totals, "a total")


def _holds_categories(labels: Cells) -> bool:
    """Whether the column of labels repeats a few words, among which "Average" is just one more."""
    words = [text for text in texts(labels[:_MOST]) if text[:1].isalpha()]
    return len(words) > _TAIL and 2 * len(set(words)) <= len(words)


def _suspects(grid: Grid, label: int | None) -> dict[int, str]:
    """The rows labelled like a total, and a last row with no label. Only sheets are searched for subtotals."""
    names, last = grid.columns[label or 0], len(grid) - 1
    suspects = {}
    for index in [last] if grid.rows is None else _likely_rows(names):
        cell = names[index]
        name = cell_text(cell) if isinstance(cell, str) else ""
        name = name or (cell_text(grid.columns[0][index]) if label else "")
        if name and _AMONG.search(name[:100].lower()):
            suspects[index] = name[:100]
        elif label is not None and index == last > 1 and not cell_text(cell) and cell_text(names[index - 1]):
            suspects[index] = ""
    return suspects


def _likely_rows(names: Cells) -> list[int]:
    """Plain searches are many times faster than the pattern."""
    found = set(range(max(0, len(names) - _TAIL), len(names)))
    joined = "\0".join(as_list(names) if is_text(names) else texts(names)).lower()
    for stem in ("tota", "summ", "ergebnis", "итого"):
        row = start = 0
        while (at := joined.find(stem, start)) >= 0 and len(found) < _MOST:
            row += joined.count("\0", start, at)
            found.add(min(row, len(names) - 1))
            start = at + 1
    return sorted(found)


def _running_sums(grid: Grid, rows: list[int]) -> list[_Readings]:
    """The values and running sums of each column with numbers in `rows`, under both marks: none is chosen yet."""
    columns = []
    for cells in grid.columns:
        if any(spelling(cell_text(cells[index])) for index in rows):
            column = NumberColumn(cells)
            values = [np.nan_to_num(column.values(mark), posinf=0.0, neginf=0.0) for mark in (POINT, COMMA)]
            with np.errstate(all="ignore"):
                columns.append([(numbers, np.append(0.0, np.cumsum(numbers))) for numbers in values])
    return columns


def _adds_up(columns: list[_Readings], index: int, totals: list[int], name: str, *, only: bool) -> bool:
    """Whether the row's numbers sum up the rows above it, or those since the last total.

    The less its label says, the more the numbers must. "Total" needs half of them to be sums, or all of them to be
    sums or means. "Total Security" and a row with no name need all of them to be sums.
    """
    start = totals[-1] + 1 if totals else 0
    tolerance = _ROUNDING if name else 1e-9
    tried = sums = sums_or_means = 0
    for readings in columns:
        runs = [
            (float(values[index]), float(running[index]) - less, count)
            for values, running in readings
            if values[index]
            for less, count in (
                (float(running[start]), index - start),
                (sum(values[totals].tolist()), index - len(totals)),
            )
            if count
        ]
        is_sum = any(count > 1 and isclose(own, total, rel_tol=tolerance) for own, total, count in runs)
        tried += bool(runs)
        sums += is_sum
        sums_or_means += is_sum or any(isclose(own, total / count, rel_tol=tolerance) for own, total, count in runs)
    if only:
        return tried > 0 and (2 * sums >= tried or sums_or_means == tried)
    return sums == tried > (0 if name else 1)
