"""The flags of every command that reads a table."""

from typing import Annotated, Any

import typer

from tierwise.errors import InputError

_PANEL = "Reading the table"

Sheet = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="The workbook's sheet, where several fit.", rich_help_panel=_PANEL),
]
Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help="Read a column under another header, as in quality=Score. Repeat for more.",
        rich_help_panel=_PANEL,
    ),
]
Decimal = Annotated[
    str | None,
    typer.Option(
        "--decimal",
        metavar="MARK",
        help="The decimal mark, point or comma, where the file leaves it open.",
        rich_help_panel=_PANEL,
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="The encoding of a text file, such as cp1250, if accents come out wrong.",
        rich_help_panel=_PANEL,
    ),
]


def reading_keywords(
    sheet: str | None, column: list[str] | None, decimal: str | None, encoding: str | None
) -> dict[str, Any]:
    """The flags as keywords of the public functions."""
    columns: dict[str, str] = {}
    for pair in column or ():
        name, equals, header = (part.strip() for part in pair.partition("="))
        if not (name and equals):
            raise InputError(f"--column takes NAME=HEADER, as in --column quality=Score, not {pair!r}.")
        if columns.setdefault(name, header) != header:
            raise InputError(f"--column gives {name!r} twice. Keep one.")
    return {"sheet": sheet, "columns": columns or None, "decimal": decimal, "encoding": encoding}
