"""Read .xlsx, .xls and .ods workbooks."""

import io
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tierwise.core.messages import Option, fault, phrase
from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.fields import Chosen, Fields, positions
from tierwise.tables.formats.workbooks.archive import Archive
from tierwise.tables.formats.workbooks.marks import Marks, Merge, fill_merged
from tierwise.tables.formats.workbooks.ods import ods_marks
from tierwise.tables.formats.workbooks.xls import xls_marks
from tierwise.tables.formats.workbooks.xlsx import Xlsx
from tierwise.tables.grid import Grid, grid_under
from tierwise.tables.header import Header, find_header
from tierwise.tables.problems import listed, quoted
from tierwise.tables.source import Upload, damaged, password_protected, still_reading

_HEAD, _HEAD_CELLS = 1000, 200_000
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
"""The part in which Excel keeps a workbook that has a password."""


class _Sheet(NamedTuple):
    name: str
    visible: bool
    header: Header
    marks: Marks


def read_workbook(file: Upload, sheet: str | int | None, fields: Fields, chosen: Chosen) -> Grid:
    with damaged(file.name, "workbook"):
        book, marks_of = _opened(file)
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
            marks = marks_of(name)
            still_reading(len(file.data))
            cells = book.get_sheet_by_name(name)
            still_reading(cells.height)
            limits.check_area(file.name, cells.height * cells.width)
            limits.check_shape(file.name, cells.height, cells.width)
            head = cells.to_python(nrows=min(_HEAD, _HEAD_CELLS // max(1, cells.width)))
        marks.apply(head, *cells.start or (0, 0))
        if header := find_header(head, fields, chosen):
            sheets.append(_Sheet(name, visible[name], header, marks))
            if header.match.fits or not held:  # parsing is slow and memory is dear, so keep only the likeliest
                held = {name: cells}
    name, _, header, marks = _choose(file.name, sheets, fields, names)
    with damaged(file.name, "workbook"):
        cells = held.get(name) or book.get_sheet_by_name(name)
        rows = cells.to_python()
        ranges = cells.merged_cell_ranges or ()
    still_reading(len(rows))
    merges = marks.merges or [Merge(range(start[0], end[0] + 1), range(start[1], end[1] + 1)) for start, end in ranges]
    top, left = cells.start or (0, 0)
    rows += [[""] * len(header.cells) for _ in range(top + len(rows), marks.last_row() + 1)]
    marks.apply(rows, top, left)
    first = top + header.at + 2
    source = f"{file.name}, sheet {quoted(name)}" if len(visible) > 1 else file.name
    grid = grid_under(source, header, first - 1, "any", fields, chosen)
    body = rows[header.at + 1 :]
    if filled := fill_merged(body, merges, first - 1, left):
        grid.notes.append(_merged_note(source, header.cells[filled[0].columns.start - left], filled))
    grid.columns = [[row[position] for row in body] for position in range(len(header.cells))]
    grid.rows, grid.currencies = np.arange(first, first + len(body)), marks.currencies(left)
    return grid


def _opened(file: Upload) -> tuple[CalamineWorkbook, Callable[[str], Marks]]:
    """The workbook, and the marks of a sheet by its name. Ask for those first: they check the sheet's size."""
    load = partial(CalamineWorkbook.from_filelike, io.BytesIO(file.data))
    if not file.data.startswith(b"PK"):
        if _ENCRYPTED + b"\0\0" in file.data:
            raise password_protected(file.name)
        return load(), partial(xls_marks, file.data)
    archive = Archive(file)
    if "content.xml" not in archive.parts:
        return load(), Xlsx(archive).marks
    marks = ods_marks(archive)  # Calamine loads all of these sheets at once
    book = load()
    return book, lambda name: marks[book.sheet_names.index(name)]


def _named(source: str, names: list[str], sheet: str | int) -> str:
    found = [] if isinstance(sheet, int) else positions(names, str(sheet))
    if len(found) == 1:
        return names[found[0]]
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    if str(sheet) in numbered:
        return numbered[str(sheet)]
    remedy = phrase("Set {} to one of {}.", Option("sheet"), listed(names))
    raise InputError(f"{source} has no sheet {quoted(sheet)}. " + remedy)


def _choose(source: str, sheets: list[_Sheet], fields: Fields, names: list[str]) -> _Sheet:
    if not sheets:
        raise InputError(f"{source} is empty: there is nothing on {listed(names) or 'any sheet'}. Save it again.")
    fitting = [sheet for sheet in sheets if sheet.header.match.fits] or (sheets if () in fields.layouts else [])
    fitting = [sheet for sheet in fitting if sheet.visible] or fitting
    if len(fitting) > 1:
        fit = listed(sheet.name for sheet in fitting)
        doubt, remedy = "several sheets could be {what}: {choices}.", "Choose one with {option}."
        raise fault("several-sheets", doubt, remedy, at=source, what=fields.what, choices=fit, option=Option("sheet"))
    # Where none fits, the nearest one makes the most useful error.
    return fitting[0] if fitting else max(sheets, key=lambda sheet: len(sheet.header.match.found))


def _merged_note(source: str, header: str, merges: list[Merge]) -> str:
    rows, columns = merges[0]
    over = f"rows {rows.start + 1} to {rows.stop}" if len(rows) > 1 else f"{len(columns)} columns of row {rows.stop}"
    if len(rows) > 1 and len(columns) > 1:
        over += f" and {len(columns)} columns"
    more = f", as are {len(merges) - 1:,} more" if len(merges) > 1 else ""
    return f"{source}, column {quoted(header)}: the cell merged over {over} is read in full for each of them{more}."
