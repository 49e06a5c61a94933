"""What a seller knows: the books, and the parts of the market that are given."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market

ELASTICITY_FACTOR = 1.6
"""The factor either way within which a seller's guess is taken to lie, four times in five. So are the next two."""
STRENGTH_FACTOR = 2.0
"""Of the network effect."""
HASSLE_FACTOR = 3.0


class State(IntEnum):
    ACTIVE = 0
    ENDED = 1
    TRIAL = 2
    PAUSED = 3
    NEVER_PAID = 4
    """A checkout that failed, a start in the future, or a trial that ended."""


@dataclass(frozen=True, eq=False)
class Subscriptions:
    """The rows of a billing export, as numbers that identify nobody. Days count from 1970, and may be NaN."""

    source: str
    plans: tuple[str, ...]
    plan: Ints
    """Each row's place in `plans`."""
    state: Ints
    asked: Floats
    """The price of a seat for one billing period. NaN in another currency, which has its own list prices."""
    months: Floats
    """The length of the billing period."""
    start: Floats
    end: Floats
    """Known only for the rows that have ended."""
    today: float
    """The last day that the export covers."""
    customer: Ints | None
    """The same number for the rows of one customer, and 0 where the cell is empty."""

    @property
    def begun(self) -> Flags:
        """The rows that are, or once were, more than a trial."""
        flags: Flags = (self.state != State.TRIAL) & (self.state != State.NEVER_PAID)
        return flags


def folded(name: str) -> str:
    """Two names are the same if they differ only in letter case, or in how their characters are encoded."""
    return unicodedata.normalize("NFKC", name).casefold()


class Period(NamedTuple):
    """One price list and its customers, by rising price."""

    label: str
    product: Ints
    """Each product's place in `Books.products`."""
    price: Floats
    customers: Floats
    rows: Ints
    market: float = 1.0
    """The size of the market in this period, over its size today."""
    month: float | None = None
    """When it was, in months from any fixed day. None where the labels do not say."""

    def only(self, kept: Any) -> "Period":
        return self._replace(
            product=self.product[kept], price=self.price[kept], customers=self.customers[kept], rows=self.rows[kept]
        )

    @property
    def selling(self) -> "Period":
        return self.only(self.customers > 0)


class Billed(NamedTuple):
    """Those of a plan's customers who share a billing period."""

    period: str
    """Such as "month", "year" or "6 months"."""
    list_price: float
    """For the whole of that period."""
    customers: float


@dataclass(frozen=True)
class Made:
    """How books were made from a table that does not state them."""

    counted: str = "customers"
    """Or "subscriptions", or "seats"."""
    currency: str | None = None
    left_out: Mapping[str, int] = field(default_factory=dict)
    """The number of rows, by the reason."""
    remarks: tuple[str, ...] = ()
    """A sentence for each way in which the table was read."""


@dataclass(frozen=True, eq=False)
class Books:
    products: Catalog
    """Every product of any period, with its latest figures. A quality or cost that was not given is NaN."""
    periods: tuple[Period, ...]
    """The last is today. A plan that is sold at several prices has their average."""
    list_price: Floats
    """What a new customer is asked for each product, on the basis."""
    billing: tuple[tuple[Billed, ...], ...]
    """For each product, the shortest period first. Empty for a free product, and where the table does not say."""
    basis: str | None = None
    """The period that prices and costs are for, if the table says."""
    growth_from: str | None = None
    """What shows each period's `market`: "market size", "free plan" or "trend". None if nothing does."""
    market_size: float | None = None
    """Today's, where the table has one for each period."""
    made: Made | None = None
    """None for a table that was taken as it stands."""
    subscriptions: Subscriptions | None = None
    """The export that the books were made from, or that was given beside them."""

    @property
    def today(self) -> Period:
        return self.periods[-1]

    @cached_property
    def sold(self) -> Ints:
        """The products that had customers at some time."""
        return np.unique(np.concatenate([period.selling.product for period in self.periods]))

    @cached_property
    def changed(self) -> tuple[Period, ...]:
        """The earlier periods with another price list than today's, without the products that never sold."""
        *earlier, today = (period.only(np.isin(period.product, self.sold)) for period in self.periods)
        return tuple(period for period in earlier if len(period.product) and _offers(period) != _offers(today))

    @cached_property
    def one_customer(self) -> float:
        """1 where customers are counted. Shares and thousands do not show it, so they count as 100,000 customers."""
        counts = np.concatenate([period.customers for period in self.periods])
        return 1.0 if (counts % 1 == 0).all() else min(float(self.today.customers.sum()) / 1e5, 1.0)


def _offers(period: Period) -> dict[int, float]:
    return dict(zip(period.product.tolist(), period.price.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Known:
    market: Market
    """Its valuation is complete, with stand-ins for whatever the seller left out."""
    gives_family: bool = False
    gives_level: bool = False
    gives_spread: bool = False
    """Which parts of the valuation are the seller's own guess."""
    elasticity: float | None = None
