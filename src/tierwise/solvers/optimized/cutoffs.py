"""Optimized prices on a grid: choose cutoffs rather than prices, in one pass over the grid and the products.

An upgrade at a cutoff with `share` and `revenue = share * cutoff` earns `revenue * quality step - share * cost step`.
That is a difference `f(upper) - f(lower)`, so a running maximum finds every product's best upgrade at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tierwise.arrays import Flags, Floats, Ints
from tierwise.model.distribution import TIE
from tierwise.model.equilibrium.curve import EntryCurve
from tierwise.solvers.clock import CHUNK, Clock
from tierwise.solvers.compiled import Kernel

_UPGRADED, _LEADS = 1, 2


class Products(NamedTuple):
    """Products by rising quality, and by rising cost within a quality."""

    product: Ints
    quality: Floats
    cost: Floats
    fixed: Floats
    slot: NDArray[np.int8]
    barred: Floats
    """Infinite where the product may not be the entry product, and 0 elsewhere."""
    layers: int


class Entries(NamedTuple):
    """Entering at a grid point earns `worth * quality + bonus - share * cost`, for the products from `first` on."""

    worth: Floats
    bonus: Floats
    first: Ints


@Kernel
def _descend(
    quality: Floats,
    cost: Floats,
    fixed: Floats,
    slot: NDArray[np.int8],
    barred: Floats,
    share: Floats,
    revenue: Floats,
    worth: Floats,
    bonus: Floats,
    first: Ints,
    value: Floats,
    moves: NDArray[np.uint8],
    total: Floats,
    entry: Ints,
    entering: Floats,
    high: int,
    low: int,
) -> None:
    """From the top of the grid down, `value[layer, product]` is the most that upgrades at higher cutoffs can add."""
    layers, count = value.shape
    for point in range(high - 1, low - 1, -1):
        own_share, own_revenue = share[point], revenue[point]
        for layer in range(layers):
            lead = -np.inf
            for product in range(count - 1, -1, -1):
                income, outlay = own_revenue * quality[product], own_share * cost[product]
                move = 0
                if lead - (income - outlay) > value[layer, product]:
                    value[layer, product], move = lead - (income - outlay), _UPGRADED
                if layer >= slot[product]:
                    # The small charge keeps rounding from adding a product that earns nothing.
                    charge = fixed[product] + 2e-15 * (income + abs(outlay))
                    own = income - outlay - charge + value[layer - slot[product], product]
                    if own >= lead:
                        lead, move = own, move | _LEADS
                moves[point, layer, product] = move
        total[point] = -np.inf
        for product in range(first[point], count):
            own = worth[point] * quality[product] + bonus[point] - own_share * cost[product] - fixed[product]
            own += value[layers - 1 - slot[product], product] - barred[product]
            if own > entering[product]:
                entering[product] = own
            if own > total[point]:
                total[point], entry[point] = own, product


class GridPaths:
    """The best path that enters at each grid point."""

    def __init__(self, products: Products, share: Floats, revenue: Floats, entries: Entries, clock: Clock) -> None:
        points, count, layers = len(share), len(products.quality), products.layers
        self._slot, self._moves = products.slot, np.empty((points, layers, count), dtype=np.uint8)
        self.total, self._entry = np.empty(points), np.empty(points, dtype=np.intp)
        self.entering = np.full(count, -np.inf)
        """The best path with each product as the entry product."""
        arrays = (np.zeros((layers, count)), self._moves, self.total, self._entry, self.entering)
        chunk = 1 + CHUNK // (count * layers)
        for high in range(points, 0, -chunk):
            if high < points:
                clock.tick("Optimizing prices", 1 - high / points)
            low = max(high - chunk, 0)
            _descend(2 * points * count * layers, *products[1:6], share, revenue, *entries, *arrays, high, low)

    def path(self, point: int) -> tuple[Ints, Ints]:
        """The products on the best path that enters at a grid point, and the point at which each is reached."""
        product = int(self._entry[point])
        layer = self._moves.shape[1] - 1 - int(self._slot[product])
        products, points = [product], [point]
        while (upgrades := self._moves[point:, layer, product] & _UPGRADED).any():
            point += int(upgrades.argmax())
            product += 1 + int((self._moves[point, layer, product + 1 :] & _LEADS).argmax())
            layer -= int(self._slot[product])
            if point == points[-1]:  # the product before would sell nothing
                products.pop()
                points.pop()
            products.append(product)
            points.append(point)
        return np.array(products), np.array(points)


@Kernel
def _records(
    quality: Floats, worth: Floats, bonus: Floats, high_worth: Floats, high_bonus: Floats, edge: Flags, first: Ints
) -> None:
    """For each point, the first product whose price there is surely (row 0) or maybe (row 1) a record so far."""
    for product in range(len(quality) - 1, -1, -1):
        own_quality, last, last_high = quality[product], -np.inf, -np.inf
        sure = maybe = -np.inf
        for point in range(len(worth)):
            price = worth[point] * own_quality + bonus[point]
            high = high_worth[point] * own_quality + high_bonus[point]
            if point > 0 and (price <= last or edge[point - 1]):
                # The model lets a peak or an atom hold the network at a price that is higher by a tie.
                sure = max(sure, (last_high if price <= last else last) * (1 + 1.5 * TIE))
                maybe = max(maybe, last * (1 + TIE))
            if price > sure:
                first[0, point] = product
            if high > maybe and high > last:
                first[1, point] = product
            last, last_high = price, high


def stable_entries(curve: EntryCurve, quality: Floats) -> tuple[Ints, Ints]:
    """For each point, the first product for which it is surely the largest equilibrium, and the first for maybe.

    It is where the entry price is above that of every larger network. A product of higher quality loses more price as
    the network grows, so if this holds for one product it holds for all above it.
    """
    first = np.full((2, len(curve.size)), len(quality), dtype=np.intp)
    raised = curve.raised
    _records(
        first.shape[1] * len(quality), quality, curve.worth, curve.bonus, raised.worth, raised.bonus, curve.edge, first
    )
    sure, maybe = first
    # A stable size inside a cell is bounded by the cell's two ends, so both must be open to the search.
    cells = np.where(curve.real, np.minimum(maybe[:-1], maybe[1:]), len(quality))
    maybe[1:] = np.minimum(maybe[1:], cells)
    maybe[:-1] = np.minimum(maybe[:-1], cells)
    return sure, maybe
