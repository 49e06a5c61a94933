"""Algorithms 1 and 2 of Feng and Wu, "An application of shortest path algorithm: optimal assortments for network goods
with vertical differentiation", as published and with the misprints corrected.

Equation numbers are the paper's. It minimises costs; here the same paths maximise gains.
"""

from functools import lru_cache

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import fault, label
from tierwise.demand.vertical.distribution import Distribution
from tierwise.demand.vertical.hull import Markups
from tierwise.demand.vertical.solvers.problem import Problem, Search
from tierwise.model.grids import peak, split_cells
from tierwise.search.clock import Clock
from tierwise.search.compiled import Kernel

MOST_PRODUCTS = 600


@Kernel
def _longest_path(entry_cutoff: float, cutoff: Floats, gain: Floats, value: Floats, previous: Ints) -> None:
    """Step 3, with product 0 as the source: `value[j, k]` is the best path that ends in the node (j, k)."""
    for j in range(len(cutoff)):
        for k in range(j + 1, len(cutoff)):
            if gain[j, k] > -np.inf:
                before = 0.0 if j == 0 and cutoff[j, k] > entry_cutoff else -np.inf
                for i in range(j):
                    if value[i, j] > before and cutoff[j, k] > cutoff[i, j]:  # (3) and (12): cutoffs rise
                        before, previous[j, k] = value[i, j], i
                value[j, k] = before + gain[j, k]


def solve_paper(problem: Problem, search: Search, clock: Clock, *, given: bool) -> None:
    count, demand = len(problem.quality), problem.demand
    if count > MOST_PRODUCTS:
        words = (
            "{source} has {count:,} products. The paper's algorithms take time in proportion to the fourth power of "
            "that, so they are limited to {most}."
        )
        source, remedy, method = problem.catalog.source, "Leave out {method} to solve it.", label("method")
        raise fault("too-many-for-paper", words, remedy, source=source, count=count, most=MOST_PRODUCTS, method=method)
    order = np.lexsort((problem.cost, problem.lowest, problem.quality))
    for h in range(count):
        products = order[h:]
        quality, cost, fixed = problem.quality[products], problem.cost[products], problem.fixed[products]
        quality_step, cost_step = quality - quality[:, None], cost - cost[:, None]
        nodes = quality_step > 0  # step 1, applied once the source fixes Q*
        cutoff, gain = np.zeros(nodes.shape), np.full(nodes.shape, -np.inf)
        if given:
            price = problem.lowest[products]
            size, entry_price = float(demand.curve.network_sizes(quality[:1], price[:1])[0]), price[0]  # (2)
            price_step = price - price[:, None]
            nodes &= (price_step > 0) & (price_step > cost_step)  # (4) and (6)
            cutoff[nodes] = price_step[nodes] / quality_step[nodes]
        else:
            size, entry_price = _own_best_size(problem, quality[0], cost[0])  # (9) and (10)
            slope = cost_step[nodes] / quality_step[nodes]
            cutoff[nodes] = _markups(demand.distribution(size)).cutoff(slope, demand.network.terms(size))  # (11)
        margin_step = (cutoff * quality_step - cost_step)[nodes]
        gain[nodes] = demand.buying(cutoff[nodes], size) * margin_step
        value, previous = np.full(nodes.shape, -np.inf), np.zeros(nodes.shape, dtype=np.intp)
        entry_cutoff = float((entry_price - demand.network.terms(size).bonus) / quality[0])
        _longest_path(len(products) ** 3, entry_cutoff, cutoff, gain - fixed, value, previous)
        path = [int(end) for end in np.unravel_index(value.argmax(), value.shape)] if value.max() > 0 else [0]
        while path[0] > 0:
            path.insert(0, int(previous[path[0], path[1]]))
        steps = (cutoff * quality_step)[path[:-1], path[1:]]
        prices = price[path] if given else entry_price + np.append(0.0, np.cumsum(steps))
        if size > 0:  # step 4
            search.consider(max(value.max(), 0) + size * (entry_price - cost[0]) - fixed[0], products[path], prices)
        clock.tick("Running the paper's algorithm", 1 - (1 - h / count) ** 4)


def _own_best_size(problem: Problem, quality: float, cost: float) -> tuple[float, float]:
    """Equation (9): the network size that is best for the entry product alone, and the price that supports it."""
    curve = problem.demand.curve

    def profit(position: Floats) -> Floats:
        points = curve.at(position)
        return points.size * (points.price(quality) - cost)

    top = int((curve.size * (curve.points.price(quality) - cost)).argmax())
    position = curve.position[top]
    if curve.smooth:
        ends = curve.position[max(top - 1, 0)], curve.position[min(top + 1, len(curve.size) - 1)]
        position = max(position, peak(profit, *ends)[0], key=lambda one: profit(np.array([one]))[0])
    points = curve.at(np.array([position]))
    return float(points.size[0]), float(points.price(quality)[0])


@lru_cache(maxsize=4)
def _markups(distribution: Distribution) -> Markups:
    """Equation (11) is the first-order condition of `max (1 - F(t)) * (t - slope)`. This finds that on a fine grid."""
    grid, parts = distribution.grid, 100 if distribution.parts and len(distribution.grid) < 2000 else 1
    valuation = split_cells(grid, parts)
    return Markups(valuation, distribution.survival(valuation))
