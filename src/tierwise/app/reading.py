"""The work behind `/api/read`: a file becomes rows that the page can show, keep and send back."""

from typing import Any

from tierwise.advice.experiment import read as price_test
from tierwise.app.inputs import read_table as read_plain_table
from tierwise.app.problems import for_the_page
from tierwise.app.requests import FileRequest, ReadRequest
from tierwise.books.books import Books
from tierwise.books.made import made_summary
from tierwise.books.reading.columns import read_any
from tierwise.books.reading.read import read_books
from tierwise.books.reading.recognition import is_export, names_customers
from tierwise.errors import InputError
from tierwise.packaging import features
from tierwise.projects.inputs import File, Study
from tierwise.projects.job import about
from tierwise.projects.pricing import as_stated
from tierwise.projects.read import refuse_project
from tierwise.projects.records import records_of, sales_of
from tierwise.report import page
from tierwise.surveys.api import summaries
from tierwise.tables.cells import json_cell
from tierwise.tables.options import ReadOptions
from tierwise.tables.read import Fields, read_table

_MOST_ROWS = 1000
"""Of a price test or of features: fifty groups of twenty plans."""
_NO_NONE = "The study had no “none”, so give the “Share that buys such a product today” below."


def read(request: ReadRequest) -> dict[str, Any]:
    with about("file"):
        files = [request.books, request.products, request.test, request.features, request.study]
        if sum(file is not None for file in files) != 1:
            raise InputError("Send one of 'books', 'products', 'test', 'features' and 'study'.")
        if request.books:
            return _books(request.books, dict(request.options.items()))
        if request.products:
            return _products(request.products)
        if request.test:
            return _rows(request.test, price_test.FIELDS)
        if request.features:
            return _rows(request.features, features.FIELDS)
        assert request.study
        return _study(request.study)


def _products(file: File) -> dict[str, Any]:
    """As `/api/table`, which would take the customers of an export for products, and so put them in the project."""
    try:
        is_private = names_customers(read_any(file.upload(), ReadOptions(**file.reading())))
    except InputError:  # the reader below says what is wrong
        is_private = False
    if is_private:
        raise InputError(
            f"{file.name} seems to have a row for each customer. Give a billing export under “Today's plans and "
            "customers” on the first screen. If these are products, remove the column of customers or addresses."
        )
    return read_plain_table(FileRequest(file=file))


def _books(file: File, options: dict[str, Any]) -> dict[str, Any]:
    """A table that states the books may be unfinished, and is taken as it stands. An export never is."""
    upload, keywords = refuse_project(file.upload()), file.reading() | options
    try:
        if (books := read_books(upload, keywords)).made is not None:
            return _made(books)
    except InputError:
        if is_export(read_any(upload, ReadOptions(**file.reading()))):
            raise
    return read_plain_table(FileRequest(file=file))


def _made(books: Books) -> dict[str, Any]:
    records = records_of(books, for_the_page)
    fragment = page.fragment([page.Section("", made_summary(books))])
    return {"rows": sales_of(books), "notes": records.notes, "records": records.model_dump(), "fragment": fragment}


def _rows(file: File, fields: Fields) -> dict[str, Any]:
    """Only the columns that Tierwise uses, so that nothing else of the file is kept."""
    table = read_table(refuse_project(file.upload()), fields, ReadOptions(**file.reading()))
    if not 0 < len(table) <= _MOST_ROWS:
        raise InputError(f"{table.source} has {len(table):,} rows, and should have from 1 to {_MOST_ROWS:,}.")
    columns: dict[str, list[Any]] = {}
    for key in filter(table.__contains__, fields.synonyms):
        if key == "every_tier":
            columns[key] = table.flags(key).tolist()
        else:
            columns[key] = table.strings(key) if key in fields.labels else table.numbers(key, empty=True).tolist()
    table.check()
    rows = [dict(zip(columns, map(json_cell, row), strict=True)) for row in zip(*columns.values(), strict=True)]
    return {"rows": rows, "notes": list(map(for_the_page, table.notes))}


def _study(study: Study) -> dict[str, Any]:
    """Its features, which have no costs yet."""
    found = as_stated(study)
    rows = [{key: cell for key, cell in one._asdict().items() if cell is not None} for one in found.features]
    if found.level is not None:
        return {"rows": rows, "notes": [_NO_NONE], "fragment": ""}
    return {
        "rows": rows,
        "notes": list(map(for_the_page, found.findings.warnings)),
        "fragment": page.fragment([page.Section("", summaries(found))]),
    }
