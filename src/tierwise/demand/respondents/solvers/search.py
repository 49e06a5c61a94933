"""The best lineup of a catalog for respondents: a search, then a proof where each product has few allowed prices."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.respondents.choice import Audience, with_network
from tierwise.demand.respondents.solvers.annealing import Annealer, polished, typical_price
from tierwise.demand.respondents.solvers.appraisal import Crowd, Shelf
from tierwise.demand.respondents.solvers.proof.offers import Offers
from tierwise.demand.respondents.solvers.proof.tree import Tree
from tierwise.model.rules import NETWORK_SLACK, LineupRules, PriceLimits
from tierwise.search.clock import Clock

_NOISES_TO_NOBODY = 25
"""At so many units of noise above what anyone would pay, a product sells to less than 1e-10 of the market."""
_SHAVINGS = (0.0, 1e-8, 1e-6, 1e-4)
"""Parts by which free prices are lowered in turn. The search tabulates the network, so it may just miss an edge."""
_CLOSED = 1e-9
"""A node whose bound is within this part of the turnover of the best lineup cannot beat it."""


@dataclass(frozen=True)
class ProofSettings:
    """When to try for a proof, and for how long. They decide the status, and not whether the bound is valid."""

    most_offers: int = 2000
    most_pairs: int = 20_000_000
    """Offers times members of the audience."""
    most_logit_pairs: int = 1_000_000_000
    """Those times the offers again, under logit. One step of the bound then takes about a second."""
    work: int = 1_000_000_000
    """Inner steps, about seven seconds' worth, after which the search states its gap. A time limit takes its place."""
    always: int = 20
    always_ranked: int = 100
    """So many products at given prices are always searched to the end: in any market, and with no noise or network."""
    short_ladder: int = 12
    short_ladder_work: int = 25_000_000_000
    """About five minutes' worth, for `always` products of which none has more prices than a `short_ladder`."""


def settled(
    audience: Audience, shelf: Shelf, products: Ints, prices: Floats, limits: PriceLimits, min_network: float
) -> tuple[Floats, float]:
    """A search's prices with the digits that the rules allow, and their value in the model.

    The value is for each customer of the market, and minus infinity where the network is too small.
    """
    worth, best = shelf.worth[products], (prices, -math.inf)
    for shaving in _SHAVINGS if not limits.step and limits.movable.any() else _SHAVINGS[:1]:
        tried = limits.nearest(prices - shaving * np.abs(prices))
        share = audience.chances(worth, tried, audience.resting_size(worth, tried)) @ audience.weight
        value = float(share @ (tried - shelf.cost[products]) - shelf.fixed[products].sum())
        if share.sum() >= min_network * (1 - NETWORK_SLACK) and value > best[1]:
            best = tried, value
    return best


def out_of_reach(audience: Audience, worth: Floats) -> Floats:
    """For each product, a price at which nobody buys it, in any network."""
    most = with_network(worth, audience.network, 1.0) - audience.hassle - audience.outside
    prices: Floats = (most + _NOISES_TO_NOBODY * audience.noise + 100 * audience.tie).max(axis=1)
    return prices


class LineupSearch:
    """Values are for each customer of the market, before the fixed costs of required products."""

    def __init__(self, audience: Audience, worth: Floats, rules: LineupRules) -> None:
        self.candidates = rules.candidates()
        self._audience, self._rules, self._settings = audience, rules, ProofSettings()
        self._limits = limits = rules.price_limits.take(self.candidates)
        worth = worth[self.candidates]
        self._required = np.flatnonzero(np.isin(self.candidates, rules.required))
        self._shelf = Shelf(
            worth,
            rules.catalog.cost[self.candidates].astype(float),
            rules.fixed[self.candidates],
            limits.lowest.astype(float),
            limits.above(out_of_reach(audience, worth)),
            float(rules.ladder.step),
            float(rules.ladder.ending),
            typical_price(audience, worth) if len(worth) else 1.0,
        )
        self.products, self.prices, self.value = self._required, self._shelf.lowest[self._required], -math.inf
        self.bound = math.inf
        """On the lineups that a proof has not yet ruled out. It is minus infinity once there are none."""
        self._try(self.products, self.prices)
        if rules.min_network:
            self._try(self._widest, self._shelf.lowest[self._widest])

    @cached_property
    def _widest(self) -> Ints:
        """Products that reach a large network at their lowest prices: all if there is room, else a greedy choice."""
        everything, limit, products = np.arange(len(self.candidates)), self._rules.limit, self._required
        if limit is None or limit + len(products) >= len(everything):
            return everything
        for _ in range(limit):
            lineups = (np.append(products, one) for one in np.setdiff1d(everything, products))
            products = max(lineups, key=self._network_of)
        return products

    def _network_of(self, products: Ints) -> float:
        worth, prices = self._shelf.worth[products], self._shelf.lowest[products]
        return float(self._audience.buying(worth, prices, np.array([self._audience.resting_size(worth, prices)]))[0])

    def widest_network(self) -> float:
        return self._network_of(self._widest)

    def _try(self, products: Ints, prices: Floats, allowance: float = 0.0) -> None:
        """Keep a lineup that earns more than the best so far, or less by under the `allowance`."""
        order = np.argsort(products)
        products, limits = products[order], self._limits.take(products[order])
        prices, value = settled(self._audience, self._shelf, products, prices[order], limits, self._rules.min_network)
        if value > self.value - allowance:
            self.products, self.prices, self.value = products, prices, value

    def run(self, clock: Clock, *, timed: bool, enough: float) -> None:
        """Whatever stops it, the best lineup so far and the bound stay valid."""
        if not len(self.candidates) or (self.value == -math.inf and len(self._widest) == len(self.candidates)):
            self.bound = -math.inf
            return
        offers, crowd = self._offers(), Crowd.of(self._audience, self._rules.min_network)
        annealer = Annealer(self._audience, self._shelf, self._required, self._rules.limit, self._rules.min_network)
        try:
            annealer.run(clock, 1.0 if offers is None or len(offers.price) > 100 else 0.2)
        finally:
            self._try(*annealer.best)
        if crowd.noisy and len(self.products):
            limits = self._limits.take(self.products)
            self._try(self.products, polished(crowd, self._shelf, self.products, self.prices, limits, clock)[0])
        self._drop_idle()
        if offers is not None and self.value <= enough:
            self._prove(offers, crowd, clock, timed=timed)
            self._drop_idle()

    def _drop_idle(self) -> None:
        """Of lineups that earn the same, the shorter is the better advice."""
        for product in np.setdiff1d(self.products, self._required):
            kept = self.products != product
            self._try(self.products[kept], self.prices[kept], self._slack / 100)

    @property
    def _slack(self) -> float:
        return _CLOSED * (abs(self.value) if math.isfinite(self.value) else 0.0) + 1e-11 * self._shelf.typical

    def _offers(self) -> Offers | None:
        """None where the allowed prices are too many to list."""
        shelf, ladder = self._shelf, self._rules.ladder
        count = float(ladder.count(shelf.lowest, shelf.highest).sum())
        pairs, settings = count * len(self._audience), self._settings
        if count > settings.most_offers or pairs > settings.most_pairs:
            return None
        if self._audience.noise.any() and pairs * count > settings.most_logit_pairs:
            return None
        lists = []
        for lowest, highest in zip(shelf.lowest, shelf.highest, strict=True):
            between = ladder.up(np.arange(lowest, highest, ladder.step / 2)) if lowest < highest else np.empty(0)
            lists.append(np.unique(np.clip([lowest, *between, highest], lowest, highest)))
        product = np.repeat(np.arange(len(lists)), [len(prices) for prices in lists])
        price, first = np.concatenate(lists), np.searchsorted(product, np.arange(len(lists) + 1))
        limit = len(lists) if self._rules.limit is None else self._rules.limit + len(self._required)
        return Offers(product, price, price - shelf.cost[product], first, shelf.fixed, limit)

    def _prove(self, offers: Offers, crowd: Crowd, clock: Clock, *, timed: bool) -> None:
        settings, ranked = self._settings, not (crowd.noisy or crowd.has_network)
        longest, products = int(np.diff(offers.first).max()), len(offers.fixed)
        budget: float = settings.work
        if timed or (longest == 1 and products <= (settings.always_ranked if ranked else settings.always)):
            budget = math.inf
        elif longest <= settings.short_ladder and products <= settings.always:
            budget = settings.short_ladder_work
        tree = Tree(crowd, self._shelf, offers, self._required, self._try, lambda: self.value + self._slack)
        try:
            tree.search(clock, budget)
        finally:
            self.bound = tree.bound
