"""The books that were made from an export or a mixed table: in words, as data, and as a file. They name no customer."""

from typing import Any

import numpy as np

from tierwise.books.books import Billed, Books
from tierwise.report import text
from tierwise.report.parts import Grid, Summary
from tierwise.tables.csv_out import csv_file


def made_summary(books: Books) -> list[Summary]:
    """Empty for a table that was taken as it stands."""
    if (made := books.made) is None:
        return []
    today = books.today
    revenue = today.price * today.customers
    rows = [
        [
            text.safe(books.products.name(product)),
            text.count(customers),
            _price(books.list_price[product]),
            _price(price),
            text.money(earned, revenue.sum()),
            ", ".join(map(_billed, books.billing[product])),
        ]
        for product, price, customers, earned in zip(today.product, today.price, today.customers, revenue, strict=True)
    ]
    headers = ["Plan", made.counted.capitalize(), "List price", "Average price", "Revenue", "List prices"]
    total = ["Total", text.count(today.customers.sum()), "", "", text.money(revenue.sum()), ""]
    width = 6 if any(one.period != books.basis for billing in books.billing for one in billing) else 5
    grid = Grid(headers[:width], [row[:width] for row in rows], total[:width], left=(0, 5)[: width - 4], optional=(4,))
    facts = [("Read as", remark) for remark in made.remarks]
    if made.left_out:
        counts = text.listing([f"{count:,} {reason}" for reason, count in made.left_out.items()])
        facts.insert(0, ("Left out", f"Rows that do not count: {counts}."))
    unit = text.unit(made.currency, books.basis)
    headline = f"The books made from {books.products.source} show a revenue of {text.money(revenue.sum())}{unit}."
    return [Summary(headline, grid, facts)]


def _billed(billed: Billed) -> str:
    return f"{_price(billed.list_price)}/{billed.period} ({text.count(billed.customers)})"


def _price(amount: float) -> str:
    return f"{amount:,.2f}" if amount >= 0.1 or amount == 0 else f"{amount:.3g}"


def made_data(books: Books) -> dict[str, Any] | None:
    """None for a table that was taken as it stands."""
    if (made := books.made) is None:
        return None
    today = books.today
    plans = [
        {
            "name": books.products.name(product),
            "customers": float(customers),
            "list_price": float(books.list_price[product]),
            "average_price": float(price),
            "billing": [one._asdict() for one in books.billing[product]],
        }
        for product, price, customers in zip(today.product, today.price, today.customers, strict=True)
    ]
    return {
        "plans": plans,
        "revenue": float(today.price @ today.customers),
        "counted": made.counted,
        "currency": made.currency,
        "period": books.basis,
        "left_out": dict(made.left_out),
        "remarks": list(map(str, made.remarks)),
    }


def books_rows(books: Books) -> list[dict[str, Any]]:
    """A plain summary table that gives the same prices, customers and costs when it is read."""
    products = books.products
    columns = {key: getattr(products, key) for key in ("cost", "quality", "fixed_cost", "min_price", "max_price")}
    given = {key: column for key, column in columns.items() if column is not None and not np.isnan(column).all()}
    rows = []
    for period in books.periods:
        for product, price, customers in zip(period.product, period.price, period.customers, strict=True):
            row: dict[str, Any] = {"period": period.label} if len(books.periods) > 1 else {}
            row |= {"name": products.name(product), "price": float(price), "customers": float(customers)}
            row |= {key: None if np.isnan(column[product]) else float(column[product]) for key, column in given.items()}
            if products.required is not None:
                row["required"] = bool(products.required[product])
            if books.market_size is not None:
                row["market_size"] = round(books.market_size * period.market, 6)
            rows.append(row)
    return rows


def books_csv(books: Books) -> bytes:
    return csv_file(books_rows(books))
