"""Price ladders and price bounds: the path search over ranges of prices, which are halved while they may hold the optimum.

Entry offers and upgrade offers are kept apart, since an entry's bound tightens in step with its width while an
upgrade's tightens with the square of it. Once few enough prices remain, they are solved as given prices.
"""

import heapq
from itertools import count as counter
from typing import NamedTuple

import numpy as np

from tierwise.errors import InputError
from tierwise.model.arrays import Flags, Floats, Ints
from tierwise.solvers.clock import Clock
from tierwise.solvers.given import PathSearch, best_of, halves, lens_for
from tierwise.solvers.offers import EARLIEST, HIGH, LOW, PRODUCT, QUALITY, in_order, is_entry, make_offers, with_entries
from tierwise.solvers.problem import Problem, Search
from tierwise.solvers.staircases import Staircases

LIST_UP_TO = 300
"""Prices. Up to here listing them all is quicker than bounding them."""
_MOST_LISTED, _MOST_PRODUCTS, _MOST_MOVING = 400_000, 400, 20_000
_WORK = 60_000_000
"""Pairs of offers. Continuous prices have no last step, so past this the search stops and states its gap."""


class _Task(NamedTuple):
    negated_bound: float
    order: int
    offers: Floats


class RangeSearch:
    def __init__(self, problem: Problem, search: Search, clock: Clock) -> None:
        self._problem, self._search, self._clock, self._ladder = problem, search, clock, problem.ladder
        self._tolerance = 1e-10 if self._ladder.step else 5e-7
        demand = problem.demand
        scale, shift, self._bonus = demand.network.terms(1.0)
        self._usual_cutoff = demand.distribution().cutoff(0.02) * scale + shift
        self._work = 0

    def run(self, hint: Ints, hint_prices: Floats) -> None:
        """`hint` is the best path without price rules: a good place to start."""
        problem, search = self._problem, self._search
        products = problem.candidates()
        # Cutoffs never exceed the top one, so at a higher price than this a product sells nothing.
        useful = self._ladder.up(problem.top_cutoff() * problem.quality[products] + self._bonus)
        low, high = problem.lowest[products], problem.highest[products]
        high = np.maximum(np.minimum(high, useful), low)
        listed = self._ladder.count(low, high).sum()
        if listed <= LIST_UP_TO or (problem.demand.moving and listed <= _MOST_MOVING):
            PathSearch(problem, search, self._clock).run(self._listed(products, low, high))
            return
        self._around(hint, hint_prices, 0.1 * np.abs(hint_prices).max(initial=0.0), Clock())
        self._polish()
        if len(products) > _MOST_PRODUCTS and listed <= _MOST_LISTED and not problem.demand.moving:
            PathSearch(problem, search, self._clock).run(self._listed(products, low, high))
        elif len(products) > _MOST_PRODUCTS or problem.demand.moving:
            self._sampled(products, low, high, hint)
        else:
            self._branch(products, low, high, whole=True)

    def _floor(self) -> float:
        return (
            self._search.value
            + self._tolerance * abs(self._problem.profit(self._search.value)) / self._problem.market.size
        )

    def _sampled(self, products: Ints, low: Floats, high: Floats, hint: Ints) -> None:
        """Too many prices to bound: search a sample of them, and leave the bound from the problem without rules."""
        problem, search = self._problem, self._search
        if len(products) > _MOST_LISTED // 8:
            raise InputError(
                f"Price ladders and price bounds take catalogs of up to {_MOST_LISTED // 8:,} products, and "
                f"{problem.catalog.source} has {len(products):,}. Solve it without them, and keep the products near that lineup."
            )
        top = np.clip(self._usual_cutoff * problem.quality[products] + self._bonus, low, high)
        steps = np.linspace(0, 1, min(_MOST_LISTED // 8 // len(products) + 4, 24))
        prices = low[:, None] + (top - low)[:, None] * steps
        self._try(np.repeat(products, len(steps)), prices.ravel(), self._clock)
        self._polish()
        few = np.isin(products, np.concatenate([hint, search.products, problem.required]))
        if not problem.demand.moving and 0 < few.sum() <= _MOST_PRODUCTS:
            self._branch(products[few], low[few], high[few], whole=False)
        search.exact = False

    def _branch(self, products: Ints, low: Floats, high: Floats, *, whole: bool) -> None:
        search, order = self._search, counter()
        for _ in range(5 if len(products) < 40 else 3):
            products, low, high = self._split(products, low, high)
        offers = self._offers((products, low, high), (products, low, high))
        waiting, closed = [_Task(-np.inf, next(order), offers)], -np.inf
        while waiting and -waiting[0].negated_bound > self._floor():
            if whole:
                search.bound = min(search.bound, -waiting[0].negated_bound)
            if not self._ladder.step and self._work > _WORK:
                break
            self._clock.tick("Narrowing prices")
            task = heapq.heappop(waiting)
            bound, parts = self._step(task)
            closed = self._floor()
            for part in parts:
                heapq.heappush(waiting, _Task(-bound, next(order), part))
        if not self._ladder.step:
            self._polish()
            search.exact = False
        if whole:
            rest = max(-waiting[0].negated_bound if waiting else -np.inf, closed, search.value)
            search.bound = search.value if self._ladder.step else min(search.bound, rest)

    def _step(self, task: _Task) -> tuple[float, list[Floats]]:
        """Bound some offers, drop those that cannot win, and return the rest in narrower pieces."""
        problem, offers = self._problem, with_entries(task.offers, is_entry(task.offers))
        if not offers.shape[1]:
            return -np.inf, []
        view, floor = lens_for(problem, offers), self._floor()
        self._work += offers.shape[1] * int((~is_entry(offers)).sum()) + 20_000
        after = Staircases(offers, view, problem.layers, floor, self._clock)
        entering = after.from_entries()
        bound = min(float(entering.max()), -task.negated_bound)
        if bound <= floor:
            return bound, []
        through = after.through(Staircases(offers, view, problem.layers, floor, self._clock, after.best, forward=True))
        if view.sharp or task.order < 16 or task.order % 16 == 0:
            promising = best_of(np.where(is_entry(offers), -np.inf, through), 30)
            promising[after.path(int(entering.argmax()))] = True
            product, low, high = _ranges(offers, promising)
            self._try(np.tile(product, 3), np.concatenate([low, high, (low + high) / 2]), self._clock)
            if task.order in (4, 12):
                self._polish()
        floor = self._floor()
        entry, upgrade = entering > floor, (through > floor) & ~is_entry(offers)
        if not entry.any():
            return bound, []
        if self._ladder.count(offers[LOW], offers[HIGH])[entry | upgrade].sum() <= LIST_UP_TO:
            listed = [self._list(*_ranges(offers, chosen)) for chosen in (entry, upgrade)]
            PathSearch(problem, self._search, self._clock, whole=False).run(self._offers(*listed))
            return bound, []
        wide = offers[HIGH] > offers[LOW]
        if not (wide & (entry | upgrade)).any():
            PathSearch(problem, self._search, self._clock, whole=False).run(with_entries(offers, entry))
            return bound, []
        # Splitting what is nearest the bound lowers it soonest. Upgrades are many, so they wait until it stalls.
        urgent = wide & (np.maximum(through, entering) >= floor + 0.3 * (bound - floor))
        if not (urgent & (entry | upgrade)).any():
            urgent = wide
        stalled = bound - floor > 0.7 * (-task.negated_bound - floor) or not (urgent & entry).any()
        refine = urgent & upgrade if stalled or upgrade.sum() < 40 else np.zeros_like(upgrade)
        parts = [offers.compress((entry & ~urgent) | (upgrade & ~refine), axis=1)]
        parts.append(self._offers(self._split(*_ranges(offers, entry & urgent)), self._split(*_ranges(offers, refine))))
        offers = np.concatenate(parts, axis=1)
        offers = offers.take(np.argsort(offers[QUALITY], kind="stable"), axis=1)
        return bound, [offers] if view.sharp or not is_entry(offers).any() else halves(offers)

    def _offers(self, entries: tuple[Ints, Floats, Floats], upgrades: tuple[Ints, Floats, Floats]) -> Floats:
        first = make_offers(self._problem, *entries)
        first[EARLIEST] = np.inf
        later = make_offers(self._problem, *upgrades, entries=False)
        return in_order(np.concatenate([first[:, is_entry(first)], later], axis=1))

    def _split(self, product: Ints, low: Floats, high: Floats) -> tuple[Ints, Floats, Floats]:
        """Halve each range. One that reaches far into the tail is cut nearer its low end."""
        wide = high > low
        usual = self._usual_cutoff * self._problem.quality[product] + self._bonus
        far = np.maximum(usual, np.sqrt(np.maximum(low, 0) * np.maximum(high, 0)))
        middle = np.minimum((low + high) / 2, np.where(far > low, far, np.inf))
        left = np.where(wide, np.maximum(self._ladder.down(middle), low), high)
        right = np.minimum(self._ladder.above(left), high)
        # Between neighbouring floating-point numbers, only the two ends are left.
        spent = wide & ((middle <= low) | (middle >= high))
        left, right = np.where(spent, low, left), np.where(spent, high, right)
        return (
            np.concatenate([product, product[wide]]),
            np.concatenate([low, right[wide]]),
            np.concatenate([left, high[wide]]),
        )

    def _list(self, product: Ints, low: Floats, high: Floats) -> tuple[Ints, Floats, Floats]:
        while (high > low).any():
            product, low, high = self._split(product, low, high)
        return product, low, low

    def _listed(self, product: Ints, low: Floats, high: Floats) -> Floats:
        return in_order(make_offers(self._problem, *self._list(product, low, high)))

    def _try(self, product: Ints, price: Floats, clock: Clock) -> None:
        """Search the allowed prices nearest to these."""
        problem = self._problem
        product = np.concatenate([product, problem.capped])
        price = np.concatenate([self._ladder.down(price + self._ladder.step / 2), problem.highest[problem.capped]])
        price = np.clip(price, problem.lowest[product], problem.highest[product])
        distinct = np.unique(product + 1j * price)
        product, price = distinct.real.astype(np.intp), distinct.imag.copy()
        allowed = problem.lowest[product] <= problem.highest[product]
        product, price = product[allowed], price[allowed]
        PathSearch(problem, self._search, clock, whole=False).run(in_order(make_offers(problem, product, price, price)))

    def _around(self, products: Ints, prices: Floats, radius: float, clock: Clock) -> None:
        # One spacing for all products lets several prices move together, as they must along an edge.
        offsets = np.linspace(-radius, radius, 9)
        self._try(np.repeat(products, len(offsets)), (prices[:, None] + offsets).ravel(), clock)

    def _polish(self) -> None:
        """Look around the best prices, ever more closely."""
        search = self._search
        reach = float(np.abs(search.prices).max(initial=0.0))
        radius = reach / 16
        for _ in range(60):
            if radius <= max(1e-10 * reach, self._ladder.step):
                break
            before = search.products, search.prices
            self._around(*before, radius, self._clock)
            moved = len(search.prices) != len(before[1]) or np.abs(search.prices - before[1]).max() > 0.9 * radius
            radius /= 1 if moved else 4


def _ranges(offers: Floats, chosen: Flags) -> tuple[Ints, Floats, Floats]:
    return offers[PRODUCT, chosen].astype(np.intp), offers[LOW, chosen], offers[HIGH, chosen]
