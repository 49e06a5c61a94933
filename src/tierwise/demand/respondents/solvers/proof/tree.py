"""The search tree. A node is split by the price of one product, or by the size of the network."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.respondents.solvers.annealing import values_of
from tierwise.demand.respondents.solvers.appraisal import GRID, Crowd, Shelf
from tierwise.demand.respondents.solvers.proof.lagrangian import Dual, LagrangianBound, Relaxed
from tierwise.demand.respondents.solvers.proof.network import narrow
from tierwise.demand.respondents.solvers.proof.offers import Node, Offers
from tierwise.search.clock import Clock
from tierwise.search.compiled import Kernel

_NODE_WORK = 100_000
"""Inner steps that a node costs beyond its bound."""
_MOST_BYTES = 200_000_000
"""Of the waiting nodes' multipliers. Below it the highest bound goes first, to narrow the gap; then the deepest."""
_SPLIT_NETWORK = 0.7
"""The network's range is split where its slack is so many times what the bound must still fall. That overstates it."""
_SETTLED = 0.2
"""It is also split where each product's usage is this close to one price or none, since no other split would help."""
_UNUSED = 1e-3
"""Stands for a usage of 0, so that every split has a score."""


@dataclass(order=True)
class _Waiting:
    priority: tuple[float, int]
    bound: float = field(compare=False)
    part: float = field(compare=False)
    """Of the whole tree, to report progress."""
    node: Node = field(compare=False)
    dual: Dual | None = field(compare=False)


def _score_splits(weight: Floats, offers: Offers, multipliers: Floats, usage: Floats, scores: Floats) -> None:
    """For each offer: what there is to learn from asking whether its product sells at that price or lower.

    It is much where the relaxation is in two minds, and people's multipliers disagree on what the answer is worth.
    """
    for product in range(len(offers.fixed)):
        begin, end, cheap = offers.first[product], offers.first[product + 1], 0.0
        for last in range(begin, end):
            cheap += usage[last]
            if usage[last] < _UNUSED and last > begin:
                scores[last] = scores[last - 1]
                continue
            mean, square = 0.0, 0.0
            for person in range(len(weight)):
                worth = 0.0
                for offer in range(begin, end):
                    side = 1 / (cheap + _UNUSED) if offer <= last else -1 / (1 - cheap + _UNUSED)
                    worth += multipliers[person, offer] * usage[offer] * side
                mean, square = mean + weight[person] * worth, square + weight[person] * worth**2
            scores[last] = (cheap * (1 - cheap) + _UNUSED) * (square - mean**2)


_scoring = Kernel(_score_splits)


class Tree:
    """`offer` takes a lineup's products and prices. `floor` gives the value that a lineup must exceed to matter."""

    def __init__(
        self,
        crowd: Crowd,
        shelf: Shelf,
        offers: Offers,
        required: Ints,
        offer: Callable[[Ints, Floats], None],
        floor: Callable[[], float],
    ) -> None:
        self._crowd, self._shelf, self._offers, self._offer, self._floor = crowd, shelf, offers, offer, floor
        self._required = np.isin(np.arange(len(offers.fixed)), required)
        root = Node(np.ones(len(offers.price), dtype=bool), self._required.copy(), np.array([0, GRID]))
        self._waiting = [_Waiting((0.0, 0), math.inf, 1.0, root, None)]
        self._current: _Waiting | None = None
        """The node in hand, which is still open if the search is stopped."""

    @property
    def bound(self) -> float:
        """On the lineups that are not yet ruled out. It is minus infinity once there are none."""
        highest = max((one.bound for one in (*self._waiting, self._current) if one is not None), default=-math.inf)
        return highest if highest > self._floor() else -math.inf

    def search(self, clock: Clock, budget: float) -> None:
        """Until no node is left, or so many inner steps are done."""
        relaxation, waiting, done = LagrangianBound(self._crowd, self._shelf, self._offers), self._waiting, 0.0
        numbers = itertools.count(1)

        def tick() -> None:
            clock.tick("Proving the lineup best", done)

        while waiting and relaxation.work < budget:
            parent = self._current = waiting[0]
            heapq.heappop(waiting)
            children = []
            if parent.bound > self._floor() and self._has_room(parent.node):
                relaxed = relaxation.relax(parent.node, self._floor(), parent.dual, tick)
                relaxation.work += _NODE_WORK
                children = self._split(parent.node, relaxed) if relaxed.bound > -math.inf else []
            for child in children:
                bound = min(parent.bound, relaxed.bound)
                is_full = len(waiting) * relaxed.dual.multipliers.nbytes > _MOST_BYTES
                priority = -math.inf if is_full else -bound, -next(numbers)
                heapq.heappush(waiting, _Waiting(priority, bound, parent.part / 2, child, relaxed.dual))
            self._current = None
            done += 0.0 if children else parent.part

    def _has_room(self, node: Node) -> bool:
        """Narrow the node, and return whether it may still hold a lineup."""
        if node.chosen.sum() >= self._offers.limit:
            node.alive[~node.chosen[self._offers.product]] = False
        if self._crowd.has_network:
            narrow(self._crowd, self._shelf, self._offers, node)
        return bool(max(node.cells[0], self._crowd.min_network * GRID - 1) <= node.cells[1])

    def _split(self, node: Node, relaxed: Relaxed) -> list[Node]:
        """Two halves of a node, the likelier last. A node that is one lineup is tried instead."""
        offers, count = self._offers, self._offers.by_product(node.alive)
        if (count < node.chosen).any() or node.chosen.sum() > offers.limit:
            return []
        if (count == node.chosen).all():
            self._offer(offers.product[node.alive], offers.price[node.alive])
            return []
        self._round(relaxed.usage)
        (low, high), first, second = node.cells, node.copy(), node.copy()
        is_one_lineup = np.bincount(offers.product, np.minimum(relaxed.usage, 1 - relaxed.usage)).max() < _SETTLED
        is_slack = relaxed.network_slack > _SPLIT_NETWORK * (relaxed.bound - self._floor())
        if self._crowd.has_network and high - low > 1 and (is_slack or is_one_lineup):
            first.cells[1] = second.cells[0] = min(max(round((relaxed.share * GRID + high) / 2), low + 1), high - 1)
            return [first, second]
        scores, multipliers = np.zeros(len(node.alive)), relaxed.dual.multipliers
        _scoring(5 * multipliers.size, self._crowd.weight, offers, multipliers, relaxed.usage, scores)
        dearest = np.cumsum(node.alive) == np.cumsum(count)[offers.product]
        last = int(np.where(node.alive & ~(dearest & node.chosen[offers.product]), scores, -np.inf).argmax())
        product = offers.product[last]
        cheap, dear = slice(offers.first[product], last + 1), slice(last + 1, offers.first[product + 1])
        first.alive[cheap], second.alive[dear], second.chosen[product] = False, False, True
        return [first, second] if relaxed.usage[cheap].sum() > 0.5 else [second, first]

    def _round(self, usage: Floats) -> None:
        """Try the offers that the relaxation mostly sells."""
        sold = np.flatnonzero(usage > 0.5)
        products, prices = self._offers.product[sold], self._offers.price[sold]
        is_allowed = len(sold) <= self._offers.limit and self._required[products].sum() == self._required.sum()
        if is_allowed and values_of(self._crowd, self._shelf, products, prices[None])[0] > self._floor():
            self._offer(products, prices)
