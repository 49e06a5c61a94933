"""The flag that saves the books, for every command that takes them."""

from typing import TYPE_CHECKING, Annotated

import typer

from tierwise.cli.present.estimates import table_output
from tierwise.cli.present.outputs import Output

if TYPE_CHECKING:
    from tierwise.books.books import Books

OutBooks = Annotated[
    str | None,
    typer.Option(
        "--out-books",
        metavar="FILE",
        help="Write the books to a .csv file, with a row for each plan and no customer's name.",
        rich_help_panel="Billing exports",
    ),
]


def books_output(books: "Books", path: str | None, inputs: tuple[object, ...]) -> Output:
    from tierwise.books.made import books_rows

    return table_output(path, books_rows(books), inputs)
