"""Read a seller's books from a summary table of sales, or from an export with a row for each subscription."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tierwise.api.arguments import reading_of
from tierwise.books.books import Books, Made, Period, folded
from tierwise.books.keywords import BooksReading
from tierwise.books.reading.columns import read_any
from tierwise.books.reading.export import read_export
from tierwise.books.reading.recognition import is_export
from tierwise.books.reading.summary import read_summary
from tierwise.core.keywords import pick, refused
from tierwise.core.messages import Message, found_in, message_of
from tierwise.errors import InputError, suggestion
from tierwise.tables.options import ReadOptions
from tierwise.tables.problems import quoted
from tierwise.tables.read import Table
from tierwise.tables.source import held

_FREE = "Free"


def read_books(source: Any, keywords: Mapping[str, Any] | None = None, subscriptions: Any = None) -> Books:
    """Books from a table of either kind. Warnings are in `products.notes`.

    Args:
        source: A summary table, or an export.
        keywords: Those of `BooksReading` are used, and any others are ignored.
        subscriptions: An export to learn from, beside the books. The keywords about amounts and currencies then
            apply to it, and a sheet or a column that the user names applies to whichever table has it.
    """
    options, reading = pick(BooksReading, keywords or {}), reading_of(keywords or {})
    if subscriptions is None:
        return _completed(_books_in(read_any(source, reading), options), options)
    own = _one_of_two(source, reading, beside=False)
    books = _completed(_books_in(own, options if is_export(own) else pick(BooksReading, {})), options)
    table = _one_of_two(subscriptions, replace(reading, constants=None), beside=True)
    if not is_export(table):
        note = "has no row for each subscription, with its plan, amount and start date."
        raise table.error("no-export", note, "Give a billing export, or leave it out.")
    # Only the ratios of its prices are used, so cents make no difference.
    export = _books_in(table, {**options, "amount_in": "units"})
    notes = (*books.products.notes, *export.products.notes)
    return replace(books, products=replace(books.products, notes=notes), subscriptions=export.subscriptions)


def _one_of_two(source: Any, reading: ReadOptions, *, beside: bool) -> Table:
    """A table, with the sheet and the columns that the user named if it has them."""
    source = held(source)
    try:
        return read_any(source, reading, beside=beside)
    except InputError as error:
        is_mistyped = any(message.code == "unknown-field" for message in found_in(message_of(error), Message))
        if is_mistyped or (reading.sheet is None and reading.columns is None):
            raise
        return read_any(source, replace(reading, sheet=None, columns=None), beside=beside)


def _books_in(table: Table, options: Mapping[str, Any]) -> Books:
    if not len(table):
        raise InputError(f"{table.source} has no products. Add a row for each one, with its name, price and customers.")
    fields: dict[int, str] = {}
    for field, position in table.found.items():
        if fields.setdefault(position, field) != field:
            raise table.error(
                "one-column-twice",
                "the column {header} cannot be both '{first}' and '{second}'.",
                "Name a column for each.",
                header=table.listed([position]),
                first=fields[position],
                second=field,
            )
    return read_export(table, options) if is_export(table) else read_summary(table, options)


def _completed(books: Books, options: Mapping[str, Any]) -> Books:
    """With what the seller gave beside the table."""
    if options["free_users"] is not None:
        books = _with_free_plan(books, options["free_users"], options["cost"])
    if not options["costs"]:
        return books
    names = books.products.all_names()
    places, cost = {folded(name): at for at, name in enumerate(names)}, books.products.cost.copy()
    for name, value in options["costs"].items():
        if (at := places.get(folded(name))) is None:
            advice = suggestion(name, names)
            raise refused("costs", "names {plan}, which is no plan.", "{advice}", plan=quoted(name), advice=advice)
        if options["cost"] is None and not np.isnan(cost[at]) and cost[at] != value:
            raise refused("costs", "gives a cost for {plan}, and so does the table.", "Keep one.", plan=quoted(name))
        cost[at] = value
    return replace(books, products=replace(books.products, cost=cost))


def _with_free_plan(books: Books, users: float, cost: float | None) -> Books:
    products, today = books.products, books.today
    if len(books.periods) > 1:
        remedy = "Add a row for the free plan in each period."
        raise refused("free_users", "gives one number, but the table has several periods.", remedy)
    for at in range(len(products)):
        if books.list_price[at] == 0 or folded(products.name(at)) == folded(_FREE):
            name = quoted(products.name(at))
            raise refused("free_users", "adds a free plan, but the table has {plan}.", "Leave it out.", plan=name)
    first: dict[str, Any] = {
        "price": 0.0,
        "cost": np.nan if cost is None else cost,
        "required": False,
        "names": _FREE,
        "rows": 0,
    }
    first |= dict.fromkeys(("quality", "fixed_cost", "min_price", "max_price"), np.nan)
    columns: dict[str, Any] = {
        key: np.insert(column, 0, value)
        for key, value in first.items()
        if (column := getattr(products, key)) is not None
    }
    today = Period(
        today.label,
        np.insert(today.product + 1, 0, 0),
        np.insert(today.price, 0, 0),
        np.insert(today.customers, 0, users),
        np.insert(today.rows, 0, 0),
    )
    made = books.made or Made()
    return replace(
        books,
        products=replace(products, **columns),
        periods=(today,),
        list_price=np.insert(books.list_price, 0, 0),
        billing=((), *books.billing),
        made=replace(made, remarks=(*made.remarks, "The free plan's users were given beside the table.")),
    )
