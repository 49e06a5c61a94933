"""Optimized prices on a grid: choose cutoffs rather than prices, in one pass over the grid and the products.

An upgrade at a cutoff with `share` and `revenue = share * cutoff` earns `revenue * quality step - share * cost step`.
That is a difference `f(upper) - f(lower)`, so a running maximum finds every product's best upgrade at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.demand import revenue_under
from tierwise.demand.vertical.equilibrium.curve import EntryCurve
from tierwise.model.grids import at_points, overshoot
from tierwise.model.sections.network import Network
from tierwise.search.clock import CHUNK, Clock
from tierwise.search.compiled import Kernel, helper
from tierwise.search.memory import require_room

_UPGRADED, _LEADS = 1, 2
"""The bits of a move: the product's buyers upgrade at this point; it is a better upgrade than all above it."""
_ROUNDING = 2e-15
"""Deducted from an upgrade's turnover, so that rounding never adds a product that earns nothing."""


class UpperGrid:
    """The revenue curve, with an allowance added to each point so that the chords lie above the curve.

    Profit is linear in these points, so the best path on this grid bounds every lineup. Entering at a point earns
    `worth * quality + bonus - share * cost`, and sets the upgrades' network `effect`.
    """

    def __init__(self, curve: EntryCurve, network: Network) -> None:
        self._curve, self._network, multiplies = curve, network, network.form == "multiplicative"
        share, valuation = curve.size, curve.position
        width = share[:-1] * (valuation[1:] - valuation[:-1])
        self.share, self._revenue, self.bonus = share, self._with_allowance(share * valuation, width), curve.bonus
        if network.form == "additive":
            self.bonus = self._with_allowance(
                share * curve.bonus, share[:-1] * np.abs(curve.bonus[:-1] - curve.bonus[1:])
            )
            self.worth = self._revenue
            self.effect: Floats = np.zeros(len(share))
            return
        scale, shift, _ = network.terms(share)
        effect = scale if multiplies else shift
        change = np.abs(effect[:-1] - effect[1:])
        most = width * scale[:-1] + share[:-1] * valuation[1:] * change if multiplies else width + share[:-1] * change
        self.worth, self.effect = self._with_allowance(share * curve.worth, most), self._with_allowance(effect, change)

    def revenue(self, effect: float) -> Floats:
        """Share times cutoff at each point, for an upgrade under a network effect."""
        return revenue_under(self._network, effect, self.share, self._revenue)

    def _with_allowance(self, value: Floats, most: Floats) -> Floats:
        """The allowance is each cell's overshoot, or else `most`, the bound that needs only monotonicity."""
        curve = self._curve
        return value + at_points(np.minimum(overshoot(-curve.size, value, curve.real, most), most))


class Products(NamedTuple):
    """Products by rising quality, and by rising cost within a quality."""

    product: Ints
    quality: Floats
    cost: Floats
    """With hassle added, as it is to every price on the entry curve."""
    fixed: Floats
    slot: NDArray[np.int8]
    barred: Floats
    """What it costs to make the product the entry product: infinite where it may not be."""
    layers: int


class Entries(NamedTuple):
    """Entering at a grid point earns `worth * quality + bonus - share * cost`, for the products from `first` on."""

    worth: Floats
    bonus: Floats
    first: Ints


class _Paths(NamedTuple):
    """What the pass over the grid writes. A layer holds the paths that take at most so many more slots."""

    upgrades: Floats
    """By layer and product: the most that upgrades can add from the point in hand up."""
    moves: NDArray[np.uint8]
    """By point, layer and product."""
    total: Floats
    entry: Ints
    """For each point, the value of the best path that enters there, and its entry product."""
    entering: Floats
    """For each product, the value of the best path that it begins."""


@helper
def _upgrade_at(products: Products, paths: _Paths, point: int, layer: int, share: float, revenue: float) -> None:
    """Let each product's buyers upgrade at this point, if that adds more than doing so at a higher one."""
    upgrades, best_above = paths.upgrades, -np.inf
    for place in range(len(products.quality) - 1, -1, -1):
        product = np.uint64(place)  # an unsigned index needs no check for counting from the end
        income, outlay = revenue * products.quality[product], share * products.cost[product]
        earned, slot, move = income - outlay, products.slot[product], 0
        if best_above - earned > upgrades[layer, product]:
            upgrades[layer, product], move = best_above - earned, _UPGRADED
        if layer >= slot:
            fixed = products.fixed[product] + _ROUNDING * (income + abs(outlay))
            as_upgrade = earned - fixed + upgrades[layer - slot, product]
            if as_upgrade >= best_above:
                best_above, move = as_upgrade, move | _LEADS
        paths.moves[point, layer, product] = move


@helper
def _enter_at(products: Products, entries: Entries, paths: _Paths, point: int, share: float) -> None:
    """Try each product that may enter at this point, with its best upgrades."""
    worth, bonus, best, entry = entries.worth[point], entries.bonus[point], -np.inf, 0
    for place in range(entries.first[point], len(products.quality)):
        product = np.uint64(place)
        value = worth * products.quality[product] + bonus - share * products.cost[product] - products.fixed[product]
        value += paths.upgrades[products.layers - 1 - products.slot[product], product] - products.barred[product]
        if value > paths.entering[product]:
            paths.entering[product] = value
        if value > best:
            best, entry = value, place
    paths.total[point], paths.entry[point] = best, entry


@Kernel
def _backward_pass(
    products: Products, entries: Entries, share: Floats, revenue: Floats, paths: _Paths, high: int, low: int
) -> None:
    """Dynamic programming over the points below `high`, from the highest cutoff down to that at `low`."""
    for point in range(high - 1, low - 1, -1):
        for layer in range(products.layers):
            _upgrade_at(products, paths, point, layer, share[point], revenue[point])
        _enter_at(products, entries, paths, point, share[point])


class GridPaths:
    """The best path that enters at each grid point."""

    def __init__(self, products: Products, share: Floats, revenue: Floats, entries: Entries, clock: Clock) -> None:
        points, count, layers = len(share), len(products.quality), products.layers
        require_room(points * layers * count)
        self._slot, self._moves = products.slot, np.empty((points, layers, count), dtype=np.uint8)
        self.total, self._entry = np.empty(points), np.empty(points, dtype=np.intp)
        self.entering = np.full(count, -np.inf)
        """The best path with each product as the entry product."""
        paths = _Paths(np.zeros((layers, count)), self._moves, self.total, self._entry, self.entering)
        chunk = 1 + CHUNK // (count * layers)
        for high in range(points, 0, -chunk):
            if high < points:
                clock.tick("Optimizing prices", 1 - high / points)
            low = max(high - chunk, 0)
            _backward_pass(2 * points * count * layers, products, entries, share, revenue, paths, high, low)

    def path(self, point: int, *, keep_entry: bool) -> tuple[Ints, Ints]:
        """The products on the best path that enters at a grid point, and the point at which each is reached.

        With `keep_entry`, the entry product stays even if it sells nothing: it holds the network on its way up.
        """
        product = int(self._entry[point])
        layer = self._moves.shape[1] - 1 - int(self._slot[product])
        products, points = [product], [point]
        while (upgrades := self._moves[point:, layer, product] & _UPGRADED).any():
            point += int(upgrades.argmax())
            product += 1 + int((self._moves[point, layer, product + 1 :] & _LEADS).argmax())
            layer -= int(self._slot[product])
            if point == points[-1] and (len(points) > 1 or not keep_entry):  # the product before would sell nothing
                products.pop()
                points.pop()
            products.append(product)
            points.append(point)
        return np.array(products), np.array(points)
