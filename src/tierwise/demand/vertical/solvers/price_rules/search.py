"""Price ladders and price bounds: the path search over ranges of prices, halved while they may hold the optimum.

Entry offers and upgrade offers are kept apart, so that each can be as narrow as it needs. Once few enough prices
remain, they are solved as given prices. It finds what `given.plain.best_path` would among all the allowed prices.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.solvers.given.offers import (
    COST,
    FIXED,
    HIGH,
    LEAST_SIZE,
    LOW,
    SIZE,
    is_entry,
    with_entries,
)
from tierwise.demand.vertical.solvers.given.search import PathSearch, best_of, shares_for
from tierwise.demand.vertical.solvers.given.staircases import Staircases
from tierwise.demand.vertical.solvers.price_rules.lagrangian.search import LagrangianSearch
from tierwise.demand.vertical.solvers.price_rules.lagrangian.tuning import TUNING as LAGRANGIAN
from tierwise.demand.vertical.solvers.price_rules.local import LocalSearch
from tierwise.demand.vertical.solvers.price_rules.price_sets import PriceSets, Ranges
from tierwise.demand.vertical.solvers.price_rules.screening import promising_products
from tierwise.demand.vertical.solvers.price_rules.splitting import Bounded, Role, split
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING
from tierwise.demand.vertical.solvers.problem import Problem, Search
from tierwise.search.clock import Clock


@dataclass(order=True)
class _Node:
    """Offers that wait to be searched, with the highest bound first."""

    negated_bound: float
    offers: Floats = field(compare=False)
    last_role: Role = field(compare=False, default="both")


class RangeSearch:
    def __init__(self, problem: Problem, search: Search, clock: Clock) -> None:
        self._problem, self._search, self._clock, self._sets = problem, search, clock, PriceSets(problem)
        self._local, self._on_ladder = LocalSearch(problem, search, self._sets), bool(problem.ladder.step)
        self._rounds, self._by_size = 0, None if search.by_size is None else search.by_size()
        self._may_relax = not problem.demand.moving and len(problem.candidates()) <= LAGRANGIAN.most_products

    def run(self, hint: Ints, hint_prices: Floats) -> None:
        """`hint` is the best path without price rules: a good place to start."""
        moving, ranges = self._problem.demand.moving, self._sets.everything()
        if (prices := self._sets.count(ranges)) > TUNING.list_up_to:
            large = len(ranges.product) > TUNING.lagrangian_products and prices > TUNING.lagrangian_prices
            self._start_from(hint, hint_prices, large=large)
            if self._search.value > self._search.enough:
                self._search.exact = False
                return
        if len(ranges.product) > TUNING.few_products and not moving:
            ranges = self._screened(ranges)
        count = len(ranges.product)
        most = TUNING.most_listed if count > TUNING.few_products else TUNING.list_up_to
        if self._sets.count(ranges) <= (TUNING.most_listed_if_moving if moving else most):
            PathSearch(self._problem, self._search, self._clock).run(self._sets.offers(self._sets.listed(ranges)))
        elif moving or count > TUNING.most_bounded:
            self._local.sample(ranges, self._clock)
            few = np.isin(ranges.product, np.concatenate([hint, self._search.products, self._problem.required]))
            if not moving and 0 < few.sum() <= TUNING.most_bounded:
                self._branch(ranges.only(few), whole=False)
            self._search.exact = False  # these searches do not lower the bound
        else:
            self._branch(ranges, whole=True)

    def _start_from(self, products: Ints, prices: Floats, *, large: bool) -> None:
        """The first lineup is found whatever the time limit."""
        if self._on_ladder and len(products):
            self._local.round(products, prices, Clock())
        if not self._is_close():
            self._local.around(products, prices, TUNING.hint_radius * np.abs(prices).max(initial=0.0), Clock())
            if large:
                self._lagrangian_bound()
            self._local.polish(self._clock)

    def _lagrangian_bound(self) -> None:
        """Once, and only where the gap is wider than that bound leaves. Other problems need not compile its kernels."""
        if self._may_relax and self._search.bound > self._search.floor(LAGRANGIAN.gap):
            self._may_relax = False
            LagrangianSearch(self._problem, self._search, self._local, self._by_size, self._clock).run()

    def _is_close(self) -> bool:
        return self._on_ladder and self._search.floor(TUNING.close) >= self._search.bound

    def _screened(self, ranges: Ranges) -> Ranges:
        """The ranges of the products still in the running. If they are many, a better lineup may rule out more."""
        kept = ranges.only(np.isin(ranges.product, promising_products(self._problem, self._floor(), self._clock)))
        if len(kept.product) <= TUNING.few_products:
            return kept
        before = self._search.value
        self._local.sample(kept, self._clock)
        return self._screened(kept) if self._search.value > before else kept

    def _floor(self) -> float:
        profit = abs(self._problem.profit(self._search.value)) / self._problem.market.size
        return self._search.value + (TUNING.ladder_gap if self._on_ladder else TUNING.continuous_gap) * profit

    def _branch(self, ranges: Ranges, *, whole: bool) -> None:
        """With `whole`, the ranges hold every lineup that could be better, and so bound the search."""
        search, work = self._search, 0
        halvings = int(np.log2(TUNING.first_ranges / len(ranges.product)))
        ranges = self._sets.split(ranges, min(max(halvings, TUNING.fewest_first_halvings), TUNING.most_first_halvings))
        waiting = [_Node(-np.inf, self._sets.offers(self._likely_entries(ranges), ranges))]
        while waiting and -waiting[0].negated_bound > self._floor():
            if whole:
                search.bound = min(search.bound, -waiting[0].negated_bound)
            work += _work(waiting[0].offers)
            if work > TUNING.work and self._is_wide(waiting[0]):
                self._lagrangian_bound()
            allowed = TUNING.work * (TUNING.more_work if self._is_wide(waiting[0]) else 1)
            if not self._on_ladder and work > allowed and self._rounds:
                break
            self._clock.tick("Narrowing prices", None if self._on_ladder else min(work / allowed, 1.0))
            for node in self._step(heapq.heappop(waiting)):
                heapq.heappush(waiting, node)
        search.exact = self._on_ladder
        if whole:
            rest = max(-waiting[0].negated_bound if waiting else -np.inf, self._floor())
            search.bound = search.value if self._on_ladder else min(search.bound, rest)
        if not self._on_ladder:
            self._local.polish(self._clock)
            if self._problem.demand.carries:
                self._local.step_back()

    def _is_wide(self, highest: _Node) -> bool:
        return min(self._search.bound, -highest.negated_bound) > self._search.floor(TUNING.wide_gap)

    def _likely_entries(self, ranges: Ranges) -> Ranges:
        """The entry ranges that bring about a network at which even free prices could beat the best lineup."""
        for _ in range(TUNING.entry_rounds if self._by_size else 0):
            offers = self._sets.offers(ranges)
            kept = Ranges.of(offers, self._bound_by_size(offers) > self._floor())
            if not 0 < len(kept.product) <= min(TUNING.entry_ranges, len(ranges.product) / 2):
                return kept
            ranges = self._sets.split(kept, TUNING.most_first_halvings)
        return ranges

    def _bound_by_size(self, offers: Floats) -> Floats:
        """For each offer as the entry product. Unlike the staircases' bound, it tightens with the square of a range."""
        by_size, entry = self._by_size, is_entry(offers)
        bound = np.where(entry, np.inf, -np.inf)
        if by_size is not None and entry.any():
            bound[entry] = by_size.between(offers[LEAST_SIZE, entry], offers[SIZE, entry])
        return bound

    def _step(self, node: _Node) -> list[_Node]:
        """Bound some offers, drop those that cannot win, and return the rest in narrower pieces."""
        found = self._bounded(node.offers)
        if found is None:
            return []
        if self._few_prices(found.offers):
            self._settle(found.offers)
            return []
        bound = min(float(found.bounds[is_entry(found.offers)].max()), _best_margin(found.offers), -node.negated_bound)
        pieces, role = split(found, self._sets, node.last_role, -node.negated_bound)
        return [_Node(-bound, piece, role) for piece in pieces]

    def _bounded(self, offers: Floats) -> Bounded | None:
        """The offers that may beat the best lineup, which improves on the way. None if no entry product may."""
        offers = with_entries(offers, self._bound_by_size(offers) > self._floor())
        if not offers.shape[1]:
            return None
        shares = shares_for(self._problem, offers)
        staircases = Staircases(offers, shares, self._problem.layers, self._floor(), self._clock)
        if staircases.entering.max() <= self._floor():
            return None
        path = staircases.path(int(staircases.entering.argmax()))
        bounds = np.where(is_entry(offers), staircases.entering, staircases.through()[0])
        self._improve(offers, bounds, path)
        kept = bounds > self._floor()
        if not (kept & is_entry(offers)).any():
            return None
        return Bounded(offers.compress(kept, axis=1), bounds[kept], offers[:, path], shares, self._floor())

    def _few_prices(self, offers: Floats) -> bool:
        ranges = Ranges.of(offers, np.ones(offers.shape[1], dtype=bool))
        return not (offers[HIGH] > offers[LOW]).any() or self._sets.count(ranges) <= TUNING.list_up_to

    def _settle(self, offers: Floats) -> None:
        entry = is_entry(offers)
        listed = self._sets.offers(*(self._sets.listed(Ranges.of(offers, role)) for role in (entry, ~entry)))
        PathSearch(self._problem, self._search, self._clock, whole=False).run(listed)

    def _improve(self, offers: Floats, bounds: Floats, path: list[int]) -> None:
        """Now and then, search real prices in the most promising ranges."""
        self._rounds += 1
        if self._is_close():
            return
        if self._rounds <= TUNING.early_rounds or self._rounds % TUNING.later_every == 0:
            promising = best_of(np.where(is_entry(offers), -np.inf, bounds), TUNING.promising)
            promising[path] = True
            product, low, high = Ranges.of(offers, promising)
            self._local.among(np.tile(product, 3), np.concatenate([low, high, (low + high) / 2]), self._clock)
        if self._rounds in (TUNING.early_rounds // 3, TUNING.early_rounds):
            self._local.polish(self._clock)


def _best_margin(offers: Floats) -> float:
    """No path earns more. Where the whole market buys at a cap this is exact, and ranges would need every last step."""
    return float((np.maximum(offers[HIGH] - offers[COST], 0) - offers[FIXED]).max())


def _work(offers: Floats) -> int:
    upgrades = int((~is_entry(offers)).sum())
    return int(offers.shape[1] - upgrades // 2) * (upgrades + TUNING.work_an_offer) + TUNING.work_a_round
