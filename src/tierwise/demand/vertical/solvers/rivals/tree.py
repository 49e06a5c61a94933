"""Branch and bound on the network size, on price ranges and on products, best bound first."""

import heapq
import itertools
from dataclasses import replace

import numpy as np

from tierwise.core.arrays import Ints
from tierwise.demand.vertical.solvers.price_rules.price_sets import Ranges
from tierwise.demand.vertical.solvers.rivals.branching import Branching, Node
from tierwise.demand.vertical.solvers.rivals.graph import SIZE_TIE, Graph
from tierwise.demand.vertical.solvers.rivals.local import LocalSearch
from tierwise.demand.vertical.solvers.rivals.multipliers import Relaxed, relax
from tierwise.demand.vertical.solvers.rivals.objective import Objective
from tierwise.demand.vertical.solvers.rivals.tuning import TREE
from tierwise.demand.vertical.solvers.simulator import UPPER_BOUND
from tierwise.model.solution import TOLERANCE

_ROUNDING = 5e-9
"""Relative to the turnover. The model's own tolerance for ties moves a value by about this much."""
_WAY = np.linspace(0, 1, 17) ** 2
"""Where a checkpoint may lie, as parts of the way from the start to a node's least size."""


class Tree:
    """It is searched in rounds. Each drops all that cannot beat the best lineup by a tolerance, which then shrinks.

    Near the best prices, profit is flat. So a tolerance drops most offers long before the best lineup alone would.
    """

    def __init__(self, objective: Objective, local: LocalSearch, offers: Ranges, bound: float) -> None:
        self._objective, self._local, self._order = objective, local, itertools.count()
        self._offers, self._earlier_bound = offers, bound
        self._least_tolerance = TOLERANCE / 2 if objective.continuous else 0.0
        self._begin(TREE.first_tolerance)

    def _begin(self, tolerance: float) -> None:
        objective = self._objective
        # A tolerance below a rung or two would save nothing over a proof.
        rungs = tolerance * objective.turnover / (objective.problem.ladder.step or np.inf)
        worthwhile = objective.continuous or (objective.has_choice and rungs > TREE.least_rungs)
        self._tolerance = max(tolerance, self._least_tolerance) if worthwhile else 0.0
        self._open: list[tuple[float, int, Node]] = []
        self._unresolved, self._began = -np.inf, objective.work
        self._push(Node(self._earlier_bound, self._offers, objective.least_size, 1.0))

    def _floor_at(self, tolerance: float) -> float:
        problem, value = self._objective.problem, self._objective.search.value
        allowed = tolerance * abs(value - problem.sunk / problem.market.size) if value > -np.inf else 0.0
        return value + max(allowed, _ROUNDING * self._objective.turnover) + 1e-15 * self._local.price_scale

    @property
    def floor(self) -> float:
        """What a bound must exceed for its node to be searched in this round."""
        return self._floor_at(self._tolerance)

    @property
    def _round_over(self) -> bool:
        return not self._open or self._open[0][2].bound <= self.floor

    @property
    def finished(self) -> bool:
        return self._round_over and self.floor <= self._floor_at(self._least_tolerance)

    @property
    def bound(self) -> float:
        """No lineup of the offers is worth more."""
        most = max(self._unresolved, self._open[0][2].bound if self._open else -np.inf)
        if most <= self.floor:
            most = self.floor if self._tolerance else self._objective.search.value
        return min(most, self._earlier_bound)

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (-node.bound, -next(self._order), node))

    def step(self, work_left: float) -> bool:
        """Replace the node with the highest bound by its parts. False if the work left can achieve nothing."""
        if self._round_over:
            # A round's work grows with the inverse of its tolerance, to a power that is seldom above 3/2.
            least, most = TREE.shrinkage
            factor = ((self._objective.work - self._began) / max(work_left, 1.0)) ** (2 / 3)
            if self.finished or factor > most:
                return False
            self._earlier_bound = self.bound
            self._begin(self._tolerance * max(factor, least))
        for part in self._parts(heapq.heappop(self._open)[2]):
            self._push(part)
        return True

    def _parts(self, node: Node) -> list[Node]:
        objective = self._objective
        if self._judged_in_full(node):
            return []
        node = self._narrowed(node)
        if node.least > node.most:
            return []
        graph = Graph(objective, node.offers, node.forced, node.least, node.most, node.links)
        relaxed = self._relax(graph, node)
        if relaxed is None:
            return []
        path = node.offers.only(relaxed.best.offers)
        node = replace(node, bound=min(node.bound, relaxed.best.bound), multipliers=relaxed.best.multipliers)
        self._local.try_path(path)
        if node.bound <= self.floor:
            return []
        if (checked := self._with_checkpoint(node, path)) is not None:
            if (again := self._relax(graph, checked)) is None:
                return []
            relaxed = again
            node = replace(checked, bound=min(node.bound, again.best.bound), multipliers=again.best.multipliers)
        if node.bound <= self.floor:
            return []
        return Branching(objective, node, relaxed, graph, self.floor, self._local.price_scale).children()

    def _judged_in_full(self, node: Node) -> bool:
        """If the node holds only a few lineups, the model judges each."""
        objective, offers = self._objective, node.offers
        if len(offers.product) > len(node.forced) + TREE.few_offers or offers.divisible.any():
            return False
        optional = {product: [] if product in node.forced else [None] for product in offers.product.tolist()}
        choices = [[*np.flatnonzero(offers.product == product), *none] for product, none in optional.items()]
        for choice in itertools.product(*choices):
            lineup = offers.only(np.array([offer for offer in choice if offer is not None], dtype=np.intp))
            if objective.problem.slot[lineup.product].sum() < objective.problem.layers:
                objective.judge(lineup.product, lineup.low)
        if (offers.low < offers.high).any():
            self._unresolved = max(self._unresolved, node.bound)
        return True

    def _relax(self, graph: Graph, node: Node) -> Relaxed | None:
        radius = 0.1 * max(self._local.price_scale, float(node.multipliers.max()))
        return relax(graph, node.multipliers, node.checkpoints, self.floor, radius)

    def _narrowed(self, node: Node) -> Node:
        """No lineup of the node has more demand than all its products at their lowest prices."""
        objective = self._objective
        if not len(node.offers.product):
            return node
        cheapest = node.offers.only(np.diff(node.offers.product, prepend=-1) != 0)
        products, prices = cheapest.product, cheapest.low[None]
        stop = float(objective.sales(products, prices, UPPER_BOUND)[0][0])
        sizes = np.minimum([node.most, stop * (1 + 1e-6) + 1e-17], node.most)
        demand = objective.sales(products, prices.repeat(2, axis=0), UPPER_BOUND, sizes * (1 + SIZE_TIE))[0]
        demand *= 1 + SIZE_TIE
        # A network cannot grow past a size that does not hold.
        blocked = sizes[1] >= objective.problem.demand.start and demand[1] < sizes[1]
        return replace(node, most=min(node.most, float(demand[int(blocked)])))

    def _with_checkpoint(self, node: Node, path: Ranges) -> Node | None:
        """The node with a checkpoint where the path falls furthest short on its way from the start, if it does."""
        start = self._objective.problem.demand.start
        if node.least <= start or not len(path.product):
            return None
        sizes = np.maximum(start + (node.least - start) * _WAY, min(1e-6, node.least))
        demand = self._objective.sales(path.product, path.low[None].repeat(len(sizes), axis=0), UPPER_BOUND, sizes)[0]
        short = (1 - 2 * SIZE_TIE - demand / sizes)[:-1]
        worst = float(sizes[short.argmax()])
        if short.max() <= 0 or worst in node.checkpoints:
            return None
        kept = np.flatnonzero(node.multipliers[2:] > 0)[1 - TREE.most_checkpoints :]
        multipliers = np.concatenate([node.multipliers[:2], node.multipliers[2:][kept], [0.0]])
        return replace(node, multipliers=multipliers, checkpoints=(*(node.checkpoints[at] for at in kept), worst))


def first_offers(objective: Objective, products: Ints) -> Ranges:
    """Ranges that hold every price at which these products could sell, by quality, then product, then price."""
    products = products[np.argsort(objective.quality[products], kind="stable")]
    lowest, dearest = objective.lowest[products, None], objective.dearest[products, None]
    if not objective.has_choice:
        return _with_caps(objective, Ranges(products, lowest[:, 0], dearest[:, 0]))
    demand, ladder = objective.problem.demand, objective.problem.ladder
    even_ranges = int(np.clip(objective.most_offers // (4 * len(products) + 1), 1, TREE.even_ranges))
    valuation = demand.distribution().cutoff(TREE.bulk_share)
    worth = demand.network.terms(1.0).worth(valuation, objective.quality[products, None])
    bulk = np.minimum(np.where(worth > lowest, worth - lowest, np.inf), dearest - lowest)
    parts = np.append(np.linspace(0, 1, even_ranges + 1), 2.0 ** np.arange(1, TREE.tail_ranges))
    ends = np.hstack([np.minimum(ladder.down(lowest + bulk * parts[1:]), dearest), dearest])
    high = np.maximum(ends, lowest)
    low = np.hstack([lowest, ladder.above(high[:, :-1])])
    new = np.diff(high, axis=1, prepend=-np.inf) > 0
    return _with_caps(objective, Ranges(np.broadcast_to(products[:, None], new.shape)[new], low[new], high[new]))


def _with_caps(objective: Objective, offers: Ranges) -> Ranges:
    """A required product's cap stands for all its prices at which nobody buys."""
    unsold = objective.capped[objective.dearest[objective.capped] < objective.highest[objective.capped]]
    caps = objective.highest[unsold]
    offers = Ranges(np.append(offers.product, unsold), np.append(offers.low, caps), np.append(offers.high, caps))
    return offers.only(np.lexsort((offers.low, offers.product, objective.quality[offers.product])))
