"""Read .xlsx, .xls and .ods workbooks."""

import io
from typing import Any, NamedTuple

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.fields import Chosen, Fields, positions
from tierwise.tables.formats import error_cells
from tierwise.tables.formats.archive import checked_archive
from tierwise.tables.grid import Grid, grid_under
from tierwise.tables.header import Header, find_header
from tierwise.tables.problems import listed, quoted
from tierwise.tables.source import Upload, damaged

_HEAD, _HEAD_CELLS = 1000, 200_000


class _Sheet(NamedTuple):
    name: str
    visible: bool
    header: Header


def read_workbook(file: Upload, sheet: str | int | None, fields: Fields, chosen: Chosen) -> Grid:
    zipped = file.data.startswith(b"PK")
    with damaged(file.name, "workbook"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(checked_archive(file) if zipped else file.data))
        visible = {
            meta.name: meta.visible == SheetVisibleEnum.Visible
            for meta in book.sheets_metadata
            if meta.typ == SheetTypeEnum.WorkSheet
        }
    names = list(visible) if sheet is None else [_named(file.name, list(visible), sheet)]
    sheets: list[_Sheet] = []
    held: dict[str, CalamineSheet] = {}
    for name in names:
        with damaged(file.name, "workbook"):
            cells = book.get_sheet_by_name(name)
            limits.check_area(file.name, cells.height * cells.width)
            limits.check_shape(file.name, cells.height, cells.width)
            head = cells.to_python(nrows=min(_HEAD, _HEAD_CELLS // max(1, cells.width)))
        if header := find_header(head, fields, chosen):
            sheets.append(_Sheet(name, visible[name], header))
            if header.match.fits or not held:  # parsing is slow and memory is dear, so keep only the likeliest
                held = {name: cells}
    name, _, header = _choose(file.name, sheets, fields, names)
    with damaged(file.name, "workbook"):
        cells = held.get(name) or book.get_sheet_by_name(name)
        rows = cells.to_python()
    top, left = cells.start or (0, 0)
    if not zipped:
        _mark_errors(file.data, name, rows, top, left)
    first = top + header.at + 2
    source = f"{file.name}, sheet {quoted(name)}" if len(visible) > 1 else file.name
    grid = grid_under(source, header, first - 1, "any", fields, chosen)
    body = rows[header.at + 1 :]
    grid.columns = [[row[position] for row in body] for position in range(len(header.cells))]
    grid.rows = np.arange(first, first + len(body))
    return grid


def _named(source: str, names: list[str], sheet: str | int) -> str:
    found = [] if isinstance(sheet, int) else positions(names, str(sheet))
    if len(found) == 1:
        return names[found[0]]
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    if str(sheet) in numbered:
        return numbered[str(sheet)]
    raise InputError(f"{source} has no sheet {quoted(sheet)}. Set --sheet to one of {listed(names)}.")


def _choose(source: str, sheets: list[_Sheet], fields: Fields, names: list[str]) -> _Sheet:
    if not sheets:
        raise InputError(f"{source} is empty: there is nothing on {listed(names) or 'any sheet'}. Save it again.")
    fitting = [sheet for sheet in sheets if sheet.header.match.fits] or (sheets if () in fields.layouts else [])
    fitting = [sheet for sheet in fitting if sheet.visible] or fitting
    if len(fitting) > 1:
        choices = listed(sheet.name for sheet in fitting)
        raise InputError(f"{source}: several sheets could be {fields.what}: {choices}. Choose one with --sheet.")
    # Where none fits, the nearest one makes the most useful error.
    return fitting[0] if fitting else max(sheets, key=lambda sheet: len(sheet.header.match.found))


def _mark_errors(data: bytes, name: str, rows: list[list[Any]], top: int, left: int) -> None:
    flagged = error_cells.in_xls(data)
    if flagged == data:
        return
    with damaged(name, "workbook"):
        copy = CalamineWorkbook.from_filelike(io.BytesIO(flagged)).get_sheet_by_name(name)
        marks = copy.to_python(skip_empty_area=False)
    for row, marked in zip(rows, marks[top:], strict=False):
        for position, mark in enumerate(marked[left : left + len(row)]):
            if mark is True and row[position] == "":
                row[position] = error_cells.XLS_ERROR
