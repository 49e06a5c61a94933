"""What a calibration found, as its reports and its JSON show it."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tierwise.books.books import Books
from tierwise.books.calibration.findings import Findings
from tierwise.books.calibration.ranges import Ranges
from tierwise.books.made import made_data
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, is_plain
from tierwise.results.answer import SCHEMA


@dataclass(frozen=True)
class Product:
    """One of today's."""

    name: str
    price: float
    cost: float | None
    customers: float
    modelled: float
    quality: float
    given_quality: float | None
    quality_source: str


@dataclass(frozen=True)
class EarlierSale:
    period: str
    name: str
    price: float
    customers: float
    modelled: float


@dataclass(frozen=True)
class Figures:
    findings: Findings
    catalog: Catalog
    """It begins with today's products."""
    notes: list[str]
    ranges: Ranges | None = None

    @property
    def books(self) -> Books:
        return self.findings.books

    @property
    def market(self) -> Market:
        return self.findings.found.market

    @cached_property
    def products(self) -> list[Product]:
        found, today = self.findings.found, self.books.today
        return [
            Product(
                name=self.catalog.name(at),
                price=float(today.price[at]),
                cost=_number(self.catalog.cost[at]),
                customers=float(today.customers[at]),
                modelled=float(found.modelled[at]),
                quality=float(found.quality[product]),
                given_quality=_number(self.books.products.quality[product]),
                quality_source=self.findings.quality_source(product),
            )
            for at, product in enumerate(today.product.tolist())
        ]

    @property
    def earlier(self) -> list[EarlierSale]:
        return [
            EarlierSale(period.label, self.books.products.name(product), *map(float, figures))
            for period, modelled in zip(self.books.periods, self.findings.earlier, strict=False)
            for product, *figures in zip(period.product, period.price, period.customers, modelled, strict=True)
        ]

    @property
    def candidates(self) -> list[str]:
        """The catalog's products that are not on sale today."""
        return self.catalog.all_names()[len(self.products) :]

    @cached_property
    def qualities(self) -> dict[str, float]:
        """Of the catalog's products, and then of those that sold only in earlier periods."""
        qualities = dict(zip(self.catalog.all_names(), self.catalog.quality.tolist(), strict=True))
        for product in np.setdiff1d(self.books.sold, self.books.today.product):
            qualities.setdefault(self.books.products.name(product), float(self.findings.found.quality[product]))
        return qualities

    @property
    def revenue(self) -> float:
        return float(self.findings.found.modelled @ self.books.today.price)

    def profit(self, *, in_books: bool = False) -> float | None:
        """Today's, from the model's customers or from the real ones. None where a cost is missing."""
        today, lineup = self.books.today, self.catalog.take(np.arange(len(self.products)))
        customers = today.customers if in_books else self.findings.found.modelled
        return _number(customers @ (today.price - lineup.cost) - lineup.fixed_costs(self.market.fixed_cost).sum())

    @property
    def assumed(self) -> list[str]:
        return [one.name for one in self.findings.figures if one.source == "assumed"]

    def to_dict(self) -> dict[str, Any]:
        return {
            "schema": SCHEMA,
            "market": self.market.to_dict() if is_plain(self.market) else None,
            "qualities": dict(self.qualities),
            "elasticity": self.findings.found.elasticity,
            "response_from": self.findings.response_from,
            "figures": [one._asdict() for one in self.findings.figures],
            "assumed": self.assumed,
            "products": list(map(asdict, self.products)),
            "rivals": [one._asdict() for one in self.findings.rivals],
            "revenue": self.revenue,
            "profit": self.profit(),
            "profit_in_books": self.profit(in_books=True),
            "earlier": list(map(asdict, self.earlier)),
            "candidates": [{"name": name, "quality": self.qualities[name]} for name in self.candidates],
            "books": made_data(self.books),
            "notes": list(self.notes),
            "result": self.ranges and self.ranges.answer.to_dict(),
            "ranges": self.ranges and self.ranges.to_dict(),
        }


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
