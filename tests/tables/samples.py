"""One small catalog, and ways to save it."""

import io

import pytest

from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog
from tierwise.tables.options import ReadOptions
from tierwise.tables.source import Upload

HEADER = ["name", "quality", "cost", "price"]
PRODUCTS = [["Básico", 1.5, -20.25, 0.0], ["Größe", 2.0, 1200.5, 2499.99], ["Pro", 4.25, 3000.0, 1234567.0]]
ROWS = [HEADER, *PRODUCTS]


def text(rows=ROWS, delimiter=",", end="\n"):
    return "".join(delimiter.join(map(str, row)) + end for row in rows)


def read(content, name="c.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    return load_catalog(Upload(name, data), ReadOptions(**options))


def refusal(content, name="c.csv", **options):
    with pytest.raises(InputError) as caught:
        read(content, name, **options)
    return str(caught.value)


def products(catalog):
    columns = (catalog.names, catalog.quality, catalog.cost, catalog.price)
    return [list(row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def xlsx(sheets, hidden=()):
    """openpyxl stores text such as #REF! as an error, and =1+1 as a formula with no result."""
    import openpyxl

    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def xls(sheets):
    import xlwt

    book, data = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == "#REF!":
                    sheet.row(number).set_cell_error(column, cell)
                elif cell is not None:
                    sheet.write(number, column, cell)
    book.save(data)
    return data.getvalue()


def ods(sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book, data = OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            line = TableRow()
            for cell in row or [None]:
                if isinstance(cell, str):
                    made = TableCell(valuetype="string")
                    made.addElement(P(text=cell))
                else:
                    made = TableCell() if cell is None else TableCell(valuetype="float", value=cell)
                line.addElement(made)
            table.addElement(line)
        book.spreadsheet.addElement(table)
    book.write(data)
    return data.getvalue()


def edited(workbook, part, old, new):
    """A zipped workbook with one piece of its XML replaced."""
    import zipfile

    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as copy:
        assert old in source.read(part)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return data.getvalue()
