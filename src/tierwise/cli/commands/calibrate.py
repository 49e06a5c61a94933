"""tierwise calibrate"""

from functools import partial
from typing import Annotated

import typer

import tierwise
from tierwise.api.found import answer_of
from tierwise.books.keywords import BooksReading
from tierwise.cli.common import solving
from tierwise.cli.flags import solving as flags
from tierwise.cli.flags.books import OutBooks
from tierwise.cli.present.estimates import ENDINGS, market_file
from tierwise.cli.present.outputs import Outputs
from tierwise.core.keywords import Pricing
from tierwise.tables.csv_out import csv_file

_SALES = "A table of each product's name, price and customers, a billing export, or - for standard input."
_MARKET = "What is known of the market, in TOML or JSON: at least its size."
_ELASTICITY = "The percentage of paying customers lost when all prices rise by 1%, such as 1.2."
_OUT = "Write the calibrated market to a .toml or .json file."
_OUT_CATALOG = "Write the products and their qualities to a .csv catalog."
_CATALOG = "Add these products, find the best prices, and show how they move with what is assumed."


def calibrate(
    sales: Annotated[str, typer.Argument(metavar="SALES", help=_SALES)],
    market: Annotated[str, flags.file("--market", _MARKET)],
    elasticity: Annotated[float | None, typer.Option("--elasticity", metavar="E", help=_ELASTICITY)] = None,
    out: Annotated[str | None, flags.file("--out", _OUT)] = None,
    out_catalog: Annotated[str | None, flags.file("--out-catalog", _OUT_CATALOG)] = None,
    out_books: OutBooks = None,
    catalog: Annotated[str | None, flags.file("--catalog", _CATALOG)] = None,
    json: flags.Json = False,
    *,
    rules: Pricing,
    reading: BooksReading,
) -> None:
    """Find the market that gives today's customers at today's prices, from your own books."""
    from tierwise.books.made import books_csv
    from tierwise.books.words import remarks

    paths = {"--out": out, "--out-catalog": out_catalog, "--out-books": out_books}
    outputs = Outputs((sales, market, catalog), paths, ENDINGS)
    with solving():
        found = tierwise.calibrate(sales, market, elasticity, catalog=catalog, **rules, **reading)
    figures = answer_of(found)
    advice = "Fill in its costs." if figures.profit() is None else ""
    outputs.write("--out", partial(market_file, found.market.to_dict(), remarks(figures)))
    outputs.write("--out-catalog", lambda _: csv_file(found.catalog), advice)
    outputs.write("--out-books", lambda _: books_csv(figures.books))
    outputs.show(found, json)
