"""Offers, which are products at each of their few allowed prices, and the nodes of a search among them."""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.search.compiled import helper


class Offers(NamedTuple):
    """By product, and then by rising price."""

    product: Ints
    price: Floats
    margin: Floats
    first: Ints
    """Each product's first offer, and at the end the number of offers."""
    fixed: Floats
    """Of each product, for each customer of the market."""
    limit: int
    """The most products on sale, with the required ones."""

    def by_product(self, alive: Flags) -> Ints:
        """How many offers of each product are alive."""
        return np.bincount(self.product[alive], minlength=len(self.fixed))

    def dearest_of_chosen(self, node: "Node") -> Flags:
        """Marks the dearest alive offer of each product that the node is sure to sell."""
        is_last: Flags = np.cumsum(node.alive) == np.cumsum(self.by_product(node.alive))[self.product]
        return node.alive & is_last & node.chosen[self.product]


class Node(NamedTuple):
    """All lineups that sell the `chosen` products, and any others, each at one of its `alive` offers."""

    alive: Flags
    chosen: Flags
    cells: Ints
    """The steps of the grid between which their network rests."""

    def copy(self) -> "Node":
        return Node(self.alive.copy(), self.chosen.copy(), self.cells.copy())


class Assortment(NamedTuple):
    """The best lineup of a node if each offer adds a known amount, and room to work it out."""

    offer: Ints
    """Each product's best offer, or -1."""
    gain: Floats
    """What that adds, after the fixed cost."""
    sold: Flags

    @classmethod
    def of(cls, offers: Offers) -> "Assortment":
        count = len(offers.fixed)
        return cls(np.zeros(count, dtype=np.intp), np.zeros(count), np.zeros(count, dtype=bool))


@helper
def select(offers: Offers, node: Node, adds: Floats, best: Assortment) -> float:
    """Fill in the best assortment, and return what it adds. Minus infinity means that the node has no lineup."""
    total, count = 0.0, 0
    for product in range(len(offers.fixed)):
        best.offer[product], best.gain[product] = -1, -np.inf
        for offer in range(offers.first[product], offers.first[product + 1]):
            if node.alive[offer] and adds[offer] - offers.fixed[product] > best.gain[product]:
                best.offer[product], best.gain[product] = offer, adds[offer] - offers.fixed[product]
        best.sold[product] = node.chosen[product] or best.gain[product] > 0
        count += best.sold[product]
    for _ in range(count - offers.limit):
        weakest = _weakest(node, best)
        if weakest < 0:
            return -np.inf
        best.sold[weakest] = False
    for product in range(len(offers.fixed)):
        if best.sold[product]:
            total += best.gain[product]
    return total


@helper
def _weakest(node: Node, best: Assortment) -> int:
    """The product that adds least among those sold by choice, or -1."""
    weakest = -1
    for product in range(len(best.sold)):
        if best.sold[product] and not node.chosen[product] and (weakest < 0 or best.gain[product] < best.gain[weakest]):
            weakest = product
    return weakest


@helper
def fix(offers: Offers, node: Node, adds: Floats, best: Assortment, room: float) -> None:
    """Reduced-cost fixing after `select`: rule out whatever would lower the bound by `room`."""
    count, runner_up = 0, 0.0
    for product in range(len(best.sold)):
        count += best.sold[product]
        if not best.sold[product]:
            runner_up = max(runner_up, best.gain[product])
    weakest = _weakest(node, best)
    displaced = 0.0 if count < offers.limit else best.gain[weakest] if weakest >= 0 else np.inf
    for product in range(len(best.sold)):
        given_up = best.gain[product] if best.sold[product] else displaced
        for offer in range(offers.first[product], offers.first[product + 1]):
            if node.alive[offer] and given_up - adds[offer] + offers.fixed[product] >= room:
                node.alive[offer] = False
        if best.sold[product] and not node.chosen[product] and best.gain[product] - runner_up >= room:
            node.chosen[product] = True
