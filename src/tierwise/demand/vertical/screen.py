"""Rank every product of a large catalog at once, to choose the few that are worth a solve of their own.

A product is tried between its neighbours in the lineup, or in the place of one or both. The figures only order the
products: none of them is ever shown.
"""

from typing import Any

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.demand.vertical.choice import Choice
from tierwise.demand.vertical.demand import demand_of
from tierwise.model.catalog import Catalog, shortlist
from tierwise.model.options import Options
from tierwise.model.outcome import Outcome

_SIZES = np.linspace(0, 1, 65)
_AGAINST_RIVALS = 300
"""Against rivals products are tried one at a time, so only about this many are."""


class _Steps:
    """What an entry product and an upgrade earn per customer of the market. A product is (quality, cost, price)."""

    def __init__(self, result: Outcome, *, given: bool) -> None:
        self._demand, self._given = demand_of(result.market), given
        self.size = size = result.network_size or 0.5
        terms, distribution = self._demand.network.terms(size), self._demand.distribution(size)
        self._worth, self._bonus = terms.cutoff(distribution.cutoff(size)), terms.bonus - self._demand.hassle
        if not given:
            grid = distribution.grid
            places = np.linspace(0, len(grid) - 1, 1000)
            cutoffs = np.append(np.interp(places, np.arange(len(grid)), grid), grid[:: 1 + len(grid) // 500])
            cutoffs = terms.cutoff(np.unique(cutoffs))
            self._slopes = np.append(cutoffs[0] - 100 * cutoffs[-1], np.union1d(cutoffs, cutoffs - self._worth))
            reach = np.minimum(self._demand.buying(cutoffs, size), size)
            self._gains = np.maximum(((cutoffs - self._slopes[:, None]) * reach).max(axis=1), 0)

    def entry(self, product: Floats) -> tuple[Floats, Floats]:
        """The network size and the gain. With optimized prices the network is held at its present size."""
        quality, cost, price = product
        if not self._given:
            return np.full(len(cost), self.size), self.size * (self._worth * quality + self._bonus - cost)
        size = self._demand.network_sizes(quality, price)
        return size, size * (price - cost)

    def upgrade(self, lower: Floats, upper: Floats, size: Any) -> tuple[Floats, Floats]:
        """A slope that must rise along a lineup for every product to sell, and the gain."""
        quality, cost, price = upper - lower
        slope = np.divide(price if self._given else cost, quality, out=np.full(len(cost), np.inf), where=quality > 0)
        if not self._given:
            return slope, quality * np.interp(slope, self._slopes, self._gains)
        reach = self._demand.buying(np.minimum(slope, 1e100), self.size if self._demand.moving else size)
        return slope, np.minimum(reach, size) * (price - cost)


def screen(catalog: Catalog, result: Outcome, options: Options) -> Floats:
    """For each product, about the profit per customer of the best small change that sells it; or minus infinity."""
    promise = _without_rivals(catalog, result, options)
    if demand_of(result.market).rivals:
        tried = np.arange(len(catalog))
        if len(catalog) > _AGAINST_RIVALS:
            tried = tried[shortlist(catalog, catalog.quality, promise, _AGAINST_RIVALS)]
        promise[:] = -np.inf
        promise[tried] = [_against_rivals(catalog, index, result, options) for index in tried.tolist()]
    return promise


def _against_rivals(catalog: Catalog, index: int, result: Outcome, options: Options) -> float:
    """With the network held at its size, and a price to be optimized put at about its neighbours' margin."""
    lineup, market, quality, cost = result.lineup, result.market, catalog.quality[index], catalog.cost[index]
    margins, fixed = result.price - lineup.cost, catalog.take(np.array([index])).fixed_costs(market.fixed_cost)
    if options.prices == "given" and catalog.price is not None:
        margin = catalog.price[index] - cost
    else:
        margin = np.interp(quality, lineup.quality, margins) if len(lineup) else cost
    place, best = int(np.searchsorted(lineup.quality, quality)), -np.inf
    for replaced in (-1, place - 1, place):
        kept = np.arange(len(lineup)) != replaced
        prices = np.append(result.price[kept], cost + margin)
        choice = Choice(demand_of(market), np.append(lineup.quality[kept], quality), prices)
        share = choice.shares(np.array([result.network_size]))[0]
        if share[-1] > 0:
            fixed_costs = result.fixed_cost[kept].sum() + fixed[0]
            best = max(best, share @ np.append(margins[kept], margin) - fixed_costs / market.size)
    return best


def _without_rivals(catalog: Catalog, result: Outcome, options: Options) -> Floats:
    steps, market = _Steps(result, given=options.prices == "given"), result.market
    sells, lineup = result.share > 0, result.lineup
    path = np.array([lineup.quality, lineup.cost, result.price])[:, sells]
    fixed, count = result.fixed_cost[sells] / market.size, int(sells.sum())
    required = np.cumsum([0, *(np.zeros(count) if lineup.required is None else lineup.required[sells])])
    full = options.max_products is not None and len(lineup) >= options.max_products
    sizes = np.union1d(_SIZES, [steps.size])
    slopes, gains = steps.upgrade(path[:, :-1], path[:, 1:], steps.size)
    slopes = np.concatenate([[-np.inf], slopes, [np.inf]])
    before = np.cumsum(np.append(steps.entry(path[:, :1])[1], gains) - fixed) if count else fixed
    tails = [np.append(steps.upgrade(path[:, :-1], path[:, 1:], size)[1], 0)[:count] - fixed for size in sizes]
    after = np.cumsum(np.array(tails)[:, ::-1], axis=1)[:, ::-1]

    price = np.zeros(len(catalog)) if catalog.price is None else np.nan_to_num(catalog.price)
    products = np.array([catalog.quality, catalog.cost, price])
    place = np.searchsorted(path[0], catalog.quality)
    best = np.full(len(catalog), -np.inf)
    for lower in range(-1, count):
        for upper in range(lower + 1, min(lower + 3, count) + 1):
            if required[upper] > required[lower + 1] or (full and upper == lower + 1):
                continue
            index = np.flatnonzero((lower < place) & (place <= upper))
            one, size, slope = products[:, index], np.full(len(index), steps.size), np.full(len(index), -np.inf)
            if lower < 0:
                size, value = steps.entry(one)
                valid = (size > 0) & (size >= (options.min_network or 0))
            else:
                slope, gain = steps.upgrade(path[:, [lower]], one, size)
                value, valid = before[lower] + gain, (slope >= slopes[lower]) & (gain != 0)
            if upper < count:
                onward, gain = steps.upgrade(one, path[:, [upper]], size)
                value = value + gain + np.interp(size, sizes, after[:, upper])
                valid &= (slope < onward) & (onward <= slopes[upper + 1]) & (one[0] < path[0, upper])
            best[index] = np.maximum(best[index], np.where(valid, value, -np.inf))
    best -= catalog.fixed_costs(market.fixed_cost) / market.size
    return best
