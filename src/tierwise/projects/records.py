"""What a project keeps of a billing export, beside the rows of the books. It names no customer.

The export itself is read once and dropped. Its plans' list prices stay, and so do its subscriptions, as the numbers
from which `books.history` learns the churn and the response to price.
"""

import base64
import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tierwise.books.books import Billed, Books, Made, State, Subscriptions, folded
from tierwise.books.made import books_rows
from tierwise.errors import InputError
from tierwise.projects.inputs import Billing, Packed, Plan, Records

_COLUMNS = ("plan", "state", "asked", "months", "start", "end", "customer")
_MOST_BYTES = 200_000_000
"""Unpacked. That is more subscriptions than a request's file can hold."""
_DAMAGED = "What the project keeps of the billing export is damaged. Upload the export again, or forget it."


def shown_price(average: float) -> float:
    """For the table on the page: to the cent, or to three digits if that says more."""
    return round(average, 2) if average >= 1 else float(f"{average:.3g}")


def sales_of(books: Books) -> list[dict[str, Any]]:
    return [row | {"price": shown_price(row["price"])} for row in books_rows(books)]


def records_of(books: Books, worded: Callable[[str], str]) -> Records:
    """`worded` gives a message as the plain text to keep."""
    made, today, export = books.made or Made(), books.today, books.subscriptions
    plans = [
        Plan(
            name=books.products.name(product),
            average_price=float(price),
            list_price=float(books.list_price[product]),
            billing=[Billing(**one._asdict()) for one in books.billing[product]],
        )
        for product, price in zip(today.product, today.price, strict=True)
    ]
    return Records(
        source=books.products.source,
        plans=plans,
        basis=books.basis,
        counted=made.counted,
        currency=made.currency,
        left_out={str(reason): int(count) for reason, count in made.left_out.items()},
        remarks=list(map(worded, made.remarks)),
        notes=list(map(worded, books.products.notes)),
        subscriptions=None if export is None else _packed(export),
    )


def with_exact_prices(sales: list[dict[str, Any]], records: Records) -> list[dict[str, Any]]:
    """The averages as the export gave them, wherever the user has left them as they were shown."""
    exact = {(folded(plan.name), shown_price(plan.average_price)): plan.average_price for plan in records.plans}

    def restored(row: dict[str, Any]) -> dict[str, Any]:
        key = folded(str(row.get("name"))), row.get("price")
        return row | {"price": exact[key]} if key in exact else row

    return list(map(restored, sales))


def with_records(books: Books, records: Records) -> Books:
    """A plan whose price the user has changed since is taken to be sold at that price alone."""
    plans = {folded(plan.name): plan for plan in records.plans}
    list_price, billing, matched = books.list_price.copy(), list(books.billing), False
    for product, price in zip(books.today.product, books.today.price, strict=True):
        plan = plans.get(folded(books.products.name(product)))
        if plan and plan.average_price == price:
            list_price[product], matched = plan.list_price, True
            billing[product] = tuple(Billed(**dict(one)) for one in plan.billing)
    products = replace(books.products, notes=(*books.products.notes, *records.notes))
    books = replace(books, products=products, subscriptions=subscriptions_of(records))
    if not matched:
        return books
    return replace(
        books,
        products=replace(products, source=records.source),
        list_price=list_price,
        billing=tuple(billing),
        basis=records.basis,
        made=Made(records.counted, records.currency, records.left_out, tuple(records.remarks)),
    )


def _packed(export: Subscriptions) -> Packed:
    columns = [getattr(export, name) for name in _COLUMNS]
    numbers = np.array([np.full(len(export.plan), np.nan) if one is None else one for one in columns], dtype="<f8")
    today = float(export.today) if np.isfinite(export.today) else None
    text = base64.b64encode(zlib.compress(numbers.tobytes(), 3)).decode()
    return Packed(plans=list(export.plans), today=today, numbers=text)


def subscriptions_of(records: Records) -> Subscriptions | None:
    """Raises InputError."""
    if (packed := records.subscriptions) is None:
        return None
    unpacker = zlib.decompressobj()
    try:
        data = unpacker.decompress(base64.b64decode(packed.numbers, validate=True), _MOST_BYTES)
        plan, state, asked, months, start, end, customer = np.frombuffer(data, "<f8").reshape(len(_COLUMNS), -1).copy()
    except (ValueError, zlib.error):
        raise InputError(_DAMAGED) from None
    if not (unpacker.eof and np.isin(plan, range(len(packed.plans))).all() and np.isin(state, list(State)).all()):
        raise InputError(_DAMAGED)
    return Subscriptions(
        source=records.source,
        plans=tuple(packed.plans),
        plan=plan.astype(np.intp),
        state=state.astype(np.intp),
        asked=asked,
        months=months,
        start=start,
        end=end,
        today=np.nan if packed.today is None else packed.today,
        customer=None if np.isnan(customer).any() else customer.astype(np.intp),
    )
