"""The best path through offers at fixed prices: branch on the network size, bound, prune, then search exactly."""

import heapq
from itertools import count as counter

import numpy as np

from tierwise.arrays import Flags, Floats
from tierwise.solvers.clock import Clock
from tierwise.solvers.given.buckets import MOST_VALUES, Bounds, bucket_bounds
from tierwise.solvers.given.offers import (
    COST,
    ENTRY_GAIN,
    HIGH,
    LEAST_SIZE,
    LOW,
    PRODUCT,
    SIZE,
    in_order,
    is_entry,
    make_offers,
    with_entries,
)
from tierwise.solvers.given.staircases import Staircases
from tierwise.solvers.given.survival import Lens, lens
from tierwise.solvers.problem import Problem, Search

# The sizes at which each method starts to pay. They change the time taken and never the answer.
SAMPLE = 120
BUCKETS_FROM = 500
PAIRS_UP_TO = 900


def solve_given(problem: Problem, search: Search, clock: Clock) -> None:
    products = problem.candidates()
    price = problem.lowest[products]
    offers = in_order(make_offers(problem, products, price, price))
    PathSearch(problem, search, clock).run(offers)


def lens_for(problem: Problem, offers: Floats) -> Lens:
    """The lens for every network size that the entry products among the offers can bring about."""
    entry = is_entry(offers)
    return lens(problem.demand, float(offers[LEAST_SIZE, entry].min()), float(offers[SIZE, entry].max()))


def halves(offers: Floats) -> list[Floats]:
    """Two sets of offers that share out the entry products by network size; one set if all have the same size."""
    sizes = offers[SIZE, is_entry(offers)]
    if sizes.min() == sizes.max():
        return [offers]
    large = offers[SIZE] > min((sizes.min() + sizes.max()) / 2, np.nextafter(sizes.max(), 0))
    return [with_entries(offers, large), with_entries(offers, ~large)]


def best_of(bound: Floats, count: int) -> Flags:
    """Marks the `count` highest finite bounds."""
    chosen = np.zeros(len(bound), dtype=bool)
    chosen[np.argpartition(-bound, count)[:count] if count < len(bound) else slice(None)] = True
    return chosen & (bound > -np.inf)


class PathSearch:
    """Improves `search` to the best path through some offers. With `whole` they are all there are, and bound it."""

    def __init__(self, problem: Problem, search: Search, clock: Clock, *, whole: bool = True) -> None:
        self._problem, self._search, self._clock, self._whole = problem, search, clock, whole
        self._waiting: list[tuple[float, int, Floats]] = []
        self._bound = np.inf

    def run(self, offers: Floats) -> None:
        offers, order = with_entries(offers, is_entry(offers)), counter()
        if offers.shape[1]:
            self._narrow(float((offers[HIGH] - offers[COST]).max(initial=0.0)))
            if self._problem.demand.moving:
                self._each_size(offers)
            else:
                if offers.shape[1] > 3 * BUCKETS_FROM:  # a fair answer first, in case the time runs out
                    spread = np.arange(offers.shape[1]) % (1 + offers.shape[1] // SAMPLE) == 0
                    self._sample(offers, spread, offers[ENTRY_GAIN])
                self._waiting.append((-self._bound, next(order), offers))
        while self._waiting and -self._waiting[0][0] > self._search.floor():
            bound, _, offers = heapq.heappop(self._waiting)
            self._bound = -bound
            for part in self._step(offers):
                heapq.heappush(self._waiting, (-self._bound, next(order), part))
            if self._waiting:
                self._clock.tick("Comparing network sizes")
        if self._whole:
            self._search.bound = self._search.value

    def _each_size(self, offers: Floats) -> None:
        """A user's F_Q need not rise with Q, so no size bounds another, and any product may set a larger network."""
        sizes, most = np.unique(offers[SIZE, is_entry(offers)])[::-1], self._bound
        for done, size in enumerate(sizes):
            if size * most > self._search.floor():
                part = offers.compress(offers[SIZE] <= size * (1 + 1e-12), axis=1)
                self._exact(with_entries(part, part[SIZE] == size))
                self._clock.tick("Comparing network sizes", done / len(sizes))

    def _narrow(self, bound: float) -> None:
        self._bound = min(self._bound, bound)
        if self._whole:
            self._search.bound = max(self._bound, -self._waiting[0][0] if self._waiting else -np.inf)

    def _step(self, offers: Floats) -> list[Floats]:
        """Settle these offers, or return smaller sets that hold every better path."""
        layers, before, most = self._problem.layers, None, 32
        while (count := offers.shape[1]) > BUCKETS_FROM:
            view = lens_for(self._problem, offers)
            # Once the range of network sizes is narrow, it is the buckets' width that keeps the bound loose.
            narrow = not view.sharp and np.ptp(offers[SIZE, is_entry(offers)]) < 0.05
            most = max(most, 64) if narrow else most
            buckets = min(max(count // (40 if narrow else 200), 16), most, MOST_VALUES // (count * layers))
            if buckets < 4:
                break
            bounds = bucket_bounds(offers, view, layers, buckets, self._clock)
            offers, before = self._prune(offers, bounds)
            # Finer buckets pay after a good round, or after a poor one that was coarse for the catalog's size.
            worth_refining = buckets == most <= 64 and not narrow and offers.shape[1] < count
            if offers.shape[1] > 0.8 * count and not worth_refining:
                break
            most *= 2
        if not offers.shape[1]:
            return []
        view = lens_for(self._problem, offers)
        if view.sharp:
            self._exact(offers, before, view)
            return []
        count, sizes = offers.shape[1], offers[SIZE, is_entry(offers)]
        # Every pair is worth a look only once the network size is narrow enough for the bound to be tight.
        if count <= PAIRS_UP_TO or count * np.ptp(sizes) < 25:
            offers = self._pair_bounds(offers, view, before)
        return halves(offers) if offers.shape[1] else []

    def _pair_bounds(self, offers: Floats, view: Lens, before: Floats | None) -> Floats:
        """Prune by the exact search at the largest network size."""
        layers, floor = self._problem.layers, self._search.floor()
        after = Staircases(offers, view, layers, floor, self._clock, before)
        entering = after.from_entries()
        if entering.max() <= floor:
            return offers[:, :0]
        if offers.shape[1] > SAMPLE:
            forward = Staircases(offers, view, layers, floor, self._clock, after.best, forward=True)
            return self._prune(offers, Bounds(after.through(forward), entering, forward.best))[0]
        self._narrow(float(entering.max()))
        settled = offers[SIZE] == offers[SIZE, entering.argmax()]
        self._exact(with_entries(offers, settled))
        return with_entries(offers, ~settled & (entering > self._search.floor()))

    def _prune(self, offers: Floats, bounds: Bounds) -> tuple[Floats, Floats]:
        """Find a good path among the most promising offers, and drop the offers that cannot beat it."""
        self._narrow(float(bounds.entering.max()))
        if self._bound > self._search.floor():
            self._sample(offers, best_of(bounds.through, SAMPLE), bounds.entering)
        floor = self._search.floor()
        entry = bounds.entering > floor
        if not entry.any():
            return offers[:, :0], bounds.before[:, :0]
        keep = entry | ((bounds.through > floor) & (np.arange(len(entry)) > entry.argmax()))
        offers = offers.compress(keep, axis=1)
        offers[ENTRY_GAIN, ~entry[keep]] = -np.inf
        return offers, bounds.before[:, keep]

    def _sample(self, offers: Floats, chosen: Flags, entering: Floats) -> None:
        entering = np.where(is_entry(offers), entering, -np.inf)
        entry = best_of(entering, SAMPLE // 4)
        if not lens_for(self._problem, offers).sharp:
            entry = offers[SIZE] == offers[SIZE, entering.argmax()]
            entry &= best_of(np.where(entry, entering, -np.inf), SAMPLE // 4)
        product = offers[PRODUCT].astype(np.intp)
        known = np.full(len(self._problem.quality), np.nan)
        known[self._problem.capped] = self._problem.highest[self._problem.capped]
        keep = chosen | entry | (known[product] == offers[LOW])
        if len(self._search.products) < SAMPLE:
            known[self._search.products] = self._search.prices
            keep |= known[product] == offers[LOW]
        self._exact(with_entries(offers.compress(keep, axis=1), entry[keep]))

    def _exact(self, offers: Floats, before: Floats | None = None, view: Lens | None = None) -> None:
        """The best path from entry products that all see the same shares."""
        if not offers.shape[1]:
            return
        view = view or lens_for(self._problem, offers)
        staircases = Staircases(offers, view, self._problem.layers, self._search.floor(), self._clock, before)
        entering = staircases.from_entries()
        entry = int(entering.argmax())
        if entering[entry] > self._search.floor():
            path = staircases.path(entry)
            self._search.consider(entering[entry], offers[PRODUCT, path].astype(np.intp), offers[LOW, path])
