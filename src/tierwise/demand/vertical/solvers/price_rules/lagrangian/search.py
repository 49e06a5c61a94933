"""Branch and bound with Lagrangian bounds: by network size, and by what one customer takes.

Its error does not grow with the number of products on a path, as that of ranges of prices does. But it has no last
step, so it only narrows the gap, and suggests lineups on the way.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.demand.vertical.solvers.price_rules.lagrangian.bundle import Dual, solve_dual
from tierwise.demand.vertical.solvers.price_rules.lagrangian.cells import Cells, Customers
from tierwise.demand.vertical.solvers.price_rules.lagrangian.nodes import Node, branch
from tierwise.demand.vertical.solvers.price_rules.lagrangian.paths import RelaxedPaths, alternatives, products_within
from tierwise.demand.vertical.solvers.price_rules.lagrangian.tuning import TUNING
from tierwise.demand.vertical.solvers.price_rules.local import LocalSearch
from tierwise.demand.vertical.solvers.price_rules.price_sets import PriceSets, Ranges
from tierwise.demand.vertical.solvers.problem import Problem, Search, SizeBounds
from tierwise.model.solution import TOLERANCE
from tierwise.search.clock import Clock


@dataclass(order=True)
class _Waiting:
    """A node with the highest bound first, and the cells and multipliers that gave that bound."""

    negated_bound: float
    node: Node
    known: tuple[Cells, Floats] | None = field(compare=False, default=None)


class LagrangianSearch:
    """Lowers the bound of `search` and improves its lineup. The valuations must not move with the network."""

    def __init__(
        self, problem: Problem, search: Search, local: LocalSearch, by_size: SizeBounds | None, clock: Clock
    ) -> None:
        self._problem, self._search, self._local, self._by_size = problem, search, local, by_size
        self._clock, ranges = clock, PriceSets(problem).everything()
        order = np.argsort(problem.quality[ranges.product], kind="stable")
        self._ranges = ranges = Ranges(ranges.product[order], ranges.low[order], ranges.high[order])
        self._first_bound = min(search.bound, max(float((ranges.high - problem.cost[ranges.product]).max()), 0.0))
        self._customers = Customers(problem, ranges, TUNING.negligible * self._unit())
        self._closed = self._customers.beyond
        """The highest bound of the lineups that are no longer searched."""
        self._branched, self._work, self._most_work = 0, 0, TUNING.work * max(len(order) / TUNING.usual_products, 1)

    def run(self) -> None:
        search, bounds = self._search, []
        waiting = [_Waiting(-self._first_bound, Node(0, len(self._customers.share) - 1))]
        while True:
            highest = -waiting[0].negated_bound if waiting else -np.inf
            bounds.append(max(highest, self._closed, search.value))
            search.bound = min(search.bound, bounds[-1] + TOLERANCE * abs(bounds[-1]))
            window, gap = TUNING.window_of_nodes, highest - search.value
            stalled = len(bounds) > window and bounds[-window] - highest < TUNING.stalled * gap
            if highest <= max(self._target(), self._closed) or self._work > self._most_work or stalled:
                return
            self._tick()
            for child in self._step(heapq.heappop(waiting)):
                heapq.heappush(waiting, child)

    def _tick(self) -> None:
        self._clock.tick("Bounding prices", self._work / self._most_work)

    def _unit(self) -> float:
        problem, value = self._problem, self._search.value
        profit = abs(problem.profit(value)) / problem.market.size if value > -np.inf else 0.0
        return max(profit, TUNING.least_profit * abs(self._first_bound))

    def _target(self) -> float:
        """A node with no higher a bound is left alone. It is finite even before any lineup is known."""
        return max(self._search.value, -abs(self._first_bound) - self._unit()) + TUNING.gap * self._unit()

    def _step(self, waiting: _Waiting) -> list[_Waiting]:
        """Bound a node, and return its children unless that settles it."""
        customers, ends = self._customers, self._customers.narrowed(waiting.node.first, waiting.node.last)
        if ends is None:
            return []
        node, bound, children = waiting.node._replace(first=ends[0], last=ends[1]), -waiting.negated_bound, []
        if self._by_size is not None:
            bound = min(bound, float(self._by_size.between(*np.array(customers.sizes(*ends))[:, None])[0]))
        if bound > self._target():
            cells = customers.cells(*ends, node.points())
            found = self._dual(node, cells, waiting.known, bound)
            bound = min(bound, found.bound + customers.beyond)
            if bound > self._target():
                self._try_prices(found)
                quality = self._problem.quality[self._ranges.product]
                nodes = branch(node, customers, cells, found, quality, bound - self._search.value)
                children = [_Waiting(-bound, child, (cells, found.multipliers)) for child in nodes]
        if not children:
            self._closed = max(self._closed, bound)
        return children

    def _dual(self, node: Node, cells: Cells, known: tuple[Cells, Floats] | None, bound: float) -> Dual:
        problem, count = self._problem, len(cells.point)
        products = products_within(problem, self._ranges, cells, float(cells.share[0]))
        allowed, slots = node.allowed(cells, len(products.quality)), problem.limit or 0
        paths = RelaxedPaths(products, cells, alternatives(problem, cells), allowed, slots)
        # A multiplier is of the order of the customers that it falls on, and its slope of the price that they pay.
        customers = cells.share / count - np.diff(cells.share, append=0)
        scale = customers / (np.minimum(paths.reach, np.abs(products.high).max()) + self._unit())
        scale = np.concatenate([scale, scale, [TUNING.slot_scale * abs(bound) / max(slots, 1)]])
        starts = [np.zeros(len(scale))] + ([] if known is None else [_warm_start(*known, cells)])
        found = solve_dual(paths, starts, scale, self._target() - self._customers.beyond, self._tick)
        self._work += found.rounds * (paths.work + TUNING.work_a_round) + TUNING.work_a_node
        return found

    def _try_prices(self, found: Dual) -> None:
        """Now and then, search the best lineup with the blend's products: near its prices, and at their bounds."""
        search, (product, low, high) = self._search, self._ranges
        self._branched += 1
        if self._branched > TUNING.early_nodes and self._branched % TUNING.later_every:
            return
        paths = found.paths[: TUNING.tried_paths]
        place, price = np.concatenate([path.product for path in paths]), np.concatenate([path.price for path in paths])
        place, price, _ = Ranges(place, price, price).only(place >= 0).distinct()
        prices = np.column_stack([price[:, None] + np.abs(price)[:, None] * TUNING.nudges, low[place], high[place]])
        before, tried = search.value, np.repeat(product[place], prices.shape[1])
        self._local.among(np.append(tried, search.products), np.append(prices, search.prices), self._clock)
        if search.value > before:
            self._local.polish(self._clock)
        self._work += TUNING.work_a_try


def _warm_start(old: Cells, multipliers: Floats, new: Cells) -> Floats:
    """The same multipliers on the same customers, in other cells."""

    def edges(cells: Cells) -> Floats:
        # The small term keeps apart the ends of a cell that has no customers.
        return np.append(-cells.share * (1 - 1e-9 * cells.point / old.point[-1]), 1e-300)

    totals = (np.append(0, np.cumsum(side)) for side in multipliers[:-1].reshape(2, -1))
    moved = [np.diff(np.interp(edges(new), edges(old), total)) for total in totals]
    carried: Floats = np.maximum(np.concatenate([*moved, multipliers[-1:]]), 0)
    return carried
