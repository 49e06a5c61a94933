"""The search tree. A node is split by the price of one product, or by the size of the network."""

import heapq
import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.demand.respondents.solvers.annealing import values_of
from tierwise.demand.respondents.solvers.appraisal import GRID, Crowd, Shelf
from tierwise.demand.respondents.solvers.proof.lagrangian import Dual, LagrangianBound, Relaxed
from tierwise.demand.respondents.solvers.proof.network import narrow, stall_breakers
from tierwise.demand.respondents.solvers.proof.offers import Node, Offers
from tierwise.search.clock import Clock
from tierwise.search.compiled import Kernel

_NODE_WORK = 50_000
"""Inner steps that a node costs beyond its bound."""
_MOST_BYTES = 200_000_000
"""Of the waiting nodes' multipliers. Below it the highest bound goes first, to narrow the gap; then the deepest."""
_SPLIT_NETWORK = 0.7
"""The network's range is split where its slack is this part of what the bound must still fall."""
_SETTLED = 0.2
"""It is also split where each product's usage is this close to one price or none, since no other split would help."""
_LEAST_PART = 0.15
"""It is split halfway from the relaxation's share to its top, but with at least this part of it above."""
_HELPS = 0.05
"""At a stall, an offer helps if it wins this part of the buyers that the best one would."""
_UNUSED = 1e-3
"""Stands for a usage of 0, so that every split has a score."""


class _OutOfWorkError(Exception):
    pass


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

        def tick(bound: float) -> None:
            parent.bound = min(parent.bound, bound)
            clock.tick("Proving the lineup best", done)
            if relaxation.work >= budget:
                raise _OutOfWorkError

        with suppress(_OutOfWorkError):
            while waiting:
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
        sold = np.flatnonzero(relaxed.usage > 0.5)
        self._round(sold)
        # A split by price goes after one of these offers: its product sells at that price or lower, or it does not.
        splits = node.alive & ~offers.dearest_of_chosen(node)
        (low, high), first, second = node.cells, node.copy(), node.copy()
        last = self._split_at_stall(node, sold, splits)
        if last is None and self._crowd.has_network and high - low > 1 and self._network_holds_up(relaxed):
            above = max(round((high - relaxed.share * GRID) / 2), round(_LEAST_PART * (high - low)), 1)
            first.cells[1] = second.cells[0] = high - min(above, high - low - 1)
            return [first, second]
        if last is None:
            scores, multipliers = np.zeros(len(node.alive)), relaxed.dual.multipliers
            _scoring(5 * multipliers.size, self._crowd.weight, offers, multipliers, relaxed.usage, scores)
            last = int(np.where(splits, scores, -np.inf).argmax())
        product = offers.product[last]
        cheap, dear = slice(offers.first[product], last + 1), slice(last + 1, offers.first[product + 1])
        first.alive[cheap], second.alive[dear], second.chosen[product] = False, False, True
        return [first, second] if relaxed.usage[cheap].sum() > 0.5 else [second, first]

    def _network_holds_up(self, relaxed: Relaxed) -> bool:
        """Whether it is the width of the network's range that keeps the bound above the floor."""
        doubt = np.bincount(self._offers.product, np.minimum(relaxed.usage, 1 - relaxed.usage))
        return doubt.max() < _SETTLED or relaxed.network_slack > _SPLIT_NETWORK * (relaxed.bound - self._floor())

    def _split_at_stall(self, node: Node, sold: Ints, splits: Flags) -> int | None:
        """If the relaxation's lineup stalls: the dearest offer that would help, of the product that helps most."""
        offers = self._offers
        if self._crowd.start == 1 or (added := stall_breakers(self._crowd, self._shelf, offers, node, sold)) is None:
            return None
        for offer in sold:  # a dearer offer of a product that it already has would not help
            added[offer : offers.first[offers.product[offer] + 1]] = 0.0
        added[~splits] = 0.0
        helpful = np.flatnonzero((offers.product == offers.product[added.argmax()]) & (added > _HELPS * added.max()))
        return int(helpful[-1]) if len(helpful) else None

    def _round(self, sold: Ints) -> None:
        """Try the offers that the relaxation mostly sells."""
        products, prices = self._offers.product[sold], self._offers.price[sold]
        is_allowed = len(sold) <= self._offers.limit and self._required[products].sum() == self._required.sum()
        if is_allowed and values_of(self._crowd, self._shelf, products, prices[None])[0] > self._floor():
            self._offer(products, prices)
