"""Ranges of allowed prices: splitting them, listing them and turning them into offers."""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.demand.vertical.solvers.given.offers import (
    EARLIEST,
    ENTRY_CUTOFF,
    HIGH,
    LEAST_CUTOFF,
    LOW,
    PRODUCT,
    in_order,
    is_entry,
    make_offers,
)
from tierwise.demand.vertical.solvers.problem import Problem

_FEW = 0.02
"""Samples of prices reach up to what this share of customers would pay. It guides the search, and bounds nothing."""
_NARROWEST = 1e-12
"""Of a range this narrow, relative to its price, only the two ends are kept. That is far finer than a tie."""


class Ranges(NamedTuple):
    """Products, each with a lowest and a highest price that the rules allow. A product may have several ranges."""

    product: Ints
    low: Floats
    high: Floats

    @classmethod
    def of(cls, offers: Floats, chosen: Flags) -> "Ranges":
        """Each range once, although it may have an offer for each stretch that it holds."""
        return cls(offers[PRODUCT, chosen].astype(np.intp), offers[LOW, chosen], offers[HIGH, chosen]).distinct()

    def distinct(self) -> "Ranges":
        """Each range once, by rising prices."""
        product, low, high = self.only(np.lexsort(self))
        is_new = np.ones(len(product), dtype=bool)
        is_new[1:] = (product[1:] != product[:-1]) | (low[1:] != low[:-1]) | (high[1:] != high[:-1])
        return Ranges(product, low, high).only(is_new)

    def only(self, chosen: Flags | Ints) -> "Ranges":
        return Ranges(self.product[chosen], self.low[chosen], self.high[chosen])

    @property
    def divisible(self) -> Flags:
        """A continuous range that is as narrow as rounding is not."""
        return self.high - self.low > 1e-13 * np.abs(self.high)


class PriceSets:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._ladder = problem, problem.ladder
        full, distribution = problem.demand.network.terms(1.0), problem.demand.distribution()
        self._usual_cutoff, median = (full.cutoff(distribution.cutoff(share)) for share in (_FEW, 0.5))
        self._typical_cutoff = median or self._usual_cutoff or 1.0

    def everything(self) -> Ranges:
        """One range for each product. No cutoff in a best lineup exceeds the top one, so no price exceeds these."""
        problem, product = self._problem, self._problem.candidates()
        useful = self._ladder.up(self._top_cutoff(product) * problem.quality[product] + problem.most_bonus)
        low = problem.lowest[product]
        return Ranges(product, low, np.maximum(np.minimum(problem.highest[product], useful), low))

    def _top_cutoff(self, product: Ints) -> float:
        """Where nothing forces it in, a lineup's last product must earn its fixed cost from those who reach it."""
        problem = self._problem
        if len(problem.required) or problem.demand.moving or not len(product):
            return problem.top_cutoff()
        curve, cost = problem.demand.curve, problem.cost[product]
        cutoff = problem.demand.network.terms(1.0).cutoff(np.append(curve.position[1:], curve.position[-1]))
        dearest = cutoff * problem.quality[product].max() + max(problem.most_bonus, 0)
        rise = dearest + max(cost.max(), 0) - min(cost.min(), 0)
        pays = (curve.size * rise >= problem.fixed[product].min()) | (curve.size >= (problem.least_size or 2))
        if problem.demand.carries:  # or it may earn its keep by carrying the network
            pays |= curve.size >= problem.demand.start
        return 1.001 * float(cutoff[pays].max(initial=cutoff[0]))

    def usual_top(self, product: Ints) -> Floats:
        """A price that few customers would pay."""
        price: Floats = self._usual_cutoff * self._problem.quality[product] + self._problem.most_bonus
        return price

    def count(self, ranges: Ranges) -> float:
        return float(self._ladder.count(ranges.low, ranges.high).sum())

    def split(self, ranges: Ranges, times: int = 1) -> Ranges:
        for _ in range(times):
            ranges = self._halve(ranges)
        return ranges

    def _halve(self, ranges: Ranges) -> Ranges:
        """By ratio, counted from a typical price: in the middle if narrow, and far lower if it runs into the tail."""
        product, low, high = ranges
        wide, base = high > low, self._typical_cutoff * self._problem.quality[product] + np.maximum(low, 0)
        middle = low + (high - low) / (1 + np.sqrt(1 + (high - low) / base))
        left = np.where(wide, np.maximum(self._ladder.down(middle), low), high)
        right = np.minimum(self._ladder.above(left), high)
        spent = wide & ((high - low <= _NARROWEST * np.abs(high)) | (left >= high))
        left, right = np.where(spent, low, left), np.where(spent, high, right)
        return Ranges(np.append(product, product[wide]), np.append(low, right[wide]), np.append(left, high[wide]))

    def listed(self, ranges: Ranges) -> Ranges:
        """One range for each allowed price."""
        while (ranges.high > ranges.low).any():
            ranges = self.split(ranges)
        return Ranges(ranges.product, ranges.low, ranges.low)

    def nearest(self, product: Ints, price: Floats) -> Ranges:
        """The allowed prices nearest to these, and each capped required product at its cap, which a path may need."""
        problem = self._problem
        price = np.append(self._ladder.down(price + self._ladder.step / 2), problem.highest[problem.capped])
        product = np.append(product, problem.capped)
        price = np.clip(price, problem.lowest[product], problem.highest[product])
        return Ranges(product, price, price).distinct()

    def offers(self, entries: Ranges, upgrades: Ranges | None = None) -> Floats:
        """Offers for either role, or with `upgrades`, separate ones for each, with the entries first."""
        first = make_offers(self._problem, *entries)
        if upgrades is None:
            return in_order(first)
        first[EARLIEST] = np.inf
        later = make_offers(self._problem, *upgrades, entries=False)
        # With one role each, an offer cannot be left by a lower cutoff than the one that it was reached by.
        first[LEAST_CUTOFF] = np.maximum(first[LEAST_CUTOFF], first[ENTRY_CUTOFF])
        later[LEAST_CUTOFF] = np.maximum(later[LEAST_CUTOFF], later[EARLIEST])
        return np.concatenate([in_order(first.compress(is_entry(first), axis=1)), in_order(later)], axis=1)
