"""What happens when a lineup is on sale at its prices."""

from dataclasses import dataclass

import numpy as np

from tierwise.arrays import Floats, Ints
from tierwise.model.catalog import Catalog
from tierwise.model.demand import Demand, demand_of
from tierwise.model.market import Market


@dataclass(frozen=True, eq=False)
class Outcome:
    """A lineup in its largest equilibrium. The arrays follow `lineup`, which is sorted by rising quality."""

    lineup: Catalog
    market: Market
    price: Floats
    fixed_cost: Floats
    share: Floats
    """Of the whole market. Buyers are in order of valuation, so the lowest `1 - network_size` buy nothing."""
    network_size: float
    profit: float

    @property
    def turnover(self) -> float:
        """All the money that changes hands: the scale against which rounding in the profit is judged."""
        return float(self.market.size * self.share @ (abs(self.price) + abs(self.lineup.cost)) + self.fixed_cost.sum())


def contenders(quality: Floats, price: Floats) -> Ints:
    """The products that some valuation would pick, by rising quality: the lower convex hull of (quality, price).

    Of equal qualities only the cheapest counts, and of those the earliest.
    """
    qualities, prices = quality.tolist(), price.tolist()
    hull: list[int] = []
    cutoffs: list[float] = []
    for product in np.lexsort((price, quality)).tolist():
        if hull and qualities[product] == qualities[hull[-1]]:
            continue
        cutoff = -np.inf
        while hull:
            cutoff = (prices[product] - prices[hull[-1]]) / (qualities[product] - qualities[hull[-1]])
            if len(hull) == 1 or cutoff > cutoffs[-1]:
                break
            hull.pop()
            cutoffs.pop()
        hull.append(product)
        cutoffs.append(cutoff)
    return np.array(hull, dtype=np.intp)


def shares(quality: Floats, price: Floats, demand: Demand) -> tuple[Floats, float]:
    """Each product's share of the market, and the network size."""
    share = np.zeros(len(quality))
    if not len(quality):
        return share, 0.0
    hull = contenders(quality, price)
    quality, price = quality[hull], price[hull]
    # Someone buys if any one product is worth its price, so the lineup's network is the largest of its products'.
    size = float(demand.curve.network_sizes(quality, price).max())
    at_least = np.zeros(len(hull) + 1)
    at_least[0] = size
    if len(hull) > 1:
        at_least[1:-1] = demand.buying((price[1:] - price[:-1]) / (quality[1:] - quality[:-1]), size)
    at_least = np.minimum.accumulate(at_least)
    share[hull] = at_least[:-1] - at_least[1:]
    return share, size


def outcome(lineup: Catalog, market: Market) -> Outcome:
    """Every row of `lineup` is on sale at its price, and its fixed cost is paid whether or not it sells."""
    quality = lineup.quality
    if not (quality[1:] > quality[:-1]).all():
        lineup = lineup.take(np.lexsort((np.arange(len(lineup)) if lineup.rows is None else lineup.rows, quality)))
    price = np.empty(0) if lineup.price is None else lineup.price
    share, size = shares(lineup.quality, price, demand_of(market))
    fixed_cost = lineup.fixed_costs(market.fixed_cost)
    profit = market.size * float(share @ (price - lineup.cost)) - float(fixed_cost.sum())
    return Outcome(lineup, market, price, fixed_cost, share, size, profit)
