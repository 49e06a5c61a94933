"""A catalog, a market and the business rules, reduced to the arrays that every solver reads."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Key, Message, as_share
from tierwise.demand.vertical.demand import Demand, demand_of
from tierwise.errors import InfeasibleError, InputError
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market
from tierwise.model.options import Options, conflict, of_the_market
from tierwise.model.outcome import Outcome, outcome
from tierwise.model.rules import NETWORK_SLACK, NO_PRODUCTS, LineupRules
from tierwise.model.solution import Solution

SIZE_SLACK = 1e-12
"""A network this far short of `min_network`, relative to it, misses by rounding alone."""
_HEAVY_TAIL = 0.5
"""A distribution's grid runs on until revenue is negligible. If this part of the peak is left, it never is."""


class Problem(LineupRules):
    """Solvers choose a path: the products that sell, by rising quality. Values are per customer of the market.

    Required products are on sale in any case, so on a path they are free and take no slot; `complete` adds the rest of
    them to it. Raises InfeasibleError where no lineup meets the rules.
    """

    def __init__(self, catalog: Catalog, market: Market, options: Options) -> None:
        super().__init__(catalog, market, options)
        self.demand = demand_of(market)
        self.quality, self.cost = catalog.quality, catalog.cost
        self.most_bonus = float(self.demand.network.terms(1.0).bonus) - self.demand.hassle
        """The most that any product is worth beside its quality."""
        forced = 0.0 if self.demand.rivals else self._size(self.capped, self.highest)
        self.least_size = max(self.min_network * (1 - SIZE_SLACK), forced * (1 - 1e-9))
        """A path sets the network size, so it must reach the minimum, and what the required products would."""
        self.first_path = self._first_path(forced)
        """One that meets the rules. Against rivals it is empty, and meeting `min_network` is left to the search."""

    @property
    def layers(self) -> int:
        """Kernels keep one value for each number of slots, from 0 up."""
        return 1 if self.limit is None else self.limit + 1

    def _size(self, products: Ints, price: Floats) -> float:
        return self.demand.lineup_size(self.quality[products], price[products])

    def _first_path(self, forced: float) -> tuple[Ints, Floats]:
        if self.demand.rivals or forced >= self.min_network * (1 - SIZE_SLACK):
            return NO_PRODUCTS, np.empty(0)
        widest = self._widest(self.limit)
        if self._size(widest, self.lowest) < self.least_size:
            raise self._out_of_reach(widest)
        return widest, self.lowest[widest]

    def _widest(self, slots: int | None) -> Ints:
        """The products that reach the largest network at their lowest prices, by rising quality."""
        usable = self.lowest <= self.highest
        products = np.flatnonzero(usable & (self.slot == 0) if slots == 0 else usable)
        free = products[self.lowest[products] + self.demand.hassle <= 0]
        if len(free) or not len(products):
            return free[:1]
        quality, price = self.quality[products], self.lowest[products]
        if self.demand.carries:
            chain = products[_furthest_chain(self.demand, quality, price, self.slot[products], slots)]
            return chain[np.argsort(self.quality[chain])]
        return products[[self.demand.network_sizes(quality, price).argmax()]]

    def _out_of_reach(self, widest: Ints) -> InfeasibleError:
        fault, remedy = "{min_network} is {least:g}, but ", ""
        facts: dict[str, Any] = {"least": as_share(self.min_network)}
        if not len(widest):
            fault += "no product can be offered, so the largest network that can be reached is 0."
        else:
            fault += "the largest network that can be reached at {limits} is {reach}, with {offers}."
            remedy = "Lower {min_network} to {reachable}, or let {whose} fall to about {price:.4g}. "
            given, reach = self.lowest is self.highest, np.floor(self._size(widest, self.lowest) * 1e6) / 1e6
            facts |= {
                "limits": "the catalog's prices" if given else "the lowest prices that the rules allow",
                "reach": of_the_market(reach),
                "reachable": as_share(reach),
                "offers": " and ".join(f"{self.catalog.name(one)} at {self.lowest[one]:.12g}" for one in widest),
                "whose": "that product's price" if len(widest) == 1 else f"the price of {self.catalog.name(widest[0])}",
                "price": self.demand.highest_price(float(self.quality[widest[0]]), self.min_network),
            }
        if self.limit is not None and self._size(more := self._widest(None), self.lowest) >= self.least_size:
            remedy += "{max_products} leaves no room" if self.limit == 0 else "{max_products} leaves too little room"
            if len(self.required):
                remedy += " beside the required products"
            remedy += ": raising it to {enough} would also do."
            facts["enough"] = len(np.union1d(self.required, more))
        return conflict(fault, remedy.strip(), **facts)

    def complete(self, products: Ints, prices: Floats) -> Outcome:
        """The outcome of a path, with every required product on sale."""
        idle = np.setdiff1d(self.required, products) if len(self.required) else NO_PRODUCTS
        if len(idle):
            idle_prices = [self._idle_price(int(product), products, prices) for product in idle]
            products, prices = np.concatenate([products, idle]), np.concatenate([prices, idle_prices])
        return outcome(self.catalog.take(products, prices), self.market)

    def value(self, result: Outcome) -> float:
        return (result.profit + self.sunk) / self.market.size

    def profit(self, value: float) -> float:
        return value * self.market.size - self.sunk

    def top_cutoff(self) -> float:
        """A cutoff that nobody reaches, whatever the network size."""
        demand = self.demand
        sizes = np.linspace(0, 1, 11)[1:] if demand.moving else [1.0]
        return 1.001 * float(demand.network.terms(1.0).cutoff(max(demand.distribution(one).grid[-1] for one in sizes)))

    def _idle_price(self, product: int, products: Ints, prices: Floats) -> float:
        """A price for a required product that is not on the path: its highest, or one at which nobody buys it."""
        if np.isfinite(self.highest[product]):
            return float(self.highest[product])
        quality = self.quality[product]
        better = self.quality[products] >= quality
        if better.any():
            price = prices[better].min()
        elif len(products):
            price = prices[-1] + self.top_cutoff() * (quality - self.quality[products[-1]])
        else:
            price = self.top_cutoff() * quality + max(self.most_bonus, 0.0)
        price = max(price + 0.01 * abs(price) or quality * 0.01, self.lowest[product], self.ladder.step / 2)
        return float(self.ladder.up(np.array(price)))


def _furthest_chain(demand: Demand, quality: Floats, price: Floats, slot: Ints, slots: int | None) -> Ints:
    """The places of products that together reach the largest network, taking at most `slots` slots.

    From a start in the additive form, one product may carry the network to where another takes over. Each step takes
    the stretch that goes furthest, which no other choice can beat. Those that need no slot go first.
    """
    stretches = demand.growth.stretches(quality, price + demand.hassle)
    takes = slot[stretches.product] > 0
    chain: list[int] = []
    reached, used = float(demand.growth.start), 0
    while True:
        usable = (stretches.begin <= reached) & (stretches.end > reached) & (~takes | (slots is None or used < slots))
        usable = usable & ~takes if (usable & ~takes).any() else usable
        if not usable.any():
            break
        best = int(np.where(usable, stretches.end, -np.inf).argmax())
        used += bool(takes[best] and stretches.product[best] not in chain)
        chain.append(int(stretches.product[best]))
        reached = float(stretches.end[best])
    if not chain:  # the network shrinks, or stays where it is
        return stretches.product[[np.where(stretches.own, stretches.size, -np.inf).argmax()]]
    return np.unique(chain)


def require_a_best_price(demand: Demand) -> None:
    """For a search in which some price has no cap. Raises InputError."""
    distribution = demand.distribution()
    revenue = distribution.smooth_grid * distribution.smooth_survival(distribution.smooth_grid)
    if len(revenue) and revenue[-1] > _HEAVY_TAIL * revenue.max():
        why = "The valuations have so heavy a tail that revenue does not fall as the price rises, so no price is best."
        remedy = "Use a distribution with a lighter tail, or set a {cap} for every product."
        raise InputError(Message("heavy-tail", why, remedy, cap=Key("max_price")))


class SizeBounds(NamedTuple):
    size: Floats
    """Falling."""
    bound: Floats
    """For each cell between two sizes."""

    def between(self, least: Floats, most: Floats) -> Floats:
        """A bound for each range of sizes."""
        # One cell is added at each end, which bounds nothing: the sizes need not reach from 0 to 1.
        bound = np.concatenate([[np.inf if self.size[0] < 1 else -np.inf], self.bound, [np.inf, np.inf]])
        first = np.searchsorted(-self.size, -most * (1 + NETWORK_SLACK))
        end = np.searchsorted(-self.size, -least * (1 - NETWORK_SLACK), side="right") + 1
        found: Floats = np.maximum.reduceat(bound, np.column_stack([first, end]).ravel())[::2]
        return found


class Search:
    """The best path so far, and a value that no path exceeds."""

    def __init__(self, problem: Problem) -> None:
        self.products, self.prices = problem.first_path
        self.value = -np.inf if problem.min_network else 0.0
        """Minus infinity until a lineup that meets the rules is known."""
        if len(self.products) or len(problem.capped):
            first = problem.complete(*problem.first_path)
            self.value = problem.value(first) if first.network_size >= problem.least_size else -np.inf
        self.bound = np.inf
        self.by_size: Callable[[], SizeBounds] | None = None
        """Works out the bound in more detail, where the solver can."""
        self.without_rules: Solution | None = None
        """The best lineup with no business rules, if the search found it on its way."""
        self.noise = 0.0
        """A difference in value that rounding alone can explain."""
        self.enough = np.inf
        """A first lineup that is worth more needs no proof, so a solver may stop there."""
        self.exact = True
        """Whether a finished search proves the optimum, rather than coming within a tolerance of it."""

    def consider(self, value: float, products: Ints, prices: Floats) -> None:
        if value > self.value:
            self.value, self.products, self.prices = float(value), products, prices

    def try_out(self, problem: Problem, products: Ints, prices: Floats, allowance: float = 0.0) -> None:
        """Consider a path at the model's value for it. With an `allowance` it is preferred even if slightly worse."""
        if not len(products):
            return
        result = problem.complete(products, prices)
        if result.network_size >= problem.least_size and (value := problem.value(result)) > self.floor(-allowance):
            self.value, self.products, self.prices = value, products, prices

    def floor(self, tolerance: float = 1e-12) -> float:
        """What a path must exceed to be worth finding."""
        return self.value + tolerance * abs(self.value) if self.value > -np.inf else self.value
