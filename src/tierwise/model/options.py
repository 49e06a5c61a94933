"""What to solve for."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.keywords import Rules, Solving, declared
from tierwise.core.messages import Aside, Key, Message, Option, as_share, label, phrase
from tierwise.errors import InfeasibleError, InputError
from tierwise.model.catalog import Catalog
from tierwise.model.ladder import Ladder

RULES = tuple(declared(Rules))


def conflict(template: str, remedy: str = "", **values: Any) -> InfeasibleError:
    """For rules that no lineup meets. The templates may name any rule or bound, as in {max_products}."""
    named: dict[str, Any] = {rule: Option(rule, typed=rule) for rule in RULES}
    named |= {column: Key(column) for column in ("min_price", "max_price")}
    used = {name: reference for name, reference in named.items() if f"{{{name}}}" in template + remedy}
    return InfeasibleError(Message("rules-conflict", "The rules conflict: " + template, remedy, **used, **values))


def of_the_market(share: float) -> Aside:
    """A network in a conflict's message: as `min_network` is typed, which a page leaves out, and in percent."""
    return Aside("{0:g} ({0:.1%} of the market)", share, otherwise=f"{share:.1%} of the market")


@dataclass(frozen=True)
class Options:
    """The keywords of `tierwise.solve` that reach the solvers, checked as `keywords` declares. Raises InputError."""

    prices: str | None = None
    method: str = "exact"
    max_products: int | None = None
    min_network: float | None = None
    price_step: float | None = None
    price_ending: float | None = None
    time_limit: float | None = None
    max_change: float | None = None

    def __post_init__(self) -> None:
        for name, (_, keyword) in declared(Solving).items():
            object.__setattr__(self, name, keyword.checked(name, getattr(self, name)))

    def settled(self, catalog: Catalog) -> "Options":
        """These options with their defaults filled in for a catalog."""
        options = self
        if options.prices is None:
            priced = catalog.price is not None and bool((catalog.price == catalog.price).any())
            options = replace(options, prices="given" if priced else "optimize")
        if options.price_ending is not None and options.price_step is None:
            # An ending of 0.99 repeats every 1, and one of 9 or 9.99 every 10.
            whole = int(options.price_ending)
            options = replace(options, price_step=10.0 ** len(str(whole)) if whole else 1.0)
        if options.prices == "given" and (options.price_step is not None or options.max_change is not None):
            ladder = phrase("{} and {} shape", label("price_step"), label("price_ending"))
            rules, them = (ladder, "them") if options.price_step else (label("max_change") + " limits", "it")
            fault = "{rules} optimized prices, but the catalog's own prices are in use."
            optimize = Option("prices", "optimize") + Aside(' (in Python, prices="optimize")')
            remedy = "Add {optimize}, or leave {them} out."
            raise InputError(Message("prices-are-given", fault, remedy, rules=rules, optimize=optimize, them=them))
        return options

    def bounded(self, catalog: Catalog) -> Catalog:
        """The catalog with its price bounds narrowed by `max_change`, for settled options.

        A part of a priced catalog passes even if none of its own products has a price. Raises InputError for a catalog
        with no prices, and InfeasibleError where the rule conflicts with a product's bounds.
        """
        if self.max_change is None:
            return catalog
        if catalog.price is None:
            fault = "{rule} keeps prices near the catalog's, but {source} has none."
            remedy = "Add a column 'price' with today's prices, or leave the rule out."
            raise InputError(Message("no-prices", fault, remedy, rule=label("max_change"), source=catalog.source))
        price, missing = catalog.price, np.full(len(catalog), np.nan)
        floor, cap = (missing if column is None else column for column in (catalog.min_price, catalog.max_price))
        low, high = _within(price, self.max_change)
        # Without a min_price of its own, a product is never sold below 0, however large the change.
        low = np.fmax(np.where(np.isnan(floor) & (price >= 0), np.maximum(low, 0.0), low), floor)
        high = np.fmin(high, cap)
        for product in np.flatnonzero(low > high)[:1]:
            raise self._outside_its_bounds(catalog, int(product), floor[product], cap[product])
        # Equal bounds pin a price even off the ladder. Only the seller may ask for that, so others are moved apart.
        by_chance = (low == high) & (floor != cap) & ~self.ladder.allows(low)
        return replace(catalog, min_price=low, max_price=np.where(by_chance, np.nextafter(high, np.inf), high))

    def _outside_its_bounds(self, catalog: Catalog, product: int, floor: float, cap: float) -> InfeasibleError:
        assert catalog.price is not None
        price = catalog.price[product]
        column, bound = ("min_price", floor) if floor > price else ("max_price", cap)
        enough = np.ceil(abs(bound / price - 1) * 1e4 - 1e-9) / 1e4 if price else None
        move = "Raise {max_change} to {enough:g}, move" if enough and bound >= 0 else "Move"
        return conflict(
            "{max_change} is {change:g}, but {product} has a price of {price:.12g} and a {column} of {bound:.12g}.",
            move + " its {column}, or empty its price to free it from {max_change}.",
            product=f"{catalog.name(product)} ({catalog.source}, row {catalog.row(product)})",
            change=as_share(self.max_change or 0.0),
            price=price,
            column=Key(column),
            bound=bound,
            enough=as_share(enough or 0.0),
        )

    @property
    def ladder(self) -> Ladder:
        return Ladder(self.price_step, self.price_ending)

    @property
    def free_prices(self) -> bool:
        """Prices are neither given nor on a ladder."""
        return self.prices != "given" and not self.price_step


def _within(price: Floats, share: float) -> tuple[Floats, Floats]:
    """The ends of the range around each price, to 13 digits: 20% above 9.99 must be the 11.988 that people type."""
    with np.errstate(all="ignore"):
        reach = np.abs(price) * share
        ends = np.array([price - reach, price + reach])
        scale = 10.0 ** (12 - np.floor(np.log10(np.abs(price) + reach)))
        typed = np.round(ends * scale) / scale
    low, high = np.where(np.isfinite(typed) & (reach > 0), typed, ends)
    return np.minimum(low, price), np.maximum(high, price)
