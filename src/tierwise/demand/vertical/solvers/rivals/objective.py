"""What a search against rivals chooses from and aims at, and the work that it has done."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.hull import contenders
from tierwise.demand.vertical.solvers.problem import Problem, Search
from tierwise.demand.vertical.solvers.rivals.lineups import NO_PRODUCT, Lineups, evaluate
from tierwise.demand.vertical.solvers.rivals.paths import valuation_ceilings
from tierwise.demand.vertical.solvers.rivals.tuning import BUDGET, TREE
from tierwise.demand.vertical.solvers.simulator import LOWER_BOUND, tables_of, workspace
from tierwise.model.rules import PriceLimits

_BACKING_OFF = (1e-10, 1e-8, 1e-6, 1e-4)
"""Relative price cuts that bring a lineup back from an edge on which the model and the kernel round differently."""


class Lineup(NamedTuple):
    """Products on sale, every capped required one among them, by rising quality."""

    value: float
    products: Ints
    prices: Floats


class Objective:
    """It aims at profit. With `for_reach` it aims at the network: prices are at their lowest, and a sale earns 1."""

    def __init__(self, problem: Problem, search: Search, *, for_reach: bool = False) -> None:
        self.problem, self.search, self.for_reach = problem, search, for_reach
        self.tables = tables_of(problem.demand)
        self.quality = np.array(problem.quality, dtype=float)
        self.lowest = np.array(problem.lowest, dtype=float)
        self.highest = self.lowest if for_reach else np.array(problem.highest, dtype=float)
        self.capped = problem.required if for_reach else problem.capped
        self.fixed = np.zeros(len(self.quality)) if for_reach else problem.fixed
        self.least_size = 0.0 if for_reach else problem.least_size
        self.candidates = problem.candidates()
        unsold = problem.ladder.up(problem.top_cutoff() * self.quality + max(problem.most_bonus, 0.0))
        self.dearest = np.clip(unsold, self.lowest, np.maximum(self.highest, self.lowest))
        """Nobody buys a product above this price, or the rules forbid it."""
        self.limits = PriceLimits(self.lowest, self.dearest, problem.ladder)
        self.has_choice = bool((self.lowest < self.dearest)[self.candidates].any())
        self.continuous = self.has_choice and not problem.ladder.step
        self.profile_work = 4 * len(self.tables.lines) + (len(self.tables.unaware) + 3) ** 2 // 2
        self.batch = BUDGET.batch // (BUDGET.steps_to_rest * self.profile_work)
        """About how many products, over all its lineups, one call of `values` should get."""
        self.most_offers = TREE.most_offers
        """In one node. It is raised for a large catalog with time to spare."""
        self.work = 0
        self.turnover = 0.0
        """Of the best lineup, per customer: the scale of rounding in its value."""
        self._judged: dict[tuple[bytes, bytes], float] = {}

    @cached_property
    def efficient(self) -> Ints:
        """The candidates that no blend of two others beats on cost, by rising quality."""
        products = self.candidates
        return products[contenders(self.quality[products], self.problem.cost[products])]

    @cached_property
    def valuation_ceilings(self) -> Floats:
        """As `paths.weigh` needs them, which is only where prices are ranges."""
        return valuation_ceilings(self.problem.demand.distribution()) if self.has_choice else np.empty(0)

    @property
    def best(self) -> Lineup:
        return self.lineup(self.search.value, self.search.products, self.search.prices)

    def lineup(self, value: float, products: Ints, prices: Floats) -> Lineup:
        """These products, and the capped required ones that they lack at their highest prices."""
        if len(self.capped):
            lacking = self.capped[~np.isin(self.capped, products)]
            products, prices = np.append(products, lacking), np.append(prices, self.highest[lacking])
        order = np.lexsort((products, self.quality[products]))
        order = order[products[order] != NO_PRODUCT]
        return Lineup(float(value), products[order], prices[order])

    def cheapest(self, products: Ints) -> tuple[Ints, Floats]:
        """These products at their lowest prices, without those that nobody would then pick unless they are capped."""
        hull = products[contenders(self.quality[products], self.lowest[products])]
        hull = np.union1d(hull, self.capped)
        return hull, self.lowest[hull]

    def margins(self, products: Ints, prices: Floats) -> Floats:
        return np.ones(prices.shape) if self.for_reach else prices - self.problem.cost[products]

    def sales(
        self, products: Ints, prices: Floats, ties: float, expected: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The share that buys and the margin earned, for each row of prices, at an expected network or else at rest.

        The products are one row, or one for each.
        """
        (rows, width), demand = prices.shape, self.problem.demand
        products = np.broadcast_to(products, prices.shape)
        order = np.arange(rows)[:, None], np.lexsort((products, self.quality[products]))
        products, prices = np.ascontiguousarray(products[order]), np.ascontiguousarray(prices[order])
        lineups, space = Lineups(products, prices, self.margins(products, prices)), workspace(self.tables, width)
        to_rest = expected is None and bool(demand.has_network)
        network, earned = np.zeros(rows) + (demand.start if expected is None else expected), np.empty(rows)
        guess = prices.size * self.profile_work * (BUDGET.steps_to_rest if to_rest else 1)
        shares = evaluate(guess, self.tables, self.quality, lineups, to_rest, ties, space, network, earned)
        self.work += BUDGET.call + shares * self.profile_work + 10 * prices.size
        return network, earned

    def values(self, products: Ints, prices: Floats, least_size: float = 0.0) -> Floats:
        """About what each lineup is worth; minus infinity where it breaks a rule or falls short of a network size."""
        network, earned = self.sales(products, prices, LOWER_BOUND)
        on_sale = products != NO_PRODUCT
        fits = (self.problem.slot[products] * on_sale).sum(axis=-1) < self.problem.layers
        return np.where(
            fits & (network >= max(self.least_size, least_size)),
            earned - (self.fixed[products] * on_sale).sum(axis=-1),
            -np.inf,
        )

    def judge(self, products: Ints, prices: Floats) -> float:
        """The model's value of a lineup, which becomes the search's best if it is."""
        _, products, prices = self.lineup(0.0, products, prices)
        key = products.tobytes(), prices.tobytes()
        if key not in self._judged:
            result = self.problem.complete(products, prices)
            sellers = 1 + len(self.tables.unaware)
            self.work += BUDGET.model * sellers // 3 + 500 * len(products) * self.profile_work
            value = result.network_size if self.for_reach else self.problem.value(result)
            self._judged[key] = value = value if result.network_size >= self.least_size else -np.inf
            if value >= self.search.value:
                self.turnover = value if self.for_reach else result.turnover / self.problem.market.size
            self.search.consider(value, products, prices)
        return self._judged[key]

    def submit(self, lineup: Lineup) -> None:
        """Have the model judge a lineup that seems better than the best."""
        if lineup.value <= self.search.floor(1e-11):
            return
        for cut in (0.0, *_BACKING_OFF) if self.continuous else (0.0,):
            # The cut grows with the price, so that every cutoff falls too.
            prices = np.maximum(lineup.prices - cut * np.abs(lineup.prices), self.lowest[lineup.products])
            if self.judge(lineup.products, prices) >= lineup.value - (1e-7 + 10 * cut) * abs(lineup.value):
                return
