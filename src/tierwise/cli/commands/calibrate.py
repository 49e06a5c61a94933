"""tierwise calibrate"""

from typing import Annotated

import typer

import tierwise
from tierwise.books.keywords import BooksReading
from tierwise.cli.common import print_json, solving
from tierwise.cli.flags import solving as flags
from tierwise.cli.flags.books import OutBooks, books_output
from tierwise.cli.present.estimates import check_files, market_output, table_output
from tierwise.cli.present.outputs import deliver
from tierwise.core.keywords import Pricing

Sales = Annotated[
    str,
    typer.Argument(
        metavar="SALES",
        help="A table of each product's name, price and customers, a billing export, or - for standard input.",
    ),
]
Known = Annotated[
    str,
    typer.Option("--market", metavar="FILE", help="What is known of the market, in TOML or JSON: at least its size."),
]
Elasticity = Annotated[
    float | None,
    typer.Option(
        "--elasticity",
        metavar="E",
        help="The percentage of paying customers lost when all prices rise by 1%, such as 1.2.",
    ),
]
Out = Annotated[
    str | None, typer.Option("--out", metavar="FILE", help="Write the calibrated market to a .toml or .json file.")
]
OutCatalog = Annotated[
    str | None,
    typer.Option("--out-catalog", metavar="FILE", help="Write the products and their qualities to a .csv catalog."),
]
Further = Annotated[
    str | None,
    typer.Option(
        "--catalog",
        metavar="FILE",
        help="Add these products, find the best prices, and show how they move with what is assumed.",
    ),
]


def calibrate(
    sales: Sales,
    market: Known,
    elasticity: Elasticity = None,
    out: Out = None,
    out_catalog: OutCatalog = None,
    out_books: OutBooks = None,
    catalog: Further = None,
    json: flags.Json = False,
    *,
    rules: Pricing,
    reading: BooksReading,
) -> None:
    """Find the market that gives today's customers at today's prices, from your own books."""
    from tierwise.books.api import figures_of, summaries_of
    from tierwise.books.words import remarks
    from tierwise.report import terminal

    inputs = (sales, market, catalog)
    check_files({"--out": out, "--out-catalog": out_catalog, "--out-books": out_books}, inputs)
    with solving():
        found = tierwise.calibrate(sales, market, elasticity, catalog=catalog, **rules, **reading)
    figures = figures_of(found)
    deliver(
        [
            market_output(out, found.market.to_dict(), remarks(figures), inputs),
            table_output(out_catalog, found.catalog, inputs, "Fill in its costs." if figures.profit() is None else ""),
            books_output(figures.books, out_books, inputs),
        ],
        lambda: print_json(found.to_dict()) if json else terminal.show(terminal.console(), *summaries_of(found)),
    )
