"""Price ladders and price bounds: the path search over ranges of prices, halved while they may hold the optimum.

Entry offers and upgrade offers are kept apart, since an entry's bound tightens in step with its width while an
upgrade's usually tightens with the square of it. Once few enough prices remain, they are solved as given prices.
"""

import heapq
from itertools import count as counter

import numpy as np

from tierwise.arrays import Floats, Ints
from tierwise.solvers.clock import Clock
from tierwise.solvers.given.offers import COST, HIGH, LEAST_SIZE, LOW, QUALITY, SIZE, is_entry, with_entries
from tierwise.solvers.given.search import PathSearch, best_of, halves, lens_for
from tierwise.solvers.given.staircases import Staircases
from tierwise.solvers.given.survival import Lens
from tierwise.solvers.price_rules.price_sets import PriceSets, Ranges
from tierwise.solvers.price_rules.screening import promising_products
from tierwise.solvers.problem import Problem, Search

LIST_UP_TO = 300
"""Prices. Up to here, listing them all is quicker than bounding them."""
FEW_PRODUCTS, _MOST_BOUNDED = 30, 400
"""Bounding looks at every pair of ranges. More than a few products are screened first, and listed where they can be."""
_MOST_LISTED, _MOST_LISTED_IF_MOVING, _SAMPLED = 600_000, 20_000, 30_000
_WORK = 12_000_000
"""Pairs of offers. Continuous prices have no last step, so past this the search stops and states its gap."""


class RangeSearch:
    def __init__(self, problem: Problem, search: Search, clock: Clock) -> None:
        self._problem, self._search, self._clock, self._sets = problem, search, clock, PriceSets(problem)
        self._step_size = problem.ladder.step
        self._steps = 0

    def run(self, hint: Ints, hint_prices: Floats) -> None:
        """`hint` is the best path without price rules: a good place to start."""
        moving, ranges = self._problem.demand.moving, self._sets.everything()
        if self._sets.count(ranges) > LIST_UP_TO:
            self._around(hint, hint_prices, 0.1 * np.abs(hint_prices).max(initial=0.0), Clock())
            self._polish()
        if len(ranges.product) > FEW_PRODUCTS and not moving:
            ranges = self._screened(ranges)
        count = len(ranges.product)
        most = _MOST_LISTED_IF_MOVING if moving else _MOST_LISTED if count > FEW_PRODUCTS else LIST_UP_TO
        if self._sets.count(ranges) <= most:
            PathSearch(self._problem, self._search, self._clock).run(self._sets.offers(self._sets.listed(ranges)))
        elif moving or count > _MOST_BOUNDED:
            self._sample(ranges)
            few = np.isin(ranges.product, np.concatenate([hint, self._search.products, self._problem.required]))
            if not moving and 0 < few.sum() <= _MOST_BOUNDED:
                self._branch(ranges.only(few), whole=False)
            self._search.exact = False  # the bound stays that of the problem without price rules
        else:
            self._branch(ranges, whole=True)

    def _screened(self, ranges: Ranges) -> Ranges:
        """The ranges of the products still in the running. If they are many, a better lineup may rule out more."""
        kept = ranges.only(np.isin(ranges.product, promising_products(self._problem, self._floor(), self._clock)))
        if len(kept.product) <= FEW_PRODUCTS:
            return kept
        before = self._search.value
        self._sample(kept)
        return self._screened(kept) if self._search.value > before else kept

    def _floor(self) -> float:
        profit = abs(self._problem.profit(self._search.value)) / self._problem.market.size
        return self._search.value + (1e-10 if self._step_size else 5e-7) * profit

    def _sample(self, ranges: Ranges) -> None:
        """Search a spread of prices for every product."""
        product, low, high = ranges
        steps = np.linspace(0, 1, min(_SAMPLED // len(product) + 2, 24) + 2)[1:-1]
        prices = low[:, None] + (np.clip(self._sets.usual_top(product), low, high) - low)[:, None] * steps
        self._try(np.repeat(product, len(steps)), prices.ravel(), self._clock)
        self._polish()

    def _branch(self, ranges: Ranges, *, whole: bool) -> None:
        search, order, work = self._search, counter(), 0
        for _ in range(4 if len(ranges.product) <= 40 else 3 if len(ranges.product) <= 100 else 2):
            ranges = self._sets.split(ranges)
        waiting = [(-np.inf, next(order), self._sets.offers(ranges, ranges))]
        while waiting and -waiting[0][0] > self._floor():
            if whole:
                search.bound = min(search.bound, -waiting[0][0])
            upgrades = int((~is_entry(waiting[0][2])).sum())
            work += (waiting[0][2].shape[1] - upgrades // 2) * (upgrades + 100) + 15_000
            if not self._step_size and work > _WORK and self._steps:
                break
            self._clock.tick("Narrowing prices", None if self._step_size else work / _WORK)
            negated, _, offers = heapq.heappop(waiting)
            bound, parts = self._step(with_entries(offers, is_entry(offers)), -negated)
            for part in parts:
                heapq.heappush(waiting, (-bound, next(order), part))
        if not self._step_size:
            self._polish()
        search.exact = bool(self._step_size)
        if whole:
            rest = max(-waiting[0][0] if waiting else -np.inf, self._floor())
            search.bound = search.value if self._step_size else min(search.bound, rest)

    def _step(self, offers: Floats, bound: float) -> tuple[float, list[Floats]]:
        """Bound some offers, drop those that cannot win, and return the rest in narrower pieces."""
        if not offers.shape[1]:
            return bound, []
        layers, sets, view, floor = self._problem.layers, self._sets, lens_for(self._problem, offers), self._floor()
        after = Staircases(offers, view, layers, floor, self._clock)
        entering = after.from_entries()
        bound = min(float(entering.max()), bound)
        if bound <= floor:
            return bound, []
        through = after.through(Staircases(offers, view, layers, floor, self._clock, after.best, forward=True))
        path = after.path(int(entering.argmax()))
        self._improve(offers, through, path)
        floor = self._floor()
        entry, upgrade = entering > floor, (through > floor) & ~is_entry(offers)
        if not entry.any():
            return bound, []
        wide = (offers[HIGH] > offers[LOW]) & (entry | upgrade)
        if not wide.any() or sets.count(Ranges.of(offers, entry | upgrade)) <= LIST_UP_TO:
            listed = sets.offers(*(sets.listed(Ranges.of(offers, chosen)) for chosen in (entry, upgrade)))
            PathSearch(self._problem, self._search, self._clock, whole=False).run(listed)
            return bound, []
        # Splitting what is nearest the bound lowers it soonest. Upgrades wait while the entry explains the gap.
        urgent = wide & (np.maximum(through, entering) >= floor + 0.3 * (bound - floor))
        urgent = urgent if urgent.any() else wide
        slack = _entry_slack(offers[:, path], view)
        few = entry.sum() < 50 + 4 * upgrade.sum()
        if (
            few
            and slack > bound - floor
            and ((urgent & entry).any() or (not view.sharp and np.ptp(offers[SIZE, entry]) > 0))
        ):
            urgent &= entry
        elif slack < 0.1 * (bound - floor) and (urgent & upgrade).any():
            urgent &= upgrade
        finer = sets.offers(*(sets.split(Ranges.of(offers, urgent & role)) for role in (entry, upgrade)))
        offers = np.concatenate([offers.compress((entry | upgrade) & ~urgent, axis=1), finer], axis=1)
        offers = offers.take(np.lexsort((offers[QUALITY], ~is_entry(offers))), axis=1)
        apart = not view.sharp and is_entry(offers).any() and (slack >= 0.1 * (bound - floor) or not urgent.any())
        return bound, halves(offers) if apart else [offers]

    def _improve(self, offers: Floats, through: Floats, path: list[int]) -> None:
        """Now and then, search real prices in the most promising ranges."""
        self._steps += 1
        if self._steps <= 12 or self._steps % 8 == 0:
            promising = best_of(np.where(is_entry(offers), -np.inf, through), 30)
            promising[path] = True
            product, low, high = Ranges.of(offers, promising)
            self._try(np.tile(product, 3), np.concatenate([low, high, (low + high) / 2]), self._clock)
        if self._steps in (4, 12):
            self._polish()

    def _try(self, product: Ints, price: Floats, clock: Clock) -> None:
        offers = self._sets.offers(self._sets.nearest(product, price))
        PathSearch(self._problem, self._search, clock, whole=False).run(offers)

    def _around(self, products: Ints, prices: Floats, radius: float, clock: Clock) -> None:
        """Search near a path's prices. In a small catalog, the products between its own may join it."""
        if not len(products):
            return
        quality, others = self._problem.quality, self._problem.candidates()
        if len(others) <= 40:
            products, prices = others, np.interp(quality[others], quality[products], prices)
        # One spacing for all products lets several prices move together, as they must along an edge.
        offsets = np.linspace(-radius, radius, 7)
        self._try(np.repeat(products, len(offsets)), (prices[:, None] + offsets).ravel(), clock)

    def _polish(self) -> None:
        """Look around the best prices, ever more closely."""
        search = self._search
        reach = float(np.abs(search.prices).max(initial=0.0))
        radius = reach / 16
        for _ in range(80):
            if radius <= max(1e-9 * reach, self._step_size):
                break
            before = search.prices
            self._around(search.products, before, radius, self._clock)
            moved = len(search.prices) != len(before) or np.abs(search.prices - before).max() > 0.9 * radius
            radius /= 1 if moved else 3


def _entry_slack(path: Floats, view: Lens) -> float:
    """About how much of a path's bound comes from the entry's range of prices and of network sizes."""
    entry = path[:, 0]
    slack = entry[SIZE] * (entry[HIGH] - entry[LOW]) + (entry[SIZE] - entry[LEAST_SIZE]) * abs(entry[LOW] - entry[COST])
    if path.shape[1] > 1 and not view.sharp:
        price = (path[LOW] + path[HIGH]) / 2
        cutoff = np.diff(price) / np.diff(path[QUALITY])
        slack += (view.shares(cutoff) - view.smallest().shares(cutoff)) @ np.abs(np.diff(price - path[COST]))
    return float(slack)
